//! Compressed textures, and their way to the device.

use crate::support::simulation::budget;
use crate::support::{Baked, SIZE, photograph, png};
use image::RgbaImage;
use promenade_render::{Offscreen, Output};
use promenade_walk::{BlockingLoader, CullMode, Culler, DrawList, Guard, Resident};
use promenade_world::{Chunk, ChunkKind, Device, MemoryBudget, View};
use std::sync::Arc;

fn poster(picture: &RgbaImage) -> (Baked, u32, View) {
    let obj = "mtllib a.mtl\nusemtl a\nvt 0 0\nvt 1 0\nvt 1 1\nvt 0 1\n\
               v -1 -1 0\nv 1 -1 0\nv 1 1 0\nv -1 1 0\nf 1/1 2/2 3/3 4/4\n";
    let baked = Baked::from_files(&[
        ("a.obj", obj.as_bytes()),
        ("a.mtl", b"newmtl a\nmap_Kd a.png\n"),
        ("a.png", &png(picture.clone())),
    ]);
    let id =
        baked.index().chunks.iter().position(|chunk| chunk.kind == ChunkKind::Texture).unwrap();
    let view = View::mono(baked.eye([0.0, 0.0, 1.0], 0.0, 0.0));
    (baked, id as u32, view)
}

/// Its sides are no multiples of a block's.
fn waves(width: u32, height: u32) -> RgbaImage {
    let wave =
        |along: u32, side: u32| (128.0 + 100.0 * (along as f32 / side as f32 * 9.0).sin()) as u8;
    RgbaImage::from_fn(width, height, |x, y| [wave(x, width), wave(y, height), 60, 255].into())
}

fn largest_difference(a: &[u8], b: &[u8]) -> u8 {
    a.iter().zip(b).map(|(a, b)| a.abs_diff(*b)).max().unwrap()
}

#[test]
fn a_texture_takes_a_quarter_of_the_room_and_stays_close_to_its_source() {
    let source = waves(401, 302);
    let (baked, id, _) = poster(&source);
    let Chunk::Texture(texture) = baked.file().read(id).unwrap() else { panic!() };
    let Chunk::Texture(plain) = Chunk::Texture(texture.clone()).decoded() else { panic!() };
    assert!(plain.bytes.len() * 10 > texture.bytes.len() * 39);
    assert!(largest_difference(&plain.bytes, &source) <= 6);
}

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

#[test]
fn a_large_texture_is_read_in_short_slices_and_only_where_there_is_room_for_it() {
    let mut random = fastrand::Rng::with_seed(1);
    let (baked, id, view) = poster(&RgbaImage::from_fn(1300, 1300, |_, _| {
        [random.u8(..), random.u8(..), 0, 255].into()
    }));
    for (share, fits) in [(2.5, true), (1.5, false)] {
        let settings = budget(&baked, share);
        let (mut loader, mut feed, mut scenery) = BlockingLoader::for_file(baked.file(), settings);
        let [mut world, mut device] = [0; 2].map(|_| Resident::empty(baked.world.index().clone()));
        let (mut culler, mut list) = (Culler::new(baked.index()), DrawList::default());
        for _ in 0..30 {
            feed.receive(&mut world);
            scenery.receive(&mut device);
            culler.cull(&world, (&view, Guard::NONE), &[], CullMode::default(), &mut list);
            feed.request(&list, glam::Vec3::ZERO, &[]);
            assert!(loader.step().as_millis() <= 30);
        }
        assert!(feed.is_ready() && feed.stats().peak_resident_bytes <= settings.budget);
        assert_eq!((device.can_draw(id), feed.stats().bytes_read > 1_500_000), (fits, fits));
    }
}
