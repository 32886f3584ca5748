//! Tests the upload and release of compressed textures.

use promenade_render::{Offscreen, Output};
use promenade_test_support::textures::{largest_difference, textured_square, waves};
use promenade_test_support::{SIZE, render_pixels};
use promenade_walk::CullMode;
use promenade_world::{Device, MemoryBudget};
use std::sync::Arc;

#[test]
fn a_large_texture_uploads_over_several_frames_and_matches_the_cpu_decoder() {
    let (baked, id, view) = textured_square(&waves(2001, 1502));
    let draws = baked.draws(&view, &[], CullMode::default());
    let mut offscreen = baked.offscreen(false);
    let decoded = render_pixels(&mut offscreen, &view, &draws);

    offscreen.renderer().free(id);
    offscreen.draw(&view, &draws).unwrap();
    let mean = offscreen.pixels().unwrap();
    let middle = 4 * (SIZE[0] * SIZE[1] / 2 + SIZE[0] / 2) as usize;
    assert!(mean[middle] > mean[middle + 2] + 50 && mean[middle].abs_diff(mean[middle + 1]) < 10);

    offscreen.renderer().upload(id, baked.file().read(id).unwrap().into(), Default::default());
    assert_eq!((0..9).position(|_| offscreen.draw(&view, &draws).unwrap().missing == 0), Some(1));
    assert!(largest_difference(&offscreen.pixels().unwrap(), decoded.as_flattened()) <= 2);
}

#[test]
fn a_freed_chunk_is_kept_until_the_frames_in_flight_finish() {
    let (baked, id, view) = textured_square(&waves(64, 64));
    let mut offscreen = Offscreen::new(baked.world.index().clone(), [8, 8], false).unwrap();
    let budget = Arc::new(MemoryBudget::default());
    offscreen.renderer().upload(id, baked.file().read(id).unwrap().into(), budget.reserve(7));
    offscreen.draw(&view, &[]).unwrap();
    offscreen.renderer().free(id);
    assert!(!offscreen.renderer().can_draw(id));
    let held = [0; 3].map(|_| offscreen.draw(&view, &[]).map(|_| budget.bytes()).unwrap());
    assert_eq!(held, [7, 7, 0]);
}
