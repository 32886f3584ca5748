//! The lines of a drawing that may matter, each with its role.

use super::layers::Roles;
use super::segment::Segment;
use crate::dxf::{Drawing, Label};
use crate::vocabulary::Role;
use glam::{DAffine2, DVec2};
use promenade_model::planar::simplified;

/// In metres from the building's middle. What lies further is another drawing on the same sheet.
pub const FARTHEST: f64 = 2000.0;
/// Curves are followed this closely, in metres.
const TOLERANCE: f64 = 0.002;

#[derive(Clone)]
pub struct Line {
    pub role: Role,
    pub points: Vec<DVec2>,
    pub width: f64,
}

impl Line {
    /// From each of its points to the next, in any units.
    pub fn steps(&self) -> impl Iterator<Item = Segment> {
        self.points.array_windows().map(|&[a, b]| (a, b))
    }

    /// Simplified, for which it must be in metres.
    pub fn segments(&self) -> Vec<Segment> {
        let points = simplified(&self.points, TOLERANCE);
        points
            .array_windows()
            .filter(|[a, b]| a.distance(*b) > 1e-4)
            .map(|&[a, b]| (a, b))
            .collect()
    }
}

#[derive(Default)]
pub struct Sketch {
    pub lines: Vec<Line>,
    /// Hatched or solid walls and columns. Their loops are among the lines too.
    pub fills: Vec<(Role, Vec<Vec<DVec2>>)>,
    pub labels: Vec<Label>,
}

impl Sketch {
    pub fn new(drawing: &Drawing, roles: &Roles, crop: Option<[f64; 4]>) -> Self {
        let corners =
            crop.map(|[x, y, other_x, other_y]| [DVec2::new(x, y), DVec2::new(other_x, other_y)]);
        let is_kept =
            |point: &DVec2| corners.is_none_or(|[a, b]| point.clamp(a.min(b), a.max(b)) == *point);
        let mut sketch = Self::default();
        for stroke in drawing.strokes.iter().filter(|stroke| stroke.points.iter().all(is_kept)) {
            let (role, width) = (roles.of(stroke.source), stroke.width);
            // An exploded curve is a run of lines, each from the end of the last.
            match sketch.lines.last_mut() {
                Some(last)
                    if (last.role, last.width, last.points.last())
                        == (role, width, stroke.points.first()) =>
                {
                    last.points.extend(stroke.points.iter().skip(1));
                }
                _ => sketch.lines.push(Line { role, points: stroke.points.clone(), width }),
            }
        }
        for fill in drawing.fills.iter().filter(|fill| fill.loops.iter().flatten().all(is_kept)) {
            if let role @ (Role::Wall | Role::LowWall | Role::Column) = roles.of(fill.source) {
                let closed = fill
                    .loops
                    .iter()
                    .map(|points| points.iter().chain(points.first()).copied().collect());
                sketch.lines.extend(closed.map(|points| Line { role, points, width: 0.0 }));
                sketch.fills.push((role, fill.loops.clone()));
            }
        }
        let is_shown =
            |label: &&Label| !drawing.layers[label.layer].is_hidden && is_kept(&label.middle);
        sketch.labels.extend(drawing.labels.iter().filter(is_shown).cloned());
        sketch
    }

    pub fn with(&self, role: Role) -> impl Iterator<Item = &Line> {
        self.lines.iter().filter(move |line| line.role == role)
    }

    /// For each share, the point that has that share of the walls' corners below it in x and in y.
    pub fn quantiles<const N: usize>(&self, shares: [f64; N]) -> [DVec2; N] {
        let has_walls = self.with(Role::Wall).next().is_some();
        let lines = self.lines.iter().filter(|line| line.role == Role::Wall || !has_walls);
        let mut points = Vec::from_iter(lines.flat_map(|line| line.points.iter().copied()));
        points.extend(points.is_empty().then_some(DVec2::ZERO));
        shares.map(|share| {
            let rank = (share * (points.len() - 1) as f64).round() as usize;
            DVec2::from_array([0, 1].map(|axis| {
                points.select_nth_unstable_by(rank, |a, b| a[axis].total_cmp(&b[axis])).1[axis]
            }))
        })
    }

    /// Takes it to metres about the building's middle.
    pub fn transform(&mut self, transform: DAffine2) {
        let place = |points: &mut Vec<DVec2>| {
            points.iter_mut().for_each(|point| *point = transform.transform_point2(*point));
            points.iter().all(|point| point.length() < FARTHEST)
        };
        self.lines.retain_mut(|line| {
            line.width *= transform.x_axis.length();
            place(&mut line.points)
        });
        self.fills.retain_mut(|(_, loops)| loops.iter_mut().all(place));
        self.labels.retain_mut(|label| {
            (label.middle, label.up) =
                (transform.transform_point2(label.middle), transform.transform_vector2(label.up));
            label.middle.length() < FARTHEST
        });
    }
}
