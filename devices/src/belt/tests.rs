//! A belt with a known motion, a board, a cable and a display, all on a simulated clock.

use super::*;
use crate::protocol::{Line, decoder};
use crate::{Column, Protocol, TreadmillSettings};
use fastrand::Rng;
use std::collections::VecDeque;
use std::ops::Range;
use std::time::Duration;

const FRAME: f64 = 1.0 / 90.0;
const LEAD: f64 = 0.02;

struct Rig {
    settings: TreadmillSettings,
    line_seconds: f64,
    /// Lines reach us only at multiples of this time.
    bunch_seconds: f64,
    /// What is sent at a time, with the belt's metres then, and how late it comes.
    send: Box<dyn FnMut(f64, f64) -> (Vec<u8>, f64)>,
}

fn line(seconds: f64, count: f64) -> Vec<u8> {
    let (micros, count) = ((seconds * 1e6) as u64 as u32, count.floor() as i64 as i32);
    Line { micros, count, buttons: Buttons::from_bits(1) }.to_string().into_bytes()
}

/// Its clock runs half a percent fast, as a ceramic resonator's may.
fn board(per_metre: f64) -> Rig {
    Rig {
        settings: TreadmillSettings { metres_per_count: 1.0 / per_metre, ..Default::default() },
        line_seconds: 0.01,
        bunch_seconds: 0.016,
        send: Box::new(move |time, metres| (line(time * 1.005, metres * per_metre), 0.0)),
    }
}

struct Run {
    frames: Vec<Belt>,
    sample: BeltSample,
}

impl Rig {
    fn sending(self, send: impl FnMut(f64, f64) -> (Vec<u8>, f64) + 'static) -> Self {
        Self { send: Box::new(send), ..self }
    }

    fn run(mut self, seconds: f64, metres_at: impl Fn(f64) -> f64) -> Run {
        let (mut odometer, mut decoder) = (Odometer::new(&self.settings), decoder(&self.settings));
        let (origin, mut follower, mut cable, mut lines) =
            (Instant::now(), Follower::default(), VecDeque::new(), 0.0);
        let at = |seconds: f64| origin + Duration::from_secs_f64(seconds);
        let frames = (0..(seconds / FRAME) as u32).map(|frame| {
            let now = f64::from(frame) * FRAME;
            while lines * self.line_seconds <= now {
                let sent = lines * self.line_seconds;
                let (bytes, delay) = (self.send)(sent, metres_at(sent));
                cable.push_back((
                    ((sent + delay) / self.bunch_seconds).ceil() * self.bunch_seconds,
                    bytes,
                ));
                lines += 1.0;
            }
            while let Some((arrived, bytes)) = cable.pop_front_if(|(arrives, _)| *arrives <= now) {
                bytes
                    .into_iter()
                    .filter_map(|byte| decoder.push(byte))
                    .for_each(|report| odometer.hear(report, at(arrived)));
            }
            follower.follow(&odometer.sample, at(now), Duration::from_secs_f64(LEAD))
        });
        Run { frames: frames.collect(), sample: odometer.sample }
    }
}

impl Run {
    /// From each frame to the next, by the distance shown.
    fn speeds(&self, seconds: Range<f64>) -> Vec<f64> {
        let pairs = self
            .frames
            .windows(2)
            .enumerate()
            .filter(|(n, _)| seconds.contains(&(*n as f64 * FRAME)));
        pairs.map(|(_, pair)| (pair[1].metres - pair[0].metres) / FRAME).collect()
    }

    fn extremes(&self, seconds: Range<f64>) -> [f64; 2] {
        [f64::min, f64::max]
            .map(|pick| self.speeds(seconds.clone()).into_iter().reduce(pick).unwrap())
    }

    /// The greatest change of speed from one frame to the next.
    fn jolt(&self, seconds: Range<f64>) -> f64 {
        self.speeds(seconds).windows(2).map(|pair| (pair[1] - pair[0]).abs()).fold(0.0, f64::max)
    }

