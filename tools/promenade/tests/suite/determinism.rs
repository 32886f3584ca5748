//! Tests that a bake writes the same bytes on any number of threads.

use crate::support::program::promenade;
use promenade_samples::{ProceduralScene, arcade};
use promenade_test_support::buildings::random_building;
use promenade_test_support::folder_with;
use promenade_test_support::process::succeed;

/// Bakes a scene once for each thread count, and returns the bytes of each world.
fn worlds<const N: usize>(
    scene: &ProceduralScene,
    flags: &str,
    threads: [&str; N],
) -> [Vec<u8>; N] {
    let folder = folder_with(&[("model.glb", &scene.glb())]);
    threads.map(|threads| {
        let mut bake = promenade(folder.path(), &format!("bake model.glb -o world.walk {flags}"));
        succeed(bake.env("RAYON_NUM_THREADS", threads));
        std::fs::read(folder.path().join("world.walk")).unwrap()
    })
}

#[test]
fn a_bake_gives_the_same_bytes_on_any_number_of_threads() {
    let [one, two, five] = worlds(&arcade().scene, "", ["1", "2", "5"]);
    assert!(one == two && one == five);
}

#[test]
fn light_does_not_depend_on_the_number_of_threads() {
    let [one, three] = worlds(&random_building(2).0, "--light draft", ["1", "3"]);
    assert!(one == three);
}
