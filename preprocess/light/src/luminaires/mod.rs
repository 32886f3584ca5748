//! Adds ceiling luminaires to the rooms that have no light of their own, and measures the model's
//! own lights so that added lights can be scaled to match them.

mod rooms;

use crate::colour::luminance;
use crate::sources::{PENDANT_MEAN, PENDANT_RADIUS};
use glam::{DAffine3, DQuat, DVec2, DVec3, Vec3, Vec3Swizzles};
use promenade_model::rays::RayCaster;
use promenade_model::statistics::weighted_median;
use promenade_model::{Lamp, LampKind, Model, Object, Part, Role, area_vector, centroid, matte};
use promenade_world::{DBounds, Material};
use rayon::prelude::*;
use rooms::{LAMP_DROP, Span};
use std::collections::BTreeMap;
use std::f64::consts::{PI, TAU};

/// The bake adds ceiling lamps to dark rooms. They emit this much flux for each square metre of
/// floor, wall and ceiling, before they are scaled to match the model's own lights.
const FLUX_PER_AREA: f64 = 0.75;
/// The typical direct irradiance from the ceiling lamps that the bake adds to a dark room, at their
/// default strength. The model's own lights are measured against it.
const DIRECT_IRRADIANCE: f32 = 0.35;
/// The bake adds ceiling lamps only to dark rooms. A room is not dark if the model's own lights
/// give it at least this fraction of the direct irradiance that the added lamps would.
const LIT_FRACTION: f32 = 0.12;
/// The slightly warm linear colour of the ceiling lamps that the bake adds.
const LAMP_COLOUR: Vec3 = Vec3::new(1.03, 0.995, 0.95);
/// The target distance between the ceiling lamps that the bake adds, in metres. The distance is
/// larger under a high ceiling.
const LAMP_SPACING: f64 = 3.0;
/// The radius of the glowing disc that marks each ceiling lamp that the bake adds, in metres.
const DISC_RADIUS: f64 = 0.14;
/// The distance beyond which a light is ignored when a room's lighting is measured, in metres.
const MAX_SOURCE_DISTANCE: f64 = 15.0;

/// The number of lumens in one of the baker's units of flux, for converting the lamps of the user's
/// furniture. On this scale, the ceiling lamps that the bake adds to a dark office of 20 m² total
/// about 4,000 lumens.
const LUMENS_PER_UNIT: f32 = 60.0;

/// A lamp that belongs to an item of furniture that the user's project file places.
pub struct PlacedLamp {
    /// The position of the light, in world coordinates.
    pub position: DVec3,
    /// The luminous flux, as a linear colour whose luminance is in lumens.
    pub lumens: Vec3,
    /// Whether the lamp hangs from the ceiling. Its room then counts as lit, so the bake adds no
    /// ceiling lamps of its own there.
    pub is_overhead: bool,
}

impl PlacedLamp {
    /// Converts the lamp to a punctual light. `light_level` is the factor that scales added lights
    /// to match the model's own.
    pub fn at_level(&self, light_level: f32) -> Lamp {
        let intensity = self.lumens / LUMENS_PER_UNIT / (4.0 * PI) as f32 * light_level;
        match self.is_overhead {
            true => pendant(self.position, intensity),
            false => Lamp { kind: LampKind::Point, intensity, ..pendant(self.position, intensity) },
        }
    }
}

/// Returns a ceiling lamp that points downward. `mean_intensity` is its intensity averaged over all
/// directions.
fn pendant(position: DVec3, mean_intensity: Vec3) -> Lamp {
    let frame = DAffine3::from_rotation_translation(DQuat::from_rotation_x(-PI / 2.0), position);
    Lamp { frame, intensity: mean_intensity / PENDANT_MEAN, kind: LampKind::Pendant, range: None }
}

/// A light that the model already has, reduced to a point for estimating how well a room is lit. It
/// is either one lamp or all the emissive faces in one cubic metre.
struct ModelLight {
    position: DVec3,
    flux: f64,
    /// Whether the light is a lamp and not a group of emissive faces.
    is_lamp: bool,
}

/// A room, with the light that the model already gives it.
struct SurveyedRoom {
    spans: Vec<Span>,
    /// The approximate mean direct irradiance at eye level from the model's own lights.
    direct_irradiance: f32,
    /// Whether one of the model's lamps, or a ceiling lamp that the user placed, is nearby and
    /// visible from the room.
    has_lamp: bool,
}

/// The rooms of a model, found from its geometry, and how well each of them is already lit.
pub struct RoomSurvey {
    rays: RayCaster,
    rooms: Vec<SurveyedRoom>,
}

impl RoomSurvey {
    /// Finds the model's rooms, and measures the light in each. `placed` holds the lamps of the
    /// furniture that the user has added.
    pub fn of(model: &Model, placed: &[PlacedLamp]) -> Self {
        let (rays, sources) = (RayCaster::new(model), model_lights(model, placed));
        let rooms = rooms::find(model, &rays)
            .into_par_iter()
            .map(|spans| measure(spans, &rays, &sources))
            .collect();
        Self { rays, rooms }
    }

