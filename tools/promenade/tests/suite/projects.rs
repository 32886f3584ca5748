//! Tests how the program reads project files, and what it reports about mistakes in them.

use crate::support::program::{PROGRAM, assert_contains_all, assert_fails, bake_in, promenade};
use crate::support::walk::read_log;
use promenade_test_support::buildings::{four_rooms, hall};
use promenade_test_support::folder_with;
use promenade_test_support::process::succeed;
use promenade_world::ChunkKind;

#[test]
fn entries_that_match_nothing_are_reported_by_line_and_the_rest_is_baked() {
    let lost = "model = 'm.glb'\n[[door]]\nobject = 'Gate'\nstate = 'open'\n\n[[surface]]\nobject = 'Roof'\n\
        [[room]]\nname = 'Bath'\nwas = '1011'\n[[furniture]]\nfile = 'gone.glb'\nat = [1, 0, 1]\n\
        [[tour]]\nname = 'T'\nrooms = ['Bath']\n[[furniture]]\npiece = 'Desk'\nat = [2, 0, 2]";
    let folder = folder_with(&[("p.toml", lost.as_bytes()), ("m.glb", &four_rooms().glb())]);
    let expected = [
        "p.toml: line 2: the model has no door `Gate`",
        "line 6: the model has no object `Roof`",
        "line 8: no room is called `1011`; did you mean `101`",
        "line 11: this furniture was left out",
        "line 14: no room",
    ];
    assert_contains_all(&bake_in(folder.path(), "p.toml"), &expected);
    assert!(
        promenade_world::WorldFile::open(&folder.path().join("out.walk"))
            .unwrap()
            .names()
            .unwrap()
            .contains(&"desk".into())
    );
}

#[test]
fn an_invalid_project_is_rejected_with_the_line_number() {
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
        assert_fails(
            &mut promenade(folder.path(), "bake p.toml -o out.walk"),
            1,
            &["p.toml", cause],
        );
        assert_eq!(folder.path().read_dir().unwrap().count(), 2);
    }
}

#[test]
fn a_walk_takes_a_project_and_bakes_it_again_when_it_has_changed() {
    let folder = folder_with(&[("m.glb", &four_rooms().glb())]);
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
fn a_flag_overrides_the_project_settings() {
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
fn positions_in_wrong_units_or_axes_and_single_brackets_are_reported() {
    let positions = "model = 'm.glb'\nstart.at = [50, 0, 50]\nfurniture = [{ piece = 'desk', at = [240, 0, 200] },\n{ piece = 'desk', at = [8, -2, 0] }]";
    let brackets = b"model = 'm.glb'\n[furniture]\npiece = 'desk'";
    let folder = folder_with(&[
        ("m.glb", &four_rooms().glb()),
        ("a.toml", positions.as_bytes()),
        ("b.toml", brackets),
    ]);
    assert_contains_all(
        &bake_in(folder.path(), "a.toml"),
        &[
            "start: this position is 57 m from",
            "line 3: this position is 298 m from",
            "line 4: this position is below",
        ],
    );
    assert_fails(
        &mut promenade(folder.path(), "bake b.toml -o b.walk"),
        1,
        &["line 2", "[[furniture]]"],
    );
}
