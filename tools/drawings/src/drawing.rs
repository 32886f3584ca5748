//! The top-level pipeline, which turns a baked world and the drawing options (a [`Brief`]) into an
//! SVG or HTML document.

use crate::asp::{self, Asp};
use crate::brep::Brep;
use crate::content::DrawingContent;
use crate::error::MAX_TRIANGLES;
use crate::page::TurntablePage;
use crate::shading::Suns;
use crate::svg_drawing::{Fill, SvgDrawing};
use crate::view::View;
use crate::{Brief, DrawError, Style, priority};
use glam::DVec2;
use promenade_model::Progress;
use promenade_world::{Siting, WorldFile};
use std::collections::BTreeMap;

/// The farthest that a building may be from its model's origin and still be drawn in the model's
/// coordinates, in metres. SVG viewers use single precision, so a building that is farther away,
/// such as a georeferenced one, is drawn around its own centre.
const MAX_ORIGIN_DISTANCE: f64 = 1000.0;

/// A finished drawing, as returned by [`draw`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Drawing {
    /// The contents of the file: SVG, or HTML for a drawing that the user can rotate.
    pub text: String,
    /// The N of the paper scale 1:N, or `None` for a rotatable HTML drawing, which has no scale.
    pub ratio: Option<f64>,
    /// Warnings for the user about omitted geometry or likely mistakes, as complete sentences.
    pub notes: Vec<String>,
}

/// Draws a world as an SVG image, or as an HTML page with a rotatable view.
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
    let sun_directions = if brief.suns.is_empty() {
        vec![view.default_sun()]
    } else {
        brief.suns.iter().copied().map(in_world).collect()
    };
    let shadow_casters = if brief.style == Style::Shaded { &sun_directions[..] } else { &[] };
    let content = DrawingContent::new(file, brief, view, shadow_casters, progress)?;
    let suns = Suns::new(&sun_directions);
    let brep = Brep::new(&content.parts, progress)?;

    let (text, ratio) = if brief.is_turntable {
        let asp = Asp::new(&brep, view.elevation, brief.style, progress)?;
        let page = TurntablePage {
            title: &brief.title,
            content: &content,
            brep: &brep,
            asp: &asp,
            suns: &suns,
            azimuth: view.azimuth,
            yaw: siting.yaw,
        };
        (page.html(progress)?, None)
    } else {
        let fills = match brief {
            Brief { style: Style::Lines, .. } => Vec::new(),
            Brief { storey: Some(_), .. } => cutaway_fills(&content, &suns, view),
            _ => shaded_fills(&brep, &suns, view, progress)?,
        };
        let strokes = asp::strokes(&brep, view, progress)?;
        let drawing = SvgDrawing {
            fills,
            is_layered: brief.storey.is_some(),
            strokes,
            content: &content,
            projection: view.projection(),
            offset: offset(&siting, view),
            ratio: brief.ratio,
        };
        let (svg, ratio) = drawing.svg();
        (svg, Some(ratio))
    };
    let has_sun_below_horizon = shadow_casters.iter().any(|sun| sun.elevation < 0.0);
    let notes = content.notes.into_iter().chain(
        has_sun_below_horizon.then(|| "A sun with a negative elevation shines from below.".into()),
    );
    Ok(Drawing { text, ratio, notes: notes.collect() })
}

/// Returns the translation in the view plane that puts the source model's origin at the SVG's
/// origin, or zero if the building is too far from that origin.
fn offset(siting: &Siting, view: View) -> DVec2 {
    let in_source = View { azimuth: view.azimuth + siting.yaw, ..view };
    if siting.origin.length() < MAX_ORIGIN_DISTANCE {
        in_source.projection().project(siting.origin)
    } else {
        DVec2::ZERO
    }
}

/// Returns the coloured areas of a storey's cutaway drawing in back-to-front order. Consecutive
/// polygons of the same colour are merged into one area.
fn cutaway_fills(content: &DrawingContent, suns: &Suns, view: View) -> Vec<Fill> {
    let facets = priority::facets_of_disjoint(&content.prisms, suns, view);
    facets
        .chunk_by(|a, b| a.colour == b.colour)
        .map(|run| (run[0].colour, run.iter().map(|facet| facet.corners.clone()).collect()))
        .collect()
}

/// Returns the shaded visible faces as non-overlapping fills, one per colour.
fn shaded_fills(
    brep: &Brep,
    suns: &Suns,
    view: View,
    progress: &dyn Progress,
) -> Result<Vec<Fill>, DrawError> {
    let mut fills = BTreeMap::<_, Vec<_>>::new();
    suns.shade_view(brep, view, progress)?
        .into_iter()
        .for_each(|shaded| fills.entry(shaded.colour).or_default().extend(shaded.outlines));
    Ok(fills.into_iter().rev().collect())
}
