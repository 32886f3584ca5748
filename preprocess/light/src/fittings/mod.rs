//! Ceiling lamps for the rooms that have no light of their own.

mod rooms;

use crate::colour::luminance;
use crate::sources::{PENDANT_MEAN, PENDANT_RADIUS};
use glam::{DAffine3, DQuat, DVec2, DVec3, Vec3, Vec3Swizzles};
use promenade_model::rays::Rays;
use promenade_model::statistics::weighted_median;
use promenade_model::{Lamp, Model, Object, Part, Role, Shine, area_vector, centroid, matte};
use promenade_world::{DBounds, Material};
use rayon::prelude::*;
use rooms::{DROP, Gap};
use std::collections::BTreeMap;
use std::f64::consts::{PI, TAU};

/// The flux that we give a room for each square metre of its surfaces, where the level is 1.
const FLUX: f64 = 0.75;
/// The light straight from such lamps, and the share of that which makes a room count as lit.
const DIRECT: f32 = 0.35;
const ENOUGH: f32 = 0.12;
const COLOUR: Vec3 = Vec3::new(1.03, 0.995, 0.95);
/// In metres: between lamps under a low ceiling, the radius of a fitting, and how far off a source is looked for.
const SPACING: f64 = 3.0;
const FITTING: f64 = 0.14;
const FURTHEST: f64 = 15.0;

/// The lumens of a project's lamp that are one unit of flux, where the level is 1. Our lamps then give
/// an office of 20 m² about 4,000.
const LUMENS: f32 = 60.0;

/// One of a project's lamps.
pub struct PlacedLamp {
    pub place: DVec3,
    pub lumens: Vec3,
    /// It hangs from the ceiling, and takes the place of ours in its room.
    pub is_overhead: bool,
}

impl PlacedLamp {
    pub fn at_level(&self, level: f32) -> Lamp {
        let intensity = self.lumens / LUMENS / (4.0 * PI) as f32 * level;
        match self.is_overhead {
            true => pendant(self.place, intensity),
            false => Lamp { shine: Shine::AllRound, intensity, ..pendant(self.place, intensity) },
        }
    }
}

/// `mean` is its intensity over all directions.
fn pendant(place: DVec3, mean: Vec3) -> Lamp {
    let frame = DAffine3::from_rotation_translation(DQuat::from_rotation_x(-PI / 2.0), place);
    Lamp { frame, intensity: mean / PENDANT_MEAN, shine: Shine::Pendant, range: None }
}

/// One of the model's own lamps, or a cubic metre's worth of its glowing faces.
struct Own {
    place: DVec3,
    flux: f64,
    is_lamp: bool,
}

struct Room {
    gaps: Vec<Gap>,
    own_light: f32,
    has_own_lamp: bool,
}

pub struct Survey {
    rays: Rays,
    rooms: Vec<Room>,
}

impl Survey {
    pub fn of(model: &Model, placed: &[PlacedLamp]) -> Self {
        let (rays, sources) = (Rays::new(model), own_sources(model, placed));
        let rooms = rooms::find(model, &rays)
            .into_par_iter()
            .map(|gaps| measure(gaps, &rays, &sources))
            .collect();
        Self { rays, rooms }
    }

    /// The level that would match the model's own lights, over the brighter half of its floors.
    pub fn own_level(&self) -> f32 {
        let rooms = self
            .rooms
            .iter()
            .map(|room| (f64::from(room.own_light / DIRECT), room.gaps.len() as f64));
        weighted_median(rooms.collect()).unwrap_or(0.0) as f32
    }

    /// Gives how many.
    pub fn hang_lamps(&self, model: &mut Model, level: f32, strength: f32) -> usize {
        let dark = self.rooms.iter().filter(|room| {
            !room.has_own_lamp && room.own_light < ENOUGH * DIRECT * level && strength > 0.0
        });
        let hung = Vec::from_iter(
            dark.flat_map(|room| shares(&room.gaps)).filter_map(|share| self.place(&share)),
        );
        if !hung.is_empty() {
            let material =
                model.material(Material { emission: [1.0, 0.97, 0.9], ..matte([0.0; 3]) });
            model.meshes.push(vec![disc(material)]);
        }
        for &(ceiling, surface) in &hung {
            let mean = COLOUR * (FLUX * surface / (4.0 * PI)) as f32 * level * strength;
            model.lamps.push(pendant(ceiling - DVec3::Y * DROP, mean));
            let mesh = model.meshes.len() - 1;
            model.objects.extend(self.seat(ceiling).map(|transform| Object {
                name: String::new(),
                mesh,
                transform,
                role: Role::Fitting,
            }));
        }
        hung.len()
    }

    /// On the ceiling in the middle of these gaps, or as near to that as there is room. Also gives their surface.
    fn place(&self, gaps: &[&Gap]) -> Option<(DVec3, f64)> {
        let middle = DBounds::around(gaps.iter().map(|gap| gap.ceiling)).centre();
        let awkwardness =
            |gap: &Gap| gap.ceiling.distance(middle) + 8.0 * (0.45 - gap.clearance).max(0.0);
        let nearest = gaps
            .iter()
            .filter(|gap| gap.clearance > f64::from(PENDANT_RADIUS) + 0.02)
            .min_by(|a, b| awkwardness(a).total_cmp(&awkwardness(b)))?;
        let step = (middle - nearest.ceiling)
            .with_y(0.0)
            .clamp_length_max((nearest.clearance - 0.25).clamp(0.0, 0.4));
        let below = nearest.ceiling + step - DVec3::Y * DROP;
        let rise = self.rays.reach(below, Vec3::Y);
        let ceiling =
            if (rise - DROP).abs() < 0.3 { below + DVec3::Y * rise } else { nearest.ceiling };
        Some((ceiling, gaps.iter().map(|gap| gap.surface).sum()))
    }

