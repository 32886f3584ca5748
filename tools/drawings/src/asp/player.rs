//! Plays back precomputed hidden-line removal as the view rotates. Each frame only toggles the edge
//! sections that have appeared or vanished since the previous one. The script of the HTML turntable
//! page implements the same algorithm.

use super::{Asp, Span, appearance::EdgeAppearance, curve};
use crate::view::View;
use glam::DVec2;
use std::f64::consts::TAU;

/// Tracks which edge sections are visible as the view rotates, by replaying the changes that an
/// [`Asp`] has precomputed.
pub struct AspPlayer<'a> {
    asp: &'a Asp,
    /// The current azimuth, in radians from 0 to 2π.
    azimuth: f64,
    /// The number of visibility changes in [`Asp::events`] at or before the view's current azimuth.
    passed: usize,
    /// The visible edge sections, with their indices in [`Asp::spans`]. They are copied so that a
    /// frame reads contiguous memory.
    visible: Vec<(u32, Span)>,
    /// For each edge section in [`Asp::spans`], its position in the list [`Self::visible`], or
    /// `None` if it is hidden.
    positions: Vec<Option<u32>>,
}

impl<'a> AspPlayer<'a> {
    /// Starts to replay precomputed line visibility, with the view at azimuth 0.
    pub fn new(asp: &'a Asp) -> Self {
        let mut player = Self {
            asp,
            azimuth: 0.0,
            passed: 0,
            visible: Vec::new(),
            positions: vec![None; asp.spans.len()],
        };
        asp.initially_visible.iter().for_each(|&span| player.toggle(span));
        player
    }

    /// Rotates the view, and toggles an edge section each time that the rotation passes an azimuth
    /// at which the section appears or vanishes.
    pub fn turn_by(&mut self, radians: f64) {
        let (events, azimuth) = (&self.asp.events, self.azimuth + radians);
        self.azimuth = azimuth.rem_euclid(TAU);
        let (count, passed) =
            (events.len() as isize, events.partition_point(|event| event.azimuth <= self.azimuth));
        let (from, to) =
            (self.passed as isize, passed as isize + azimuth.div_euclid(TAU) as isize * count);
        (from.min(to)..from.max(to))
            .for_each(|event| self.toggle(events[event.rem_euclid(count) as usize].span));
        self.passed = passed;
    }

    fn toggle(&mut self, span: u32) {
        if let Some(position) = self.positions[span as usize].take() {
            self.visible.swap_remove(position as usize);
            self.visible
                .get(position as usize)
                .into_iter()
                .for_each(|(moved, _)| self.positions[*moved as usize] = Some(position));
        } else {
            self.positions[span as usize] = Some(self.visible.len() as u32);
            self.visible.push((span, self.asp.spans[span as usize]));
        }
    }

    pub fn view(&self) -> View {
        View { azimuth: self.azimuth, elevation: self.asp.elevation }
    }

    /// Returns the visible edge sections as segments in the view plane, each with its appearance.
    /// In the shaded style, these include the boundaries between faces that are not drawn as lines.
    pub fn frame(&self) -> impl Iterator<Item = ([DVec2; 2], EdgeAppearance)> {
        let (trig_basis, projection) = (curve::trig_basis(self.azimuth), self.view().projection());
        self.visible.iter().map(move |(_, span)| {
            let (from, along) = (projection.project(span.from), projection.project(span.along));
            (
                [
                    from + along * span.ends[0].parameter_at(trig_basis),
                    from + along * span.ends[1].parameter_at(trig_basis),
                ],
                span.appearance,
            )
        })
    }
}
