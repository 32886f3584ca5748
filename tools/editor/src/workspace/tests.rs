//! Tests of the editing operations on small baked buildings.

use super::*;
use crate::background_bake::BackgroundBaker;
use crate::document::{Change, HistoryStep, List, field};
use crate::ray::Ray;
use fastrand::Rng;
use glam::{DAffine3, DQuat, DVec3};
use promenade_assets::{LIBRARY, Mount};
use promenade_preprocess::{BakeSettings, FurnitureSource, Light, Silent};
use promenade_samples::{Mesh, Opening, ProceduralScene, Surface, Wall};
use promenade_world::{DoorState, clip_polygon};

/// The minimum and maximum corners of the boxes that make up the test room: a floor, a ceiling,
/// four walls, a thick pier, a thin screen, a beam and a dais.
const SOLIDS: [[[f64; 3]; 2]; 10] = [
    [[-0.2, -0.2, -0.2], [9.2, 0.0, 6.2]],
    [[-0.2, 3.0, -0.2], [9.2, 3.2, 6.2]],
    [[-0.2, 0.0, -0.2], [0.0, 3.0, 6.2]],
    [[9.0, 0.0, -0.2], [9.2, 3.0, 6.2]],
    [[0.0, 0.0, -0.2], [9.0, 3.0, 0.0]],
    [[0.0, 0.0, 6.0], [9.0, 3.0, 6.2]],
    [[6.0, 0.0, 2.0], [7.2, 3.0, 3.2]],
    [[4.5, 0.0, 4.0], [4.52, 2.0, 6.0]],
    [[7.5, 2.5, 0.0], [7.8, 3.0, 6.0]],
    [[7.0, 0.0, 4.5], [9.0, 0.2, 6.0]],
];
const PROJECT_TEXT: &str = "model = 'hall.glb' # as exported\n";

fn open_workspace(scene: &ProceduralScene) -> (tempfile::TempDir, Workspace) {
    let (folder, mut settings) = (tempfile::tempdir().unwrap(), BakeSettings::default());
    std::fs::write(folder.path().join("hall.glb"), scene.glb()).unwrap();
    std::fs::write(folder.path().join("hall.toml"), PROJECT_TEXT).unwrap();
    settings.light = Light::None;
    let document = Document::open(&[folder.path().join("hall.toml")]).unwrap();
    let (_, baked) = BackgroundBaker::start(document.project(), settings, &Silent).unwrap();
    (folder, Workspace::new(document, baked))
}

fn scene(solids: &[[[f64; 3]; 2]]) -> ProceduralScene {
    let mut scene = ProceduralScene::default();
    solids.iter().for_each(|&[min, max]| {
        scene.add("Solid", Mesh::default().cuboid(Surface::Stone, min, max))
    });
    scene
}

impl Workspace {
    fn ray(&self, from: DVec3, to: DVec3) -> Ray {
        let [origin, target] = [from, to].map(|point| self.siting().to_world(point));
        Ray { origin, direction: (target - origin).normalize() }
    }

    fn place(&mut self, piece: &str, target: [f64; 3]) -> usize {
        let mut held = self.pick_up_new(FurnitureSource::Library(piece.into()), 0.0).unwrap();
        self.aim(&mut held, self.ray(DVec3::new(2.5, 1.65, 4.5), target.into()));
        self.put_down(&held).unwrap()
    }

    fn apply_move(&mut self, item: usize, movement: Move) {
        self.document.apply(&self.move_item(item, movement).unwrap()).unwrap();
    }

    /// Returns the minimum and maximum corners of an unrotated piece of furniture's box.
    fn extent(&self, item: usize) -> [DVec3; 2] {
        let item = &self.project().furniture[item];
        let size = self.piece(item).unwrap().size;
        [item.at - size.with_y(0.0) / 2.0, item.at + size.with_y(2.0 * size.y) / 2.0]
    }
}

#[track_caller]
fn assert_near(found: f64, wanted: f64) {
    assert!((found - wanted).abs() <= 0.0011, "{found} for {wanted}");
}

