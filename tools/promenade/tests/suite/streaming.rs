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

/// The middle of the doorway into a room. They are staggered, so that sight ends within two rooms.
fn doorway(room: u32) -> DVec3 {
    DVec3::new(4.0 * f64::from(room), 0.0, if room.is_multiple_of(2) { 1.5 } else { 4.5 })
}

/// Rooms in a row, each with a chunk's worth of ornaments.
fn street() -> Baked {
    let mut scene = hall([4.0 * f64::from(ROOMS), 8.0]);
    for DVec3 { x, z, .. } in (1..ROOMS).map(doorway) {
        let wall = Wall::new([x, 0.0], [x, 8.0], HEIGHT, 0.2).pierced([Opening::square(
            z,
            1.0,
            [0.0, 2.1],
        )]);
        scene.add("Wall", wall.mesh(Surface::Plaster));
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
    let start = Start { feet: baked.eye([1.0, 0.0, 1.0], 0.0, 0.0).position, heading: 0.0 };
    let mut visitor =
        Visitor::new(Resident::empty(index.clone()), start, WalkerSettings::default());
    let mut streamer = Streamer::new(baked.file(), budget);
    let (mut list, mut request, mut intent) =
        (DrawList::default(), Request::default(), Intent::default());
    let (mut held, mut reads, mut random) = (BTreeSet::new(), 0, fastrand::Rng::with_seed(1));

    let mut route = (1..ROOMS)
        .flat_map(|room| [-0.5, 0.5].map(|side| doorway(room) + DVec3::X * side))
        .peekable();
    for frame in 0..12_000 {
        let (has_begun, feet) =
            (frame > 300, index.siting.to_source(visitor.stance().feet.as_dvec3()));
        route.next_if(|point| point.distance(feet) < 0.1);
        let onward = route.peek().filter(|_| has_begun).map(|point| (point - feet).normalize());
        intent.stride = onward.unwrap_or_default().as_vec3() * 1.4;
        visitor.step(&intent, 1.0 / 90.0);
        let head =
            Eye { position: glam::Vec3::ZERO, ..baked.eye([0.0; 3], random.f64() * 360.0, 0.0) };
        visitor.look(&View::parallel(head), CullMode::default(), &mut list);
        assert!(
            visitor.ask(&list, 0.0, &mut request) || !has_begun,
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
    assert_eq!(route.next(), None);
    assert!(
        reads > held.len() * 2 && reads < index.chunks.len() * 2,
        "{reads} reads of {} chunks",
        index.chunks.len()
    );
}

#[test]
fn prefetch_reaches_further_ahead_than_behind() {
    let baked = street();
    let position = baked.eye([82.0, 1.6, 3.0], 0.0, 0.0).position;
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
    assert!(mean_offset(2.0) > mean_offset(-2.0) + 2.0);
}
