//! Checks hidden-line removal and shading against ray casting, against closed-form results, and
//! against each other.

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

/// Returns a view from angles in degrees.
fn view(azimuth: f64, elevation: f64) -> View {
    View { azimuth: azimuth.to_radians(), elevation: elevation.to_radians() }
}

/// Returns the visible lines of a single view.
fn still(parts: &[Part], view: View) -> Vec<[DVec2; 2]> {
    strokes(&Brep::new(parts, &Silent).unwrap(), view, &Silent).unwrap()
}

fn length(strokes: &[[DVec2; 2]]) -> f64 {
    strokes.iter().map(|[a, b]| a.distance(*b)).sum()
}

/// Returns the lines that are drawn in the current frame of a rotating view's playback.
fn drawn_lines(player: &AspPlayer) -> Vec<[DVec2; 2]> {
    player.frame().filter(|(_, appearance)| appearance.is_drawn).map(|(ends, _)| ends).collect()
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
    let entry = seen.projection().project([2.0, 1.5, 3.0].into());
    assert!(Strokes::new(still(&pegged, seen)).pass_through(entry, DVec2::Y));

    let profile = [[0.0, 0.0], [1.0, 0.0], [1.0, 3.0], [0.0, 3.0]].map(DVec2::from);
    let column = parts([Mesh::default().lathe(Surface::Stone, [0.0; 3].into(), &profile, 24)]);
    // At 7.5°, one facet on each side of the column is edge-on.
    for azimuth in [3.0, 7.5] {
        assert_eq!(still(&column, view(azimuth, 0.0)).len(), 4);
    }
}

#[test]
fn solids_that_are_flush_have_a_line_between_them_even_in_one_object() {
    let [left, right] = [block([0.0; 3], [1.0; 3]), block([1.0, 0.0, 0.0], [2.0, 1.0, 1.0])];
    for pair in [parts([left.clone(), right.clone()]), parts([left.merged(&right)])] {
        assert!((length(&still(&pair, view(0.0, 0.0))) - 7.0).abs() < 1e-3);
    }
}

#[test]
fn a_sliver_that_stands_on_a_face_hides_none_of_it() {
    let sliver = Mesh::default().triangle(
        Surface::Stone,
        [[0.0, 0.0, 0.0], [4.0, 4.0, 0.0], [2.00001, 2.0, 0.00008]].map(Into::into),
    );
    let brep =
        Brep::new(&parts([block([0.0, 0.0, -1.0], [4.0, 4.0, 0.0]), sliver]), &Silent).unwrap();
    let shaded_regions = Suns::new(&[]).shade_view(&brep, view(0.0, 0.0), &Silent).unwrap();
    assert!(
        (shaded_regions.iter().map(|shaded| area(&sides(shaded))).sum::<f64>() - 16.0).abs() < 0.01
    );
}

