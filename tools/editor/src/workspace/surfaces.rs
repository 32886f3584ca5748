//! Finds the entry that a surface of the building has, or would have.

use super::Workspace;
use crate::baked_world::TriangleRef;
use crate::document::{Change, Field, List, field, optional, position};
use glam::DVec3;
use promenade_preprocess::Surface;

impl Workspace {
    /// The last entry that changes a place, or else one that is not yet in the project and changes
    /// nothing. None for the ground that a bake adds.
    pub fn surface_at(&self, triangle: &TriangleRef, point: DVec3) -> Option<Surface> {
        let mut new = Surface::default();
        new.object.clone_from(&self.baked.names[triangle.cluster.object? as usize]);
        new.at = Some((self.siting().to_source(point) * 1000.0).round() / 1000.0);
        let covers = |entry: &&Surface| {
            let has_it = |(cluster, picked): &(promenade_world::Cluster, Vec<_>)| {
                cluster.id == triangle.cluster.id && Option::is_some(&picked[triangle.index])
            };
            entry.object == new.object && self.baked.covered_by(entry).iter().any(has_it)
        };
        Some(self.project().surfaces.iter().rfind(covers).cloned().unwrap_or(new))
    }

    /// Its position in the project. An entry is known by its object and its place, which no edit changes.
    pub fn entry_of(&self, surface: &Surface) -> Option<usize> {
        self.project()
            .surfaces
            .iter()
            .rposition(|entry| entry.object == surface.object && entry.at == surface.at)
    }

    pub fn set_surface(&self, surface: &Surface, fields: Vec<Field>) -> Change {
        match self.entry_of(surface) {
            Some(entry) => Change::Set(List::Surface, entry, fields),
            None => {
                let own =
                    [field("object", &surface.object), optional("at", surface.at.map(position))];
                Change::Add(List::Surface, own.into_iter().chain(fields).collect())
            }
        }
    }
}
