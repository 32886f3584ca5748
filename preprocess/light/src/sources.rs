//! Lamps and glowing faces, and which of them each cell may see.

use crate::building::{Building, NONE};
use crate::colour::luminance;
use crate::hierarchy::Hierarchy;
use crate::sequence::{Sequence, across};
use crate::settings::Emit;
use glam::{Vec2, Vec3};
use promenade_model::clusters::Placed;
use promenade_model::ranges::merged;
use promenade_model::{Lamp, Shine};
use promenade_world::{Bounds, CellId};
use rayon::prelude::*;
use std::collections::BTreeMap;
use std::ops::{ControlFlow, Range};

/// Of our own lamps, in metres. It softens their shadows.
pub const PENDANT_RADIUS: f32 = 0.18;
/// What they give straight up, and on average, as shares of what they give straight down.
const PENDANT_REST: f32 = 0.05;
pub const PENDANT_MEAN: f32 = PENDANT_REST + (1.0 - PENDANT_REST) / 3.0;

pub struct Source {
    pub centre: Vec3,
    pub radius: f32,
    /// Roughly its greatest intensity, as a luminance.
    pub strength: f32,
    pub kind: Kind,
}

pub enum Kind {
    /// With its axis.
    Lamp(Lamp, Vec3),
    Glow(Glow),
}

pub struct Glow {
    pub radiance: Vec3,
    pub area: f32,
    is_two_sided: bool,
    /// Each wound toward its front, with the area up to its end.
    triangles: Vec<([Vec3; 3], f32)>,
    /// Its faces, added up by the way they face, over how many of them hide each other.
    outline: Vec<Vec3>,
    /// Mirrored by its object, so that it is drawn wound the other way.
    pub is_reversed: bool,
}

impl Glow {
    fn new(
        triangles: Vec<[Vec3; 3]>,
        radiance: Vec3,
        is_two_sided: bool,
        is_reversed: bool,
    ) -> Option<Self> {
        let (mut area, mut by_facing) = (0.0, BTreeMap::<_, Vec3>::new());
        let summed = triangles.into_iter().filter_map(|[a, b, c]| {
            let corners @ [a, b, c] = if is_reversed { [a, c, b] } else { [a, b, c] };
            let facing = (b - a).cross(c - a) / 2.0;
            *by_facing
                .entry((facing.try_normalize()? * 2.0).round().as_ivec3().to_array())
                .or_default() += facing;
            area += facing.length();
            Some((corners, area))
        });
        let triangles = Vec::from_iter(summed);
        triangles.first()?;
        let mut glow =
            Self { radiance, area, is_two_sided, triangles, outline: Vec::new(), is_reversed };
        let layers = if is_two_sided { glow.layers() } else { (glow.layers() / 2.0).max(1.0) };
        glow.outline = by_facing.into_values().map(|facing| facing / layers).collect();
        Some(glow)
    }

    /// How often a line that meets it does so: twice for anything closed and convex.
    fn layers(&self) -> f32 {
        const LINES: u32 = 64;
        let sequence = Sequence::of(0);
        let own = Hierarchy::new(&Vec::from_iter(self.triangles.iter().map(|each| each.0)));
        let shares = (0..LINES).map(|line| {
            let ((point, normal), mut count) = (self.point(sequence.point(0, line)), 0_u16);
            for way in [1.0, -1.0].map(|sign| sign * sequence.direction(line, LINES, normal)) {
                own.trace(point + normal * 1e-4, way, f32::MAX, |_, _| {
                    count += 1;
                    ControlFlow::Continue(f32::MAX)
                });
            }
            1.0 / f32::from(count.max(1))
        });
        LINES as f32 / shares.sum::<f32>()
    }

    /// From the unit square to its surface, evenly, with the normal there.
    pub fn point(&self, share: Vec2) -> (Vec3, Vec3) {
        let wanted = share.x * self.area;
        let number =
            self.triangles.partition_point(|each| each.1 <= wanted).min(self.triangles.len() - 1);
        let ([a, b, c], end) = self.triangles[number];
        let start = number.checked_sub(1).map_or(0.0, |before| self.triangles[before].1);
        let depth = ((wanted - start) / (end - start).max(1e-20)).clamp(0.0, 1.0).sqrt();
        (a.lerp(b.lerp(c, share.y), depth), (b - a).cross(c - a).normalize())
    }

    /// What a face shows of itself, given the cosine from its front.
    #[inline]
    pub fn shown(&self, cosine: f32) -> f32 {
        if self.is_two_sided { cosine.abs() } else { cosine.max(0.0) }
    }
}

impl Source {
    fn of_lamp(lamp: &Lamp) -> Self {
        let radius = if lamp.shine == Shine::Pendant { PENDANT_RADIUS } else { 0.0 };
        Self {
            centre: lamp.frame.translation.as_vec3(),
            radius,
            strength: luminance(lamp.intensity),
            kind: Kind::Lamp(*lamp, lamp.axis()),
        }
    }

