// Shades surfaces with baked light. `docs/format.md` gives the layout of the lightmap data.
//
// A small or curved face is lit per vertex. A large flat face has a chart: a 2D BSP tree in the
// face's plane, with a regular grid of light samples in each leaf. Every wall that stands on the
// face is one of the tree's splitting lines, so interpolation never leaks light under a wall.

@group(1) @binding(0) var<storage> lightmap_data: array<u32>;

// The size, in 32-bit words, of the header of a chart: the lightmap of one large flat face.
const CHART_WORDS = 14u;
// The bit that marks a node reference in a lightmap's 2D BSP tree as a leaf.
const LEAF_BIT = 0x80000000u;
// The limit on tree traversal, which ends the loop even if the file is corrupt.
const MAX_TREE_DEPTH = 96u;
// The maximum distance of a multisample position from its pixel's centre, in pixels.
const SAMPLE_RADIUS = 0.4;
// The distance in front of a mirror, in metres, of the point that `find_leaf` uses to decide which
// side of a wall a reflection is seen from. The reflected eye itself lies behind the mirror's wall.
const MIRROR_OFFSET = 0.05;

// The fragment inputs that lightmapped shading needs besides `Surface`.
struct LightmapInputs {
    // The fragment's position in the plane of the face's lightmap chart, in metres.
    @location(4) chart_position: vec2f,
    // The eye's position in the plane of the face's lightmap chart, then its height above that
    // plane.
    @location(5) @interpolate(flat) eye: vec3f,
    // In x, the offset of the cluster's data in `lightmap_data`. In y, the root of the face's 2D
    // BSP tree, or 0 for per-vertex light. In z, 1 if mirrors have reversed the winding.
    @location(6) @interpolate(flat) offsets: vec3u,
    // The per-vertex light on the face's front and back.
    @location(7) @interpolate(perspective, centroid) front: vec3f,
    @location(8) @interpolate(perspective, centroid) back: vec3f,
    // The eye's position in the chart's plane or, in a reflection, a point just in front of the
    // mirror.
    @location(9) @interpolate(flat) viewpoint: vec2f,
}

// The vertex outputs: the fields of `Surface`, then those of `LightmapInputs`.
struct LightmapVertexOutput {
    @builtin(position) @invariant clip: vec4f,
    @builtin(clip_distances) clip_distance: array<f32, 1>,
    @location(0) uv: vec2f,
    @location(1) colour: vec4f,
    @location(2) @interpolate(flat) emissive: vec4f,
    @location(3) @interpolate(flat) params: vec4f,
    @location(4) chart_position: vec2f,
    @location(5) @interpolate(flat) eye: vec3f,
    @location(6) @interpolate(flat) offsets: vec3u,
    @location(7) @interpolate(perspective, centroid) front: vec3f,
    @location(8) @interpolate(perspective, centroid) back: vec3f,
    @location(9) @interpolate(flat) viewpoint: vec2f,
}

fn load_f32(at: u32) -> f32 {
    return bitcast<f32>(lightmap_data[at]);
}

fn load_vec3(at: u32) -> vec3f {
    return vec3f(load_f32(at), load_f32(at + 1u), load_f32(at + 2u));
}

// Loads a shared-exponent colour. The decoding must match `Rgb9e5::colour`.
fn load_colour(at: u32) -> vec3f {
    let word = lightmap_data[at];
    let mantissas = vec3f((vec3u(word) >> vec3u(0u, 9u, 18u)) & vec3u(511u));
    return mantissas * bitcast<f32>(((word >> 27u) + 105u) << 23u);
}

@vertex
fn vs_lightmapped(
    vertex: Vertex,
    instance: Instance,
    @builtin(vertex_index) index: u32,
    @builtin(view_index) view: u32,
) -> LightmapVertexOutput {
    let world = to_world(vertex.position, instance);
    let eye = eye_of(view);
    let first = instance.lightmap.x;
    var out: LightmapVertexOutput;
    out.clip = to_clip(world, instance, eye);
    out.clip_distance[0] = dot(instance.clip_plane, vec4f(world, 1.0));
    out.uv = vertex.uv;
    out.colour = vertex.colour * instance.colour;
    out.emissive = instance.emissive;
    out.params = instance.params;
    out.offsets = vec3u(first, 0u, instance.lightmap.y);
    if vertex.chart == 0u {
        let at = first + lightmap_data[first] + 2u * index;
        out.front = load_colour(at);
        out.back = load_colour(at + 1u);
        return out;
    }
    // Charts are defined in the cluster's own coordinates, so a door's light moves with the door.
    let chart = first + 1u + CHART_WORDS * (vertex.chart - 1u);
    let to_chart = mat3x3f(load_vec3(chart), load_vec3(chart + 3u), load_vec3(chart + 6u));
    let inverse = adjugate(instance.row_x.xyz, instance.row_y.xyz, instance.row_z.xyz);
    let determinant = dot(instance.row_x.xyz, inverse[0]);
    let to_eye = inverse * (eye_position(eye) - world) / determinant;
    out.chart_position = (to_chart * vertex.position + load_vec3(chart + 9u)).xy;
    out.eye = vec3f(out.chart_position, 0.0) + to_chart * to_eye;
    let eye_distance = dot(instance.clip_plane, vec4f(eye_position(eye), 1.0));
    let to_mirror = instance.clip_plane.xyz * max(MIRROR_OFFSET - eye_distance, 0.0);
    out.viewpoint = out.eye.xy + (to_chart * (inverse * to_mirror)).xy / determinant;
    out.offsets.y = lightmap_data[chart + 12u + u32(out.eye.z < 0.0)];
    return out;
}

