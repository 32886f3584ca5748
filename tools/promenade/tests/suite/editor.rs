//! Tests of the editor in a real window under Xvfb, driven by synthetic mouse and keyboard events.

use crate::support::desktop::{Desktop, screenshot};
use crate::support::program::{
    assert_contains_all, assert_no_validation_errors, bake_in, promenade,
};
use glam::{DQuat, DVec3};
use image::RgbImage;
use promenade_preprocess::Project;
use promenade_test_support::buildings::{four_rooms, hall};
use promenade_test_support::process::{Process, eventually, real_time_lock, succeed};
use promenade_test_support::{differing_fraction, folder_with};
use std::path::Path;

/// The centre of the 3D view in a 1024 × 768 window, in pixels.
const VIEW_CENTRE: [f64; 2] = [479.0, 388.0];

/// The focal length of the editor's 3D view in a 1024 × 768 window, in pixels.
const FOCAL_LENGTH: f64 = 549.0;

/// The window position, in pixels, of the editor's button that turns the selected surface to glass.
const GLASS_BUTTON: [f64; 2] = [905.0, 98.0];

/// A running editor process and its window.
struct RunningEditor<'a> {
    process: Process,
    window: String,
    desktop: &'a Desktop,
    folder: &'a Path,
}

impl<'a> RunningEditor<'a> {
    fn start(desktop: &'a Desktop, folder: &'a Path, flags: &str) -> Self {
        let mut command = promenade(folder, &format!("edit job.toml --size 1024x768 {flags}"));
        let process = Process::spawn_logged(folder, desktop.host(&mut command));
        Self { process, window: desktop.focus("job.toml"), desktop, folder }
    }

    fn capture(&self) -> RgbImage {
        screenshot(&self.desktop.display, &self.window)
    }

    fn click(&self, [x, y]: [f64; 2]) {
        self.desktop.xdotool(&format!("mousemove --window {} {x:.0} {y:.0} click 1", self.window));
    }

    /// Picks a piece of furniture from the editor's library by searching for its name.
    fn pick_from_library(&self, piece: &str) {
        self.desktop.xdotool(&format!(
            "key ctrl+f {} Return",
            String::from_iter(piece.chars().flat_map(|letter| [letter, ' '])).trim()
        ));
    }

    /// Waits until the project being edited passes `test`, and returns it. The project is read from
    /// the editor's crash-recovery file. `what` names the condition in the timeout message.
    fn until(&self, what: &str, test: impl Fn(&Project) -> bool) -> Project {
        eventually(what, || {
            let text = std::fs::read_to_string(self.folder.join(".job.toml.recovery")).ok()?;
            Project::parse(&text, &self.folder.join("job.toml")).ok().filter(&test)
        })
    }

    fn assert_exits_cleanly(mut self) {
        let status = eventually("the editor to close", || self.process.0.try_wait().unwrap());
        let printed = std::fs::read_to_string(self.folder.join("printed.txt")).unwrap();
        assert!(status.success() && !self.folder.join(".job.toml.recovery").exists(), "{printed}");
        assert_no_validation_errors(&printed);
    }
}

/// A project file with comments, for a model called `room.glb`.
const ROOM: &str = "# For the client\nmodel = 'room.glb'\nstart.at = [4, 0, 6]  # by the door\n";

/// Returns the pixel at which a 3D point appears in the editor's window, seen from the start
/// position in the test project [`ROOM`].
fn pixel(point: [f64; 3]) -> [f64; 2] {
    let seen = DQuat::from_rotation_x(0.2) * (DVec3::from(point) - DVec3::new(4.0, 1.65, 6.0));
    [
        VIEW_CENTRE[0] - FOCAL_LENGTH * seen.x / seen.z,
        VIEW_CENTRE[1] + FOCAL_LENGTH * seen.y / seen.z,
    ]
}

/// Returns the 8 × 8 pixels around a point of an image.
fn around(picture: &RgbImage, [x, y]: [u32; 2]) -> RgbImage {
    image::imageops::crop_imm(picture, x - 4, y - 4, 8, 8).to_image()
}

