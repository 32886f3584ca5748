//! No damage to a world goes unnoticed, and a bake that fails does none.

use crate::support::buildings::hall;
use crate::support::process::{PROGRAM, eventually, in_folder, promenade, text};
use crate::support::simulation::{Simulation, budget};
use crate::support::street::STREET;
use crate::support::{Baked, folder_with};
use promenade_preprocess::{BakeError, BakeSettings, Progress, bake};
use promenade_walk::Resident;
use promenade_world::{ChunkEntry, ChunkKind, WorldFile};
use std::process::{Command, Stdio};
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
fn a_bad_chunk_in_mid_walk_is_told_of_once_and_the_walk_goes_on_past_it() {
    let mut baked = Baked::new(&hall([4.0, 4.0]));
    let is_ornaments = |chunk: &&ChunkEntry| {
        let x = STREET.index().siting.to_source(chunk.bounds.centre().as_dvec3()).x;
        chunk.kind == ChunkKind::Geometry
            && chunk.bounds.size().y < 0.1
            && (41.0..44.0).contains(&x)
    };
    let mut bytes = std::fs::read(STREET.path()).unwrap();
    bytes[STREET.index().chunks.iter().find(is_ornaments).unwrap().offset as usize + 20] ^= 4;
    std::fs::write(baked.path(), bytes).unwrap();
    baked.world = Resident::empty(STREET.world.index().clone());

    let mut walk = Simulation::new(&baked, [1.0, 0.0, 1.0], budget(&baked, 0.2)).begin();
    let misses = (0..4000).filter(|frame| {
        walk.yaw = f64::from(frame * 20);
        walk.along_street(2.0)
    });
    let misses = misses.count();
    assert!(misses > 0 && walk.errors.len() == 1, "{misses} misses, {:?}", walk.errors);
    assert!(walk.feet().x > 60.0 && !walk.along_street(2.0), "at {}", walk.feet());
}

#[test]
fn a_newer_version_and_a_cut_file_are_named_as_such() {
    let baked = Baked::new(&hall([4.0, 4.0]));
    let mut newer = std::fs::read(baked.path()).unwrap();
    let cut = newer[..newer.len() / 2].to_vec();
    newer[8] += 1;
    for (bytes, cause) in [(newer, "has format version 3"), (cut, "is cut short")] {
        std::fs::write(baked.path(), bytes).unwrap();
        let output = promenade(baked.folder.path(), "info world.walk").output().unwrap();
        assert_eq!(output.status.code(), Some(1));
        assert!(text(&output).contains("world.walk: ") && text(&output).contains(cause));
    }
}

#[test]
#[cfg(unix)]
fn a_bake_that_runs_out_of_room_or_is_killed_leaves_the_old_world() {
    let model = promenade_samples::pentagon(1).scene.glb();
    let folder = folder_with(&[("model.glb", &model), ("world.walk", b"old")]);
    let (folder, bake) = (folder.path(), "bake model.glb -o world.walk");
    let mut limited = Command::new("sh");
    limited.args(["-c", "ulimit -f 100; exec \"$0\" \"$@\"", PROGRAM]);
    let output = in_folder(limited, folder, bake).output().unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert!(
        text(&output).contains("world.walk: cannot be written: File too large (os error 27)\n"),
        "{}",
        text(&output)
    );
    assert_eq!(folder.read_dir().unwrap().count(), 2);

    let mut child = promenade(folder, bake).stderr(Stdio::null()).spawn().unwrap();
    let is_writing = |entry: std::io::Result<std::fs::DirEntry>| {
        let path = entry.unwrap().path();
        path.extension().is_some_and(|end| end == "part")
            && path.metadata().is_ok_and(|file| file.len() > 0)
    };
    while !folder.read_dir().unwrap().any(is_writing) && child.try_wait().unwrap().is_none() {}
    child.kill().unwrap();
    eventually("the bake to die", || child.try_wait().unwrap());
    // It may just have finished.
    let path = folder.join("world.walk");
    assert!(
        std::fs::read(&path).unwrap() == b"old"
            || Resident::whole(&mut WorldFile::open(&path).unwrap()).is_ok()
    );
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
    for stages in 1..=19 {
        let outcome = bake(&[&model], &world, &BakeSettings::default(), &StopAfter(stages.into()));
        assert!(matches!(outcome, Err(BakeError::Cancelled)));
        assert_eq!(
            (std::fs::read(&world).unwrap(), folder.path().read_dir().unwrap().count()),
            (b"old".into(), 2)
        );
    }
}
