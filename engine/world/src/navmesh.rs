//! The navigation mesh that routes are planned on. It covers the walkable floor with horizontal,
//! grid-aligned rectangles, and records which rectangles are adjacent.

use glam::{IVec2, Vec2, Vec3};

/// The dimensions of the walker's body. Collision detection and route planning both use them, so
/// the body fits along every planned route.
pub struct BodyDimensions;

impl BodyDimensions {
    /// The radius of the body, in metres. It is small enough for a 60 cm door, and large enough to
    /// keep the camera's near plane out of walls.
    pub const RADIUS: f32 = 0.22;
    /// The height of the upright body, in metres.
    pub const HEIGHT: f32 = 1.7;
    /// The height to which the body can stoop on stairs, in metres. Models often leave too little
    /// headroom there.
    pub const STOOPED_HEIGHT: f32 = 1.25;
    /// The smallest change of floor height that counts as a stair, in metres.
    pub const MIN_RISER: f32 = 0.08;
    /// The height of the tallest obstacle that the body can step onto, in metres.
    pub const MAX_STEP_HEIGHT: f32 = 0.36;
    /// The cosine of the steepest slope that the body can stand on, which is 60°.
    pub const MIN_SLOPE_COSINE: f32 = 0.5;
}

/// A world's navigation mesh.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct NavMesh {
    pub patches: Vec<Patch>,
    /// For each room, the point at which routes to the room end. This is the walkable point nearest
    /// the room's centre, or `None` if the room has no walkable floor.
    pub destinations: Vec<Option<NavPoint>>,
}

impl NavMesh {
    /// The side of one square of the grid that the navigation mesh is aligned to, in metres.
    pub const SQUARE: f32 = 0.1;

    /// Converts a position on the navigation mesh to world coordinates.
    pub fn point(&self, NavPoint { patch, at }: NavPoint) -> Vec3 {
        Vec3::new(at.x * Self::SQUARE, self.patches[patch as usize].height, at.y * Self::SQUARE)
    }
}

/// A horizontal rectangle of the navigation mesh. The walker's body fits at the centre of each of
/// the rectangle's 10 cm grid squares.
#[derive(Clone, Debug, PartialEq)]
pub struct Patch {
    /// The rectangle's minimum corner, in 10 cm grid squares along x and z.
    pub min: IVec2,
    /// The rectangle's maximum corner, in 10 cm grid squares along x and z.
    pub max: IVec2,
    /// The y coordinate of the floor, in metres.
    pub height: f32,
    pub clearance: Clearance,
    /// The indices of the navigation-mesh rectangles that the walker can step to from this one.
    pub neighbours: Vec<u32>,
}

impl Patch {
    /// Returns the centre of the grid square in this rectangle that is nearest to `at`. Both points
    /// are in 10 cm grid squares along x and z.
    pub fn nearest(&self, at: Vec2) -> Vec2 {
        (at.floor() + 0.5).max(self.min.as_vec2() + 0.5).min(self.max.as_vec2() - 0.5)
    }
}

/// The amount of clearance that the walker's body has on a rectangle of the navigation mesh.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Clearance {
    /// The walker's body has room on all sides.
    Roomy,
    /// The body fits, but the navigation-mesh rectangle is next to a wall or to the edge of a
    /// floor.
    Tight,
    /// The ceiling is so low that the walker has to stoop.
    Low,
}

/// A position on the navigation mesh.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct NavPoint {
    /// The navigation-mesh rectangle that the point is on, as an index into [`NavMesh::patches`].
    pub patch: u32,
    /// The horizontal position, in 10 cm grid squares along x and z from the world's origin.
    pub at: Vec2,
}
