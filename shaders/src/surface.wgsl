// What all surfaces share, for one eye or two. All light is linear; the target encodes it.

enable clip_distances;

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
    // What baked radiance is multiplied by to be shown. With 0 it is written as it is.
    exposure: f32,
}

var<immediate> camera: Camera;

@group(0) @binding(0) var picture: texture_2d<f32>;
@group(0) @binding(1) var picture_sampler: sampler;

struct Vertex {
    @location(0) position: vec3f,
    @location(1) uv: vec2f,
    @location(2) normal: vec4f,
    @location(3) colour: vec4f,
    @location(4) chart: u32,
}

// Mirrors `Instance` in the renderer.
struct Instance {
    @location(5) row_x: vec4f,
    @location(6) row_y: vec4f,
    @location(7) row_z: vec4f,
    @location(8) colour: vec4f,
    // Emitted light, then 1 if the surface is shaded and 0 if it is shown as it is.
    @location(9) glow: vec4f,
    // The alpha below which a cut-out is absent, the layer, the opacity of a fading door, and roughness.
    @location(10) options: vec4f,
    // The plane of the mirror that it is seen in. What is behind this is not drawn.
    @location(11) limit: vec4f,
    // The first word of its light, and 1 if mirrors have reversed its winding.
    @location(12) light: vec2u,
}

// What every fragment is given.
struct Surface {
    @builtin(position) pixel: vec4f,
    @location(0) uv: vec2f,
    @location(1) colour: vec4f,
    @location(2) @interpolate(flat) glow: vec4f,
    @location(3) @interpolate(flat) options: vec4f,
}

fn eye_of(view: u32) -> Eye {
    let is_right = view == 1u;
    return Eye(
        select(camera.left.x, camera.right.x, is_right),
        select(camera.left.y, camera.right.y, is_right),
        select(camera.left.w, camera.right.w, is_right),
    );
}

fn position_of(eye: Eye) -> vec3f {
    return vec3f(eye.x.w, eye.y.w, eye.w.w);
}

fn in_world(point: vec3f, instance: Instance) -> vec3f {
    return vec4f(point, 1.0) * mat3x4f(instance.row_x, instance.row_y, instance.row_z);
}

// The inverse of the matrix with these rows, times its determinant.
fn adjugate(a: vec3f, b: vec3f, c: vec3f) -> mat3x3f {
    return mat3x3f(cross(b, c), cross(c, a), cross(a, b));
}

fn in_clip(world: vec3f, instance: Instance, eye: Eye) -> vec4f {
    let offset = world - position_of(eye);
    // Depth is reversed, with the far plane at infinity: it is the near distance over w.
    let z = camera.near * (1.0 + camera.layer_bias * instance.options.y);
    return vec4f(dot(eye.x.xyz, offset), dot(eye.y.xyz, offset), z, dot(eye.w.xyz, offset));
}

fn unit(v: vec3f) -> vec3f {
    return v * inverseSqrt(max(dot(v, v), 1e-30));
}

fn textured_colour(surface: Surface) -> vec4f {
    return surface.colour * textureSample(picture, picture_sampler, surface.uv);
}

// The last thing that a cut-out's fragment does, since nothing after a discard has derivatives.
fn unless_cut_out(surface: Surface, alpha: f32, result: vec4f) -> vec4f {
    if alpha < surface.options.x {
        discard;
    }
    return result;
}

fn opacity(surface: Surface, colour: vec4f) -> f32 {
    return saturate(colour.a) * surface.options.z;
}
