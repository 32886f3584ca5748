//! From a world and a brief to the text of a file.

use crate::asp::{self, Asp};
use crate::page::Page;
use crate::priority::Painting;
use crate::scene::Scene;
use crate::shading::Suns;
use crate::sheet::{Fill, Sheet};
use crate::subject::Subject;
use crate::view::View;
use glam::{DVec2, Vec3};
use promenade_preprocess::{BakeError, Progress};
use promenade_world::{FileError, Siting, WorldFile};
use std::collections::BTreeMap;

pub const MOST_TRIANGLES: u64 = 10_000_000;
pub const MOST_SUNS: usize = 8;
/// In metres. Viewers hold coordinates in single precision, so a building on a map is drawn about its own middle.
const FURTHEST_ORIGIN: f64 = 1000.0;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Style {
    #[default]
    Lines,
    Shaded,
}

/// What to draw. Angles are in degrees, in the source model's coordinates.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Brief {
    pub style: Style,
    /// The view's yaw, and its angle down from level.
    pub azimuth: f64,
    pub elevation: f64,
    /// The same two angles for the way that each shines. With none, one shines over the viewer's shoulder.
    pub suns: Vec<[f64; 2]>,
    /// A cutaway of this storey, where the lowest is 1.
    pub storey: Option<usize>,
    /// The metres of the site that are kept around the rooms. With none, all is; or a little, for a storey.
    pub surroundings: Option<f64>,
    /// Where the eyes went, in the world, to be shown on the storey.
    pub trace: Vec<Vec3>,
    /// The scale on paper is one to this. With none, it is the largest usual scale that fits A2.
    pub ratio: Option<f64>,
    /// An HTML page, with this title, in place of an SVG.
    pub is_turntable: bool,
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

#[non_exhaustive]
pub struct Drawing {
    pub text: String,
    /// The scale on paper is one to this. A turntable has none.
    pub ratio: Option<f64>,
    /// What was left out or may be a mistake.
    pub notes: Vec<String>,
}

#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum DrawError {
    #[error(transparent)]
    File(#[from] FileError),
    #[error(transparent)]
    Stopped(#[from] BakeError),
    #[error("it has {0} triangles, and the limit is {MOST_TRIANGLES}; export a part of it")]
    TooLarge(u64),
    #[error("at most {MOST_SUNS} suns can shine")]
    TooManySuns,
    #[error("there is no storey {number}; its storeys are 1 to {count}, from the lowest")]
    NoSuchStorey { number: usize, count: usize },
    #[error("a storey is seen from above; give an elevation from 0 to 90")]
    StoreyFromBelow,
    #[error("there is nothing to draw")]
    Empty,
}

/// Draws a world as SVG, or as a page that turns it.
pub fn draw(
    file: &mut WorldFile,
    brief: &Brief,
    progress: &dyn Progress,
) -> Result<Drawing, DrawError> {
    let (siting, triangles) = (file.index().siting, file.index().summary.triangles);
    match brief {
        _ if triangles > MOST_TRIANGLES => return Err(DrawError::TooLarge(triangles)),
        Brief { suns, .. } if suns.len() > MOST_SUNS => return Err(DrawError::TooManySuns),
        Brief { storey: Some(_), elevation: ..0.0, .. } => return Err(DrawError::StoreyFromBelow),
        _ => {}
    }
    let in_world = |[azimuth, elevation]: [f64; 2]| View {
        azimuth: (azimuth % 360.0).to_radians() - siting.yaw,
        elevation: elevation.to_radians(),
    };
    let view = in_world([brief.azimuth, brief.elevation]);
    let shining = if brief.suns.is_empty() {
        vec![view.usual_sun()]
    } else {
        brief.suns.iter().copied().map(in_world).collect()
    };
    let casting = if brief.style == Style::Shaded { &shining[..] } else { &[] };
    let (subject, suns) =
        (Subject::new(file, brief, view, casting, progress)?, Suns::new(&shining));
    let scene = Scene::new(&subject.parts, progress)?;

    let (text, ratio) = if brief.is_turntable {
        let asp = Asp::new(&scene, view.elevation, brief.style, progress)?;
        let Brief { title, .. } = brief;
        let page = Page {
            title,
            subject: &subject,
            scene: &scene,
            asp: &asp,
            suns: &suns,
            azimuth: view.azimuth,
            yaw: siting.yaw,
        };
        (page.html(progress)?, None)
    } else {
        let fills = match brief {
            Brief { style: Style::Lines, .. } => Vec::new(),
            Brief { storey: Some(_), .. } => painted(&subject, &suns, view),
            _ => washed(&scene, &suns, view, progress)?,
        };
        let strokes = asp::strokes(&scene, view, progress)?;
        let sheet = Sheet {
            fills,
            strokes,
            subject: &subject,
            projection: view.projection(),
            offset: offset(&siting, view),
            ratio: brief.ratio,
        };
        let (svg, ratio) = sheet.svg();
        (svg, Some(ratio))
    };
    let is_buried = casting.iter().any(|sun| sun.elevation < 0.0);
    let notes = subject
        .notes
        .into_iter()
        .chain(is_buried.then(|| "A sun with a negative elevation shines from below.".into()));
    Ok(Drawing { text, ratio, notes: notes.collect() })
}

/// Where the world's origin is on a sheet that has the source's at its own.
fn offset(siting: &Siting, view: View) -> DVec2 {
    let in_source = View { azimuth: view.azimuth + siting.yaw, ..view };
    if siting.origin.length() < FURTHEST_ORIGIN {
        in_source.projection().of(siting.origin)
    } else {
        DVec2::ZERO
    }
}

/// In painter's order. Those of one colour that follow each other are one fill.
fn painted(subject: &Subject, suns: &Suns, view: View) -> Vec<Fill> {
    let facets = Painting::new(subject.prisms.clone(), view.azimuth).facets_under(suns, view);
    facets
        .chunk_by(|a, b| a.colour == b.colour)
        .map(|run| (run[0].colour, run.iter().map(|facet| facet.corners.clone()).collect()))
        .collect()
}

/// One fill for each colour.
fn washed(
    scene: &Scene,
    suns: &Suns,
    view: View,
    progress: &dyn Progress,
) -> Result<Vec<Fill>, DrawError> {
    let mut fills = BTreeMap::<_, Vec<_>>::new();
    suns.washes(scene, view, progress)?
        .into_iter()
        .for_each(|wash| fills.entry(wash.colour).or_default().extend(wash.outlines));
    Ok(fills.into_iter().rev().collect())
}
