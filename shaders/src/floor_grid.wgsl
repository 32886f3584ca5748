// Draws the floor grid: lines on the floor plane and a level horizon, over an optional backdrop of
// plain sky and floor. Each pixel intersects its view ray with the plane, in body space.
//
// The instance's `params` holds the lines' offset along X and Z, the depth of the floor below the
// origin, and the period of the major lines, all in metres. Its `colour` holds the opacity of the
// lines in r, and that of the backdrop in a.

const MINOR_LINE_SPACING = 0.5;
// Each line is light with a dark outline, so that it shows against any background.
const LINE_COLOUR = vec3f(0.72, 0.88, 0.95);
const OUTLINE_COLOUR = vec3f(0.010, 0.018, 0.030);
// The smallest half-widths of a line's light core and of its outline, in pixels.
const MIN_HALF_WIDTHS = vec2f(0.6, 1.7);

const BACKDROP_ZENITH = vec3f(0.17, 0.29, 0.50);
const BACKDROP_HORIZON = vec3f(0.44, 0.52, 0.60);
const BACKDROP_FAR_FLOOR = vec3f(0.21, 0.245, 0.29);
const BACKDROP_NEAR_FLOOR = vec3f(0.105, 0.12, 0.14);

struct GridVertexOutput {
    @builtin(position) clip: vec4f,
    // The view ray, scaled so that its length along the view axis is 1.
    @location(0) ray: vec3f,
    // The eye's position relative to a point of the floor where two major lines cross.
    @location(1) @interpolate(flat) eye: vec3f,
    // The opacity of the lines, the opacity of the backdrop, and the period of the major lines.
    @location(2) @interpolate(flat) params: vec3f,
}

struct GridFragmentOutput {
    // The colour, with premultiplied alpha.
    @location(0) colour: vec4f,
    @builtin(frag_depth) depth: f32,
}

@vertex
fn vs_floor_grid(
    instance: Instance,
    @builtin(vertex_index) index: u32,
    @builtin(view_index) view: u32,
) -> GridVertexOutput {
    let corner = quad_corner(index) * 2.0 - 1.0;
    let eye = eye_of(view);
    let crossing = vec3f(instance.params.x, -instance.params.z, instance.params.y);
    var position = eye_position(eye) - crossing;
    // An eye that tracking puts below the floor must still see a floor.
    position.y = max(position.y, camera.near);
    return GridVertexOutput(
        vec4f(corner, 0.0, 1.0),
        view_ray(eye, corner),
        position,
        vec3f(instance.colour.ra, instance.params.w),
    );
}

// Returns the coverage of a pixel by a line's core in x, and by its core and outline together in
// y. `offset` is the pixel's distance from the line, and `footprint` is its size, both in the unit
// of `half_widths`. The line is convolved with a smooth kernel two pixels wide, so its brightness
// holds steady as it moves across the pixels.
fn line_coverage(offset: f32, footprint: f32, half_widths: vec2f) -> vec2f {
    let reach = max(half_widths / footprint, MIN_HALF_WIDTHS);
    let centre = offset / footprint;
    return smoothstep(vec2f(-1.0), vec2f(1.0), reach - centre)
        - smoothstep(vec2f(-1.0), vec2f(1.0), -reach - centre);
}

// Returns the coverage by a square grid, as `line_coverage` does for one line. Each family of lines
// fades out before it becomes dense enough on the screen to cause moire.
fn grid_coverage(point: vec2f, footprint: vec2f, spacing: f32, half_widths: vec2f) -> vec2f {
    let offset = (fract(point / spacing + 0.5) - 0.5) * spacing;
    let fade = smoothstep(vec2f(5.0), vec2f(16.0), spacing / footprint);
    return max(
        line_coverage(offset.x, footprint.x, half_widths) * fade.x,
        line_coverage(offset.y, footprint.y, half_widths) * fade.y,
    );
}

// Returns the coverage by the floor's minor and major lines, as `line_coverage` does for one line.
// `ray_dx` and `ray_dy` are the ray's derivatives across the screen.
fn floor_coverage(in: GridVertexOutput, ray_dx: vec3f, ray_dy: vec3f) -> vec2f {
    let descent = -in.ray.y;
    if descent < 1e-4 {
        return vec2f(0.0);
    }
    let slope = in.ray.xz / descent;
    let from_eye = slope * in.eye.y;
    // The ray is linear across the screen and the hit is not, so the chain rule is more exact than
    // differences between hits.
    let dx = ray_dx.xz + slope * ray_dx.y;
    let dy = ray_dy.xz + slope * ray_dy.y;
    let footprint = max(sqrt(dx * dx + dy * dy) * in.eye.y / descent, vec2f(1e-6));

    let point = in.eye.xz + from_eye;
    let range = length(from_eye);
    let minor = grid_coverage(point, footprint, MINOR_LINE_SPACING, vec2f(0.003, 0.008));
    let major = grid_coverage(point, footprint, in.params.z, vec2f(0.008, 0.018));
    return max(
        minor * vec2f(0.5, 0.75) * (1.0 - smoothstep(3.0, 12.0, range)),
        major * 0.9 * (1.0 - smoothstep(8.0, 40.0, range)),
    );
}

// Returns the backdrop's colour. `elevation` is the sine of the ray's angle above the horizon, and
// `footprint` is its change over one pixel.
fn backdrop_colour(elevation: f32, footprint: f32) -> vec3f {
    let t = 1.0 - abs(elevation);
    let haze = t * t * t;
    let sky = mix(BACKDROP_ZENITH, BACKDROP_HORIZON, haze);
    let ground = mix(BACKDROP_NEAR_FLOOR, BACKDROP_FAR_FLOOR, haze * haze * haze);
    return mix(ground, sky, saturate(elevation / footprint + 0.5));
}

@fragment
fn fs_floor_grid(in: GridVertexOutput) -> GridFragmentOutput {
    let elevation = normalize(in.ray).y;
    let footprint = max(length(vec2f(dpdx(elevation), dpdy(elevation))), 1e-6);
    let horizon = 0.9 * line_coverage(elevation, footprint, vec2f(0.0014, 0.0034));
    let grid = floor_coverage(in, dpdx(in.ray), dpdy(in.ray));
    let coverage = max(grid, horizon) * in.params.x;
    let lines = LINE_COLOUR * coverage.x + OUTLINE_COLOUR * (coverage.y - coverage.x);

    let backdrop = dither(backdrop_colour(elevation, footprint), in.clip.xy);
    let behind = vec4f(backdrop, 1.0) * in.params.y;
    return GridFragmentOutput(
        vec4f(lines, coverage.y) + behind * (1.0 - coverage.y),
        saturate(camera.near * -in.ray.y / in.eye.y),
    );
}
