//! The culler on one thread, which waits for the chunks that it needs.

use crate::{CullMode, Culler, Doors, DrawList, Guard, Resident, Selection};
use promenade_world::{
    Chunk, ChunkId, Draw, FileError, Geometry, Index, ReflectionPath, View, WorldFile,
};

/// Finds what can be seen in a world, for a program that draws it or measures it.
///
/// Each part of the world is read when a view first needs it, and is then kept.
pub struct Viewer {
    /// Which tests decide what is visible.
    pub mode: CullMode,
    file: WorldFile,
    world: Resident,
    openings: Vec<f32>,
    culler: Culler,
    list: DrawList,
    selection: Selection,
}

impl Viewer {
    /// Each door is as it would be with nobody near.
    pub fn new(file: WorldFile) -> Self {
        let index = file.index().clone();
        Self {
            mode: CullMode::default(),
            file,
            openings: Doors::at_rest(&index.doors).openings().to_vec(),
            culler: Culler::new(&index),
            world: Resident::empty(index),
            list: DrawList::default(),
            selection: Selection::default(),
        }
    }

    /// Of its world.
    pub fn index(&self) -> &Index {
        self.world.index()
    }

    /// One for each of the index's doors: 0 is shut, and 1 and −1 are fully open to either side.
    pub fn openings_mut(&mut self) -> &mut [f32] {
        &mut self.openings
    }

    /// All that the view can see, and a little more, each with the geometry that it is a part of.
    /// What shows only in a mirror is left out.
    pub fn visible<'a>(
        &'a mut self,
        view: &View,
    ) -> Result<impl Iterator<Item = (&'a Draw, &'a Geometry)> + use<'a>, FileError> {
        self.cull(view);
        while self.read_missing(|_, _| {})? {
            self.cull(view);
        }
        self.select(view);
        let direct =
            self.selection.draws.iter().filter(|draw| draw.via == ReflectionPath::default());
        Ok(direct.filter_map(|draw| Some((draw, self.world.geometry(draw.cluster.chunk)?))))
    }
}

/// The steps of [`Self::visible`], for a caller that times them or feeds a device.
#[doc(hidden)]
impl Viewer {
    pub fn cull(&mut self, view: &View) {
        self.culler.cull(
            &self.world,
            (view, Guard::NONE),
            &self.openings,
            self.mode,
            &mut self.list,
        );
    }

    /// Whether the last cull lacked anything, and so has to be made again.
    pub fn read_missing(
        &mut self,
        mut on_read: impl FnMut(ChunkId, &Chunk),
    ) -> Result<bool, FileError> {
        let mut has_read = false;
        for &id in self.list.needed() {
            if !self.world.has(id) {
                let chunk = self.file.read(id)?;
                on_read(id, &chunk);
                self.world.set(id, Some(chunk.into()));
                has_read = true;
            }
        }
        Ok(has_read)
    }

    pub fn select(&mut self, view: &View) {
        self.selection.select(&self.list, view, &self.world, &self.world);
        // The ground that we add is for walking on, and is no part of the model.
        self.selection.draws.retain(|draw| !self.world.index().is_ground(&draw.cluster));
    }

    pub fn draws(&self) -> &[Draw] {
        &self.selection.draws
    }
}
