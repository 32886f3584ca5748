//! What a headset tracks and shows besides the building. The renderer and the session both use
//! these types, and neither depends on the other.

use glam::{Affine3A, Vec2};

/// The pose and the buttons of one tracked hand controller.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Controller {
    /// The pose of the hand that holds the controller, as OpenXR's grip pose defines it.
    pub grip: Affine3A,
    /// The pose of the pointing ray, which starts at the origin and runs along −Z.
    pub aim: Affine3A,
    /// Whether the trigger is pulled.
    pub is_selecting: bool,
    /// Whether a button that opens a menu is pressed.
    pub is_menu_pressed: bool,
}

/// A horizon and a floor grid that move with a treadmill's belt. They give a person something to
/// balance by when the building cannot follow the belt. The grid is fixed to the real room, and so
/// is given in the body's space, whose origin is between the eyes of the upright head.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct FloorGrid {
    /// The opacity of the grid lines and the horizon, from 0 to 1.
    pub opacity: f32,
    /// The opacity of the plain sky and floor behind the lines, from 0 to 1. At 1 they hide the
    /// building completely.
    pub backdrop: f32,
    /// How far the lines have moved along X and Z, in metres, modulo [`Self::PERIOD`]. A belt that
    /// runs forwards moves them towards +Z.
    pub offset: Vec2,
    /// The distance from the origin down to the floor, in metres.
    pub eye_height: f32,
}

impl FloorGrid {
    /// The distance after which the grid's pattern repeats, in metres.
    pub const PERIOD: f32 = 2.0;
}
