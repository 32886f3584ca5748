// Surfaces with baked light. `docs/format.md` has the layout of the words.
//
// A large flat face has a lightmap: a tree of lines in its plane, with a lattice of samples in each
// leaf. Every wall that stands on the face is one of those lines, so no light is blended across it.

@group(1) @binding(0) var<storage> words: array<u32>;

const CHART_WORDS = 14u;
const LEAF = 0x80000000u;
// Bounds the loop, whatever a file holds.
const DEEPEST = 96u;
// How far a pixel's samples may lie from its centre.
const SAMPLE_REACH = 0.4;
// In metres. A reflection is seen from behind the wall that the mirror is on, but lit from before it.
const BEFORE_MIRROR = 0.05;

struct Light {
    @location(4) on_chart: vec2f,
    // In the chart's coordinates, and then its height above that.
    @location(5) @interpolate(flat) eye: vec3f,
    // The cluster's first word, the tree's root or 0 for none, and 1 if the winding is reversed.
    @location(6) @interpolate(flat) place: vec3u,
    // A vertex's own, on each side.
    @location(7) @interpolate(perspective, centroid) front: vec3f,
    @location(8) @interpolate(perspective, centroid) back: vec3f,
    // In the chart's coordinates: the eye or, in a mirror, a point just before that.
    @location(9) @interpolate(flat) outlook: vec2f,
}

// A `Surface`, then a `Light`.
struct PlacedLit {
    @builtin(position) @invariant clip: vec4f,
    @builtin(clip_distances) kept: array<f32, 1>,
    @location(0) uv: vec2f,
    @location(1) colour: vec4f,
    @location(2) @interpolate(flat) glow: vec4f,
    @location(3) @interpolate(flat) options: vec4f,
    @location(4) on_chart: vec2f,
    @location(5) @interpolate(flat) eye: vec3f,
    @location(6) @interpolate(flat) place: vec3u,
    @location(7) @interpolate(perspective, centroid) front: vec3f,
    @location(8) @interpolate(perspective, centroid) back: vec3f,
    @location(9) @interpolate(flat) outlook: vec2f,
}

fn number(at: u32) -> f32 {
    return bitcast<f32>(words[at]);
}

fn triple(at: u32) -> vec3f {
    return vec3f(number(at), number(at + 1u), number(at + 2u));
}

// Mirrors `Rgb9e5::colour`.
fn colour_at(at: u32) -> vec3f {
    let word = words[at];
    return vec3f((vec3u(word) >> vec3u(0u, 9u, 18u)) & vec3u(511u)) * bitcast<f32>(((word >> 27u) + 105u) << 23u);
}

@vertex
fn place_lit(
    vertex: Vertex,
    instance: Instance,
    @builtin(vertex_index) index: u32,
    @builtin(view_index) view: u32,
) -> PlacedLit {
    let world = in_world(vertex.position, instance);
    let eye = eye_of(view);
    let first = instance.light.x;
    var out: PlacedLit;
    out.clip = in_clip(world, instance, eye);
    out.kept[0] = dot(instance.limit, vec4f(world, 1.0));
    out.uv = vertex.uv;
    out.colour = vertex.colour * instance.colour;
    out.glow = instance.glow;
    out.options = instance.options;
    out.place = vec3u(first, 0u, instance.light.y);
    if vertex.chart == 0u {
        let at = first + words[first] + 2u * index;
        out.front = colour_at(at);
        out.back = colour_at(at + 1u);
        return out;
    }
    // A chart starts from the cluster's own coordinates, so a door takes its light with it.
    let chart = first + 1u + CHART_WORDS * (vertex.chart - 1u);
    let to_chart = mat3x3f(triple(chart), triple(chart + 3u), triple(chart + 6u));
    let inverse = adjugate(instance.row_x.xyz, instance.row_y.xyz, instance.row_z.xyz);
    let to_eye = inverse * (position_of(eye) - world) / dot(instance.row_x.xyz, inverse[0]);
    out.on_chart = (to_chart * vertex.position + triple(chart + 9u)).xy;
    out.eye = vec3f(out.on_chart, 0.0) + to_chart * to_eye;
    let through_mirror = instance.limit.xyz * max(BEFORE_MIRROR - dot(instance.limit, vec4f(position_of(eye), 1.0)), 0.0);
    out.outlook = out.eye.xy + (to_chart * (inverse * through_mirror)).xy / dot(instance.row_x.xyz, inverse[0]);
    out.place.y = words[chart + 12u + u32(out.eye.z < 0.0)];
    return out;
}

