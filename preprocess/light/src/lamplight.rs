//! The light that comes straight from lamps and glowing faces.
//!
//! A source that looks small is worked out as a point, and rays only find how much of it shows. One
//! that looks large is shared between rays aimed at it and the gather's rays that happen to meet it
//! (Veach and Guibas, "Optimally combining sampling techniques for Monte Carlo rendering", 1995).

use crate::building::NONE;
use crate::context::Context;
use crate::scene::Face;
use crate::sequence::Sequence;
use crate::sources::{Glow, Kind, Source};
use crate::spot::Spot;
use glam::Vec3;
use promenade_model::{Lamp, Shine};
use promenade_world::Bounds;
use std::f32::consts::PI;

/// Each spot weighs this many sources for itself. The rest are drawn by lot.
const SHORTLIST: usize = 32;
/// One that none of this many spots can see gets this share of its rays.
const PROBES: usize = 10;
const HIDDEN_SHARE: f32 = 0.12;
/// A source that is due less than this of a ray gets one by lot.
const MIN_DUE: f32 = 0.2;
/// At the edge of a shadow, this many times the rays are cast.
const IN_PENUMBRA: u32 = 5;
const CONE_POINTS: u32 = 16;
/// Small faces this near to a lamp with no shape are its bulb, in metres.
const BULB: f32 = 0.15;

/// The sources that matter to some spots that lie close together.
pub struct Lamplight<'a> {
    context: &'a Context<'a>,
    /// Each with the share of its rays that it gets.
    short: Vec<(u32, f32)>,
    /// Each with the importance up to its end.
    rest: Vec<(u32, f32)>,
    rays: f32,
}

impl<'a> Lamplight<'a> {
    pub fn new(context: &'a Context<'a>, spots: &[Spot], rays: f32) -> Self {
        let sources = &context.sources;
        let bounds = Bounds::around(spots.iter().map(|spot| spot.point));
        let cells = spots
            .iter()
            .filter(|_| !sources.all.is_empty())
            .map(|spot| context.building.cells.tree.cell_at(spot.point));
        let is_flat = spots.iter().all(|spot| spot.normal == spots[0].normal);
        let weighed = sources.seen_from(cells).into_iter().filter_map(|number| {
            let Source { centre, radius, strength, .. } = sources.all[number as usize];
            let is_behind =
                is_flat && spots.iter().all(|spot| spot.normal.dot(centre - spot.point) < -radius);
            (!is_behind).then(|| {
                (number, strength / (bounds.distance(centre).powi(2) + radius * radius + 0.25))
            })
        });
        let mut short = Vec::from_iter(weighed);
        let mut rest = Vec::new();
        if short.len() > SHORTLIST {
            short.select_nth_unstable_by(SHORTLIST, |a, b| b.1.total_cmp(&a.1));
            rest = short.split_off(SHORTLIST);
        }
        rest.iter_mut().fold(0.0, |sum, each| {
            each.1 += sum;
            each.1
        });
        let mut lamplight = Self { context, short: Vec::new(), rest, rays };
        let is_hidden = |number: u32| {
            let mut probes = spots.iter().step_by(spots.len().div_ceil(PROBES) | 1).zip(0..);
            spots.len() > PROBES
                && probes.all(|(spot, ray)| {
                    lamplight.shown(spot, spot.sequence, number, ray) == Vec3::ZERO
                })
        };
        lamplight.short = short
            .into_iter()
            .map(|(number, _)| (number, if is_hidden(number) { HIDDEN_SHARE } else { 1.0 }))
            .collect();
        lamplight
    }

    /// From the sources that matter most, whose shadows must stay sharp, and from the rest, which is noisier.
    pub fn on(&self, spot: &Spot) -> [Vec3; 2] {
        let sources = &self.context.sources.all;
        let mut weights = [0.0; SHORTLIST];
        for (weight, &(number, share)) in weights.iter_mut().zip(&self.short) {
            *weight = share * importance(&sources[number as usize], spot);
        }
        let of_rest = self.rest.last().map_or(0.0, |last| last.1);
        let scale = self.rays / (weights.iter().sum::<f32>() + of_rest * HIDDEN_SHARE).max(1e-30);
        let [mut main, mut minor] = [Vec3::ZERO; 2];
        for (&(number, _), weight) in self.short.iter().zip(weights) {
            let (due, lot) = (weight * scale, spot.sequence.shifted(number).point(2, 0).x);
            let chance = (due / MIN_DUE).min(1.0);
            if lot < chance {
                let own = self.of_one(spot, number, due) / chance;
                let share = (due / MIN_DUE / 2.0 - 0.5).clamp(0.0, 1.0);
                main += own * share;
                minor += own * (1.0 - share);
            }
        }
        let draws = (of_rest * scale * HIDDEN_SHARE / MIN_DUE).ceil().min(self.rays) as u32;
        for draw in 0..draws {
            let lot = (draw as f32 + spot.sequence.point(2, 1).y) / draws as f32 * of_rest;
            let place = self.rest.partition_point(|each| each.1 <= lot).min(self.rest.len() - 1);
            let own =
                self.rest[place].1 - place.checked_sub(1).map_or(0.0, |before| self.rest[before].1);
            minor += self.of_one(spot, self.rest[place].0, 0.0) * of_rest
                / (own.max(of_rest * 1e-7) * draws as f32);
        }
        [main, minor]
    }

