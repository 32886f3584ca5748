//! Hidden-line removal for a rotating view, following Seales and Dyer, "Using the Asp for the
//! Interactive Viewing of Polyhedral Scenes" (1989).
//!
//! The *asp* (aspect representation) records what is visible from every viewpoint on a path. As the
//! view orbits the model, each edge sweeps out a surface in *aspect space*, which combines image
//! position and viewpoint. The regions that faces occlude are subtracted from that surface. The
//! vertices of the remainder are the *visual events*: the azimuths at which a visible section of
//! the edge appears, vanishes or changes what bounds it.
//!
//! Where we depart from the paper:
//! - The orbit may be at any elevation, so three edges line up at a root of a quartic.
//! - Faces are two-sided and may intersect, so events belong to edges and no face list is kept.
//! - An R-tree yields an edge's occluders nearest first, which eliminates most edges early.
//! - Instead of an edge structure graph, each span records the face visible on either side of it.

mod appearance;
mod curve;
mod occlusion;
mod patch;
mod player;
mod roots;
mod spans;

pub use curve::Curve;
pub use player::AspPlayer;

use crate::brep::{Brep, Edge, MIN_LENGTH};
use crate::view::View;
use crate::{DrawError, Style, segments};
use appearance::EdgeAppearance;
use curve::{AzimuthArc, Orbit};
use glam::{DVec2, DVec3};
use patch::Patch;
use promenade_model::{Progress, Stage};
use std::f64::consts::TAU;

/// Hidden-line removal splits the full turn of view azimuths into this many ranges. The rays from
/// an edge towards the viewer in one range miss most of the model, which can then be culled.
const INITIAL_ARC_COUNT: u32 = 8;

/// A section of an edge that stays visible over a range of azimuths as the view orbits the model.
#[derive(Clone, Copy)]
pub struct Span {
    /// The start point, in world space, of the whole edge that this visible section lies on.
    pub from: DVec3,
    /// The vector from start to end of the whole edge that this visible section lies on.
    pub along: DVec3,
    /// The two endpoints of this visible section, as positions along its edge that vary with the
    /// view's azimuth.
    pub ends: [Curve; 2],
    pub appearance: EdgeAppearance,
}

/// A visual event: a view azimuth at which one section of an edge (a [`Span`]) appears or vanishes.
/// Rotating past it in either direction toggles the section's visibility.
#[derive(Clone, Copy)]
pub struct Event {
    /// The view azimuth at which the edge section appears or vanishes, in radians from 0 to 2π.
    pub azimuth: f64,
    /// The index in [`Asp::spans`] of the edge section that appears or vanishes.
    pub span: u32,
}

/// An aspect representation: the precomputed visible lines of a model for every view azimuth at one
/// elevation.
pub struct Asp {
    /// The angle above the horizontal at which the view circles the model, in radians.
    pub elevation: f64,
    pub spans: Vec<Span>,
    /// The indices in [`Asp::spans`] of the edge sections that are visible at azimuth 0.
    pub initially_visible: Vec<u32>,
    /// The view azimuths at which an edge section appears or vanishes, in ascending order.
    pub events: Vec<Event>,
}

impl Asp {
    /// Computes the visible sections of every edge over a full turn of the view, and the azimuths
    /// at which they appear and vanish. The shaded style also records the face on each side of a
    /// section.
    pub fn new(
        brep: &Brep,
        elevation: f64,
        style: Style,
        progress: &dyn Progress,
    ) -> Result<Self, DrawError> {
        let boundary = |arc: u32| TAU * f64::from(arc) / f64::from(INITIAL_ARC_COUNT);
        let (orbit, arcs) = (
            Orbit::at(elevation),
            Vec::from_iter(
                (0..INITIAL_ARC_COUNT).map(|arc| AzimuthArc::new(boundary(arc), boundary(arc + 1))),
            ),
        );
        let stage = Stage::begin(progress, "Finding the visual events", brep.edges.len())?;
        let lifetimes = stage.map(&brep.edges, |edge| {
            spans::lifetimes(
                visible_patches(brep, edge, orbit, &arcs, style, progress),
                edge.along.length(),
            )
        })?;

        Stage::begin(progress, "Ordering the events", 0)?;
        let mut asp = Self {
            elevation,
            spans: Vec::new(),
            initially_visible: Vec::new(),
            events: Vec::new(),
        };
        for (&Edge { from, along, .. }, lifetimes) in brep.edges.iter().zip(lifetimes) {
            for spans::Lifetime { azimuths: [start, end], ends, appearance } in lifetimes {
                let span = asp.spans.len() as u32;
                asp.spans.push(Span { from, along, ends, appearance });
                asp.initially_visible.extend((start == 0.0 || start >= end).then_some(span));
                if end - start < TAU {
                    asp.events.extend(
                        [start, end]
                            .into_iter()
                            .filter(|&azimuth| azimuth > 0.0)
                            .map(|azimuth| Event { azimuth, span }),
                    );
                    // A span that starts at azimuth 0 must reappear after a full turn.
                    asp.events.extend((start == 0.0).then_some(Event { azimuth: TAU, span }));
                }
            }
        }
        asp.events.sort_by(|a, b| a.azimuth.total_cmp(&b.azimuth));
        Ok(asp)
    }
}

/// Returns which parts of `edge` are visible from which of the view azimuths in `arcs`. Each
/// [`Patch`] is one section of the edge over one range of azimuths.
fn visible_patches(
    brep: &Brep,
    edge: &Edge,
    orbit: Orbit,
    arcs: &[AzimuthArc],
    style: Style,
    progress: &dyn Progress,
) -> Vec<(Patch, EdgeAppearance)> {
    let appearances = arcs.iter().flat_map(|arc| appearance::over_arc(brep, edge, orbit, arc));
    let wanted = appearances.filter_map(|(arc, appearance)| {
        let appearance = if style == Style::Lines {
            EdgeAppearance { sides: [None; 2], ..appearance }
        } else {
            appearance
        };
        (appearance.is_drawn || appearance.sides[0] != appearance.sides[1])
            .then_some((Patch { arc, ends: [Curve::START, Curve::END] }, appearance))
    });
    let visible = occlusion::visible(brep, edge, orbit, wanted, progress).into_iter();
    visible
        .flat_map(|part| occlusion::split_by_background(brep, edge, orbit, part, progress))
        .collect()
}

/// Returns the visible line segments of a single view, in metres in the view plane. Segments that
/// overlap in the image are merged.
pub fn strokes(
    brep: &Brep,
    view: View,
    progress: &dyn Progress,
) -> Result<Vec<[DVec2; 2]>, DrawError> {
    let (arc, projection) = (AzimuthArc::new(view.azimuth, view.azimuth), view.projection());
    let per_edge = Stage::begin(progress, "Removing hidden lines", brep.edges.len())?.map(
        &brep.edges,
        |edge| {
            let visible = visible_patches(
                brep,
                edge,
                Orbit::at(view.elevation),
                &[arc],
                Style::Lines,
                progress,
            )
            .into_iter();
            Vec::from_iter(visible.map(|(patch, _)| {
                patch.ends.map(|end| {
                    projection
                        .project(edge.from + edge.along * end.parameter_at(arc.middle()))
                        .extend(0.0)
                })
            }))
        },
    )?;
    Stage::begin(progress, "Joining lines", 0)?;
    let merged = segments::merge_collinear(per_edge.concat(), MIN_LENGTH).into_iter();
    Ok(merged
        .filter(|[a, b]| a.distance(*b) > 2.0 * MIN_LENGTH)
        .map(|ends| ends.map(DVec3::truncate))
        .collect())
}
