//! Tests belt tracking end to end, with a simulated belt, board, serial line and display.

mod faults;
mod rates;

use super::*;
use crate::protocol::{BoardMessage, decoder};
use crate::{Column, Protocol, TreadmillSettings};
use fastrand::Rng;
use std::collections::VecDeque;
use std::ops::Range;
use std::time::Duration;

const FRAME_SECONDS: f64 = 1.0 / 90.0;
const PREDICTION_SECONDS: f64 = 0.02;

/// A simulated treadmill board and its serial connection.
struct Simulation {
    settings: TreadmillSettings,
    /// The interval between the simulated treadmill's messages, in seconds.
    line_seconds: f64,
    /// The interval between USB bursts, in seconds. Messages arrive only at multiples of it.
    burst_seconds: f64,
    /// Maps a time and a belt position to the bytes that the simulated treadmill sends, and their
    /// delay in seconds.
    send: Box<dyn FnMut(f64, f64) -> (Vec<u8>, f64)>,
}

/// Returns the line that the treadmill's encoder board sends for a time and an encoder count, with
/// the left button pressed.
fn line(seconds: f64, count: f64) -> Vec<u8> {
    let (micros, count) = ((seconds * 1e6) as u64 as u32, count.floor() as i64 as i32);
    BoardMessage { micros, count, buttons: Buttons::from_bits(1) }.to_string().into_bytes()
}

/// Returns a simulated encoder board with `per_metre` counts in a metre. Its clock runs 0.5% fast,
/// as a ceramic resonator's can.
fn board(per_metre: f64) -> Simulation {
    Simulation {
        settings: TreadmillSettings { metres_per_count: 1.0 / per_metre, ..Default::default() },
        line_seconds: 0.01,
        burst_seconds: 0.016,
        send: Box::new(move |time, metres| (line(time * 1.005, metres * per_metre), 0.0)),
    }
}

/// The belt state displayed in each frame of a simulation, and the odometer's final sample.
struct Recording {
    frames: Vec<SmoothedBelt>,
    sample: BeltSample,
}

impl Simulation {
    fn with_sender(self, send: impl FnMut(f64, f64) -> (Vec<u8>, f64) + 'static) -> Self {
        Self { send: Box::new(send), ..self }
    }

    /// Simulates `seconds` of walking. `metres_at` gives the belt's true position at each time.
    fn run(mut self, seconds: f64, metres_at: impl Fn(f64) -> f64) -> Recording {
        let (mut odometer, mut decoder) = (Odometer::new(&self.settings), decoder(&self.settings));
        let (origin, mut smoother, mut cable, mut lines) =
            (Instant::now(), BeltSmoother::default(), VecDeque::new(), 0.0);
        // The simulated line is quiet before the first message.
        decoder.end_message();
        let at = |seconds: f64| origin + Duration::from_secs_f64(seconds);
        let frames = (0..(seconds / FRAME_SECONDS) as u32).map(|frame| {
            let now = f64::from(frame) * FRAME_SECONDS;
            while lines * self.line_seconds <= now {
                let sent = lines * self.line_seconds;
                let (bytes, delay) = (self.send)(sent, metres_at(sent));
                cable.push_back((
                    ((sent + delay) / self.burst_seconds).ceil() * self.burst_seconds,
                    bytes,
                ));
                lines += 1.0;
            }
            while let Some((arrived, bytes)) = cable.pop_front_if(|(arrives, _)| *arrives <= now) {
                bytes
                    .into_iter()
                    .filter_map(|byte| decoder.push(byte))
                    .for_each(|report| odometer.receive(report, at(arrived)));
            }
            smoother.advance(&odometer.sample, at(now), Duration::from_secs_f64(PREDICTION_SECONDS))
        });
        Recording { frames: frames.collect(), sample: odometer.sample }
    }
}

impl Recording {
    /// Returns the displayed speed between each pair of frames in a time range, in m/s.
    fn speeds(&self, seconds: Range<f64>) -> Vec<f64> {
        let pairs = self
            .frames
            .windows(2)
            .enumerate()
            .filter(|(n, _)| seconds.contains(&(*n as f64 * FRAME_SECONDS)));
        pairs.map(|(_, pair)| (pair[1].metres - pair[0].metres) / FRAME_SECONDS).collect()
    }

    /// Returns the minimum and maximum displayed speed in a time range, in m/s.
    fn speed_range(&self, seconds: Range<f64>) -> [f64; 2] {
        [f64::min, f64::max]
            .map(|pick| self.speeds(seconds.clone()).into_iter().reduce(pick).unwrap())
    }

    /// Returns the largest change in displayed speed between frames in a time range, in m/s.
    fn max_speed_change(&self, seconds: Range<f64>) -> f64 {
        self.speeds(seconds).windows(2).map(|pair| (pair[1] - pair[0]).abs()).fold(0.0, f64::max)
    }

