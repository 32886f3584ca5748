//! The length of a drawing's unit. Headers are often wrong, and a door is much the same everywhere.

use super::arcs;
use super::nearby::Segments;
use super::segment::{Segment, direction, is_parallel, length, middle};
use super::sketch::{Line, Sketch};
use crate::Units;
use crate::vocabulary::Role;
use std::ops::RangeInclusive;

/// In metres.
const LEAF: RangeInclusive<f64> = 0.55..=1.3;
const USUAL_LEAF: f64 = 0.9;
const BUILDING: RangeInclusive<f64> = 2.0..=600.0;
const USUAL_BUILDING: f64 = 20.0;
const WALL: RangeInclusive<f64> = 0.008..=1.2;
const USUAL_WALL: f64 = 0.18;

/// The metres in a unit, and the reason.
pub fn guess(sketch: &Sketch, header: Option<f64>) -> (f64, String) {
    let [low, high] = sketch.quantiles([0.02, 0.98]);
    let (extent, leaf) = ((high - low).max_element(), leaf_width(sketch));
    let named = Units::NAMED.map(|unit| unit.facts().0);
    let against = header.map_or(String::new(), |header| {
        format!(", though its header says {}", Units::describe(header))
    });
    if let Some(leaf) = leaf {
        let by_doors = named
            .into_iter()
            .find(|unit| LEAF.contains(&(leaf * unit)))
            .unwrap_or(USUAL_LEAF / leaf);
        if header.is_none_or(|header| !LEAF.contains(&(leaf * header)))
            && BUILDING.contains(&(extent * by_doors))
        {
            return (by_doors, format!("by the width of its doors{against}"));
        }
    }
    let wall = wall_thickness(sketch, extent);
    let suits = |unit: &f64| {
        let has_fit_doors = leaf.is_some_and(|leaf| LEAF.contains(&(leaf * unit)));
        has_fit_doors
            || BUILDING.contains(&(extent * unit))
                && wall.is_none_or(|wall| WALL.contains(&(wall * unit)))
    };
    if let Some(header) = header.filter(suits) {
        return (header, "as its header says".into());
    }
    let oddness = |unit: &f64| {
        (extent * unit / USUAL_BUILDING).ln().abs()
            + wall.map_or(0.0, |wall| 1.5 * (wall * unit / USUAL_WALL).ln().abs())
    };
    let by_size = named.into_iter().min_by(|a, b| oddness(a).total_cmp(&oddness(b))).unwrap_or(1.0);
    (by_size, format!("by its size alone{against}"))
}

/// The usual radius of the swings: of those on doors' layers, or else of any that have a leaf.
fn leaf_width(sketch: &Sketch) -> Option<f64> {
    let radii = |roles: &[Role], needs_leaf: bool| {
        let lines = sketch.lines.iter().filter(|line| roles.contains(&line.role));
        let strokes: Segments = lines.clone().flat_map(Line::steps).collect();
        let has_leaf = |arc: &arcs::Arc| {
            let reaches = |(a, b): Segment| {
                arc.marks[..2]
                    .iter()
                    .any(|&end| a.distance(end).min(b.distance(end)) < 0.1 * arc.radius)
            };
            strokes
                .near(arc.centre, 0.1 * arc.radius)
                .any(|stroke| reaches(stroke) && length(stroke) < 1.2 * arc.radius)
        };
        let quarters = lines.flat_map(arcs::of).filter(|arc| (70.0..110.0).contains(&arc.degrees));
        median(quarters.filter(|arc| !needs_leaf || has_leaf(arc)).map(|arc| arc.radius).collect())
    };
    radii(&[Role::Door, Role::Opening], false).or_else(|| radii(&[Role::Wall, Role::Unknown], true))
}

/// The usual distance from a long line to its twin. None for a plan in single lines.
fn wall_thickness(sketch: &Sketch, extent: f64) -> Option<f64> {
    const LINES_TRIED: usize = 200;
    let mut all = Vec::from_iter(sketch.with(Role::Wall).flat_map(Line::steps));
    all.sort_by(|a, b| length(*b).total_cmp(&length(*a)));
    let (segments, reach) = (Segments::from_iter(all.iter().copied()), extent / 12.0);
    all.truncate(LINES_TRIED);
    let to_twin = |&segment: &Segment| {
        let across = direction(segment).perp();
        let met =
            [across, -across].map(|way| segments.crossings(middle(segment), way, reach)).concat();
        let twins = met.into_iter().filter(|met| {
            met.distance > 1e-5 * extent
                && is_parallel(direction(met.segment), direction(segment), 2.0)
        });
        twins.map(|met| met.distance).reduce(f64::min)
    };
    let thicknesses = Vec::from_iter(all.iter().filter_map(to_twin));
    if 2 * thicknesses.len() > all.len() { median(thicknesses) } else { None }
}

fn median(mut values: Vec<f64>) -> Option<f64> {
    values.sort_by(f64::total_cmp);
    values.get(values.len() / 2).copied()
}