    fn at(&self, seconds: f64) -> Belt {
        self.frames[((seconds / FRAME) as usize).min(self.frames.len() - 1)]
    }

    #[track_caller]
    fn assert_ends_at(&self, metres: f64, within: f64) {
        let last = self.at(f64::MAX);
        assert!(
            (last.metres - metres).abs() <= within && last.speed == 0.0,
            "{last:?}, not {metres}"
        );
    }
}

/// From rest to a speed at a time, and to rest again at another, as gently as a motor does it.
fn trip(speed: f64, [from, to]: [f64; 2]) -> impl Fn(f64) -> f64 {
    let since = |time: f64| time.clamp(0.0, 1.0).powi(2) / 2.0 + (time - 1.0).max(0.0);
    move |time| speed * (since(time - from) - since(time - to))
}

#[test]
fn a_steady_belt_is_shown_evenly_with_a_coarse_encoder_or_a_fine_one() {
    // The last is the worst case: a whole number of counts a line, give or take one.
    for (speed, per_metre, from, spread) in
        [(0.3, 10.0, 5.0, 0.05), (2.0, 1000.0, 2.5, 0.05), (-0.3, 1000.0, 2.5, 0.06)]
    {
        let run = board(per_metre).run(60.0, trip(speed, [0.0, 99.0]));
        let [least, most] = run.extremes(from..60.0);
        println!("{speed} m/s with {per_metre} a metre: {least:.4} to {most:.4}");
        assert!((most - least) / speed.abs() < spread && (least / speed - 1.0).abs() < 0.03);
    }
}

#[test]
fn the_belt_is_shown_where_it_is_at_the_display_time() {
    let run = board(1000.0).run(9.0, trip(2.0, [0.0, 99.0]));
    // Only what every line is late by cannot be known.
    assert!((run.at(8.0).metres - 2.0 * (7.5 + LEAD)).abs() < 0.012, "{:?}", run.at(8.0));
}

#[test]
fn a_step_in_speed_is_followed_within_a_tenth_of_a_second() {
    for (from, to) in [(0.0, 2.0), (1.0, 2.0), (2.0, 1.0), (2.0, 1.8), (0.3, 0.6)] {
        let run = board(1000.0).run(7.0, |time| from * time.min(5.0) + to * (time - 5.0).max(0.0));
        let shares = run.speeds(5.0..7.0).into_iter().map(|speed| (speed - from) / (to - from));
        let shares = Vec::from_iter(shares);
        let seconds = (shares.iter().position(|&share| share >= 0.9).unwrap() + 1) as f64 * FRAME;
        println!("{from} to {to} m/s: {:.0} ms", seconds * 1000.0);
        assert!(
            seconds <= 0.1 && shares[9..].iter().all(|share| (0.85..1.2).contains(share)),
            "{shares:?}"
        );
    }
}

#[test]
fn uneven_pulses_at_a_slow_walk_are_steady_add_up_and_stop_soon() {
    let uneven =
        |time, metres: f64| (line(time, metres * 10.0 + 0.12 * (metres * 17.0).sin()), 0.0);
    let run = board(10.0).sending(uneven).run(45.0, |time| 0.3 * time.min(40.0));
    let [least, most] = run.extremes(5.0..40.0);
    assert!(least > 0.28 && most < 0.32 && run.jolt(5.0..40.0) < 0.003, "{least} to {most}");
    assert!(
        run.extremes(40.8..45.0).iter().all(|speed| speed.abs() < 0.02),
        "{:?}",
        run.speeds(40.0..42.0)
    );
    run.assert_ends_at(12.0, 0.13);
}

