//! Divides the building and its surroundings into square tiles, which are searched for floors
//! independently and in parallel.

use super::heightfield::{BORDER, Heightfield, TILE_SIZE};
use super::rectangles::{FloorRectangle, FloorSample, FloorSamples};
use glam::{DVec2, DVec3, IVec2, Vec3Swizzles};
use promenade_model::clusters::{ClusterInstance, Clusters};
use promenade_model::planar::{GRID_LIMIT, edges};
use promenade_model::{BakeError, Progress, Report, Role, Stage, Triangle};
use promenade_world::{DBounds, NavMesh};

/// How far beyond the building, in metres, the model's terrain and other surroundings are searched
/// for walkable floor.
const MAX_SITE_EXTENT: f64 = 60.0;
/// The extra border, in metres, around the area that is searched for walkable floor. It lets routes
/// go around the outside of the model.
const MARGIN: f64 = 3.0;
/// At most this many square tiles of the site are searched for floors. Together they cover about
/// 1.6 square kilometres.
const MAX_TILES: i32 = 40_000;
/// The side length, in metres, of the square tiles into which the site is divided to search for
/// floors.
const TILE_METRES: f64 = TILE_SIZE as f64 * NavMesh::SQUARE as f64;

/// The rectangle of tiles in which rooms and walkable floor are searched for.
#[derive(Clone, Copy)]
pub struct TileGrid {
    /// The minimum corner of the area that is searched for floors, in tiles from the world's origin
    /// along X and Z.
    first: IVec2,
    /// The number of tiles along X and Z.
    count: IVec2,
    /// The bounds of the whole model.
    bounds: DBounds,
}

impl TileGrid {
    /// Returns a grid over the building, whose corners are `low` and `high`, and the nearby part of
    /// the model's `bounds`. A grid that would exceed [`MAX_TILES`] is cropped, with a warning.
    pub fn covering([low, high]: [DVec3; 2], bounds: &DBounds, report: &mut Report) -> Self {
        let site =
            DBounds::new(low, high).grown(MAX_SITE_EXTENT).intersection(bounds).grown(MARGIN);
        let within = |radius: f64| {
            let [min, max] = [site.min, site.max]
                .map(|corner| corner.xz().clamp(DVec2::splat(-radius), DVec2::splat(radius)));
            let first = (min / TILE_METRES).floor().as_ivec2();
            Self { first, count: (max / TILE_METRES).ceil().as_ivec2() - first, bounds: *bounds }
        };
        let mut radius = GRID_LIMIT;
        while within(radius).count.element_product() > MAX_TILES {
            radius *= 0.9;
        }
        if radius < GRID_LIMIT {
            report.warnings.push(format!(
                "the site is so large that rooms and routes are found only within {radius:.0} m \
                 of its centre"
            ));
        }
        within(radius)
    }

    /// Returns all the floors of the site, as horizontal rectangles. The site is searched in tiles.
    ///
    /// For each tile, `rasterise` adds each overlapping cluster to a heightfield, and
    /// `sample_floors` then finds the floors above each of its grid squares. Within the model's
    /// bounds, the result must not depend on the tile's position, because that of one tile of bare
    /// ground is reused for the others.
    pub(super) fn find_floors<Kind: Copy + PartialEq + Send + Sync>(
        &self,
        clusters: &Clusters,
        stage: &'static str,
        rasterise: impl Fn(&mut Heightfield, &ClusterInstance) + Sync,
        sample_floors: impl Fn(&Heightfield, IVec2, &mut Vec<FloorSample<Kind>>) + Sync,
        progress: &dyn Progress,
    ) -> Result<Vec<FloorRectangle<Kind>>, BakeError> {
        let touching = self.clusters_by_tile(clusters);
        let stage = Stage::begin(progress, stage, touching.len())?;
        let scratch = || (Heightfield::new(), FloorSamples::new());
        let process_tile = |(heightfield, samples): &mut (Heightfield, FloorSamples<Kind>),
                            tile: usize| {
            heightfield.clear(self.corner(tile));
            touching[tile].iter().for_each(|placed| rasterise(heightfield, placed));
            heightfield.sort_and_merge();
            samples.fill(|square, samples| sample_floors(heightfield, square, samples));
            samples.merge(self.corner(tile))
        };
        // Most of a large site is bare ground, so process one such tile and copy its result.
        let is_bare_ground = |tile: usize| self.is_bare_ground(tile, clusters, &touching[tile]);
        let first_bare = (0..touching.len()).find(|&tile| is_bare_ground(tile));
        let bare = first_bare.map(|tile| (self.corner(tile), process_tile(&mut scratch(), tile)));
        let by_tile = stage.map_with(touching.len(), scratch, |scratch, tile| match &bare {
            Some((corner, rectangles)) if is_bare_ground(tile) => rectangles
                .iter()
                .map(|rectangle| rectangle.translated(self.corner(tile) - corner))
                .collect(),
            _ => process_tile(scratch, tile),
        })?;
        Ok(by_tile.into_iter().flatten().collect())
    }