    /// Returns how bright the model's own lights are, relative to the ceiling lamps that the bake
    /// adds to dark rooms. It is the median over the rooms, weighted by floor area.
    pub fn model_light_level(&self) -> f32 {
        let rooms = self.rooms.iter().map(|room| {
            (f64::from(room.direct_irradiance / DIRECT_IRRADIANCE), room.spans.len() as f64)
        });
        weighted_median(rooms.collect()).unwrap_or(0.0) as f32
    }

    /// Adds ceiling lamps to `model` for every dark room, with a glowing disc to mark each, and
    /// returns the number of lamps. Their intensity is multiplied by `light_level`, which matches
    /// them to the model's own lights, and by the user's `strength`.
    pub fn hang_lamps(&self, model: &mut Model, light_level: f32, strength: f32) -> usize {
        let dark = self.rooms.iter().filter(|room| {
            !room.has_lamp
                && room.direct_irradiance < LIT_FRACTION * DIRECT_IRRADIANCE * light_level
                && strength > 0.0
        });
        let lamps = Vec::from_iter(
            dark.flat_map(|room| lamp_zones(&room.spans))
                .filter_map(|zone| self.mounting_point(&zone)),
        );
        if !lamps.is_empty() {
            let material =
                model.material(Material { emission: [1.0, 0.97, 0.9], ..matte([0.0; 3]) });
            model.meshes.push(vec![disc(material)]);
        }
        for &(ceiling, surface_area) in &lamps {
            let mean_intensity = LAMP_COLOUR
                * (FLUX_PER_AREA * surface_area / (4.0 * PI)) as f32
                * light_level
                * strength;
            model.lamps.push(pendant(ceiling - DVec3::Y * LAMP_DROP, mean_intensity));
            let mesh = model.meshes.len() - 1;
            model.objects.extend(self.disc_transform(ceiling).map(|transform| Object {
                name: String::new(),
                mesh,
                transform,
                role: Role::Luminaire,
            }));
        }
        lamps.len()
    }

    /// Chooses where to hang the lamp for one part of a room. `spans` are floor-to-ceiling lines on
    /// a grid over that part. Returns a central point on the ceiling and the surface area that the
    /// lamp must light, or `None` if every line is too near a wall.
    fn mounting_point(&self, spans: &[&Span]) -> Option<(DVec3, f64)> {
        let centre = DBounds::around(spans.iter().map(|span| span.ceiling)).centre();
        let cost =
            |span: &Span| span.ceiling.distance(centre) + 8.0 * (0.45 - span.clearance).max(0.0);
        let nearest = spans
            .iter()
            .filter(|span| span.clearance > f64::from(PENDANT_RADIUS) + 0.02)
            .min_by(|a, b| cost(a).total_cmp(&cost(b)))?;
        let step = (centre - nearest.ceiling)
            .with_y(0.0)
            .clamp_length_max((nearest.clearance - 0.25).clamp(0.0, 0.4));
        let below = nearest.ceiling + step - DVec3::Y * LAMP_DROP;
        let rise = self.rays.hit_distance(below, Vec3::Y);
        let ceiling =
            if (rise - LAMP_DROP).abs() < 0.3 { below + DVec3::Y * rise } else { nearest.ceiling };
        Some((ceiling, spans.iter().map(|span| span.surface_area).sum()))
    }

    /// Returns the transform that lays a glowing disc flat against the ceiling, to mark a lamp that
    /// the bake adds. Returns `None` if the ceiling is too uneven there.
    fn disc_transform(&self, ceiling: DVec3) -> Option<DAffine3> {
        const PROBE_DISTANCE: f64 = 0.1;
        let hit = self.rays.closest_hit(ceiling - DVec3::Y * PROBE_DISTANCE, Vec3::Y)?;
        let (normal, point) =
            (hit.normal.as_dvec3(), ceiling + DVec3::Y * (hit.distance - PROBE_DISTANCE));
        let transform = DAffine3::from_rotation_translation(
            DQuat::from_rotation_arc(DVec3::NEG_Y, normal.normalize()),
            point + normal * 0.002,
        );
        let rim = [DVec3::X, DVec3::Z, DVec3::NEG_X, DVec3::NEG_Z].map(|direction| {
            transform.transform_point3(direction * DISC_RADIUS - DVec3::Y * PROBE_DISTANCE)
        });
        rim.iter()
            .all(|&from| (self.rays.hit_distance(from, -hit.normal) - PROBE_DISTANCE).abs() < 0.004)
            .then_some(transform)
    }
}

