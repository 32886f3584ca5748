//! What is drawn over the world and moves with the head: a vignette, a fade, and a notice.

use crate::Panel;
use glam::{Vec2, Vec3};
use promenade_world::Vertex;
use std::f32::consts::{FRAC_PI_2, PI, TAU};

/// So far that both eyes see it in the same place.
const DISTANCE: f32 = 50.0;
const SIDES: usize = 24;
/// From the middle of the view to where a vignette of no strength would be dark, and its soft edge.
const WIDEST: f32 = 58_f32.to_radians();
const SOFT_EDGE: f32 = 12_f32.to_radians();
/// The middle of a notice, which is easy to focus on and clear of the way ahead.
const NOTICE_AT: Vec3 = Vec3::new(0.0, -0.25, -1.5);
const METRES_PER_PIXEL: f32 = 0.0035;

/// Triangles, in the head's coordinates.
#[derive(Default)]
pub struct HeadLockedOverlay {
    shade: Vec<Vertex>,
    notice: Vec<Vertex>,
}

impl HeadLockedOverlay {
    /// `narrowing` is the share by which a vignette closes the view, and `fade` darkens all of it.
    pub fn set_vignette(&mut self, narrowing: f32, fade: f32) {
        self.shade.clear();
        let dark_from = (WIDEST * (1.0 - narrowing)).max(SOFT_EDGE);
        // It comes in gently, also where a wide headset shows more than `WIDEST`.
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
            for side in 0..SIDES {
                let corner = |(angle, alpha): (f32, f32), side: usize| {
                    let around = Vec2::from_angle((side % SIDES) as f32 * TAU / SIDES as f32);
                    vertex((around * angle.sin()).extend(-angle.cos()) * DISTANCE, 0, alpha)
                };
                self.shade.extend(quad(
                    [(inner, side), (outer, side), (outer, side + 1), (inner, side + 1)]
                        .map(|(ring, side)| corner(ring, side)),
                ));
            }
        }
    }

    pub fn set_notice(&mut self, panel: Option<&Panel>) {
        self.notice.clear();
        let Some(Panel { size: [width, height], greys }) = panel.filter(|panel| panel.size[0] > 0)
        else {
            return;
        };
        let middle = Vec2::new(*width as f32, *height as f32) / 2.0;
        let mut add = |[left, top, right, bottom]: [usize; 4], grey: u8| {
            let corners = [(left, top), (right, top), (right, bottom), (left, bottom)];
            self.notice.extend(quad(corners.map(|(x, y)| {
                let offset = (Vec2::new(x as f32, y as f32) - middle) * Vec2::new(1.0, -1.0);
                let linear = (f32::from(grey) / 255.0).powf(2.2);
                vertex(
                    NOTICE_AT + offset.extend(0.0) * METRES_PER_PIXEL,
                    (linear * 255.0) as u8,
                    1.0,
                )
            })));
        };
        // The paper, and then each run of other pixels.
        let paper = greys.first().copied().unwrap_or_default();
        add([0, 0, *width as usize, *height as usize], paper);
        for (y, line) in greys.chunks(*width as usize).enumerate() {
            let mut x = 0;
            for run in line.chunk_by(|a, b| a == b) {
                if run[0] != paper {
                    add([x, y, x + run.len(), y + 1], run[0]);
                }
                x += run.len();
            }
        }
    }

    pub(crate) fn parts(&self) -> [&[Vertex]; 2] {
        [&self.shade, &self.notice]
    }
}

fn vertex(position: Vec3, grey: u8, alpha: f32) -> Vertex {
    let colour = [grey, grey, grey, (alpha * 255.0).round() as u8];
    Vertex { position: position.into(), uv: [0.0; 2], normal: [0; 3], chart: 0, colour }
}

fn quad([a, b, c, d]: [Vertex; 4]) -> [Vertex; 6] {
    [a, b, c, a, c, d]
}
