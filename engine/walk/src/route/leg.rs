//! A leg: the path from one stop of a route to the next, as a polyline on the floor that is
//! parameterised by horizontal distance.

use glam::{Vec3, Vec3Swizzles};
use promenade_world::{BodyDimensions, Clearance, NavMesh, NavPoint};

/// The eye height along a route is averaged over this many metres before and after each point, to
/// smooth out stairs.
const SMOOTHING_RADIUS: f32 = 0.3;
/// The distance from a low ceiling at which the eyes start to drop, in metres.
const STOOP_DISTANCE: f32 = 0.8;

/// The path from one stop of a route to the next.
#[derive(Clone, Debug)]
pub struct Leg {
    /// The index of the room in which this part of the route ends.
    pub room: u32,
    /// The vertices of the path along the floor. Never empty.
    points: Vec<Point>,
}

#[derive(Clone, Copy, Debug)]
struct Point {
    feet: Vec3,
    /// The horizontal distance to this vertex along the path, from the previous stop or the start.
    metres: f32,
    /// Whether the ceiling here is so low that the walker must stoop.
    is_low: bool,
}

impl Leg {
    pub(super) fn new(room: u32, navmesh: &NavMesh, nav_points: &[NavPoint]) -> Self {
        let (mut metres, mut last) = (0.0, nav_points[0].at);
        let points = nav_points.iter().map(|&nav_point| {
            metres +=
                std::mem::replace(&mut last, nav_point.at).distance(nav_point.at) * NavMesh::SQUARE;
            let is_low = navmesh.patches[nav_point.patch as usize].clearance == Clearance::Low;
            Point { feet: navmesh.point(nav_point), metres, is_low }
        });
        Self { room, points: points.collect() }
    }

    /// Returns the horizontal length of this part of the route.
    pub fn metres(&self) -> f32 {
        self.points[self.points.len() - 1].metres
    }

    /// Returns the vertices of the path, which lie on the floor about 20 cm apart.
    pub fn points(&self) -> impl Iterator<Item = Vec3> {
        self.points.iter().map(|point| point.feet)
    }

    /// Returns the endpoints of the line segment that lies `metres` along the path.
    fn segment_at(&self, metres: f32) -> [Point; 2] {
        let next = self.points.partition_point(|point| point.metres <= metres);
        [next.saturating_sub(1), next.min(self.points.len() - 1)].map(|point| self.points[point])
    }

    /// Returns the floor position `metres` along the path, clamped to the path's ends.
    pub(super) fn at(&self, metres: f32) -> Vec3 {
        let [from, to] = self.segment_at(metres);
        from.feet.lerp(
            to.feet,
            ((metres - from.metres) / (to.metres - from.metres).max(1e-6)).clamp(0.0, 1.0),
        )
    }

    /// Returns the position `metres` along the path, raised to the higher end of its line segment
    /// so that it is never inside a stair tread.
    pub(super) fn on_floor(&self, metres: f32) -> Vec3 {
        let [from, to] = self.segment_at(metres);
        self.at(metres).with_y(from.feet.y.max(to.feet.y))
    }

    /// Returns the eye position `metres` along the path, smoothed over stairs and lowered under low
    /// ceilings.
    pub(super) fn eyes(&self, metres: f32, eye_height: f32) -> Vec3 {
        let near = [-1.0, -0.5, 0.0, 0.5, 1.0]
            .map(|fraction| self.at(metres + fraction * SMOOTHING_RADIUS).y);
        let low_points =
            self.points_near(metres, STOOP_DISTANCE).iter().filter(|point| point.is_low);
        let gap =
            low_points.map(|point| (point.metres - metres).abs()).fold(STOOP_DISTANCE, f32::min);
        let stoop = (BodyDimensions::HEIGHT - BodyDimensions::STOOPED_HEIGHT)
            * (1.5 * (1.0 - gap / STOOP_DISTANCE)).min(1.0);
        self.at(metres).with_y(near.iter().sum::<f32>() / near.len() as f32 + eye_height - stoop)
    }

    /// Returns the vertices of the part of the path from `metres - radius` to `metres + radius`,
    /// measured along it, including the whole of the line segment at each end.
    fn points_near(&self, metres: f32, radius: f32) -> &[Point] {
        let before = |metres: f32| self.points.partition_point(|point| point.metres < metres);
        &self.points[before(metres - radius).saturating_sub(1)
            ..(before(metres + radius) + 1).min(self.points.len())]
    }

    /// Returns the distance along the path of the point nearest to `feet`. Only the part within
    /// `radius` metres of `previous`, the walker's last distance along the path, is searched.
    pub(super) fn progress(&self, feet: Vec3, previous: f32, radius: f32) -> f32 {
        let along = self.points_near(previous, radius).array_windows().map(|[from, to]| {
            let length = (to.metres - from.metres).max(1e-6);
            from.metres
                + ((feet - from.feet).xz().dot((to.feet - from.feet).xz()) / length)
                    .clamp(0.0, length)
        });
        along.min_by_key(|&metres| self.at(metres).distance(feet).to_bits()).unwrap_or(previous)
    }
}
