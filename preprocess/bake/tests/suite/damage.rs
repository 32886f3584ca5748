//! Tests that any damage to a world file is detected, and that a cancelled bake keeps the old file.

use promenade_preprocess::{BakeError, BakeSettings, Progress, bake};
use promenade_test_support::buildings::hall;
use promenade_test_support::{Baked, folder_with};
use promenade_walk::Resident;
use promenade_world::WorldFile;
use std::sync::atomic::{AtomicUsize, Ordering};

#[test]
fn every_truncation_and_a_flipped_bit_in_any_byte_are_rejected() {
    let baked = Baked::new(&hall([4.0, 4.0]));
    let (path, whole) = (baked.path(), std::fs::read(baked.path()).unwrap());
    let opens = |bytes: &[u8]| {
        std::fs::write(&path, bytes).unwrap();
        WorldFile::open(&path).and_then(|mut file| Resident::whole(&mut file)).is_ok()
    };
    assert!(opens(&whole) && !opens(&[&whole[..], &[0]].concat()));
    for at in 0..whole.len() {
        let mut flipped = whole.clone();
        flipped[at] ^= 1 << (at % 8);
        assert!(!opens(&whole[..at]) && !opens(&flipped), "byte {at}");
    }
}

#[test]
fn a_bake_cancelled_in_any_stage_keeps_the_old_world() {
    struct StopAfter(AtomicUsize);
    impl Progress for StopAfter {
        fn stage(&self, _: &'static str, _: usize) {
            self.0.fetch_sub(1, Ordering::Relaxed);
        }

        fn is_cancelled(&self) -> bool {
            self.0.load(Ordering::Relaxed) == 0
        }
    }
    let folder = folder_with(&[("model.glb", &hall([4.0, 4.0]).glb()), ("world.walk", b"old")]);
    let (model, world) = (folder.path().join("model.glb"), folder.path().join("world.walk"));
    for stages in 1..=19 {
        let outcome = bake(&[&model], &world, &BakeSettings::default(), &StopAfter(stages.into()));
        assert!(matches!(outcome, Err(BakeError::Cancelled)));
        assert_eq!(
            (std::fs::read(&world).unwrap(), folder.path().read_dir().unwrap().count()),
            (b"old".into(), 2)
        );
    }
}