    fn at(&self, seconds: f64) -> SmoothedBelt {
        self.frames[((seconds / FRAME_SECONDS) as usize).min(self.frames.len() - 1)]
    }

    #[track_caller]
    fn assert_ends_at(&self, metres: f64, tolerance: f64) {
        let last = self.at(f64::MAX);
        assert!(
            (last.metres - metres).abs() <= tolerance && last.speed == 0.0,
            "{last:?}, not {metres}"
        );
    }
}

/// Returns the position over time of a belt that starts at time `from`, runs at `speed`, and begins
/// to stop at time `to`. Starting and stopping each take one second, as with a motor.
fn start_and_stop(speed: f64, [from, to]: [f64; 2]) -> impl Fn(f64) -> f64 {
    let since = |time: f64| time.clamp(0.0, 1.0).powi(2) / 2.0 + (time - 1.0).max(0.0);
    move |time| speed * (since(time - from) - since(time - to))
}

#[test]
fn a_constant_speed_is_smooth_with_a_coarse_or_fine_encoder() {
    // The last case is the worst: a whole number of counts per message, plus or minus one.
    for (speed, per_metre, from, spread) in
        [(0.3, 10.0, 5.0, 0.05), (2.0, 1000.0, 2.5, 0.05), (-0.3, 1000.0, 2.5, 0.06)]
    {
        let run = board(per_metre).run(60.0, start_and_stop(speed, [0.0, 99.0]));
        let [slowest, fastest] = run.speed_range(from..60.0);
        println!("{speed} m/s with {per_metre} a metre: {slowest:.4} to {fastest:.4}");
        assert!((fastest - slowest) / speed.abs() < spread && (slowest / speed - 1.0).abs() < 0.03);
    }
}

#[test]
fn the_position_is_predicted_for_the_display_time() {
    let run = board(1000.0).run(9.0, start_and_stop(2.0, [0.0, 99.0]));
    // The tolerance covers the delay common to all messages, which cannot be measured.
    assert!(
        (run.at(8.0).metres - 2.0 * (7.5 + PREDICTION_SECONDS)).abs() < 0.012,
        "{:?}",
        run.at(8.0)
    );
}

#[test]
fn a_step_in_speed_is_followed_within_a_tenth_of_a_second() {
    for (from, to) in [(0.0, 2.0), (1.0, 2.0), (2.0, 1.0), (2.0, 1.8), (0.3, 0.6)] {
        let run = board(1000.0).run(7.0, |time| from * time.min(5.0) + to * (time - 5.0).max(0.0));
        let fractions = run.speeds(5.0..7.0).into_iter().map(|speed| (speed - from) / (to - from));
        let fractions = Vec::from_iter(fractions);
        let seconds = (fractions.iter().position(|&fraction| fraction >= 0.9).unwrap() + 1) as f64
            * FRAME_SECONDS;
        println!("{from} to {to} m/s: {:.0} ms", seconds * 1000.0);
        assert!(
            seconds <= 0.1 && fractions[9..].iter().all(|fraction| (0.85..1.2).contains(fraction)),
            "{fractions:?}"
        );
    }
}

#[test]
fn uneven_pulses_at_a_slow_walk_give_smooth_motion_and_the_right_distance() {
    let uneven =
        |time, metres: f64| (line(time, metres * 10.0 + 0.12 * (metres * 17.0).sin()), 0.0);
    let run = board(10.0).with_sender(uneven).run(45.0, |time| 0.3 * time.min(40.0));
    let [slowest, fastest] = run.speed_range(5.0..40.0);
    assert!(
        slowest > 0.28 && fastest < 0.32 && run.max_speed_change(5.0..40.0) < 0.003,
        "{slowest} to {fastest}"
    );
    assert!(
        run.speed_range(40.8..45.0).iter().all(|speed| speed.abs() < 0.02),
        "{:?}",
        run.speeds(40.0..42.0)
    );
    run.assert_ends_at(12.0, 0.13);
}

#[test]
fn a_stop_ends_at_the_measured_total_with_little_backward_motion() {
    let run = board(1000.0).run(8.0, start_and_stop(2.0, [0.5, 5.5]));
    assert!(run.speed_range(0.0..8.0)[0] > -0.15, "{:?}", run.speed_range(0.0..8.0));
    run.assert_ends_at(10.0, 0.003);
    board(1000.0).run(6.6, |time| 2.0 * (time - 0.5).clamp(0.0, 5.0)).assert_ends_at(10.0, 0.003);
}

