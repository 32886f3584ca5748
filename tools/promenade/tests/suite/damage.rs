//! Tests how the program reports damaged worlds, and that a failed bake keeps the old world.

use crate::support::program::{PROGRAM, in_folder, promenade};
use crate::support::walk::Walk;
use promenade_test_support::buildings::hall;
use promenade_test_support::process::{Process, output_text};
use promenade_test_support::street::STREET;
use promenade_test_support::{Baked, folder_with};
use promenade_world::{ChunkKind, WorldFile};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

#[test]
fn a_world_that_is_truncated_during_a_walk_is_reported_once() {
    let path = b"t,x,y,z,yaw,pitch\n0,1,1.6,4,-90,0\n2,1,1.6,4,-90,0\n5,300,1.6,4,-90,0\n";
    let world = std::fs::read(STREET.path()).unwrap();
    let folder = folder_with(&[("world.walk", &world), ("path.csv", path)]);
    let arguments = "walk world.walk --replay path.csv --budget 5 --display none --size 8x8";
    let mut walk = Walk::start(&mut promenade(folder.path(), arguments));
    let file = std::fs::File::options().write(true).open(folder.path().join("world.walk"));
    file.unwrap().set_len(100).unwrap();
    assert_eq!(walk.exit_code(), Some(0));
    assert_eq!(walk.printed().matches("world.walk: the file has been cut short").count(), 1);
}

#[test]
fn a_corrupt_chunk_fails_verify_and_render_but_not_a_walk() {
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
        assert_eq!(output.status.code(), Some(code), "{}", output_text(&output));
        assert_eq!(
            output_text(&output).matches("is damaged").count(),
            1,
            "{}",
            output_text(&output)
        );
    }
}

#[test]
fn a_newer_version_and_a_truncated_file_have_their_own_messages() {
    let baked = Baked::new(&hall([4.0, 4.0]));
    let mut newer = std::fs::read(baked.path()).unwrap();
    let cut = newer[..newer.len() / 2].to_vec();
    newer[8] += 1;
    for (bytes, cause) in [(newer, "has format version 3"), (cut, "is cut short")] {
        std::fs::write(baked.path(), bytes).unwrap();
        let output = promenade(baked.folder.path(), "info world.walk").output().unwrap();
        assert_eq!(output.status.code(), Some(1));
        assert!(
            output_text(&output).contains("world.walk: ") && output_text(&output).contains(cause)
        );
    }
}

#[test]
#[cfg(unix)]
fn a_bake_that_runs_out_of_disk_space_keeps_the_old_world() {
    let model = promenade_samples::pentagon(1).scene.glb();
    let folder = folder_with(&[("model.glb", &model), ("world.walk", b"old")]);
    let (folder, bake) = (folder.path(), "bake model.glb -o world.walk");
    let mut limited = Command::new("sh");
    limited.args(["-c", "ulimit -f 100; exec \"$0\" \"$@\"", PROGRAM]);
    let output = in_folder(limited, folder, bake).output().unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert!(
        output_text(&output)
            .contains("world.walk: cannot be written: File too large (os error 27)\n"),
        "{}",
        output_text(&output)
    );
    assert_eq!(folder.read_dir().unwrap().count(), 2);
    assert_eq!(std::fs::read(folder.join("world.walk")).unwrap(), b"old");
}

/// Returns the temporary file that a bake is writing in `folder`, once that file has some bytes.
fn partial_file(folder: &Path) -> Option<PathBuf> {
    folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).find(|path| {
        path.extension().is_some_and(|extension| extension == "part")
            && path.metadata().is_ok_and(|file| file.len() > 0)
    })
}

#[test]
fn a_bake_that_is_killed_while_writing_keeps_the_old_world() {
    let model = promenade_samples::pentagon(1).scene.glb();
    // On a busy machine the bake may finish writing before the kill, and that attempt is repeated.
    for _ in 0..10 {
        let folder = folder_with(&[("model.glb", &model), ("world.walk", b"old")]);
        let mut command = promenade(folder.path(), "bake model.glb -o world.walk");
        let mut bake = Process(command.stderr(Stdio::null()).spawn().unwrap());
        while partial_file(folder.path()).is_none() && bake.0.try_wait().unwrap().is_none() {
            std::thread::yield_now();
        }
        drop(bake);

        let world = folder.path().join("world.walk");
        let is_old = std::fs::read(&world).unwrap() == b"old";
        if partial_file(folder.path()).is_some_and(|path| WorldFile::open(&path).is_err()) {
            return assert!(is_old);
        }
        assert!(is_old || WorldFile::open(&world).is_ok());
    }
    panic!("the bake was never killed while it was writing");
}
