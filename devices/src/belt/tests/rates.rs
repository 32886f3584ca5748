//! Tests sensors that report at 1 Hz and up, on the simulated clock.

use super::*;
use std::f32::consts::PI;

const RATES: [f64; 6] = [1.0, 2.0, 5.0, 7.0, 10.0, 100.0];
pub const LAYOUTS: [&[Column]; 4] = [
    &[Column::Distance],
    &[Column::Time, Column::Distance],
    &[Column::Speed],
    &[Column::Time, Column::Speed],
];

/// A belt's true position in metres, as a function of the time in seconds.
pub type Belt = fn(f64) -> f64;

/// Returns a text sensor that reports `belt` at `hertz`, in millimetres. Each line is delayed by a
/// random time of up to 40 ms, or a fifth of the period. `alter` may change the line or empty it.
pub fn sensor(
    (hertz, columns): (f64, &'static [Column]),
    belt: Belt,
    alter: impl Fn(f64, String) -> String + 'static,
) -> Simulation {
    let mut random = Rng::with_seed(hertz as u64);
    let mut simulation = board(1000.0).with_sender(move |time, metres| {
        let field = |column: &Column| match column {
            Column::Time => format!("{:.0}", time * 1.005e6),
            Column::Speed => format!("{:.3}", (belt(time + 1e-6) - metres) / 1e-6),
            _ => format!("{:.0}", metres * 1000.0),
        };
        let line = Vec::from_iter(columns.iter().map(field)).join(" ") + "\n";
        (alter(time, line).into_bytes(), random.f64() * (0.2 / hertz).min(0.04))
    });
    (simulation.settings.protocol, simulation.settings.columns) = (Protocol::Text, columns.into());
    Simulation { line_seconds: 1.0 / hertz, ..simulation }
}

pub fn every_sensor() -> impl Iterator<Item = (f64, &'static [Column])> {
    RATES.into_iter().flat_map(|hertz| LAYOUTS.map(|columns| (hertz, columns)))
}

/// A walk of 45.5 m, with a change of speed, a stop, and a second start.
pub fn varied_walk(time: f64) -> f64 {
    start_and_stop(1.3, [3.3, 23.3])(time)
        + start_and_stop(0.6, [13.6, 18.6])(time)
        + start_and_stop(1.1, [30.2, 45.2])(time)
}

/// A walk at 1.3 m/s that has begun before the first report, and ends abruptly after 26 m.
pub fn abrupt_walk(time: f64) -> f64 {
    1.3 * time.min(20.0)
}

#[test]
fn every_rate_gives_the_distance_within_one_percent_with_steady_motion() {
    for hertz in RATES {
        let (mut max_error, mut speeds) = (0.0_f64, [f64::MAX, 0.0]);
        for columns in LAYOUTS {
            let run = sensor((hertz, columns), varied_walk, |_, line| line).run(52.0, varied_walk);
            let errors = [run.sample.metres, run.at(52.0).metres].map(|m| (m / 45.5 - 1.0).abs());
            let [slowest, fastest] = run.speed_range(8.0..13.6);
            let context = format!("{hertz} Hz, {columns:?}: {errors:?}, {slowest} to {fastest}");
            assert!(errors.iter().all(|&error| error < 0.01), "{context}");
            assert!(slowest > 1.3 * 0.95 && fastest < 1.3 * 1.05, "{context}");
            // Only a predicted view overshoots a stop, and eases back.
            let backward = run.speed_range(0.0..52.0)[0];
            assert!(hertz >= 10.0 || backward > -0.1, "{context}: {backward}");
            assert_eq!((run.at(52.0).speed, run.sample.gaps), (0.0, 0), "{context}");
            let is_good = |belt: &SmoothedBelt| belt.connection == ConnectionState::Good;
            assert!(run.frames.iter().skip_while(|belt| !is_good(belt)).all(is_good), "{context}");
            max_error = errors.into_iter().fold(max_error, f64::max);
            speeds = [speeds[0].min(slowest), speeds[1].max(fastest)];
        }
        let ([slowest, fastest], percent) = (speeds, max_error * 100.0);
        println!("{hertz} Hz: distance within {percent:.2}%, {slowest:.2} to {fastest:.2} m/s");
    }
}

#[test]
fn no_distance_is_lost_while_the_rate_is_unknown_and_a_slow_sensor_does_not_overshoot_a_stop() {
    for kind @ (hertz, _) in every_sensor() {
        let run = sensor(kind, abrupt_walk, |_, line| line).run(28.0, abrupt_walk);
        let distances = [run.sample.metres, run.at(28.0).metres];
        assert!(distances.iter().all(|m| (m - 26.0).abs() < 0.26), "{kind:?}: {distances:?}");
        let furthest = run.frames.iter().map(|belt| belt.metres).fold(0.0, f64::max);
        assert!(hertz > 5.0 || furthest < run.sample.metres + 0.1, "{kind:?}: {furthest}");
        assert_eq!(run.sample.gaps, 0, "{kind:?}");
    }
}

#[test]
fn one_lost_report_from_a_slow_sensor_is_not_noticed() {
    for kind in every_sensor().filter(|&(hertz, _)| hertz <= 2.0) {
        let lose = |time, line| if time == 15.0 { String::new() } else { line };
        let run = sensor(kind, abrupt_walk, lose).run(28.0, abrupt_walk);
        let [slowest, fastest] = run.speed_range(12.0..20.0);
        assert!(slowest > 1.2 && fastest < 1.4, "{kind:?}: {slowest} to {fastest}");
        assert!(run.sample.gaps == 0 && (run.sample.metres - 26.0).abs() < 0.1, "{kind:?}");
    }
}

#[test]
fn a_long_silence_stops_the_view_holds_the_last_speed_and_is_logged_with_its_distance() {
    for kind @ (hertz, _) in every_sensor() {
        let lose = |time, line| if (8.001..14.0).contains(&time) { String::new() } else { line };
        let run = sensor(kind, abrupt_walk, lose).run(28.0, abrupt_walk);
        let silent = run.at(8.1 + 2.9 / hertz.min(10.0));
        assert_eq!((silent.connection, silent.speed), (ConnectionState::Silent, 0.0), "{kind:?}");
        assert!((silent.last_speed - 1.3).abs() < 0.05, "{kind:?}: {silent:?}");
        assert_eq!(run.at(13.9).last_speed, silent.last_speed);
        let BeltSample { metres, dropped_metres, gaps, .. } = run.sample;
        assert!(
            gaps == 1 && (dropped_metres - 7.8).abs() < 0.1 && (metres - 18.2).abs() < 0.15,
            "{kind:?}: {:?}",
            run.sample
        );
        assert!(run.speed_range(0.0..20.0)[0] >= 0.0 && run.at(28.0).last_speed == 0.0, "{kind:?}");
    }
}

#[test]
fn travel_is_never_left_out_without_a_gap_whatever_is_lost() {
    for (seed, kind) in (0..).zip(every_sensor().chain([(0.2, LAYOUTS[0]), (0.2, LAYOUTS[1])])) {
        // Each half second is lost as a whole, with a probability of one in three.
        let is_lost =
            move |time: f64| Rng::with_seed((seed << 8) + (time * 2.0) as u64).u8(..3) == 0;
        let lose = move |time, line| match (6.0..12.0).contains(&time) && is_lost(time) {
            true => String::new(),
            false => line,
        };
        let sample = sensor(kind, abrupt_walk, lose).run(31.0, abrupt_walk).sample;
        assert!(
            (sample.metres + sample.dropped_metres - 26.0).abs() < 0.15,
            "{kind:?}: {sample:?}"
        );
        assert!(sample.gaps > 0 || sample.dropped_metres == 0.0, "{kind:?}: {sample:?}");
    }
}

#[test]
fn a_slow_board_that_restarts_or_sends_a_wrong_digit_does_not_throw_the_view() {
    let restart = |time: f64, line| match time >= 5.0 {
        true => format!("{:.0}\n", (abrupt_walk(time) - 6.5) * 1000.0),
        false => line,
    };
    let wrong = |time, line: String| if time == 5.0 { line.replace("6500", "9500") } else { line };
    for (simulation, gaps) in [
        (sensor((1.0, LAYOUTS[0]), abrupt_walk, restart), 1),
        (sensor((1.0, LAYOUTS[1]), abrupt_walk, wrong), 0),
    ] {
        let run = simulation.run(20.0, abrupt_walk);
        let [slowest, fastest] = run.speed_range(0.0..20.0);
        assert!(slowest >= 0.0 && fastest < 1.6, "{slowest} to {fastest}");
        assert_eq!(run.sample.gaps, gaps);
    }
}

#[test]
fn a_slow_sensor_that_is_silent_at_rest_loses_nothing() {
    for hertz in [1.0, 2.0, 5.0] {
        let omit_at_rest = move |time: f64, line| {
            let has_moved = varied_walk(time) - varied_walk(time - 1.0 / hertz) > 1e-6;
            if time == 0.0 || has_moved { line } else { String::new() }
        };
        let mut simulation = sensor((hertz, LAYOUTS[1]), varied_walk, omit_at_rest);
        simulation.settings.silence_is_rest = true;
        let run = simulation.run(53.0, varied_walk);
        run.assert_ends_at(45.5, 0.03);
        assert!(run.sample.gaps == 0 && run.at(53.0).last_speed == 0.0, "{hertz} Hz");
    }
}

#[test]
fn a_new_filter_joins_a_slow_sensor_between_reports_with_nothing_to_catch_up() {
    for kind in LAYOUTS.map(|columns| (1.0, columns)) {
        let run = sensor(kind, abrupt_walk, |_, line| line).run(19.9, abrupt_walk);
        let now = run.sample.last_report_time.unwrap() + Duration::from_millis(860);
        let prediction = Duration::from_secs_f64(PREDICTION_SECONDS);
        let joined = BeltSmoother::default().advance(&run.sample, now, prediction);
        assert_eq!(joined.connection, ConnectionState::Good);
        let followed = run.at(19.9);
        assert!(
            (joined.speed - 1.3).abs() < 0.03 && (joined.metres - followed.metres).abs() < 0.08,
            "{kind:?}: {joined:?} {followed:?}"
        );
    }
}

#[test]
fn a_heading_turns_smoothly_and_the_short_way_round() {
    let columns: &[Column] = &[Column::Speed, Column::Heading];
    let turn = |time, _| format!("1.3 {}\n", if time < 5.0 { 170 } else { -170 });
    let run = sensor((5.0, columns), abrupt_walk, turn).run(8.0, abrupt_walk);
    let headings = Vec::from_iter(run.frames.iter().filter_map(|belt| belt.heading));
    assert!(headings.iter().all(|heading| (2.96..=PI).contains(&heading.abs())), "{headings:?}");
    assert!(headings.windows(2).all(|pair| (pair[1] - pair[0]).sin().abs() < 0.05));
    assert!((run.at(8.0).heading.unwrap().to_degrees() + 170.0).abs() < 0.01);
    let plain = board(1000.0).run(1.0, abrupt_walk).at(1.0);
    assert!(!run.at(8.0).has_buttons && plain.has_buttons && plain.heading.is_none());
}

#[test]
fn after_a_disconnection_the_view_stops_without_waiting_for_a_slow_report() {
    for (columns, max_overshoot) in [(LAYOUTS[1], 0.03), (LAYOUTS[2], 0.7)] {
        let mut sample =
            sensor((1.0, columns), abrupt_walk, |_, line| line).run(9.5, abrupt_walk).sample;
        sample.motion.as_mut().unwrap().disconnect(0.0);
        let (mut smoother, reported) = (BeltSmoother::default(), sample.last_report_time.unwrap());
        let frames = (0..600).map(|frame| reported + Duration::from_millis(10) * frame);
        let end = frames
            .fold(None, |_, now| Some(smoother.advance(&sample, now, Duration::ZERO)))
            .unwrap();
        let overshoot = end.metres - sample.metres;
        assert!((-0.01..max_overshoot).contains(&overshoot), "{columns:?}: {overshoot}");
        assert!(end.speed == 0.0 && (end.last_speed - 1.3).abs() < 0.02, "{end:?}");
    }
}

#[test]
fn a_coarse_encoder_that_reports_slowly_gives_steady_motion() {
    for hertz in [1.0, 2.0, 5.0] {
        let mut simulation = board(10.0);
        simulation.line_seconds = 1.0 / hertz;
        let run = simulation.run(40.0, start_and_stop(0.73, [2.0, 32.0]));
        let [slowest, fastest] = run.speed_range(8.0..32.0);
        assert!(slowest > 0.68 && fastest < 0.78, "{hertz} Hz: {slowest} to {fastest}");
        run.assert_ends_at(21.9, 0.13);
    }
}

#[test]
fn a_restart_during_a_gap_is_not_logged_as_walking_backward() {
    let restart = |time: f64, line| match time {
        ..5.0 => line,
        ..10.0 => String::new(),
        _ => format!("{:.0}\n", (time - 10.0) * 1300.0),
    };
    let sample = sensor((1.0, LAYOUTS[0]), abrupt_walk, restart).run(15.0, abrupt_walk).sample;
    assert_eq!((sample.gaps, sample.dropped_metres), (1, 0.0));
}
