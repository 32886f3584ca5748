//! The `[view]` table of a settings file, and the matching flags.

use super::values::{Ranged, Size, parse_enum};
use clap::Args;
use promenade_session::Camera;
use promenade_walk::CullMode;
use promenade_world::{Fov, View};
use serde::Deserialize;

const DEFAULT_SIZE: [u32; 2] = [1280, 720];
const DEFAULT_FOV_DEGREES: f64 = 90.0;

#[derive(Args, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[command(next_help_heading = "View")]
pub struct ViewOptions {
    /// The image size for each eye, in pixels [default: 1280x720]
    #[arg(long, value_name = "WxH")]
    size: Option<Size>,
    /// The horizontal field of view, in degrees [default: 90]
    #[arg(long, value_name = "DEG")]
    fov: Option<Ranged<1, 170>>,
    /// Draw the left and right eyes. `render` saves them side by side
    #[arg(long)]
    stereo: bool,
    /// The method for skipping hidden objects: none, frustum, ctc-cto, ftc-fto, etc-cto, etc-fto,
    /// etc-eto or portals [default: etc-eto]
    #[arg(long, value_name = "MODE", value_parser = parse_enum::<CullMode>)]
    cull: Option<CullMode>,
    /// Brighten the image by this many stops, or darken it if negative [default: 0]
    #[arg(long, value_name = "STOPS", allow_hyphen_values = true)]
    exposure: Option<Ranged<-20, 20>>,
}

/// The image and camera settings. A headset supplies its own size and field of view.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ViewSettings {
    /// The width and height of each eye's image, in pixels.
    pub size: [u32; 2],
    pub is_stereo: bool,
    pub cull: CullMode,
    /// The exposure compensation, in stops. Positive values are brighter.
    pub compensation_stops: f32,
    /// The horizontal field of view, in radians.
    fov_radians: f32,
}

impl ViewOptions {
    /// Combines these flags with the settings file's values and the built-in defaults.
    pub fn resolve(&self, file: &Self) -> ViewSettings {
        ViewSettings {
            size: self.size.or(file.size).map_or(DEFAULT_SIZE, |size| size.0),
            is_stereo: self.stereo || file.stereo,
            compensation_stops: self.exposure.or(file.exposure).map_or(0.0, |stops| stops.0 as f32),
            cull: self.cull.or(file.cull).unwrap_or_default(),
            fov_radians: self
                .fov
                .or(file.fov)
                .map_or(DEFAULT_FOV_DEGREES, |degrees| degrees.0)
                .to_radians() as f32,
        }
    }
}

impl ViewSettings {
    /// Returns a camera that looks straight ahead.
    pub fn camera(&self) -> Camera {
        let fov = Fov::centred(self.fov_radians, self.size);
        Camera { fov, is_stereo: self.is_stereo, yaw: 0.0, pitch: 0.0 }
    }

    /// Returns the mono or stereo view from a position and an orientation in world coordinates.
    pub fn view(&self, position: glam::Vec3, orientation: glam::Quat) -> View {
        self.camera().view(position, orientation)
    }
}
