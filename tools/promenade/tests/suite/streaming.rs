//! The streamer and the visitor together, on a simulated clock and a slow disk.

use crate::support::Baked;
use crate::support::buildings::{HEIGHT, hall};
use glam::DVec3;
use promenade_samples::{Mesh, Opening, Surface, Wall};
use promenade_walk::{
    CullMode, DrawList, Intent, Request, Resident, Streamer, Visitor, WalkerSettings,
};
use promenade_world::{ChunkKind, Eye, Start, View};
use std::collections::BTreeSet;

const ROOMS: u32 = 40;

/// Rooms off a corridor, each with a chunk's worth of ornaments, and each seen only from near by.
fn street() -> Baked {
    let mut scene = hall([4.0 * f64::from(ROOMS), 8.0]);
    for x in (0..ROOMS).map(|room| 4.0 * f64::from(room)) {
        let front = Wall::new([x, 2.0], [x + 4.0, 2.0], HEIGHT, 0.6).pierced([Opening::square(
            2.0,
            1.0,
            [0.0, 2.1],
        )]);
        scene.add("Wall", front.mesh(Surface::Plaster));
        scene.add("Wall", Wall::new([x, 2.3], [x, 8.0], HEIGHT, 0.2).mesh(Surface::Plaster));
        let ball = |mesh: Mesh, n| {
            mesh.ball(Surface::Clay, DVec3::new(x + 1.0 + 0.05 * f64::from(n), 1.0, 7.0), 0.02)
        };
        scene.add("Ornaments", (0..30).fold(Mesh::default(), ball));
    }
    Baked::new(&scene)
}

#[test]
fn a_walk_through_more_than_the_budget_misses_nothing_and_reads_little_twice() {
    let baked = street();
    let (index, sizes) =
        (baked.world.index().clone(), |id: &u32| baked.index().chunks[*id as usize].unpacked_bytes);
    let budget = index.chunks.iter().map(|chunk| chunk.unpacked_bytes).sum::<u64>() / 3;
    let start = Start {
        feet: baked.eye([1.0, 0.0, 1.0], 0.0, 0.0).position,
        heading: index.siting.yaw_to_world(-90.0),
    };
    let mut visitor =
        Visitor::new(Resident::empty(index.clone()), start, WalkerSettings::default());
    let mut streamer = Streamer::new(baked.file(), budget);
    let (mut list, mut request, mut intent) =
        (DrawList::default(), Request::default(), Intent::default());
    let (mut held, mut reads, mut random) = (BTreeSet::new(), 0, fastrand::Rng::with_seed(1));

    for frame in 0..7000 {
        let has_begun = frame > 300;
        intent.belt += if has_begun { 2.0 / 90.0 } else { 0.0 };
        visitor.step(&intent, 1.0 / 90.0);
        let head =
            Eye { position: glam::Vec3::ZERO, ..baked.eye([0.0; 3], random.f64() * 360.0, 0.0) };
        visitor.look(&View::parallel(head), CullMode::default(), &mut list);
        assert!(
            visitor.ask(&list, 2.0, &mut request) || !has_begun,
            "frame {frame} lacks something"
        );

        // The disk reads a chunk in a twentieth of a second.
        while frame % 5 == 0
            && let Some(delivery) = streamer.step(&request).unwrap()
        {
            let (id, is_read) = (delivery.id, delivery.chunk.is_some());
            visitor.receive(delivery);
            assert!(if is_read { held.insert(id) } else { held.remove(&id) });
            assert!(held.iter().map(sizes).sum::<u64>() <= budget);
            if is_read {
                reads += 1;
                break;
            }
        }
    }
    assert!(index.siting.to_source(visitor.stance().feet.as_dvec3()).x > 148.0);
    assert!(
        reads > held.len() * 2 && reads < index.chunks.len() * 2,
        "{reads} reads of {} chunks",
        index.chunks.len()
    );
}

#[test]
fn prefetch_reaches_further_ahead_than_behind() {
    let baked = street();
    let position = baked.eye([80.0, 1.6, 1.0], 0.0, 0.0).position;
    let mean_offset = |speed: f32| {
        let request = Request { position, velocity: glam::Vec3::X * speed, needed: Vec::new() };
        let mut streamer = Streamer::new(baked.file(), u64::MAX);
        let read = std::iter::from_fn(|| streamer.step(&request).unwrap())
            .map(|each| baked.index().chunks[each.id as usize]);
        let offsets: Vec<f32> = read
            .filter(|chunk| chunk.kind == ChunkKind::Geometry)
            .map(|chunk| chunk.bounds.centre().x - position.x)
            .collect();
        assert!(offsets.len() < ROOMS as usize * 2 / 3);
        offsets.iter().sum::<f32>() / offsets.len() as f32
    };
    assert!(mean_offset(2.0) > mean_offset(-2.0) + 4.0);
}
