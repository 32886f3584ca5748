//! Tests the `draw` command, and how a browser displays its files. The geometry is tested in the
//! `promenade-drawings` crate.

use crate::support::browser::Browser;
use crate::support::program::{assert_contains_all, assert_fails, promenade};
use glam::{DAffine3, DQuat, DVec2, DVec3};
use image::RgbImage;
use image::imageops::{FilterType, blur, crop_imm, resize};
use promenade_samples::{Mesh, ProceduralScene, Surface};
use promenade_test_support::buildings::{block, four_rooms};
use promenade_test_support::process::{output_text, succeed};
use promenade_test_support::{Baked, differing_fraction, folder_with};
use serde_json::json;
use std::collections::BTreeSet;
use std::path::Path;

/// A room name with characters that are special in XML, HTML and templates.
const NAME: &str = "<b>&\" {{}}</script>";

/// A JavaScript expression that reads the viewing angle displayed on a turntable page (a web page
/// on which the building can be rotated).
const READOUT: &str = "document.querySelector('output').value";

/// Runs `promenade draw`, and returns the text of the file that it wrote. The file's name must come
/// last in `flags`.
fn draw(folder: &Path, flags: &str) -> String {
    succeed(&mut promenade(folder, &format!("draw {flags}")));
    std::fs::read_to_string(folder.join(flags.rsplit(' ').next().unwrap())).unwrap()
}

/// Returns the points of every SVG path whose attributes contain `attribute`.
fn points(svg: &str, attribute: &str) -> Vec<DVec2> {
    let paths = svg
        .split("<path d=\"")
        .skip(1)
        .filter(|rest| rest.split_once('>').unwrap().0.contains(attribute));
    let pairs = paths
        .flat_map(|rest| rest.split_once('"').unwrap().0.split(['M', 'L', 'Z']))
        .filter_map(|pair| pair.split_once(' '));
    pairs.map(|(x, y)| DVec2::new(x.parse().unwrap(), y.parse().unwrap())).collect()
}

/// Projects a point orthographically into SVG coordinates. The angles are in degrees.
fn projected(point: DVec3, azimuth: f64, elevation: f64) -> DVec2 {
    let seen = (DQuat::from_rotation_y(azimuth.to_radians())
        * DQuat::from_rotation_x(-elevation.to_radians()))
    .inverse()
        * point;
    DVec2::new(seen.x, -seen.y)
}

#[test]
fn a_line_drawing_has_only_paths_in_source_metres_for_a_rotated_model() {
    let (mut scene, place) = (
        ProceduralScene::default(),
        DAffine3::from_translation(DVec3::new(40.0, 2.0, -7.0)) * DAffine3::from_rotation_y(0.3),
    );
    scene.add("Block", block([0.0; 3], [6.0, 3.0, 4.0]).transformed(place));
    let folder = folder_with(&[("m.glb", &scene.glb())]);
    let svg = draw(folder.path(), "m.glb --azimuth 60 --elevation 20 --ratio 1:50 -o a.svg");
    assert!(
        svg.split('<')
            .skip(1)
            .all(|tag| ["svg ", "path ", "/svg"].iter().any(|name| tag.starts_with(name)))
            && !svg.contains("transform"),
        "{svg}"
    );

    // Every corner is visible except the one at the origin.
    let corners = promenade_world::DBounds::new(DVec3::ZERO, DVec3::new(6.0, 3.0, 4.0))
        .corners()
        .map(|corner| projected(place.transform_point3(corner), 60.0, 20.0));
    let drawn = points(&svg, "#000");
    assert_eq!(
        corners.map(|corner| drawn.iter().any(|point| point.distance(corner) < 1e-3)),
        [false, true, true, true, true, true, true, true]
    );
    assert!(drawn.iter().all(|point| corners.iter().any(|corner| point.distance(*corner) < 1e-3)));
    let width: f64 =
        svg.split(" width=\"").nth(1).unwrap().split("mm").next().unwrap().parse().unwrap();
    assert!((width - 10.0 - (corners[1].x - corners[4].x).abs() * 1000.0 / 50.0).abs() < 0.02);
}

fn with_named_room() -> Baked {
    Baked::project(
        &four_rooms(),
        &format!("start.at = [2, 0, 2]\nroom = [{{ name = '{NAME}', at = [6, 0, 2] }}]"),
    )
}

