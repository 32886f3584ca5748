//! Checks the back-to-front order against a depth buffer computed by ray casting.

use super::*;
use crate::model::Colour;
use crate::shading::Suns;
use crate::view::View;
use fastrand::Rng;
use glam::{DVec2, DVec3, dvec2};
use promenade_model::planar::{edges, to_grid};
use std::f64::consts::{FRAC_PI_2, TAU};

fn block([x, z]: [f64; 2], [width, depth]: [f64; 2], heights: [f64; 2], colour: Colour) -> Prism {
    Prism::new(
        &[dvec2(x, z), dvec2(x + width, z), dvec2(x + width, z + depth), dvec2(x, z + depth)],
        heights,
        colour,
    )
}

/// Returns a random prism. With `is_square` it is a box on an integer grid, so that many faces are
/// flush or parallel. Otherwise its footprint is an irregular polygon.
fn random_prism(random: &mut Rng, is_square: bool) -> Prism {
    let colour = [(); 3].map(|()| random.u8(..));
    let mut integer = |range| f64::from(random.u8(range));
    let bottom = integer(0..3);
    if is_square {
        return block(
            [integer(0..9), integer(0..9)],
            [integer(1..4), integer(1..3)],
            [bottom, bottom + integer(1..3)],
            colour,
        );
    }
    let (middle, count, start) =
        (dvec2(random.f64(), random.f64()) * 10.0, random.u8(3..8), random.f64());
    let corners = (0..count).map(|corner| {
        middle
            + DVec2::from_angle(start + TAU * f64::from(corner) / f64::from(count))
                * (0.2 + 1.3 * random.f64())
    });
    Prism::new(
        &Vec::from_iter(corners),
        [bottom + random.f64() / 2.0, bottom + 0.6 + random.f64()],
        colour,
    )
}

/// Returns the colour that a depth buffer would keep at a point of the image. The earlier prism
/// wins a tie.
fn nearest<'a>(
    prisms: impl Iterator<Item = &'a Prism>,
    view: View,
    point: DVec2,
) -> Option<Colour> {
    let (to_viewer, projection) = (view.to_viewer(), view.projection());
    let origin = projection.unproject(point);
    let (plan, direction) = (dvec2(origin.x, origin.z), dvec2(to_viewer.x, to_viewer.z));
    let mut best = (f64::MIN, None);
    for prism in prisms {
        let up = (prism.heights[1] - origin.y) / to_viewer.y;
        let is_on_top = up.abs() < 100.0
            && prism
                .footprint
                .shapes()
                .iter()
                .any(|shape| shape.contains(to_grid(plan + direction * up)));
        let sides = prism.footprint.edges_in_metres().filter_map(|(a, b)| {
            let (depth, t) = (
                (a - plan).perp_dot(b - a) / direction.perp_dot(b - a),
                (a - plan).perp_dot(direction) / direction.perp_dot(b - a),
            );
            let is_on = (0.0..1.0).contains(&t)
                && (prism.heights[0]..prism.heights[1]).contains(&(origin.y + to_viewer.y * depth));
            is_on.then(|| (depth, at_height((a - b).perp(), 0.0).normalize()))
        });
        for (depth, normal) in sides.chain(is_on_top.then_some((up, DVec3::Y))) {
            if depth > best.0 + 1e-7 {
                best = (
                    depth,
                    Some(Suns::new(&[view.default_sun()]).shade(
                        prism.colours[0],
                        normal,
                        u32::MAX,
                    )),
                );
            }
        }
    }
    best.1
}

#[track_caller]
fn assert_paints_as_a_depth_buffer(painting: &Painting, random: &mut Rng) {
    let view = View {
        azimuth: painting.azimuth,
        elevation: [0.0, FRAC_PI_2, random.f64(), random.f64() * 1.5][random.usize(..4)],
    };
    let facets = painting.facets(view.elevation);
    let is_wrong = |_: &u32| {
        let point = view.projection().project(DVec3::new(
            random.f64() * 10.0,
            random.f64() * 4.0,
            random.f64() * 10.0,
        ));
        let covers = |facet: &&Facet| {
            [1.0, -1.0].iter().any(|sign| {
                edges(&facet.corners).all(|(a, b)| sign * (b - a).perp_dot(point - a) >= 0.0)
            })
        };
        let (painted, wanted) = (
            facets.iter().rfind(covers).map(|facet| facet.colour),
            nearest(painting.prisms.values(), view, point),
        );
        painted.is_some() != wanted.is_some()
            || painted
                .zip(wanted)
                .is_some_and(|(a, b)| a.iter().zip(b).any(|(a, b)| a.abs_diff(b) > 1))
    };
    // Allow one sample to fall within rounding error of an edge.
    let wrong = (0..1500).filter(is_wrong).count();
    assert!(wrong <= 1, "{wrong} points differ in {view:?}");
}

