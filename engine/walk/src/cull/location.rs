//! Point location: finds the cells that contain the eyes.

use crate::ResidentChunks;
use promenade_world::{Bounds, CellId, ChunkId, Index};

/// Whether the cells around the eyes were found and are in memory, so that culling can use them.
#[derive(Clone, Copy, PartialEq)]
pub enum Location {
    /// The box around the eyes lies inside cells that are all in memory.
    Known,
    /// At least one cell that touches the box around the eyes is not in memory.
    Unloaded,
    /// The box around the eyes extends past the outermost cells, where no visibility data exists.
    OutOfRange,
}

/// Fills `cells` with the cells that touch `bounds`, and calls `need` with the ID of the chunk that
/// stores each one.
pub fn locate(
    world: &ResidentChunks,
    bounds: &Bounds,
    cells: &mut Vec<CellId>,
    need: &mut impl FnMut(ChunkId),
) -> Location {
    cells.clear();
    world.index().tree.cells_touching(bounds, &mut |cell| cells.push(cell));
    cells.iter().for_each(|&cell| need(Index::sector_of(cell)));
    match cells.iter().try_fold(Bounds::EMPTY, |all, &id| Some(all.union(&world.cell(id)?.bounds)))
    {
        Some(known) if known.contains(bounds.min) && known.contains(bounds.max) => Location::Known,
        Some(_) => Location::OutOfRange,
        None => Location::Unloaded,
    }
}
