//! Reads the instance transforms of the `EXT_mesh_gpu_instancing` extension.

use super::accessor::{self, AccessorData};
use super::buffers::BufferViews;
use super::document::{Document, Node, extension};
use crate::{MAX_OBJECTS, ReadError, broken, too_many_objects};
use glam::{DAffine3, DQuat, DVec3};
use serde::Deserialize;
use std::collections::BTreeMap;

#[derive(Deserialize)]
struct Instancing {
    attributes: BTreeMap<String, usize>,
}

/// Returns the transform of each instance of a node's mesh, relative to the node. A node without
/// `EXT_mesh_gpu_instancing` has one identity transform.
pub fn transforms(
    node: &Node,
    document: &Document,
    views: &BufferViews,
) -> Result<Vec<DAffine3>, ReadError> {
    let Some(Instancing { attributes }) =
        extension(Some(&node.extensions), "EXT_mesh_gpu_instancing")?
    else {
        return Ok(vec![DAffine3::IDENTITY]);
    };
    let attribute = |name: &str| {
        attributes.get(name).map(|&index| accessor::read(document, views, index)).transpose()
    };
    let attribute_data = [attribute("SCALE")?, attribute("ROTATION")?, attribute("TRANSLATION")?];
    let counts =
        attribute_data.iter().flatten().map(|attribute| attribute.values.len() / attribute.width);
    let count = counts.clone().max().unwrap_or(1);
    if counts.min().is_some_and(|min| min != count) {
        return Err(broken("the instance attributes of a node differ in length"));
    }
    if count > MAX_OBJECTS {
        return Err(too_many_objects());
    }
    let [scales, rotations, translations] = &attribute_data;
    let components = rows(scales, [1.0; 3])
        .zip(rows(rotations, [0.0, 0.0, 0.0, 1.0]))
        .zip(rows(translations, [0.0; 3]));
    let matrices = components.take(count).map(|((scale, rotation), translation)| {
        let rotation = DQuat::from_array(rotation).normalize();
        Some(DAffine3::from_scale_rotation_translation(
            DVec3::from(scale),
            rotation,
            translation.into(),
        ))
        .filter(DAffine3::is_finite)
    });
    matrices.collect::<Option<_>>().ok_or_else(|| broken("an instance has an invalid transform"))
}

/// Returns each instance's scale, rotation or translation from `attribute`, and then `default` for
/// ever. If the attribute is missing, every instance therefore gets `default`.
fn rows<const N: usize>(
    attribute: &Option<AccessorData>,
    default: [f64; N],
) -> impl Iterator<Item = [f64; N]> {
    attribute.iter().flat_map(AccessorData::rows).chain(std::iter::repeat(default))
}