    /// Returns a tile's minimum corner, in grid squares from the world's origin.
    fn corner(&self, tile: usize) -> IVec2 {
        (self.first + IVec2::new(tile as i32 % self.count.x, tile as i32 / self.count.x))
            * TILE_SIZE
    }

    /// Returns whether a tile of the site holds nothing but the flat ground plane that the bake
    /// adds around the building. The tile and its border must lie within one triangle of that
    /// plane, and within the model's bounds.
    fn is_bare_ground(
        &self,
        tile: usize,
        clusters: &Clusters,
        touching: &[&ClusterInstance],
    ) -> bool {
        let [min, max] = [-BORDER - 1, TILE_SIZE + BORDER + 1]
            .map(|squares| (self.corner(tile) + squares).as_dvec2() * f64::from(NavMesh::SQUARE));
        let corners = [min, min.with_x(max.x), max, max.with_x(min.x)];
        let contains_tile = |triangle: Triangle| {
            let plan = triangle.map(|corner| corner.xz());
            let winding = (plan[1] - plan[0]).perp_dot(plan[2] - plan[0]);
            edges(&plan).all(|(from, to)| {
                corners.iter().all(|corner| winding * (to - from).perp_dot(corner - from) > 0.0)
            })
        };
        self.bounds.min.xz().cmple(min).all()
            && self.bounds.max.xz().cmpge(max).all()
            && touching.iter().all(|placed| placed.role == Role::Ground)
            && touching.iter().flat_map(|placed| clusters.triangles(placed)).any(contains_tile)
    }

    /// Returns, for each tile, the clusters whose bounds overlap the tile or its border.
    fn clusters_by_tile<'a>(&self, clusters: &'a Clusters) -> Vec<Vec<&'a ClusterInstance>> {
        let mut touching = vec![Vec::new(); self.count.element_product().max(0) as usize];
        for placed in &clusters.instances {
            let bounds = placed.bounds.grown((BORDER + 1) as f32 * NavMesh::SQUARE);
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
    use crate::clusters::unlit_geometry;
    use glam::{DAffine3, Vec4, dvec3};
    use promenade_model::clusters::ClusterGeometry;
    use promenade_model::{Part, Silent, matte};

    /// Returns a square of ground made of two triangles.
    fn ground(bounds: &DBounds) -> Clusters {
        let DBounds { min, max } = *bounds;
        let part = Part {
            positions: vec![min, min.with_z(max.z), max, max.with_z(min.z)],
            triangles: vec![[0, 1, 2], [0, 2, 3]],
            ..Part::default()
        };
        let (_, geometry) = unlit_geometry(&vec![part], &[matte([1.0; 3])]).remove(0);
        let frame = DAffine3::IDENTITY;
        let piece =
            ClusterGeometry { part: 0, material: 0, motion: None, mirror: None, frame, geometry };
        let placed = ClusterInstance {
            piece: 0,
            object: None,
            role: Role::Ground,
            mirror: None,
            transform: frame,
            layer: 0,
            motion: None,
            bounds: bounds.rounded_outward(),
        };
        Clusters { pieces: vec![piece], instances: vec![placed] }
    }

    #[test]
    fn copied_bare_tiles_equal_rasterised_ones() {
        let bounds = DBounds::new(dvec3(-20.0, 1.0, -20.0), dvec3(20.0, 1.0, 20.0));
        let clusters = ground(&bounds);
        let find_floors = |tiles: TileGrid| {
            let rasterise = |heightfield: &mut Heightfield, placed: &ClusterInstance| {
                clusters.triangles(placed).for_each(|triangle| heightfield.add(&triangle, true));
            };
            let sample_floors =
                |heightfield: &Heightfield, square: IVec2, samples: &mut Vec<FloorSample<()>>| {
                    for span in &heightfield.at(square).horizontal.0 {
                        samples.push(FloorSample {
                            height: span.high,
                            kind: (),
                            totals: Vec4::ONE,
                        });
                    }
                };
            let all = tiles
                .find_floors(&clusters, "", rasterise, sample_floors, &Silent)
                .unwrap()
                .into_iter();
            Vec::from_iter(
                all.map(|each| (each.min, each.max, each.merged.height, each.merged.totals)),
            )
        };
        let tiles = TileGrid::covering([bounds.min, bounds.max], &bounds, &mut Report::default());
        let touching = tiles.clusters_by_tile(&clusters);
        let bare = (0..touching.len())
            .filter(|&tile| tiles.is_bare_ground(tile, &clusters, &touching[tile]));
        // Of the 36 tiles within the bounds, the diagonal crosses six, and the borders of ten more.
        assert_eq!(bare.count(), 20);
        assert_eq!(find_floors(tiles), find_floors(TileGrid { bounds: DBounds::EMPTY, ..tiles }));
    }
}
