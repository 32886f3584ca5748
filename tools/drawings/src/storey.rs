//! A storey, cut at a height, as upright prisms: each object in level layers, like a contour model.

use crate::DrawError;
use crate::model::{Colour, Part};
use crate::priority::{Prism, raised, stack};
use glam::{DVec2, DVec3, IVec2, Vec3, Vec3Swizzles};
use promenade_preprocess::Progress;
use promenade_preprocess::toolkit::{
    Region, Stage, Triangle, area_vector, edges, from_grid, is_within_reach, to_grid,
};
use promenade_world::{Bounds, Index, clip_polygon};
use std::collections::BTreeMap;

/// In metres. Floors that are nearer than this are of one storey.
pub const LEAST_STOREY: f32 = 1.5;
/// Above the floor, from the underside of the slab to the cut. Each is shown at the nearest of these.
pub const FINE: [f64; 14] = [-0.2, 0.0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1.0, 1.1, 1.2];
pub const COARSE: [f64; 3] = [-0.2, 0.0, 1.2];
/// A layer is looked at this much higher than it is shown, so that a height is rounded to the nearest.
const ROUNDING: f64 = 0.045;
/// What a face that belongs to no solid is given, and the least detail that is kept.
const THICKNESS: f64 = 0.01;
const DETAIL: f64 = 0.003;
/// How much is shown around the rooms, unless more or less is asked for.
pub const SURROUNDINGS: f64 = 2.5;
const REACH: f64 = 6000.0;
/// Of what the cut goes through.
const CUT: Colour = [38, 38, 42];

/// The floors of the storeys, from the lowest. There is one at least.
pub fn floors(index: &Index) -> Vec<f32> {
    let mut floors =
        Vec::from_iter(index.rooms.iter().map(|room| room.point.y).chain([index.start.feet.y]));
    floors.sort_by(f32::total_cmp);
    floors
        .chunk_by(|below, above| above - below < LEAST_STOREY)
        .map(|floors| floors[floors.len() / 2])
        .collect()
}

/// In plan, so many metres around the rooms and the doors. A lawn beyond it would dwarf the building.
pub fn plot(index: &Index, surroundings: f64) -> [DVec2; 2] {
    let rooms = index.rooms.iter().flat_map(|room| room.outline.iter().flatten());
    let corners = rooms.map(|corner| Vec3::new(corner.x, 0.0, corner.y));
    let around = Bounds::around(corners.chain(index.doors.iter().map(|door| door.bounds.centre())));
    let Bounds { min, max } = if index.rooms.is_empty() { index.bounds } else { around };
    [min.xz().as_dvec2() - surroundings, max.xz().as_dvec2() + surroundings]
}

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
    let mut layered =
        Stage::begin(progress, "Cutting the storey", objects.len())?.map(&objects, |parts| {
            let triangles = Vec::from_iter(
                parts
                    .iter()
                    .flat_map(|part| part.triangles())
                    .filter(|corners| is_within_reach(corners)),
            );
            let sides = main_colour(parts, |area| area.xz().length());
            let (top, mut layers) = (main_colour(parts, |area| area.y.max(0.0)), Vec::new());
            let cut =
                if parts.iter().any(|part| part.is_glass || part.is_door) { sides } else { CUT };
            for &[low, high] in levels.array_windows() {
                let is_cut = Some(&high) == levels.last();
                // What the cut goes through is shown as it is there, so that a window is not its sill.
                let seen = [if is_cut { high - 0.1 } else { low }, high]
                    .map(|level| floor + level + ROUNDING);
                let footprint =
                    if is_cut { section(&triangles, seen[0]) } else { footprint(&triangles, seen) };
                let footprint = on_plot(footprint, &plot);
                let colours = [sides, if is_cut { cut } else { top }];
                stack(
                    &mut layers,
                    Prism {
                        footprint: tidied(&footprint),
                        heights: [floor + low, floor + high],
                        colours,
                    },
                );
            }
            let top = triangles.iter().flatten().map(|corner| corner.y).fold(f64::MIN, f64::max);
            (top, layers)
        })?;
    // The first has the space that two share: a floor before a wall, and a floor's finish before its slab.
    layered.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut prisms = Vec::from_iter(layered.into_iter().flat_map(|(_, layers)| layers));
    prisms.sort_by(|a, b| a.heights[1].total_cmp(&b.heights[1]));
    Ok(prisms)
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
        flat.extend(
            between
                .array_windows()
                .skip(1)
                .map(|&[a, b]| [between[0], a, b].map(|corner| to_grid(corner.xz()))),
        );
    }
    Region::covered_by(flat).union(&section(triangles, low))
}

/// A loop that faces outward is solid, and one that faces inward is a hole. All else is a thin wall.
fn section(triangles: &[Triangle], height: f64) -> Region {
    let crossing = |(below, above): (DVec3, DVec3)| {
        (below.y <= height && above.y > height)
            .then(|| to_grid(below.lerp(above, (height - below.y) / (above.y - below.y)).xz()))
    };
    let mut links = BTreeMap::<[i32; 2], Vec<IVec2>>::new();
    for corners in triangles {
        if let Some((rising, falling)) = edges(corners)
            .find_map(crossing)
            .zip(edges(corners).find_map(|(a, b)| crossing((b, a))))
        {
            links.entry(rising.into()).or_default().push(falling);
        }
    }

    let (mut loops, mut strips) = (Vec::new(), Vec::new());
    while let Some((&start, _)) = links.first_key_value() {
        let mut chain = vec![IVec2::from(start)];
        while let Some(next) = chain
            .last()
            .filter(|&&last| chain.len() == 1 || last != chain[0])
            .and_then(|last| take(&mut links, last.to_array()))
        {
            chain.push(next);
        }
        let corners = Vec::from_iter(chain.iter().map(|&corner| from_grid(corner)));
        let is_closed = chain.first() == chain.last();
        let area: f64 =
            edges(&corners).map(|(a, b)| (a - corners[0]).perp_dot(b - corners[0])).sum();
        let strip = |&[a, b]: &[DVec2; 2]| {
            let behind = (b - a).perp().normalize_or_zero() * THICKNESS;
            [a, b, b + behind, a + behind].map(to_grid)
        };
        strips.extend(corners.array_windows().filter(|_| !is_closed).map(strip));
        loops.extend(is_closed.then(|| {
            (area, Region::inside(&[chain]), Vec::from_iter(corners.array_windows().map(strip)))
        }));
    }

    loops.sort_by(|a, b| b.0.abs().total_cmp(&a.0.abs()));
    let mut solid = Region::default();
    for alike in loops.chunk_by(|a, b| (a.0 > 0.0) == (b.0 > 0.0)) {
        let all = Region::union_of(alike.iter().flat_map(|(_, region, _)| region.shapes()));
        if alike[0].0 > 0.0 {
            solid = solid.union(&all);
        } else {
            // One that is in nothing solid is the inside of a room whose walls have no thickness.
            let unheld = alike
                .iter()
                .filter(|(_, region, _)| region.intersection(&solid).area() < region.area() / 2.0);
            strips.extend(unheld.flat_map(|(.., strips)| strips));
            solid = solid.difference(&all);
        }
    }
    solid.union(&Region::covered_by(strips))
}

fn take(links: &mut BTreeMap<[i32; 2], Vec<IVec2>>, from: [i32; 2]) -> Option<IVec2> {
    let mut onward = links.remove(&from)?;
    let next = onward.pop();
    links.extend((!onward.is_empty()).then_some((from, onward)));
    next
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
