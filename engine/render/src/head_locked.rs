//! The head-locked overlay, which is drawn over the world and moves with the head. It holds a
//! comfort vignette, a fade to black and a text notice.

use crate::GreyImage;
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
/// The centre of a text notice in the head's coordinates, in metres. It is at a comfortable focal
/// distance, and below the line of sight.
const NOTICE_POSITION: Vec3 = Vec3::new(0.0, -0.25, -1.5);
const METRES_PER_PIXEL: f32 = 0.0035;

/// The triangles of the comfort vignette and of a text notice, which move with the head and are
/// given in its coordinates.
#[derive(Default)]
pub struct HeadLockedOverlay {
    vignette: Vec<Vertex>,
    notice: Vec<Vertex>,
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
                    vertex(
                        (around * angle.sin()).extend(-angle.cos()) * VIGNETTE_DISTANCE,
                        0,
                        alpha,
                    )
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

    /// Shows a greyscale image in front of the head, or removes it if `panel` is `None`.
    pub fn set_notice(&mut self, panel: Option<&GreyImage>) {
        self.notice.clear();
        let Some(GreyImage { size: [width, height], pixels }) =
            panel.filter(|panel| panel.size[0] > 0)
        else {
            return;
        };
        let centre = Vec2::new(*width as f32, *height as f32) / 2.0;
        let mut add = |[left, top, right, bottom]: [usize; 4], grey: u8| {
            let corners = [(left, top), (right, top), (right, bottom), (left, bottom)];
            self.notice.extend(quad(corners.map(|(x, y)| {
                let offset = (Vec2::new(x as f32, y as f32) - centre) * Vec2::new(1.0, -1.0);
                let linear = (f32::from(grey) / 255.0).powf(2.2);
                vertex(
                    NOTICE_POSITION + offset.extend(0.0) * METRES_PER_PIXEL,
                    (linear * 255.0) as u8,
                    1.0,
                )
            })));
        };
        // One quad draws the background, and one more draws each run of other pixels in a row.
        let background = pixels.first().copied().unwrap_or_default();
        add([0, 0, *width as usize, *height as usize], background);
        for (y, line) in pixels.chunks(*width as usize).enumerate() {
            let mut x = 0;
            for run in line.chunk_by(|a, b| a == b) {
                if run[0] != background {
                    add([x, y, x + run.len(), y + 1], run[0]);
                }
                x += run.len();
            }
        }
    }

    /// Returns the vertices of the comfort vignette and those of the text notice, each as a
    /// triangle list.
    pub(crate) fn parts(&self) -> [&[Vertex]; 2] {
        [&self.vignette, &self.notice]
    }
}

fn vertex(position: Vec3, grey: u8, alpha: f32) -> Vertex {
    let colour = [grey, grey, grey, (alpha * 255.0).round() as u8];
    Vertex { position: position.into(), uv: [0.0; 2], normal: [0; 3], chart: 0, colour }
}

fn quad([a, b, c, d]: [Vertex; 4]) -> [Vertex; 6] {
    [a, b, c, a, c, d]
}
