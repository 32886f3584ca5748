// Tone mapping and dithering, which convert radiance to colours that a display can show.

// Colours whose brightest channel is below this value pass through unchanged.
const KNEE = 0.5;
// The rate at which colours above the knee fade toward white.
const DESATURATION = 0.14;

// Compresses the brightest channel while keeping the hue, as Khronos PBR Neutral does. Our shoulder
// is longer, so that a sunlit patch keeps its detail, and there is no toe.
fn compress_highlights(colour: vec3f) -> vec3f {
    let peak = max(max(colour.r, colour.g), max(colour.b, KNEE));
    let new_peak = 1.0 - (1.0 - KNEE) * (1.0 - KNEE) / (peak + 1.0 - 2.0 * KNEE);
    let saturation = 1.0 / (1.0 + DESATURATION * (peak - new_peak));
    return mix(vec3f(new_peak), colour * new_peak / peak, saturation);
}

// Adds up to half a step of 8-bit sRGB in either direction, using Jimenez's interleaved gradient
// noise.
fn dither(colour: vec3f, pixel: vec2f) -> vec3f {
    let noise = fract(52.9829189 * fract(dot(pixel, vec2f(0.06711056, 0.00583715)))) - 0.5;
    return colour + noise / 255.0 * max(2.2 * sqrt(colour), vec3f(0.07));
}

// Applies exposure, highlight compression and dithering. If the exposure is 0, returns the radiance
// unchanged.
fn tonemap(radiance: vec3f, pixel: vec2f) -> vec3f {
    let mapped = dither(compress_highlights(radiance * camera.exposure), pixel);
    return select(mapped, radiance, camera.exposure == 0.0);
}
