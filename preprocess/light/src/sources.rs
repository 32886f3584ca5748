//! The light sources, which are punctual lamps and emissive clusters, and the sources that each
//! cell may see. Directional lights are in the `daylight` module.

use crate::building::{Building, NONE};
use crate::bvh::Bvh4;
use crate::colour::luminance;
use crate::sequence::{SampleSequence, sample_disc};
use crate::settings::Emit;
use glam::{Vec2, Vec3};
use promenade_model::clusters::ClusterInstance;
use promenade_model::ranges::merged;
use promenade_model::{Lamp, LampKind};
use promenade_world::{Bounds, CellId};
use rayon::prelude::*;
use std::collections::BTreeMap;
use std::ops::{ControlFlow, Range};

/// A ceiling lamp that the bake adds (a pendant) emits from a sphere of this radius, in metres. A
/// larger sphere casts softer shadows.
pub const PENDANT_RADIUS: f32 = 0.18;
/// The upward intensity of a pendant (a ceiling lamp that the bake adds), as a fraction of its
/// downward intensity.
const PENDANT_UPLIGHT: f32 = 0.05;
/// The intensity of a pendant (a ceiling lamp that the bake adds) averaged over all directions, as
/// a fraction of its downward intensity.
pub const PENDANT_MEAN: f32 = PENDANT_UPLIGHT + (1.0 - PENDANT_UPLIGHT) / 3.0;

/// A lamp or an emissive cluster, with its bounding sphere.
pub struct LightSource {
    pub centre: Vec3,
    /// The radius of the bounding sphere, in metres. It is 0 for a point light or spotlight.
    pub radius: f32,
    /// The approximate luminance of the source's intensity in its brightest direction.
    pub peak_intensity: f32,
    pub kind: SourceKind,
}

/// The type of a light source.
pub enum SourceKind {
    /// A lamp that has no geometry, with the unit direction in which it points.
    Punctual(Lamp, Vec3),
    /// A cluster with an emissive material.
    Area(AreaLight),
}

/// An area light made of emissive triangles that all have the same radiance.
pub struct AreaLight {
    pub radiance: Vec3,
    /// The total area of the triangles, in square metres.
    pub area: f32,
    is_two_sided: bool,
    /// Each triangle, wound anticlockwise from its front, with the cumulative area up to and
    /// including it.
    triangles: Vec<([Vec3; 3], f32)>,
    /// A summary of the light's shape, for estimating its projected area in any direction as a sum
    /// of dot products. Each vector is the total area-weighted normal of the triangles that face
    /// one way, scaled down to allow for triangles that hide each other.
    area_vectors: Vec<Vec3>,
    /// Whether the emissive object is placed by a mirroring transform, which reverses the winding
    /// of its drawn triangles.
    pub is_mirrored: bool,
}

impl AreaLight {
    /// Creates an area light, or returns `None` if the triangles have no area.
    fn new(
        triangles: Vec<[Vec3; 3]>,
        radiance: Vec3,
        is_two_sided: bool,
        is_mirrored: bool,
    ) -> Option<Self> {
        let (mut area, mut by_direction) = (0.0, BTreeMap::<_, Vec3>::new());
        let cumulative = triangles.into_iter().filter_map(|[a, b, c]| {
            let corners @ [a, b, c] = if is_mirrored { [a, c, b] } else { [a, b, c] };
            let area_vector = (b - a).cross(c - a) / 2.0;
            *by_direction
                .entry((area_vector.try_normalize()? * 2.0).round().as_ivec3().to_array())
                .or_default() += area_vector;
            area += area_vector.length();
            Some((corners, area))
        });
        let triangles = Vec::from_iter(cumulative);
        triangles.first()?;
        let mut area_light =
            Self { radiance, area, is_two_sided, triangles, area_vectors: Vec::new(), is_mirrored };
        let depth_complexity = if is_two_sided {
            area_light.depth_complexity()
        } else {
            (area_light.depth_complexity() / 2.0).max(1.0)
        };
        area_light.area_vectors =
            by_direction.into_values().map(|area_vector| area_vector / depth_complexity).collect();
        Some(area_light)
    }

