//! The `[render]` table of a settings file, and the matching flags.

use clap::{Args, ValueEnum};
use promenade_world::{DoorState, Index};
use serde::Deserialize;

#[derive(Args, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct RenderOptions {
    /// The doors: closed leaves them as modelled, open opens them fully, and auto opens them as the
    /// camera approaches [default: closed, or auto for a video]
    #[arg(long)]
    pub doors: Option<DoorMode>,
    /// Also write depth images (000000.pfm, …): the distance in metres along the view axis to the
    /// nearest opaque surface
    #[arg(long)]
    pub depth: bool,
    /// Also write images of linear light values, before exposure (000000.rgb.pfm, …)
    #[arg(long)]
    pub radiance: bool,
}

/// Whether doors are drawn as modelled, fully open, or opening as the camera approaches.
#[derive(Clone, Copy, PartialEq, Deserialize, ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum DoorMode {
    Closed,
    Open,
    Auto,
}

impl DoorMode {
    /// Returns the doors' state before the camera approaches any: all open with [`Self::Open`], and
    /// otherwise as the world file sets them.
    pub fn initial_state(mode: Option<Self>, index: &Index) -> promenade_walk::Doors {
        let mut doors = index.doors.clone();
        if mode == Some(Self::Open) {
            doors.iter_mut().for_each(|door| door.state = DoorState::Open);
        }
        promenade_walk::Doors::at_rest(&doors)
    }
}

impl RenderOptions {
    /// Returns these flags, with values from the settings file for any that were not given.
    pub fn with_defaults(self, file: &Self) -> Self {
        Self {
            doors: self.doors.or(file.doors),
            depth: self.depth || file.depth,
            radiance: self.radiance || file.radiance,
        }
    }
}
