use super::values::{Ranged, Size, named};
use clap::Args;
use promenade_session::Camera;
use promenade_walk::CullMode;
use promenade_world::{Eye, Fov, View};
use serde::Deserialize;

const DEFAULT_SIZE: [u32; 2] = [1280, 720];
const DEFAULT_FOV: f64 = 90.0;

#[derive(Args, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[command(next_help_heading = "View")]
pub struct ViewOptions {
    /// Pixels for each eye [default: 1280x720]
    #[arg(long, value_name = "WxH")]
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
    /// Returns a camera that looks straight ahead.
    pub fn camera(&self) -> Camera {
        let fov = Fov::centred(self.radians, self.size);
        Camera { fov, is_stereo: self.is_stereo, yaw: 0.0, pitch: 0.0 }
    }

    pub fn view(&self, position: glam::Vec3, orientation: glam::Quat) -> View {
        let eye = Eye { position, orientation, fov: Fov::centred(self.radians, self.size) };
        if self.is_stereo { View::parallel(eye) } else { View::mono(eye) }
    }
}
