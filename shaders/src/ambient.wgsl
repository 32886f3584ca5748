// Surfaces with no baked light, which are shaded by the way they face.

struct Shape {
    @location(4) from_head: vec3f,
    @location(5) normal: vec3f,
}

// A `Surface`, then a `Shape`.
struct Placed {
    @builtin(position) @invariant clip: vec4f,
    @builtin(clip_distances) kept: array<f32, 1>,
    @location(0) uv: vec2f,
    @location(1) colour: vec4f,
    @location(2) @interpolate(flat) glow: vec4f,
    @location(3) @interpolate(flat) options: vec4f,
    @location(4) from_head: vec3f,
    @location(5) normal: vec3f,
}

@vertex
fn place(vertex: Vertex, instance: Instance, @builtin(view_index) view: u32) -> Placed {
    let world = in_world(vertex.position, instance);
    return Placed(
        in_clip(world, instance, eye_of(view)),
        array(dot(instance.limit, vec4f(world, 1.0))),
        vertex.uv,
        vertex.colour * instance.colour,
        instance.glow,
        instance.options,
        world - camera.head,
        unit(vertex.normal.xyz * adjugate(instance.row_x.xyz, instance.row_y.xyz, instance.row_z.xyz)),
    );
}

// Every face is seen from both sides, so its normal is turned to the viewer.
fn visible_normal(in: Shape) -> vec3f {
    var face = unit(cross(dpdx(in.from_head), dpdy(in.from_head)));
    face = select(face, -face, dot(face, in.from_head) > 0.0);
    let given = unit(select(in.normal, -in.normal, dot(in.normal, face) < 0.0));
    return select(face, given, dot(in.normal, in.normal) > 0.1);
}

// An ambient cube: each of the six directions has its own light. Any two that can meet at a corner
// differ in brightness, and in warmth too, since a difference of material may cancel either one.
fn ambient(normal: vec3f) -> vec3f {
    let share = normal * normal;
    return share.x * select(vec3f(0.95, 0.91, 0.84), vec3f(1.04, 0.99, 0.91), normal.x > 0.0)
        + share.y * select(vec3f(0.54, 0.52, 0.48), vec3f(1.13, 1.13, 1.14), normal.y > 0.0)
        + share.z * select(vec3f(0.66, 0.68, 0.73), vec3f(0.73, 0.75, 0.81), normal.z > 0.0);
}

fn shade(surface: Surface, in: Shape, colour: vec4f) -> vec4f {
    let normal = visible_normal(in);
    // Fading with distance parts parallel faces, such as a wall and the one seen through its door.
    // It is measured from the head, so both eyes see the same colour.
    let nearness = 1.0 / (1.0 + length(in.from_head) / 6.0);
    let facing = abs(dot(normal, unit(in.from_head)));
    // Walls darken toward the bright floor and brighten toward the dark ceiling.
    let rise = 1.0 + 0.1 * (1.0 - abs(normal.y)) * clamp(in.from_head.y, -1.6, 1.0);
    let light = ambient(normal) * rise * (0.64 + nearness * (0.22 + 0.12 * facing));
    let radiance = colour.rgb * mix(vec3f(1.0), light, surface.glow.w) + surface.glow.rgb;
    return vec4f(radiance, opacity(surface, colour));
}

@fragment
fn plain(surface: Surface, shape: Shape) -> @location(0) vec4f {
    return shade(surface, shape, surface.colour);
}

@fragment
fn textured(surface: Surface, shape: Shape) -> @location(0) vec4f {
    return shade(surface, shape, textured_colour(surface));
}

@fragment
fn cutout(surface: Surface, shape: Shape) -> @location(0) vec4f {
    let colour = textured_colour(surface);
    return unless_cut_out(surface, colour.a, shade(surface, shape, colour));
}
