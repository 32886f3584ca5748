// The inputs and functions that all surface shaders share, for one eye or two. All colours are
// linear, and the render target encodes them as sRGB.

enable clip_distances;

// One eye's view and projection. The xyz of each row maps a world-space offset from the eye to
// clip-space x, y or w. The three fourth components together hold the eye's position.
struct Eye {
    x: vec4f,
    y: vec4f,
    w: vec4f,
}

// The push constants, which must match `Camera` in the renderer.
struct Camera {
    left: Eye,
    right: Eye,
    // The world position of the point between the eyes.
    head: vec3f,
    // The distance to the near plane, in metres.
    near: f32,
    // The depth bias toward the eye for each step of priority among coplanar faces, as a fraction
    // of their distance.
    layer_bias: f32,
    // The factor on radiance before tone mapping. A value of 0 turns tone mapping off.
    exposure: f32,
}

var<immediate> camera: Camera;

@group(0) @binding(0) var base_colour_texture: texture_2d<f32>;
@group(0) @binding(1) var base_colour_sampler: sampler;

struct Vertex {
    @location(0) position: vec3f,
    @location(1) uv: vec2f,
    // The smooth normal in xyz, or zero on a flat face.
    @location(2) normal: vec4f,
    @location(3) colour: vec4f,
    // The face's lightmap chart, counted from 1, or 0 if the face is lit per vertex.
    @location(4) chart: u32,
}

// The per-instance attributes, which must match `Instance` in the renderer.
struct Instance {
    // The three rows of the affine transform from the mesh's coordinates to the world's.
    @location(5) row_x: vec4f,
    @location(6) row_y: vec4f,
    @location(7) row_z: vec4f,
    // The material's base colour and alpha.
    @location(8) colour: vec4f,
    // The emitted radiance in rgb. In w, 1 if the surface is shaded and 0 if it is unlit.
    @location(9) emissive: vec4f,
    // The alpha-mask threshold, the depth layer, the opacity of a fading door, and the roughness.
    @location(10) params: vec4f,
    // Geometry on the negative side of this world-space plane is clipped. It is the plane of the
    // mirror that the surface is seen in, or of the editor's cutaway.
    @location(11) clip_plane: vec4f,
    // In x, the offset of the cluster's data in `lightmap_data`. In y, 1 if mirrors have reversed
    // the winding.
    @location(12) lightmap: vec2u,
}

// The fragment inputs that all surface shaders have.
struct Surface {
    @builtin(position) pixel: vec4f,
    @location(0) uv: vec2f,
    @location(1) colour: vec4f,
    @location(2) @interpolate(flat) emissive: vec4f,
    @location(3) @interpolate(flat) params: vec4f,
}

// Returns the eye for a multiview index: 0 for the left, and 1 for the right.
fn eye_of(view: u32) -> Eye {
    let is_right = view == 1u;
    return Eye(
        select(camera.left.x, camera.right.x, is_right),
        select(camera.left.y, camera.right.y, is_right),
        select(camera.left.w, camera.right.w, is_right),
    );
}

fn eye_position(eye: Eye) -> vec3f {
    return vec3f(eye.x.w, eye.y.w, eye.w.w);
}

fn to_world(point: vec3f, instance: Instance) -> vec3f {
    return vec4f(point, 1.0) * mat3x4f(instance.row_x, instance.row_y, instance.row_z);
}

// Returns the adjugate of the matrix with these rows, which is its inverse times its determinant.
fn adjugate(a: vec3f, b: vec3f, c: vec3f) -> mat3x3f {
    return mat3x3f(cross(b, c), cross(c, a), cross(a, b));
}

// Returns a corner of the unit square, for the six vertices of its two triangles.
fn quad_corner(index: u32) -> vec2f {
    return vec2f((vec2u(0x32u, 0x2cu) >> vec2u(index)) & vec2u(1u));
}

// Returns the ray from an eye through a point in normalised device coordinates. Its length along
// the view axis is 1.
fn view_ray(eye: Eye, point: vec2f) -> vec3f {
    let inverse = adjugate(eye.x.xyz, eye.y.xyz, eye.w.xyz);
    return inverse * vec3f(point, 1.0) / dot(eye.x.xyz, inverse[0]);
}

// Projects a world-space point to clip space, applying the instance's depth bias.
fn to_clip(world: vec3f, instance: Instance, eye: Eye) -> vec4f {
    let offset = world - eye_position(eye);
    // Depth is reversed with an infinite far plane, so it equals the near distance divided by w.
    let z = camera.near * (1.0 + camera.layer_bias * instance.params.y);
    return vec4f(dot(eye.x.xyz, offset), dot(eye.y.xyz, offset), z, dot(eye.w.xyz, offset));
}

// Normalises a vector, returning zero instead of NaN for the zero vector.
fn safe_normalize(v: vec3f) -> vec3f {
    return v * inverseSqrt(max(dot(v, v), 1e-30));
}

fn textured_colour(surface: Surface) -> vec4f {
    return surface.colour * textureSample(base_colour_texture, base_colour_sampler, surface.uv);
}

// Discards the fragment if `alpha` is below the mask threshold, and otherwise returns `result`.
// Call this last, because derivatives are undefined after a discard.
fn alpha_test(surface: Surface, alpha: f32, result: vec4f) -> vec4f {
    if alpha < surface.params.x {
        discard;
    }
    return result;
}

// Returns the alpha to blend with: the material's alpha times the opacity of a fading door.
fn opacity(surface: Surface, colour: vec4f) -> f32 {
    return saturate(colour.a) * surface.params.z;
}
