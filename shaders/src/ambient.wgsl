// Shades surfaces that have no baked light, using an ambient cube and simple depth cues.

// The fragment inputs that ambient shading needs besides `Surface`.
struct AmbientInputs {
    // The world-space offset from the head to the fragment.
    @location(4) from_head: vec3f,
    @location(5) normal: vec3f,
}

// The vertex outputs: the fields of `Surface`, then those of `AmbientInputs`.
struct AmbientVertexOutput {
    @builtin(position) @invariant clip: vec4f,
    @builtin(clip_distances) clip_distance: array<f32, 1>,
    @location(0) uv: vec2f,
    @location(1) colour: vec4f,
    @location(2) @interpolate(flat) emissive: vec4f,
    @location(3) @interpolate(flat) params: vec4f,
    @location(4) from_head: vec3f,
    @location(5) normal: vec3f,
}

@vertex
fn vs_ambient(
    vertex: Vertex,
    instance: Instance,
    @builtin(view_index) view: u32,
) -> AmbientVertexOutput {
    let world = to_world(vertex.position, instance);
    let inverse = adjugate(instance.row_x.xyz, instance.row_y.xyz, instance.row_z.xyz);
    return AmbientVertexOutput(
        to_clip(world, instance, eye_of(view)),
        array(dot(instance.clip_plane, vec4f(world, 1.0))),
        vertex.uv,
        vertex.colour * instance.colour,
        instance.emissive,
        instance.params,
        world - camera.head,
        safe_normalize(vertex.normal.xyz * inverse),
    );
}

// Returns the shading normal, flipped toward the viewer because every face is two-sided. A face
// with no vertex normals gets its geometric normal from screen-space derivatives.
fn visible_normal(in: AmbientInputs) -> vec3f {
    var face = safe_normalize(cross(dpdx(in.from_head), dpdy(in.from_head)));
    face = select(face, -face, dot(face, in.from_head) > 0.0);
    let smooth_normal = safe_normalize(select(in.normal, -in.normal, dot(in.normal, face) < 0.0));
    return select(face, smooth_normal, dot(in.normal, in.normal) > 0.1);
}

// Returns the light from an ambient cube, which has one colour for each of the six axis directions.
// Adjacent directions differ in both brightness and warmth, so that a corner stays visible even if
// the two materials cancel one of those differences.
fn ambient_cube(normal: vec3f) -> vec3f {
    let weights = normal * normal;
    return weights.x * select(vec3f(0.95, 0.91, 0.84), vec3f(1.04, 0.99, 0.91), normal.x > 0.0)
        + weights.y * select(vec3f(0.54, 0.52, 0.48), vec3f(1.13, 1.13, 1.14), normal.y > 0.0)
        + weights.z * select(vec3f(0.66, 0.68, 0.73), vec3f(0.73, 0.75, 0.81), normal.z > 0.0);
}

fn shade_ambient(surface: Surface, in: AmbientInputs, colour: vec4f) -> vec4f {
    let normal = visible_normal(in);
    // Darkening with distance separates parallel faces, such as a wall and another seen through its
    // door. The distance is from the head, so that both eyes see the same colour.
    let proximity = 1.0 / (1.0 + length(in.from_head) / 6.0);
    let facing = abs(dot(normal, safe_normalize(in.from_head)));
    // Walls darken toward the bright floor and brighten toward the dark ceiling.
    let gradient = 1.0 + 0.1 * (1.0 - abs(normal.y)) * clamp(in.from_head.y, -1.6, 1.0);
    let light = ambient_cube(normal) * gradient * (0.64 + proximity * (0.22 + 0.12 * facing));
    let radiance = colour.rgb * mix(vec3f(1.0), light, surface.emissive.w) + surface.emissive.rgb;
    return vec4f(radiance, opacity(surface, colour));
}

@fragment
fn fs_ambient(surface: Surface, inputs: AmbientInputs) -> @location(0) vec4f {
    return shade_ambient(surface, inputs, surface.colour);
}

@fragment
fn fs_ambient_textured(surface: Surface, inputs: AmbientInputs) -> @location(0) vec4f {
    return shade_ambient(surface, inputs, textured_colour(surface));
}

@fragment
fn fs_ambient_masked(surface: Surface, inputs: AmbientInputs) -> @location(0) vec4f {
    let colour = textured_colour(surface);
    return alpha_test(surface, colour.a, shade_ambient(surface, inputs, colour));
}
