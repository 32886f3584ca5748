//! Tests the loader during a walk, on a simulated clock and a slow simulated disk.

use glam::DVec3;
use promenade_samples::{Mesh, Opening, Surface, Wall};
use promenade_test_support::Baked;
use promenade_test_support::buildings::{HEIGHT, hall};
use promenade_test_support::simulation::{Simulation, budget};
use promenade_test_support::street::{ROOM, ROOMS, STREET, doorway};
use promenade_walk::{CullMode, Prefetch, StreamSettings};
use promenade_world::{ChunkKind, Device};
use std::f64::consts::TAU;

/// The x coordinate at which the last of the test world's row of rooms begins, in metres.
const LAST_ROOM: f64 = ROOM * (ROOMS - 1) as f64;

/// Walks the length of the test world while looking in random directions. Returns the number of
/// misses, which are frames that lacked a chunk that they needed.
fn misses(settings: StreamSettings) -> usize {
    let (mut walk, mut random) =
        (Simulation::new(&STREET, [1.0, 0.0, 1.0], settings).begin(), fastrand::Rng::with_seed(1));
    let mut misses = 0;
    for _ in 0..40_000 {
        walk.yaw = random.f64() * 360.0;
        misses += usize::from(walk.along_street(2.0));
        if walk.feet().x > LAST_ROOM {
            let totals = walk.stats();
            assert!(totals.peak_resident_bytes <= settings.budget);
            assert!(
                (4 * settings.budget..12 * settings.budget).contains(&totals.bytes_loaded),
                "{totals:?}"
            );
            return misses;
        }
    }
    panic!("the walk ended at {}", walk.feet());
}

#[test]
fn prefetching_avoids_all_misses_in_a_world_five_times_the_budget() {
    let mut settings = budget(&STREET, 0.2);
    assert_eq!(misses(settings), 0);
    settings.prefetch = Prefetch::None;
    assert!(misses(settings) > ROOMS as usize);
}

#[test]
fn a_frame_not_counted_as_a_miss_has_every_visible_chunk() {
    let (baked, mut random, mut counts) = (&*STREET, fastrand::Rng::with_seed(4), [0; 2]);
    for fraction in [0.06, 0.1, 0.3] {
        let mut settings = budget(baked, fraction);
        settings.disk.latency *= 10;
        let mut walk = Simulation::new(baked, [1.0, 0.0, 1.0], settings).begin();
        for leg in 0..100 {
            (walk.yaw, walk.turn_after_cull) = (random.f64() * 360.0, (leg % 2) as f32);
            let is_miss = (0..10).map(|_| walk.along_street(6.0)).last().unwrap();
            if !is_miss {
                let whole = baked.draws(&walk.view(), &[], CullMode::default());
                assert!(whole.iter().all(|draw| walk.display.can_draw(draw.cluster.chunk)));
            }
            counts[usize::from(is_miss)] += 1;
        }
    }
    assert!(counts.iter().all(|&count| count > 10), "{counts:?}");
}

#[test]
fn sudden_reversals_cause_no_misses() {
    let mut walk = Simulation::new(&STREET, [162.0, 0.0, 3.0], budget(&STREET, 0.2)).begin();
    let mut random = fastrand::Rng::with_seed(2);
    for direction in [1.0, -1.0].repeat(10) {
        walk.yaw = -90.0 * direction;
        assert!((0..random.u32(20..900)).all(|_| !walk.along_street(2.0 * direction)));
    }
}

/// Returns the x coordinate of the centre of each chunk of ornaments (the test world's small
/// decorative meshes) that is on the graphics device.
fn ornaments(walk: &Simulation, baked: &Baked) -> Vec<f64> {
    let chunks = baked.index().chunks.iter().zip(0..).filter(|(chunk, id)| {
        chunk.kind == ChunkKind::Geometry
            && chunk.bounds.size().y < 0.1
            && walk.display.can_draw(*id)
    });
    chunks
        .map(|(chunk, _)| baked.index().siting.to_source(chunk.bounds.centre().as_dvec3()).x)
        .collect()
}

#[test]
fn prefetching_reaches_further_in_the_direction_of_travel() {
    let reach = |speed: f64| {
        let mut walk = Simulation::new(&STREET, [162.0, 0.0, 3.0], budget(&STREET, 2.0)).begin();
        (0..30).for_each(|_| _ = walk.frame(DVec3::X * speed));
        let ahead: Vec<f64> = ornaments(&walk, &STREET).iter().map(|x| x - walk.feet().x).collect();
        assert!(walk.stats().bytes_read < STREET.file().decoder().file_bytes() / 2);
        ahead.into_iter().fold(0.0, f64::max)
    };
    assert!(reach(3.0) > reach(-3.0) + ROOM);
}

