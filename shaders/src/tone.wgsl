// From radiance to what a display can show.

// Up to here, a colour is shown as it is.
const KNEE = 0.5;
// How soon what is too bright loses its colour.
const BLEACHING = 0.14;

// The brightest part rolls off and the hue stays, as in Khronos's PBR Neutral. Our shoulder is
// longer, so that a patch of sun keeps its pattern, and there is no toe.
fn rolled_off(colour: vec3f) -> vec3f {
    let peak = max(max(colour.r, colour.g), max(colour.b, KNEE));
    let top = 1.0 - (1.0 - KNEE) * (1.0 - KNEE) / (peak + 1.0 - 2.0 * KNEE);
    return mix(vec3f(top), colour * top / peak, 1.0 / (1.0 + BLEACHING * (peak - top)));
}

// Adds up to half a step of eight-bit sRGB either way, as Jimenez's interleaved gradient noise.
fn dithered(colour: vec3f, pixel: vec2f) -> vec3f {
    let noise = fract(52.9829189 * fract(dot(pixel, vec2f(0.06711056, 0.00583715)))) - 0.5;
    return colour + noise / 255.0 * max(2.2 * sqrt(colour), vec3f(0.07));
}

fn shown(radiance: vec3f, pixel: vec2f) -> vec3f {
    return select(dithered(rolled_off(radiance * camera.exposure), pixel), radiance, camera.exposure == 0.0);
}
