//! Tests the furniture, surfaces, doors and rooms that a project file adds to a model.

use glam::{DAffine3, DVec3};
use promenade_assets::LIBRARY;
use promenade_samples::{ProceduralScene, arcade};
use promenade_test_support::buildings::{block, four_rooms, hall};
use promenade_test_support::obj::model_lights_only;
use promenade_test_support::rays::Rays;
use promenade_test_support::surface::{assert_rooms, model_triangles};
use promenade_test_support::walker::Walker;
use promenade_test_support::{Baked, assert_conservative, png};
use promenade_walk::CullMode;
use promenade_world::{DBounds, DoorState, View};

/// Returns the names of the objects that are drawn from a position, with the doors shut.
fn seen_from(baked: &Baked, eye: [f64; 3], yaw: f64) -> Vec<String> {
    let draws = baked.draws(
        &View::mono(baked.eye(eye, yaw, 0.0)),
        &baked.door_openings(0.0),
        CullMode::default(),
    );
    baked.object_names(&draws).into_iter().map(Into::into).collect()
}

#[test]
fn furniture_is_drawn_only_from_its_own_room_and_does_not_change_the_cells() {
    let each = LIBRARY
        .iter()
        .map(|piece| format!("[[furniture]]\npiece = '{}'\nat = [6, 0, 2]\n", piece.name));
    let (bare, furnished) =
        (Baked::new(&four_rooms()), Baked::project(&four_rooms(), &String::from_iter(each)));
    assert_eq!(bare.index().tree, furnished.index().tree);
    assert_eq!(bare.index().summary.portals, furnished.index().summary.portals);
    let [inside, next_door] = [4.3, 1.0].map(|x| seen_from(&furnished, [x, 0.5, 2.0], -90.0));
    assert!(LIBRARY.iter().all(|piece| inside.contains(&piece.name.into())), "{inside:?}");
    assert!(LIBRARY.iter().all(|piece| !next_door.contains(&piece.name.into())), "{next_door:?}");
}

#[test]
fn furniture_from_a_file_is_placed_by_its_base_and_not_by_its_origin() {
    let mut crate_ = ProceduralScene::default();
    crate_.add("Box", block([10.0, 5.0, 10.0], [11.0, 5.5, 10.2]));
    let text = "model = '../model.glb'\n[[furniture]]\nfile = 'things\\box.glb'\nat = [2, 1, 2]\nyaw = 90\nscale = 2";
    let baked = Baked::from_files(&[
        ("job/a.toml", text.as_bytes()),
        ("model.glb", &hall([4.0, 4.0]).glb()),
        ("job/things/box.glb", &crate_.glb()),
    ]);
    let own = DBounds::around(
        model_triangles(&baked)
            .into_iter()
            .flatten()
            .filter(|corner| (0.5..2.5).contains(&corner.y)),
    );
    assert!(
        own.min.abs_diff_eq(DVec3::new(1.8, 1.0, 1.0), 1e-3)
            && own.max.abs_diff_eq(DVec3::new(2.2, 2.0, 3.0), 1e-3),
        "{own:?}"
    );
}

#[test]
fn a_lamp_gives_its_colour_in_proportion_to_its_lumens() {
    let settings = model_lights_only();
    let [dim, bright] = [500, 1500].map(|lumens| {
        let text = format!("model = 'm.glb'\n[[furniture]]\npiece = 'floor lamp'\nat = [1, 0, 1]\nlumens = {lumens}\nlight_colour = '#ff4000'");
        let baked = Baked::with_settings(&[("p.toml", text.as_bytes()), ("m.glb", &hall([3.0, 3.0]).glb())], &["p.toml"], &settings);
        baked.radiance_at(&mut baked.offscreen(false), [2.0, 0.0, 2.0])
    });
    assert!(
        dim.x > 10.0 * dim.y && dim.y > 10.0 * dim.z && (bright.x / dim.x - 3.0).abs() < 0.1,
        "{dim} {bright}"
    );
}

#[test]
fn a_wall_of_glass_hides_nothing_and_a_mirror_shows_what_is_behind_the_eye() {
    let furniture = "[[furniture]]\npiece = 'sofa'\nat = [14, 0, 2]\n[[furniture]]\npiece = 'plant'\nat = [8.6, 0, 1]\n";
    let seen = |finish: &str| {
        let baked = Baked::project(
            &four_rooms(),
            &format!(
                "{furniture}[[surface]]\nobject = 'Wall 10'\nat = [11.9, 1, 2]\nfinish = '{finish}'"
            ),
        );
        let (view, scene) = (View::mono(baked.eye([10.0, 1.0, 2.0], -90.0, 0.0)), four_rooms());
        let rays =
            Rays::new(&scene, baked.index().siting, |name| finish != "glass" || name != "Wall 10");
        assert_conservative(
            &baked,
            &rays,
            &view,
            &baked.draws(&view, &baked.door_openings(0.0), CullMode::default()),
        );
        let names = seen_from(&baked, [10.0, 1.0, 2.0], -90.0);
        ["sofa", "plant"].map(|name| names.contains(&name.into()))
    };
    assert_eq!(
        ["opaque", "glass", "mirror"].map(seen),
        [[false, false], [true, false], [false, true]]
    );
}