#[test]
fn a_storey_shows_its_walls_cut_and_the_tour_on_its_floor() {
    let baked = with_named_room();
    succeed(&mut promenade(baked.folder.path(), "tour world.walk --to 103 -o tour.csv"));
    let svg = draw(
        baked.folder.path(),
        "world.walk --storey 1 --style shaded --trace tour.csv --elevation 90 -o a.svg",
    );
    let trace = points(&svg, "#c2189b");
    assert!(
        trace[0].distance(DVec2::splat(2.0)) < 0.1
            && trace[trace.len() - 1].distance(DVec2::new(10.0, 2.0)) < 0.3
    );
    let cut = points(&svg, "fill=\"#4");
    assert!(
        cut.iter().any(|point| point.x > 16.0)
            && cut.iter().all(|point| point.distance(DVec2::new(4.0, 1.0)) > 0.35)
    );
    let lines = points(&svg, "#000");
    for corner in [[11.9, 0.1], [12.1, 3.9], [3.9, 0.55], [16.1, 4.1]].map(DVec2::from) {
        assert!(lines.iter().any(|point| point.distance(corner) < 0.11), "{corner}");
    }
}

#[test]
fn the_surroundings_flag_crops_a_large_site_around_the_rooms() {
    let mut scene = four_rooms();
    scene.add("Lawn", block([-50.0, -0.5, -50.0], [50.0, -0.2, 50.0]));
    scene.add("Fence", block([16.1, 0.0, 1.0], [30.0, 1.0, 1.2]));
    let baked = Baked::new(&scene);
    let storey =
        points(&draw(baked.folder.path(), "world.walk --storey 1 --elevation 90 -o a.svg"), "#000");
    assert!((storey.into_iter().reduce(DVec2::max).unwrap().x - 30.0).abs() < 0.01);
    for (flag, min) in [("", -50.0), ("--surroundings 3", -2.9)] {
        let svg = draw(
            baked.folder.path(),
            &format!("world.walk --azimuth 0 --elevation 90 {flag} -o a.svg"),
        );
        let corner = points(&svg, "#000").into_iter().reduce(DVec2::min).unwrap();
        assert!(corner.abs_diff_eq(DVec2::splat(min), 0.15), "{corner}");
    }
}

#[test]
fn a_room_name_is_escaped_in_every_kind_of_drawing() {
    let (baked, mut browser) = (with_named_room(), Browser::new([640, 400]));
    let folder = baked.folder.path();
    succeed(&mut promenade(folder, "info world.walk --map map.svg"));
    let kinds = [
        "-o lines.svg",
        "--style shaded -o shaded.svg",
        "--turntable -o lines.html",
        "--turntable --style shaded -o shaded.html",
    ];
    kinds.iter().for_each(|flags| drop(draw(folder, &format!("world.walk --storey 1 {flags}"))));
    for file in ["map.svg", "lines.svg", "shaded.svg", "lines.html", "shaded.html"] {
        browser.open(&folder.join(file));
        if file.ends_with("html") {
            browser.until(READOUT, "Azimuth 30°");
        }
        let shown = browser.value("[...document.querySelectorAll('text, span')].filter(each => each.getBoundingClientRect().width > 5).map(each => each.textContent.trim())");
        assert!(shown.as_array().unwrap().contains(&json!(NAME)), "{file}: {shown}");
        assert_eq!(browser.value("document.querySelectorAll('b, parsererror').length"), 0);
    }
}

/// Crops a screenshot to the drawing above the page's footer, then scales it to a fixed size and
/// blurs it, so that drawings with different line widths can be compared.
fn normalised(picture: &RgbImage) -> RgbImage {
    let marks = Vec::from_iter(
        picture
            .enumerate_pixels()
            .filter(|(_, y, pixel)| *y < picture.height() - 30 && pixel[0] < 200),
    );
    let [(left, right), (top, bottom)] = [0, 1].map(|axis| {
        marks
            .iter()
            .map(|mark| [mark.0, mark.1][axis])
            .fold((u32::MAX, 0), |(min, max), at| (min.min(at), max.max(at)))
    });
    blur(
        &resize(
            &*crop_imm(picture, left, top, right - left + 1, bottom - top + 1),
            160,
            120,
            FilterType::Triangle,
        ),
        1.5,
    )
}