// A pixel that a line runs through is given the side that the eye is on. Its centre may be behind a
// wall while some of its samples show, and they must not show the light from there.
fn leaf_at(in: Light, across: vec2f, down: vec2f) -> u32 {
    var node = in.place.y;
    for (var depth = 0u; depth < DEEPEST && (node & LEAF) == 0u; depth++) {
        let at = in.place.x + node;
        let line = triple(at);
        let reach = SAMPLE_REACH * (abs(dot(line.xy, across)) + abs(dot(line.xy, down)));
        let distance = dot(line.xy, in.on_chart) - line.z + sign(dot(line.xy, in.outlook) - line.z) * reach;
        node = words[at + 3u + u32(distance > 0.0)];
    }
    return in.place.x + (node & ~LEAF);
}

fn interpolated(leaf: u32, size: vec2u, point: vec2f) -> vec3f {
    let lattice = triple(leaf + 1u);
    let at = clamp((point - lattice.xy) * lattice.z, vec2f(0.0), vec2f(size - 1u));
    let low = vec2u(at);
    let high = min(low + 1u, size - 1u);
    let rows = leaf + 4u + vec2u(low.y, high.y) * size.x;
    let share = fract(at);
    let near = mix(colour_at(rows.x + low.x), colour_at(rows.x + high.x), share.x);
    let far = mix(colour_at(rows.y + low.x), colour_at(rows.y + high.x), share.x);
    return mix(near, far, share.y);
}

// A lamp's reflection in a polished floor: Trowbridge and Reitz's lobe on a varnish, widened by the
// lamp's size (Karis, "Real shading in Unreal Engine 4", 2013).
fn sheen(lamp: u32, point: vec2f, to_eye: vec3f, roughness: f32) -> vec3f {
    let offset = triple(lamp) - vec3f(point, 0.0);
    let distance = length(offset);
    let to_lamp = offset / distance;
    let halfway = unit(to_lamp + to_eye);
    let width = roughness * roughness + 0.35 * number(lamp + 3u) / distance;
    let spread = halfway.z * halfway.z * (width * width - 1.0) + 1.0;
    let facets = width * width / (3.14159 * spread * spread);
    let unmasked = 0.5 / mix(2.0 * to_lamp.z * to_eye.z, to_lamp.z + to_eye.z, width);
    let fresnel = 0.04 + 0.96 * pow(saturate(1.0 - dot(halfway, to_eye)), 5.0);
    let fade = 1.0 - smoothstep(0.6, 1.0, length(offset.xy) / number(lamp + 4u));
    return colour_at(lamp + 5u) * (facets * unmasked * fresnel * fade * to_lamp.z / (distance * distance));
}

fn light_up(surface: Surface, in: Light, is_front: bool, colour: vec4f) -> vec4f {
    let across = dpdx(in.on_chart);
    let down = dpdy(in.on_chart);
    var light = select(in.back, in.front, is_front == (in.place.z == 0u));
    var added = surface.glow.rgb;
    if in.place.y != 0u {
        let leaf = leaf_at(in, across, down);
        let counts = (vec3u(words[leaf]) >> vec3u(0u, 8u, 16u)) & vec3u(255u);
        light = interpolated(leaf, counts.xy, in.on_chart);
        let to_eye = unit(vec3f(in.eye.xy - in.on_chart, abs(in.eye.z)));
        let lamps = leaf + 4u + counts.x * counts.y;
        for (var lamp = 0u; lamp < counts.z; lamp++) {
            added += sheen(in.place.x + words[lamps + lamp], in.on_chart, to_eye, surface.options.w);
        }
    }
    let radiance = max(colour.rgb * light, vec3f(0.0)) + added;
    return vec4f(shown(radiance, surface.pixel.xy), opacity(surface, colour));
}

@fragment
fn plain_lit(surface: Surface, light: Light, @builtin(front_facing) is_front: bool) -> @location(0) vec4f {
    return light_up(surface, light, is_front, surface.colour);
}

@fragment
fn textured_lit(surface: Surface, light: Light, @builtin(front_facing) is_front: bool) -> @location(0) vec4f {
    return light_up(surface, light, is_front, textured_colour(surface));
}

@fragment
fn cutout_lit(surface: Surface, light: Light, @builtin(front_facing) is_front: bool) -> @location(0) vec4f {
    let colour = textured_colour(surface);
    return unless_cut_out(surface, colour.a, light_up(surface, light, is_front, colour));
}
