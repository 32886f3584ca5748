//! Checks that what the editor shows stays current after edits and reloads. No window is opened.

use super::*;
use crate::document::{List, field};
use glam::{DAffine3, DVec3, Vec3};
use promenade_preprocess::{BakeSettings, Light, Silent};
use promenade_samples::{Mesh, Opening, ProceduralScene, Surface, Wall};
use std::time::{Duration, Instant};

/// Returns a storey, `length` metres along x, that a wall with a door divides at x = `divider`.
fn two_rooms(length: f64, divider: f64) -> ProceduralScene {
    let mut scene = ProceduralScene::default();
    for (min, max) in [
        ([-0.2, -0.2, -0.2], [length + 0.2, 0.0, 6.2]),
        ([-0.2, 3.0, -0.2], [length + 0.2, 3.2, 6.2]),
        ([-0.2, 0.0, -0.2], [0.0, 3.0, 6.2]),
        ([length, 0.0, -0.2], [length + 0.2, 3.0, 6.2]),
        ([0.0, 0.0, -0.2], [length, 3.0, 0.0]),
        ([0.0, 0.0, 6.0], [length, 3.0, 6.2]),
    ] {
        scene.add("Solid", Mesh::default().cuboid(Surface::Stone, min, max));
    }
    let wall = Wall::new([divider, 0.0], [divider, 6.0], [0.0, 3.0], 0.2);
    scene.add("Door", wall.door(3.0, 1.0, 2.1));
    scene.add(
        "Wall",
        wall.with_openings([Opening::rectangle(3.0, 1.0, [0.0, 2.1])]).mesh(Surface::Plaster),
    );
    scene
}

fn cube(size: f64) -> Vec<u8> {
    let mut scene = ProceduralScene::default();
    scene.add("Cube", Mesh::default().cuboid(Surface::Stone, [0.0; 3], [size; 3]));
    scene.glb()
}

/// An editor on a project in a temporary folder, which holds the models `short.glb`, `long.glb`
/// and `raised.glb`.
struct Fixture {
    editor: Editor,
    context: egui::Context,
    folder: tempfile::TempDir,
}

impl Fixture {
    fn open(project: &str) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let far_up = DAffine3::from_translation(DVec3::new(900.0, 40.0, 0.0));
        for (name, bytes) in [
            ("short.glb", two_rooms(9.0, 4.0).glb()),
            ("long.glb", two_rooms(15.0, 10.0).glb()),
            ("raised.glb", two_rooms(9.0, 4.0).transformed(far_up).glb()),
            ("job.toml", project.into()),
        ] {
            std::fs::write(folder.path().join(name), bytes).unwrap();
        }
        let mut settings = BakeSettings::default();
        settings.light = Light::None;
        let project =
            OpenProject::open(&[folder.path().join("job.toml")], settings, "", &Silent).unwrap();
        let editor = Editor::new(project, false).unwrap();
        let mut fixture = Self { editor, context: egui::Context::default(), folder };
        fixture.pass();
        fixture
    }

    /// Runs one egui pass, and returns all the text that it shows.
    fn pass(&mut self) -> String {
        let screen = egui::Rect::from_min_size(egui::Pos2::ZERO, egui::vec2(1280.0, 1000.0));
        let input = egui::RawInput { screen_rect: Some(screen), ..Default::default() };
        let mut output = self.context.run_ui(input, |ui| self.editor.show(ui));
        output.textures_delta.clear();
        let lines = output.shapes.iter().filter_map(|clipped| match &clipped.shape {
            egui::Shape::Text(text) => Some(format!("{}\n", text.galley.text())),
            _ => None,
        });
        lines.collect()
    }

    fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        std::fs::write(self.folder.path().join(name), bytes).unwrap();
    }

    /// Replaces the project file as another program would, and waits for any bake that follows.
    fn reload(&mut self, project: &str) {
        self.write("job.toml", project);
        assert!(self.editor.sync_files());
        self.finish_baking();
    }

    fn finish_baking(&mut self) {
        self.wait_until("the bake", |editor| editor.status.is_none());
        assert_eq!(self.editor.error, None);
    }

    #[track_caller]
    fn wait_until(&mut self, what: &str, mut is_done: impl FnMut(&mut Editor) -> bool) {
        let deadline = Instant::now() + Duration::from_secs(60);
        while !is_done(&mut self.editor) {
            assert!(Instant::now() < deadline, "timed out waiting for {what}");
            std::thread::sleep(Duration::from_millis(10));
            self.editor.poll(&self.context);
        }
    }

    /// Converts a point from the model's coordinates to the world's.
    fn world_point(&self, point: [f64; 3]) -> Vec3 {
        self.editor.workspace.siting().to_world(point.into()).as_vec3()
    }
}

