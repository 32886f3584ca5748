//! The DXF files of `tests/drawings.py`, which ezdxf writes once for all the tests.

use super::Baked;
use super::process::succeed;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

static FOLDER: LazyLock<PathBuf> = LazyLock::new(|| {
    let (package, folder) =
        (Path::new(env!("CARGO_MANIFEST_DIR")), Path::new(env!("CARGO_TARGET_TMPDIR")).join("dxf"));
    std::fs::create_dir_all(&folder).unwrap();
    let mut python = Command::new(concat!(env!("CARGO_TARGET_TMPDIR"), "/../python/bin/python"));
    succeed(python.arg(package.join("tests/drawings.py")).arg(&folder));
    folder
});

pub fn drawing(name: &str) -> Vec<u8> {
    std::fs::read(FOLDER.join(name).with_extension("dxf")).unwrap()
}

pub fn baked(name: &str) -> Baked {
    Baked::from_files(&[("plan.dxf", &drawing(name))])
}
