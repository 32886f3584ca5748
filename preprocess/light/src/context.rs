//! The data that the steps of the light bake share.

use crate::atlas::Atlas;
use crate::building::Building;
use crate::daylight::Daylight;
use crate::quality::Quality;
use crate::scene::Scene;
use crate::sources::Sources;

/// What every step works on.
pub struct Context<'a> {
    pub building: &'a Building<'a>,
    pub scene: Scene,
    pub atlas: Atlas,
    pub sources: Sources,
    pub daylight: Daylight,
    pub quality: Quality,
}
