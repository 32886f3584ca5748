//! A stereo output with no world, and an independent projection to check its frames against.

use glam::{Quat, Vec2, Vec3, vec2};
use promenade_render::{Offscreen, Output, Renderer};
use promenade_test_support::render_pixels;
use promenade_world::{Eye, Fov, View};

/// The width and height of each eye's image, in pixels.
pub const SIZE: [u32; 2] = [320, 288];

/// Returns eyes like a headset's, whose fields of view are asymmetric and mirror each other.
pub fn headset(position: Vec3, orientation: Quat) -> View {
    let eye = |side: f32| Eye {
        position: position + orientation * Vec3::X * 0.032 * side,
        orientation,
        fov: Fov { left: -0.9 + 0.1 * side, right: 0.9 + 0.1 * side, down: -0.9, up: 0.72 },
    };
    View::stereo(eye(-1.0), eye(1.0))
}

/// Returns the image coordinates of a point, in pixels from the top left corner.
pub fn project(eye: &Eye, point: Vec3) -> Vec2 {
    let (seen, fov) = (eye.orientation.inverse() * (point - eye.position), eye.fov);
    let tangent = seen.truncate() / -seen.z;
    vec2(
        (tangent.x - fov.left) / (fov.right - fov.left) * SIZE[0] as f32,
        (fov.up - tangent.y) / (fov.up - fov.down) * SIZE[1] as f32,
    )
}

/// A stereo output, with the eyes in body space.
pub struct Stereo {
    pub output: Offscreen,
    pub head: View,
}

impl Stereo {
    pub fn new(head: View) -> Self {
        Self { output: Offscreen::stereo_without_world(SIZE).unwrap(), head }
    }

    pub fn renderer(&mut self) -> &mut Renderer {
        self.output.renderer()
    }

    /// Sets the head, and returns its eyes in a world where the body is far from the origin.
    fn view(&mut self) -> View {
        self.output.renderer().set_head(&self.head);
        self.head.to_world(Vec3::new(31.3, 4.4, -17.1), 2.0)
    }

    /// Draws a frame, and returns its sRGB colours.
    pub fn colours(&mut self) -> Frame<[u8; 3]> {
        let view = self.view();
        let pixels = render_pixels(&mut self.output, &view, &[]);
        Frame(pixels.into_iter().map(|[red, green, blue, _]| [red, green, blue]).collect())
    }

    /// Draws a frame, and returns its depth in metres, which is 0 at infinity.
    pub fn depth(&mut self) -> Frame<f32> {
        let view = self.view();
        Frame(self.output.measure(&view, &[]).unwrap().depth)
    }

    /// Draws a frame, and returns its linear green channel.
    pub fn green(&mut self) -> Frame<f32> {
        let linear = |[_, green, _]: [u8; 3]| egui::ecolor::linear_f32_from_gamma_u8(green);
        Frame(self.colours().0.into_iter().map(linear).collect())
    }
}

/// The pixels of both eyes, side by side.
#[derive(PartialEq)]
pub struct Frame<T>(pub Vec<T>);

impl<T: Copy> Frame<T> {
    /// Returns the pixel that contains a point of one eye's image.
    pub fn at(&self, eye: usize, point: Vec2) -> T {
        let [x, y] = point.as_uvec2().to_array();
        assert!(point.min_element() >= 0.0 && x < SIZE[0] && y < SIZE[1], "{point} is out of view");
        self.0[((2 * y + eye as u32) * SIZE[0] + x) as usize]
    }

    /// Returns the centres of the pixels of one eye that pass a test.
    pub fn find(&self, eye: usize, test: impl Fn(T) -> bool) -> Vec<Vec2> {
        let row = |y| (0..SIZE[0]).map(move |x| vec2(x as f32, y as f32) + 0.5);
        (0..SIZE[1]).flat_map(row).filter(|&point| test(self.at(eye, point))).collect()
    }
}
