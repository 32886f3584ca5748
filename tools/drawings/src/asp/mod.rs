//! Seales and Dyer, "Using the Asp for the Interactive Viewing of Polyhedral Scenes" (1989).
//!
//! As a view goes round, each edge sweeps a surface in aspect space. What other faces hide is
//! subtracted from it, and the corners of what is left are the visual events.
//!
//! Where we depart from the paper:
//! - The circle may be at any elevation, so three edges line up at the root of a quartic.
//! - Faces have two sides and may cross, so events belong to edges, and there is no list of faces.
//! - A tree of boxes finds what may hide an edge, nearest first, and most edges are soon gone.
//! - In place of an edge structure graph, a stretch knows the face that shows on each side of it.

mod curve;
mod hiding;
mod look;
mod patch;
mod roots;
mod spans;
mod turning;

pub use curve::Curve;
pub use turning::Turning;

use crate::scene::{Edge, SLIVER, Scene};
use crate::view::View;
use crate::{DrawError, Style, segments};
use curve::{Arc, Orbit};
use glam::{DVec2, DVec3};
use look::Look;
use patch::Patch;
use promenade_model::{Progress, Stage};
use std::f64::consts::TAU;

/// The circle starts as this many arcs, each narrow enough for its beam to miss most of the scene.
const ARCS: u32 = 8;

/// A stretch of an edge that is visible from one event to another.
#[derive(Clone, Copy)]
pub struct Span {
    pub from: DVec3,
    pub along: DVec3,
    pub ends: [Curve; 2],
    pub look: Look,
}

/// It shows a span that is not shown, or else takes it away, so it works in either direction.
#[derive(Clone, Copy)]
pub struct Event {
    pub azimuth: f64,
    pub span: u32,
}

pub struct Asp {
    pub elevation: f64,
    pub spans: Vec<Span>,
    /// The spans that show before the first event.
    pub first: Vec<u32>,
    /// In order, from 0 to a full turn.
    pub events: Vec<Event>,
}

impl Asp {
    pub fn new(
        scene: &Scene,
        elevation: f64,
        style: Style,
        progress: &dyn Progress,
    ) -> Result<Self, DrawError> {
        let stop = |arc: u32| TAU * f64::from(arc) / f64::from(ARCS);
        let (orbit, arcs) = (
            Orbit::at(elevation),
            Vec::from_iter((0..ARCS).map(|arc| Arc::new(stop(arc), stop(arc + 1)))),
        );
        let stage = Stage::begin(progress, "Finding the visual events", scene.edges.len())?;
        let lives = stage.map(&scene.edges, |edge| {
            spans::lives(surface(scene, edge, orbit, &arcs, style, progress), edge.along.length())
        })?;

        Stage::begin(progress, "Ordering the events", 0)?;
        let mut asp = Self { elevation, spans: Vec::new(), first: Vec::new(), events: Vec::new() };
        for (&Edge { from, along, .. }, lives) in scene.edges.iter().zip(lives) {
            for spans::Life { azimuths: [begins, stops], ends, look } in lives {
                let span = asp.spans.len() as u32;
                asp.spans.push(Span { from, along, ends, look });
                asp.first.extend((begins == 0.0 || begins >= stops).then_some(span));
                if stops - begins < TAU {
                    asp.events.extend(
                        [begins, stops]
                            .into_iter()
                            .filter(|&azimuth| azimuth > 0.0)
                            .map(|azimuth| Event { azimuth, span }),
                    );
                    // One that begins at zero is shown at first, and so must be again after a full turn.
                    asp.events.extend((begins == 0.0).then_some(Event { azimuth: TAU, span }));
                }
            }
        }
        asp.events.sort_by(|a, b| a.azimuth.total_cmp(&b.azimuth));
        Ok(asp)
    }
}

/// What is visible of an edge over some arcs.
fn surface(
    scene: &Scene,
    edge: &Edge,
    orbit: Orbit,
    arcs: &[Arc],
    style: Style,
    progress: &dyn Progress,
) -> Vec<(Patch, Look)> {
    let looks = arcs.iter().flat_map(|arc| look::over(scene, edge, orbit, arc));
    let wanted = looks.filter_map(|(arc, look)| {
        let look = if style == Style::Lines { Look { sides: [None; 2], ..look } } else { look };
        (look.is_inked || look.sides[0] != look.sides[1])
            .then_some((Patch { arc, ends: [Curve::START, Curve::END] }, look))
    });
    let visible = hiding::visible(scene, edge, orbit, wanted, progress).into_iter();
    visible.flat_map(|part| hiding::backed(scene, edge, orbit, part, progress)).collect()
}

/// The visible lines of one view, with no events. Each is there once, even where two edges line up.
pub fn strokes(
    scene: &Scene,
    view: View,
    progress: &dyn Progress,
) -> Result<Vec<[DVec2; 2]>, DrawError> {
    let (arc, projection) = (Arc::new(view.azimuth, view.azimuth), view.projection());
    let each =
        Stage::begin(progress, "Hiding lines", scene.edges.len())?.map(&scene.edges, |edge| {
            let visible =
                surface(scene, edge, Orbit::at(view.elevation), &[arc], Style::Lines, progress)
                    .into_iter();
            Vec::from_iter(visible.map(|(patch, _)| {
                patch.ends.map(|end| {
                    projection.of(edge.from + edge.along * end.share(arc.middle())).extend(0.0)
                })
            }))
        })?;
    Stage::begin(progress, "Joining lines", 0)?;
    let joined = segments::joined(each.concat(), SLIVER).into_iter();
    Ok(joined
        .filter(|[a, b]| a.distance(*b) > 2.0 * SLIVER)
        .map(|ends| ends.map(DVec3::truncate))
        .collect())
}
