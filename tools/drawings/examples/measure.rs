//! Prints the drawing benchmarks in docs/performance.md, for generated scenes and for any worlds
//! named on the command line.

#[path = "../tests/suite/rays.rs"]
mod rays;
#[path = "../tests/suite/scenes.rs"]
mod scenes;

use fastrand::Rng;
use glam::DVec2;
use promenade_drawings::toolkit::{Asp, AspPlayer, Brep, Part, Suns, View, read};
use promenade_drawings::{DrawError, Painting, Prism, Style};
use promenade_model::Silent;
use promenade_world::WorldFile;
use rays::{Creases, Rays, Tally};
use std::f64::consts::TAU;
use std::hint::black_box;
use std::path::PathBuf;
use std::time::Instant;

const ELEVATION: f64 = 25.0 * TAU / 360.0;

/// Returns the result of `work` and the time that it took, in seconds.
fn timed<T>(work: impl FnOnce() -> T) -> (T, f64) {
    let started = Instant::now();
    (work(), started.elapsed().as_secs_f64())
}

/// Returns the shortest time of 21 runs, in seconds.
fn min_seconds(mut work: impl FnMut()) -> f64 {
    (0..21).map(|_| timed(&mut work).1).fold(f64::MAX, f64::min)
}

fn main() -> Result<(), DrawError> {
    println!(
        "| Scene | Faces | Edges | Built, s | Shaded, s | Events an edge | Frame ÷ wireframe | Lines agree | Of them visible | Shadows agree |"
    );
    println!("|---|{}", "--:|".repeat(9));
    measure("candlestick and sphere", &scenes::candlestick_and_sphere())?;
    for (name, seed) in [("flush blocks", 0), ("crossing blocks", 1), ("pierced walls", 2)] {
        measure(name, &scenes::random(seed))?;
    }
    for path in std::env::args_os().skip(1).map(PathBuf::from) {
        let parts = read(&mut WorldFile::open(&path)?, [f32::MIN, f32::MAX], &Silent)?;
        measure(&path.file_stem().unwrap_or_default().to_string_lossy(), &parts)?;
    }

    println!("\n| Prisms | Ordered, ms | With the cuts, ms | One moved, ms |\n|--:|--:|--:|--:|");
    [1000, 10_000, 100_000].into_iter().for_each(measure_ordering);
    Ok(())
}

/// Prints one row of timings, and of agreement with ray casting, for a model.
fn measure(name: &str, parts: &[Part]) -> Result<(), DrawError> {
    let (brep, brep_seconds) = timed(|| Brep::new(parts, &Silent));
    let brep = brep?;
    let [(asp, line_seconds), (_, shaded_seconds)] = [Style::Lines, Style::Shaded]
        .map(|style| timed(|| Asp::new(&brep, ELEVATION, style, &Silent)));
    let asp = asp?;

    let (mut player, mut frame) = (AspPlayer::new(&asp), Vec::new());
    let hidden_line = min_seconds(|| {
        for _ in 0..360 {
            player.turn_by(TAU / 360.0);
            black_box(&mut frame).clear();
            frame.extend(player.frame().map(|(ends, _)| ends));
        }
    });
    let wires = Vec::from_iter(brep.edges.iter().map(|edge| [edge.from, edge.from + edge.along]));
    let wireframe = min_seconds(|| {
        for degree in 0..360 {
            let projection =
                View { azimuth: f64::from(degree).to_radians(), elevation: ELEVATION }.projection();
            black_box(&mut frame).clear();
            frame
                .extend(wires.iter().map(|&[a, b]| [projection.project(a), projection.project(b)]));
        }
    });

    let (creases, mut random, mut lines, mut shadows) =
        (Creases::of(parts), Rng::with_seed(1), Tally::default(), Tally::default());
    for _ in 0..100 {
        player.turn_by(TAU * random.f64());
        let (rays, sun) = (
            Rays::new(parts, player.view()),
            View { azimuth: TAU * random.f64(), elevation: 0.2 + random.f64() },
        );
        creases.compare(
            &rays,
            player.frame().map(|(ends, _)| ends).collect(),
            5000,
            &mut random,
            &mut lines,
        );
        let shaded_regions = Suns::new(&[sun]).shade_view(&brep, player.view(), &Silent)?;
        rays::compare_shadows(
            [&rays, &Rays::new(parts, sun)],
            shaded_regions,
            2000,
            &mut random,
            &mut shadows,
        );
    }
    println!(
        "| {name} | {} | {} | {:.2} | {:.2} | {:.1} | {:.2} | {:.3}% | {:.0}% | {:.3}% |",
        brep.faces.len(),
        wires.len(),
        brep_seconds + line_seconds,
        brep_seconds + shaded_seconds,
        asp.events.len() as f64 / wires.len() as f64,
        hidden_line / wireframe,
        100.0 * lines.agreement(),
        100.0 * lines.unoccluded as f64 / lines.total as f64,
        100.0 * shadows.agreement(),
    );
    Ok(())
}

/// Prints one row of timings for sorting `count` vertical prisms back to front. They stand on a
/// one-metre grid with random rotations, so that every turn of the view forces a new sort.
fn measure_ordering(count: u32) {
    let (mut random, across) = (Rng::with_seed(1), count.isqrt());
    let prisms = Vec::from_iter((0..count).map(|number| {
        let (middle, arm) = (
            DVec2::new((number % across).into(), (number / across).into()),
            DVec2::from_angle(TAU * random.f64()) * 0.45,
        );
        Prism::new(
            &[arm, arm.perp(), -arm, -arm.perp()].map(|arm| middle + arm),
            [0.0, 1.0 + random.f64()],
            [200; 3],
        )
    }));
    let whole = min_seconds(|| drop(Painting::new(prisms.clone(), 0.3)));
    let (mut painting, mut azimuth, mut number) =
        (Painting::new(prisms.clone(), 0.3), 0.3, prisms.len() / 2);
    let ordered = min_seconds(|| {
        azimuth += 0.7;
        painting.turn_to(azimuth);
    });
    let moved = min_seconds(|| {
        painting.remove(number);
        number = painting.insert(prisms[prisms.len() / 2].clone());
    });
    println!("| {count} | {:.2} | {:.1} | {:.3} |", 1e3 * ordered, 1e3 * whole, 1e3 * moved);
}
