//! The file: the same bytes every time, and no damage unnoticed.

use crate::support::buildings::{hall, random_block};
use crate::support::process::{promenade, succeed, text};
use crate::support::{Baked, folder_with};
use promenade_preprocess::{BakeError, BakeSettings, Progress, bake};
use promenade_walk::Resident;
use promenade_world::{ChunkKind, WorldFile};
use std::sync::atomic::{AtomicUsize, Ordering};

#[test]
fn every_truncation_and_a_flipped_bit_in_any_byte_are_refused() {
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
fn a_bad_chunk_fails_verify_and_render_but_not_a_walk() {
    let baked = Baked::new(&hall([4.0, 4.0]));
    let chunk =
        baked.index().chunks.iter().find(|chunk| chunk.kind == ChunkKind::Geometry).unwrap();
    let (folder, mut bytes) = (baked.folder.path(), std::fs::read(baked.path()).unwrap());
    bytes[chunk.offset as usize + 9] ^= 1;
    std::fs::write(baked.path(), bytes).unwrap();
    std::fs::write(folder.join("path.csv"), "t,x,y,z,yaw,pitch\n0,2,1,2,0,0\n").unwrap();
    for (arguments, code) in [
        ("info world.walk --verify", 1),
        ("render world.walk --path path.csv --out frames --size 32x32", 1),
        ("walk world.walk --display none --size 32x32 --seconds 0.2", 0),
    ] {
        let output = promenade(folder, arguments).output().unwrap();
        assert_eq!(output.status.code(), Some(code), "{}", text(&output));
        assert_eq!(text(&output).matches("is damaged").count(), 1, "{}", text(&output));
    }
}

#[test]
fn a_bake_gives_the_same_bytes_on_any_number_of_threads() {
    let folder = folder_with(&[("model.glb", &random_block(1).0.glb())]);
    let [one, five] = ["1", "5"].map(|threads| {
        succeed(
            promenade(folder.path(), "bake model.glb -o world.walk")
                .env("RAYON_NUM_THREADS", threads),
        );
        std::fs::read(folder.path().join("world.walk")).unwrap()
    });
    assert!(one == five);
}

#[test]
fn a_bake_stopped_in_any_stage_leaves_the_old_world() {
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
    for stages in 1..=8 {
        let outcome = bake(&model, &world, &BakeSettings::default(), &StopAfter(stages.into()));
        assert!(matches!(outcome, Err(BakeError::Cancelled)));
        assert_eq!(
            (std::fs::read(&world).unwrap(), folder.path().read_dir().unwrap().count()),
            (b"old".into(), 2)
        );
    }
}
