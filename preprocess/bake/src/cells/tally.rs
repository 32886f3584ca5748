//! Tells the user what occludes, since nothing in the model says so.

use super::Occluder;
use glam::DVec3;
use promenade_model::planar::Sheets;
use promenade_model::{Model, Report, area_vector};
use rayon::prelude::*;
use std::collections::BTreeMap;

/// In an ordinary building, occluders are over half of the upright faces.
const LITTLE: f64 = 0.1;
const KINDS_NAMED: usize = 3;

pub struct Tally {
    pub objects: u64,
    pub area: f64,
}

pub fn tally(
    model: &Model,
    occludes: &[bool],
    occluders: &[Occluder],
    sheets: &Sheets,
    report: &mut Report,
) -> Tally {
    let is_upright = |normal: DVec3| normal.y.abs() <= 0.5 * normal.length();
    let area_of = |upright: bool| -> f64 {
        let fixed = occluders.iter().filter(|occluder| occluder.gate.is_none());
        let chosen =
            fixed.filter(|occluder| is_upright(sheets.get(occluder.sheet).normal) == upright);
        chosen.fold(0.0, |sum, occluder| sum + occluder.area)
    };
    let (walls, floors) = (area_of(true), area_of(false));
    let names: Vec<&str> = model
        .objects
        .iter()
        .zip(occludes)
        .filter(|(_, is)| **is)
        .map(|(object, _)| object.name.as_str())
        .collect();
    if !names.is_empty() {
        report.notes.push(format!(
            "the occluders are {walls:.0} m² of walls and {floors:.0} m² of floors and roofs, from {} of {} objects{}",
            names.len(),
            occludes.len(),
            commonest_kinds(&names),
        ));
    }

    let upright_area = |object| -> f64 {
        let areas = model.triangles(object).map(|triangle| area_vector(&triangle));
        areas.filter(|&area| is_upright(area)).map(DVec3::length).sum()
    };
    let upright: f64 = Vec::from_par_iter(model.objects.par_iter().map(upright_area)).iter().sum();
    if walls < LITTLE * upright {
        report.warnings.push(format!(
            "little occludes ({:.0}% of the upright faces), so most of what is in view will be drawn; \
             only large, flat, opaque faces hide what is behind them",
            100.0 * walls / upright
        ));
    }
    Tally { objects: names.len() as u64, area: walls + floors }
}

/// By the letters that their names begin with.
fn commonest_kinds(names: &[&str]) -> String {
    let mut counts = BTreeMap::<&str, usize>::new();
    for kind in
        names.iter().filter_map(|name| name.split(|letter: char| !letter.is_alphabetic()).next())
    {
        *counts.entry(kind).or_default() += 1;
    }
    let mut kinds =
        Vec::from_iter(counts.into_iter().filter(|&(kind, count)| !kind.is_empty() && count > 1));
    kinds.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
    let listed = kinds.iter().take(KINDS_NAMED).map(|(kind, count)| format!("{count} {kind:.40}"));
    if kinds.is_empty() {
        String::new()
    } else {
        format!(" ({})", Vec::from_iter(listed).join(", "))
    }
}
