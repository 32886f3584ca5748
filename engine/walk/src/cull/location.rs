use crate::Resident;
use promenade_world::{Bounds, CellId, ChunkId, Index};

#[derive(Clone, Copy, PartialEq)]
pub enum Location {
    Known,
    /// One of the cells is not in memory.
    Unloaded,
    /// Beyond the horizon of the outermost cells, where nothing is known about what can be seen.
    Beyond,
}

/// Finds the cells that a box touches.
pub fn locate(
    world: &Resident,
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
        Some(_) => Location::Beyond,
        None => Location::Unloaded,
    }
}
