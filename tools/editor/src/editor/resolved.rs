//! Values that the panels read on every egui pass, but that only an edit or a bake can change.

use crate::workspace::Workspace;
use promenade_preprocess::BakeSettings;
use promenade_world::{Door, Room};
use std::rc::Rc;

/// The bake settings, rooms and doors as the panels show them, with the project's overrides
/// applied.
pub struct ResolvedProject {
    /// The default bake settings, overridden by the project's `[bake]` table.
    pub settings: BakeSettings,
    /// The building's rooms, with the names that the project gives them.
    pub rooms: Rc<[Room]>,
    /// The building's doors, with the states (such as open or locked) that the project gives them.
    pub doors: Vec<Door>,
    pub warnings: Vec<String>,
}

impl ResolvedProject {
    pub fn of(workspace: &Workspace, base_settings: &BakeSettings) -> Self {
        Self {
            settings: workspace.project().settings(base_settings),
            rooms: workspace.rooms().into(),
            doors: workspace.doors(),
            warnings: workspace.warnings(),
        }
    }
}
