//! The part of the site that is surveyed, in tiles that are each worked on alone.

use super::columns::{Columns, RIM, SIDE};
use super::rectangles::{Rectangle, Squares};
use crate::clusters::{Clusters, Placed};
use crate::planar::REACH;
use crate::{BakeError, Progress, Report, Stage};
use glam::{DVec2, DVec3, IVec2, Vec3Swizzles};
use promenade_world::{DBounds, Walkways};

/// In metres: how far a site may reach beyond its building, and a route beyond the site.
const OUTSKIRTS: f64 = 60.0;
const MARGIN: f64 = 3.0;
/// About 1.6 square kilometres.
const MOST_TILES: i32 = 40_000;
const TILE_METRES: f64 = SIDE as f64 * Walkways::SQUARE as f64;

#[derive(Clone, Copy)]
pub struct Tiles {
    first: IVec2,
    count: IVec2,
}

impl Tiles {
    /// `core` has the corners of the building, and `bounds` all of the model.
    pub fn over([low, high]: [DVec3; 2], bounds: &DBounds, report: &mut Report) -> Self {
        let site = DBounds::new(low, high).grown(OUTSKIRTS).intersection(bounds).grown(MARGIN);
        let within = |reach: f64| {
            let [min, max] = [site.min, site.max]
                .map(|corner| corner.xz().clamp(DVec2::splat(-reach), DVec2::splat(reach)));
            let first = (min / TILE_METRES).floor().as_ivec2();
            Self { first, count: (max / TILE_METRES).ceil().as_ivec2() - first }
        };
        let mut reach = REACH;
        while within(reach).count.element_product() > MOST_TILES {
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
    /// what each column's squares are.
    pub(super) fn survey<Kind: Copy + PartialEq + Send>(
        &self,
        clusters: &Clusters,
        (progress, stage): (&dyn Progress, &'static str),
        add: impl Fn(&mut Columns, &Placed) + Sync,
        judge: impl Fn(&Columns, IVec2, &mut Squares<Kind>) + Sync,
    ) -> Result<Vec<Rectangle<Kind>>, BakeError> {
        let touching = self.touching(clusters);
        let scratch = || (Columns::new(), Squares::new());
        let each = Stage::begin(progress, stage, touching.len())?.map_with(
            touching.len(),
            scratch,
            |(columns, squares), tile| {
                let place = IVec2::new(tile as i32 % self.count.x, tile as i32 / self.count.x);
                let corner = (self.first + place) * SIDE;
                columns.clear(corner);
                touching[tile].iter().for_each(|placed| add(columns, placed));
                columns.settle();
                squares.fill(|square, squares| judge(columns, square, squares));
                squares.merge(corner)
            },
        )?;
        Ok(each.into_iter().flatten().collect())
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
