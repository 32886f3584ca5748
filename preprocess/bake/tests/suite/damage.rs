//! Tests that any damage to a world file is detected, and that a cancelled bake keeps the old file.

use promenade_preprocess::{BakeError, BakeSettings, Progress, bake};
use promenade_test_support::buildings::hall;
use promenade_test_support::{Baked, folder_with};
use promenade_walk::ResidentChunks;
use promenade_world::WorldFile;
use std::sync::atomic::{AtomicUsize, Ordering};

#[test]
fn every_truncation_and_a_flipped_bit_in_any_byte_are_rejected() {
    let baked = Baked::new(&hall([4.0, 4.0]));
    let (path, whole) = (baked.path(), std::fs::read(baked.path()).unwrap());
    let opens = |bytes: &[u8]| {
        std::fs::write(&path, bytes).unwrap();
        WorldFile::open(&path).and_then(|mut file| ResidentChunks::whole(&mut file)).is_ok()
    };
    assert!(opens(&whole) && !opens(&[&whole[..], &[0]].concat()));
    for at in 0..whole.len() {
        let mut flipped = whole.clone();
        flipped[at] ^= 1 << (at % 8);
        assert!(!opens(&whole[..at]) && !opens(&flipped), "byte {at}");
    }
}

/// Counts the stages of a bake, and cancels it when stage number `limit` begins, counting from 1.
struct StageCounter {
    begun: AtomicUsize,
    limit: usize,
}

impl Progress for StageCounter {
    fn stage(&self, _: &'static str, _: usize) {
        self.begun.fetch_add(1, Ordering::Relaxed);
    }

    fn is_cancelled(&self) -> bool {
        self.begun.load(Ordering::Relaxed) >= self.limit
    }
}

#[test]
fn a_bake_cancelled_in_any_stage_keeps_the_old_world() {
    let folder = folder_with(&[("model.glb", &hall([4.0, 4.0]).glb())]);
    let (model, world) = (folder.path().join("model.glb"), folder.path().join("world.walk"));
    let bake_until = |limit| {
        let counter = StageCounter { begun: AtomicUsize::new(0), limit };
        (bake(&[&model], &world, &BakeSettings::default(), &counter), counter.begun.into_inner())
    };
    let (outcome, stages) = bake_until(usize::MAX);
    assert!(outcome.is_ok() && stages > 1, "{stages} stages: {outcome:?}");

    std::fs::write(&world, b"old").unwrap();
    for stage in 1..=stages {
        assert!(matches!(bake_until(stage).0, Err(BakeError::Cancelled)), "stage {stage}");
        assert_eq!(
            (std::fs::read(&world).unwrap(), folder.path().read_dir().unwrap().count()),
            (b"old".into(), 2)
        );
    }
}
