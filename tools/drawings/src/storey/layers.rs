//! A storey, cut at a height, as upright prisms: each object in level layers, like a contour model.

use super::section::section;
use crate::DrawError;
use crate::model::{Colour, Part};
use crate::polygon::fan;
use crate::priority::{Prism, raised, stack};
use glam::{DVec2, DVec3, Vec3Swizzles};
use promenade_model::planar::{Region, from_grid, is_within_reach, to_grid};
use promenade_model::{Progress, Stage, Triangle, area_vector};
use promenade_world::clip_polygon;
use std::collections::BTreeMap;

/// Above the floor, from the underside of the slab to the cut. Each is shown at the nearest of these.
pub const FINE: [f64; 14] = [-0.2, 0.0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1.0, 1.1, 1.2];
pub const COARSE: [f64; 3] = [-0.2, 0.0, 1.2];
/// A layer is looked at this much higher than it is shown, so that a height is rounded to the nearest.
const ROUNDING: f64 = 0.045;
/// The least detail that is kept.
const DETAIL: f64 = 0.003;
/// In metres. A plot is kept within this of the origin, so that it fits the grid.
const REACH: f64 = 6000.0;
/// Of what the cut goes through.
const CUT: Colour = [38, 38, 42];

/// `levels` part the layers. Only what reaches the plot is kept.
pub fn prisms(
    parts: &[Part],
    plot: [DVec2; 2],
    floor: f64,
    levels: &[f64],
    progress: &dyn Progress,
) -> Result<Vec<Prism>, DrawError> {
    let [min, max] = plot.map(|corner| to_grid(corner.clamp_length_max(REACH)));
    let plot = Region::rectangle(min, max);
    let mut sorted = Vec::from_iter(parts);
    let solid = |part: &&Part| (part.object, part.is_glass);
    sorted.sort_by_key(solid);
    let objects = Vec::from_iter(sorted.chunk_by(|a, b| solid(a) == solid(b)));
    let stage = Stage::begin(progress, "Cutting the storey", objects.len())?;
    let mut layered = stage.map(&objects, |parts| layers(parts, &plot, floor, levels))?;
    // The first has the space that two share: a floor before a wall, and a floor's finish before its slab.
    layered.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut prisms = Vec::from_iter(layered.into_iter().flat_map(|(_, layers)| layers));
    prisms.sort_by(|a, b| a.heights[1].total_cmp(&b.heights[1]));
    Ok(prisms)
}

/// The height of an object's top, and its prisms from the lowest.
fn layers(parts: &[&Part], plot: &Region, floor: f64, levels: &[f64]) -> (f64, Vec<Prism>) {
    let all = parts.iter().flat_map(|part| part.triangles());
    let triangles = Vec::from_iter(all.filter(|corners| is_within_reach(corners)));
    let sides = main_colour(parts, |area| area.xz().length());
    let top = main_colour(parts, |area| area.y.max(0.0));
    let cut = if parts.iter().any(|part| part.is_glass || part.is_door) { sides } else { CUT };
    let seen = |level: f64| floor + level + ROUNDING;

    let mut layers = Vec::new();
    for &[low, high] in levels.array_windows() {
        // What the cut goes through is shown as it is there, so that a window is not its sill.
        let (whole, colours) = if Some(&high) == levels.last() {
            (section(&triangles, seen(high - 0.1)), [sides, cut])
        } else {
            (footprint(&triangles, [low, high].map(seen)), [sides, top])
        };
        let footprint = tidied(&on_plot(whole, plot));
        stack(&mut layers, Prism { footprint, heights: [floor + low, floor + high], colours });
    }
    (triangles.iter().flatten().map(|corner| corner.y).fold(f64::MIN, f64::max), layers)
}

/// Floors and terrain are cut off at its edge. A wall is kept whole, since not every room may have been found.
fn on_plot(footprint: Region, plot: &Region) -> Region {
    const THICKEST_WALL: f64 = 1.5;
    let each = footprint.into_shapes().flat_map(|shape| {
        let (is_wall, whole) = (shape.mean_width() < THICKEST_WALL, Region::from(shape));
        let part = whole.intersection(plot);
        if is_wall && !part.shapes().is_empty() { whole } else { part }.into_shapes()
    });
    each.collect()
}

/// That of which there is most, by a measure of area vectors.
fn main_colour(parts: &[&Part], measure: fn(DVec3) -> f64) -> Colour {
    let mut areas = BTreeMap::<Colour, f64>::new();
    parts.iter().for_each(|part| {
        *areas.entry(part.colour).or_default() +=
            part.triangles().map(|each| measure(area_vector(&each))).sum::<f64>()
    });
    areas.into_iter().max_by(|a, b| a.1.total_cmp(&b.1)).map_or(CUT, |(colour, _)| colour)
}

fn tidied(region: &Region) -> Region {
    let mut region = region.smoothed(DETAIL);
    region.retain(|shape| shape.mean_width() > DETAIL / 2.0);
    region
}

/// All of an object that is between two heights, from above.
fn footprint(triangles: &[Triangle], [low, high]: [f64; 2]) -> Region {
    let (mut above, mut between, mut flat) = (Vec::new(), Vec::new(), Vec::new());
    for corners in
        triangles.iter().filter(|corners| area_vector(corners).normalize_or_zero().y.abs() > 1e-3)
    {
        clip_polygon(corners, |corner| corner.y - low, &mut above);
        clip_polygon(&above, |corner| high - corner.y, &mut between);
        flat.extend(fan(&between).map(|each| each.map(|corner| to_grid(corner.xz()))));
    }
    Region::covered_by(flat).union(&section(triangles, low))
}

/// Their sides and their tops. Those of one colour are one object, so no line shows where they join.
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
            let [a, b, c, d] =
                [raised(a, *bottom), raised(a, *top), raised(b, *top), raised(b, *bottom)];
            [[a, b, c], [a, c, d]]
        });
        let tops = footprint.shapes().iter().flat_map(|shape| {
            let corners =
                Vec::from_iter(shape.corners().map(|corner| raised(from_grid(corner), *top)));
            shape
                .triangles()
                .into_iter()
                .map(move |[a, b, c]| [a, c, b].map(|corner| corners[corner as usize]))
        });
        [part(colours[0], sides.collect()), part(colours[1], tops.collect())]
    });
    each.collect()
}
