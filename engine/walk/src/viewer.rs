//! The public interface to the culler. It runs on one thread, and reads chunks as they are needed.

use crate::{CullMode, Culler, Doors, DrawList, GuardBand, ResidentChunks, Selection};
use promenade_world::{
    Chunk, ChunkId, Draw, FileError, Geometry, Index, ReflectionPath, View, WorldFile,
};

/// Finds the parts of a world that are visible from a camera, for a program that draws or analyses
/// them.
///
/// Each part of the world is read from the file when a view first needs it, and then stays in
/// memory until the viewer is dropped.
pub struct Viewer {
    /// The visibility tests to use. The mode starts as [`CullMode::default`], and can be changed
    /// between views.
    pub mode: CullMode,
    file: WorldFile,
    world: ResidentChunks,
    openings: Vec<f32>,
    culler: Culler,
    list: DrawList,
    selection: Selection,
}

impl Viewer {
    /// Creates a viewer for an open world. The doors that the world marks as always open start
    /// open, and all others start closed.
    pub fn new(file: WorldFile) -> Self {
        let index = file.index().clone();
        Self {
            mode: CullMode::default(),
            file,
            openings: Doors::at_rest(&index.doors).openings().to_vec(),
            culler: Culler::new(&index),
            world: ResidentChunks::empty(index),
            list: DrawList::default(),
            selection: Selection::default(),
        }
    }

    /// Returns the world's index, which lists its materials, doors and rooms.
    pub fn index(&self) -> &Index {
        self.world.index()
    }

    /// Returns how far each door is open, for the caller to change.
    ///
    /// There is one value for each of [`Index::doors`]. Zero is closed, and 1 and −1 are fully open
    /// in opposite directions. The viewer never moves a door by itself.
    pub fn openings_mut(&mut self) -> &mut [f32] {
        &mut self.openings
    }

    /// Returns each cluster that may be visible from `view`, with the geometry that holds its
    /// triangles. The view is in world coordinates.
    ///
    /// The result is conservative: it has every visible cluster, and may have some hidden ones. It
    /// omits clusters that are visible only in a mirror. It also omits the ground that is generated
    /// around the model, for walking on, when the world file is built. The call blocks while it
    /// reads any parts of the world that are not yet in memory.
    ///
    /// # Errors
    ///
    /// Returns an error if a needed part of the file cannot be read or is damaged.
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

/// The separate steps of [`Self::visible`], for a caller that times them or uploads chunks to a
/// graphics device.
#[doc(hidden)]
impl Viewer {
    /// Culls a view, using only the chunks that are already in memory.
    pub fn cull(&mut self, view: &View) {
        self.culler.cull(
            &self.world,
            (view, GuardBand::NONE),
            &self.openings,
            self.mode,
            &mut self.list,
        );
    }

    /// Reads the chunks that the last cull found missing, and calls `on_read` for each. Returns
    /// true if there were any, in which case the cull must be repeated.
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

    /// Converts the result of the last cull to draws.
    pub fn select(&mut self, view: &View) {
        self.selection.select(&self.list, view, &self.world, &self.world);
        // The bake adds the ground only for walking on. It is not part of the model.
        self.selection.draws.retain(|draw| !self.world.index().is_ground(&draw.cluster));
    }

    /// Returns the draws from the last call to [`Self::select`], including those seen in mirrors.
    pub fn draws(&self) -> &[Draw] {
        &self.selection.draws
    }
}