/// Returns the lights that may already light a room, sorted by x: the model's lamps and emissive
/// faces, and the ceiling lamps that the user placed.
fn model_lights(model: &Model, placed: &[PlacedLamp]) -> Vec<ModelLight> {
    let mut emitters = BTreeMap::<[i64; 3], (DVec3, f64)>::new();
    let parts = model
        .objects
        .iter()
        .flat_map(|object| model.meshes[object.mesh].iter().map(move |part| (object, part)));
    for (object, part) in parts {
        let radiance = f64::from(luminance(model.materials[part.material].emission.into()));
        for triangle in part
            .transformed_triangles(object.transform)
            .take_while(|_| radiance > 0.0 && radiance.is_finite())
        {
            let position = centroid(&triangle);
            let flux = PI * radiance * area_vector(&triangle).length();
            let sum = emitters.entry(position.floor().as_i64vec3().to_array()).or_default();
            *sum = (sum.0 + position * flux, sum.1 + flux);
        }
    }
    let emitters = emitters.into_values().filter(|sum| sum.1 > 0.0).map(|(sum, flux)| ModelLight {
        position: sum / flux,
        flux,
        is_lamp: false,
    });
    let lamps = model.lamps.iter().filter(|lamp| lamp.kind != LampKind::Directional);
    let lamps = lamps.map(|lamp| ModelLight {
        position: lamp.frame.translation,
        flux: 4.0 * PI * f64::from(luminance(lamp.intensity)),
        is_lamp: true,
    });
    // A project's lamps are scaled by the light level, so their flux must not affect it.
    let overhead = placed.iter().filter(|lamp| lamp.is_overhead);
    let overhead =
        overhead.map(|lamp| ModelLight { position: lamp.position, flux: 0.0, is_lamp: true });
    let mut all = Vec::from_iter(lamps.chain(emitters).chain(overhead));
    all.sort_by(|a, b| a.position.x.total_cmp(&b.position.x));
    all
}

/// Estimates the direct light that `sources` give a room at eye level. The room is given as
/// `spans`, floor-to-ceiling lines on a grid, of which a few are tested. `sources` must be sorted
/// by x.
fn measure(spans: Vec<Span>, rays: &RayCaster, sources: &[ModelLight]) -> SurveyedRoom {
    let (mut sum, mut has_lamp) = (0.0, false);
    for from in rooms::sample_spans(&spans).map(Span::at_eye_level) {
        let near = sources
            [sources.partition_point(|source| source.position.x < from.x - MAX_SOURCE_DISTANCE)..]
            .iter()
            .take_while(|source| source.position.x < from.x + MAX_SOURCE_DISTANCE);
        for source in near.filter(|source| source.position.distance(from) < MAX_SOURCE_DISTANCE) {
            let (direction, distance) = (source.position - from).normalize_and_length();
            // A hit just short of a light that is in this room is the light's own globe or shade.
            let hit_distance = rays.hit_distance(from, direction.as_vec3());
            let is_in_span = |span: &Span| {
                span.ceiling.xz().distance(source.position.xz()) < span.clearance.min(0.8)
                    && (0.0..span.height).contains(&(span.ceiling.y - source.position.y))
            };
            if hit_distance > distance - 0.03
                || hit_distance > distance - 0.5 && spans.iter().any(is_in_span)
            {
                sum += source.flux / (4.0 * PI * PI * distance.max(1.0).powi(2));
                has_lamp |= source.is_lamp && distance < 2.0 * LAMP_SPACING;
            }
        }
    }
    SurveyedRoom {
        direct_irradiance: sum as f32 / rooms::sample_spans(&spans).count() as f32,
        spans,
        has_lamp,
    }
}

/// Divides a room into equal rectangular zones that each get one ceiling lamp. The room is given as
/// `spans`, floor-to-ceiling lines on a grid, and each zone is returned as the lines within it.
fn lamp_zones(spans: &[Span]) -> impl Iterator<Item = Vec<&Span>> {
    let bounds = DBounds::around(spans.iter().map(|span| span.ceiling)).grown(0.25);
    let spacing = LAMP_SPACING
        .max(0.8 * spans.iter().map(|span| span.height).sum::<f64>() / spans.len() as f64);
    let size = bounds.size().xz() / (bounds.size().xz() / spacing).round().max(DVec2::ONE);
    let mut zones = BTreeMap::<_, Vec<&Span>>::new();
    for span in spans {
        let zone = ((span.ceiling - bounds.min).xz() / size).as_ivec2();
        zones.entry(zone.to_array()).or_default().push(span);
    }
    zones.into_values()
}

/// Returns the mesh of the glowing disc that shows where the bake has added a ceiling lamp.
fn disc(material: usize) -> Part {
    const SIDES: u32 = 20;
    let rim = (0..SIDES).map(|side| {
        (DVec2::from_angle(TAU * f64::from(side) / f64::from(SIDES)) * DISC_RADIUS)
            .extend(0.0)
            .xzy()
    });
    Part {
        material,
        positions: rim.collect(),
        triangles: (2..SIDES).map(|side| [0, side - 1, side]).collect(),
        ..Part::default()
    }
}