#[test]
fn five_kilometres_are_measured_despite_bad_lines_gaps_a_restart_and_wraparound() {
    let (mut random, metres_at) = (Rng::with_seed(5), start_and_stop(1.25, [0.0, 4000.0]));
    let send = move |time: f64, metres: f64| {
        let mut bytes = match time < 2000.0 {
            true => line(time + 4000.0, metres * 1000.0 + f64::from(i32::MAX - 1_000_000)),
            false => line(time - 2000.0, (metres - 2499.375) * 1000.0),
        };
        match random.u32(..200) {
            _ if time % 200.0 > 199.0 => bytes.clear(),
            ..5 => bytes.clear(),
            // Corrupt with random bytes, and then with digits, which can pass the checksum.
            5..8 => (0..3).for_each(|_| *random.choice(&mut bytes).unwrap() = random.u8(..)),
            8..10 => (0..2).for_each(|_| bytes[random.usize(4..20)] = random.u8(b'0'..=b'9')),
            _ => {}
        }
        (bytes, 0.0)
    };
    let run = board(1000.0).with_sender(send).run(4004.0, metres_at);
    let expected = 5000.0 - 20.0 * 1.25;
    println!("{:.3} m shown, of {expected} m", run.at(f64::MAX).metres);
    run.assert_ends_at(expected, 0.001 * expected);
    let [slowest, fastest] = run.speed_range(0.0..4004.0);
    assert!(
        slowest > -0.1 && fastest < 2.0 && run.max_speed_change(0.0..4004.0) < 0.3,
        "{slowest} to {fastest}, {}",
        run.max_speed_change(0.0..4004.0)
    );
    assert!((run.sample.dropped_metres - 19.0 * 1.25).abs() < 1.5 && run.sample.gaps >= 20);
}

#[test]
fn a_short_gap_is_made_up_and_a_long_one_dropped_whether_lines_are_lost_or_buffered() {
    for (gap, is_buffered) in [(0.2, false), (0.2, true), (2.0, false), (2.0, true)] {
        let send = move |time: f64, metres: f64| match (3.0..3.0 + gap).contains(&time) {
            true if is_buffered => (line(time, metres * 1000.0), 3.0 + gap - time),
            true => (Vec::new(), 0.0),
            false => (line(time, metres * 1000.0), 0.0),
        };
        let run = board(1000.0).with_sender(send).run(12.0, start_and_stop(2.0, [0.0, 10.0]));
        let dropped = if gap > 0.25 { 2.0 * gap } else { 0.0 };
        run.assert_ends_at(20.0 - dropped, 0.05);
        let [slowest, fastest] = run.speed_range(2.0..9.0);
        assert!(
            slowest >= 0.0 && fastest < 2.5 && run.max_speed_change(2.0..9.0) < 0.33,
            "{gap} {is_buffered}: {slowest} {fastest} {}",
            run.max_speed_change(2.0..9.0)
        );
        assert!(
            (run.sample.dropped_metres - dropped).abs() < 0.05
                && run.sample.gaps == u32::from(gap > 0.25)
        );
    }
}

#[test]
fn signal_loss_stops_motion_in_a_quarter_second_and_releases_the_buttons() {
    for per_metre in [10.0, 1000.0] {
        let send = move |time: f64, metres: f64| {
            (
                if (5.0..9.0).contains(&time) {
                    Vec::new()
                } else {
                    line(time, metres * per_metre)
                },
                0.0,
            )
        };
        let run = board(per_metre).with_sender(send).run(11.0, start_and_stop(2.0, [0.0, 6.0]));
        assert_eq!(run.speed_range(5.25..9.0), [0.0; 2]);
        assert!(run.speed_range(0.0..11.0)[0] >= 0.0 && run.max_speed_change(4.0..11.0) < 0.2);
        let states =
            [4.9, 5.28, 10.0].map(|time| (run.at(time).connection, run.at(time).buttons.left));
        assert_eq!(
            states,
            [
                (ConnectionState::Good, true),
                (ConnectionState::Silent, false),
                (ConnectionState::Good, true)
            ]
        );
    }
}

#[test]
fn noise_a_wrong_baud_rate_and_a_wrong_scale_never_move_the_walker() {
    let mut random = Rng::with_seed(3);
    for protocol in
        [Protocol::Promenade, Protocol::Text, Protocol::Janelia, Protocol::Woodway, Protocol::Csafe]
    {
        let mut noise = random.fork();
        let mut simulation =
            board(1000.0).with_sender(move |_, _| ((0..40).map(|_| noise.u8(..)).collect(), 0.0));
        simulation.settings.protocol = protocol;
        let [slowest, fastest] = simulation.run(60.0, |_| 0.0).speed_range(0.0..60.0);
        assert!(slowest > -0.3 && fastest < 0.3, "{protocol:?}: {slowest} to {fastest}");
    }
    for speed in [11.0, 12.0, 40.0] {
        let run = board(1000.0).run(9.0, |time| speed * time);
        assert!(
            run.at(9.0).connection == ConnectionState::Implausible && run.at(9.0).metres < 0.2,
            "{:?}",
            run.at(9.0)
        );
    }
}