#[test]
fn a_stop_ends_on_the_total_and_hardly_runs_back() {
    let run = board(1000.0).run(8.0, trip(2.0, [0.5, 5.5]));
    assert!(run.extremes(0.0..8.0)[0] > -0.15, "{:?}", run.extremes(0.0..8.0));
    run.assert_ends_at(10.0, 0.003);
    board(1000.0).run(6.6, |time| 2.0 * (time - 0.5).clamp(0.0, 5.0)).assert_ends_at(10.0, 0.003);
}

#[test]
fn five_kilometres_with_lost_and_corrupt_lines_gaps_a_restart_and_both_wraps() {
    let (mut random, metres_at) = (Rng::with_seed(5), trip(1.25, [0.0, 4000.0]));
    let send = move |time: f64, metres: f64| {
        let mut bytes = match time < 2000.0 {
            true => line(time + 4000.0, metres * 1000.0 + f64::from(i32::MAX - 1_000_000)),
            false => line(time - 2000.0, (metres - 2499.375) * 1000.0),
        };
        match random.u32(..200) {
            _ if time % 200.0 > 199.0 => bytes.clear(),
            ..5 => bytes.clear(),
            // Any bytes at all, and digits, which may get past the checksum.
            5..8 => (0..3).for_each(|_| *random.choice(&mut bytes).unwrap() = random.u8(..)),
            8..10 => (0..2).for_each(|_| bytes[random.usize(4..20)] = random.u8(b'0'..=b'9')),
            _ => {}
        }
        (bytes, 0.0)
    };
    let run = board(1000.0).sending(send).run(4004.0, metres_at);
    let expected = 5000.0 - 20.0 * 1.25;
    println!("{:.3} m shown, of {expected} m", run.at(f64::MAX).metres);
    run.assert_ends_at(expected, 0.001 * expected);
    let [least, most] = run.extremes(0.0..4004.0);
    assert!(
        least > -0.1 && most < 2.0 && run.jolt(0.0..4004.0) < 0.3,
        "{least} to {most}, {}",
        run.jolt(0.0..4004.0)
    );
    assert!((run.sample.dropped_metres - 19.0 * 1.25).abs() < 1.5 && run.sample.gaps >= 20);
}

#[test]
fn a_short_gap_is_caught_up_and_a_long_one_dropped_whether_lines_are_lost_or_held() {
    for (gap, is_held) in [(0.2, false), (0.2, true), (2.0, false), (2.0, true)] {
        let send = move |time: f64, metres: f64| match (3.0..3.0 + gap).contains(&time) {
            true if is_held => (line(time, metres * 1000.0), 3.0 + gap - time),
            true => (Vec::new(), 0.0),
            false => (line(time, metres * 1000.0), 0.0),
        };
        let run = board(1000.0).sending(send).run(12.0, trip(2.0, [0.0, 10.0]));
        let dropped = if gap > SILENCE { 2.0 * gap } else { 0.0 };
        run.assert_ends_at(20.0 - dropped, 0.05);
        let [least, most] = run.extremes(2.0..9.0);
        assert!(
            least >= 0.0 && most < 2.5 && run.jolt(2.0..9.0) < 0.33,
            "{gap} {is_held}: {least} {most} {}",
            run.jolt(2.0..9.0)
        );
        assert!(
            (run.sample.dropped_metres - dropped).abs() < 0.05
                && run.sample.gaps == u32::from(gap > SILENCE)
        );
    }
}

