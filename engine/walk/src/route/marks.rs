//! Chevrons on the floor ahead, and a ring where they lead. They keep their places as one walks.

use super::Leg;
use glam::{Quat, Vec3};
use promenade_world::MarkerTriangle;
use std::f32::consts::TAU;

/// In metres.
const SPACING: f32 = 0.7;
const AHEAD: f32 = 25.0;
const FADING: f32 = 5.0;
const LIFT: f32 = 0.012;
const RING: [f32; 2] = [0.3, 0.38];
const RING_SIDES: usize = 32;
/// Half of a chevron: across, and along the way.
const WING: [[f32; 2]; 4] = [[0.0, 0.11], [0.17, -0.02], [0.17, -0.11], [0.0, 0.02]];
/// An amber that shows on light floors and on dark ones.
const COLOUR: [u8; 3] = [255, 70, 0];
const OPACITY: f32 = 230.0;

pub fn along(leg: &Leg, from: f32, marks: &mut Vec<MarkerTriangle>) {
    let mut quad = |[a, b, c, d]: [Vec3; 4], metres: f32| {
        let ([red, green, blue], share) = (COLOUR, ((from + AHEAD - metres) / FADING).min(1.0));
        let colour = [red, green, blue, (share * OPACITY) as u8];
        marks.extend([[a, b, c], [a, c, d]].map(|corners| MarkerTriangle { corners, colour }));
    };
    let (first, end) = ((from / SPACING) as usize, leg.metres());
    let places = (first..).map(|number| number as f32 * SPACING);
    for metres in places.take_while(|&metres| metres < (from + AHEAD).min(end - SPACING)) {
        let middle = leg.on_floor(metres) + Vec3::Y * LIFT;
        let way = (leg.at(metres + 0.2) - leg.at(metres - 0.2)).with_y(0.0).normalize_or_zero();
        for side in [way.cross(Vec3::Y), Vec3::Y.cross(way)] {
            quad(WING.map(|[across, along]| middle + side * across + way * along), metres);
        }
    }
    for side in (0..RING_SIDES).filter(|_| end < from + AHEAD) {
        let corner = |(side, radius): (usize, f32)| {
            let around = Quat::from_rotation_y(side as f32 * TAU / RING_SIDES as f32);
            leg.on_floor(end) + around * Vec3::new(radius, LIFT, 0.0)
        };
        quad(
            [(side, RING[0]), (side, RING[1]), (side + 1, RING[1]), (side + 1, RING[0])]
                .map(corner),
            end,
        );
    }
}
