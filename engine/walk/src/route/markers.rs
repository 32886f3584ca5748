//! Builds the route markers: chevrons on the floor ahead of the walker, and a ring at the
//! destination. The markers stay fixed in the world as the walker moves.

use super::Leg;
use glam::{Quat, Vec3};
use promenade_world::MarkerTriangle;
use std::f32::consts::TAU;

/// The distance between the chevrons that mark a route on the floor, in metres.
const SPACING: f32 = 0.7;
/// How far ahead of the walker markers are drawn, in metres.
const DRAW_DISTANCE: f32 = 25.0;
/// The distance over which the farthest markers fade out, in metres.
const FADE_DISTANCE: f32 = 5.0;
/// The height of the markers above the floor, in metres, which prevents z-fighting.
const FLOOR_OFFSET: f32 = 0.012;
/// The inner and outer radii of the destination ring, in metres.
const RING_RADII: [f32; 2] = [0.3, 0.38];
const RING_SIDES: usize = 32;
/// The corners of half a chevron, as offsets across and along the route in metres.
const HALF_CHEVRON: [[f32; 2]; 4] = [[0.0, 0.11], [0.17, -0.02], [0.17, -0.11], [0.0, 0.02]];
/// The markers' colour, an amber that is visible on both light and dark floors.
const COLOUR: [u8; 3] = [255, 70, 0];
/// The markers' alpha before fading, from 0 to 255.
const OPACITY: f32 = 230.0;

/// Appends the triangles of the floor markers for a walker who is `from` metres along `leg`, the
/// path to the route's next stop.
pub fn append(leg: &Leg, from: f32, triangles: &mut Vec<MarkerTriangle>) {
    let mut quad = |[a, b, c, d]: [Vec3; 4], metres: f32| {
        let ([red, green, blue], fade) =
            (COLOUR, ((from + DRAW_DISTANCE - metres) / FADE_DISTANCE).min(1.0));
        let colour = [red, green, blue, (fade * OPACITY) as u8];
        triangles.extend([[a, b, c], [a, c, d]].map(|corners| MarkerTriangle { corners, colour }));
    };
    let (first, end) = ((from / SPACING) as usize, leg.metres());
    let distances = (first..).map(|number| number as f32 * SPACING);
    for metres in distances.take_while(|&metres| metres < (from + DRAW_DISTANCE).min(end - SPACING))
    {
        let centre = leg.on_floor(metres) + Vec3::Y * FLOOR_OFFSET;
        let direction =
            (leg.at(metres + 0.2) - leg.at(metres - 0.2)).with_y(0.0).normalize_or_zero();
        for side in [direction.cross(Vec3::Y), Vec3::Y.cross(direction)] {
            quad(
                HALF_CHEVRON.map(|[across, along]| centre + side * across + direction * along),
                metres,
            );
        }
    }
    for side in (0..RING_SIDES).filter(|_| end < from + DRAW_DISTANCE) {
        let corner = |(side, radius): (usize, f32)| {
            let rotation = Quat::from_rotation_y(side as f32 * TAU / RING_SIDES as f32);
            leg.on_floor(end) + rotation * Vec3::new(radius, FLOOR_OFFSET, 0.0)
        };
        quad(
            [
                (side, RING_RADII[0]),
                (side, RING_RADII[1]),
                (side + 1, RING_RADII[1]),
                (side + 1, RING_RADII[0]),
            ]
            .map(corner),
            end,
        );
    }
}
