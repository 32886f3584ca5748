//! Tests the copies of frames that are sent to another thread.

use egui::ColorImage;
use glam::{Quat, Vec3};
use promenade_render::{CaptureReceiver, Offscreen, Output, capture_channel};
use promenade_world::{Eye, FloorGrid, Fov, View};
use std::time::{Duration, Instant};

/// Returns a view whose left eye looks at the horizon, and whose right eye looks at the sky.
fn view() -> View {
    let fov = Fov { left: -1.0, right: 1.0, down: -0.3, up: 0.1 };
    let left = Eye { position: Vec3::ZERO, orientation: Quat::IDENTITY, fov };
    View::stereo(left, Eye { orientation: Quat::from_rotation_x(1.0), ..left })
}

/// Draws two frames after the shortest interval between captures, which is enough to send one.
fn draw_later(output: &mut Offscreen) {
    std::thread::sleep(Duration::from_millis(35));
    for _ in 0..2 {
        output.draw(&view(), &[]).unwrap();
        output.wait().unwrap();
    }
}

fn take_on_another_thread(receiver: &mut CaptureReceiver) -> Option<ColorImage> {
    std::thread::scope(|scope| scope.spawn(|| receiver.take()).join().unwrap())
}

#[test]
fn the_left_eye_is_scaled_to_fit_and_is_copied_again_only_once_it_has_been_taken() {
    let (sender, mut receiver) = capture_channel();
    let mut output = Offscreen::stereo_without_world([1200, 100]).unwrap();
    output.renderer().set_capture(sender);
    let grid = FloorGrid { backdrop: 1.0, eye_height: 1.6, ..FloorGrid::default() };
    output.renderer().set_floor_grid(grid);
    draw_later(&mut output);
    let pixels = output.pixels().unwrap();
    output.renderer().head_locked().set_vignette(0.0, 1.0);
    output.renderer().set_floor_grid(FloorGrid::default());
    draw_later(&mut output);

    let image = take_on_another_thread(&mut receiver).unwrap();
    assert_eq!(image.size, [960, 80]);
    for (x, y) in [(0, 0), (480, 16), (480, 24), (956, 76)] {
        let drawn = &pixels[4 * (y * 5 / 4 * 2400 + x * 5 / 4)..];
        let copied = image[(x, y)].to_array();
        assert!(copied.iter().zip(drawn).all(|(a, b)| a.abs_diff(*b) <= 2), "{copied:?}");
    }
    assert!(receiver.take().is_none());
    draw_later(&mut output);
    assert_eq!(receiver.take().unwrap()[(480, 40)], egui::Color32::BLACK);
}

#[test]
fn a_sender_serves_one_renderer_after_another_at_no_more_than_30_hz() {
    let (sender, mut receiver) = capture_channel();
    for size in [[16, 8], [8, 16]] {
        let mut output = Offscreen::stereo_without_world(size).unwrap();
        output.renderer().set_capture(sender.clone());
        // The first capture is slow, because a software driver compiles its shaders then.
        draw_later(&mut output);
        receiver.take().unwrap();
        let (start, mut images) = (Instant::now(), Vec::new());
        while images.len() < 4 {
            assert!(start.elapsed() < Duration::from_secs(60), "no capture arrives");
            output.draw(&view(), &[]).unwrap();
            images.extend(receiver.take());
        }
        assert!(start.elapsed() >= Duration::from_millis(100));
        assert!(images.iter().all(|image| image.size == size.map(|side| side as usize)));
        draw_later(&mut output);
        drop(output);
        assert!(receiver.take().is_none(), "an image keeps its device alive");
    }
}
