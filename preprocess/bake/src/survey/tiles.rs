//! The part of the site that is surveyed, in tiles that are each worked on alone.

use super::columns::{Columns, RIM, SIDE};
use super::rectangles::{Rectangle, Square, Squares};
use glam::{DVec2, DVec3, IVec2, Vec3Swizzles};
use promenade_model::clusters::{Clusters, Placed};
use promenade_model::planar::{REACH, edges};
use promenade_model::{BakeError, Progress, Report, Role, Stage, Triangle};
use promenade_world::{DBounds, Walkways};

/// In metres: how far a site may reach beyond its building, and a route beyond the site.
const OUTSKIRTS: f64 = 60.0;
const MARGIN: f64 = 3.0;
/// About 1.6 square kilometres.
const MAX_TILES: i32 = 40_000;
const TILE_METRES: f64 = SIDE as f64 * Walkways::SQUARE as f64;

#[derive(Clone, Copy)]
pub struct Tiles {
    first: IVec2,
    count: IVec2,
    /// Of all of the model.
    bounds: DBounds,
}

impl Tiles {
    /// `core` has the corners of the building, and `bounds` all of the model.
    pub fn over([low, high]: [DVec3; 2], bounds: &DBounds, report: &mut Report) -> Self {
        let site = DBounds::new(low, high).grown(OUTSKIRTS).intersection(bounds).grown(MARGIN);
        let within = |reach: f64| {
            let [min, max] = [site.min, site.max]
                .map(|corner| corner.xz().clamp(DVec2::splat(-reach), DVec2::splat(reach)));
            let first = (min / TILE_METRES).floor().as_ivec2();
            Self { first, count: (max / TILE_METRES).ceil().as_ivec2() - first, bounds: *bounds }
        };
        let mut reach = REACH;
        while within(reach).count.element_product() > MAX_TILES {
            reach *= 0.9;
        }
        if reach < REACH {
            report.warnings.push(format!(
                "the site is so large that rooms and routes are found only within {reach:.0} m of its middle"
            ));
        }
        within(reach)
    }

    /// For each tile, has `add` put the clusters that touch it into its columns, and `judge` say
    /// what each column's squares are. Within the model's bounds, that must not depend on where it is.
    pub(super) fn survey<Kind: Copy + PartialEq + Send + Sync>(
        &self,
        clusters: &Clusters,
        stage: &'static str,
        add: impl Fn(&mut Columns, &Placed) + Sync,
        judge: impl Fn(&Columns, IVec2, &mut Vec<Square<Kind>>) + Sync,
        progress: &dyn Progress,
    ) -> Result<Vec<Rectangle<Kind>>, BakeError> {
        let touching = self.touching(clusters);
        let stage = Stage::begin(progress, stage, touching.len())?;
        let scratch = || (Columns::new(), Squares::new());
        let rasterised = |(columns, squares): &mut (Columns, Squares<Kind>), tile: usize| {
            columns.clear(self.corner(tile));
            touching[tile].iter().for_each(|placed| add(columns, placed));
            columns.settle();
            squares.fill(|square, squares| judge(columns, square, squares));
            squares.merge(self.corner(tile))
        };
        // Most of a wide site is bare, and one such tile stands for them all.
        let is_bare = |tile: usize| self.is_bare(tile, clusters, &touching[tile]);
        let first_bare = (0..touching.len()).find(|&tile| is_bare(tile));
        let bare = first_bare.map(|tile| (self.corner(tile), rasterised(&mut scratch(), tile)));
        let each = stage.map_with(touching.len(), scratch, |scratch, tile| match &bare {
            Some((corner, rectangles)) if is_bare(tile) => {
                rectangles.iter().map(|each| each.moved(self.corner(tile) - corner)).collect()
            }
            _ => rasterised(scratch, tile),
        })?;
        Ok(each.into_iter().flatten().collect())
    }

    /// In squares.
    fn corner(&self, tile: usize) -> IVec2 {
        (self.first + IVec2::new(tile as i32 % self.count.x, tile as i32 / self.count.x)) * SIDE
    }

