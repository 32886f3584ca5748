//! The data that the steps of the light bake share.

use crate::atlas::Atlas;
use crate::building::Building;
use crate::daylight::Daylight;
use crate::quality::Quality;
use crate::ray_scene::RayScene;
use crate::sources::LightSources;

/// The read-only data that every step of the light bake uses, once the lightmaps are laid out.
pub struct BakeContext<'a> {
    pub building: &'a Building<'a>,
    pub scene: RayScene,
    pub atlas: Atlas,
    pub sources: LightSources,
    pub daylight: Daylight,
    pub quality: Quality,
}
