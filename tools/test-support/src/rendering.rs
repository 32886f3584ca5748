//! Draws test worlds offscreen, through Vulkan.

use crate::simulation::Display;
use crate::{Baked, SIZE};
use glam::Vec3;
use promenade_render::{Offscreen, Output};
use promenade_walk::CullMode;
use promenade_world::{Device, Draw, Eye, Fov, View};

pub fn photograph(camera: &mut Offscreen, view: &View, draws: &[Draw]) -> Vec<[u8; 4]> {
    assert_eq!(camera.draw(view, draws).unwrap().missing, 0);
    camera.pixels().unwrap().as_chunks().0.to_vec()
}

impl Baked {
    /// At the centre of each pixel, for one eye.
    pub fn radiance(&self, camera: &mut Offscreen, eye: Eye) -> Vec<Vec3> {
        let view = View::mono(eye);
        let draws = self.draws(&view, &self.doors(0.0), CullMode::default());
        camera.measure(&view, &draws).unwrap().radiance.chunks(3).map(Vec3::from_slice).collect()
    }

    /// Of a floor, seen from just above.
    pub fn radiance_at(&self, camera: &mut Offscreen, [x, y, z]: [f64; 3]) -> Vec3 {
        let eye = Eye { fov: Fov::centred(0.02, SIZE), ..self.eye([x, y + 0.1, z], 0.0, -90.0) };
        self.radiance(camera, eye)[(SIZE[0] * (SIZE[1] + 1) / 2) as usize]
    }

    /// A renderer that has every chunk.
    pub fn camera(&self, is_stereo: bool) -> Offscreen {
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