#[test]
fn pieces_drop_along_each_axis_until_they_touch() {
    let (_folder, mut workspace) = open_workspace(&scene(&SOLIDS));
    let desk = workspace.place("desk", [2.0, 0.0, 2.0]);
    let lamp = workspace.place("desk lamp", [2.3, 0.74, 2.0]);
    let shelf = workspace.place("shelf", [4.5, 0.0, 2.0]);
    let pendant = workspace.place("pendant lamp", [1.0, 0.0, 4.0]);
    let picture = workspace.place("picture", [0.0, 1.6, 3.0]);
    workspace.apply_move(shelf, Move::Push(DVec3::NEG_Z));

    assert_near(workspace.extent(desk)[0].y, 0.0);
    assert_near(workspace.extent(lamp)[0].y, 0.74);
    assert_near(workspace.extent(shelf)[0].z, 0.0);
    assert_near(workspace.extent(pendant)[1].y, 3.0);
    let hung = &workspace.project().furniture[picture];
    assert_eq!(hung.yaw, 90.0);
    assert_near(hung.at.x, workspace.piece(hung).unwrap().size.z / 2.0);

    workspace.apply_move(desk, Move::Push(DVec3::NEG_Z));
    workspace.apply_move(shelf, Move::Push(DVec3::NEG_X));
    assert_near(workspace.extent(shelf)[0].x, workspace.extent(desk)[1].x);
}

#[test]
fn what_stands_on_a_desk_goes_with_it_and_falls_without_it() {
    let (_folder, mut workspace) = open_workspace(&scene(&SOLIDS));
    let desk = workspace.place("desk", [2.0, 0.0, 2.0]);
    workspace.place("desk lamp", [2.5, 0.74, 2.0]);
    let offset = |workspace: &Workspace| {
        workspace.project().furniture[1].at - workspace.project().furniture[0].at
    };
    let before = offset(&workspace);
    workspace.apply_move(desk, Move::Nudge(DVec3::X * 0.5));
    workspace.apply_move(desk, Move::Turn(90_f64.to_radians()));
    assert!(offset(&workspace).distance(DVec3::new(before.z, 0.74, -before.x)) < 0.002);
    assert_near(workspace.project().furniture[0].at.x, 2.5);

    workspace.document.apply(&workspace.delete(desk)).unwrap();
    assert_near(workspace.extent(0)[0].y, 0.0);
}

/// Returns the transform from the cube between −1 and 1 to a piece of furniture's box. The box is
/// shrunk slightly, so that pieces that only touch do not count as overlapping.
fn frame_of(workspace: &Workspace, item: &FurnitureEntry) -> DAffine3 {
    const TOUCHING: f64 = 0.0015;
    let half = workspace.piece(item).unwrap().size * item.scale.unwrap_or(1.0) / 2.0;
    let turn = DQuat::from_rotation_y(item.yaw.to_radians());
    DAffine3::from_scale_rotation_translation(
        (half - TOUCHING).max(half / 8.0),
        turn,
        item.at + DVec3::Y * half.y,
    )
}

/// Returns whether two upright boxes overlap, by clipping one footprint to the other.
fn overlap(a: DAffine3, b: DAffine3) -> bool {
    let corners = [(-1.0, -1.0), (1.0, -1.0), (1.0, 1.0), (-1.0, 1.0)];
    let mut footprint =
        Vec::from(corners.map(|(x, z)| (b.inverse() * a).transform_point3(DVec3::new(x, 0.0, z))));
    for side in [DVec3::X, DVec3::Z, DVec3::NEG_X, DVec3::NEG_Z] {
        clip_polygon(&footprint.clone(), |point| 1.0 - point.dot(side), &mut footprint);
    }
    !footprint.is_empty() && (a.translation.y - b.translation.y).abs() < a.y_axis.y + b.y_axis.y
}

fn random_action(workspace: &mut Workspace, site: DAffine3, random: &mut Rng) -> Option<()> {
    let mut anywhere = || {
        site.transform_point3(DVec3::new(
            9.0 * random.f64(),
            3.0 * random.f64(),
            6.0 * random.f64(),
        ))
    };
    let (target, count) = (anywhere(), workspace.project().furniture.len());
    let ray = workspace
        .ray(site.transform_point3(DVec3::new(0.5 + 5.0 * random.f64(), 2.4, 1.5)), target);
    let (item, angle) = (random.usize(..count.max(1)), random.f64() * 7.0);
    let direction = DQuat::from_rotation_y(angle) * DVec3::X;
    let mount = random.choice([Mount::Floor, Mount::Wall, Mount::Ceiling])?;
    let changes = match if count == 0 { 0 } else { random.u8(..13) } {
        kind @ ..6 => {
            let new = FurnitureSource::Library(random.choice(LIBRARY)?.name.into());
            let mut held = match kind {
                4 => workspace.pick_up(item)?,
                5 => workspace.pick_up_copy(item)?,
                _ => workspace.pick_up_new(new, angle as f32).ok()?,
            };
            if random.bool() {
                (held.mount, held.extra_yaw) = (mount, angle);
            }
            workspace.aim(&mut held, ray);
            return workspace.put_down(&held).ok().map(drop);
        }
        6 => workspace.move_item(item, Move::Nudge(direction * random.f64())),
        7 => workspace.move_item(item, Move::Push(direction)),
        8 => workspace.move_item(item, Move::DropTo(mount)),
        9 => workspace.move_item(item, Move::Turn(angle)),
        10 => workspace.move_item(
            item,
            Move::Translate(
                workspace.siting().to_world(target)
                    - workspace.box_of(&workspace.project().furniture[item])?.bottom_centre(),
            ),
        ),
        11 => workspace.resize(item, 0.3 + 2.0 * random.f64()),
        _ => Ok(workspace.delete(item)),
    };
    workspace.document.apply(&changes.ok()?).unwrap();
    Some(())
}

