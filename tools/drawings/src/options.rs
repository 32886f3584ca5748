//! The options for a drawing, and their validation.

use crate::DrawError;
use crate::error::MAX_SUNS;
use glam::Vec3;

/// The rendering style of a drawing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Style {
    /// Draws only the visible lines. This is the default.
    #[default]
    Lines,
    /// Draws the visible lines, and fills each face with its colour, shaded and shadowed by one or
    /// more directional lights.
    Shaded,
}

/// The options for a drawing. Start from [`Brief::default`] and change the fields that you need.
///
/// Angles are in degrees, in the source model's coordinate system.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Brief {
    /// The rendering style. The default is [`Style::Lines`].
    pub style: Style,
    /// The yaw of the view: 0 looks along −Z, and 90 along −X. The default is 30.
    pub azimuth: f64,
    /// The angle by which the view looks down from the horizontal, from −90 to 90. The default is
    /// 25.
    pub elevation: f64,
    /// Up to eight directional lights for shading. Each is the azimuth and elevation, in degrees,
    /// of the direction in which it shines. If there are none, one shines over the viewer's left
    /// shoulder.
    pub suns: Vec<[f64; 2]>,
    /// The storey to draw as a cutaway, counting from 1 at the lowest. `None` draws the whole
    /// model.
    pub storey: Option<usize>,
    /// Crops the model to this many metres around its rooms. With `None`, a cutaway of one storey
    /// is cropped to 2.5 m, and other drawings are not cropped.
    pub surroundings: Option<f64>,
    /// The eye positions of a walk, in world coordinates, to draw as a path on a cutaway.
    pub trace: Vec<Vec3>,
    /// The N of the paper scale 1:N. `None` selects the largest standard scale that fits A2.
    pub ratio: Option<f64>,
    /// Whether to produce an HTML page with a rotatable view instead of an SVG.
    pub is_turntable: bool,
    /// The title of the HTML page, if the drawing is a rotatable one.
    pub title: String,
}

impl Default for Brief {
    fn default() -> Self {
        Self {
            style: Style::default(),
            azimuth: 30.0,
            elevation: 25.0,
            suns: Vec::new(),
            storey: None,
            surroundings: None,
            trace: Vec::new(),
            ratio: None,
            is_turntable: false,
            title: String::new(),
        }
    }
}

impl Brief {
    /// Returns an error if an option is out of range or conflicts with another.
    pub(crate) fn check(&self) -> Result<(), DrawError> {
        let is_valid_direction =
            |[azimuth, elevation]: [f64; 2]| azimuth.is_finite() && elevation.abs() <= 90.0;
        let fields = [
            ("azimuth", self.azimuth.is_finite()),
            ("elevation", self.elevation.abs() <= 90.0),
            ("suns", self.suns.iter().copied().all(is_valid_direction)),
            (
                "surroundings",
                self.surroundings.is_none_or(|metres| metres >= 0.0 && metres.is_finite()),
            ),
            ("ratio", self.ratio.is_none_or(|ratio| ratio > 0.0 && ratio.is_finite())),
        ];
        match fields.into_iter().find(|(_, is_in_range)| !is_in_range) {
            Some((field, _)) => Err(DrawError::OutOfRange { field }),
            None if self.suns.len() > MAX_SUNS => Err(DrawError::TooManySuns),
            None if self.storey.is_some() && self.elevation < 0.0 => {
                Err(DrawError::StoreyFromBelow)
            }
            None => Ok(()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_number_out_of_its_range_is_refused_by_name() {
        let plan = || Brief { elevation: 90.0, surroundings: Some(0.0), ..Brief::default() };
        assert!(plan().check().is_ok());
        for (name, brief) in [
            ("azimuth", Brief { azimuth: f64::NAN, ..plan() }),
            ("elevation", Brief { elevation: 91.0, ..plan() }),
            ("suns", Brief { suns: vec![[0.0, f64::NAN]], ..plan() }),
            ("surroundings", Brief { surroundings: Some(-9.0), ..plan() }),
            ("ratio", Brief { ratio: Some(0.0), ..plan() }),
        ] {
            assert!(matches!(brief.check(), Err(DrawError::OutOfRange { field }) if field == name));
        }
    }
}
