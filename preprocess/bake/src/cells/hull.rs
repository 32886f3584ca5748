//! Convex polyhedra, and polygons split by planes.

use glam::{DVec2, DVec3};
use promenade_model::planar::Sheet;
use promenade_world::{DBounds, clip_polygon};

/// Well above the rounding of `f64` in the largest world, and well below a step of the grid.
pub const ROUNDING: f64 = 1e-6;

/// The parts of a convex polygon behind a sheet and in front of it. One in the sheet has neither.
pub fn split_polygon(polygon: &[DVec3], sheet: &Sheet) -> [Option<Vec<DVec3>>; 2] {
    [-1.0, 1.0].map(|side| {
        polygon.iter().any(|&corner| side * sheet.distance(corner) > ROUNDING).then(|| {
            let mut kept = Vec::new();
            clip_polygon(polygon, |corner| side * sheet.distance(corner), &mut kept);
            kept
        })
    })
}

/// The shape of a cell.
pub struct Hull {
    sides: Vec<Side>,
    pub bounds: DBounds,
}

struct Side {
    sheet: Sheet,
    /// Which half of [`split_polygon`] is inside.
    inside: usize,
    polygon: Vec<DVec3>,
}

impl Hull {
    pub fn cube(half_width: f64) -> Self {
        let sides = (0..6).map(|side| {
            let sheet = Sheet::axial(side / 2, [half_width, -half_width][side % 2]);
            Side { sheet, inside: side % 2, polygon: square(&sheet, DVec2::ZERO, half_width) }
        });
        Self::new(sides.collect())
    }

    fn new(sides: Vec<Side>) -> Self {
        Self { bounds: DBounds::around(sides.iter().flat_map(|side| side.polygon.clone())), sides }
    }

    /// The part of a sheet that is inside, if it passes through at all.
    pub fn section(&self, sheet: &Sheet) -> Option<Vec<DVec3>> {
        let whole = square(sheet, sheet.flatten(self.bounds.centre()), self.bounds.size().length());
        self.sides.iter().try_fold(whole, |polygon, side| {
            split_polygon(&polygon, &side.sheet)[side.inside].take()
        })
    }

    /// The parts behind and in front of a sheet, given its section.
    pub fn split(&self, sheet: &Sheet, section: &[DVec3]) -> [Self; 2] {
        [0, 1].map(|half| {
            let old = self.sides.iter().filter_map(|side| {
                Some(Side { polygon: split_polygon(&side.polygon, sheet)[half].take()?, ..*side })
            });
            let new = Side { sheet: *sheet, inside: half, polygon: section.to_vec() };
            Self::new(old.chain([new]).collect())
        })
    }
}

fn square(sheet: &Sheet, centre: DVec2, half_width: f64) -> Vec<DVec3> {
    let corners = [(-1.0, -1.0), (1.0, -1.0), (1.0, 1.0), (-1.0, 1.0)];
    corners.map(|corner| sheet.lift(centre + DVec2::from(corner) * half_width)).to_vec()
}
