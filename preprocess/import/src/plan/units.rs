//! Guesses the units of a floor plan. DXF headers are often wrong, so the header is checked against
//! the width of the doors, which varies little between buildings.

use super::arcs;
use super::linework::{Linework, Polyline};
use super::segment::{Segment, direction, is_parallel, length, midpoint};
use super::segment_index::SegmentIndex;
use crate::Units;
use crate::keywords::LayerRole;
use std::ops::RangeInclusive;

/// The plausible widths of a door panel, in metres, against which a plan's units are checked.
const LEAF_WIDTH: RangeInclusive<f64> = 0.55..=1.3;
const TYPICAL_LEAF_WIDTH: f64 = 0.9;
/// The plausible lengths of a building, in metres.
const BUILDING_LENGTH: RangeInclusive<f64> = 2.0..=600.0;
const TYPICAL_BUILDING_LENGTH: f64 = 20.0;
/// The plausible thicknesses of a wall, in metres.
const WALL_THICKNESS: RangeInclusive<f64> = 0.008..=1.2;
const TYPICAL_WALL_THICKNESS: f64 = 0.18;

/// Returns the length of one drawing unit in metres, and a phrase that tells the user how it was
/// chosen. `header` is the length that the DXF header declares.
pub fn guess(linework: &Linework, header: Option<f64>) -> (f64, String) {
    let [low, high] = linework.quantiles([0.02, 0.98]);
    let (extent, leaf) = ((high - low).max_element(), leaf_width(linework));
    let named = Units::NAMED.map(|unit| unit.length_and_names().0);
    let header_note = header.map_or(String::new(), |header| {
        format!(", though its header says {}", Units::describe(header))
    });
    if let Some(leaf) = leaf {
        let by_doors = named
            .into_iter()
            .find(|unit| LEAF_WIDTH.contains(&(leaf * unit)))
            .unwrap_or(TYPICAL_LEAF_WIDTH / leaf);
        if header.is_none_or(|header| !LEAF_WIDTH.contains(&(leaf * header)))
            && BUILDING_LENGTH.contains(&(extent * by_doors))
        {
            return (by_doors, format!("judging by the width of its doors{header_note}"));
        }
    }
    let wall = wall_thickness(linework, extent);
    let is_plausible = |unit: &f64| {
        let has_plausible_doors = leaf.is_some_and(|leaf| LEAF_WIDTH.contains(&(leaf * unit)));
        has_plausible_doors
            || BUILDING_LENGTH.contains(&(extent * unit))
                && wall.is_none_or(|wall| WALL_THICKNESS.contains(&(wall * unit)))
    };
    if let Some(header) = header.filter(is_plausible) {
        return (header, "as its header says".into());
    }
    let log_error = |unit: &f64| {
        (extent * unit / TYPICAL_BUILDING_LENGTH).ln().abs()
            + wall.map_or(0.0, |wall| 1.5 * (wall * unit / TYPICAL_WALL_THICKNESS).ln().abs())
    };
    let by_size =
        named.into_iter().min_by(|a, b| log_error(a).total_cmp(&log_error(b))).unwrap_or(1.0);
    (by_size, format!("judging by its size alone{header_note}"))
}

/// Estimates the width of a door, in drawing units, as the median radius of the quarter circles
/// that show how doors swing. Returns `None` if there are none.
///
/// If the door layers have none, wall and unclassified layers are searched. An arc there counts
/// only if the door's panel is drawn as one of its radii.
fn leaf_width(linework: &Linework) -> Option<f64> {
    let radii = |roles: &[LayerRole], needs_leaf: bool| {
        let lines = linework.lines.iter().filter(|line| roles.contains(&line.role));
        let strokes: SegmentIndex = lines.clone().flat_map(Polyline::raw_segments).collect();
        let has_leaf = |arc: &arcs::Arc| {
            let reaches = |(a, b): Segment| {
                arc.key_points[..2]
                    .iter()
                    .any(|&end| a.distance(end).min(b.distance(end)) < 0.1 * arc.radius)
            };
            strokes
                .near(arc.centre, 0.1 * arc.radius)
                .any(|stroke| reaches(stroke) && length(stroke) < 1.2 * arc.radius)
        };
        let quarters =
            lines.flat_map(arcs::find).filter(|arc| (70.0..110.0).contains(&arc.degrees));
        median(quarters.filter(|arc| !needs_leaf || has_leaf(arc)).map(|arc| arc.radius).collect())
    };
    radii(&[LayerRole::Door, LayerRole::Opening], false)
        .or_else(|| radii(&[LayerRole::Wall, LayerRole::Unknown], true))
}

/// Returns the median distance from a long wall line to the nearest parallel one, in drawing units.
/// Returns `None` if the walls are drawn as single lines.
fn wall_thickness(linework: &Linework, extent: f64) -> Option<f64> {
    const MAX_LINES_SAMPLED: usize = 200;
    let mut all =
        Vec::from_iter(linework.lines_with_role(LayerRole::Wall).flat_map(Polyline::raw_segments));
    all.sort_by(|a, b| length(*b).total_cmp(&length(*a)));
    let (segments, max_distance) = (SegmentIndex::from_iter(all.iter().copied()), extent / 12.0);
    all.truncate(MAX_LINES_SAMPLED);
    let distance_to_parallel = |&segment: &Segment| {
        let across = direction(segment).perp();
        let hit = [across, -across]
            .map(|ray| segments.crossings(midpoint(segment), ray, max_distance))
            .concat();
        let parallels = hit.into_iter().filter(|hit| {
            hit.distance > 1e-5 * extent
                && is_parallel(direction(hit.segment), direction(segment), 2.0)
        });
        parallels.map(|hit| hit.distance).reduce(f64::min)
    };
    let thicknesses = Vec::from_iter(all.iter().filter_map(distance_to_parallel));
    if 2 * thicknesses.len() > all.len() { median(thicknesses) } else { None }
}

fn median(mut values: Vec<f64>) -> Option<f64> {
    values.sort_by(f64::total_cmp);
    values.get(values.len() / 2).copied()
}