    /// Where a fitting lies against the ceiling, if that is flat enough.
    fn seat(&self, ceiling: DVec3) -> Option<DAffine3> {
        const GAP: f64 = 0.1;
        let met = self.rays.first(ceiling - DVec3::Y * GAP, Vec3::Y)?;
        let (normal, point) = (met.normal.as_dvec3(), ceiling + DVec3::Y * (met.distance - GAP));
        let seat = DAffine3::from_rotation_translation(
            DQuat::from_rotation_arc(DVec3::NEG_Y, normal.normalize()),
            point + normal * 0.002,
        );
        let rim = [DVec3::X, DVec3::Z, DVec3::NEG_X, DVec3::NEG_Z]
            .map(|way| seat.transform_point3(way * FITTING - DVec3::Y * GAP));
        rim.iter()
            .all(|&from| (self.rays.reach(from, -met.normal) - GAP).abs() < 0.004)
            .then_some(seat)
    }
}

fn own_sources(model: &Model, placed: &[PlacedLamp]) -> Vec<Own> {
    let mut glows = BTreeMap::<[i64; 3], (DVec3, f64)>::new();
    let parts = model
        .objects
        .iter()
        .flat_map(|object| model.meshes[object.mesh].iter().map(move |part| (object, part)));
    for (object, part) in parts {
        let radiance = f64::from(luminance(model.materials[part.material].emission.into()));
        for triangle in
            part.placed(object.transform).take_while(|_| radiance > 0.0 && radiance.is_finite())
        {
            let place = centroid(&triangle);
            let flux = PI * radiance * area_vector(&triangle).length();
            let sum = glows.entry(place.floor().as_i64vec3().to_array()).or_default();
            *sum = (sum.0 + place * flux, sum.1 + flux);
        }
    }
    let glows = glows.into_values().filter(|sum| sum.1 > 0.0).map(|(sum, flux)| Own {
        place: sum / flux,
        flux,
        is_lamp: false,
    });
    let lamps = model.lamps.iter().filter(|lamp| lamp.shine != Shine::Distant);
    let lamps = lamps.map(|lamp| Own {
        place: lamp.frame.translation,
        flux: 4.0 * PI * f64::from(luminance(lamp.intensity)),
        is_lamp: true,
    });
    // They have no say in the level, being made to suit it.
    let overhead = placed.iter().filter(|lamp| lamp.is_overhead);
    let overhead = overhead.map(|lamp| Own { place: lamp.place, flux: 0.0, is_lamp: true });
    let mut all = Vec::from_iter(lamps.chain(glows).chain(overhead));
    all.sort_by(|a, b| a.place.x.total_cmp(&b.place.x));
    all
}

/// `sources` are in the order of x.
fn measure(gaps: Vec<Gap>, rays: &Rays, sources: &[Own]) -> Room {
    let (mut sum, mut has_own_lamp) = (0.0, false);
    for from in rooms::some_of(&gaps).map(Gap::at_eye_level) {
        let near = sources[sources.partition_point(|own| own.place.x < from.x - FURTHEST)..]
            .iter()
            .take_while(|own| own.place.x < from.x + FURTHEST);
        for own in near.filter(|own| own.place.distance(from) < FURTHEST) {
            let (direction, distance) = (own.place - from).normalize_and_length();
            // What stops the ray just short of it is its own globe or shade, unless that is a wall.
            let reach = rays.reach(from, direction.as_vec3());
            let is_here = |gap: &Gap| {
                gap.ceiling.xz().distance(own.place.xz()) < gap.clearance.min(0.8)
                    && (0.0..gap.height).contains(&(gap.ceiling.y - own.place.y))
            };
            if reach > distance - 0.03 || reach > distance - 0.5 && gaps.iter().any(is_here) {
                sum += own.flux / (4.0 * PI * PI * distance.max(1.0).powi(2));
                has_own_lamp |= own.is_lamp && distance < 2.0 * SPACING;
            }
        }
    }
    Room { own_light: sum as f32 / rooms::some_of(&gaps).count() as f32, gaps, has_own_lamp }
}

/// A room in equal rectangles, one for each lamp.
fn shares(gaps: &[Gap]) -> impl Iterator<Item = Vec<&Gap>> {
    let bounds = DBounds::around(gaps.iter().map(|gap| gap.ceiling)).grown(0.25);
    let spacing =
        SPACING.max(0.8 * gaps.iter().map(|gap| gap.height).sum::<f64>() / gaps.len() as f64);
    let size = bounds.size().xz() / (bounds.size().xz() / spacing).round().max(DVec2::ONE);
    let mut shares = BTreeMap::<_, Vec<&Gap>>::new();
    for gap in gaps {
        let share = ((gap.ceiling - bounds.min).xz() / size).as_ivec2();
        shares.entry(share.to_array()).or_default().push(gap);
    }
    shares.into_values()
}

fn disc(material: usize) -> Part {
    const SIDES: u32 = 20;
    let rim = (0..SIDES).map(|side| {
        (DVec2::from_angle(TAU * f64::from(side) / f64::from(SIDES)) * FITTING).extend(0.0).xzy()
    });
    Part {
        material,
        positions: rim.collect(),
        triangles: (2..SIDES).map(|side| [0, side - 1, side]).collect(),
        ..Part::default()
    }
}
