//! Converts a DXF drawing that has 3D faces to a model.

use super::{Drawing, Face};
use crate::UpAxis;
use crate::keywords::is_furniture;
use crate::scale::FileUnits;
use promenade_model::planar::triangulate;
use promenade_model::srgb::byte_to_linear;
use promenade_model::{Model, Part, Role, matte};
use std::collections::BTreeMap;

impl Drawing {
    /// Returns whether the drawing is a 3D model, as opposed to a floor plan. Horizontal faces and
    /// 3D furniture do not make a line drawing a model, because floor plans contain them too.
    pub fn is_model(&self) -> bool {
        let is_not_horizontal =
            |face: &&Face| face.corners.iter().any(|corner| corner.z != face.corners[0].z);
        let is_building = |face: &Face| {
            let inserts = std::iter::successors(face.source.insert, |&insert| {
                self.inserts[insert].source.insert
            });
            let mut names = inserts
                .map(|insert| &self.inserts[insert].block)
                .chain([&self.layers[face.source.layer].name]);
            !names.any(|name| is_furniture(name))
        };
        let has_only_faces = self.strokes.is_empty() && !self.faces.is_empty();
        has_only_faces || self.faces.iter().filter(is_not_horizontal).any(is_building)
    }

    /// Converts the 3D faces on visible layers to a model. Each placed copy of a DXF block, such as
    /// a chair, becomes an object, and the remaining faces form one object for each layer.
    pub fn into_model(self) -> (Model, FileUnits) {
        let mut objects = BTreeMap::<_, BTreeMap<[u8; 3], Part>>::new();
        for Face { source, colour, corners } in
            self.faces.iter().filter(|face| !self.layers[face.source.layer].is_hidden)
        {
            let name = source
                .insert
                .map_or(&self.layers[source.layer].name, |insert| &self.inserts[insert].block);
            let part =
                objects.entry((source.insert, name)).or_default().entry(*colour).or_default();
            part.append(
                corners.iter().copied(),
                triangulate(corners).as_chunks().0.iter().copied(),
            );
        }
        let mut model = Model::default();
        for ((_, name), parts) in objects {
            let with_materials = parts.into_iter().map(|(colour, part)| Part {
                material: model.material(matte(colour.map(byte_to_linear))),
                ..part
            });
            let mesh = with_materials.collect();
            model.add(name.clone(), Role::Fixed, mesh);
        }
        (model, FileUnits { unit: self.unit, is_in_metres: false, up: Some(UpAxis::Z) })
    }
}
