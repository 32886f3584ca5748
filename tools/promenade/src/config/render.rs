use clap::{Args, ValueEnum};
use promenade_world::{DoorState, Index};
use serde::Deserialize;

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