// Returns the offset of the BSP leaf that contains the fragment. `ddx` and `ddy` are the
// screen-space derivatives of its chart position.
//
// A pixel that straddles a splitting line takes the viewer's side. Its centre may be behind a wall
// while some of its samples are visible, and those must not show the light from behind the wall.
fn find_leaf(in: LightmapInputs, ddx: vec2f, ddy: vec2f) -> u32 {
    var node = in.offsets.y;
    for (var depth = 0u; depth < MAX_TREE_DEPTH && (node & LEAF_BIT) == 0u; depth++) {
        let at = in.offsets.x + node;
        let line = load_vec3(at);
        let margin = SAMPLE_RADIUS * (abs(dot(line.xy, ddx)) + abs(dot(line.xy, ddy)));
        let viewer_side = sign(dot(line.xy, in.viewpoint) - line.z);
        let distance = dot(line.xy, in.chart_position) - line.z + viewer_side * margin;
        node = lightmap_data[at + 3u + u32(distance > 0.0)];
    }
    return in.offsets.x + (node & ~LEAF_BIT);
}

// Returns the light at a point of the chart, interpolated bilinearly in a leaf's grid of samples.
fn sample_leaf(leaf: u32, size: vec2u, point: vec2f) -> vec3f {
    let grid = load_vec3(leaf + 1u);
    let at = clamp((point - grid.xy) * grid.z, vec2f(0.0), vec2f(size - 1u));
    let low = vec2u(at);
    let high = min(low + 1u, size - 1u);
    let rows = leaf + 4u + vec2u(low.y, high.y) * size.x;
    let weights = fract(at);
    let low_row = mix(load_colour(rows.x + low.x), load_colour(rows.x + high.x), weights.x);
    let high_row = mix(load_colour(rows.y + low.x), load_colour(rows.y + high.x), weights.x);
    return mix(low_row, high_row, weights.y);
}

// Returns a lamp's specular highlight on a polished surface. It uses the GGX (Trowbridge-Reitz)
// distribution on a clear coat, widened by the lamp's radius as in Karis, "Real shading in Unreal
// Engine 4" (2013). The highlight fades out toward the lamp's stored range.
fn specular(lamp: u32, point: vec2f, to_eye: vec3f, roughness: f32) -> vec3f {
    let offset = load_vec3(lamp) - vec3f(point, 0.0);
    let distance = length(offset);
    let to_lamp = offset / distance;
    let halfway = safe_normalize(to_lamp + to_eye);
    let alpha = roughness * roughness + 0.35 * load_f32(lamp + 3u) / distance;
    let denominator = halfway.z * halfway.z * (alpha * alpha - 1.0) + 1.0;
    let distribution = alpha * alpha / (3.14159 * denominator * denominator);
    let visibility = 0.5 / mix(2.0 * to_lamp.z * to_eye.z, to_lamp.z + to_eye.z, alpha);
    let fresnel = 0.04 + 0.96 * pow(saturate(1.0 - dot(halfway, to_eye)), 5.0);
    let fade = 1.0 - smoothstep(0.6, 1.0, length(offset.xy) / load_f32(lamp + 4u));
    let response = distribution * visibility * fresnel * fade * to_lamp.z / (distance * distance);
    return load_colour(lamp + 5u) * response;
}

// Returns the tone-mapped colour and the alpha of a fragment whose base colour is `colour`.
fn shade_lightmapped(surface: Surface, in: LightmapInputs, is_front: bool, colour: vec4f) -> vec4f {
    let ddx = dpdx(in.chart_position);
    let ddy = dpdy(in.chart_position);
    var light = select(in.back, in.front, is_front == (in.offsets.z == 0u));
    var additive = surface.emissive.rgb;
    if in.offsets.y != 0u {
        let leaf = find_leaf(in, ddx, ddy);
        let counts = (vec3u(lightmap_data[leaf]) >> vec3u(0u, 8u, 16u)) & vec3u(255u);
        light = sample_leaf(leaf, counts.xy, in.chart_position);
        let to_eye = safe_normalize(vec3f(in.eye.xy - in.chart_position, abs(in.eye.z)));
        let lamps = leaf + 4u + counts.x * counts.y;
        for (var lamp = 0u; lamp < counts.z; lamp++) {
            let lamp_offset = in.offsets.x + lightmap_data[lamps + lamp];
            additive += specular(lamp_offset, in.chart_position, to_eye, surface.params.w);
        }
    }
    let radiance = max(colour.rgb * light, vec3f(0.0)) + additive;
    return vec4f(tonemap(radiance, surface.pixel.xy), opacity(surface, colour));
}

@fragment
fn fs_lightmapped(
    surface: Surface,
    inputs: LightmapInputs,
    @builtin(front_facing) is_front: bool,
) -> @location(0) vec4f {
    return shade_lightmapped(surface, inputs, is_front, surface.colour);
}

@fragment
fn fs_lightmapped_textured(
    surface: Surface,
    inputs: LightmapInputs,
    @builtin(front_facing) is_front: bool,
) -> @location(0) vec4f {
    return shade_lightmapped(surface, inputs, is_front, textured_colour(surface));
}

@fragment
fn fs_lightmapped_masked(
    surface: Surface,
    inputs: LightmapInputs,
    @builtin(front_facing) is_front: bool,
) -> @location(0) vec4f {
    let colour = textured_colour(surface);
    return alpha_test(surface, colour.a, shade_lightmapped(surface, inputs, is_front, colour));
}