/// Returns the width in metres of the storey's overview drawing, or `None` until it is ready.
fn overview_width(editor: &mut Editor) -> Option<f32> {
    let storey = editor.camera.floor()..editor.camera.ceiling();
    let mesh = editor.overview.mesh(&editor.workspace, editor.generation, storey, 0.0)?;
    Some(mesh.calc_bounds().width())
}

#[test]
fn a_tour_is_previewed_from_the_current_start() {
    let mut fixture = Fixture::open("model = 'short.glb'\n");
    let tour = vec![field("name", "Round"), field("rooms", toml_edit::Array::new())];
    fixture.editor.apply(&[Change::Add(List::Tour, tour)]);
    for room in [0, 1] {
        fixture.editor.apply(&[fixture.editor.workspace.extend_tour(0, room)]);
    }
    fixture.editor.selection = Selection::Tour(0);
    let route_start = |editor: &mut Editor| viewport::outlines(editor)[0].ends[0];
    let (default_start, corner) =
        (route_start(&mut fixture.editor), fixture.world_point([8.0, 0.0, 5.0]));
    assert!(default_start.distance(corner) > 1.0);

    fixture.editor.attempt(|editor| editor.workspace.set_start(corner, 0.0)).unwrap();
    assert!(route_start(&mut fixture.editor).distance(corner) < 0.3);
    // The bake keeps only the navigation mesh that can be reached from the start or from a room.
    fixture.finish_baking();
    assert!(fixture.editor.workspace.baked().index().start.feet.distance(corner) < 0.01);

    fixture.editor.step_history(HistoryStep::Undo);
    fixture.finish_baking();
    assert_eq!(route_start(&mut fixture.editor), default_start);
}

#[test]
fn settings_are_resolved_after_an_edit_and_not_on_every_pass() {
    let mut fixture = Fixture::open("model = 'short.glb'\n");
    let is_unlit = |fixture: &mut Fixture| fixture.pass().contains("No light is baked");
    assert!(is_unlit(&mut fixture));
    // The base settings never change in use, so a change shows exactly when they are read again.
    fixture.editor.baker.base.light = Light::Draft;
    assert!(is_unlit(&mut fixture));
    fixture.editor.apply(&[Change::Table(&["bake"], vec![field("sky", "night")])]);
    assert!(!is_unlit(&mut fixture));
}

#[test]
fn the_overview_shows_the_walls_of_a_reloaded_model() {
    let mut fixture = Fixture::open("model = 'short.glb'\n");
    fixture.wait_until("the overview", |editor| overview_width(editor).is_some());
    let before = overview_width(&mut fixture.editor).unwrap();
    fixture.reload("model = 'long.glb'\n");
    fixture.wait_until("the new walls", |editor| overview_width(editor).unwrap() > before + 5.0);
}

#[test]
fn the_camera_keeps_its_place_in_a_reloaded_model_or_goes_to_the_start_of_a_distant_one() {
    let mut fixture = Fixture::open("model = 'short.glb'\n");
    fixture.editor.camera.feet = fixture.world_point([2.0, 0.0, 1.0]);
    fixture.reload("model = 'long.glb'\n");
    assert!(fixture.editor.camera.feet.distance(fixture.world_point([2.0, 0.0, 1.0])) < 1e-3);
    fixture.reload("model = 'raised.glb'\n");
    assert_eq!(fixture.editor.camera.feet, fixture.editor.workspace.baked().index().start.feet);
}

