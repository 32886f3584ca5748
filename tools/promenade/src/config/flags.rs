//! The flags that override settings. What is not given is none.

use super::values::{Address, GAIN, METRES_PER_COUNT, Ranged, SCALE, Size, Spot, named, number};
use clap::{Args, ValueEnum};
use promenade_devices::{Protocol, TreadmillSettings};
use promenade_preprocess::{
    BakeSettings, Lamps, Light, PlanSettings, Project, Units, UpAxis, Weather,
};
use promenade_walk::CullMode;
use promenade_world::{DoorState, Eye, Fov, Index, View};
use serde::Deserialize;
use std::path::PathBuf;

const DEFAULT_SIZE: [u32; 2] = [1280, 720];
const DEFAULT_FOV: f64 = 90.0;
const DEFAULT_BUDGET_MEGABYTES: f64 = 1000.0;

#[derive(Args)]
#[command(next_help_heading = "Baking")]
pub struct BakeFlags {
    /// The light to bake: draft for a quick look, final for showing, or none [default: draft]
    #[arg(long, value_parser = named::<Light>)]
    light: Option<Light>,
    /// auto hangs ceiling lamps in each room that has no light of its own; none adds none [default: auto]
    #[arg(long, value_parser = named::<Lamps>)]
    lamps: Option<Lamps>,
    /// auto (a clear sky with a sun), overcast, night or none [default: auto]
    #[arg(long, value_parser = named::<Weather>)]
    sky: Option<Weather>,
    /// The model's units: auto, m, cm, mm, in or ft [default: auto]
    #[arg(long, value_parser = named::<Units>)]
    units: Option<Units>,
    /// The metres in one unit of the model, where no named unit fits
    #[arg(long, value_name = "M", value_parser = |text: &str| number(text, SCALE))]
    scale: Option<f64>,
    /// The model's up axis: y or z [default: y]
    #[arg(long, value_name = "AXIS", value_parser = named::<UpAxis>)]
    up: Option<UpAxis>,
    /// Objects whose names match this regular expression are doors
    #[arg(long, value_name = "REGEX")]
    door_pattern: Option<String>,
    #[command(flatten)]
    plan: PlanFlags,
}

#[derive(Args)]
#[command(next_help_heading = "Floor plans")]
struct PlanFlags {
    /// The layers that hold walls, parted by commas; * stands for any letters [default: a guess]
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    wall_layers: Option<Vec<String>>,
    /// Likewise for doors
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    door_layers: Option<Vec<String>>,
    /// Likewise for windows
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    window_layers: Option<Vec<String>>,
    /// Read only what lies between two corners, in the drawing's own units
    #[arg(long, value_name = "X,Y,X,Y", allow_hyphen_values = true, value_parser = corners)]
    crop: Option<[f64; 4]>,
    /// Metres from one floor to the next [default: 3]
    #[arg(long, value_name = "M")]
    storey_height: Option<f64>,
}

impl PlanFlags {
    fn over(self, mut settings: PlanSettings) -> PlanSettings {
        settings.walls = self.wall_layers.or(settings.walls);
        settings.doors = self.door_layers.or(settings.doors);
        settings.windows = self.window_layers.or(settings.windows);
        settings.crop = self.crop.or(settings.crop);
        settings.storey_height = self.storey_height.unwrap_or(settings.storey_height);
        settings
    }
}

fn corners(text: &str) -> Result<[f64; 4], String> {
    let numbers: Result<Vec<f64>, String> =
        text.split(',').map(|part| number(part, -1e15..=1e15)).collect();
    numbers?.try_into().map_err(|_| "it takes four numbers, such as 0,0,400,300".into())
}

impl BakeFlags {
    /// These flags, over what a project among the files says, over the settings.
    pub fn for_files(
        self,
        files: &[PathBuf],
        settings: BakeSettings,
    ) -> anyhow::Result<BakeSettings> {
        Ok(self.over(if files.is_empty() {
            settings
        } else {
            Project::of(files)?.settings(&settings)
        }))
    }

    pub fn over(self, mut settings: BakeSettings) -> BakeSettings {
        settings.light = self.light.unwrap_or(settings.light);
        settings.lamps = self.lamps.unwrap_or(settings.lamps);
        settings.sky = self.sky.unwrap_or(settings.sky);
        settings.plan = self.plan.over(settings.plan);
        settings.scale = self.scale.or(settings.scale.filter(|_| self.units.is_none()));
        settings.units = self.units.unwrap_or(settings.units);
        settings.up = self.up.unwrap_or(settings.up);
        settings.door_pattern = self.door_pattern.unwrap_or(settings.door_pattern);
        settings
    }
}

