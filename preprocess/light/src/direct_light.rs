//! Direct lighting from lamps and emissive faces.
//!
//! A source that subtends a small angle is evaluated as a point light, and shadow rays only
//! estimate its visibility. A larger one is estimated both by rays aimed at it and by the gather
//! rays that happen to hit it. The two estimates are combined by multiple importance sampling, or
//! MIS (Veach and Guibas, "Optimally combining sampling techniques for Monte Carlo rendering",
//! 1995). Our MIS weight is a function of the source's form factor, and not of the ray counts.

use crate::building::NONE;
use crate::context::BakeContext;
use crate::ray_scene::SceneTriangle;
use crate::receiver::Receiver;
use crate::sequence::SampleSequence;
use crate::sources::{AreaLight, LightSource, SourceKind};
use glam::Vec3;
use promenade_model::{Lamp, LampKind};
use promenade_world::Bounds;
use std::f32::consts::PI;

/// This many light sources, the brightest at a surface, are each given their own share of its
/// shadow rays. The other sources are sampled at random.
const SHORTLIST_LENGTH: usize = 32;
/// The maximum number of shadow rays that test whether a light is visible from a batch of nearby
/// surface points. A light that they all fail to reach gets fewer rays afterwards.
const VISIBILITY_PROBES: usize = 10;
/// The factor that reduces a light's share of the shadow rays if it is unlikely to matter: either
/// trial rays found it occluded, or many other lights are brighter at the surface.
const HIDDEN_WEIGHT: f32 = 0.12;
/// The expected number of shadow rays below which a light is sampled by Russian roulette: it is
/// skipped at random, and weighted up when it is not skipped.
const ROULETTE_THRESHOLD: f32 = 0.2;
/// The factor by which the number of shadow rays is raised in a penumbra.
const PENUMBRA_RAY_FACTOR: u32 = 5;
/// The number of points over which a spotlight's intensity is averaged for each light sample, to
/// antialias the edge of its cone.
const CONE_SAMPLES: u32 = 16;
/// The distance from a point light or spotlight within which vertex-lit faces cast no shadow, in
/// metres. Such faces are assumed to be the bulb.
const BULB_RADIUS: f32 = 0.15;

/// Estimates the direct lighting of a batch of nearby receivers (small pieces of surface), from the
/// light sources that they may see.
pub struct LightSampler<'a> {
    context: &'a BakeContext<'a>,
    /// The light sources that are brightest at the surface being lit. Each entry is a source's
    /// index and a factor on its share of the shadow rays, which is below 1 if it seems occluded.
    shortlist: Vec<(u32, f32)>,
    /// The light sources that are too faint to be evaluated one by one, and are sampled at random.
    /// Each entry is a source's index and the running total of the sampling weights.
    remaining: Vec<(u32, f32)>,
    /// The number of shadow rays that each surface point divides among all the light sources.
    rays: f32,
}

impl<'a> LightSampler<'a> {
    /// Ranks the light sources that may be visible from `receivers`, a batch of small pieces of
    /// surface, by their estimated brightness there. `rays` is each piece's budget of shadow rays.
    pub fn new(context: &'a BakeContext<'a>, receivers: &[Receiver], rays: f32) -> Self {
        let sources = &context.sources;
        let bounds = Bounds::around(receivers.iter().map(|receiver| receiver.point));
        let cells = receivers
            .iter()
            .filter(|_| !sources.all.is_empty())
            .map(|receiver| context.building.cells.tree.cell_at(receiver.point));
        let is_flat = receivers.iter().all(|receiver| receiver.normal == receivers[0].normal);
        let weighted = sources.visible_from(cells).into_iter().filter_map(|index| {
            let LightSource { centre, radius, peak_intensity, .. } = sources.all[index as usize];
            let is_behind = is_flat
                && receivers
                    .iter()
                    .all(|receiver| receiver.normal.dot(centre - receiver.point) < -radius);
            (!is_behind).then(|| {
                (index, peak_intensity / (bounds.distance(centre).powi(2) + radius * radius + 0.25))
            })
        });
        let mut shortlist = Vec::from_iter(weighted);
        let mut remaining = Vec::new();
        if shortlist.len() > SHORTLIST_LENGTH {
            shortlist.select_nth_unstable_by(SHORTLIST_LENGTH, |a, b| b.1.total_cmp(&a.1));
            remaining = shortlist.split_off(SHORTLIST_LENGTH);
        }
        remaining.iter_mut().fold(0.0, |sum, entry| {
            entry.1 += sum;
            entry.1
        });
        let mut sampler = Self { context, shortlist: Vec::new(), remaining, rays };
        let is_hidden = |index: u32| {
            let mut probes =
                receivers.iter().step_by(receivers.len().div_ceil(VISIBILITY_PROBES) | 1).zip(0..);
            receivers.len() > VISIBILITY_PROBES
                && probes.all(|(receiver, ray)| {
                    sampler.visibility(receiver, receiver.sequence, index, ray) == Vec3::ZERO
                })
        };
        sampler.shortlist = shortlist
            .into_iter()
            .map(|(index, _)| (index, if is_hidden(index) { HIDDEN_WEIGHT } else { 1.0 }))
            .collect();
        sampler
    }

