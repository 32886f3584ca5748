//! `EXT_mesh_gpu_instancing`.

use super::accessor::{self, Table};
use super::buffers::Views;
use super::document::{Document, Node, extension};
use crate::{Fault, MAX_OBJECTS, broken, too_many_objects};
use glam::{DAffine3, DQuat, DVec3};
use serde::Deserialize;
use std::collections::BTreeMap;

#[derive(Deserialize)]
struct Instancing {
    attributes: BTreeMap<String, usize>,
}

/// Where a node's mesh appears, relative to the node.
pub fn of(node: &Node, document: &Document, views: &Views) -> Result<Vec<DAffine3>, Fault> {
    let Some(Instancing { attributes }) =
        extension(Some(&node.extensions), "EXT_mesh_gpu_instancing")?
    else {
        return Ok(vec![DAffine3::IDENTITY]);
    };
    let table = |name: &str| {
        attributes.get(name).map(|&index| accessor::read(document, views, index)).transpose()
    };
    let tables = [table("SCALE")?, table("ROTATION")?, table("TRANSLATION")?];
    let counts = tables.iter().flatten().map(|table| table.values.len() / table.width);
    let count = counts.clone().max().unwrap_or(1);
    if counts.min().is_some_and(|least| least != count) {
        return Err(broken("the attributes of some instances differ in length"));
    }
    if count > MAX_OBJECTS {
        return Err(too_many_objects());
    }
    let [scales, turns, places] = &tables;
    let each =
        rows(scales, [1.0; 3]).zip(rows(turns, [0.0, 0.0, 0.0, 1.0])).zip(rows(places, [0.0; 3]));
    let transforms = each.take(count).map(|((scale, turn), place)| {
        let turn = DQuat::from_array(turn).normalize();
        Some(DAffine3::from_scale_rotation_translation(DVec3::from(scale), turn, place.into()))
            .filter(DAffine3::is_finite)
    });
    transforms
        .collect::<Option<_>>()
        .ok_or_else(|| broken("an instance has an impossible transform"))
}

fn rows<const N: usize>(
    table: &Option<Table>,
    unstated: [f64; N],
) -> impl Iterator<Item = [f64; N]> {
    table.iter().flat_map(Table::rows).chain(std::iter::repeat(unstated))
}
