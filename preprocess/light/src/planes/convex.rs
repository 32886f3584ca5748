//! Convex polygons in a sheet.

use glam::Vec2;
use promenade_model::planar::edges;

/// The points where `normal · point = offset`.
#[derive(Clone, Copy)]
pub struct Line {
    pub normal: Vec2,
    pub offset: f32,
}

impl Line {
    /// Its front is to the left.
    pub fn through(from: Vec2, to: Vec2) -> Self {
        let normal = (to - from).perp().normalize_or_zero();
        Self { normal, offset: normal.dot(from) }
    }

    #[inline]
    pub fn distance(&self, point: Vec2) -> f32 {
        self.normal.dot(point) - self.offset
    }

    pub fn flipped(&self) -> Self {
        Self { normal: -self.normal, offset: -self.offset }
    }

    pub fn advanced(&self, by: f32) -> Self {
        Self { offset: self.offset + by, ..*self }
    }
}

#[derive(Clone)]
pub struct Convex(pub Vec<Vec2>);

/// What reaches less than this over a line, in metres, does not cross it.
const GRAZING: f32 = 0.0002;

impl Convex {
    /// Anticlockwise, by Andrew's monotone chain (1979).
    pub fn around(pieces: &[Self]) -> Self {
        let mut points = Vec::from_iter(pieces.iter().flat_map(|piece| piece.0.iter().copied()));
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
        // The direction of a very short edge is only rounding.
        corners.dedup_by(|a, b| a.distance(*b) < GRAZING);
        if let [first, .., last] = corners[..]
            && first.distance(last) < GRAZING
        {
            corners.pop();
        }
        Self(if corners.is_empty() { points } else { corners })
    }

    pub fn rectangle(pieces: &[Self]) -> [Vec2; 2] {
        let corners = pieces.iter().flat_map(|piece| &piece.0);
        corners
            .fold([Vec2::MAX, Vec2::MIN], |[min, max], &corner| [min.min(corner), max.max(corner)])
    }

    /// What is behind a line, and what is in front.
    pub fn split(pieces: &[Self], line: &Line) -> [Vec<Self>; 2] {
        [line.flipped(), *line]
            .map(|line| pieces.iter().filter_map(|piece| piece.clipped(&line)).collect())
    }

    /// What is in front of a line.
    pub fn clipped(&self, line: &Line) -> Option<Self> {
        self.0.iter().any(|&corner| line.distance(corner) > GRAZING).then(|| {
            let mut kept = Vec::with_capacity(self.0.len() + 1);
            for (from, to) in edges(&self.0) {
                let (before, after) = (line.distance(from), line.distance(to));
                kept.extend((before >= 0.0).then_some(from));
                kept.extend(
                    (before * after < 0.0).then(|| from.lerp(to, before / (before - after))),
                );
            }
            Self(kept)
        })
    }

    pub fn middle(&self) -> Vec2 {
        self.0.iter().sum::<Vec2>() / self.0.len() as f32
    }

    pub fn area(&self) -> f32 {
        edges(&self.0).map(|(a, b)| (a - self.0[0]).perp_dot(b - self.0[0])).sum::<f32>().abs()
            / 2.0
    }

    /// For a strip, its own. For a square, half its side.
    pub fn width(&self) -> f32 {
        2.0 * self.area()
            / edges(&self.0).map(|(a, b)| a.distance(b)).sum::<f32>().max(f32::MIN_POSITIVE)
    }

    /// Each facing inward.
    pub fn lines(&self) -> impl Iterator<Item = Line> {
        edges(&self.0).map(|(from, to)| Line::through(from, to))
    }

    /// A sliver shrinks to its middle.
    pub fn shrunk(&self, by: f32) -> Self {
        let inner =
            self.lines().try_fold(self.clone(), |rest, line| rest.clipped(&line.advanced(by)));
        inner.map_or_else(|| Self(vec![self.middle()]), |inner| Self::around(&[inner]))
    }

    /// Its nearest point.
    #[inline]
    pub fn clamp(&self, point: Vec2) -> Vec2 {
        if self.0.len() > 2
            && edges(&self.0).all(|(from, to)| (to - from).perp_dot(point - from) >= 0.0)
        {
            return point;
        }
        let nearest = |(from, to): (Vec2, Vec2)| {
            let share = (point - from).dot(to - from) / from.distance_squared(to).max(1e-20);
            from.lerp(to, share.clamp(0.0, 1.0))
        };
        edges(&self.0)
            .map(nearest)
            .min_by(|a, b| a.distance_squared(point).total_cmp(&b.distance_squared(point)))
            .unwrap_or(point)
    }
}
