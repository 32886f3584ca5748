// Every surface of the world, for one eye or two. All light is linear; the target encodes it.

// The rows that take an offset from the eye to clip x, y and w. Their last parts are its position.
struct Eye {
    x: vec4f,
    y: vec4f,
    w: vec4f,
}

// Mirrors `Camera` in the renderer.
struct Camera {
    left: Eye,
    right: Eye,
    head: vec3f,
    near: f32,
    // By what share of its distance each layer is pulled toward the eye, in depth only.
    layer_bias: f32,
}

var<immediate> camera: Camera;

@group(0) @binding(0) var picture: texture_2d<f32>;
@group(0) @binding(1) var picture_sampler: sampler;

struct Vertex {
    @location(0) position: vec3f,
    @location(1) uv: vec2f,
    @location(2) normal: vec4f,
    @location(3) colour: vec4f,
}

// Mirrors `Instance` in the renderer.
struct Instance {
    @location(4) row_x: vec4f,
    @location(5) row_y: vec4f,
    @location(6) row_z: vec4f,
    @location(7) colour: vec4f,
    // Emitted light, then 1 if the surface is shaded and 0 if it is shown as it is.
    @location(8) glow: vec4f,
    // The alpha below which a cut-out is absent, the layer, and the opacity of a fading door.
    @location(9) options: vec3f,
}

struct Fragment {
    @builtin(position) clip: vec4f,
    @location(0) from_head: vec3f,
    @location(1) normal: vec3f,
    @location(2) uv: vec2f,
    @location(3) colour: vec4f,
    @location(4) @interpolate(flat) glow: vec4f,
    @location(5) @interpolate(flat) threshold_and_opacity: vec2f,
}

@vertex
fn place(vertex: Vertex, instance: Instance, @builtin(view_index) view: u32) -> Fragment {
    let world = vec4f(vertex.position, 1.0) * mat3x4f(instance.row_x, instance.row_y, instance.row_z);
    let x = select(camera.left.x, camera.right.x, view == 1u);
    let y = select(camera.left.y, camera.right.y, view == 1u);
    let w = select(camera.left.w, camera.right.w, view == 1u);
    let offset = world - vec3f(x.w, y.w, w.w);
    // Depth is reversed, with the far plane at infinity: it is the near distance over w.
    let z = camera.near * (1.0 + camera.layer_bias * instance.options.y);

    let a = instance.row_x.xyz;
    let b = instance.row_y.xyz;
    let c = instance.row_z.xyz;
    let normal = vertex.normal.xyz * mat3x3f(cross(b, c), cross(c, a), cross(a, b));

    return Fragment(
        vec4f(dot(x.xyz, offset), dot(y.xyz, offset), z, dot(w.xyz, offset)),
        world - camera.head,
        unit(normal),
        vertex.uv,
        vertex.colour * instance.colour,
        instance.glow,
        instance.options.xz,
    );
}

fn unit(v: vec3f) -> vec3f {
    return v * inverseSqrt(max(dot(v, v), 1e-30));
}

// Every face is seen from both sides, so its normal is turned to the viewer.
fn visible_normal(in: Fragment) -> vec3f {
    var face = unit(cross(dpdx(in.from_head), dpdy(in.from_head)));
    face = select(face, -face, dot(face, in.from_head) > 0.0);
    let given = unit(select(in.normal, -in.normal, dot(in.normal, face) < 0.0));
    return select(face, given, dot(in.normal, in.normal) > 0.1);
}

// With no baked light, each of the six directions has its own light (an ambient cube). Any two
// that can meet at a corner differ in brightness, and in warmth too, since a difference of
// material may cancel either one.
fn ambient(normal: vec3f) -> vec3f {
    let share = normal * normal;
    return share.x * select(vec3f(0.95, 0.91, 0.84), vec3f(1.04, 0.99, 0.91), normal.x > 0.0)
        + share.y * select(vec3f(0.54, 0.52, 0.48), vec3f(1.13, 1.13, 1.14), normal.y > 0.0)
        + share.z * select(vec3f(0.66, 0.68, 0.73), vec3f(0.73, 0.75, 0.81), normal.z > 0.0);
}

fn shade(in: Fragment, normal: vec3f, colour: vec4f) -> vec4f {
    // Fading with distance parts parallel faces, such as a wall and the one seen through its door.
    // It is measured from the head, so both eyes see the same colour.
    let nearness = 1.0 / (1.0 + length(in.from_head) / 6.0);
    let facing = abs(dot(normal, unit(in.from_head)));
    // Walls darken toward the bright floor and brighten toward the dark ceiling.
    let rise = 1.0 + 0.1 * (1.0 - abs(normal.y)) * clamp(in.from_head.y, -1.6, 1.0);
    let light = ambient(normal) * rise * (0.64 + nearness * (0.22 + 0.12 * facing));
    let radiance = colour.rgb * mix(vec3f(1.0), light, in.glow.w) + in.glow.rgb;
    return vec4f(radiance, saturate(colour.a) * in.threshold_and_opacity.y);
}

@fragment
fn plain(in: Fragment) -> @location(0) vec4f {
    return shade(in, visible_normal(in), in.colour);
}

@fragment
fn textured(in: Fragment) -> @location(0) vec4f {
    return shade(in, visible_normal(in), in.colour * textureSample(picture, picture_sampler, in.uv));
}

@fragment
fn cutout(in: Fragment) -> @location(0) vec4f {
    let normal = visible_normal(in);
    let colour = in.colour * textureSample(picture, picture_sampler, in.uv);
    if colour.a < in.threshold_and_opacity.x {
        discard;
    }
    return shade(in, normal, colour);
}