#[test]
fn a_colour_or_a_texture_covers_one_face_of_a_wall() {
    let text = "model = 'm.glb'\n[[surface]]\nobject = 'Wall 10'\nat = [11.9, 1, 2]\ncolour = '#ff0000'\n\
        [[surface]]\nobject = 'Floor 0'\ntexture = 'blue.png'";
    let blue = png(image::RgbImage::from_pixel(8, 8, [0, 0, 255].into()));
    let baked = Baked::from_files(&[
        ("p.toml", text.as_bytes()),
        ("m.glb", &four_rooms().glb()),
        ("blue.png", &blue),
    ]);
    let mut offscreen = baked.offscreen(false);
    let mut ahead = |x, yaw, pitch| {
        baked.radiance(&mut offscreen, baked.eye([x, 1.0, 2.0], yaw, pitch))[80 * 200 + 100]
            .normalize()
    };
    assert!(
        ahead(10.0, -90.0, 0.0).x > 0.99
            && ahead(14.0, 90.0, 0.0).x < 0.7
            && ahead(2.0, 0.0, -90.0).z > 0.99
    );
}

#[test]
fn each_state_of_a_door_is_obeyed() {
    // Each state has the door's opening from afar and from 1 m away, and whether the visitor gets
    // through.
    let states = [
        ("automatic", [0.0, 1.0], true),
        ("open", [1.0, 1.0], true),
        ("shut", [0.0, 0.0], true),
        ("locked", [0.0, 0.0], false),
    ];
    for (state, openings, is_passed) in states {
        let baked = Baked::project(
            &four_rooms(),
            &format!("[[door]]\nobject = 'Door 6'\nstate = '{state}'"),
        );
        let mut walker = Walker::in_world(baked.world, [0.6, 0.0, 1.0], -90.0);
        let found = [0.0, 2.3].map(|metres| {
            walker.belt(metres, 1.0);
            walker.wait(1.5);
            walker.avatar.openings()[0].abs()
        });
        walker.belt(3.0, 1.0);
        assert_eq!((found, walker.feet().x > 4.0), (openings, is_passed), "{state}");
    }
}

#[test]
fn rooms_are_found_from_the_geometry_and_numbered_by_storey() {
    let area = 3.8 * 3.8;
    let turned = four_rooms().transformed(DAffine3::from_rotation_y(0.4));
    assert_rooms(
        &Baked::new(&turned),
        &[("101", area), ("102", area), ("103", area), ("104", area)],
        0.08,
    );
    let arcade = Baked::new(&arcade().scene);
    let (rooms, siting) = (&arcade.index().rooms, arcade.index().siting);
    // The space inside the solid staircase is not a room.
    assert_eq!(
        Vec::from_iter(rooms.iter().map(|room| &*room.name)).join(" "),
        "101 102 103 104 105 201 202 203 204 205"
    );
    assert!(rooms.iter().all(|room| room.name.starts_with('1') == (siting.to_source(room.point.into()).y < 2.0)));
}

/// Project entries that set the start, lock a door, name a room, and add a tour and a mirror.
const CHANGES: &str = "[start]\nat = [6, 0, 2]\nyaw = 90\n[[door]]\nobject = 'Door 8'\nat = [8, 1, 3]\nstate = 'locked'\n\
    [[room]]\nname = 'Küche'\nat = [6, 0, 2]\n[[tour]]\nname = 'Short'\nrooms = ['kuche']\n\
    [[surface]]\nobject = 'Wall 10'\nat = [11.9, 1, 2]\nfinish = 'mirror'\n";

#[test]
fn project_entries_survive_a_new_export_with_other_objects_names_and_bounds() {
    let mut export = ProceduralScene::default();
    (0..20).for_each(|_| export.add("Shed", block([-9.0, 0.0, -9.0], [-7.0, 1.0, -8.0])));
    let old = four_rooms();
    for own in Vec::from_iter(old.triangles()).chunk_by(|a, b| a.0 == b.0).rev() {
        let mesh =
            own.iter().fold(promenade_samples::Mesh::default(), |mesh, &(_, surface, corners)| {
                mesh.triangle(surface, corners)
            });
        export.add(own[0].0.split(' ').next().unwrap(), mesh);
    }
    for scene in [old.clone(), export] {
        let baked = Baked::project(&scene, CHANGES);
        let index = baked.index();
        let locked = index.doors.iter().filter(|door| door.state == DoorState::Locked);
        assert_eq!(
            Vec::from_iter(
                locked.map(|door| index.siting.to_source(door.bounds.centre().into()).x.round())
            ),
            [8.0]
        );
        let kitchen = index.room_at(index.start.feet).unwrap();
        assert_eq!(
            (&*kitchen.name, &index.rooms[index.tours[0].rooms[0] as usize], index.mirrors.len()),
            ("Küche", kitchen, 1)
        );
    }
}