#[test]
fn silence_stops_the_world_in_a_quarter_second_lets_the_buttons_go_and_never_slides_back() {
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
        let run = board(per_metre).sending(send).run(11.0, trip(2.0, [0.0, 6.0]));
        assert_eq!(run.extremes(5.25..9.0), [0.0; 2]);
        assert!(run.extremes(0.0..11.0)[0] >= 0.0 && run.jolt(4.0..11.0) < 0.2);
        let states = [4.9, 5.28, 10.0].map(|time| (run.at(time).link, run.at(time).buttons.left));
        assert_eq!(
            states,
            [(LinkState::Good, true), (LinkState::Silent, false), (LinkState::Good, true)]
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
        let mut rig =
            board(1000.0).sending(move |_, _| ((0..40).map(|_| noise.u8(..)).collect(), 0.0));
        rig.settings.protocol = protocol;
        let [least, most] = rig.run(60.0, |_| 0.0).extremes(0.0..60.0);
        assert!(least > -0.3 && most < 0.3, "{protocol:?}: {least} to {most}");
    }
    for speed in [11.0, 12.0, 40.0] {
        let run = board(1000.0).run(9.0, |time| speed * time);
        assert!(
            run.at(9.0).link == LinkState::Implausible && run.at(9.0).metres < 0.2,
            "{:?}",
            run.at(9.0)
        );
    }
}

#[test]
fn where_silence_is_rest_it_is_no_fault_and_loses_nothing() {
    let mut last = (0.0, 0.0);
    let mut rig = board(1000.0).sending(move |time, metres| {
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
    (rig.settings.protocol, rig.line_seconds) = (Protocol::Janelia, 0.025);
    let run = rig.run(20.0, |time| trip(1.0, [1.0, 5.0])(time) + trip(0.5, [12.0, 16.0])(time));
    run.assert_ends_at(6.0, 0.005);
    assert!(run.frames.iter().all(|belt| belt.link == LinkState::Good) && run.sample.gaps == 0);
}

#[test]
fn a_follower_that_joins_a_running_belt_neither_surges_nor_owes_what_went_before() {
    let mut run = board(1000.0).run(30.0, |time| 1.4 * time);
    let now = run.sample.heard.unwrap();
    let mut follower = Follower::default();
    run.frames = (0..3)
        .map(|frame| {
            follower.follow(
                &run.sample,
                now + Duration::from_secs_f64(FRAME) * frame,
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
fn coarse_text_with_decimals_a_wrong_digit_and_chatter_do_not_lurch() {
    let as_text = |mut rig: Rig| {
        (rig.settings.protocol, rig.line_seconds) = (Protocol::Text, 0.02);
        rig
    };
    let coarse = as_text(board(1.0).sending(|_, metres| {
        (format!("{:.2}\n", (metres * 10.0).floor() / 10.0).into_bytes(), 0.0)
    }));
    let wrong = as_text(board(1.0).sending(|time, metres| {
        let error = [(5.0, 0.05), (6.0, -0.3)]
            .iter()
            .find(|(at, _)| (time - at).abs() < 0.01)
            .map_or(0.0, |wrong| wrong.1);
        (format!("{:.3}\n", metres + error).into_bytes(), 0.0)
    }));
    for rig in [coarse, wrong] {
        let [least, most] = rig.run(9.0, trip(1.0, [0.0, 99.0])).extremes(4.0..9.0);
        assert!(least > 0.9 && most < 1.1, "{least} to {most}");
    }
    let chatter = board(40.0)
        .sending(|time, _| (line(time, f64::from((time * 100.0) as u32 % 50 == 7)), 0.0));
    assert_eq!(chatter.run(3.0, |_| 0.0).extremes(0.0..3.0), [0.0; 2]);
}

#[test]
fn a_total_with_no_clock_and_a_polled_speed_are_even_too() {
    let mut text = board(1.0).sending(|_, metres| (format!("{metres:.3}\n").into_bytes(), 0.0));
    (text.settings.protocol, text.settings.columns) = (Protocol::Text, vec![Column::Distance]);
    let mut polled = board(1.0).sending(|time, _| {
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
    for (rig, within) in [(text, 0.005), (polled, 0.15)] {
        let run = rig.run(14.0, trip(1.1176, [0.0, 10.0]));
        let [least, most] = run.extremes(3.0..10.0);
        assert!(least > 1.05 && most < 1.18, "{least} to {most}");
        run.assert_ends_at(11.176, within);
    }
}