#[test]
fn a_turntable_responds_to_mouse_touch_and_keys_and_matches_a_still_drawing() {
    let mut scene = ProceduralScene::default();
    scene.add("Plinth", block([-5.0, -0.5, -4.0], [5.0, 0.0, 4.0]));
    scene.add("Tower", Mesh::default().cuboid(Surface::Clay, [-3.0, 0.0, -2.0], [-1.0, 6.0, 0.0]));
    scene.add("Beam", Mesh::default().cuboid(Surface::Cloth, [-4.0, 3.0, -1.5], [4.0, 4.0, -0.5]));
    scene.add("Dome", Mesh::default().sphere(Surface::Plaster, DVec3::new(2.0, 0.0, 1.5), 1.5));
    let (baked, mut browser) = (Baked::new(&scene), Browser::new([900, 700]));
    let folder = baked.folder.path();
    for style in ["lines", "shaded"] {
        let flags = format!("world.walk --style {style} --sun -20,40");
        let page = draw(folder, &format!("{flags} --turntable -o page.html"));
        assert!(!page.contains("src=") && !page.contains("http"));
        browser.open(&folder.join("page.html"));
        browser.until(READOUT, "Azimuth 30°");
        let first = browser.screenshot();

        for (kind, x) in [
            ("mousePressed", 600),
            ("mouseMoved", 500),
            ("mouseMoved", 330),
            ("mouseReleased", 330),
        ] {
            browser.call(
                "Input.dispatchMouseEvent",
                json!({ "type": kind, "x": x, "y": 300, "button": "left", "clickCount": 1 }),
            );
        }
        browser.until(READOUT, "Azimuth 120°");
        let turned = browser.screenshot();
        turned.save(format!("{}/turntable-{style}.png", env!("CARGO_TARGET_TMPDIR"))).unwrap();
        for (kind, touches) in [
            ("touchStart", json!([{ "x": 330, "y": 300 }])),
            ("touchMove", json!([{ "x": 600, "y": 300 }])),
            ("touchEnd", json!([])),
        ] {
            browser
                .call("Input.dispatchTouchEvent", json!({ "type": kind, "touchPoints": touches }));
        }
        browser.until(READOUT, "Azimuth 30°");
        // With Shift, 240 key presses make ten full turns, and one more makes a step of 15°.
        for (key, readout) in [("ArrowLeft", "Azimuth 45°"), ("ArrowRight", "Azimuth 30°")] {
            browser.value(&format!("for (let n = 0; n < 240; n++) dispatchEvent(new KeyboardEvent('keydown', {{ key: '{key}', shiftKey: true }}))"));
            browser.call(
                "Input.dispatchKeyEvent",
                json!({ "type": "keyDown", "key": key, "modifiers": 8 }),
            );
            browser.until(READOUT, readout);
        }
        assert_eq!(differing_fraction(&first, &browser.screenshot()), 0.0);

        draw(folder, &format!("{flags} --azimuth 120 --ratio 80 -o still.svg"));
        browser.open(&folder.join("still.svg"));
        let still = normalised(&browser.screenshot());
        let [alike, unlike] =
            [&turned, &first].map(|page| differing_fraction(&normalised(page), &still));
        assert!(alike < 0.02 && unlike > 0.08, "{style}: {alike} and {unlike}");
    }
}

#[test]
fn a_large_model_is_drawn_from_outside_with_a_note_and_one_past_the_limit_is_refused() {
    let model = |count: u32| {
        let mut scene = ProceduralScene::default();
        scene.add("Case", block([-1.0; 3], [251.0, 1.0, 251.0]));
        let transforms = (0..count).map(|ball| {
            DAffine3::from_translation(DVec3::new((ball % 250).into(), 0.0, (ball / 250).into()))
        });
        scene.add_instances(
            "Ball",
            Mesh::default().sphere(Surface::Clay, DVec3::ZERO, 0.2),
            transforms,
        );
        scene.glb()
    };
    let folder = folder_with(&[("large.glb", &model(300)), ("huge.glb", &model(45_000))]);
    let printed = output_text(&succeed(&mut promenade(
        folder.path(),
        "draw large.glb --turntable -o a.html",
    )));
    assert_contains_all(&printed, &["Drew 12 of its 67212 triangles"]);
    for (flags, code, words) in [
        ("huge.glb -o b.svg", 1, ["huge.glb", "limit is 10000000"]),
        ("large.glb --storey 7 -o b.svg", 1, ["large.glb", "no storey 7"]),
        ("large.glb --turntable -o b.svg", 1, ["b.svg", ".html"]),
        ("large.glb --elevation 91 -o b.svg", 2, ["91", "-90 to 90"]),
    ] {
        assert_fails(&mut promenade(folder.path(), &format!("draw {flags}")), code, &words);
    }
    assert!(!folder.path().join("b.svg").exists());
}

#[test]
fn the_fills_of_a_cutaway_do_not_blend_with_hidden_fills() {
    let (baked, mut browser) = (Baked::new(&four_rooms()), Browser::new([900, 700]));
    let folder = baked.folder.path();
    let svg = draw(folder, "world.walk --storey 1 --style shaded --ratio 200 -o a.svg");
    browser.open(&folder.join("a.svg"));
    browser.value("document.querySelectorAll('text, [fill=none]').forEach(each => each.remove())");
    // Chromium antialiases any stroke that is less than a pixel wide.
    browser
        .value("document.querySelectorAll('path').forEach(each => each.removeAttribute('stroke'))");
    let shown = BTreeSet::from_iter(browser.screenshot().pixels().map(|pixel| pixel.0));
    assert!(shown.len() > 3);
    for [red, green, blue] in shown.into_iter().filter(|&colour| colour != [255; 3]) {
        let fill = format!("fill=\"#{red:02x}{green:02x}{blue:02x}\"");
        assert!(svg.contains(&fill), "no path has {fill}");
    }
}