    /// Returns the direct irradiance on a piece of surface, in two parts. The first is from the
    /// lights that matter most there, whose shadows must stay sharp. The second is from the other
    /// lights, which get few rays and so are noisier.
    pub fn irradiance(&self, receiver: &Receiver) -> [Vec3; 2] {
        let sources = &self.context.sources.all;
        let mut weights = [0.0; SHORTLIST_LENGTH];
        for (weight, &(index, fraction)) in weights.iter_mut().zip(&self.shortlist) {
            *weight = fraction * importance(&sources[index as usize], receiver);
        }
        let remaining_weight = self.remaining.last().map_or(0.0, |last| last.1);
        let scale =
            self.rays / (weights.iter().sum::<f32>() + remaining_weight * HIDDEN_WEIGHT).max(1e-30);
        let [mut main, mut minor] = [Vec3::ZERO; 2];
        for (&(index, _), weight) in self.shortlist.iter().zip(weights) {
            let (budget, random) =
                (weight * scale, receiver.sequence.decorrelated(index).point(2, 0).x);
            let probability = (budget / ROULETTE_THRESHOLD).min(1.0);
            if random < probability {
                let contribution = self.irradiance_from(receiver, index, budget) / probability;
                let fraction = (budget / ROULETTE_THRESHOLD / 2.0 - 0.5).clamp(0.0, 1.0);
                main += contribution * fraction;
                minor += contribution * (1.0 - fraction);
            }
        }
        let draws = (remaining_weight * scale * HIDDEN_WEIGHT / ROULETTE_THRESHOLD)
            .ceil()
            .min(self.rays) as u32;
        for draw in 0..draws {
            let random =
                (draw as f32 + receiver.sequence.point(2, 1).y) / draws as f32 * remaining_weight;
            let slot = self
                .remaining
                .partition_point(|entry| entry.1 <= random)
                .min(self.remaining.len() - 1);
            let source_weight = self.remaining[slot].1
                - slot.checked_sub(1).map_or(0.0, |before| self.remaining[before].1);
            minor += self.irradiance_from(receiver, self.remaining[slot].0, 0.0) * remaining_weight
                / (source_weight.max(remaining_weight * 1e-7) * draws as f32);
        }
        [main, minor]
    }

    /// Returns the irradiance on a piece of surface from the light source `index`, estimated with
    /// about `budget` shadow rays, or more in a penumbra.
    fn irradiance_from(&self, receiver: &Receiver, index: u32, budget: f32) -> Vec3 {
        let source = &self.context.sources.all[index as usize];
        let sequence = receiver.sequence.decorrelated(index);
        let (point_weight, rays) = (point_weight(source, receiver), (budget + 0.6).ceil() as u32);
        // Vertex lighting is too coarse to show a penumbra, so it needs no extra rays.
        let penumbra_factor = if receiver.has_lightmap() { PENUMBRA_RAY_FACTOR } else { 1 };
        let mut irradiance = Vec3::ZERO;
        let unshadowed = if point_weight > 0.0 {
            point_weight * point_irradiance(self.context, source, receiver)
        } else {
            Vec3::ZERO
        };
        if unshadowed != Vec3::ZERO {
            let (first, mut is_penumbra) = (self.visibility(receiver, sequence, index, 0), false);
            let (mut sum, mut count) = (first, 1);
            while count < if is_penumbra { rays * penumbra_factor } else { rays } {
                let visibility = self.visibility(receiver, sequence, index, count);
                sum += visibility;
                count += 1;
                is_penumbra |= visibility != first;
            }
            irradiance += unshadowed * sum / count as f32;
        }
        if let SourceKind::Area(area_light) = &source.kind
            && point_weight < 1.0
        {
            let rays = if budget > ROULETTE_THRESHOLD { rays * PENUMBRA_RAY_FACTOR } else { rays };
            irradiance += (1.0 - point_weight)
                * (0..rays)
                    .map(|ray| self.sample_area_light(area_light, receiver, sequence, ray))
                    .sum::<Vec3>()
                / rays as f32;
        }
        irradiance
    }

    /// Returns the transmittance of one shadow ray from a piece of surface to the light source
    /// `index`. The source's own faces do not block the ray.
    fn visibility(
        &self,
        receiver: &Receiver,
        sequence: SampleSequence,
        index: u32,
        ray: u32,
    ) -> Vec3 {
        let source = &self.context.sources.all[index as usize];
        let from = receiver.origin(self.context, ray);
        let (direction, length) =
            (source.shadow_target(from, sequence.point(1, ray)) - from).normalize_and_length();
        let ignores_doors = receiver.ignores_doors(self.context);
        let bulb_radius = if source.radius == 0.0 { BULB_RADIUS } else { 0.0 };
        self.context.scene.transmittance(from, direction, length - 0.002, |face, distance| {
            face.source == index
                || ignores_doors && face.is_door_part
                || face.plane == NONE && distance > length - bulb_radius
        })
    }