#[test]
fn no_placement_ends_inside_anything_and_undoing_them_all_restores_the_file() {
    let far = DAffine3::from_translation(DVec3::new(512_000.137, 310.0, -5_403_000.0))
        * DAffine3::from_rotation_y(0.3);
    for site in [DAffine3::IDENTITY, far] {
        let (folder, mut workspace) = open_workspace(&scene(&SOLIDS).transformed(site));
        let solids = SOLIDS.map(|corners| corners.map(DVec3::from)).map(|[min, max]| {
            site * DAffine3::from_translation(min.midpoint(max))
                * DAffine3::from_scale((max - min) / 2.0)
        });
        for seed in 0..12 {
            let (mut random, mut done) = (Rng::with_seed(seed), 0);
            for step in 0..80 {
                done += usize::from(random_action(&mut workspace, site, &mut random).is_some());
                let items = Vec::from_iter(
                    workspace.project().furniture.iter().map(|item| frame_of(&workspace, item)),
                );
                for (index, &frame) in items.iter().enumerate() {
                    let inside = solids
                        .iter()
                        .chain(&items[..index])
                        .position(|&other| overlap(frame, other));
                    assert_eq!(
                        inside,
                        None,
                        "seed {seed}, step {step}: {:?}",
                        workspace.project().furniture[index]
                    );
                }
            }
            assert!(done > 45, "seed {seed}: only {done} actions found room");
            workspace.document.save().unwrap();
            while workspace.document.can_step(HistoryStep::Undo) {
                workspace.document.step(HistoryStep::Undo).unwrap();
            }
            workspace.document.save().unwrap();
            assert_eq!(
                std::fs::read_to_string(folder.path().join("hall.toml")).unwrap(),
                PROJECT_TEXT
            );
        }
    }
}

fn two_rooms() -> ProceduralScene {
    let (mut scene, wall) =
        (scene(&SOLIDS[..6]), Wall::new([4.0, 0.0], [4.0, 6.0], [0.0, 3.0], 0.2));
    scene.add("Door", wall.door(3.0, 1.0, 2.1));
    scene.add(
        "Wall",
        wall.with_openings([Opening::rectangle(3.0, 1.0, [0.0, 2.1])]).mesh(Surface::Plaster),
    );
    scene
}

#[test]
fn a_door_a_room_and_a_surface_each_keep_one_entry() {
    let (_folder, mut workspace) = open_workspace(&two_rooms());
    workspace
        .document
        .apply(&[Change::Add(
            List::Tour,
            vec![field("name", "Round"), field("rooms", toml_edit::Array::new())],
        )])
        .unwrap();
    workspace.document.apply(&[workspace.extend_tour(0, 1)]).unwrap();
    for (state, name, z) in [("open", "Study", 1.0), ("locked", "Library", 5.0)] {
        workspace.document.apply(&[workspace.set_door_state(0, state)]).unwrap();
        workspace.document.apply(&workspace.rename_room(1, name)).unwrap();
        let ray = workspace.ray(DVec3::new(2.0, 1.0, z), DVec3::new(0.0, 1.0, z));
        let (distance, triangle) = workspace.baked().cast(ray, 10.0).unwrap();
        let surface = workspace.surface_at(&triangle, ray.at(distance)).unwrap();
        workspace
            .document
            .apply(&[workspace.set_surface(&surface, vec![field("polish", z / 5.0)])])
            .unwrap();
    }
    let Project { doors, rooms, surfaces, tours, .. } = workspace.project();
    assert_eq!([doors.len(), rooms.len(), surfaces.len()], [1; 3]);
    assert_eq!((workspace.doors()[0].state, surfaces[0].polish), (DoorState::Locked, Some(1.0)));
    assert_eq!((&tours[0].rooms, workspace.tour_stops(0)), (&vec!["Library".to_owned()], vec![1]));
}
