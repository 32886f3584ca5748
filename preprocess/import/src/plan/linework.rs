//! Collects the polylines, filled areas and labels of a floor plan, and tags the geometry with what
//! it depicts, such as a wall or a door.

use super::layers::LayerRoles;
use super::segment::Segment;
use crate::dxf::{Drawing, Label};
use crate::keywords::LayerRole;
use glam::{DAffine2, DVec2};
use promenade_model::planar::simplified;

/// How far a plan's contents may be from the building's centre, in metres. Anything further away is
/// assumed to be another drawing on the same sheet, and is dropped.
pub const MAX_DISTANCE: f64 = 2000.0;
/// The maximum error when a polyline is simplified, in metres.
const TOLERANCE: f64 = 0.002;

/// A polyline of a floor plan, with what it depicts, such as a wall or a door.
#[derive(Clone)]
pub struct Polyline {
    pub role: LayerRole,
    pub points: Vec<DVec2>,
    /// The width of the line, in the same units as its points, or 0 for a hairline.
    pub width: f64,
}

impl Polyline {
    /// Returns the segment between each pair of consecutive points, without simplification.
    pub fn raw_segments(&self) -> impl Iterator<Item = Segment> {
        self.points.array_windows().map(|&[a, b]| (a, b))
    }

    /// Returns the segments of the simplified polyline. The points must be in metres.
    pub fn segments(&self) -> Vec<Segment> {
        let points = simplified(&self.points, TOLERANCE);
        points
            .array_windows()
            .filter(|[a, b]| a.distance(*b) > 1e-4)
            .map(|&[a, b]| (a, b))
            .collect()
    }
}

/// The 2D content of a floor plan. It is in drawing units until [`Self::transform`] is called.
#[derive(Default)]
pub struct Linework {
    pub lines: Vec<Polyline>,
    /// The boundary loops of the walls and structural columns that are drawn as filled areas. The
    /// loops are also in [`Linework::lines`].
    pub fills: Vec<(LayerRole, Vec<Vec<DVec2>>)>,
    pub labels: Vec<Label>,
}

impl Linework {
    /// Collects a drawing's lines, filled areas and labels. If `crop` gives a rectangle, as
    /// `[x1, y1, x2, y2]` in drawing units, only those wholly inside it are kept.
    pub fn new(drawing: &Drawing, roles: &LayerRoles, crop: Option<[f64; 4]>) -> Self {
        let corners =
            crop.map(|[x, y, other_x, other_y]| [DVec2::new(x, y), DVec2::new(other_x, other_y)]);
        let is_kept =
            |point: &DVec2| corners.is_none_or(|[a, b]| point.clamp(a.min(b), a.max(b)) == *point);
        let mut linework = Self::default();
        for stroke in drawing.strokes.iter().filter(|stroke| stroke.points.iter().all(is_kept)) {
            let (role, width) = (roles.entity_role(stroke.source), stroke.width);
            // Rejoin exploded curves, in which each line starts where the previous one ends.
            match linework.lines.last_mut() {
                Some(last)
                    if (last.role, last.width, last.points.last())
                        == (role, width, stroke.points.first()) =>
                {
                    last.points.extend(stroke.points.iter().skip(1));
                }
                _ => linework.lines.push(Polyline { role, points: stroke.points.clone(), width }),
            }
        }
        for fill in drawing.fills.iter().filter(|fill| fill.loops.iter().flatten().all(is_kept)) {
            if let role @ (LayerRole::Wall | LayerRole::LowWall | LayerRole::Column) =
                roles.entity_role(fill.source)
            {
                let closed = fill
                    .loops
                    .iter()
                    .map(|points| points.iter().chain(points.first()).copied().collect());
                linework.lines.extend(closed.map(|points| Polyline { role, points, width: 0.0 }));
                linework.fills.push((role, fill.loops.clone()));
            }
        }
        let is_shown =
            |label: &&Label| !drawing.layers[label.layer].is_hidden && is_kept(&label.centre);
        linework.labels.extend(drawing.labels.iter().filter(is_shown).cloned());
        linework
    }

    pub fn lines_with_role(&self, role: LayerRole) -> impl Iterator<Item = &Polyline> {
        self.lines.iter().filter(move |line| line.role == role)
    }

    /// Returns quantiles of the wall vertices' X and Y coordinates, to measure a plan while
    /// ignoring stray lines. A fraction of 0.5 gives the median. All vertices are used if there are
    /// no walls.
    pub fn quantiles<const N: usize>(&self, fractions: [f64; N]) -> [DVec2; N] {
        let has_walls = self.lines_with_role(LayerRole::Wall).next().is_some();
        let lines = self.lines.iter().filter(|line| line.role == LayerRole::Wall || !has_walls);
        let mut points = Vec::from_iter(lines.flat_map(|line| line.points.iter().copied()));
        points.extend(points.is_empty().then_some(DVec2::ZERO));
        fractions.map(|fraction| {
            let rank = (fraction * (points.len() - 1) as f64).round() as usize;
            DVec2::from_array([0, 1].map(|axis| {
                points.select_nth_unstable_by(rank, |a, b| a[axis].total_cmp(&b[axis])).1[axis]
            }))
        })
    }

    /// Applies `transform`, which converts drawing coordinates to metres from the building's
    /// centre. Drops every line, filled area and label that then reaches beyond [`MAX_DISTANCE`].
    pub fn transform(&mut self, transform: DAffine2) {
        let transform_and_check = |points: &mut Vec<DVec2>| {
            points.iter_mut().for_each(|point| *point = transform.transform_point2(*point));
            points.iter().all(|point| point.length() < MAX_DISTANCE)
        };
        self.lines.retain_mut(|line| {
            line.width *= transform.x_axis.length();
            transform_and_check(&mut line.points)
        });
        self.fills.retain_mut(|(_, loops)| loops.iter_mut().all(transform_and_check));
        self.labels.retain_mut(|label| {
            (label.centre, label.up) =
                (transform.transform_point2(label.centre), transform.transform_vector2(label.up));
            label.centre.length() < MAX_DISTANCE
        });
    }
}
