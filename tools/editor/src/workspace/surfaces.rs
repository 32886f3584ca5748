//! Finds and edits the project's surface entries, which change the look of parts of the building.

use super::Workspace;
use crate::baked_world::TriangleRef;
use crate::document::{Change, Field, List, field, optional, position};
use glam::DVec3;
use promenade_preprocess::SurfaceEntry;

impl Workspace {
    /// Returns the material override to edit when the user clicks `point` on a triangle: the
    /// project's last one that covers the triangle, or else a new, empty one. Returns `None` for
    /// the ground plane that the bake adds around the building, which cannot be edited.
    pub fn surface_at(&self, triangle: &TriangleRef, point: DVec3) -> Option<SurfaceEntry> {
        let mut new = SurfaceEntry::default();
        new.object.clone_from(&self.baked.names[triangle.cluster.object? as usize]);
        new.at = Some((self.siting().to_source(point) * 1000.0).round() / 1000.0);
        let covers = |entry: &&SurfaceEntry| {
            let has_triangle = |(cluster, picked): &(promenade_world::Cluster, Vec<_>)| {
                cluster.id == triangle.cluster.id && Option::is_some(&picked[triangle.index])
            };
            entry.object == new.object && self.baked.covered_by(entry).iter().any(has_triangle)
        };
        Some(self.project().surfaces.iter().rfind(covers).cloned().unwrap_or(new))
    }

    /// Returns the index of a material override among the project's `[[surface]]` entries. An entry
    /// is identified by its object and its position, which the editor never changes.
    pub fn entry_of(&self, surface: &SurfaceEntry) -> Option<usize> {
        self.project()
            .surfaces
            .iter()
            .rposition(|entry| entry.object == surface.object && entry.at == surface.at)
    }

    /// Returns the edit that sets fields in a material override's `[[surface]]` entry, adding the
    /// entry to the project if necessary.
    pub fn set_surface(&self, surface: &SurfaceEntry, fields: Vec<Field>) -> Change {
        match self.entry_of(surface) {
            Some(entry) => Change::Set(List::Surface, entry, fields),
            None => {
                let identity =
                    [field("object", &surface.object), optional("at", surface.at.map(position))];
                Change::Add(List::Surface, identity.into_iter().chain(fields).collect())
            }
        }
    }
}
