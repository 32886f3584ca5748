//! Goes from frame to frame by the events between them. The page's script does the same.

use super::{Asp, Span, curve, look::Look};
use crate::view::View;
use glam::DVec2;
use std::f64::consts::TAU;

pub struct Turning<'a> {
    asp: &'a Asp,
    /// From 0 to a full turn, and how many events come before it.
    azimuth: f64,
    passed: usize,
    /// Copied, so that a frame reads them in a row.
    shown: Vec<(u32, Span)>,
    /// Where each span is among those.
    places: Vec<Option<u32>>,
}

impl<'a> Turning<'a> {
    /// At azimuth 0.
    pub fn new(asp: &'a Asp) -> Self {
        let mut turning = Self {
            asp,
            azimuth: 0.0,
            passed: 0,
            shown: Vec::new(),
            places: vec![None; asp.spans.len()],
        };
        asp.first.iter().for_each(|&span| turning.toggle(span));
        turning
    }

    /// It passes every event on the way, as often as it goes round.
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
        if let Some(place) = self.places[span as usize].take() {
            self.shown.swap_remove(place as usize);
            self.shown
                .get(place as usize)
                .into_iter()
                .for_each(|(moved, _)| self.places[*moved as usize] = Some(place));
        } else {
            self.places[span as usize] = Some(self.shown.len() as u32);
            self.shown.push((span, self.asp.spans[span as usize]));
        }
    }

    pub fn view(&self) -> View {
        View { azimuth: self.azimuth, elevation: self.asp.elevation }
    }

    /// The lines and, in a shaded asp, all the borders between faces.
    pub fn frame(&self) -> impl Iterator<Item = ([DVec2; 2], Look)> {
        let (phase, projection) = (curve::phase(self.azimuth), self.view().projection());
        self.shown.iter().map(move |(_, span)| {
            let (from, along) = (projection.of(span.from), projection.of(span.along));
            (
                [
                    from + along * span.ends[0].share(phase),
                    from + along * span.ends[1].share(phase),
                ],
                span.look,
            )
        })
    }
}
