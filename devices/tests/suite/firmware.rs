//! Tests the treadmill firmware in the simavr emulator, read by the real treadmill reader through a
//! pseudo-terminal.

use promenade_devices::{BeltSmoother, Treadmill, TreadmillSettings};
use promenade_test_support::firmware::Firmware;
use promenade_test_support::process::real_time_lock;
use std::time::{Duration, Instant};

/// The belt distance for one encoder count. It is a power of two, so that counts add up exactly.
const METRES_PER_COUNT: f64 = 1.0 / 8192.0;

/// Starts the emulated firmware and drives it with `moves`, each a signed number of encoder signal
/// edges and a mask of pressed buttons. Returns the encoder's total count after each move, and the
/// sequence of button masks that were read.
fn play_moves(start: fn() -> Firmware, moves: &[(i32, u8)]) -> (Vec<f64>, Vec<u8>) {
    let (_lock, mut firmware, mut settings) =
        (real_time_lock(), start(), TreadmillSettings::default());
    settings.metres_per_count = METRES_PER_COUNT;
    let (mut treadmill, mut buttons) =
        (Treadmill::open(&firmware.port, &settings).unwrap(), Vec::new());
    let counts = [(0, 0)].iter().chain(moves).map(|&(edges, pressed)| {
        std::thread::scope(|scope| {
            let turning = scope.spawn(|| firmware.turn(edges, 20_000, pressed));
            let mut polls_left = 8;
            loop {
                let sample = treadmill.poll();
                let received = sample.last_report_time.unwrap_or_else(Instant::now);
                buttons.push(
                    BeltSmoother::default()
                        .advance(&sample, received, Duration::ZERO)
                        .buttons
                        .bits(),
                );
                polls_left -= u32::from(turning.is_finished());
                if polls_left == 0 {
                    return (sample.metres + sample.dropped_metres) / METRES_PER_COUNT;
                }
            }
        })
    });
    let counts = counts.skip(1).collect();
    // The only line that may be garbled is the one that was being sent when the port opened.
    assert!(treadmill.stats().invalid <= 1 && treadmill.stats().reports > 100);
    buttons.dedup();
    (counts, buttons)
}

#[test]
fn edges_at_20_khz_are_counted_exactly_in_both_directions_while_the_buttons_bounce() {
    assert_counts_exactly(|| Firmware::start(false));
}

#[test]
fn the_arduino_sketch_counts_as_exactly() {
    assert_counts_exactly(Firmware::start_sketch);
}

fn assert_counts_exactly(start: fn() -> Firmware) {
    let (counts, buttons) = play_moves(start, &[(20_001, 1), (3000, 3), (-30_002, 2), (7, 0)]);
    assert_eq!(counts, [20_001.0, 23_001.0, -7001.0, -6994.0]);
    assert_eq!(buttons, [0, 1, 3, 2, 0]);
}

#[test]
fn with_one_channel_each_pulse_counts_once() {
    assert_eq!(play_moves(|| Firmware::start(true), &[(8000, 0), (-4000, 0)]).0, [2000.0, 3000.0]);
}