    /// Returns the irradiance estimate from one ray aimed at a point on an area light, weighted for
    /// multiple importance sampling.
    fn sample_area_light(
        &self,
        area_light: &AreaLight,
        receiver: &Receiver,
        sequence: SampleSequence,
        ray: u32,
    ) -> Vec3 {
        let from = receiver.origin(self.context, ray);
        let (to, normal) = area_light.sample_point(sequence.point(1, ray));
        let (direction, length) = (to - from).normalize_and_length();
        let factor =
            form_factor(area_light, receiver.normal.dot(direction), -normal.dot(direction), length);
        if factor <= 0.0 {
            return Vec3::ZERO;
        }
        let transmittance = self.context.scene.transmittance(
            from,
            direction,
            length * 0.9999 - 0.0005,
            |face, _| face.is_door_part && receiver.ignores_doors(self.context),
        );
        area_light.radiance * transmittance * factor * (1.0 - gather_weight(factor))
    }
}

/// Returns the radiance that a final gather or radiosity ray receives from the emissive face that
/// it hits, weighted for multiple importance sampling. It is zero if the face emits no light.
#[inline]
pub fn emission_at_hit(
    context: &BakeContext,
    receiver: &Receiver,
    face: &SceneTriangle,
    direction: Vec3,
    distance: f32,
) -> Vec3 {
    let Some(source @ LightSource { kind: SourceKind::Area(area_light), .. }) =
        context.sources.all.get(face.source as usize)
    else {
        return Vec3::ZERO;
    };
    let cosine = face.scaled_normal().normalize().dot(direction)
        * if area_light.is_mirrored { 1.0 } else { -1.0 };
    let factor = form_factor(area_light, receiver.normal.dot(direction), cosine, distance);
    area_light.radiance * gather_weight(factor) * (1.0 - point_weight(source, receiver))
}

/// Estimates the form factor from a piece of surface to a whole area light, from the cosines and
/// the distance at one point of the light.
fn form_factor(
    area_light: &AreaLight,
    receiver_cosine: f32,
    light_cosine: f32,
    distance: f32,
) -> f32 {
    area_light.area * receiver_cosine.max(0.0) * area_light.projected_fraction(light_cosine)
        / (PI * distance * distance).max(1e-12)
}

/// Returns the multiple importance sampling weight of a final gather ray that happens to hit an
/// area light with the given form factor. Rays aimed at the light get one minus this weight.
fn gather_weight(factor: f32) -> f32 {
    1.0 - 1.0 / (1.0 + (5.0 * factor).powi(4))
}

/// Returns the degree to which a source can be treated as a point light, from 0 to 1. It is 1 for a
/// punctual light, and for an area light that is distant and well above the horizon of the
/// receiving surface.
fn point_weight(source: &LightSource, receiver: &Receiver) -> f32 {
    let offset = (source.centre - receiver.point) / source.radius;
    match source.kind {
        SourceKind::Punctual(..) => 1.0,
        SourceKind::Area(_) => (offset.length() / 3.0 - 1.0)
            .min(2.0 * receiver.normal.dot(offset) - 1.0)
            .clamp(0.0, 1.0),
    }
}

/// Returns the unshadowed irradiance on a piece of surface from a source that is treated as a point
/// light.
fn point_irradiance(context: &BakeContext, source: &LightSource, receiver: &Receiver) -> Vec3 {
    let (direction, distance) = (source.centre - receiver.point).normalize_and_length();
    // The added terms keep a surface that touches the source from being infinitely bright.
    let distance_squared = distance * distance + 0.75 * source.radius * source.radius + 1e-4;
    let intensity = match source.kind {
        // The edge of the cone is as sharp as a shadow, so average it over the receiver.
        SourceKind::Punctual(Lamp { kind: LampKind::Spot(_), .. }, _) => {
            let outgoing_directions = (0..CONE_SAMPLES)
                .map(|ray| (receiver.origin(context, ray) - source.centre).normalize_or_zero());
            outgoing_directions.map(|outgoing| source.intensity(outgoing, distance)).sum::<Vec3>()
                / CONE_SAMPLES as f32
        }
        _ => source.intensity(-direction, distance),
    };
    intensity * receiver.normal.dot(direction).max(0.0) / (PI * distance_squared)
}

/// Returns a rough estimate of a source's unshadowed irradiance on a piece of surface. Shadow rays
/// are divided among the sources in proportion to it.
fn importance(source: &LightSource, receiver: &Receiver) -> f32 {
    let offset = source.centre - receiver.point;
    let distance_squared = offset.length_squared() + source.radius * source.radius + 1e-4;
    source.peak_intensity * (receiver.normal.dot(offset) + source.radius).max(0.0)
        / (distance_squared * distance_squared.sqrt())
}
