//! The head-locked overlay, which is drawn over the world and moves with the head. It holds a
//! comfort vignette and a fade to black.

use glam::{Vec2, Vec3};
use promenade_world::Vertex;
use std::f32::consts::{FRAC_PI_2, PI, TAU};

/// How far from the head the comfort vignette is drawn, in metres. It is far enough that both eyes
/// see it in the same direction.
const VIGNETTE_DISTANCE: f32 = 50.0;
/// The number of segments around each of the concentric rings that form the vignette's mesh.
const SEGMENTS: usize = 24;
/// The comfort vignette darkens everything beyond this angle from the view's centre, in radians, at
/// its weakest setting. Stronger settings reduce the angle.
const MAX_CLEAR_ANGLE: f32 = 58_f32.to_radians();
/// The angular width of the vignette's transition from clear to dark, in radians.
const SOFT_EDGE: f32 = 12_f32.to_radians();

/// The triangles of the comfort vignette, which move with the head and are given in its
/// coordinates.
#[derive(Default)]
pub struct HeadLockedOverlay {
    vignette: Vec<Vertex>,
}

impl HeadLockedOverlay {
    /// Sets the vignette and the fade. `narrowing` is the fraction by which the field of view is
    /// reduced, and `fade` is the opacity of black over the whole view. Both run from 0 to 1.
    pub fn set_vignette(&mut self, narrowing: f32, fade: f32) {
        self.vignette.clear();
        let dark_from = (MAX_CLEAR_ANGLE * (1.0 - narrowing)).max(SOFT_EDGE);
        // The vignette fades in, because a wide headset shows its edge even at zero strength.
        let dark = (narrowing * 10.0).clamp(fade, 1.0);
        let rings = [
            (0.0, fade),
            (dark_from - SOFT_EDGE, fade),
            (dark_from, dark),
            (FRAC_PI_2, dark),
            (PI * 0.75, dark),
        ];
        for &[inner, outer] in
            rings.array_windows().filter(|[inner, outer]| inner.1 + outer.1 > 0.0)
        {
            for segment in 0..SEGMENTS {
                let corner = |(angle, alpha): (f32, f32), segment: usize| {
                    let around =
                        Vec2::from_angle((segment % SEGMENTS) as f32 * TAU / SEGMENTS as f32);
                    vertex((around * angle.sin()).extend(-angle.cos()) * VIGNETTE_DISTANCE, alpha)
                };
                self.vignette.extend(quad(
                    [
                        (inner, segment),
                        (outer, segment),
                        (outer, segment + 1),
                        (inner, segment + 1),
                    ]
                    .map(|(ring, segment)| corner(ring, segment)),
                ));
            }
        }
    }

    /// Returns the vertices of the comfort vignette, as a triangle list.
    pub(crate) fn vertices(&self) -> &[Vertex] {
        &self.vignette
    }
}

fn vertex(position: Vec3, alpha: f32) -> Vertex {
    let colour = [0, 0, 0, (alpha * 255.0).round() as u8];
    Vertex { position: position.into(), uv: [0.0; 2], normal: [0; 3], chart: 0, colour }
}

fn quad([a, b, c, d]: [Vertex; 4]) -> [Vertex; 6] {
    [a, b, c, a, c, d]
}
