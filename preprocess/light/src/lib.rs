//! The light baker. It computes diffuse global illumination for both sides of every face, and
//! stores it in lightmaps for large flat faces and at the vertices of the others.
//!
//! [`add_sources`] adds the ceiling lamps, the sun and the sky. [`bake`] then runs these modules in
//! order:
//!
//! - `planes` groups coplanar lightmap charts by their plane.
//! - `ray_scene` builds the structure that rays are cast against.
//! - `atlas` divides each plane into convex leaves, so that light cannot leak under walls.
//! - `patches` solves radiosity on coarse patches.
//! - `samples` places the fine samples.
//! - `gather` does a final gather at each sample, and `denoise` filters the result.
//! - `lightmaps` adds direct sunlight at a higher resolution.
//! - `encode` writes the lightmap data that the shader reads.
//! - `exposure` chooses an exposure for each cell.
//!
//! This is a two-pass method (Reichert, "A two-pass radiosity method driven by lights and viewer
//! position", 1992). Each patch and sample casts a bounded number of rays, and considers only the
//! lights in its cell's potentially visible set (PVS), so the cost is roughly proportional to the
//! size of the building.
//!
//! Throughout the crate, *irradiance* is stored divided by π, so a diffuse surface's radiance is
//! its albedo times the stored value. The *light level* is a factor that scales every light that
//! the bake adds, to match the brightness of the model's own lights. It is 1 for a model that has
//! none.
//!
//! This crate is internal and free to change, except for the items that `promenade-preprocess`
//! re-exports.

mod atlas;
mod building;
mod bvh;
mod cells;
mod colour;
mod context;
mod corners;
mod daylight;
mod denoise;
mod direct_light;
mod encode;
mod exposure;
mod gather;
mod grid;
mod lightmaps;
mod luminaires;
mod neighbours;
mod patches;
mod planes;
mod quality;
mod ray_scene;
mod receiver;
mod samples;
mod sequence;
mod settings;
mod sources;
mod specular;
mod sunlight;
mod vertices;

pub use building::Building;
pub use cells::CellVisibility;
pub use colour::luminance;
pub use daylight::Daylight;
pub use luminaires::PlacedLamp;
pub use quality::Quality;
pub use settings::{Emit, Lamps, Light, LightSettings, Weather};

use atlas::Atlas;
use context::BakeContext;
use planes::LightmapPlanes;
use promenade_model::{BakeError, Model, Progress, Report, Stage, counted};
use promenade_world::{Lighting, Siting};
use ray_scene::RayScene;
use sources::LightSources;

/// Adds the lights that the imported `model` lacks, scaled to match the brightness of its own.
/// Returns the sun and sky.
///
/// The lamps of the user's furniture (`placed`), and ceiling lamps for rooms that have no light, go
/// into `movables`, a second model that holds what is added to the building.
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

    let survey = (lamps == Lamps::Auto || sky != Weather::None)
        .then(|| luminaires::RoomSurvey::of(model, placed));
    let model_sun_level = daylight::directional_lights(&model.lamps)
        .iter()
        .map(|sun| luminance(sun.irradiance) / daylight::SUN_IRRADIANCE)
        .reduce(f32::max);
    let light_level = model_sun_level
        .unwrap_or(1.0)
        .max(survey.as_ref().map_or(0.0, luminaires::RoomSurvey::model_light_level));
    movables.lamps.extend(placed.iter().map(|lamp| lamp.at_level(light_level)));
    if let Some(survey) = survey.filter(|_| lamps == Lamps::Auto && takes_light) {
        let count = survey.hang_lamps(movables, light_level, settings.lamp_strength);
        report.notes.extend((count > 0).then(|| {
            format!(
                "hung {} in rooms that have no light; use --lamps none to add no lamps",
                counted(count, "ceiling lamp")
            )
        }));
    }
    if model_sun_level.is_none() && matches!(sky, Weather::Auto | Weather::Overcast) {
        report.notes.push(
            daylight::describe_sun(settings)?
                + "; to move it, set [bake.lighting] in a settings file",
        );
    }
    Daylight::new(sky, settings, &model.lamps, light_level, siting.yaw)
}

/// Bakes the building's light. Returns the sky and the cells' exposures, and the encoded lightmap
/// data of each cluster.
pub fn bake(
    building: &Building,
    daylight: Daylight,
    quality: Quality,
    settings: &LightSettings,
    progress: &dyn Progress,
    report: &mut Report,
) -> Result<(Lighting, Vec<Vec<u32>>), BakeError> {
    Stage::begin(progress, "Preparing the lighting", 0)?;
    let planes = LightmapPlanes::new(building.clusters);
    let sources = LightSources::new(building, settings.emit);
    let has_sky = daylight.sky != Default::default();
    let scene = RayScene::new(building, &planes, &sources, has_sky);
    let atlas = Atlas::new(planes, &scene, &quality, progress)?;
    if atlas.spacing > quality.spacing {
        report.warnings.push(format!(
            "the model is very large, so its lighting is calculated only every {} m",
            atlas.spacing
        ));
    }
    if sources.all.is_empty() && daylight.suns.is_empty() && !has_sky {
        report.warnings.push(
            "the model has no light source, so it will be black; remove --lamps none or \
             --sky none, or use --light none"
                .into(),
        );
    }
    let context = BakeContext { building, scene, atlas, sources, daylight, quality };

    let patches = patches::solve(&context, progress)?;
    let samples = samples::generate(&context, &patches, progress)?;
    let field = gather::gather(&context, patches, samples, progress)?;
    let lightmaps = lightmaps::build(&context, &field, progress)?;
    let blocks = encode::write(&context, &field, &lightmaps, progress)?;
    let exposures = exposure::exposures(&context, &field, settings.adaptation, progress)?;
    Ok((Lighting { sky: context.daylight.sky, exposures }, blocks))
}
