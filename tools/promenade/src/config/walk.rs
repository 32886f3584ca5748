use super::values::{Address, Ranged, Spot};
use clap::{Args, ValueEnum};
use serde::Deserialize;
use std::path::PathBuf;

const DEFAULT_BUDGET_MEGABYTES: f64 = 1000.0;

#[derive(Clone, Copy, Default, PartialEq, Deserialize, ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum Display {
    /// A headset if there is one, and otherwise a window
    #[default]
    Auto,
    Headset,
    Window,
    /// The whole loop, offscreen
    None,
}

#[derive(Args, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct WalkOptions {
    /// Where to show the walk [default: auto]
    #[arg(long)]
    pub display: Option<Display>,
    /// With a headset, open no window on the desktop
    #[arg(long)]
    pub no_mirror: bool,
    /// Where the feet start, and the way they face [default: on the entrance floor]
    #[arg(long, value_name = "X,Y,Z,YAW", allow_hyphen_values = true)]
    pub start: Option<Spot>,
    /// Stop after this many seconds of walking
    #[arg(long, value_name = "N")]
    pub seconds: Option<Ranged<0, 1_000_000_000>>,
    /// Write a row for each frame
    #[arg(long, value_name = "CSV")]
    pub log: Option<PathBuf>,
    /// Put each UDP packet to this port in the log, as a mark [default address: 127.0.0.1]
    #[arg(long, value_name = "[ADDRESS:]PORT")]
    pub marks: Option<Address>,
    /// Show a logged walk, or any other path, again
    #[arg(long, value_name = "CSV")]
    pub replay: Option<PathBuf>,
    /// Mark the way to this room on the floor. Give it again to go on from there
    #[arg(long, value_name = "ROOM", conflicts_with_all = ["tour", "all", "replay"])]
    pub to: Vec<String>,
    /// Likewise for a tour that the project has saved
    #[arg(long, value_name = "NAME", conflicts_with_all = ["all", "replay"])]
    pub tour: Option<String>,
    /// Likewise through every room
    #[arg(long, conflicts_with = "replay")]
    pub all: bool,
    /// Let that way steer, so that a visitor need only walk
    #[arg(long)]
    pub guided: bool,
    /// On Linux, the gamepad's device [default: /dev/input/js0]
    #[arg(long, value_name = "FILE")]
    pub gamepad: Option<PathBuf>,
    /// Megabytes of memory for streamed chunks [default: 1000]
    #[arg(long, value_name = "MB")]
    budget: Option<Ranged<0, 1_000_000_000>>,
}

impl WalkOptions {
    pub fn over(self, file: Self) -> Self {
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
            start: self.start.or(file.start),
            seconds: self.seconds.or(file.seconds),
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
