//! Draws test worlds offscreen, through Vulkan.

use crate::simulation::Display;
use crate::{Baked, SIZE};
use glam::Vec3;
use promenade_render::{Offscreen, Output};
use promenade_walk::CullMode;
use promenade_world::{Device, Draw, Eye, Fov, View};

/// Draws a frame and returns its RGBA pixels. Panics if a draw needs data that has not been
/// uploaded to the renderer.
pub fn render_pixels(offscreen: &mut Offscreen, view: &View, draws: &[Draw]) -> Vec<[u8; 4]> {
    assert_eq!(offscreen.draw(view, draws).unwrap().missing, 0);
    offscreen.pixels().unwrap().as_chunks().0.to_vec()
}

impl Baked {
    /// Renders one eye with the doors shut, and returns the linear radiance at each pixel's centre.
    pub fn radiance(&self, offscreen: &mut Offscreen, eye: Eye) -> Vec<Vec3> {
        let view = View::mono(eye);
        let draws = self.draws(&view, &self.door_openings(0.0), CullMode::default());
        offscreen.measure(&view, &draws).unwrap().radiance.chunks(3).map(Vec3::from_slice).collect()
    }

    /// Returns the linear radiance of a point on a floor, seen from 10 cm above. The point is in
    /// the source model's coordinates.
    pub fn radiance_at(&self, offscreen: &mut Offscreen, [x, y, z]: [f64; 3]) -> Vec3 {
        let eye = Eye { fov: Fov::centred(0.02, SIZE), ..self.eye([x, y + 0.1, z], 0.0, -90.0) };
        self.radiance(offscreen, eye)[(SIZE[0] * (SIZE[1] + 1) / 2) as usize]
    }

    /// Creates an offscreen renderer with every chunk of the world uploaded.
    pub fn offscreen(&self, is_stereo: bool) -> Offscreen {
        let (mut file, mut output) =
            (self.file(), Offscreen::new(self.world.index().clone(), SIZE, is_stereo).unwrap());
        for id in 0..self.index().chunks.len() as u32 {
            output.renderer().upload(
                id,
                file.read(id).unwrap().decoded().into(),
                Default::default(),
            );
        }
        output.renderer().upload_all().unwrap();
        output
    }
}

impl Display for Offscreen {
    fn device(&mut self) -> &mut dyn Device {
        self.renderer()
    }

    fn finish_uploads(&mut self) {
        self.renderer().upload_all().unwrap();
    }

    fn show(&mut self, view: &View, draws: &[Draw]) {
        self.draw(view, draws).unwrap();
    }
}
