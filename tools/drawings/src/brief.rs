//! What a caller asks for.

use crate::DrawError;
use crate::error::MAX_SUNS;
use glam::Vec3;

/// How the faces are shown.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Style {
    /// Only by their visible lines.
    #[default]
    Lines,
    /// Filled too, in their colours as the suns light them.
    Shaded,
}

/// What to draw. Start from [`Brief::default`]. Angles are in degrees, in the source model's coordinates.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Brief {
    /// In lines, or shaded.
    pub style: Style,
    /// The view's yaw: 0 looks along −Z, and 90 along −X.
    pub azimuth: f64,
    /// The view's angle down from level, from −90 to 90.
    pub elevation: f64,
    /// The same two angles for the way that each sun shines. With none, one shines over the viewer's shoulder.
    pub suns: Vec<[f64; 2]>,
    /// A cutaway of this storey, where the lowest is 1.
    pub storey: Option<usize>,
    /// The metres of the site that are kept around the rooms. With none, all is; or a little, for a storey.
    pub surroundings: Option<f64>,
    /// Where the eyes went, in the world's coordinates, to be shown on the storey.
    pub trace: Vec<Vec3>,
    /// The scale on paper is one to this. With none, it is the largest usual scale that fits A2.
    pub ratio: Option<f64>,
    /// An HTML page that turns the view, in place of an SVG.
    pub is_turntable: bool,
    /// Of that page.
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
    pub(crate) fn check(&self) -> Result<(), DrawError> {
        let is_view =
            |[azimuth, elevation]: [f64; 2]| azimuth.is_finite() && elevation.abs() <= 90.0;
        let fields = [
            ("azimuth", self.azimuth.is_finite()),
            ("elevation", self.elevation.abs() <= 90.0),
            ("suns", self.suns.iter().copied().all(is_view)),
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
