//! What a walk allocates, by a counting allocator. A driver's own memory does not pass through it.

use allocation_counter::measure;
use promenade_render::{Offscreen, Output};
use promenade_test_support::simulation::{Simulation, budget};
use promenade_test_support::street::{ROOM, ROOMS, STREET};
use std::time::Duration;

fn drawn_walk(share: f64) -> Simulation<'static, Offscreen> {
    let output = Offscreen::new(STREET.world.index().clone(), [16, 16], false).unwrap();
    Simulation::new(&STREET, [1.0, 0.0, 1.0], budget(&STREET, share)).with_display(output).begin()
}

#[test]
fn a_steady_frame_allocates_nothing() {
    let mut walk = drawn_walk(2.0);
    let mut to_and_fro = || {
        while walk.feet().x < 13.0 {
            walk.yaw += 7.0;
            walk.along_street(3.0);
        }
        while walk.feet().x > 3.3 {
            walk.along_street(-3.0);
        }
    };
    assert!(measure(|| (0..6).for_each(|_| to_and_fro())).count_total > 100);
    assert_eq!(measure(&mut to_and_fro).count_total, 0);
}

#[test]
fn half_an_hour_of_walking_takes_no_more_memory_than_its_first_minutes() {
    const FRAMES: usize = 30 * 60 * 10;
    let (mut walk, mut frames, mut host) = (drawn_walk(0.2), 0, 0);
    walk.frame_time = Duration::from_millis(100);
    // Each lap ends in the same place, with the same chunks in memory.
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
