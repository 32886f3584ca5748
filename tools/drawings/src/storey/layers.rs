//! Approximates a cutaway of a storey with vertical prisms. Each object is sliced into horizontal
//! layers, like an architect's contour model.

use super::section::section;
use crate::DrawError;
use crate::model::{Colour, Part};
use crate::polygon::fan;
use crate::priority::{Prism, at_height, push_layer};
use glam::{DVec2, DVec3, Vec3Swizzles};
use promenade_model::planar::{Region, fits_grid, from_grid, to_grid};
use promenade_model::{Progress, Stage, Triangle, area_vector};
use promenade_world::clip_polygon;
use std::collections::BTreeMap;

/// The heights at which a detailed cutaway drawing slices a storey into layers, in metres above the
/// floor. They run from the underside of the floor slab to the plane that cuts the walls off.
pub const FINE_LEVELS: [f64; 14] =
    [-0.2, 0.0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1.0, 1.1, 1.2];
/// The heights at which a quick cutaway drawing slices a storey, in metres above the floor. They
/// give one layer for the floor slab and one for the walls.
pub const COARSE_LEVELS: [f64; 3] = [-0.2, 0.0, 1.2];
/// A cutaway drawing approximates objects with horizontal layers, and samples them this many metres
/// above each layer boundary. That is about half the thinnest layer, so the heights of objects
/// round to the nearest boundary.
const SAMPLE_OFFSET: f64 = 0.045;
/// The tolerance with which the outline of each horizontal slice is simplified, in metres.
const SIMPLIFY_TOLERANCE: f64 = 0.003;
/// The area that a cutaway draws is limited to this distance from the origin, in metres, so that it
/// fits the integer coordinates that polygon clipping uses.
const MAX_PLOT_RADIUS: f64 = 6000.0;
/// The colour of the surfaces that are exposed where a cutaway drawing slices through the walls.
const CUT_COLOUR: Colour = [38, 38, 42];

/// Approximates `parts` with stacks of vertical prisms, which may overlap, by slicing them at
/// `levels` metres above `floor`. `plot` gives the minimum and maximum (x, z) of the area to keep.
pub fn prisms(
    parts: &[Part],
    plot: [DVec2; 2],
    floor: f64,
    levels: &[f64],
    progress: &dyn Progress,
) -> Result<Vec<Prism>, DrawError> {
    let [min, max] = plot.map(|corner| to_grid(corner.clamp_length_max(MAX_PLOT_RADIUS)));
    let plot = Region::rectangle(min, max);
    let mut sorted = Vec::from_iter(parts);
    let solid = |part: &&Part| (part.object, part.is_glass);
    sorted.sort_by_key(solid);
    let objects = Vec::from_iter(sorted.chunk_by(|a, b| solid(a) == solid(b)));
    let stage = Stage::begin(progress, "Cutting the storey", objects.len())?;
    let mut layered = stage.map(&objects, |parts| layers(parts, &plot, floor, levels))?;
    // Earlier prisms win where prisms overlap. Put floors before walls, and a floor's finish before
    // its slab.
    layered.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut prisms = Vec::from_iter(layered.into_iter().flat_map(|(_, layers)| layers));
    prisms.sort_by(|a, b| a.heights[1].total_cmp(&b.heights[1]));
    Ok(prisms)
}

/// Slices one object into a prism per horizontal layer. Returns the height of the object's highest
/// point, and the prisms from the bottom up.
fn layers(parts: &[&Part], plot: &Region, floor: f64, levels: &[f64]) -> (f64, Vec<Prism>) {
    let all = parts.iter().flat_map(|part| part.triangles());
    let triangles = Vec::from_iter(all.filter(|corners| fits_grid(corners)));
    let sides = dominant_colour(parts, |area| area.xz().length());
    let top = dominant_colour(parts, |area| area.y.max(0.0));
    let cut =
        if parts.iter().any(|part| part.is_glass || part.is_door) { sides } else { CUT_COLOUR };
    let sample_height = |level: f64| floor + level + SAMPLE_OFFSET;

    let mut layers = Vec::new();
    for &[low, high] in levels.array_windows() {
        // The top layer is a true section, so that a window is not replaced by its wider sill.
        let (whole, colours) = if Some(&high) == levels.last() {
            (section(&triangles, sample_height(high - 0.1)), [sides, cut])
        } else {
            (footprint(&triangles, [low, high].map(sample_height)), [sides, top])
        };
        let footprint = simplify(&crop_to_plot(whole, plot));
        push_layer(&mut layers, Prism { footprint, heights: [floor + low, floor + high], colours });
    }
    (triangles.iter().flatten().map(|corner| corner.y).fold(f64::MIN, f64::max), layers)
}

