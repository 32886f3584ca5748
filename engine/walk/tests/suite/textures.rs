//! Tests how the loader reads a large texture.

use image::RgbaImage;
use promenade_test_support::simulation::budget;
use promenade_test_support::textures::textured_square;
use promenade_walk::{BlockingLoader, CullMode, Culler, DrawList, GuardBand, ResidentChunks};
use promenade_world::Device;

#[test]
fn a_large_texture_is_read_in_short_slices_and_only_if_it_fits_the_budget() {
    let mut random = fastrand::Rng::with_seed(1);
    let (baked, id, view) = textured_square(&RgbaImage::from_fn(1300, 1300, |_, _| {
        [random.u8(..), random.u8(..), 0, 255].into()
    }));
    for (fraction, fits) in [(2.5, true), (1.5, false)] {
        let settings = budget(&baked, fraction);
        let (mut loader, mut cull_end, mut draw_end) =
            BlockingLoader::for_file(baked.file(), settings);
        let [mut world, mut device] =
            [0; 2].map(|_| ResidentChunks::empty(baked.world.index().clone()));
        let (mut culler, mut list) = (Culler::new(baked.index()), DrawList::default());
        for _ in 0..30 {
            cull_end.receive(&mut world);
            draw_end.receive(&mut device);
            culler.cull(&world, (&view, GuardBand::NONE), &[], CullMode::default(), &mut list);
            cull_end.request(&list, glam::Vec3::ZERO, &[], &[]);
            assert!(loader.step(Default::default()).as_millis() <= 30);
        }
        assert!(cull_end.is_ready() && cull_end.stats().peak_resident_bytes <= settings.budget);
        assert_eq!((device.can_draw(id), cull_end.stats().bytes_read > 1_500_000), (fits, fits));
    }
}
