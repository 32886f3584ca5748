// Draws egui's panels in two steps. First its meshes are painted on a canvas, which is a texture of
// sRGB-encoded colours with premultiplied alpha, because egui is designed for blending in gamma
// space. The main pass then draws the canvas as one quad, flat on the screen or in body space.

// A panel writes depth where its alpha is at least this.
const MIN_PANEL_DEPTH_ALPHA = 0.5;

struct CanvasVertexOutput {
    @builtin(position) clip: vec4f,
    @location(0) uv: vec2f,
    @location(1) colour: vec4f,
}

struct PanelVertexOutput {
    @builtin(position) clip: vec4f,
    @location(0) uv: vec2f,
}

// Passes on a vertex of an egui mesh, whose position is already in the canvas's clip space.
@vertex
fn vs_canvas(
    @location(0) position: vec2f,
    @location(1) uv: vec2f,
    @location(2) colour: vec4f,
) -> CanvasVertexOutput {
    return CanvasVertexOutput(vec4f(position, 0.0, 1.0), uv, colour);
}

@fragment
fn fs_canvas(in: CanvasVertexOutput) -> @location(0) vec4f {
    return in.colour * textureSample(base_colour_texture, base_colour_sampler, in.uv);
}

// Converts a colour of the canvas to a linear one. Both have premultiplied alpha.
fn decode_canvas(encoded: vec4f) -> vec4f {
    // Additive colours are brighter than their alpha.
    let scale = max(max(encoded.r, encoded.g), max(max(encoded.b, encoded.a), 1e-6));
    let srgb = encoded.rgb / scale;
    let curve = pow((srgb + 0.055) / 1.055, vec3f(2.4));
    return vec4f(select(curve, srgb / 12.92, srgb <= vec3f(0.04045)) * scale, encoded.a);
}

// Emits two triangles that cover the viewport, which has the canvas's size in pixels.
@vertex
fn vs_screen_panel(@builtin(vertex_index) index: u32) -> PanelVertexOutput {
    let uv = quad_corner(index);
    return PanelVertexOutput(vec4f(uv * vec2f(2.0, -2.0) + vec2f(-1.0, 1.0), 0.0, 1.0), uv);
}

@fragment
fn fs_screen_panel(in: PanelVertexOutput) -> @location(0) vec4f {
    let texel = vec2i(in.uv * vec2f(textureDimensions(base_colour_texture)));
    return decode_canvas(textureLoad(base_colour_texture, texel, 0));
}

// Emits the unit square, which the instance's transform places in body space. The instance's
// `params.zw` holds the texture coordinates of the square's far corner.
@vertex
fn vs_body_panel(
    instance: Instance,
    @builtin(vertex_index) index: u32,
    @builtin(view_index) view: u32,
) -> PanelVertexOutput {
    let corner = quad_corner(index);
    let clip = to_clip(to_world(vec3f(corner, 0.0), instance), instance, eye_of(view));
    return PanelVertexOutput(clip, corner * instance.params.zw);
}

// Returns the square of a sample of the canvas, one mip level sharper than usual.
fn squared_sample(uv: vec2f) -> vec4f {
    let texel = textureSampleBias(base_colour_texture, base_colour_sampler, uv, -1.0);
    return texel * texel;
}

// Takes four samples on a rotated grid, which keeps text both sharper and steadier than one
// trilinear sample does. See Ben Golus, "Sharper Mipmapping using Shader Based Supersampling". We
// average the samples' squares, which is close to averaging in linear space.
@fragment
fn fs_body_panel(in: PanelVertexOutput) -> @location(0) vec4f {
    let a = 0.125 * dpdx(in.uv) + 0.375 * dpdy(in.uv);
    let b = 0.375 * dpdx(in.uv) - 0.125 * dpdy(in.uv);
    let sum = squared_sample(in.uv + a) + squared_sample(in.uv - a)
        + squared_sample(in.uv + b) + squared_sample(in.uv - b);
    return decode_canvas(sqrt(sum / 4.0));
}

// Writes depth alone: the colour is transparent, so blending leaves the image as it is.
@fragment
fn fs_body_panel_depth(in: PanelVertexOutput) -> @location(0) vec4f {
    if textureSample(base_colour_texture, base_colour_sampler, in.uv).a < MIN_PANEL_DEPTH_ALPHA {
        discard;
    }
    return vec4f(0.0);
}
