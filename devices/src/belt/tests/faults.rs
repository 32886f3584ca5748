//! Tests sensors that fall silent, and lines that arrive late or together, on the simulated clock.

use super::rates::{Belt, LAYOUTS, abrupt_walk, every_sensor, sensor, varied_walk};
use super::*;

/// The fastest that the manual lets the view catch up with a belt at 1.3 m/s.
const MAX_CATCH_UP_SPEED: f64 = 1.3 * 1.25 + 0.1;

fn silent_at_rest(mut simulation: Simulation) -> Simulation {
    simulation.settings.silence_is_rest = true;
    simulation
}

/// Returns a sensor that sends a line only if the belt has moved since the previous one was due.
fn quiet_sensor(kind: (f64, &'static [Column]), belt: Belt) -> Simulation {
    let has_moved = move |time: f64| belt(time) - belt(time - 1.0 / kind.0) > 1e-6;
    silent_at_rest(sensor(kind, belt, move |time, line| match time == 0.0 || has_moved(time) {
        true => line,
        false => String::new(),
    }))
}

/// Returns a distance sensor without timestamps. `arrival` maps a line's time to its arrival time.
fn untimed(hertz: f64, arrival: impl Fn(f64) -> f64 + 'static) -> Simulation {
    let send = move |time, metres: f64| {
        (format!("{:.0}\n", metres * 1000.0).into_bytes(), arrival(time) - time)
    };
    let simulation = sensor((hertz, LAYOUTS[0]), abrupt_walk, |_, line| line);
    Simulation { burst_seconds: 1e-5, ..simulation.with_sender(send) }
}

/// Returns an `arrival` function for a pipe that stalls, and then delivers a line every 20 µs.
fn stall(hertz: f64, from: f64, seconds: f64) -> impl Fn(f64) -> f64 {
    move |time| match time >= from {
        true => time.max(from + seconds + (time - from) * hertz * 2e-5),
        false => time,
    }
}

/// A walk of 26 m that stops dead from 1.3 m/s after 10 s, and starts again 20 s later.
fn interrupted_walk(time: f64) -> f64 {
    1.3 * time.min(10.0) + start_and_stop(1.3, [29.9, 39.9])(time)
}

#[test]
fn a_sensor_that_is_silent_at_rest_and_dies_at_speed_is_lost_and_its_gap_is_logged() {
    for kind in every_sensor() {
        let lose = |time, line| if (8.001..16.0).contains(&time) { String::new() } else { line };
        let run = silent_at_rest(sensor(kind, abrupt_walk, lose)).run(28.0, abrupt_walk);
        for belt in [8.1 + 2.9 / kind.0.min(10.0), 15.9].map(|time| run.at(time)) {
            assert_eq!(belt.connection, ConnectionState::Silent, "{kind:?}");
            assert!((belt.last_speed - 1.3).abs() < 0.05, "{kind:?}: {belt:?}");
        }
        let BeltSample { dropped_metres, gaps, .. } = run.sample;
        assert!(gaps == 1 && (dropped_metres - 10.4).abs() < 0.1, "{kind:?}: {:?}", run.sample);
    }
}

#[test]
fn a_disconnection_that_is_noticed_late_holds_the_speed_unless_the_belt_had_stopped() {
    for (speed, held) in [(1.3, 1.3), (0.2, 0.0)] {
        let settings = TreadmillSettings {
            protocol: Protocol::Ftms,
            silence_is_rest: true,
            ..Default::default()
        };
        let (mut odometer, origin) = (Odometer::new(&settings), Instant::now());
        let at = |seconds| origin + Duration::from_secs(seconds);
        (0..6).for_each(|time| odometer.receive(crate::protocol::Report::speed(speed), at(time)));
        odometer.disconnect(at(10));
        let belt = BeltSmoother::default().advance(&odometer.sample, at(99), Duration::ZERO);
        assert_eq!((belt.connection, belt.last_speed), (ConnectionState::Unplugged, held));
    }
}

#[test]
fn an_ordinary_stop_followed_by_silence_is_never_a_lost_signal() {
    for kind in every_sensor() {
        let run = quiet_sensor(kind, varied_walk).run(53.0, varied_walk);
        assert!(run.frames.iter().all(|belt| belt.connection == ConnectionState::Good), "{kind:?}");
        assert_eq!((run.sample.gaps, run.at(29.0).last_speed), (0, 0.0), "{kind:?}");
        run.assert_ends_at(45.5, 0.45);
    }
}

#[test]
fn a_dead_stop_followed_by_silence_loses_nothing_and_counts_as_rest_in_the_end() {
    for kind @ (_, columns) in every_sensor() {
        // The last line still shows the full speed.
        let is_due = |time| time < 9.999 || (29.9..42.0).contains(&time);
        let send = move |time, line| if is_due(time) { line } else { String::new() };
        let run = silent_at_rest(sensor(kind, interrupted_walk, send)).run(46.0, interrupted_walk);
        let rest = run.at(21.0);
        assert_eq!((rest.connection, rest.last_speed), (ConnectionState::Good, 0.0), "{kind:?}");
        assert_eq!(run.sample.gaps, 0, "{kind:?}");
        run.assert_ends_at(26.0, if columns.contains(&Column::Speed) { 0.26 } else { 0.03 });
        let speed = (run.at(39.9).metres - run.at(35.9).metres) / 4.0;
        assert!((speed - 1.3).abs() < 0.03, "{kind:?}: {speed}");
    }
}

#[test]
fn the_last_line_of_a_janelia_board_shows_that_a_dead_stop_is_rest() {
    for has_time in [true, false] {
        let mut simulation = board(1000.0).with_sender(move |time, metres| {
            let is_moving = time < 10.001 || (29.9..41.0).contains(&time);
            let clock = if has_time { format!("{:.0},", time * 1e6) } else { String::new() };
            let line = format!("{clock}{:.2},{}\r\n", metres * 1000.0, 1300 * u32::from(is_moving));
            let is_due = is_moving || (time - 10.1).abs() < 0.01;
            (line.bytes().filter(|_| is_due).collect(), 0.0)
        });
        (simulation.settings.protocol, simulation.line_seconds) = (Protocol::Janelia, 0.025);
        let run = simulation.run(44.0, interrupted_walk);
        assert!(run.frames.iter().all(|belt| belt.connection == ConnectionState::Good));
        assert_eq!((run.sample.gaps, run.at(10.2).last_speed), (0, 0.0), "{has_time}");
        run.assert_ends_at(26.0, 0.005);
    }
}

#[test]
fn the_last_speed_before_a_rest_is_not_counted_throughout_it() {
    for hertz in [1.0, 2.0, 5.0, 100.0] {
        let belt: Belt = |time| 0.8 / 3.6 * (time.min(10.5) + (time - 18.0).max(0.0));
        let send = |time, line| if (10.499..18.0).contains(&time) { String::new() } else { line };
        let run = silent_at_rest(sensor((hertz, LAYOUTS[2]), belt, send)).run(24.0, belt);
        let (error, backward) = (run.at(24.0).metres - belt(24.0), run.speed_range(0.0..24.0)[0]);
        assert!(error.abs() < 0.15 && backward > -0.001, "{hertz} Hz: {error} m, {backward} m/s");
        assert_eq!(run.sample.gaps, 0);
    }
}

#[test]
fn late_lines_without_timestamps_are_made_up_within_the_speed_limit() {
    for hertz in [1.0, 2.0, 5.0] {
        for periods in (1..=14).map(|tenths| f64::from(tenths) / 10.0) {
            let run = untimed(hertz, stall(hertz, 10.0, periods / hertz)).run(28.0, abrupt_walk);
            let [slowest, fastest] = run.speed_range(8.0..20.0);
            let context = format!("{hertz} Hz, {periods} periods late: {slowest} to {fastest}");
            assert!(slowest >= 0.0 && fastest <= MAX_CATCH_UP_SPEED, "{context}");
            assert!(periods != 1.0 || slowest > 1.2 && fastest < 1.4, "{context}");
            assert_eq!(run.sample.gaps, 0, "{context}");
            run.assert_ends_at(26.0, 0.03);
        }
    }
}

#[test]
fn lines_without_timestamps_that_are_sent_in_batches_give_the_true_speed() {
    for batches in [1.0, 2.0, 5.0, 10.0, 25.0] {
        for line_seconds in [0.0, 2e-5, 6e-4] {
            let arrival = move |time: f64| {
                let batch = (time * batches + 1e-6).floor() / batches;
                batch + 1.0 / batches + (time - batch) * 100.0 * line_seconds
            };
            let run = untimed(100.0, arrival).run(28.0, abrupt_walk);
            // The view first makes up the travel from before the signal was confirmed.
            let [slowest, fastest] = run.speed_range(12.0..20.0);
            let context = format!("{batches} a second, {line_seconds} s: {slowest} to {fastest}");
            // A frame may fall in the middle of a batch that takes time to arrive.
            let tolerance = if line_seconds > 0.0 { 0.2 } else { 0.03 };
            assert!(slowest > 1.3 - tolerance && fastest < 1.3 + tolerance, "{context}");
            assert!(run.speed_range(0.0..28.0)[1] <= MAX_CATCH_UP_SPEED, "{context}");
            assert_eq!(run.sample.gaps, 0, "{context}");
            run.assert_ends_at(26.0, 0.03);
        }
    }
}

#[test]
fn a_backlog_without_timestamps_is_dropped_and_logged_with_its_distance() {
    for hertz in [1.0, 5.0, 20.0, 100.0] {
        for silence_is_rest in [false, true] {
            let mut simulation = untimed(hertz, stall(hertz, 8.0, 5.0));
            simulation.settings.silence_is_rest = silence_is_rest;
            let run = simulation.run(28.0, abrupt_walk);
            let BeltSample { metres, dropped_metres, gaps, .. } = run.sample;
            let fastest = run.speed_range(7.0..20.0)[1];
            let context = format!("{hertz} Hz: {fastest} m/s, {:?}", run.sample);
            let missed = 1.3 * (5.0 + 1.0 / hertz);
            assert!(gaps == 1 && (dropped_metres - missed).abs() < 0.05, "{context}");
            assert!(fastest < 1.45 && (metres + dropped_metres - 26.0).abs() < 0.01, "{context}");
        }
    }
}

#[test]
fn impossible_speeds_are_logged_as_a_gap_while_they_last() {
    let beyond: [Belt; 2] = [
        |time| 1.3 * time + 9.7 * (time - 6.0).max(0.0),
        |time| 1.3 * time + 40.0 * (time - 6.0).max(0.0),
    ];
    for (kind, belt) in every_sensor().flat_map(|kind| beyond.map(|belt| (kind, belt))) {
        let run = sensor(kind, belt, |_, line| line).run(16.0, belt);
        assert_eq!(run.sample.gaps, 1, "{kind:?}");
        assert!(run.speeds(12.0..16.0).iter().all(|speed| speed.abs() < 0.001), "{kind:?}");
    }
}