#[test]
fn a_device_that_sends_nothing_at_rest_has_no_faults_and_loses_no_distance() {
    let mut last = (0.0, 0.0);
    let mut simulation = board(1000.0).with_sender(move |time, metres| {
        if metres != last.1 {
            last = (time, metres);
        }
        let is_due = time == last.0 || (time - last.0 - 0.1).abs() < 0.01;
        (
            Vec::from_iter(
                format!("{:.0},{:.2},0.0\r\n", time * 1e6, metres * 1000.0)
                    .bytes()
                    .filter(|_| is_due),
            ),
            0.0,
        )
    });
    (simulation.settings.protocol, simulation.line_seconds) = (Protocol::Janelia, 0.025);
    let run = simulation.run(20.0, |time| {
        start_and_stop(1.0, [1.0, 5.0])(time) + start_and_stop(0.5, [12.0, 16.0])(time)
    });
    run.assert_ends_at(6.0, 0.005);
    assert!(
        run.frames.iter().all(|belt| belt.connection == ConnectionState::Good)
            && run.sample.gaps == 0
    );
}

#[test]
fn a_new_filter_starts_at_the_position_and_speed_of_a_running_belt() {
    let mut run = board(1000.0).run(30.0, |time| 1.4 * time);
    let now = run.sample.last_report_time.unwrap();
    let mut smoother = BeltSmoother::default();
    run.frames = (0..3)
        .map(|frame| {
            smoother.advance(
                &run.sample,
                now + Duration::from_secs_f64(FRAME_SECONDS) * frame,
                Duration::ZERO,
            )
        })
        .collect();
    assert!(
        run.speeds(0.0..1.0).iter().all(|speed| (speed - 1.4).abs() < 0.03)
            && run.at(0.0).metres > 41.9
    );
}

#[test]
fn coarse_text_a_wrong_digit_and_encoder_chatter_cause_no_jumps() {
    let as_text = |mut simulation: Simulation| {
        (simulation.settings.protocol, simulation.line_seconds) = (Protocol::Text, 0.02);
        simulation
    };
    let coarse = as_text(board(1.0).with_sender(|_, metres| {
        (format!("{:.2}\n", (metres * 10.0).floor() / 10.0).into_bytes(), 0.0)
    }));
    let wrong = as_text(board(1.0).with_sender(|time, metres| {
        let error = [(5.0, 0.05), (6.0, -0.3)]
            .iter()
            .find(|(at, _)| (time - at).abs() < 0.01)
            .map_or(0.0, |wrong| wrong.1);
        (format!("{:.3}\n", metres + error).into_bytes(), 0.0)
    }));
    for simulation in [coarse, wrong] {
        let [slowest, fastest] =
            simulation.run(9.0, start_and_stop(1.0, [0.0, 99.0])).speed_range(4.0..9.0);
        assert!(slowest > 0.9 && fastest < 1.1, "{slowest} to {fastest}");
    }
    let chatter = board(40.0)
        .with_sender(|time, _| (line(time, f64::from((time * 100.0) as u32 % 50 == 7)), 0.0));
    assert_eq!(chatter.run(3.0, |_| 0.0).speed_range(0.0..3.0), [0.0; 2]);
}

#[test]
fn positions_without_timestamps_and_polled_speeds_are_smooth() {
    let mut text = board(1.0).with_sender(|_, metres| (format!("{metres:.3}\n").into_bytes(), 0.0));
    (text.settings.protocol, text.settings.columns) = (Protocol::Text, vec![Column::Distance]);
    let mut polled = board(1.0).with_sender(|time, _| {
        // One reply has a wrong digit, and one is lost.
        let tenths = if (time - 5.0).abs() < 0.03 {
            95
        } else {
            (25.0 * time.min(11.0 - time).clamp(0.0, 1.0)) as u32
        };
        (
            [&[0xD1], format!("{tenths:04}").as_bytes()]
                .concat()
                .into_iter()
                .filter(|_| (time - 7.0).abs() > 0.03)
                .collect(),
            0.0,
        )
    });
    (polled.settings.protocol, polled.line_seconds) = (Protocol::Trackmaster, 0.06);
    for (simulation, tolerance) in [(text, 0.005), (polled, 0.15)] {
        let run = simulation.run(14.0, start_and_stop(1.1176, [0.0, 10.0]));
        let [slowest, fastest] = run.speed_range(3.0..10.0);
        assert!(slowest > 1.05 && fastest < 1.18, "{slowest} to {fastest}");
        run.assert_ends_at(11.176, tolerance);
    }
}
