//! The asp and the shading, against rays, closed forms and each other.

mod rays;
mod scenes;

use fastrand::Rng;
use glam::DVec2;
use promenade_drawings::Style;
use promenade_drawings::toolkit::*;
use promenade_model::Silent;
use promenade_samples::{Mesh, Surface};
use rays::{Creases, Rays, Strokes, Tally};
use scenes::{block, parts};
use std::collections::BTreeMap;
use std::f64::consts::TAU;

fn view(azimuth: f64, elevation: f64) -> View {
    View { azimuth: azimuth.to_radians(), elevation: elevation.to_radians() }
}

fn still(parts: &[Part], view: View) -> Vec<[DVec2; 2]> {
    strokes(&Scene::new(parts, &Silent).unwrap(), view, &Silent).unwrap()
}

fn length(strokes: &[[DVec2; 2]]) -> f64 {
    strokes.iter().map(|[a, b]| a.distance(*b)).sum()
}

fn inked(turning: &Turning) -> Vec<[DVec2; 2]> {
    turning.frame().filter(|(_, look)| look.is_inked).map(|(ends, _)| ends).collect()
}

#[test]
fn a_cube_has_nine_lines_from_a_corner_and_four_from_the_front_or_above() {
    let cube = parts([block([0.0; 3], [1.0; 3])]);
    let isometric = still(&cube, view(45.0, 0.5_f64.sqrt().atan().to_degrees()));
    assert_eq!(isometric.len(), 9);
    assert!((length(&isometric) - 9.0 * (2.0_f64 / 3.0).sqrt()).abs() < 2e-3);
    for square in [view(0.0, 0.0), view(90.0, 0.0), view(30.0, 90.0)].map(|view| still(&cube, view))
    {
        assert!(square.len() == 4 && (length(&square) - 4.0).abs() < 1e-3, "{square:?}");
    }
}

#[test]
fn a_peg_has_a_line_where_it_enters_a_block_and_a_column_only_its_outline() {
    let pegged = parts([block([0.0; 3], [3.0; 3]), block([1.0, 1.0, 2.0], [2.0, 2.0, 4.0])]);
    let seen = view(30.0, 0.0);
    let entry = seen.projection().of([2.0, 1.5, 3.0].into());
    assert!(Strokes::new(still(&pegged, seen)).run_through(entry, DVec2::Y));

    let profile = [[0.0, 0.0], [1.0, 0.0], [1.0, 3.0], [0.0, 3.0]].map(DVec2::from);
    let column = parts([Mesh::default().lathe(Surface::Stone, [0.0; 3].into(), &profile, 24)]);
    // At the second a facet on each side is edge-on.
    for azimuth in [3.0, 7.5] {
        assert_eq!(still(&column, view(azimuth, 0.0)).len(), 4);
    }
}

#[test]
fn solids_that_are_flush_have_a_line_between_them_even_in_one_object() {
    let [left, right] = [block([0.0; 3], [1.0; 3]), block([1.0, 0.0, 0.0], [2.0, 1.0, 1.0])];
    for pair in [parts([left.clone(), right.clone()]), parts([left.with(&right)])] {
        assert!((length(&still(&pair, view(0.0, 0.0))) - 7.0).abs() < 1e-3);
    }
}

#[test]
fn a_sliver_that_stands_on_a_face_takes_nothing_from_it() {
    let sliver = Mesh::default().triangle(
        Surface::Stone,
        [[0.0, 0.0, 0.0], [4.0, 4.0, 0.0], [2.00001, 2.0, 0.00008]].map(Into::into),
    );
    let scene =
        Scene::new(&parts([block([0.0, 0.0, -1.0], [4.0, 4.0, 0.0]), sliver]), &Silent).unwrap();
    let washes = Suns::new(&[]).washes(&scene, view(0.0, 0.0), &Silent).unwrap();
    assert!((washes.iter().map(|wash| area(&sides(wash))).sum::<f64>() - 16.0).abs() < 0.01);
}

#[test]
fn lines_and_shadows_agree_with_rays() {
    for seed in 0..3 {
        let (parts, mut random) = (scenes::random(seed), Rng::with_seed(seed));
        let (scene, creases) = (Scene::new(&parts, &Silent).unwrap(), Creases::of(&parts));
        let [mut lines, mut shadows] = [(); 2].map(|()| Tally::default());
        for _ in 0..100 {
            let [seen, sun] =
                [(); 2].map(|()| view(360.0 * random.f64(), 110.0 * random.f64() - 20.0));
            let (rays, drawn) = (Rays::new(&parts, seen), strokes(&scene, seen, &Silent).unwrap());
            creases.judge(&rays, drawn, 300, &mut random, &mut lines);
            let washes = Suns::new(&[sun]).washes(&scene, seen, &Silent).unwrap();
            rays::judge_shadows(
                [&rays, &Rays::new(&parts, sun)],
                washes,
                300,
                &mut random,
                &mut shadows,
            );
        }
        for tally in [lines, shadows] {
            assert!(
                tally.agreement() >= 0.999 && tally.reached > tally.all / 10,
                "seed {seed}: {tally:?}"
            );
        }
    }
}