    /// The light from one source, which is `due` about this many rays.
    fn of_one(&self, spot: &Spot, number: u32, due: f32) -> Vec3 {
        let source = &self.context.sources.all[number as usize];
        let sequence = spot.sequence.shifted(number);
        let (smallness, rays) = (smallness(source, spot), (due + 0.6).ceil() as u32);
        // A small face has one value, and no edge of a shadow to show.
        let in_penumbra = if spot.is_mapped() { IN_PENUMBRA } else { 1 };
        let mut light = Vec3::ZERO;
        let unshadowed = if smallness > 0.0 {
            smallness * as_a_point(self.context, source, spot)
        } else {
            Vec3::ZERO
        };
        if unshadowed != Vec3::ZERO {
            let (first, mut is_mixed) = (self.shown(spot, sequence, number, 0), false);
            let (mut sum, mut count) = (first, 1);
            while count < if is_mixed { rays * in_penumbra } else { rays } {
                let shown = self.shown(spot, sequence, number, count);
                sum += shown;
                count += 1;
                is_mixed |= shown != first;
            }
            light += unshadowed * sum / count as f32;
        }
        if let Kind::Glow(glow) = &source.kind
            && smallness < 1.0
        {
            let rays = if due > MIN_DUE { rays * IN_PENUMBRA } else { rays };
            light += (1.0 - smallness)
                * (0..rays).map(|ray| self.aimed_at(glow, spot, sequence, ray)).sum::<Vec3>()
                / rays as f32;
        }
        light
    }

    /// What one ray lets through of a source, which does not hide itself.
    fn shown(&self, spot: &Spot, sequence: Sequence, number: u32, ray: u32) -> Vec3 {
        let source = &self.context.sources.all[number as usize];
        let from = spot.origin(self.context, ray);
        let (direction, length) =
            (source.target(from, sequence.point(1, ray)) - from).normalize_and_length();
        let passes_doors = spot.passes_doors(self.context);
        let bulb = if source.radius == 0.0 { BULB } else { 0.0 };
        self.context.scene.filter(from, direction, length - 0.002, |face, distance| {
            face.source == number
                || passes_doors && face.moves
                || face.sheet == NONE && distance > length - bulb
        })
    }

    fn aimed_at(&self, glow: &Glow, spot: &Spot, sequence: Sequence, ray: u32) -> Vec3 {
        let from = spot.origin(self.context, ray);
        let (to, normal) = glow.point(sequence.point(1, ray));
        let (direction, length) = (to - from).normalize_and_length();
        let size = apparent_size(glow, spot.normal.dot(direction), -normal.dot(direction), length);
        if size <= 0.0 {
            return Vec3::ZERO;
        }
        let filter =
            self.context.scene.filter(from, direction, length * 0.9999 - 0.0005, |face, _| {
                face.moves && spot.passes_doors(self.context)
            });
        glow.radiance * filter * size * (1.0 - gathered_share(size))
    }
}

/// What a ray of the gather takes from a face that it meets, if that glows.
#[inline]
pub fn met(context: &Context, spot: &Spot, face: &Face, direction: Vec3, distance: f32) -> Vec3 {
    let Some(source @ Source { kind: Kind::Glow(glow), .. }) =
        context.sources.all.get(face.source as usize)
    else {
        return Vec3::ZERO;
    };
    let cosine =
        face.facing().normalize().dot(direction) * if glow.is_reversed { 1.0 } else { -1.0 };
    let size = apparent_size(glow, spot.normal.dot(direction), cosine, distance);
    glow.radiance * gathered_share(size) * (1.0 - smallness(source, spot))
}

/// Its form factor, were all of it like this one point.
fn apparent_size(glow: &Glow, own_cosine: f32, its_cosine: f32, distance: f32) -> f32 {
    glow.area * own_cosine.max(0.0) * glow.shown(its_cosine) / (PI * distance * distance).max(1e-12)
}

fn gathered_share(size: f32) -> f32 {
    1.0 - 1.0 / (1.0 + (5.0 * size).powi(4))
}

/// From 0 where it must be taken as a surface, to 1 where a point will do: well away, and above the horizon.
fn smallness(source: &Source, spot: &Spot) -> f32 {
    let offset = (source.centre - spot.point) / source.radius;
    match source.kind {
        Kind::Lamp(..) => 1.0,
        Kind::Glow(_) => {
            (offset.length() / 3.0 - 1.0).min(2.0 * spot.normal.dot(offset) - 1.0).clamp(0.0, 1.0)
        }
    }
}

fn as_a_point(context: &Context, source: &Source, spot: &Spot) -> Vec3 {
    let (direction, distance) = (source.centre - spot.point).normalize_and_length();
    // A surface that the lamp touches would otherwise be infinitely bright.
    let squared = distance * distance + 0.75 * source.radius * source.radius + 1e-4;
    let intensity = match source.kind {
        // The edge of its cone is as sharp as a shadow's.
        Kind::Lamp(Lamp { shine: Shine::Spot(_), .. }, _) => {
            let ways = (0..CONE_POINTS)
                .map(|ray| (spot.origin(context, ray) - source.centre).normalize_or_zero());
            ways.map(|way| source.intensity(way, distance)).sum::<Vec3>() / CONE_POINTS as f32
        }
        _ => source.intensity(-direction, distance),
    };
    intensity * spot.normal.dot(direction).max(0.0) / (PI * squared)
}

fn importance(source: &Source, spot: &Spot) -> f32 {
    let offset = source.centre - spot.point;
    let squared = offset.length_squared() + source.radius * source.radius + 1e-4;
    source.strength * (spot.normal.dot(offset) + source.radius).max(0.0)
        / (squared * squared.sqrt())
}