#[derive(Args)]
#[command(next_help_heading = "Treadmill")]
pub struct TreadmillFlags {
    /// The treadmill's serial port, such as /dev/ttyACM0 or COM3, or auto to listen for it
    #[arg(long, value_name = "PORT|auto")]
    treadmill: Option<String>,
    /// What the treadmill speaks: promenade, text, janelia, trackmaster, woodway or csafe [default: promenade]
    #[arg(long, value_name = "NAME", value_parser = named::<Protocol>)]
    protocol: Option<Protocol>,
    /// How far the belt runs for one count of the encoder [default: 0.001]
    #[arg(long, value_name = "M", allow_hyphen_values = true, value_parser = |text: &str| number(text, METRES_PER_COUNT))]
    metres_per_count: Option<f64>,
    /// Metres in the world for a metre of belt [default: 1]
    #[arg(long, allow_hyphen_values = true, value_parser = |text: &str| number(text, GAIN))]
    gain: Option<f64>,
    /// The port's speed [default: the protocol's]
    #[arg(long, value_parser = clap::value_parser!(u32).range(1..))]
    baud: Option<u32>,
}

impl TreadmillFlags {
    pub fn over(self, mut settings: TreadmillSettings) -> TreadmillSettings {
        settings.port = self.treadmill.or(settings.port);
        settings.protocol = self.protocol.unwrap_or(settings.protocol);
        settings.metres_per_count = self.metres_per_count.unwrap_or(settings.metres_per_count);
        settings.gain = self.gain.unwrap_or(settings.gain);
        settings.baud = self.baud.or(settings.baud);
        settings
    }
}

#[derive(Args, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[command(next_help_heading = "View")]
pub struct ViewOptions {
    /// Pixels for each eye [default: 1280x720]
    #[arg(long, value_name = "WxH", value_parser = |text: &str| Size::try_from(text.to_owned()))]
    size: Option<Size>,
    /// Horizontal field of view [default: 90]
    #[arg(long, value_name = "DEG")]
    fov: Option<Ranged<1, 170>>,
    /// Draw two eyes, side by side in a file
    #[arg(long)]
    stereo: bool,
    /// none, frustum, ctc-cto, ftc-fto, etc-cto, etc-fto, etc-eto or portals [default: etc-eto]
    #[arg(long, value_name = "MODE", value_parser = named::<CullMode>)]
    cull: Option<CullMode>,
    /// Stops brighter than the baked exposure, or darker if negative [default: 0]
    #[arg(long, value_name = "STOPS", allow_hyphen_values = true)]
    exposure: Option<Ranged<-20, 20>>,
}

/// How to draw where no headset decides it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ViewSettings {
    pub size: [u32; 2],
    pub is_stereo: bool,
    pub cull: CullMode,
    pub extra_stops: f32,
    radians: f32,
}

impl ViewOptions {
    pub fn resolved(&self, file: &Self) -> ViewSettings {
        ViewSettings {
            size: self.size.or(file.size).map_or(DEFAULT_SIZE, |size| size.0),
            is_stereo: self.stereo || file.stereo,
            extra_stops: self.exposure.or(file.exposure).map_or(0.0, |stops| stops.0 as f32),
            cull: self.cull.or(file.cull).unwrap_or_default(),
            radians: self.fov.or(file.fov).map_or(DEFAULT_FOV, |degrees| degrees.0).to_radians()
                as f32,
        }
    }
}

impl ViewSettings {
    pub fn view(&self, position: glam::Vec3, orientation: glam::Quat) -> View {
        let eye = Eye { position, orientation, fov: Fov::centred(self.radians, self.size) };
        if self.is_stereo { View::parallel(eye) } else { View::mono(eye) }
    }
}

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
    #[arg(long, value_name = "X,Y,Z,YAW", allow_hyphen_values = true, value_parser = |text: &str| Spot::try_from(text.to_owned()))]
    pub start: Option<Spot>,
    /// Stop after this many seconds of walking
    #[arg(long, value_name = "N")]
    pub seconds: Option<Ranged<0, 1_000_000_000>>,
    /// Write a row for each frame
    #[arg(long, value_name = "CSV")]
    pub log: Option<PathBuf>,
    /// Put each UDP packet to this port in the log, as a mark [default address: 127.0.0.1]
    #[arg(long, value_name = "[ADDRESS:]PORT", value_parser = |text: &str| Address::try_from(text.to_owned()))]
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

#[derive(Args, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct RenderOptions {
    /// closed leaves each door as modelled, open shows each fully open, and auto opens them as a walk
    /// does [default: closed, or auto for a video]
    #[arg(long)]
    pub doors: Option<Doors>,
    /// Also write 000000.pfm: metres along the view axis to the nearest opaque surface
    #[arg(long)]
    pub depth: bool,
    /// Also write 000000.rgb.pfm: linear light
    #[arg(long)]
    pub radiance: bool,
}

#[derive(Clone, Copy, PartialEq, Deserialize, ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum Doors {
    Closed,
    Open,
    Auto,
}

impl Doors {
    /// As they are with nobody near.
    pub fn standing(choice: Option<Self>, index: &Index) -> promenade_walk::Doors {
        let mut doors = index.doors.clone();
        if choice == Some(Self::Open) {
            doors.iter_mut().for_each(|door| door.state = DoorState::Open);
        }
        promenade_walk::Doors::at_rest(&doors)
    }
}

impl RenderOptions {
    pub fn over(self, file: &Self) -> Self {
        Self {
            doors: self.doors.or(file.doors),
            depth: self.depth || file.depth,
            radiance: self.radiance || file.radiance,
        }
    }
}
