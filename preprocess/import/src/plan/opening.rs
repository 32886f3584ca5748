//! Represents an opening in a wall, and fits it to the wall's position and thickness.

use super::segment::{Segment, direction, is_parallel, length, midpoint, rectangle};
use super::segment_index::SegmentIndex;
use glam::DVec2;

/// A door or window is not fitted to a wall that is thicker than this, in metres.
const MAX_WALL_THICKNESS: f64 = 0.9;
/// A door or window in a wall thinner than this, in metres, is built as if the wall were this
/// thick.
const MIN_THICKNESS: f64 = 0.08;
/// A door or window drawn within this distance of a wall's side or end, in metres, counts as being
/// in that wall.
const TOLERANCE: f64 = 0.15;
/// If a plan leaves a gap between a door and the next wall, up to this length of extra wall is
/// added to close it, in metres.
const MAX_INFILL: f64 = 0.5;
/// A margin in metres that prevents slivers when a wall is first continued across a door or window,
/// and the opening is then cut out. Both rectangles are enlarged by it.
const OVERLAP: f64 = 0.02;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum OpeningKind {
    Door,
    Window,
    /// A doorway without a door.
    Passage,
    /// An empty gap in an exterior wall.
    ExteriorGap,
}

/// A door, window or empty gap in a wall, seen from above.
#[derive(Clone, Copy)]
pub struct Opening {
    pub kind: OpeningKind,
    /// The line along the wall's centre from one side of the opening to the other. A single door is
    /// hinged at the line's start.
    pub span: Segment,
    /// The thickness of the wall at the opening, in metres.
    pub thickness: f64,
    /// Where the two panels of a double door meet, as a fraction of the opening's width. It is
    /// `None` unless the plan draws a double door.
    pub meeting_point: Option<f64>,
    /// The lengths of extra wall, in metres, that join the opening's start and end to the nearest
    /// walls when the plan leaves a gap there.
    infill: [f64; 2],
}

impl Opening {
    pub fn new(kind: OpeningKind, span: Segment, thickness: f64) -> Self {
        Self { kind, span, thickness, meeting_point: None, infill: [0.0; 2] }
    }

    pub fn with_kind(self, kind: OpeningKind) -> Self {
        Self { kind, ..self }
    }

    /// Creates a door or window in a wall that is drawn unbroken along the line segment `span`,
    /// with that wall's centreline and thickness. Returns `None` if there is no such wall.
    pub fn cut_through(
        kind: OpeningKind,
        span @ (from, to): Segment,
        walls: &SegmentIndex,
    ) -> Option<Self> {
        let across = direction(span).perp();
        let [a, b, c] =
            [0.2, 0.5, 0.8].map(|fraction| wall_faces(walls, from.lerp(to, fraction), across));
        let [low, high] =
            [a?, b?, c?].into_iter().reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])])?;
        Some(Self::between_faces(kind, span, [low, high]))
    }

    /// Creates a door or window in the gap between two wall ends (jambs), which the line segment
    /// `span` roughly joins. It takes the thickness of the thinner wall.
    pub fn between_jambs(
        kind: OpeningKind,
        span @ (from, to): Segment,
        walls: &SegmentIndex,
    ) -> Self {
        let axis = direction(span);
        let jamb = |(end, outward): (DVec2, DVec2)| {
            [0.02, 0.06, 0.12, 0.2]
                .into_iter()
                .find_map(|depth| wall_faces(walls, end + outward * depth, axis.perp()))
        };
        let thinner = [(from, -axis), (to, axis)]
            .into_iter()
            .filter_map(jamb)
            .min_by(|a, b| (a[1] - a[0]).total_cmp(&(b[1] - b[0])));
        let mut opening = Self::between_faces(kind, span, thinner.unwrap_or([0.0; 2]));

        let (centre, half) = (midpoint(opening.span), length(span) / 2.0);
        let [(before, infill_before), (after, infill_after)] = [-axis, axis].map(|axis| {
            let hit = walls.crossings(centre, axis, half + MAX_INFILL);
            match hit.iter().find(|hit| hit.is_entering && hit.distance > half - TOLERANCE) {
                Some(hit) if hit.distance < half + TOLERANCE => (hit.distance, 0.0),
                Some(hit) => (half, hit.distance - half),
                None => (half, 0.0),
            }
        });
        (opening.span, opening.infill) =
            ((centre - axis * before, centre + axis * after), [infill_before, infill_after]);
        opening
    }

    /// Creates an opening along the line segment `span`, moved sideways to the middle of a wall.
    /// `low` and `high` are the signed distances from `span` to the wall's two faces.
    fn between_faces(kind: OpeningKind, span @ (from, to): Segment, [low, high]: [f64; 2]) -> Self {
        let shift = direction(span).perp() * low.midpoint(high);
        Self::new(kind, (from + shift, to + shift), (high - low).max(MIN_THICKNESS))
    }

    /// Returns whether a point is inside the opening, with margins in metres along and across the
    /// wall.
    pub fn contains(&self, point: DVec2, [along, across]: [f64; 2]) -> bool {
        let (offset, axis) = (point - midpoint(self.span), direction(self.span));
        offset.dot(axis).abs() <= length(self.span) / 2.0 + along
            && axis.perp_dot(offset).abs() <= self.thickness / 2.0 + across
    }

    /// Returns whether a line lies along this opening: the two are roughly parallel, and either one
    /// contains the other's midpoint.
    pub fn overlaps(&self, line: Segment) -> bool {
        let other = Self { span: line, ..*self };
        let contains_a_midpoint = self.contains(midpoint(line), [0.0, TOLERANCE])
            || other.contains(midpoint(self.span), [0.0, TOLERANCE]);
        is_parallel(direction(line), direction(self.span), 30.0) && contains_a_midpoint
    }

    /// Returns the rectangle of wall that would block up the opening, including any extra wall that
    /// joins the opening to the walls on either side.
    pub fn fill_rectangle(&self) -> [DVec2; 4] {
        let ((from, to), axis) = (self.span, direction(self.span));
        rectangle(
            (from - axis * self.infill[0], to + axis * self.infill[1]),
            [OVERLAP, self.thickness / 2.0],
        )
    }

    /// Returns the rectangle that is subtracted from the walls to make the opening.
    pub fn cut_rectangle(&self) -> [DVec2; 4] {
        rectangle(self.span, [0.0, self.thickness / 2.0 + OVERLAP])
    }
}

/// Returns the signed distances from `point`, along the unit vector `across`, to the two faces of
/// the nearest wall. Returns `None` if that wall is too far away or too thick.
fn wall_faces(walls: &SegmentIndex, point: DVec2, across: DVec2) -> Option<[f64; 2]> {
    let search_radius = MAX_WALL_THICKNESS + TOLERANCE;
    let crossings = walls.crossings(point - across * search_radius, across, 2.0 * search_radius);
    let insides = crossings.array_windows().filter(|[first, _]| first.is_entering);
    let distance = |&[low, high]: &[f64; 2]| low.max(-high).max(0.0);
    let nearest = insides
        .map(|pair| pair.map(|hit| hit.distance - search_radius))
        .min_by(|a, b| distance(a).total_cmp(&distance(b)));
    nearest.filter(|inside @ [low, high]| {
        distance(inside) <= TOLERANCE && high - low <= MAX_WALL_THICKNESS
    })
}
