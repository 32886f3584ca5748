//! Tests the map, the bake's summary and the log, which show the user how a world is culled.

use crate::support::program::promenade;
use crate::support::walk::read_log;
use glam::{DAffine3, DVec3};
use promenade_samples::{Mesh, ProceduralScene, Surface, Wall, arcade};
use promenade_test_support::buildings::{HEIGHT, add_wall_with_door, hall};
use promenade_test_support::process::{output_text, succeed};
use promenade_test_support::{Baked, folder_with};

#[test]
fn the_map_shows_each_storey_and_escapes_the_file_name() {
    let baked = Baked::new(&arcade().scene);
    std::fs::rename(baked.path(), baked.folder.path().join("<a>&.walk")).unwrap();
    succeed(&mut promenade(baked.folder.path(), "info <a>&.walk --map map.svg"));
    let map = std::fs::read_to_string(baked.folder.path().join("map.svg")).unwrap();
    let floors = Vec::from_iter(map.lines().filter(|line| line.starts_with("Floor at")));
    assert_eq!(floors, ["Floor at 0.00 m", "Floor at 4.20 m"]);
    assert!(map.contains("&lt;a&gt;&amp;.walk") && !map.contains("<a>"));
}

#[test]
fn the_map_puts_a_door_where_the_source_has_it() {
    let (mut scene, wall) = (hall([15.8, 8.0]), Wall::new([4.0, 0.0], [4.0, 8.0], HEIGHT, 0.2));
    add_wall_with_door(&mut scene, wall, 2.0, 1.0);
    let baked = Baked::new(&scene);
    succeed(&mut promenade(baked.folder.path(), "info world.walk --map map.svg"));
    let map = std::fs::read_to_string(baked.folder.path().join("map.svg")).unwrap();
    // With its walls and margins the plan is 20 m wide, at 60 pixels per metre.
    let door = map.lines().rfind(|line| line.contains(r#"class="door""#)).unwrap();
    assert!(door.contains("366.0,216.0") && door.contains("366.0,276.0"), "{door}");
}

#[test]
fn the_bake_lists_the_occluders_and_warns_when_there_are_few() {
    let mut balls = ProceduralScene::default();
    let transforms = (0..30).map(|n| DAffine3::from_translation(DVec3::X * f64::from(n)));
    balls.add_instances(
        "Ball",
        Mesh::default().sphere(Surface::Clay, DVec3::ZERO, 0.4),
        transforms,
    );
    let folder = folder_with(&[("hall.glb", &hall([4.0, 4.0]).glb()), ("balls.glb", &balls.glb())]);
    let [hall, balls] = ["hall", "balls"].map(|name| {
        output_text(&succeed(&mut promenade(
            folder.path(),
            &format!("bake {name}.glb -o out.walk"),
        )))
    });
    assert!(hall.contains("from 6 of 6 objects (4 Wall)") && !hall.contains("warning"), "{hall}");
    assert!(balls.contains("warning: balls.glb: few surfaces block the view"), "{balls}");
}

#[test]
fn the_log_says_when_the_portals_are_not_in_use() {
    let baked = Baked::new(&hall([4.0, 4.0]));
    for (start, through_portals) in [("2,0,2,0", 1.0), ("900000,0,0,0", 0.0)] {
        let arguments = format!(
            "walk world.walk --display none --size 32x32 --seconds 0.3 --log log.csv --start {start}"
        );
        succeed(&mut promenade(baked.folder.path(), &arguments));
        assert_eq!(
            read_log(&baked.folder.path().join("log.csv")).last().unwrap()["through_portals"],
            through_portals
        );
    }
}
