//! The way to one room, measured along the floor.

use glam::{Vec3, Vec3Swizzles};
use promenade_world::{Figure, Footing, Place, Walkways};

/// The eyes take a stair as a slope, by the mean of the floor this far before and behind.
const EASING: f32 = 0.3;
/// They start to duck this far ahead of a low place.
const DUCKING: f32 = 0.8;

#[derive(Clone, Debug)]
pub struct Leg {
    pub room: u32,
    /// There is one at least.
    points: Vec<Point>,
}

#[derive(Clone, Copy, Debug)]
struct Point {
    feet: Vec3,
    /// From the start, in plan.
    metres: f32,
    is_low: bool,
}

impl Leg {
    pub(super) fn new(room: u32, ways: &Walkways, places: &[Place]) -> Self {
        let (mut metres, mut last) = (0.0, places[0].at);
        let points = places.iter().map(|&place| {
            metres += std::mem::replace(&mut last, place.at).distance(place.at) * Walkways::SQUARE;
            let is_low = ways.patches[place.patch as usize].footing == Footing::Low;
            Point { feet: ways.point(place), metres, is_low }
        });
        Self { room, points: points.collect() }
    }

    pub fn metres(&self) -> f32 {
        self.points[self.points.len() - 1].metres
    }

    /// On the floor, about 20 cm apart.
    pub fn points(&self) -> impl Iterator<Item = Vec3> {
        self.points.iter().map(|point| point.feet)
    }

    fn around(&self, metres: f32) -> [Point; 2] {
        let next = self.points.partition_point(|point| point.metres <= metres);
        [next.saturating_sub(1), next.min(self.points.len() - 1)].map(|point| self.points[point])
    }

    /// Before its start and past its end, it is at those.
    pub(super) fn at(&self, metres: f32) -> Vec3 {
        let [from, to] = self.around(metres);
        from.feet.lerp(
            to.feet,
            ((metres - from.metres) / (to.metres - from.metres).max(1e-6)).clamp(0.0, 1.0),
        )
    }

    /// As [`Self::at`], but on the higher tread.
    pub(super) fn on_floor(&self, metres: f32) -> Vec3 {
        let [from, to] = self.around(metres);
        self.at(metres).with_y(from.feet.y.max(to.feet.y))
    }

    pub(super) fn eyes(&self, metres: f32, eye_height: f32) -> Vec3 {
        let near = [-1.0, -0.5, 0.0, 0.5, 1.0].map(|share| self.at(metres + share * EASING).y);
        let lows = self.within(metres, DUCKING).iter().filter(|point| point.is_low);
        let gap = lows.map(|point| (point.metres - metres).abs()).fold(DUCKING, f32::min);
        let stoop =
            (Figure::HEIGHT - Figure::STOOPED_HEIGHT) * (1.5 * (1.0 - gap / DUCKING)).min(1.0);
        self.at(metres).with_y(near.iter().sum::<f32>() / near.len() as f32 + eye_height - stoop)
    }

    fn within(&self, metres: f32, reach: f32) -> &[Point] {
        let before = |metres: f32| self.points.partition_point(|point| point.metres < metres);
        &self.points[before(metres - reach).saturating_sub(1)
            ..(before(metres + reach) + 1).min(self.points.len())]
    }

    /// How far along it the feet are, within `reach` of where they were.
    pub(super) fn progress(&self, feet: Vec3, was: f32, reach: f32) -> f32 {
        let along = self.within(was, reach).array_windows().map(|[from, to]| {
            let length = (to.metres - from.metres).max(1e-6);
            from.metres
                + ((feet - from.feet).xz().dot((to.feet - from.feet).xz()) / length)
                    .clamp(0.0, length)
        });
        along.min_by_key(|&metres| self.at(metres).distance(feet).to_bits()).unwrap_or(was)
    }
}
