//! A cache of the [`Cell`]s around the walker. Looking ahead visits about a thousand points on each
//! step, but nearly all of them lie in cells that an earlier step computed.
//!
//! Cells are grouped into tiles. A tile gathers its triangles once, and computes each cell from
//! them on first use. It starts afresh when one of its chunks is loaded or evicted.

use super::cell::{CELL_SIZE, Cell, column};
use crate::ResidentChunks;
use crate::body::{COLLISION_MARGIN, Obstacles};
use crate::nearby::Nearby;
use glam::{IVec2, IVec3, Vec2, Vec3Swizzles};
use promenade_world::{BodyDimensions, Bounds, ChunkId};

/// The number of cells along each side of a tile.
const TILE_CELLS: i32 = 10;
/// Heights are rounded to a multiple of this many metres, so that cells can be reused on a ramp.
const HEIGHT_RESOLUTION: f32 = 0.005;
/// The number of rounded heights that one tile covers.
const TILE_HEIGHTS: i32 = 200;
/// A tile's memory is reused once the tile has gone unused for this many steps.
const TILE_LIFETIME: u64 = 60;

/// The cached cells around the walker.
#[derive(Default)]
pub struct Grid {
    tiles: Vec<Tile>,
    /// The index of the tile that was used last, which is usually the next one wanted.
    current: usize,
    /// The number of calls to [`Self::begin_step`].
    step: u64,
    /// The triangles around the cell that is being computed.
    scratch: Obstacles,
    nearby: Nearby,
}

#[derive(Default)]
struct Tile {
    /// The tile's position in the grid of tiles, or `None` if the tile is out of date.
    key: Option<IVec3>,
    last_used: u64,
    obstacles: Obstacles,
    /// The chunks that were not loaded when the triangles were gathered.
    missing: Vec<ChunkId>,
    /// For each cell, the index in `entries` of its newest entry.
    newest: Vec<Option<u32>>,
    entries: Vec<Entry>,
}

/// A cell as it is seen from one height.
struct Entry {
    height: i32,
    /// The index of the same cell's previous entry.
    older: Option<u32>,
    cell: Cell,
}

impl Grid {
    /// Discards the tiles whose chunks have been loaded or evicted since they were gathered.
    pub fn begin_step(&mut self, world: &ResidentChunks) {
        self.step += 1;
        for tile in &mut self.tiles {
            let missing = tile.obstacles.needed().iter().filter(|&&chunk| !world.has(chunk));
            if !missing.eq(&tile.missing) {
                (tile.key, tile.last_used) = (None, 0);
            }
        }
    }

    /// Returns the cell that holds `point`, for feet that come from the height `from`.
    pub fn cell(&mut self, world: &ResidentChunks, point: Vec2, from: f32) -> &Cell {
        let square = (point / CELL_SIZE).floor().as_ivec2();
        let height = (from / HEIGHT_RESOLUTION).round() as i32;
        let key = square.div_euclid(IVec2::splat(TILE_CELLS));
        self.select_tile(world, key.extend(height.div_euclid(TILE_HEIGHTS)));
        let tile = &mut self.tiles[self.current];
        tile.last_used = self.step;

        let within = square.rem_euclid(IVec2::splat(TILE_CELLS));
        let slot = (within.y * TILE_CELLS + within.x) as usize;
        let cached =
            std::iter::successors(tile.newest[slot], |&index| tile.entries[index as usize].older)
                .find(|&index| tile.entries[index as usize].height == height);
        let index = cached.unwrap_or_else(|| {
            let (centre, from) = position(square, height);
            self.scratch.select(&tile.obstacles, &Cell::bounds(centre, from));
            let mut cell = Cell::new(&mut self.scratch, centre, from);
            if !tile.missing.is_empty() {
                self.nearby.gather(world, &collision_bounds(centre, from));
                cell.is_unloaded = !self.nearby.is_loaded(world);
                cell.floor = cell.floor.filter(|_| !cell.is_unloaded);
            }
            let index = tile.entries.len() as u32;
            tile.entries.push(Entry { height, older: tile.newest[slot].replace(index), cell });
            index
        });
        &tile.entries[index as usize].cell
    }

    /// Makes the tile at `key` the current one, and gathers its triangles if it is not cached.
    fn select_tile(&mut self, world: &ResidentChunks, key: IVec3) {
        if self.tiles.get(self.current).is_some_and(|tile| tile.key == Some(key)) {
            return;
        }
        if let Some(cached) = self.tiles.iter().position(|tile| tile.key == Some(key)) {
            self.current = cached;
            return;
        }
        let is_spare =
            |tile: &Tile| tile.key.is_none() || tile.last_used + TILE_LIFETIME < self.step;
        let spare = (0..self.tiles.len()).filter(|&index| is_spare(&self.tiles[index]));
        self.current =
            spare.min_by_key(|&index| self.tiles[index].last_used).unwrap_or_else(|| {
                self.tiles.push(Tile::default());
                self.tiles.len() - 1
            });
        self.tiles[self.current].gather(world, key);
    }
}

impl Tile {
    fn gather(&mut self, world: &ResidentChunks, key: IVec3) {
        let corners = [key, key.saturating_add(IVec3::ONE)].map(|key| {
            let square = key.xy().saturating_mul(IVec2::splat(TILE_CELLS));
            position(square, key.z.saturating_mul(TILE_HEIGHTS))
        });
        let bounds = corners.map(|(centre, from)| {
            collision_bounds(centre, from).union(&Cell::bounds(centre, from))
        });
        self.obstacles.gather(world, &Bounds::enclosing(bounds));
        self.key = Some(key);
        self.missing.clear();
        self.missing.extend(self.obstacles.needed().iter().filter(|&&chunk| !world.has(chunk)));
        self.newest.clear();
        self.newest.resize((TILE_CELLS * TILE_CELLS) as usize, None);
        self.entries.clear();
    }
}

/// Converts a cell's coordinates and a rounded height to the cell's centre and a height in metres.
fn position(square: IVec2, height: i32) -> (Vec2, f32) {
    ((square.as_vec2() + 0.5) * CELL_SIZE, height as f32 * HEIGHT_RESOLUTION)
}

/// Returns the box that must be loaded for the body to move anywhere in a cell.
pub fn collision_bounds(centre: Vec2, from: f32) -> Bounds {
    column(centre, 0.0, [from, from + BodyDimensions::HEIGHT]).grown(COLLISION_MARGIN + CELL_SIZE)
}