#[test]
fn furniture_is_placed_undone_redone_saved_and_baked() {
    let folder =
        folder_with(&[("job.toml", ROOM.as_bytes()), ("room.glb", &hall([8.0, 7.0]).glb())]);
    let (_lock, desktop, folder) = (real_time_lock(), Desktop::new(), folder.path());
    let editor = RunningEditor::start(&desktop, folder, "");
    let empty = eventually("a frame", || {
        Some(editor.capture()).filter(|picture| picture[(479, 388)][0] > 60)
    });
    // These are the first three pieces in the library, which has two tiles in each row.
    let placements = [
        ([50.0, 105.0], [4.3, 0.0, 3.0]),
        ([150.0, 105.0], [4.6, 0.74, 3.0]),
        ([50.0, 205.0], [2.7, 0.0, 2.0]),
    ];
    for (count, (tile, position)) in placements.into_iter().enumerate() {
        editor.click(tile);
        editor.click(pixel(position));
        editor.until("a piece", |project| project.furniture.len() > count);
    }
    let is_at_wall = |project: &Project| project.furniture[2].at.z < 0.35;
    desktop.xdotool("key shift+Up");
    let pushed = editor.until("the push", is_at_wall);
    desktop.xdotool("key ctrl+z");
    editor.until("the push to be undone", |project| !is_at_wall(project));
    desktop.xdotool("key ctrl+z");
    editor.until("the shelf to go", |project| project.furniture.len() == 2);
    desktop.xdotool("key ctrl+y ctrl+y ctrl+s");
    let saved = eventually("the save", || {
        Project::of(&[folder.join("job.toml")]).ok().filter(|saved| *saved == pushed)
    });
    let shelf = pixel([2.7, 1.2, 0.3]).map(|part| part as u32);
    let shows_shelf = |picture: &RgbImage| {
        differing_fraction(&around(picture, shelf), &around(&empty, shelf)) > 0.5
    };
    eventually("the shelf to show", || Some(editor.capture()).filter(shows_shelf))
        .save(concat!(env!("CARGO_TARGET_TMPDIR"), "/editor.png"))
        .unwrap();
    desktop.xdotool("key ctrl+q");
    editor.assert_exits_cleanly();

    let [desk, lamp, shelf] = &saved.furniture[..] else { panic!("{saved:?}") };
    assert_eq!([desk, lamp, shelf].map(|item| item.label()), ["desk", "desk lamp", "shelf"]);
    assert!(
        desk.at.distance(DVec3::new(4.3, 0.0, 3.0)) < 0.15
            && lamp.at.y == 0.74
            && shelf.at.y == 0.0
    );
    assert!(std::fs::read_to_string(folder.join("job.toml")).unwrap().starts_with(ROOM));

    let [bare, furnished] = ["room.glb", "job.toml"].map(|source| {
        std::fs::write(folder.join("view.csv"), "t,x,y,z,yaw,pitch\n0,4,1.65,6,0,0").unwrap();
        bake_in(folder, source);
        succeed(&mut promenade(
            folder,
            "render out.walk --path view.csv --out frames --size 400x400 --fov 90",
        ));
        image::open(folder.join("frames/000000.png")).unwrap().into_rgb8()
    });
    assert_contains_all(
        &std::fs::read_to_string(folder.join("frames/frames.jsonl")).unwrap(),
        &["\"desk\"", "\"desk lamp\"", "\"shelf\""],
    );
    for (item, height) in [(desk, 0.74), (lamp, 0.35), (shelf, 1.2)] {
        let seen = item.at + DVec3::Y * height - DVec3::new(4.0, 1.65, 6.0);
        let [x, y] = [-seen.x, seen.y].map(|part| (200.0 + 200.0 * part / seen.z) as u32);
        let [before, after] = [&bare, &furnished].map(|frame| around(frame, [x, y]));
        assert!(differing_fraction(&before, &after) > 0.3, "{}", item.label());
    }
}

#[test]
fn work_survives_a_crash_and_closing_asks_first() {
    let folder =
        folder_with(&[("job.toml", ROOM.as_bytes()), ("room.glb", &hall([8.0, 7.0]).glb())]);
    let (_lock, desktop, folder) = (real_time_lock(), Desktop::new(), folder.path());
    let editor = RunningEditor::start(&desktop, folder, "--light none --storey-height 4");
    editor.pick_from_library("sofa");
    editor.click(pixel([4.0, 0.0, 2.0]));
    editor.until("the sofa", |project| project.furniture.len() == 1);
    let ([x, y], [to_x, to_y]) = (pixel([4.0, 0.4, 2.4]), pixel([5.0, 0.4, 2.4]));
    desktop.xdotool(&format!(
        "mousemove {x:.0} {y:.0} mousedown 1 mousemove {:.0} {y:.0} \
         mousemove {to_x:.0} {to_y:.0} mouseup 1",
        x + 20.0
    ));
    editor.until("the drag", |project| project.furniture[0].at.x > 4.8);
    drop(editor);
    assert_eq!(std::fs::read_to_string(folder.join("job.toml")).unwrap(), ROOM);

    let editor = RunningEditor::start(&desktop, folder, "");
    desktop.xdotool("key Return");
    desktop.focus("[*]job.toml");
    desktop.xdotool("key ctrl+q");
    desktop.xdotool("key Return");
    editor.assert_exits_cleanly();
    let saved = Project::of(&[folder.join("job.toml")]).unwrap();
    assert_eq!(
        (&*saved.furniture[0].label(), saved.settings(&Default::default()).plan.storey_height),
        ("sofa", 4.0)
    );
}

#[test]
fn a_wall_changed_to_glass_reveals_a_lamp_whose_light_is_baked_in_the_background() {
    let text = "model = 'flat.glb'\nstart = { at = [10, 0, 2], yaw = -90 }\n\
        bake = { sky = 'none', lamps = 'none' }\n\
        [[furniture]]\npiece = 'floor lamp'\nat = [14, 0, 2]\nlight_colour = '#00ff00'\n";
    let folder = folder_with(&[("job.toml", text.as_bytes()), ("flat.glb", &four_rooms().glb())]);
    let (_lock, desktop, folder) = (real_time_lock(), Desktop::new(), folder.path());
    let editor = RunningEditor::start(&desktop, folder, "");
    let is_green = |pixel: &&image::Rgb<u8>| pixel[1].saturating_sub(pixel[0].max(pixel[2])) > 40;
    let picture = || image::imageops::crop_imm(&editor.capture(), 210, 40, 540, 700).to_image();
    let green = || picture().pixels().filter(is_green).count();
    assert_eq!(green(), 0);

    editor.click(VIEW_CENTRE);
    editor.click(GLASS_BUTTON);
    let surface =
        editor.until("the glass", |project| !project.surfaces.is_empty()).surfaces.remove(0);
    assert_eq!(
        (&*surface.object, surface.finish),
        ("Wall 10", Some(promenade_preprocess::SurfaceFinish::Glass))
    );
    eventually("the lamp", || (green() > 500).then_some(()));
    eventually("its light", || (green() > 100_000).then_some(()));
    desktop.xdotool("key ctrl+s ctrl+q");
    editor.assert_exits_cleanly();
}
