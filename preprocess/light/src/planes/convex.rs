//! Lines and convex polygons in the 2D coordinates of a lightmap plane, in metres.

use glam::Vec2;
use promenade_model::planar::edges;

/// An oriented 2D line: the points where `normal · point = offset`. The normal points to its front.
#[derive(Clone, Copy)]
pub struct Line {
    pub normal: Vec2,
    pub offset: f32,
}

impl Line {
    /// Returns the line through two points. Its front is on the left, looking from `from` to `to`.
    pub fn through(from: Vec2, to: Vec2) -> Self {
        let normal = (to - from).perp().normalize_or_zero();
        Self { normal, offset: normal.dot(from) }
    }

    /// Returns the signed distance to a point, which is positive in front of the line.
    #[inline]
    pub fn distance(&self, point: Vec2) -> f32 {
        self.normal.dot(point) - self.offset
    }

    pub fn flipped(&self) -> Self {
        Self { normal: -self.normal, offset: -self.offset }
    }

    /// Returns the line moved along its normal by `distance`.
    pub fn offset_by(&self, distance: f32) -> Self {
        Self { offset: self.offset + distance, ..*self }
    }
}

/// A convex polygon, as a list of its corners.
#[derive(Clone)]
pub struct ConvexPolygon(pub Vec<Vec2>);

/// The length below which an edge, or an overlap with a half-plane, is ignored, in metres.
const EPSILON: f32 = 0.0002;

impl ConvexPolygon {
    /// Returns the anticlockwise convex hull of the polygons, by Andrew's monotone chain (1979).
    pub fn hull(polygons: &[Self]) -> Self {
        let mut points =
            Vec::from_iter(polygons.iter().flat_map(|polygon| polygon.0.iter().copied()));
        points.sort_unstable_by(|a, b| a.x.total_cmp(&b.x).then(a.y.total_cmp(&b.y)));
        let chain = |points: &mut dyn Iterator<Item = &Vec2>| {
            let mut chain = Vec::<Vec2>::new();
            for &point in points {
                while let [.., a, b] = chain[..]
                    && (b - a).as_dvec2().perp_dot((point - a).as_dvec2()) <= 0.0
                {
                    chain.pop();
                }
                chain.push(point);
            }
            chain.pop();
            chain
        };
        let mut corners = [chain(&mut points.iter()), chain(&mut points.iter().rev())].concat();
        // Drop very short edges, whose directions are dominated by rounding error.
        corners.dedup_by(|a, b| a.distance(*b) < EPSILON);
        if let [first, .., last] = corners[..]
            && first.distance(last) < EPSILON
        {
            corners.pop();
        }
        Self(if corners.is_empty() { points } else { corners })
    }

    /// Returns the minimum and maximum corners of the rectangle around the polygons.
    pub fn bounding_rectangle(polygons: &[Self]) -> [Vec2; 2] {
        let corners = polygons.iter().flat_map(|polygon| &polygon.0);
        corners
            .fold([Vec2::MAX, Vec2::MIN], |[min, max], &corner| [min.min(corner), max.max(corner)])
    }

    /// Splits polygons by a line, and returns the parts behind it and the parts in front of it.
    pub fn split(polygons: &[Self], line: &Line) -> [Vec<Self>; 2] {
        [line.flipped(), *line]
            .map(|line| polygons.iter().filter_map(|polygon| polygon.clipped(&line)).collect())
    }

    /// Returns the part of the polygon that is in front of a line, if there is one.
    pub fn clipped(&self, line: &Line) -> Option<Self> {
        self.0.iter().any(|&corner| line.distance(corner) > EPSILON).then(|| {
            let mut kept = Vec::with_capacity(self.0.len() + 1);
            for (from, to) in edges(&self.0) {
                let (from_distance, to_distance) = (line.distance(from), line.distance(to));
                kept.extend((from_distance >= 0.0).then_some(from));
                kept.extend(
                    (from_distance * to_distance < 0.0)
                        .then(|| from.lerp(to, from_distance / (from_distance - to_distance))),
                );
            }
            Self(kept)
        })
    }

    /// Returns the average of the corners.
    pub fn centre(&self) -> Vec2 {
        self.0.iter().sum::<Vec2>() / self.0.len() as f32
    }

    pub fn area(&self) -> f32 {
        edges(&self.0).map(|(a, b)| (a - self.0[0]).perp_dot(b - self.0[0])).sum::<f32>().abs()
            / 2.0
    }

    /// Returns twice the area divided by the perimeter. That is the width of a long strip, and half
    /// the side of a square.
    pub fn width(&self) -> f32 {
        2.0 * self.area()
            / edges(&self.0).map(|(a, b)| a.distance(b)).sum::<f32>().max(f32::MIN_POSITIVE)
    }

    /// Returns the line of each edge. For an anticlockwise polygon, their normals point inward.
    pub fn lines(&self) -> impl Iterator<Item = Line> {
        edges(&self.0).map(|(from, to)| Line::through(from, to))
    }

    /// Returns the polygon with every edge moved inward by `distance`. A polygon that is too thin
    /// for that collapses to its centre.
    pub fn shrunk(&self, distance: f32) -> Self {
        let inner = self
            .lines()
            .try_fold(self.clone(), |rest, line| rest.clipped(&line.offset_by(distance)));
        inner.map_or_else(|| Self(vec![self.centre()]), |inner| Self::hull(&[inner]))
    }

    /// Returns the point of the polygon that is closest to `point`. The polygon must be
    /// anticlockwise.
    #[inline]
    pub fn clamp(&self, point: Vec2) -> Vec2 {
        if self.0.len() > 2
            && edges(&self.0).all(|(from, to)| (to - from).perp_dot(point - from) >= 0.0)
        {
            return point;
        }
        let nearest = |(from, to): (Vec2, Vec2)| {
            let fraction = (point - from).dot(to - from) / from.distance_squared(to).max(1e-20);
            from.lerp(to, fraction.clamp(0.0, 1.0))
        };
        edges(&self.0)
            .map(nearest)
            .min_by(|a, b| a.distance_squared(point).total_cmp(&b.distance_squared(point)))
            .unwrap_or(point)
    }
}
