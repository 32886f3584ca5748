//! Counts the heap allocations made while a simulated walk through a building is rendered. The
//! Vulkan driver's own allocations are not counted.

use allocation_counter::measure;
use promenade_render::{Offscreen, Output};
use promenade_test_support::simulation::{Simulation, budget};
use promenade_test_support::street::{ROOM, ROOMS, STREET};
use std::time::Duration;

/// Starts a rendered walk through the street test scene, with a memory budget of `fraction` times
/// the scene's size.
fn rendered_walk(fraction: f64) -> Simulation<'static, Offscreen> {
    let output = Offscreen::new(STREET.world.index().clone(), [16, 16], false).unwrap();
    Simulation::new(&STREET, [1.0, 0.0, 1.0], budget(&STREET, fraction))
        .with_display(output)
        .begin()
}

#[test]
fn a_steady_frame_allocates_nothing() {
    let mut walk = rendered_walk(2.0);
    let mut round_trip = || {
        while walk.feet().x < 13.0 {
            walk.yaw += 7.0;
            walk.along_street(3.0);
        }
        while walk.feet().x > 3.3 {
            walk.along_street(-3.0);
        }
    };
    assert!(measure(|| (0..6).for_each(|_| round_trip())).count_total > 100);
    assert_eq!(measure(&mut round_trip).count_total, 0);
}

#[test]
fn memory_use_does_not_grow_over_half_an_hour_of_walking() {
    const FRAMES: usize = 30 * 60 * 10;
    let (mut walk, mut frames, mut host) = (rendered_walk(0.2), 0, 0);
    walk.frame_time = Duration::from_millis(100);
    // Each lap ends at the same position, with the same chunks in memory.
    let mut laps = Vec::new();
    while frames < FRAMES {
        let lap = measure(|| {
            for (speed, end) in [(3.0, ROOM * f64::from(ROOMS - 2)), (-3.0, 2.0 * ROOM)] {
                while (end - walk.feet().x) * speed > 0.0 {
                    walk.along_street(speed);
                    frames += 1;
                    assert!(frames < 2 * FRAMES, "stuck at {}", walk.feet());
                }
            }
        });
        host += lap.bytes_current;
        laps.push((host, walk.display.renderer().device_bytes()));
    }
    let (totals, budget) = (walk.stats(), budget(&STREET, 0.2).budget);
    assert!(
        totals.bytes_loaded > 40 * budget && totals.peak_resident_bytes <= budget,
        "{totals:?}"
    );
    let (second, last) = (laps[1], laps[laps.len() - 1]);
    assert!(last.0 <= second.0 + 10_000, "{laps:?}");
    assert!(last.1[0] <= second.1[0] + 50_000 && last.1[1] == second.1[1], "{laps:?}");
}
