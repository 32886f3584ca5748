// Draws the sky behind the model. The sky's colours and the sun's direction arrive in the instance
// attributes that hold a surface's material and clip plane.

// The cosine of the angular radius of the sun's disc as it is drawn.
const COS_SUN_RADIUS = 0.9999;

struct SkyVertexOutput {
    @builtin(position) clip: vec4f,
    @location(0) direction: vec3f,
    @location(1) @interpolate(flat) zenith: vec3f,
    @location(2) @interpolate(flat) horizon: vec3f,
    @location(3) @interpolate(flat) below: vec3f,
    @location(4) @interpolate(flat) sun: vec3f,
}

// Emits two triangles that cover the screen at infinite depth.
@vertex
fn vs_sky(
    instance: Instance,
    @builtin(vertex_index) index: u32,
    @builtin(view_index) view: u32,
) -> SkyVertexOutput {
    let corner = quad_corner(index) * 2.0 - 1.0;
    let ray = view_ray(eye_of(view), corner);
    let direction = mat3x3f(instance.row_x.xyz, instance.row_y.xyz, instance.row_z.xyz) * ray;
    return SkyVertexOutput(
        vec4f(corner, 0.0, 1.0),
        direction,
        instance.colour.rgb,
        instance.emissive.rgb,
        instance.params.rgb,
        instance.clip_plane.xyz,
    );
}

// Shades the sky as `Sky::radiance` does, and adds the sun's disc.
@fragment
fn fs_sky(in: SkyVertexOutput) -> @location(0) vec4f {
    let direction = safe_normalize(in.direction);
    let t = 1.0 - max(direction.y, 0.0);
    let disc = smoothstep(COS_SUN_RADIUS, 0.5 + COS_SUN_RADIUS / 2.0, dot(direction, in.sun));
    let sun = 30.0 * in.horizon * disc;
    let above = mix(in.zenith, in.horizon, t * t * t * t) + sun;
    let radiance = mix(above, in.below, saturate(-20.0 * direction.y));
    return vec4f(tonemap(radiance, in.clip.xy), 1.0);
}