    /// Whether a tile and its rim are within the model's bounds, and have nothing on them but one
    /// triangle of our own ground, which is level.
    fn is_bare(&self, tile: usize, clusters: &Clusters, touching: &[&Placed]) -> bool {
        let [min, max] = [-RIM - 1, SIDE + RIM + 1]
            .map(|squares| (self.corner(tile) + squares).as_dvec2() * f64::from(Walkways::SQUARE));
        let corners = [min, min.with_x(max.x), max, max.with_x(min.x)];
        let holds_tile = |triangle: Triangle| {
            let plan = triangle.map(|corner| corner.xz());
            let turn = (plan[1] - plan[0]).perp_dot(plan[2] - plan[0]);
            edges(&plan).all(|(from, to)| {
                corners.iter().all(|corner| turn * (to - from).perp_dot(corner - from) > 0.0)
            })
        };
        self.bounds.min.xz().cmple(min).all()
            && self.bounds.max.xz().cmpge(max).all()
            && touching.iter().all(|placed| placed.role == Role::Ground)
            && touching.iter().flat_map(|placed| clusters.triangles(placed)).any(holds_tile)
    }

    fn touching<'a>(&self, clusters: &'a Clusters) -> Vec<Vec<&'a Placed>> {
        let mut touching = vec![Vec::new(); self.count.element_product().max(0) as usize];
        for placed in &clusters.placed {
            let bounds = placed.bounds.grown((RIM + 1) as f32 * Walkways::SQUARE);
            let [min, max] = [bounds.min, bounds.max].map(|corner| {
                let tile = (corner.xz().as_dvec2() / TILE_METRES).floor().as_ivec2();
                tile.saturating_sub(self.first)
            });
            for z in min.y.max(0)..=max.y.min(self.count.y - 1) {
                for x in min.x.max(0)..=max.x.min(self.count.x - 1) {
                    touching[(z * self.count.x + x) as usize].push(placed);
                }
            }
        }
        touching
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::clusters::cut_unlit;
    use glam::{DAffine3, Vec4, dvec3};
    use promenade_model::clusters::Piece;
    use promenade_model::{Part, Silent, matte};

    /// A square of two triangles.
    fn ground(bounds: &DBounds) -> Clusters {
        let DBounds { min, max } = *bounds;
        let part = Part {
            positions: vec![min, min.with_z(max.z), max, max.with_z(min.z)],
            triangles: vec![[0, 1, 2], [0, 2, 3]],
            ..Part::default()
        };
        let (_, geometry) = cut_unlit(&vec![part], &[matte([1.0; 3])]).remove(0);
        let frame = DAffine3::IDENTITY;
        let piece = Piece { part: 0, material: 0, motion: None, mirror: None, frame, geometry };
        let placed = Placed {
            piece: 0,
            object: None,
            role: Role::Ground,
            mirror: None,
            transform: frame,
            layer: 0,
            motion: None,
            bounds: bounds.rounded_outward(),
        };
        Clusters { pieces: vec![piece], placed: vec![placed] }
    }

    #[test]
    fn bare_tiles_come_out_as_if_each_were_rasterised() {
        let bounds = DBounds::new(dvec3(-20.0, 1.0, -20.0), dvec3(20.0, 1.0, 20.0));
        let clusters = ground(&bounds);
        let survey = |tiles: Tiles| {
            let add = |columns: &mut Columns, placed: &Placed| {
                clusters.triangles(placed).for_each(|triangle| columns.add(&triangle, true));
            };
            let judge = |columns: &Columns, square: IVec2, squares: &mut Vec<Square<()>>| {
                for span in &columns.at(square).level.0 {
                    squares.push(Square { height: span.high, kind: (), tally: Vec4::ONE });
                }
            };
            let all = tiles.survey(&clusters, "", add, judge, &Silent).unwrap().into_iter();
            Vec::from_iter(all.map(|each| (each.min, each.max, each.sum.height, each.sum.tally)))
        };
        let tiles = Tiles::over([bounds.min, bounds.max], &bounds, &mut Report::default());
        let touching = tiles.touching(&clusters);
        let bare =
            (0..touching.len()).filter(|&tile| tiles.is_bare(tile, &clusters, &touching[tile]));
        // Of the six by six within the bounds, the diagonal crosses six and the rims of ten more.
        assert_eq!(bare.count(), 20);
        assert_eq!(survey(tiles), survey(Tiles { bounds: DBounds::EMPTY, ..tiles }));
    }
}
