//! Tests that failed file reads are retried, and that slow reads do not block the walk.

use glam::DVec3;
use promenade_test_support::simulation::{Simulation, budget};
use promenade_test_support::street::STREET;
use promenade_walk::{
    CullMode, Culler, DrawList, GuardBand, Loader, Poll, Prefetch, ResidentChunks,
};
use promenade_world::{View, WorldFile};
use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::time::Duration;

const START: [f64; 3] = [1.0, 0.0, 1.0];

/// Walks through the test world at 4 m/s, and returns the number of frames that lacked a chunk.
fn walk_on(walk: &mut Simulation, seconds: usize) -> usize {
    (0..90 * seconds).filter(|_| walk.along_street(4.0)).count()
}

#[test]
fn a_read_that_fails_once_is_retried_without_a_miss_or_a_message() {
    let (mut file, mut failed) = (STREET.file(), Vec::new());
    let fails_first_time = move |range: std::ops::Range<u64>| {
        if failed.iter().any(|earlier: &std::ops::Range<u64>| earlier.contains(&range.start)) {
            return file.read_range(range);
        }
        failed.push(range);
        Err(io::Error::other("the network is busy"))
    };
    let mut walk =
        Simulation::reading(&STREET, START, budget(&STREET, 2.0), fails_first_time).begin();
    assert_eq!((walk_on(&mut walk, 15), walk.errors.len()), (0, 0));
    assert!(walk.feet().x > 35.0, "{}", walk.feet());
}

#[test]
fn the_walk_goes_on_when_a_disk_that_has_gone_comes_back() {
    let (is_gone, attempts) = (Arc::new(AtomicBool::new(false)), Arc::new(AtomicUsize::new(0)));
    let (mut file, shared) = (STREET.file(), (is_gone.clone(), attempts.clone()));
    let read = move |range| match shared.0.load(Relaxed) {
        true => {
            shared.1.fetch_add(1, Relaxed);
            Err(io::Error::other("the disk has gone"))
        }
        false => file.read_range(range),
    };
    let mut walk = Simulation::reading(&STREET, START, budget(&STREET, 0.2), read).begin();
    is_gone.store(true, Relaxed);
    walk_on(&mut walk, 30);
    let (stopped_at, errors) = (walk.feet().x, walk.errors.len());
    assert!(walk.walk.snapshot.is_waiting_for_chunks && errors > 0);
    assert!(walk.errors[0].to_string().ends_with("cannot be read: the disk has gone"));

    // Each chunk is tried every three seconds by now, and is not reported again.
    attempts.store(0, Relaxed);
    (0..90 * 9).for_each(|_| _ = walk.frame(DVec3::ZERO));
    assert!((1..=4 * walk.errors.len()).contains(&attempts.load(Relaxed)));
    assert!(walk.errors.len() < 2 * errors);

    is_gone.store(false, Relaxed);
    walk_on(&mut walk, 5);
    assert!(walk_on(&mut walk, 5) == 0 && walk.feet().x > stopped_at + 12.0, "{}", walk.feet());
}

#[test]
fn a_world_that_is_truncated_in_mid_walk_is_said_to_have_been_cut_short() {
    let folder = promenade_test_support::folder_with(&[]);
    let path = folder.path().join("street.walk");
    std::fs::copy(STREET.path(), &path).unwrap();
    let mut file = WorldFile::open(&path).unwrap();
    let read = move |range| file.read_range(range);
    let mut walk = Simulation::reading(&STREET, START, budget(&STREET, 0.2), read).begin();
    std::fs::File::options().write(true).open(&path).unwrap().set_len(100).unwrap();
    walk_on(&mut walk, 10);
    let message = walk.errors[0].to_string();
    assert!(
        message.contains(".walk: the file has been cut short since it was opened"),
        "{message}"
    );
}

#[test]
fn the_loader_asks_for_one_range_and_returns_at_once_until_that_arrives() {
    let (mut file, now) = (STREET.file(), Duration::ZERO);
    let (mut loader, mut chunks, _) = Loader::new(file.decoder().clone(), 1 << 30, Prefetch::None);
    let (mut world, mut list) = (ResidentChunks::empty(file.index().clone()), DrawList::default());
    let view = View::mono(STREET.eye([2.0, 1.6, 4.0], 0.0, 0.0));
    Culler::new(file.index()).cull(
        &world,
        (&view, GuardBand::NONE),
        &[],
        CullMode::default(),
        &mut list,
    );
    chunks.request(&list, glam::Vec3::ZERO, &[], &[]);

    let Poll::Read(range) = loader.poll(now) else { panic!("nothing was asked for") };
    assert!((0..5).all(|_| loader.poll(now) == Poll::Idle));
    chunks.receive(&mut world);
    assert!(!list.needed().iter().any(|&chunk| world.has(chunk)));

    loader.complete(now, file.read_range(range));
    loader.poll(now);
    chunks.receive(&mut world);
    assert!(list.needed().iter().all(|&chunk| world.has(chunk)));
}
