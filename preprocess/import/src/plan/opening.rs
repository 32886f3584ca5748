//! A door, a window or an empty doorway, and how it is fitted into the wall that is there.

use super::nearby::Segments;
use super::segment::{Segment, direction, is_parallel, length, middle, rectangle};
use glam::DVec2;

/// In metres.
const THICKEST_WALL: f64 = 0.9;
const MIN_THICKNESS: f64 = 0.08;
/// A symbol lies no further than this from its wall's face, or from its jamb.
const SLACK: f64 = 0.15;
/// Up to this much wall is added beside a door, to join it to the next.
const LONGEST_FILLER: f64 = 0.5;
/// How far a plug runs into its jambs, and a cut out of its wall's faces.
const OVERLAP: f64 = 0.02;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Door,
    Window,
    Passage,
    /// An empty gap in an outer wall.
    Breach,
}

#[derive(Clone, Copy)]
pub struct Opening {
    pub kind: Kind,
    /// Along the middle of the wall. A single door's hinge is at its start.
    pub span: Segment,
    pub thickness: f64,
    /// Where a pair of leaves meet, as a share of its width.
    pub meeting: Option<f64>,
    /// The wall that is added before its start and after its end.
    fillers: [f64; 2],
}

impl Opening {
    pub fn new(kind: Kind, span: Segment, thickness: f64) -> Self {
        Self { kind, span, thickness, meeting: None, fillers: [0.0; 2] }
    }

    pub fn of_kind(self, kind: Kind) -> Self {
        Self { kind, ..self }
    }

    /// In a wall that is drawn right through it, if there is one.
    pub fn cut_through(kind: Kind, span @ (from, to): Segment, walls: &Segments) -> Option<Self> {
        let across = direction(span).perp();
        let [a, b, c] = [0.2, 0.5, 0.8].map(|share| section(walls, from.lerp(to, share), across));
        let [low, high] =
            [a?, b?, c?].into_iter().reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])])?;
        Some(Self::across(kind, span, [low, high]))
    }

    /// Between the jambs at its ends, as thick as the thinner.
    pub fn between_jambs(kind: Kind, span @ (from, to): Segment, walls: &Segments) -> Self {
        let way = direction(span);
        let jamb = |(end, outward): (DVec2, DVec2)| {
            [0.02, 0.06, 0.12, 0.2]
                .into_iter()
                .find_map(|depth| section(walls, end + outward * depth, way.perp()))
        };
        let thinner = [(from, -way), (to, way)]
            .into_iter()
            .filter_map(jamb)
            .min_by(|a, b| (a[1] - a[0]).total_cmp(&(b[1] - b[0])));
        let mut opening = Self::across(kind, span, thinner.unwrap_or([0.0; 2]));

        let (centre, half) = (middle(opening.span), length(span) / 2.0);
        let [(before, first_filler), (after, second_filler)] = [-way, way].map(|way| {
            let met = walls.crossings(centre, way, half + LONGEST_FILLER);
            match met.iter().find(|met| met.is_entering && met.distance > half - SLACK) {
                Some(met) if met.distance < half + SLACK => (met.distance, 0.0),
                Some(met) => (half, met.distance - half),
                None => (half, 0.0),
            }
        });
        (opening.span, opening.fillers) =
            ((centre - way * before, centre + way * after), [first_filler, second_filler]);
        opening
    }

    fn across(kind: Kind, span @ (from, to): Segment, [low, high]: [f64; 2]) -> Self {
        let shift = direction(span).perp() * low.midpoint(high);
        Self::new(kind, (from + shift, to + shift), (high - low).max(MIN_THICKNESS))
    }

    /// Whether a point is in it, or within so far along the wall and across.
    pub fn holds(&self, point: DVec2, [along, across]: [f64; 2]) -> bool {
        let (offset, way) = (point - middle(self.span), direction(self.span));
        offset.dot(way).abs() <= length(self.span) / 2.0 + along
            && way.perp_dot(offset).abs() <= self.thickness / 2.0 + across
    }

    /// Whether a line runs along it for a good part of either.
    pub fn overlaps(&self, line: Segment) -> bool {
        let other = Self { span: line, ..*self };
        let shares_a_middle =
            self.holds(middle(line), [0.0, SLACK]) || other.holds(middle(self.span), [0.0, SLACK]);
        is_parallel(direction(line), direction(self.span), 30.0) && shares_a_middle
    }

    /// The wall that would shut it.
    pub fn plug(&self) -> [DVec2; 4] {
        let ((from, to), way) = (self.span, direction(self.span));
        rectangle(
            (from - way * self.fillers[0], to + way * self.fillers[1]),
            [OVERLAP, self.thickness / 2.0],
        )
    }

    /// What is taken out of the walls for it.
    pub fn cut(&self) -> [DVec2; 4] {
        rectangle(self.span, [0.0, self.thickness / 2.0 + OVERLAP])
    }
}

/// Where a line across meets the faces of the wall that is nearest to a point.
fn section(walls: &Segments, point: DVec2, across: DVec2) -> Option<[f64; 2]> {
    let reach = THICKEST_WALL + SLACK;
    let crossings = walls.crossings(point - across * reach, across, 2.0 * reach);
    let insides = crossings.array_windows().filter(|[first, _]| first.is_entering);
    let distance = |&[low, high]: &[f64; 2]| low.max(-high).max(0.0);
    let nearest = insides
        .map(|pair| pair.map(|met| met.distance - reach))
        .min_by(|a, b| distance(a).total_cmp(&distance(b)));
    nearest.filter(|inside @ [low, high]| distance(inside) <= SLACK && high - low <= THICKEST_WALL)
}
