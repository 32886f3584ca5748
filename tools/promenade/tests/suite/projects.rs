//! Project files, as people write them by hand.

use crate::support::buildings::{block, flat, hall};
use crate::support::obj::own_light;
use crate::support::process::*;
use crate::support::surface::{assert_rooms, surface};
use crate::support::walk::read_log;
use crate::support::walker::Walker;
use crate::support::{Baked, assert_complete, folder_with, png, rays::Rays};
use glam::{DAffine3, DVec3};
use promenade_assets::LIBRARY;
use promenade_samples::{Scene, arcade};
use promenade_walk::CullMode;
use promenade_world::{ChunkKind, DBounds, DoorState, View};

fn seen_from(baked: &Baked, eye: [f64; 3], yaw: f64) -> Vec<String> {
    let draws =
        baked.draws(&View::mono(baked.eye(eye, yaw, 0.0)), &baked.doors(0.0), CullMode::default());
    baked.names(&draws).into_iter().map(Into::into).collect()
}

#[test]
fn furniture_shows_only_from_its_own_room_and_changes_no_cell() {
    let each = LIBRARY
        .iter()
        .map(|piece| format!("[[furniture]]\npiece = '{}'\nat = [6, 0, 2]\n", piece.name));
    let (bare, furnished) =
        (Baked::new(&flat()), Baked::project(&flat(), &String::from_iter(each)));
    assert_eq!(bare.index().tree, furnished.index().tree);
    assert_eq!(bare.index().summary.portals, furnished.index().summary.portals);
    let [inside, next_door] = [4.3, 1.0].map(|x| seen_from(&furnished, [x, 0.5, 2.0], -90.0));
    assert!(LIBRARY.iter().all(|piece| inside.contains(&piece.name.into())), "{inside:?}");
    assert!(LIBRARY.iter().all(|piece| !next_door.contains(&piece.name.into())), "{next_door:?}");
}

#[test]
fn a_file_stands_on_its_place_wherever_its_own_origin_is() {
    let mut crate_ = Scene::default();
    crate_.add("Box", block([10.0, 5.0, 10.0], [11.0, 5.5, 10.2]));
    let text = "model = '../model.glb'\n[[furniture]]\nfile = 'things\\box.glb'\nat = [2, 1, 2]\nyaw = 90\nscale = 2";
    let baked = Baked::from_files(&[
        ("job/a.toml", text.as_bytes()),
        ("model.glb", &hall([4.0, 4.0]).glb()),
        ("job/things/box.glb", &crate_.glb()),
    ]);
    let own = DBounds::around(
        surface(&baked).into_iter().flatten().filter(|corner| (0.5..2.5).contains(&corner.y)),
    );
    assert!(
        own.min.abs_diff_eq(DVec3::new(1.8, 1.0, 1.0), 1e-3)
            && own.max.abs_diff_eq(DVec3::new(2.2, 2.0, 3.0), 1e-3),
        "{own:?}"
    );
}

#[test]
fn a_lamp_gives_its_colour_in_proportion_to_its_lumens() {
    let settings = own_light();
    let [dim, bright] = [500, 1500].map(|lumens| {
        let text = format!("model = 'm.glb'\n[[furniture]]\npiece = 'floor lamp'\nat = [1, 0, 1]\nlumens = {lumens}\nlight_colour = '#ff4000'");
        let baked = Baked::with(&[("p.toml", text.as_bytes()), ("m.glb", &hall([3.0, 3.0]).glb())], &["p.toml"], &settings);
        baked.radiance_at(&mut baked.camera(false), [2.0, 0.0, 2.0])
    });
    assert!(
        dim.x > 10.0 * dim.y && dim.y > 10.0 * dim.z && (bright.x / dim.x - 3.0).abs() < 0.1,
        "{dim} {bright}"
    );
}

