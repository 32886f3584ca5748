//! The `[walk]` table of a settings file, and the matching flags.

use super::values::{Address, Ranged, StartPose};
use clap::{Args, ValueEnum};
use serde::Deserialize;
use std::path::PathBuf;

const DEFAULT_BUDGET_MEGABYTES: f64 = 1000.0;

/// The output on which a walk is shown.
#[derive(Clone, Copy, Default, PartialEq, Deserialize, ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum Display {
    /// Use a headset if there is one, and otherwise a window
    #[default]
    Auto,
    /// Use a headset, and fail if there is none
    Headset,
    /// Use a window on the desktop
    Window,
    /// Run the walk offscreen, and show nothing
    None,
}

/// A feature that is on or off. A settings file may also say `true` or `false`.
#[derive(Clone, Copy, PartialEq, Deserialize, ValueEnum)]
#[serde(try_from = "toml::Value")]
pub enum Switch {
    On,
    Off,
}

impl TryFrom<toml::Value> for Switch {
    type Error = &'static str;

    fn try_from(value: toml::Value) -> Result<Self, Self::Error> {
        match (value.as_bool(), value.as_str()) {
            (Some(true), _) | (_, Some("on")) => Ok(Self::On),
            (Some(false), _) | (_, Some("off")) => Ok(Self::Off),
            _ => Err("expected \"on\" or \"off\""),
        }
    }
}

#[derive(Args, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct WalkOptions {
    /// Where to show the walk [default: auto]
    #[arg(long)]
    pub display: Option<Display>,
    /// Do not open the operator's console when a headset is in use
    #[arg(long)]
    pub no_mirror: bool,
    /// Do not give each frame's depth to the headset's runtime. Try this if the picture warps
    #[arg(long)]
    pub no_depth_layer: bool,
    /// On a treadmill, stop gently at walls, and help with doorways and tight turns [default: on]
    #[arg(long)]
    pub assist: Option<Switch>,
    /// The starting position of the feet in metres, and the direction in degrees [default: on the
    /// entrance floor]
    #[arg(long, value_name = "X,Y,Z,YAW", allow_hyphen_values = true)]
    pub start: Option<StartPose>,
    /// Stop after this many seconds of walking
    #[arg(long, value_name = "N")]
    pub seconds: Option<Ranged<0, 1_000_000_000>>,
    /// After --seconds, show the floor grid until the treadmill's belt has stopped, and then quit
    #[arg(long)]
    pub wait_for_belt: bool,
    /// Record the position, the view direction and the belt for every frame in this file
    #[arg(long, value_name = "CSV")]
    pub log: Option<PathBuf>,
    /// Record each UDP packet sent to this port as an event mark in the log [default address:
    /// 127.0.0.1]
    #[arg(long, value_name = "[ADDRESS:]PORT")]
    pub marks: Option<Address>,
    /// Replay a walk's log, or any other camera path
    #[arg(long, value_name = "CSV")]
    pub replay: Option<PathBuf>,
    /// Show the route to this room on the floor. Repeat the flag to visit several rooms in order
    #[arg(long, value_name = "ROOM", conflicts_with_all = ["tour", "all", "replay"])]
    pub to: Vec<String>,
    /// Show the route of a tour saved in the project
    #[arg(long, value_name = "NAME", conflicts_with_all = ["all", "replay"])]
    pub tour: Option<String>,
    /// Show a route through every room
    #[arg(long, conflicts_with = "replay")]
    pub all: bool,
    /// Steer along the route automatically, so that the visitor only has to walk
    #[arg(long)]
    pub guided: bool,
    /// The gamepad's device file, on Linux [default: /dev/input/js0]
    #[arg(long, value_name = "FILE")]
    pub gamepad: Option<PathBuf>,
    /// The memory for the loaded parts of the building, in megabytes [default: 1000]
    #[arg(long, value_name = "MB")]
    budget: Option<Ranged<0, 1_000_000_000>>,
}

impl WalkOptions {
    /// Returns these flags, with values from the settings file for any that were not given. Any of
    /// `--to`, `--tour` and `--all` replaces the file's whole choice of route.
    pub fn with_defaults(self, file: Self) -> Self {
        let (to, tour, all) = match !self.to.is_empty() || self.tour.is_some() || self.all {
            true => (self.to, self.tour, self.all),
            false => (file.to, file.tour, file.all),
        };
        Self {
            to,
            tour,
            all,
            guided: self.guided || file.guided,
            display: self.display.or(file.display),
            no_mirror: self.no_mirror || file.no_mirror,
            no_depth_layer: self.no_depth_layer || file.no_depth_layer,
            assist: self.assist.or(file.assist),
            start: self.start.or(file.start),
            seconds: self.seconds.or(file.seconds),
            wait_for_belt: self.wait_for_belt || file.wait_for_belt,
            log: self.log.or(file.log),
            marks: self.marks.or(file.marks),
            replay: self.replay.or(file.replay),
            gamepad: self.gamepad.or(file.gamepad),
            budget: self.budget.or(file.budget),
        }
    }

    pub fn budget_bytes(&self) -> u64 {
        (self.budget.map_or(DEFAULT_BUDGET_MEGABYTES, |megabytes| megabytes.0) * 1e6) as u64
    }
}
