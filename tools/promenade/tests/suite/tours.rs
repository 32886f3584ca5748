//! Tests routes between rooms, guidance along them, and videos of them.

use crate::support::belt::Belt;
use crate::support::desktop::{Desktop, screenshot};
use crate::support::program::{
    assert_contains_all, assert_fails, assert_no_validation_errors, json_of, promenade,
};
use crate::support::walk::{Row, Walk, log_texts, read_log};
use glam::{DAffine3, DVec3};
use promenade_devices::Buttons;
use promenade_samples::{Mesh, ProceduralScene, Surface, Wall, arcade};
use promenade_test_support::buildings::{block, four_rooms, hall};
use promenade_test_support::process::{eventually, output_text, real_time_lock, succeed};
use promenade_test_support::rays::Rays;
use promenade_test_support::{Baked, differing_fraction};
use promenade_walk::WalkerSettings;
use serde_json::{Value, json};
use std::process::Command;

/// TOML for a project file, which sets the start, names the rooms of the `four_rooms` test scene
/// and defines one tour.
const NAMED: &str = "start = { at = [2, 0, 2], yaw = -90 }\nroom = [\n{ name = 'Hall', at = [2, 0, 2] },\n{ name = 'Kitchen', at = [6, 0, 2] },\n\
    { name = 'Study', at = [10, 0, 2] },\n{ name = 'Vault', at = [14, 0, 2] }]\ntour = [{ name = 'Back', rooms = ['Study', 'Hall'] }]\n";

/// Runs `tour`, and returns its JSON summary and the rows of the path that it wrote.
fn tour(baked: &Baked, flags: &str) -> (Value, Vec<Row>) {
    let (folder, arguments) =
        (baked.folder.path(), format!("tour world.walk -o tour.csv --json {flags}"));
    (json_of(&mut promenade(folder, &arguments)), read_log(&folder.join("tour.csv")))
}

/// Returns the eye position in a row of a path.
fn eye_position(row: &Row) -> DVec3 {
    DVec3::new(row["x"], row["y"], row["z"])
}

/// Asserts that a camera path is one that a person could walk. It crosses no geometry except doors
/// at head or hip height, stays above a floor, and never moves or turns too fast.
fn assert_clear_and_smooth(scene: &ProceduralScene, baked: &Baked, rows: &[Row]) {
    let rays = Rays::new(scene, baked.index().siting, |name| !name.starts_with("Door"));
    for [a, b] in rows.array_windows() {
        let (from, to, seconds) = (eye_position(a), eye_position(b), b["t"] - a["t"]);
        for drop in [DVec3::ZERO, DVec3::Y * 0.9] {
            assert_eq!(rays.between(from - drop, to - drop), None, "{a:?}");
        }
        assert!(rays.between(from, from - DVec3::Y * 1.95).is_some(), "in the air at {a:?}");
        let turn = ((b["yaw"] - a["yaw"] + 180.0).rem_euclid(360.0) - 180.0).abs();
        assert!(
            from.distance(to) < 2.5 * seconds
                && turn < 1.05 * f64::from(WalkerSettings::default().turn_speed) * seconds,
            "{a:?} {b:?}"
        );
    }
}

#[test]
fn a_tour_of_all_rooms_enters_each_and_crosses_only_doors() {
    let scene = arcade().scene.transformed(DAffine3::from_rotation_y(0.7));
    let baked = Baked::new(&scene);
    let ((outcome, rows), index) = (tour(&baked, "--all"), baked.index());
    assert_eq!(outcome["unreachable"], json!([]));
    assert_clear_and_smooth(&scene, &baked, &rows);
    for room in &index.rooms {
        let is_in = |row: &Row| {
            room.holds(index.siting.to_world(eye_position(row) - DVec3::Y * 1.65).as_vec3())
        };
        assert!(rows.iter().any(is_in), "{}", room.name);
    }
}

#[test]
fn a_route_climbs_a_ramp_and_goes_round_furniture() {
    let mut scene = hall([16.0, 4.0]);
    scene.add("Dais", block([10.0, 0.0, 0.0], [16.0, 0.6, 4.0]));
    let [a, b, c, d] =
        [[5.0, 0.0, 0.0], [5.0, 0.0, 1.4], [10.0, 0.6, 1.4], [10.0, 0.6, 0.0]].map(DVec3::from);
    scene.add(
        "Ramp",
        Mesh::default().triangle(Surface::Stone, [a, b, c]).triangle(Surface::Stone, [a, c, d]),
    );
    scene
        .add("Lintel", Wall::new([11.0, 0.0], [11.0, 4.0], [2.6, 3.0], 0.2).mesh(Surface::Plaster));
    let text = "start.at = [1, 0, 0.7]\n[[room]]\nname = 'Top'\nat = [14, 0.6, 2]\n[[furniture]]\npiece = 'table'\nat = [3, 0, 0.7]";
    let baked = Baked::project(&scene, text);
    let (_, rows) = tour(&baked, "--to top");
    scene.add("Table", block([2.1, 0.0, 0.25], [3.9, 1.0, 1.15]));
    assert_clear_and_smooth(&scene, &baked, &rows);
    assert!((rows[rows.len() - 1]["y"] - 2.25).abs() < 0.02);
}