/// Clips an object's footprint to `plot`, the area to draw, so that floors and terrain end there. A
/// thin shape that reaches into the area is taken for a wall and kept whole, because the area was
/// chosen around the detected rooms and the wall may enclose an undetected one.
fn crop_to_plot(footprint: Region, plot: &Region) -> Region {
    const MAX_WALL_THICKNESS: f64 = 1.5;
    let each = footprint.into_shapes().flat_map(|shape| {
        let (is_wall, whole) = (shape.mean_width() < MAX_WALL_THICKNESS, Region::from(shape));
        let part = whole.intersection(plot);
        if is_wall && !part.shapes().is_empty() { whole } else { part }.into_shapes()
    });
    each.collect()
}

/// Returns the colour that covers the largest area of `parts`. `measure` turns a triangle's
/// area-weighted normal into the area that counts, such as only the area seen from above.
fn dominant_colour(parts: &[&Part], measure: fn(DVec3) -> f64) -> Colour {
    let mut areas = BTreeMap::<Colour, f64>::new();
    parts.iter().for_each(|part| {
        *areas.entry(part.colour).or_default() +=
            part.triangles().map(|each| measure(area_vector(&each))).sum::<f64>()
    });
    areas.into_iter().max_by(|a, b| a.1.total_cmp(&b.1)).map_or(CUT_COLOUR, |(colour, _)| colour)
}

/// Simplifies a region's contours and drops its slivers.
fn simplify(region: &Region) -> Region {
    let mut region = region.simplified(SIMPLIFY_TOLERANCE);
    region.retain(|shape| shape.mean_width() > SIMPLIFY_TOLERANCE / 2.0);
    region
}

/// Returns the vertical projection of the part of an object that lies between two heights.
fn footprint(triangles: &[Triangle], [low, high]: [f64; 2]) -> Region {
    let (mut above, mut between, mut flat) = (Vec::new(), Vec::new(), Vec::new());
    for corners in
        triangles.iter().filter(|corners| area_vector(corners).normalize_or_zero().y.abs() > 1e-3)
    {
        clip_polygon(corners, |corner| corner.y - low, &mut above);
        clip_polygon(&above, |corner| high - corner.y, &mut between);
        flat.extend(fan(&between).map(|each| each.map(|corner| to_grid(corner.xz()))));
    }
    Region::from_convex(flat).union(&section(triangles, low))
}

/// Triangulates the sides and tops of prisms. Faces of the same colour share a material, so that no
/// line is drawn where they are flush.
pub fn surfaces(prisms: &[Prism]) -> Vec<Part> {
    let part = |colour @ [red, green, blue]: Colour, corners: Vec<Triangle>| Part {
        material: u32::from_be_bytes([0, red, green, blue]),
        corners: corners.into_iter().map(|corners| corners.map(DVec3::as_vec3)).collect(),
        colour,
        is_seamless: true,
        ..Part::default()
    };
    let each = prisms.iter().flat_map(|Prism { footprint, heights: [bottom, top], colours }| {
        let sides = footprint.edges_in_metres().flat_map(|(a, b)| {
            let [a, b, c, d] = [
                at_height(a, *bottom),
                at_height(a, *top),
                at_height(b, *top),
                at_height(b, *bottom),
            ];
            [[a, b, c], [a, c, d]]
        });
        let tops = footprint.shapes().iter().flat_map(|shape| {
            let corners =
                Vec::from_iter(shape.corners().map(|corner| at_height(from_grid(corner), *top)));
            shape
                .triangles()
                .into_iter()
                .map(move |[a, b, c]| [a, c, b].map(|corner| corners[corner as usize]))
        });
        [part(colours[0], sides.collect()), part(colours[1], tops.collect())]
    });
    each.collect()
}
