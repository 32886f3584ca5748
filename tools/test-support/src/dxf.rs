//! DXF floor plans with known dimensions, which `write_dxf.py` writes with the ezdxf library.

use crate::Baked;
use crate::files::target_folder;
use crate::process::succeed;
use crate::surface::{assert_bounds, assert_rooms, count_objects};
use std::path::PathBuf;
use std::process::Command;
use std::sync::LazyLock;

/// The folder of the DXF floor plans for the tests. `write_dxf.py` writes them on first use.
static FOLDER: LazyLock<PathBuf> = LazyLock::new(|| {
    let folder = target_folder().join("tmp/dxf");
    std::fs::create_dir_all(&folder).unwrap();
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/write_dxf.py");
    succeed(Command::new(target_folder().join("python/bin/python")).arg(script).arg(&folder));
    folder
});

/// Returns the contents of the DXF file that `write_dxf.py` saves under `name`.
pub fn drawing(name: &str) -> Vec<u8> {
    std::fs::read(FOLDER.join(name).with_extension("dxf")).unwrap()
}

/// Bakes the DXF file that `write_dxf.py` saves under `name`.
pub fn bake_drawing(name: &str) -> Baked {
    Baked::from_files(&[("plan.dxf", &drawing(name))])
}

/// Asserts that a world has the rooms, bounds, doors and windows of the three-room storey in
/// `write_dxf.py`. The array gives the expected names of the rooms.
#[track_caller]
pub fn assert_is_the_house(house: &Baked, [hall, small, large]: [&str; 3]) {
    assert_rooms(house, &[(hall, 36.0), (small, 5.0 * 4.9), (large, 6.9 * 4.9)], 0.001);
    assert_bounds(house, [-0.3, -0.25, -8.3], [12.3, 3.0, 0.31]);
    assert_eq!((house.index().doors.len(), count_objects(house, "Window")), (3, 2));
}

/// The TOML text of a building that stacks three DXF floor plans as its storeys. The plans differ
/// in unit, origin and rotation.
pub const BUILDING: &str = r#"
[[storey]]
file = "ground.dxf"
name = "Ground"
height = 3.2
stairs = [{ path = [[2.5, 0.6], [7, 0.6]] }]

[[storey]]
file = "first.dxf"
origin = [512_000_000, 5_403_000_000]
[[storey.stairs]]
path = [[512_008_400, 5_403_000_600], [512_011_400, 5_403_000_600], [512_011_400, 5_403_001_800], [512_008_400, 5_403_001_800]]

[[storey]]
file = "second.dxf"
turn = -90
"#;

/// Returns the names and contents of the files of a three-storey test building: `house.toml`, which
/// holds the text `description`, and three DXF floor plans.
pub fn building_files(description: &str) -> Vec<(&'static str, Vec<u8>)> {
    let plans = ["ground.dxf", "first.dxf", "second.dxf"].map(|name| (name, drawing(name)));
    [("house.toml", description.into())].into_iter().chain(plans).collect()
}

/// Borrows a list of files in the form that [`crate::folder_with`] takes.
pub fn borrowed<'a>(files: &'a [(&str, Vec<u8>)]) -> Vec<(&'a str, &'a [u8])> {
    files.iter().map(|(name, bytes)| (*name, &bytes[..])).collect()
}