#[test]
fn chunks_behind_a_shut_door_are_prefetched_but_not_those_behind_a_wall() {
    let mut scene = hall([16.0, 6.0]);
    let [with_door, solid] = [12.0, 4.0].map(|x| Wall::new([x, 0.0], [x, 6.0], HEIGHT, 0.2));
    scene.add(
        "Wall",
        with_door.with_openings([Opening::rectangle(3.0, 1.0, [0.0, 2.1])]).mesh(Surface::Plaster),
    );
    scene.add("Wall", solid.mesh(Surface::Plaster));
    scene.add("Door", Mesh::default().cuboid(Surface::Oak, [11.98, 0.0, 2.5], [12.02, 2.1, 3.5]));
    for x in [2.0, 14.0] {
        let ball = |mesh: Mesh, n| {
            mesh.sphere(Surface::Clay, DVec3::new(x, 1.0, 2.0 + 0.03 * f64::from(n)), 0.01)
        };
        scene.add("Ornaments", (0..60).fold(Mesh::default(), ball));
    }
    let baked = Baked::new(&scene);
    // From here, four seconds is enough to get near the door and open it, but not to pass through
    // it.
    let mut walk = Simulation::new(&baked, [6.0, 0.0, 3.0], budget(&baked, 9.0)).begin();
    (0..90).for_each(|_| _ = walk.frame(DVec3::ZERO));
    let read = ornaments(&walk, &baked);
    assert_eq!(walk.walk.snapshot.list.openings(), [0.0]);
    assert!(read.iter().any(|&x| x > 13.0) && read.iter().all(|&x| x > 3.0), "{read:?}");
}

#[test]
fn swaying_in_place_does_not_thrash_the_loader() {
    for fraction in (1..80).map(|step| f64::from(step) * 0.002) {
        let settings = budget(&STREET, fraction);
        let mut walk = Simulation::new(&STREET, doorway(40).into(), settings).begin();
        let read = [0; 3].map(|_| {
            for phase in (0..360).map(|frame| f64::from(frame) * TAU / 120.0) {
                walk.yaw = -90.0 + 8.0 * phase.sin();
                walk.frame(DVec3::X * 1.6 * phase.cos());
            }
            walk.stats().bytes_loaded
        });
        // A budget that cannot hold the chunks for both ends of the sway has to keep reloading
        // them.
        assert!(read[1] == read[2] || fraction < 0.06, "{read:?} with {fraction} of the world");
        assert!(walk.stats().peak_resident_bytes <= settings.budget);
    }
}

#[test]
fn the_pvs_fallback_draws_proxies_only_when_a_visible_chunk_may_be_missing() {
    for (prefetch, is_late) in [(Prefetch::Portals, false), (Prefetch::None, true)] {
        let mut settings = budget(&STREET, 0.12);
        settings.prefetch = prefetch;
        let mut walk = Simulation::new(&STREET, [162.0, 0.0, 3.0], settings).begin();
        (0..90).for_each(|_| _ = walk.frame(DVec3::ZERO));
        walk.turn_after_cull = 3.0;
        assert_eq!(
            (walk.frame(DVec3::ZERO), walk.last_frame.unwrap().is_from_pvs),
            (is_late, true)
        );
        assert_eq!(walk.draws().iter().any(|draw| draw.is_proxy), is_late);
    }
}

#[test]
fn frames_keep_coming_while_the_disk_stalls_and_the_body_stays_out_of_the_walls() {
    let mut walk = Simulation::new(&STREET, [1.0, 0.0, 1.0], budget(&STREET, 0.2)).begin();
    while walk.feet().x < 42.0 {
        assert!(!walk.along_street(2.0));
    }
    walk.stall_disk(2);
    let read = walk.stats().bytes_read;
    // The speed is unrealistically high, in order to get past everything that was prefetched.
    let stalled = [0; 179].map(|_| {
        let is_miss = walk.along_street(25.0);
        assert!(!walk.draws().is_empty() && walk.feet().y.abs() < 0.01);
        (is_miss, walk.draws().iter().any(|draw| draw.is_proxy))
    });
    assert_eq!((stalled[0], stalled[178]), ((false, false), (true, true)));
    assert!(walk.stats().bytes_read == read && walk.walk.snapshot.is_waiting_for_chunks);

    (0..450).for_each(|_| _ = walk.frame(DVec3::new(2.0, 0.0, 8.0)));
    assert!(walk.feet().x < 80.0 && walk.feet().z < 8.0 && !walk.frame(DVec3::ZERO));
}
