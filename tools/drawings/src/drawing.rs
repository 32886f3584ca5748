//! From a world and a brief to the text of a file.

use crate::asp::{self, Asp};
use crate::error::MAX_TRIANGLES;
use crate::page::Page;
use crate::scene::Scene;
use crate::shading::Suns;
use crate::sheet::{Fill, Sheet};
use crate::subject::Subject;
use crate::view::View;
use crate::{Brief, DrawError, Style, priority};
use glam::DVec2;
use promenade_model::Progress;
use promenade_world::{Siting, WorldFile};
use std::collections::BTreeMap;

/// In metres. Viewers hold coordinates in single precision, so a building on a map is drawn about its own middle.
const FURTHEST_ORIGIN: f64 = 1000.0;

/// What [`draw`] makes.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Drawing {
    /// The whole file: SVG, or HTML for a turntable.
    pub text: String,
    /// The scale on paper is one to this. A turntable has none.
    pub ratio: Option<f64>,
    /// What was left out or may be a mistake, as sentences for people.
    pub notes: Vec<String>,
}

/// Draws a world as SVG, or as a page that turns it.
pub fn draw(
    file: &mut WorldFile,
    brief: &Brief,
    progress: &dyn Progress,
) -> Result<Drawing, DrawError> {
    let (siting, triangles) = (file.index().siting, file.index().summary.triangles);
    if triangles > MAX_TRIANGLES {
        return Err(DrawError::TooLarge { triangles });
    }
    brief.check()?;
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
    let subject = Subject::new(file, brief, view, casting, progress)?;
    let suns = Suns::new(&shining);
    let scene = Scene::new(&subject.parts, progress)?;

    let (text, ratio) = if brief.is_turntable {
        let asp = Asp::new(&scene, view.elevation, brief.style, progress)?;
        let page = Page {
            title: &brief.title,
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
            is_layered: brief.storey.is_some(),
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
    let facets = priority::facets_of_apart(&subject.prisms, suns, view);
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