#[test]
fn rooms_are_chosen_by_name_with_errors_for_misspelt_and_unreachable_ones() {
    let baked = Baked::project(&four_rooms(), NAMED);
    let (outcome, rows) = tour(&baked, "--from study --to HALL");
    assert!(rows[0]["x"] > 8.0 && rows[rows.len() - 1]["x"] < 4.0);
    // The expected length is that of straight lines from one room's centre through both doors to
    // the other's.
    assert!(
        (0.95..1.15).contains(&(outcome["metres"].as_f64().unwrap() / (4.0 * 5_f64.sqrt()))),
        "{outcome}"
    );
    assert_eq!(tour(&baked, "--all").0["unreachable"], json!(["Vault"]));
    assert_eq!(tour(&baked, "--tour back").0["stops"], json!(["Study", "Hall"]));

    let locked = Baked::project(
        &four_rooms(),
        &format!("{NAMED}door = [{{ object = 'Door 8', state = 'locked' }}]"),
    );
    for (baked, command, cause) in [
        (&baked, "tour world.walk -o no.csv --to Kitchn", "did you mean `Kitchen`"),
        (&baked, "tour world.walk -o no.csv --tour Forth", "the tours are `Back`"),
        (&baked, "walk world.walk --to Vault", "Vault` cannot be reached"),
        (&locked, "tour world.walk -o no.csv --to Study", "Study` cannot be reached"),
    ] {
        assert_fails(&mut promenade(baked.folder.path(), command), 1, &["world.walk", cause]);
        assert!(!baked.folder.path().join("no.csv").exists());
    }
}

#[test]
fn a_treadmill_takes_a_guided_visitor_to_the_room() {
    let (_lock, baked, mut belt) =
        (real_time_lock(), Baked::project(&four_rooms(), NAMED), Belt::new());
    let flags = format!(
        "walk world.walk --display none --size 16x16 --to study --guided --treadmill {}",
        belt.board.port()
    );
    let mut walk = Walk::start(&mut promenade(baked.folder.path(), &flags));
    belt.run(0.5, 0.0, Buttons::default());
    eventually("the study", || {
        belt.run(0.5, 1.5, Buttons::default());
        walk.printed().contains("reached Study, the end of the route").then_some(())
    });
    assert!((walk.settled()["feet_x"] - 10.0).abs() < 0.3);
    let mut rooms = log_texts(&baked.folder.path().join("log.csv"), "room");
    rooms.dedup();
    assert_eq!(rooms, ["Hall", "Kitchen", "Study"]);
}

#[test]
fn the_directory_finds_a_room_marks_the_route_and_guides_there() {
    let (_lock, baked, desktop) =
        (real_time_lock(), Baked::project(&four_rooms(), NAMED), Desktop::new());
    let mut command = promenade(
        baked.folder.path(),
        "walk world.walk --display window --size 500x600 --start 0.5,0,1,-90",
    );
    let mut walk = Walk::start(desktop.host(&mut command));
    let window = desktop.focus("Promenade");
    let is_amber = |&&image::Rgb([red, _, blue]): &&image::Rgb<u8>| red > 200 && blue < 80;
    let marked = || screenshot(&desktop.display, &window).pixels().filter(is_amber).count();
    let before = walk.settled();
    assert_eq!(marked(), 0);

    desktop.xdotool("key g s t u d Return");
    eventually("marks on the floor", || (marked() > 100).then_some(()));
    assert_eq!(walk.settled()["feet_z"], before["feet_z"]);
    desktop.xdotool("key g s t u d shift+Return");
    desktop.hold("w", &mut walk, "the study", |row| row["feet_x"] > 9.5);
    walk.interrupt();
    assert_eq!(walk.exit_code(), Some(0));
    assert_no_validation_errors(&walk.printed());
}

#[test]
fn a_video_has_the_frames_that_render_draws() {
    let baked = Baked::project(&four_rooms(), NAMED);
    let (folder, seconds) =
        (baked.folder.path(), tour(&baked, "--to kitchen").0["seconds"].as_f64().unwrap());
    let flags = "render world.walk --path tour.csv --size 480x360 --fps 5";
    succeed(&mut promenade(folder, &format!("{flags} --video a.mp4 --out drawn")));
    succeed(
        Command::new("ffmpeg")
            .current_dir(folder)
            .args("-i a.mp4 -start_number 0 %06d.png".split(' ')),
    );
    let frames = (seconds * 5.0) as usize;
    for name in (0..frames).map(|frame| format!("{frame:06}.png")) {
        let [drawn, decoded] = [folder.join("drawn"), folder.into()]
            .map(|folder| image::open(folder.join(&name)).unwrap().into_rgb8());
        assert!(differing_fraction(&drawn, &decoded) < 0.03, "{name}");
    }
    assert!(frames > 10 && !folder.join(format!("{:06}.png", frames + 2)).exists());

    assert_fails(
        promenade(folder, &format!("{flags} --video b.mp4")).env("PATH", ""),
        1,
        &["needs ffmpeg"],
    );
    assert!(!folder.join("b.mp4").exists());
}

#[test]
fn a_project_is_described_toured_and_drawn_from_one_bake_in_the_cache() {
    let baked = Baked::project(&four_rooms(), &format!("bake.light = 'none'\n{NAMED}"));
    let commands = [
        "info model.toml",
        "tour model.toml --to study -o way.csv",
        "render model.toml --out frames --size 8x8",
    ];
    let printed =
        commands.map(|each| output_text(&succeed(&mut promenade(baked.folder.path(), each))));
    assert_eq!(printed.each_ref().map(|each| each.contains("Baked into")), [true, false, false]);
    assert_contains_all(&printed.concat(), &["Vault", "Study", "frames: 1 frame"]);
}