    /// Estimates how many of the light's triangles a line through it crosses, on average. The
    /// result is 1 for a flat panel and 2 for a closed convex shape.
    fn depth_complexity(&self) -> f32 {
        const LINES: u32 = 64;
        let sequence = SampleSequence::new(0);
        let bvh = Bvh4::new(&Vec::from_iter(self.triangles.iter().map(|entry| entry.0)));
        let weights = (0..LINES).map(|line| {
            let ((point, normal), mut count) = (self.sample_point(sequence.point(0, line)), 0_u16);
            for direction in
                [1.0, -1.0].map(|sign| sign * sequence.cosine_direction(line, LINES, normal))
            {
                bvh.trace(point + normal * 1e-4, direction, f32::MAX, |_, _| {
                    count += 1;
                    ControlFlow::Continue(f32::MAX)
                });
            }
            1.0 / f32::from(count.max(1))
        });
        LINES as f32 / weights.sum::<f32>()
    }

    /// Maps a point of the unit square uniformly onto the light's surface. Returns the position and
    /// the front normal there.
    pub fn sample_point(&self, uv: Vec2) -> (Vec3, Vec3) {
        let target_area = uv.x * self.area;
        let index = self
            .triangles
            .partition_point(|entry| entry.1 <= target_area)
            .min(self.triangles.len() - 1);
        let ([a, b, c], end) = self.triangles[index];
        let start = index.checked_sub(1).map_or(0.0, |before| self.triangles[before].1);
        let depth = ((target_area - start) / (end - start).max(1e-20)).clamp(0.0, 1.0).sqrt();
        (a.lerp(b.lerp(c, uv.y), depth), (b - a).cross(c - a).normalize())
    }

    /// Returns the fraction of a face's area that emits towards a direction, given the cosine
    /// between that direction and the face's front normal.
    #[inline]
    pub fn projected_fraction(&self, cosine: f32) -> f32 {
        if self.is_two_sided { cosine.abs() } else { cosine.max(0.0) }
    }
}

impl LightSource {
    fn of_lamp(lamp: &Lamp) -> Self {
        let radius = if lamp.kind == LampKind::Pendant { PENDANT_RADIUS } else { 0.0 };
        Self {
            centre: lamp.frame.translation.as_vec3(),
            radius,
            peak_intensity: luminance(lamp.intensity),
            kind: SourceKind::Punctual(*lamp, lamp.axis()),
        }
    }

    /// Returns the area light of a cluster, or `None` if the cluster emits no light.
    fn of_cluster(building: &Building, placed: &ClusterInstance, emit: Emit) -> Option<Self> {
        let radiance = Vec3::from(building.material_of(placed).emission).max(Vec3::ZERO);
        if radiance == Vec3::ZERO || !radiance.is_finite() || !placed.role.is_lit() {
            return None;
        }
        let triangles = building.clusters.triangles(placed);
        let triangles =
            Vec::from_iter(triangles.map(|corners| corners.map(|point| point.as_vec3())));
        let corners = triangles.as_flattened();
        let centre = Bounds::around(corners.iter().copied()).centre();
        let radius = corners.iter().map(|corner| corner.distance(centre)).fold(0.0, f32::max);
        let is_mirrored = placed.transform.matrix3.determinant() < 0.0;
        let area_light = AreaLight::new(triangles, radiance, emit == Emit::Both, is_mirrored)?;
        let peak_intensity = luminance(radiance) * area_light.area / 2.0;
        Some(Self { centre, radius, peak_intensity, kind: SourceKind::Area(area_light) })
    }