#[test]
fn a_wall_of_glass_hides_nothing_and_a_mirror_shows_what_is_behind_the_eye() {
    let things = "[[furniture]]\npiece = 'sofa'\nat = [14, 0, 2]\n[[furniture]]\npiece = 'plant'\nat = [8.6, 0, 1]\n";
    let seen = |finish: &str| {
        let baked = Baked::project(
            &flat(),
            &format!(
                "{things}[[surface]]\nobject = 'Wall 10'\nat = [11.9, 1, 2]\nfinish = '{finish}'"
            ),
        );
        let (view, scene) = (View::mono(baked.eye([10.0, 1.0, 2.0], -90.0, 0.0)), flat());
        let rays =
            Rays::new(&scene, baked.index().siting, |name| finish != "glass" || name != "Wall 10");
        assert_complete(
            &baked,
            &rays,
            &view,
            &baked.draws(&view, &baked.doors(0.0), CullMode::default()),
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
        ("m.glb", &flat().glb()),
        ("blue.png", &blue),
    ]);
    let mut camera = baked.camera(false);
    let mut ahead = |x, yaw, pitch| {
        baked.radiance(&mut camera, baked.eye([x, 1.0, 2.0], yaw, pitch))[80 * 200 + 100]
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
    // How far it is open from afar and from a metre, and whether one gets through.
    let states = [
        ("automatic", [0.0, 1.0], true),
        ("open", [1.0, 1.0], true),
        ("shut", [0.0, 0.0], true),
        ("locked", [0.0, 0.0], false),
    ];
    for (state, openings, is_passed) in states {
        let baked =
            Baked::project(&flat(), &format!("[[door]]\nobject = 'Door 6'\nstate = '{state}'"));
        let mut walker = Walker::in_world(baked.world, [0.6, 0.0, 1.0], -90.0);
        let found = [0.0, 2.3].map(|metres| {
            walker.belt(metres, 1.0);
            walker.wait(1.5);
            walker.visitor.openings()[0].abs()
        });
        walker.belt(3.0, 1.0);
        assert_eq!((found, walker.feet().x > 4.0), (openings, is_passed), "{state}");
    }
}

#[test]
fn rooms_are_found_from_the_geometry_and_numbered_by_storey() {
    let area = 3.8 * 3.8;
    let turned = flat().moved(DAffine3::from_rotation_y(0.4));
    assert_rooms(
        &Baked::new(&turned),
        &[("101", area), ("102", area), ("103", area), ("104", area)],
        0.08,
    );
    let arcade = Baked::new(&arcade().scene);
    let (rooms, siting) = (&arcade.index().rooms, arcade.index().siting);
    // The inside of its solid stair is none.
    assert_eq!(
        Vec::from_iter(rooms.iter().map(|room| &*room.name)).join(" "),
        "101 102 103 104 105 201 202 203 204 205"
    );
    assert!(rooms.iter().all(|room| room.name.starts_with('1') == (siting.to_source(room.point.into()).y < 2.0)));
}

const CHANGES: &str = "[start]\nat = [6, 0, 2]\nyaw = 90\n[[door]]\nobject = 'Door 8'\nat = [8, 1, 3]\nstate = 'locked'\n\
    [[room]]\nname = 'Küche'\nat = [6, 0, 2]\n[[tour]]\nname = 'Short'\nrooms = ['kuche']\n\
    [[surface]]\nobject = 'Wall 10'\nat = [11.9, 1, 2]\nfinish = 'mirror'\n";

#[test]
fn changes_survive_an_export_that_has_other_objects_names_and_bounds() {
    let mut export = Scene::default();
    (0..20).for_each(|_| export.add("Shed", block([-9.0, 0.0, -9.0], [-7.0, 1.0, -8.0])));
    let old = flat();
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

#[test]
fn what_is_lost_is_told_with_its_line_and_the_rest_is_baked() {
    let lost = "model = 'm.glb'\n[[door]]\nobject = 'Gate'\nstate = 'open'\n\n[[surface]]\nobject = 'Roof'\n\
        [[room]]\nname = 'Bath'\nwas = '1011'\n[[furniture]]\nfile = 'gone.glb'\nat = [1, 0, 1]\n\
        [[tour]]\nname = 'T'\nrooms = ['Bath']\n[[furniture]]\npiece = 'Desk'\nat = [2, 0, 2]";
    let folder = folder_with(&[("p.toml", lost.as_bytes()), ("m.glb", &flat().glb())]);
    let said = [
        "p.toml: line 2: the model has no door `Gate`",
        "line 6: the model has no object `Roof`",
        "line 8: no room is called `1011`; did you mean `101`",
        "line 11: this furniture was left out",
        "line 14: no room",
    ];
    assert_says(&bake_in(folder.path(), "p.toml"), &said);
    assert!(
        promenade_world::WorldFile::open(&folder.path().join("out.walk"))
            .unwrap()
            .names()
            .unwrap()
            .contains(&"desk".into())
    );
}

#[test]
fn a_mistake_is_refused_with_its_line() {
    let mistakes = [
        (
            "\n[[furniture]]\npiece = 'desk'\nat = [0, 0, 0]\ncolor = 1",
            "line 6: unknown key `color`",
        ),
        ("[[furniture]]\npiece = 'piano'\nat = [0, 0, 0]", "line 3: the library has no `piano`"),
        ("[[furniture]]\npiece = 'desk'\nat = [0, nan, 0]", "line 4: a position is three numbers"),
        ("[[surface]]\nobject = 'x'\ncolour = 'red'", "line 4: write a colour"),
        ("[[door]]\nobject = 'x'\nstate = 'ajar'", "line 4: unknown variant `ajar`"),
        ("[bake]\nskye = 'night'", "line 3: unknown key `skye`"),
        ("library = \"C:\\my\"", "write a path with /"),
        ("version = 2\nhover = true", "a newer Promenade"),
    ];
    for (text, cause) in mistakes {
        let folder = folder_with(&[
            ("p.toml", format!("model = 'm.glb'\n{text}").as_bytes()),
            ("m.glb", b""),
        ]);
        assert_refused(
            &mut promenade(folder.path(), "bake p.toml -o out.walk"),
            1,
            &["p.toml", cause],
        );
        assert_eq!(folder.path().read_dir().unwrap().count(), 2);
    }
}

#[test]
fn a_walk_takes_a_project_and_bakes_it_again_when_it_has_changed() {
    let folder = folder_with(&[("m.glb", &flat().glb())]);
    for x in [2.0, 10.0] {
        std::fs::write(
            folder.path().join("p.toml"),
            format!("model = 'm.glb'\nstart.at = [{x}, 0, 2]"),
        )
        .unwrap();
        succeed(&mut promenade(
            folder.path(),
            "walk p.toml --display none --size 16x16 --seconds 0.1 --log log.csv",
        ));
        assert_eq!(read_log(&folder.path().join("log.csv"))[0]["feet_x"], x);
    }
}

#[test]
fn a_flag_overrules_the_project_s_settings() {
    let folder = folder_with(&[
        ("m.glb", &hall([2.0, 2.0]).glb()),
        ("p.toml", b"model = 'm.glb'\nbake.light = 'none'"),
    ]);
    let is_lit = |flags: &[&str]| {
        succeed(
            std::process::Command::new(PROGRAM)
                .current_dir(folder.path())
                .args(["bake", "p.toml", "-o", "out.walk"])
                .args(flags),
        );
        let file = promenade_world::WorldFile::open(&folder.path().join("out.walk")).unwrap();
        file.index().chunks.iter().any(|chunk| chunk.kind == ChunkKind::Light)
    };
    assert_eq!([is_lit(&[]), is_lit(&["--light", "draft"])], [false, true]);
}

#[test]
fn a_place_in_other_units_or_axes_and_single_brackets_are_pointed_out() {
    let places = "model = 'm.glb'\nstart.at = [50, 0, 50]\nfurniture = [{ piece = 'desk', at = [240, 0, 200] },\n{ piece = 'desk', at = [8, -2, 0] }]";
    let brackets = b"model = 'm.glb'\n[furniture]\npiece = 'desk'";
    let folder = folder_with(&[
        ("m.glb", &flat().glb()),
        ("a.toml", places.as_bytes()),
        ("b.toml", brackets),
    ]);
    assert_says(
        &bake_in(folder.path(), "a.toml"),
        &[
            "start: this position is 57 m from",
            "line 3: this position is 298 m from",
            "line 4: this position is below",
        ],
    );
    assert_refused(
        &mut promenade(folder.path(), "bake b.toml -o b.walk"),
        1,
        &["line 2", "[[furniture]]"],
    );
}
