//! Diffuse interreflection, baked for each side of each face.
//!
//! ```text
//! planes ─▶ scene ─▶ atlas ─▶ patches ─▶ samples ─▶ gather ─▶ denoise ─▶ lightmaps ─▶ words
//! ```
//!
//! Radiosity is solved on coarse patches until it converges, and is then gathered at fine samples
//! (Reichert, "A two-pass radiosity method driven by lights and viewer position", 1992). Each patch
//! and sample casts a fixed number of rays, and considers only the lamps in its cell's visible set,
//! so the cost grows with the building.
//!
//! This crate is internal and free to change, except for the items that `promenade-preprocess`
//! re-exports.

mod atlas;
mod building;
mod cells;
mod colour;
mod context;
mod corners;
mod daylight;
mod denoise;
mod fittings;
mod gather;
mod hierarchy;
mod lamplight;
mod lattice;
mod lightmaps;
mod metering;
mod neighbours;
mod patches;
mod planes;
mod quality;
mod samples;
mod scene;
mod sequence;
mod settings;
mod sheen;
mod sources;
mod spot;
mod sunlight;
mod vertices;
mod words;

pub use building::Building;
pub use cells::Cells;
pub use colour::luminance;
pub use daylight::Daylight;
pub use fittings::PlacedLamp;
pub use quality::Quality;
pub use settings::{Emit, Lamps, Light, LightSettings, Weather};

use atlas::Atlas;
use context::Context;
use planes::Planes;
use promenade_model::{BakeError, Model, Progress, Report, Stage, counted};
use promenade_world::{Lighting, Siting};
use scene::Scene;
use sources::Sources;

/// Adds a project's lamps to the movables, hangs ours in the rooms that have none, and gives the sky.
/// All are in proportion to the model's own lights.
pub fn add_sources(
    model: &Model,
    movables: &mut Model,
    placed: &[PlacedLamp],
    (lamps, sky, settings): (Lamps, Weather, &LightSettings),
    siting: &Siting,
    report: &mut Report,
) -> Result<Daylight, BakeError> {
    let mut parts = model.source_objects().flat_map(|object| &model.meshes[object.mesh]);
    let takes_light = parts.any(|part| !model.materials[part.material].unlit);

    let survey =
        (lamps == Lamps::Auto || sky != Weather::None).then(|| fittings::Survey::of(model, placed));
    let own_sun = daylight::own_suns(&model.lamps)
        .iter()
        .map(|sun| luminance(sun.light) / daylight::SUNLIGHT)
        .reduce(f32::max);
    let level =
        own_sun.unwrap_or(1.0).max(survey.as_ref().map_or(0.0, fittings::Survey::own_level));
    movables.lamps.extend(placed.iter().map(|lamp| lamp.at_level(level)));
    if let Some(survey) = survey.filter(|_| lamps == Lamps::Auto && takes_light) {
        let count = survey.hang_lamps(movables, level, settings.lamp_strength);
        report.notes.extend((count > 0).then(|| {
            format!(
                "hung {} where the model has no light of its own; --lamps none leaves them out",
                counted(count, "lamp")
            )
        }));
    }
    if own_sun.is_none() && matches!(sky, Weather::Auto | Weather::Overcast) {
        report.notes.push(
            daylight::describe_sun(settings)? + "; [bake.lighting] in a settings file changes that",
        );
    }
    Daylight::new(sky, settings, &model.lamps, level, siting.yaw)
}

/// Also gives each cluster's words.
pub fn bake(
    building: &Building,
    daylight: Daylight,
    quality: Quality,
    settings: &LightSettings,
    progress: &dyn Progress,
    report: &mut Report,
) -> Result<(Lighting, Vec<Vec<u32>>), BakeError> {
    Stage::begin(progress, "Preparing the light", 0)?;
    let planes = Planes::of(building.clusters);
    let sources = Sources::new(building, settings.emit);
    let has_sky = daylight.sky != Default::default();
    let scene = Scene::new(building, &planes, &sources, has_sky);
    let atlas = Atlas::new(planes, &scene, &quality, progress)?;
    if atlas.spacing > quality.spacing {
        report.warnings.push(format!(
            "the model is so large that its light is sampled only every {} m",
            atlas.spacing
        ));
    }
    if sources.all.is_empty() && daylight.suns.is_empty() && !has_sky {
        report.warnings.push(
            "nothing gives any light, so all is black; leave out --lamps none or --sky none, or give --light none".into(),
        );
    }
    let context = Context { building, scene, atlas, sources, daylight, quality };

    let patches = patches::solve(&context, progress)?;
    let samples = samples::place(&context, &patches, progress)?;
    let field = gather::gather(&context, patches, samples, progress)?;
    let maps = lightmaps::maps(&context, &field, progress)?;
    let blocks = words::write(&context, &field, &maps, progress)?;
    let exposures = metering::exposures(&context, &field, settings.adaptation, progress)?;
    Ok((Lighting { sky: context.daylight.sky, exposures }, blocks))
}