#[test]
fn no_line_is_drawn_twice_where_edges_line_up() {
    let sheet = Mesh::default().triangle(
        Surface::Stone,
        [[0.0, 9.0, 0.0], [4.0, 9.0, 0.0], [1.0, 9.0, 3.0]].map(Into::into),
    );
    let all = [scenes::random(0), parts([sheet])].concat();
    for seen in
        [view(0.0, 0.0), view(45.0, 0.0), view(90.0, 45.0), view(0.0, 90.0), view(33.0, 21.0)]
    {
        let drawn = still(&all, seen);
        for (&[a, b], &[c, d]) in (0..drawn.len())
            .flat_map(|later| drawn[..later].iter().zip(std::iter::repeat(&drawn[later])))
        {
            let [from, to] =
                [c, d].map(|end| ((b - a).normalize() * DVec2::new(1.0, -1.0)).rotate(end - a));
            let shared = from.x.max(to.x).min(a.distance(b)) - from.x.min(to.x).max(0.0);
            assert!(
                shared < 1e-3 || from.y.abs().max(to.y.abs()) > 1e-4,
                "{a} {b} and {c} {d} in {seen:?}"
            );
        }
    }
}

fn sides(wash: &Wash) -> Vec<[DVec2; 2]> {
    let pairs =
        wash.outlines.iter().flat_map(|corners| corners.iter().zip(corners.iter().cycle().skip(1)));
    pairs.map(|(&a, &b)| [a, b]).collect()
}

fn area<'a>(sides: impl IntoIterator<Item = &'a [DVec2; 2]>) -> f64 {
    let mut sides = sides.into_iter().peekable();
    let origin = sides.peek().map_or(DVec2::ZERO, |side| side[0]);
    sides.map(|[a, b]| (b - origin).perp_dot(a - origin)).sum::<f64>() / 2.0
}

#[track_caller]
fn assert_as_afresh(scene: &Scene, turning: &Turning, style: Style) {
    let (turned, afresh) = (inked(turning), strokes(scene, turning.view(), &Silent).unwrap());
    for (own, other) in [(&turned, &afresh), (&afresh, &turned)] {
        let other = Strokes::new(other.clone());
        let points = own
            .iter()
            .filter(|[a, b]| a.distance(*b) > 0.02)
            .flat_map(|[a, b]| [0.1, 0.5, 0.9].map(|share| (a.lerp(*b, share), b - a)));
        let lost = Vec::from_iter(points.filter(|&(point, way)| !other.run_through(point, way)));
        assert!(lost.is_empty(), "{lost:?} in {:?}", turning.view());
    }
    if style == Style::Lines {
        return;
    }
    let mut borders = BTreeMap::<Side, [Vec<[DVec2; 2]>; 2]>::new();
    for ([a, b], look) in turning.frame() {
        for (side, ends) in look.sides.into_iter().zip([[a, b], [b, a]]) {
            side.into_iter().for_each(|side| borders.entry(side).or_default()[0].push(ends));
        }
    }
    for wash in Suns::new(&[]).washes(scene, turning.view(), &Silent).unwrap() {
        borders.entry(wash.side).or_default()[1].extend(sides(&wash));
    }
    for (side, [turned, afresh]) in borders {
        // The page bridges a gap in this way, as where a face is seen edge-on.
        let (mut ends, mut starts): (Vec<_>, Vec<_>) =
            turned.iter().map(|&[start, end]| (end, start)).unzip();
        let bridges = Vec::from_iter(std::iter::from_fn(|| {
            let pairs =
                (0..ends.len()).flat_map(|end| (0..starts.len()).map(move |start| (end, start)));
            let (end, start) = pairs
                .min_by_key(|&(end, start)| ends[end].distance_squared(starts[start]).to_bits())?;
            Some([ends.swap_remove(end), starts.swap_remove(start)])
        }));
        assert!(
            afresh.is_empty() || bridges.iter().all(|[a, b]| a.distance(*b) < 0.1),
            "{side:?} is open in {:?}",
            turning.view()
        );
        let turned = [turned, bridges].concat();
        let [turned, afresh] = [&turned, &afresh].map(area);
        assert!(
            (turned - afresh).abs() < 0.01 + 0.002 * afresh,
            "{side:?} has {turned} m², and {afresh} afresh, in {:?}",
            turning.view()
        );
    }
}

#[test]
fn a_frame_reached_through_the_events_is_the_frame_computed_afresh() {
    let all = (0..6).map(scenes::random).chain([scenes::candlestick_and_sphere()]);
    for (parts, elevation) in all.zip([0.0_f64, 25.0, 40.0, 35.0, -10.0, 0.0, 20.0]) {
        let (scene, mut random) = (Scene::new(&parts, &Silent).unwrap(), Rng::with_seed(1));
        for style in [Style::Lines, Style::Shaded] {
            let asp = Asp::new(&scene, elevation.to_radians(), style, &Silent).unwrap();
            let mut turning = Turning::new(&asp);
            for _ in 0..20 {
                turning.turn_by(4.0 * random.f64() - 2.0);
                assert_as_afresh(&scene, &turning, style);
            }
            for way in [1.0, -1.0] {
                (0..3601).for_each(|_| turning.turn_by(way * TAU / 360.0));
                assert_as_afresh(&scene, &turning, style);
            }
        }
    }
}

#[test]
fn a_cube_on_a_plate_casts_a_shadow_of_the_known_size_from_each_sun() {
    let scene = Scene::new(
        &parts([block([-5.0, -1.0, -5.0], [5.0, 0.0, 5.0]), block([0.0; 3], [1.0; 3])]),
        &Silent,
    )
    .unwrap();
    let suns = Suns::new(&[view(0.0, 45.0), view(90.0, 30.0)]);
    let washes = suns.washes(&scene, view(0.0, 90.0), &Silent).unwrap();
    let areas = [0b00, 0b10, 0b01].map(|sunlit| {
        washes
            .iter()
            .filter(|wash| wash.sunlit == sunlit)
            .map(|wash| area(&sides(wash)))
            .sum::<f64>()
    });
    assert!(
        areas
            .iter()
            .zip([0.0, 1.0, 3_f64.sqrt()])
            .all(|(found, wanted)| (found - wanted).abs() < 2e-3),
        "{areas:?}"
    );
}
