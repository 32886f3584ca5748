//! The stored form of a sector (a group of cells that is streamed as one chunk). Boxes and ids are
//! delta-encoded, so that most take few bytes.

use super::records;
use crate::file::stored::Stored;
use crate::sector::{from_steps, to_steps};
use crate::{Bounds, Cell, CellId, ClusterRef, Gate, Plane, Portal, Pvs, RunSet, Sector};
use glam::Vec3;
use serde::{Deserialize, Serialize};

/// The offsets of a box's two corners from those of another box, in steps of 1/1,024 m.
type Offsets = [[i64; 3]; 2];

#[derive(Serialize, Deserialize)]
pub struct StoredCell {
    /// The cell's bounding box, as offsets from the previous cell's bounding box.
    bounds: Offsets,
    portals: Vec<StoredPortal>,
    contents: Vec<StoredClusterRef>,
    /// The cell's potentially visible cells and clusters. Each set of ids is run-length encoded, as
    /// pairs of the gap before a run and the run's length.
    pvs: Option<[Vec<(u32, u32)>; 2]>,
}

#[derive(Serialize, Deserialize)]
struct StoredPortal {
    /// The portal's bounding box, as offsets from its cell's bounding box.
    bounds: Offsets,
    neighbour: i32,
    facing: Facing,
    gate: Option<StoredGate>,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
enum StoredGate {
    Door(u32),
    Cap(records::Bounds),
}

/// The direction of a portal's normal. `Up` and `Down` mean the positive and negative directions of
/// any coordinate axis, not only the vertical one.
#[derive(Serialize, Deserialize)]
enum Facing {
    Up(Axis),
    Down(Axis),
    Slanted(records::Plane),
}

type Axis = u8;

#[derive(Serialize, Deserialize)]
struct StoredClusterRef {
    /// The cluster's id, as a difference from the previous cluster id that is stored in this chunk.
    cluster: i32,
    /// The bounding box of the cluster's part in the cell, as offsets from the cell's bounding box.
    bounds: Offsets,
    swept: bool,
}

/// Returns the offsets of the corners of `bounds` from those of `from`, in steps of 1/1,024 m.
fn offsets(bounds: &Bounds, from: &Bounds) -> Offsets {
    let (to, from) = (to_steps(bounds), to_steps(from));
    [0, 1].map(|corner| to[corner].wrapping_sub(from[corner]).into())
}

/// Returns the box whose corners are offset from those of `from` by `by`, in steps of 1/1,024 m.
fn apply_offsets(by: Offsets, from: &Bounds) -> Bounds {
    let from = to_steps(from);
    from_steps([0, 1].map(|corner| from[corner].wrapping_add(by[corner].into())))
}

const ORIGIN: Bounds = Bounds::new(Vec3::ZERO, Vec3::ZERO);

/// Converts a sector (a group of consecutive cells) to its stored form. `first` is the id of its
/// first cell.
pub fn store(sector: &Sector, first: CellId) -> Vec<StoredCell> {
    let (mut last_bounds, mut last_cluster) = (ORIGIN, 0);
    let cells = sector.cells().iter().zip(first..).map(|(cell, id)| {
        let portals = cell.portals.iter().map(|portal| StoredPortal {
            bounds: offsets(&portal.bounds, &cell.bounds),
            neighbour: portal.neighbour.wrapping_sub(id) as i32,
            facing: facing(portal),
            gate: portal.gate.map(|gate| match gate {
                Gate::Door(door) => StoredGate::Door(door),
                Gate::Cap(bounds) => StoredGate::Cap(Stored::store(&bounds)),
            }),
        });
        let contents =
            cell.contents.iter().map(|&ClusterRef { cluster, bounds, swept }| StoredClusterRef {
                cluster: cluster.wrapping_sub(std::mem::replace(&mut last_cluster, cluster)) as i32,
                bounds: offsets(&bounds, &cell.bounds),
                swept,
            });
        StoredCell {
            bounds: offsets(&cell.bounds, &std::mem::replace(&mut last_bounds, cell.bounds)),
            portals: portals.collect(),
            contents: contents.collect(),
            pvs: cell.pvs.clone().map(|pvs| [pvs.cells.0, pvs.clusters.0]),
        }
    });
    cells.collect()
}

fn facing(portal: &Portal) -> Facing {
    let axis = portal.plane.normal.abs().max_position();
    match portal.plane.normal[axis] > 0.0 {
        _ if !portal.is_axial() => Facing::Slanted(Stored::store(&portal.plane)),
        true => Facing::Up(axis as Axis),
        false => Facing::Down(axis as Axis),
    }
}

/// Converts stored cells to a sector (a group of consecutive cells). `first` is the id of its first
/// cell.
///
/// The lists are newly allocated, because reused ones would keep the stored form's larger capacity.
pub fn load(stored: &[StoredCell], first: CellId) -> Sector {
    let (mut bounds, mut cluster) = (ORIGIN, 0_u32);
    let cells = stored.iter().zip(first..).map(|(cell, id)| {
        bounds = apply_offsets(cell.bounds, &bounds);
        let along = |axis: Axis| Plane { normal: Vec3::AXES[usize::from(axis) % 3], offset: 0.0 };
        let portals = cell.portals.iter().map(|portal| Portal {
            bounds: apply_offsets(portal.bounds, &bounds),
            neighbour: id.wrapping_add_signed(portal.neighbour),
            plane: match portal.facing {
                Facing::Up(axis) => along(axis),
                Facing::Down(axis) => along(axis).flipped(),
                Facing::Slanted(plane) => plane.load(),
            },
            gate: portal.gate.map(|gate| match gate {
                StoredGate::Door(door) => Gate::Door(door),
                StoredGate::Cap(bounds) => Gate::Cap(bounds.load()),
            }),
        });
        let contents = cell.contents.iter().map(|reference| {
            cluster = cluster.wrapping_add_signed(reference.cluster);
            ClusterRef {
                cluster,
                bounds: apply_offsets(reference.bounds, &bounds),
                swept: reference.swept,
            }
        });
        Cell {
            bounds,
            portals: portals.collect(),
            contents: contents.collect(),
            pvs: cell
                .pvs
                .clone()
                .map(|[cells, clusters]| Pvs { cells: RunSet(cells), clusters: RunSet(clusters) }),
        }
    });
    Sector::new(cells.collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sector_survives_a_round_trip_and_rounding_only_grows_its_boxes() {
        let exact = Bounds::new(Vec3::new(-100_000.3, 0.1, 2.0), Vec3::new(0.7, 1e7, 2.0));
        let portal = |normal: Vec3, neighbour, gate| Portal {
            bounds: exact,
            plane: Plane { normal, offset: 0.3 },
            neighbour,
            gate,
        };
        let cell = Cell {
            bounds: exact.grown(0.3),
            portals: vec![
                portal(Vec3::NEG_Z, 3, None),
                portal(Vec3::ONE.normalize(), 900, Some(Gate::Door(2))),
            ],
            contents: [70, 5]
                .map(|cluster| ClusterRef { cluster, bounds: exact, swept: cluster == 5 })
                .into(),
            pvs: Some(Pvs::default()),
        };
        let sector = Sector::new(vec![cell.clone(), Cell { pvs: None, ..cell }]);
        assert_eq!(load(&store(&sector, 256), 256), sector);
        let rounded = sector.cells()[1].contents[0].bounds;
        assert!(rounded.union(&exact) == rounded && exact.grown(0.001).contains(rounded.min));
    }
}
