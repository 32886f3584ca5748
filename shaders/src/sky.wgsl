// What lies beyond the model. Its instance has the sky where a surface's has its material.

// The cosine of the sun's radius, as it is drawn.
const SUN_EDGE = 0.9999;

struct Backdrop {
    @builtin(position) clip: vec4f,
    @location(0) direction: vec3f,
    @location(1) @interpolate(flat) zenith: vec3f,
    @location(2) @interpolate(flat) horizon: vec3f,
    @location(3) @interpolate(flat) below: vec3f,
    @location(4) @interpolate(flat) sun: vec3f,
}

// Two triangles that fill the picture, infinitely far away.
@vertex
fn place_sky(instance: Instance, @builtin(vertex_index) index: u32, @builtin(view_index) view: u32) -> Backdrop {
    let corner = vec2f((vec2u(0x32u, 0x2cu) >> vec2u(index)) & vec2u(1u)) * 2.0 - 1.0;
    let eye = eye_of(view);
    let inverse = adjugate(eye.x.xyz, eye.y.xyz, eye.w.xyz);
    let seen = inverse * vec3f(corner, 1.0) / dot(eye.x.xyz, inverse[0]);
    let direction = mat3x3f(instance.row_x.xyz, instance.row_y.xyz, instance.row_z.xyz) * seen;
    return Backdrop(
        vec4f(corner, 0.0, 1.0),
        direction,
        instance.colour.rgb,
        instance.glow.rgb,
        instance.options.rgb,
        instance.limit.xyz,
    );
}

// Mirrors `Sky::radiance`, and adds the sun.
@fragment
fn sky(in: Backdrop) -> @location(0) vec4f {
    let direction = unit(in.direction);
    let lowness = 1.0 - max(direction.y, 0.0);
    let sun = 30.0 * in.horizon * smoothstep(SUN_EDGE, 0.5 + SUN_EDGE / 2.0, dot(direction, in.sun));
    let above = mix(in.zenith, in.horizon, lowness * lowness * lowness * lowness) + sun;
    return vec4f(shown(mix(above, in.below, saturate(-20.0 * direction.y)), in.clip.xy), 1.0);
}
