//! Compressed textures, and their way to the device.

use promenade_render::{Offscreen, Output};
use promenade_test_support::textures::{largest_difference, poster, waves};
use promenade_test_support::{SIZE, photograph};
use promenade_walk::CullMode;
use promenade_world::{Device, MemoryBudget};
use std::sync::Arc;

#[test]
fn a_large_texture_arrives_over_several_frames_and_the_device_reads_its_blocks_as_we_do() {
    let (baked, id, view) = poster(&waves(2001, 1502));
    let draws = baked.draws(&view, &[], CullMode::default());
    let mut camera = baked.camera(false);
    let decoded = photograph(&mut camera, &view, &draws);

    camera.renderer().free(id);
    camera.draw(&view, &draws).unwrap();
    let mean = camera.pixels().unwrap();
    let middle = 4 * (SIZE[0] * SIZE[1] / 2 + SIZE[0] / 2) as usize;
    assert!(mean[middle] > mean[middle + 2] + 50 && mean[middle].abs_diff(mean[middle + 1]) < 10);

    camera.renderer().upload(id, baked.file().read(id).unwrap().into(), Default::default());
    assert_eq!((0..9).position(|_| camera.draw(&view, &draws).unwrap().missing == 0), Some(1));
    assert!(largest_difference(&camera.pixels().unwrap(), decoded.as_flattened()) <= 2);
}

#[test]
fn what_is_freed_is_kept_until_the_frames_in_flight_are_done() {
    let (baked, id, view) = poster(&waves(64, 64));
    let mut camera = Offscreen::new(baked.world.index().clone(), [8, 8], false).unwrap();
    let meter = Arc::new(MemoryBudget::default());
    camera.renderer().upload(id, baked.file().read(id).unwrap().into(), meter.reserve(7));
    camera.draw(&view, &[]).unwrap();
    camera.renderer().free(id);
    assert!(!camera.renderer().can_draw(id));
    let held = [0; 3].map(|_| camera.draw(&view, &[]).map(|_| meter.bytes()).unwrap());
    assert_eq!(held, [7, 7, 0]);
}
