//! Where a person can walk: level rectangles of a grid, and which of them a step leads to.

use glam::{IVec2, Vec2, Vec3};

/// The walker's build, in metres. Routes are planned for the same body that collides.
pub struct Figure;

impl Figure {
    /// Narrow enough for a 60 cm door, and wide enough to keep the near plane out of a wall.
    pub const RADIUS: f32 = 0.22;
    pub const HEIGHT: f32 = 1.7;
    /// On stairs the body may stoop to this, as people do where a model leaves too little headroom.
    pub const STOOPED_HEIGHT: f32 = 1.25;
    /// A change of level by this much is a stair.
    pub const MIN_RISER: f32 = 0.08;
    /// What is lower than this is stepped onto, and what is higher is a wall.
    pub const STEP: f32 = 0.36;
    /// The cosine of the steepest slope that can be stood on.
    pub const STEEPEST: f32 = 0.5;
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Walkways {
    pub patches: Vec<Patch>,
    /// For each room, the place nearest its middle where a person fits.
    pub destinations: Vec<Option<Place>>,
}

impl Walkways {
    /// The side of the grid's squares, in metres.
    pub const SQUARE: f32 = 0.1;

    /// In the world.
    pub fn point(&self, Place { patch, at }: Place) -> Vec3 {
        Vec3::new(at.x * Self::SQUARE, self.patches[patch as usize].height, at.y * Self::SQUARE)
    }
}

/// The body fits at the middle of each of its squares.
#[derive(Clone, Debug, PartialEq)]
pub struct Patch {
    /// Its corners, in squares along x and z.
    pub min: IVec2,
    pub max: IVec2,
    pub height: f32,
    pub footing: Footing,
    pub neighbours: Vec<u32>,
}

impl Patch {
    /// The middle of its square that is nearest to a point. Both are in squares.
    pub fn nearest(&self, at: Vec2) -> Vec2 {
        (at.floor() + 0.5).max(self.min.as_vec2() + 0.5).min(self.max.as_vec2() - 0.5)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Footing {
    Roomy,
    /// Beside a wall or an edge.
    Tight,
    /// The body has to stoop.
    Low,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Place {
    pub patch: u32,
    /// In squares along x and z.
    pub at: Vec2,
}