fn random_azimuth(random: &mut Rng) -> f64 {
    if random.u8(..4) == 0 {
        f64::from(random.i8(-8..8)) * TAU / 8.0
    } else {
        20.0 * random.f64() - 10.0
    }
}

#[test]
fn painting_in_order_gives_the_depth_buffers_picture_in_every_interval() {
    for seed in 0..24 {
        let mut random = Rng::with_seed(seed);
        let mut painting = Painting::new(
            Vec::from_iter((0..30).map(|_| random_prism(&mut random, seed % 2 == 0))),
            0.0,
        );
        for _ in 0..8 {
            assert_paints_as_a_depth_buffer(&painting, &mut random);
            painting.turn_to(random_azimuth(&mut random));
        }
    }
}

#[test]
fn a_cycle_is_broken_by_the_fewest_cuts() {
    // Two bars cross, one above the other. A post beside them is in front of the lower bar and
    // behind the upper one.
    let (lower, upper) = (
        block([0.0, 4.0], [10.0, 1.0], [0.0, 1.0], [200, 0, 0]),
        block([5.0, 0.0], [1.0, 10.0], [1.5, 2.5], [0, 200, 0]),
    );
    let post = block([3.5, 5.5], [1.0, 1.0], [0.0, 4.0], [0, 0, 200]);
    let stacks =
        [[0.0, 1.2], [2.0, 3.0]].map(|heights| block([8.0, 8.0], [1.0, 1.0], heights, [99; 3]));
    let (mut painting, mut random) = (
        Painting::new([[lower, upper, post].as_slice(), &stacks].concat(), 0.0),
        Rng::with_seed(1),
    );
    assert_eq!(painting.slabs.len(), 2);
    for step in 0..36 {
        painting.turn_to(f64::from(step * 10).to_radians());
        assert_paints_as_a_depth_buffer(&painting, &mut random);
    }
}

#[test]
fn any_insertions_and_deletions_keep_the_picture_and_the_tree() {
    for seed in 0..16 {
        let (mut random, is_square) = (Rng::with_seed(seed), seed % 2 == 0);
        let mut painting = Painting::new(Vec::new(), random_azimuth(&mut random));
        for step in 0..90 {
            let mut prism = random_prism(&mut random, is_square);
            if seed % 4 < 2 {
                // Half of the runs avoid overlaps, so that they never trigger a full rebuild.
                prism.heights[0] = 0.0;
                painting.prisms.values().for_each(|other| {
                    prism.footprint = prism.footprint.difference(&other.footprint)
                });
            }
            match (random.u8(..10), random.choice(Vec::from_iter(painting.prisms.keys().copied())))
            {
                (..3, Some(number)) => painting.remove(number),
                (3, _) => painting.turn_to(random_azimuth(&mut random)),
                _ => _ = painting.insert(prism),
            }
            assert!(
                seed % 4 != 3 || painting.slabs.iter().all(|slab| slab.tree.matches_rebuild()),
                "seed {seed}, step {step}"
            );
            if step % 6 == 5 {
                assert_paints_as_a_depth_buffer(&painting, &mut random);
            }
        }
    }
}

#[test]
fn a_prism_s_heights_may_come_in_either_order() {
    for heights in [[0.0, 2.0], [2.0, 0.0]] {
        let painting = Painting::new(vec![block([0.0; 2], [1.0; 2], heights, [99; 3])], 0.0);
        let [front] = &painting.facets(0.0)[..] else { panic!("{heights:?}") };
        assert_eq!(front.corners.iter().sum::<DVec2>() / 4.0, dvec2(0.5, -1.0));
    }
}