    /// None unless the cluster glows.
    fn of_glow(building: &Building, placed: &Placed, emit: Emit) -> Option<Self> {
        let radiance = Vec3::from(building.material_of(placed).emission).max(Vec3::ZERO);
        if radiance == Vec3::ZERO || !radiance.is_finite() || !placed.role.is_lit() {
            return None;
        }
        let triangles = building.clusters.triangles(placed);
        let triangles = Vec::from_iter(triangles.map(|corners| corners.map(|at| at.as_vec3())));
        let corners = triangles.as_flattened();
        let centre = Bounds::around(corners.iter().copied()).centre();
        let radius = corners.iter().map(|corner| corner.distance(centre)).fold(0.0, f32::max);
        let is_reversed = placed.transform.matrix3.determinant() < 0.0;
        let glow = Glow::new(triangles, radiance, emit == Emit::Both, is_reversed)?;
        let strength = luminance(radiance) * glow.area / 2.0;
        Some(Self { centre, radius, strength, kind: Kind::Glow(glow) })
    }

    /// In a unit direction away from it, as it looks from this far.
    #[inline]
    pub fn intensity(&self, direction: Vec3, distance: f32) -> Vec3 {
        match &self.kind {
            Kind::Glow(glow) => {
                let shown = glow.outline.iter().map(|facing| glow.shown(facing.dot(direction)));
                glow.radiance * shown.sum::<f32>()
            }
            Kind::Lamp(Lamp { intensity, shine, range, .. }, axis) => {
                let ramp = |low: f32, high: f32| {
                    ((axis.dot(direction) - low) / (high - low).max(0.001)).clamp(0.0, 1.0).powi(2)
                };
                let share = match *shine {
                    Shine::AllRound | Shine::Distant => 1.0,
                    Shine::Spot([inner, outer]) => ramp(outer.cos(), inner.cos()),
                    Shine::Pendant => PENDANT_REST + (1.0 - PENDANT_REST) * ramp(-1.0, 1.0),
                };
                intensity
                    * share
                    * range.map_or(1.0, |range| (1.0 - (distance / range).powi(4)).max(0.0))
            }
        }
    }

    /// A point of it, for a shadow ray from somewhere.
    #[inline]
    pub fn target(&self, from: Vec3, share: Vec2) -> Vec3 {
        match &self.kind {
            Kind::Glow(glow) => glow.point(share).0,
            Kind::Lamp(..) => {
                self.centre
                    + across((self.centre - from).normalize_or(Vec3::Y), share) * self.radius
            }
        }
    }
}

pub struct Sources {
    pub all: Vec<Source>,
    /// The source that each cluster is, if it glows.
    pub of_cluster: Vec<u32>,
    /// Each source once for every cell that it touches, in the order of the cells.
    by_cell: Vec<(CellId, u32)>,
    /// For each cell, the runs of those that it may see.
    seen: Vec<Vec<Range<u32>>>,
}

impl Sources {
    pub fn new(building: &Building, emit: Emit) -> Self {
        let Building { model, clusters, cells, .. } = building;
        let glows =
            clusters.placed.par_iter().map(|placed| Source::of_glow(building, placed, emit));
        let mut all = Vec::from_iter(
            model.lamps.iter().filter(|lamp| lamp.shine != Shine::Distant).map(Source::of_lamp),
        );
        let number = |glow: Option<Source>| {
            glow.map_or(NONE, |glow| {
                all.push(glow);
                all.len() as u32 - 1
            })
        };
        let of_cluster = glows.collect::<Vec<_>>().into_iter().map(number).collect();

        let touched = |(source, number): (&Source, u32)| {
            let bounds = Bounds::around([source.centre]).grown(source.radius + 0.01);
            cells.touching(&bounds).into_iter().map(move |cell| (cell, number))
        };
        let mut by_cell = Vec::from_iter(all.iter().zip(0..).flat_map(touched));
        by_cell.sort_unstable();
        let before = |cell: CellId| by_cell.partition_point(|each| each.0 < cell) as u32;
        let seen_from = |cell: CellId| {
            let runs = cells.seen_from(cell).into_iter();
            merged(runs.map(|run| before(run.start)..before(run.end)).collect())
        };
        let seen = (0..cells.tree.cell_count() as CellId).into_par_iter().map(seen_from).collect();
        Self { all, of_cluster, by_cell, seen }
    }

    /// Those that may be seen from any of these cells.
    pub fn seen_from(&self, cells: impl IntoIterator<Item = CellId>) -> Vec<u32> {
        let mut cells = Vec::from_iter(cells);
        cells.sort_unstable();
        cells.dedup();
        let runs = merged(
            cells.into_iter().flat_map(|cell| self.seen[cell as usize].iter().cloned()).collect(),
        );
        let mut sources =
            Vec::from_iter(runs.into_iter().flatten().map(|place| self.by_cell[place as usize].1));
        sources.sort_unstable();
        sources.dedup();
        sources
    }
}