#[test]
fn the_storeys_follow_a_reloaded_model() {
    let mut fixture = Fixture::open("model = 'short.glb'\n");
    let upstairs = two_rooms(9.0, 4.0).transformed(DAffine3::from_translation(DVec3::Y * 3.4));
    fixture.write("upstairs.glb", upstairs.glb());
    assert!(fixture.pass().contains("Level 1 of 1"));
    fixture.reload("model = ['short.glb', 'upstairs.glb']\n");
    assert!(fixture.pass().contains("Level 1 of 2"));
}

#[test]
fn a_selection_is_dropped_when_a_reload_puts_something_else_in_its_place() {
    let project = |model: &str, [first, second]: [&str; 2]| {
        format!(
            "model = '{model}'\nfurniture = [{{ piece = '{first}', at = [1, 0, 1] }}, \
             {{ piece = '{second}', at = [2, 0, 4] }}]\n"
        )
    };
    let mut fixture = Fixture::open(&project("short.glb", ["desk", "chair"]));
    let mut keeps = |selection: Selection, project: String| {
        fixture.editor.selection = selection.clone();
        fixture.reload(&project);
        fixture.editor.selection == selection
    };
    let kept = [
        keeps(Selection::Item(0), project("short.glb", ["desk", "sofa"])),
        keeps(Selection::Item(0), project("short.glb", ["sofa", "desk"])),
        keeps(Selection::Door(0), project("short.glb", ["desk", "chair"])),
        keeps(Selection::Door(0), project("long.glb", ["desk", "chair"])),
    ];
    assert_eq!(kept, [true, false, true, false]);
}

#[test]
fn a_furniture_file_that_appears_or_changes_is_read_again() {
    let project = |x: u32| {
        format!("model = 'short.glb'\n[[furniture]]\nfile = 'box.glb'\nat = [{x}, 0, 2]\n")
    };
    let mut fixture = Fixture::open(&project(1));
    let height = |Fixture { editor: Editor { workspace, .. }, .. }: &Fixture| {
        workspace.box_of(&workspace.project().furniture[0]).map(|obb| obb.size.y)
    };
    assert_eq!(height(&fixture), None);
    for (x, size) in [(2, 0.5), (3, 1.0)] {
        fixture.write("box.glb", cube(size));
        fixture.reload(&project(x));
        assert_eq!(height(&fixture), Some(size));
    }
}

#[test]
fn the_library_leaves_out_whichever_model_is_current() {
    let mut fixture = Fixture::open("model = 'short.glb'\nlibrary = '.'\n");
    fixture.reload("model = 'long.glb'\nlibrary = '.'\n");
    let is_listed = |file: &str| {
        fixture
            .editor
            .library
            .entries
            .iter()
            .any(|entry| entry.source == FurnitureSource::File(file.into()))
    };
    assert_eq!(["short.glb", "long.glb"].map(is_listed), [true, false]);
}

#[test]
fn warnings_about_rooms_and_tours_follow_the_project_without_a_bake() {
    let tour = "[[tour]]\nname = 'Round'\nrooms = ['Ballroom']\n";
    let room = "[[room]]\nname = 'Crypt'\nat = [50, 0, 50]\n";
    let mut fixture = Fixture::open(&format!("model = 'short.glb'\n{tour}"));
    assert!(fixture.pass().contains("1 warning"));
    fixture.reload(&format!("model = 'short.glb'\n{tour}{room}"));
    assert!(fixture.pass().contains("2 warnings"));
    fixture.write("job.toml", "model = 'short.glb'\n");
    fixture.editor.sync_files();
    assert!(!fixture.pass().contains("warning") && fixture.editor.status.is_none());
}