    /// Returns the light's intensity along a unit direction that points away from it. `distance` is
    /// in metres, and is used only to fade out a lamp that has a limited range.
    #[inline]
    pub fn intensity(&self, direction: Vec3, distance: f32) -> Vec3 {
        match &self.kind {
            SourceKind::Area(area_light) => {
                let projected_areas = area_light
                    .area_vectors
                    .iter()
                    .map(|area_vector| area_light.projected_fraction(area_vector.dot(direction)));
                area_light.radiance * projected_areas.sum::<f32>()
            }
            SourceKind::Punctual(Lamp { intensity, kind, range, .. }, axis) => {
                let ramp = |low: f32, high: f32| {
                    ((axis.dot(direction) - low) / (high - low).max(0.001)).clamp(0.0, 1.0).powi(2)
                };
                let falloff = match *kind {
                    LampKind::Point | LampKind::Directional => 1.0,
                    LampKind::Spot([inner, outer]) => ramp(outer.cos(), inner.cos()),
                    LampKind::Pendant => {
                        PENDANT_UPLIGHT + (1.0 - PENDANT_UPLIGHT) * ramp(-1.0, 1.0)
                    }
                };
                intensity
                    * falloff
                    * range.map_or(1.0, |range| (1.0 - (distance / range).powi(4)).max(0.0))
            }
        }
    }

    /// Maps a point of the unit square to a point on the source, as the target of a shadow ray that
    /// starts at `from`.
    #[inline]
    pub fn shadow_target(&self, from: Vec3, uv: Vec2) -> Vec3 {
        match &self.kind {
            SourceKind::Area(area_light) => area_light.sample_point(uv).0,
            SourceKind::Punctual(..) => {
                self.centre
                    + sample_disc((self.centre - from).normalize_or(Vec3::Y), uv) * self.radius
            }
        }
    }
}

/// All the light sources of a building, indexed by the cells that may see them.
pub struct LightSources {
    pub all: Vec<LightSource>,
    /// For each cluster, the index of its light source in `self.all`, or [`NONE`] if the cluster
    /// emits no light.
    pub of_cluster: Vec<u32>,
    /// A `(cell, source)` pair for every cell that each source touches, sorted by cell.
    by_cell: Vec<(CellId, u32)>,
    /// For each cell, the light sources in its potentially visible set, as ranges of
    /// `self.by_cell`.
    visible_ranges: Vec<Vec<Range<u32>>>,
}

impl LightSources {
    /// Collects a building's light sources. `emit` sets which sides of an emissive face emit light.
    pub fn new(building: &Building, emit: Emit) -> Self {
        let Building { model, clusters, cells, .. } = building;
        let area_lights = clusters
            .instances
            .par_iter()
            .map(|placed| LightSource::of_cluster(building, placed, emit));
        let mut all = Vec::from_iter(
            model
                .lamps
                .iter()
                .filter(|lamp| lamp.kind != LampKind::Directional)
                .map(LightSource::of_lamp),
        );
        let add_source = |area_light: Option<LightSource>| {
            area_light.map_or(NONE, |area_light| {
                all.push(area_light);
                all.len() as u32 - 1
            })
        };
        let of_cluster = area_lights.collect::<Vec<_>>().into_iter().map(add_source).collect();

        let touched = |(source, index): (&LightSource, u32)| {
            let bounds = Bounds::around([source.centre]).grown(source.radius + 0.01);
            cells.touching(&bounds).into_iter().map(move |cell| (cell, index))
        };
        let mut by_cell = Vec::from_iter(all.iter().zip(0..).flat_map(touched));
        by_cell.sort_unstable();
        let before = |cell: CellId| by_cell.partition_point(|entry| entry.0 < cell) as u32;
        let visible_from = |cell: CellId| {
            let ranges = cells.visible_from(cell).into_iter();
            merged(ranges.map(|range| before(range.start)..before(range.end)).collect())
        };
        let visible_ranges =
            (0..cells.tree.cell_count() as CellId).into_par_iter().map(visible_from).collect();
        Self { all, of_cluster, by_cell, visible_ranges }
    }

    /// Returns the sorted indices of the sources that may be visible from any of the given cells.
    pub fn visible_from(&self, cells: impl IntoIterator<Item = CellId>) -> Vec<u32> {
        let mut cells = Vec::from_iter(cells);
        cells.sort_unstable();
        cells.dedup();
        let ranges = merged(
            cells
                .into_iter()
                .flat_map(|cell| self.visible_ranges[cell as usize].iter().cloned())
                .collect(),
        );
        let mut sources =
            Vec::from_iter(ranges.into_iter().flatten().map(|slot| self.by_cell[slot as usize].1));
        sources.sort_unstable();
        sources.dedup();
        sources
    }
}