#[test]
fn lines_and_shadows_agree_with_rays() {
    for seed in 0..3 {
        let (parts, mut random) = (scenes::random(seed), Rng::with_seed(seed));
        let (brep, creases) = (Brep::new(&parts, &Silent).unwrap(), Creases::of(&parts));
        let [mut lines, mut shadows] = [(); 2].map(|()| Tally::default());
        for _ in 0..100 {
            let [seen, sun] =
                [(); 2].map(|()| view(360.0 * random.f64(), 110.0 * random.f64() - 20.0));
            let (rays, drawn) = (Rays::new(&parts, seen), strokes(&brep, seen, &Silent).unwrap());
            creases.compare(&rays, drawn, 300, &mut random, &mut lines);
            let shaded_regions = Suns::new(&[sun]).shade_view(&brep, seen, &Silent).unwrap();
            rays::compare_shadows(
                [&rays, &Rays::new(&parts, sun)],
                shaded_regions,
                300,
                &mut random,
                &mut shadows,
            );
        }
        for tally in [lines, shadows] {
            assert!(
                tally.agreement() >= 0.999 && tally.unoccluded > tally.total / 10,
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

fn sides(shaded: &ShadedRegion) -> Vec<[DVec2; 2]> {
    let pairs = shaded
        .outlines
        .iter()
        .flat_map(|corners| corners.iter().zip(corners.iter().cycle().skip(1)));
    pairs.map(|(&a, &b)| [a, b]).collect()
}

/// Returns the signed area that a set of directed segments encloses.
fn area<'a>(sides: impl IntoIterator<Item = &'a [DVec2; 2]>) -> f64 {
    let mut sides = sides.into_iter().peekable();
    let origin = sides.peek().map_or(DVec2::ZERO, |side| side[0]);
    sides.map(|[a, b]| (b - origin).perp_dot(a - origin)).sum::<f64>() / 2.0
}

/// Asserts that the current frame of a rotating view's playback matches the same view computed from
/// scratch.
#[track_caller]
fn assert_matches_direct(brep: &Brep, player: &AspPlayer, style: Style) {
    let (played, direct) = (drawn_lines(player), strokes(brep, player.view(), &Silent).unwrap());
    for (lines, other) in [(&played, &direct), (&direct, &played)] {
        let other = Strokes::new(other.clone());
        let points = lines
            .iter()
            .filter(|[a, b]| a.distance(*b) > 0.02)
            .flat_map(|[a, b]| [0.1, 0.5, 0.9].map(|t| (a.lerp(*b, t), b - a)));
        let lost = Vec::from_iter(
            points.filter(|&(point, direction)| !other.pass_through(point, direction)),
        );
        assert!(lost.is_empty(), "{lost:?} in {:?}", player.view());
    }
    if style == Style::Lines {
        return;
    }
    let mut borders = BTreeMap::<FaceSide, [Vec<[DVec2; 2]>; 2]>::new();
    for ([a, b], appearance) in player.frame() {
        for (side, ends) in appearance.sides.into_iter().zip([[a, b], [b, a]]) {
            side.into_iter().for_each(|side| borders.entry(side).or_default()[0].push(ends));
        }
    }
    for shaded in Suns::new(&[]).shade_view(brep, player.view(), &Silent).unwrap() {
        borders.entry(shaded.side).or_default()[1].extend(sides(&shaded));
    }
    for (side, [played, direct]) in borders {
        // Close gaps as the page's script does. They occur where a face is seen edge-on.
        let (mut ends, mut starts): (Vec<_>, Vec<_>) =
            played.iter().map(|&[start, end]| (end, start)).unzip();
        let bridges = Vec::from_iter(std::iter::from_fn(|| {
            let pairs =
                (0..ends.len()).flat_map(|end| (0..starts.len()).map(move |start| (end, start)));
            let (end, start) = pairs
                .min_by_key(|&(end, start)| ends[end].distance_squared(starts[start]).to_bits())?;
            Some([ends.swap_remove(end), starts.swap_remove(start)])
        }));
        assert!(
            direct.is_empty() || bridges.iter().all(|[a, b]| a.distance(*b) < 0.1),
            "{side:?} is open in {:?}",
            player.view()
        );
        let played = [played, bridges].concat();
        let [played, direct] = [&played, &direct].map(area);
        assert!(
            (played - direct).abs() < 0.01 + 0.002 * direct,
            "{side:?} has {played} m² when played and {direct} m² when computed directly, in {:?}",
            player.view()
        );
    }
}

#[test]
fn a_frame_reached_through_the_events_matches_the_frame_computed_directly() {
    let all = (0..6).map(scenes::random).chain([scenes::candlestick_and_sphere()]);
    for (parts, elevation) in all.zip([0.0_f64, 25.0, 40.0, 35.0, -10.0, 0.0, 20.0]) {
        let (brep, mut random) = (Brep::new(&parts, &Silent).unwrap(), Rng::with_seed(1));
        for style in [Style::Lines, Style::Shaded] {
            let asp = Asp::new(&brep, elevation.to_radians(), style, &Silent).unwrap();
            let mut player = AspPlayer::new(&asp);
            for _ in 0..20 {
                player.turn_by(4.0 * random.f64() - 2.0);
                assert_matches_direct(&brep, &player, style);
            }
            for direction in [1.0, -1.0] {
                (0..3601).for_each(|_| player.turn_by(direction * TAU / 360.0));
                assert_matches_direct(&brep, &player, style);
            }
        }
    }
}

#[test]
fn a_cube_on_a_plate_casts_a_shadow_of_the_known_size_from_each_sun() {
    let brep = Brep::new(
        &parts([block([-5.0, -1.0, -5.0], [5.0, 0.0, 5.0]), block([0.0; 3], [1.0; 3])]),
        &Silent,
    )
    .unwrap();
    let suns = Suns::new(&[view(0.0, 45.0), view(90.0, 30.0)]);
    let shaded_regions = suns.shade_view(&brep, view(0.0, 90.0), &Silent).unwrap();
    let areas = [0b00, 0b10, 0b01].map(|sunlit| {
        shaded_regions
            .iter()
            .filter(|shaded| shaded.sunlit == sunlit)
            .map(|shaded| area(&sides(shaded)))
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
