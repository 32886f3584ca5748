//! A property test of a treadmill walk in which anything may happen. Whatever does, the wearer must
//! see a floor that moves with the belt, and the assistance must never brake hard.
//!
//! The test judges only what the wearer would see, from one frame to the next, against the belt's
//! true speed. The session is not told that speed while the signal is lost.

use crate::floor_grid::grid_velocity;
use crate::walk::{TICK, Walk, headset};
use fastrand::Rng;
use glam::Vec3;
use promenade_session::*;
use promenade_test_support::Baked;
use promenade_test_support::buildings::random_building;
use promenade_walk::{GuidanceMode, Router, Trip};

const FRAMES: usize = 9000;
/// The acceleration of the simulated belt, in metres per second squared.
const BELT_ACCELERATION: f64 = 0.8;
/// The displayed speed falls to zero in this many seconds when reports stop.
const SIGNAL_FADE_SECONDS: f64 = 0.22;

/// A walk together with the things that happen to it.
struct Scenario {
    walk: Walk,
    random: Rng,
    router: Router,
    rooms: u32,
    head: TrackedHead,
    true_speed: f64,
    target_speed: f64,
    /// The seconds since the treadmill's last report, while its signal is lost.
    silence: Option<f64>,
    /// What the treadmill reports once that silence has lasted too long.
    fault: BeltStatus,
    /// The number of coming frames in which the cull thread does not run.
    stalled_frames: u32,
}

impl Scenario {
    fn disturb(&mut self) {
        let (walk, random) = (&mut self.walk, &mut self.random);
        let mut signed = |limit: f32| (random.f32() * 2.0 - 1.0) * limit;
        let (lean, yaw) = (Vec3::new(signed(0.4), signed(0.3), signed(0.6)), signed(90.0));
        match random.u32(0..24) {
            0..=7 => walk.hold(random.u8(..3) == 0, random.u8(..3) == 0),
            8..=9 => self.head.eyes = headset(lean, yaw).eyes,
            10 => self.head.eyes = headset(Vec3::ZERO, 0.0).eyes,
            11 => self.target_speed = random.f64() * 2.5,
            12 => self.head.is_worn = random.u8(..5) > 0,
            13 => self.silence = (random.u8(..4) == 0).then_some(0.0),
            14 => walk.command(if random.u8(..4) == 0 { Command::Pause } else { Command::Resume }),
            15 => walk.command(Command::SetMenuOpen(random.u8(..4) == 0)),
            16 => walk.command(Command::Align),
            17 => self.stalled_frames = random.u32(1..40),
            18 if random.u8(..4) == 0 => walk.reconnect(),
            19 if self.rooms > 0 => {
                let (feet, room) =
                    (walk.lockstep.snapshot.body_state.feet, random.u32(..self.rooms));
                let mode = if random.bool() { GuidanceMode::Guided } else { GuidanceMode::Marked };
                if let Some(route) = self.router.plan(feet, &Trip::Through(vec![room])) {
                    walk.command(Command::Follow(route.into(), mode));
                }
            }
            20 => walk.command(Command::ClearRoute),
            // Impossible readings hold the view at once, with no fading first.
            21 if random.u8(..4) == 0 => {
                let faults = [BeltStatus::Implausible, BeltStatus::Lost];
                (self.silence, self.fault) = (Some(1.0), faults[random.usize(..2)]);
            }
            21 => self.silence = None,
            _ => walk.hold(false, false),
        }
    }

    /// Advances the real belt, tells the session what a treadmill would, and draws a frame.
    fn frame(&mut self) -> Option<Frame> {
        let (seconds, belt) = (TICK.as_secs_f64(), &mut self.walk.input.belt);
        match &mut self.silence {
            Some(silence) => {
                *silence += seconds;
                belt.speed = belt.last_speed * (1.0 - *silence / SIGNAL_FADE_SECONDS).max(0.0);
                belt.status = if *silence > 0.25 { self.fault } else { BeltStatus::Good };
            }
            None => {
                let change = BELT_ACCELERATION * seconds;
                self.true_speed += (self.target_speed - self.true_speed).clamp(-change, change);
                (belt.speed, belt.last_speed, belt.status) =
                    (self.true_speed, self.true_speed, BeltStatus::Good);
            }
        }
        self.walk.head = Head::Tracked(self.head);
        self.stalled_frames = self.stalled_frames.saturating_sub(1);
        if self.stalled_frames > 0 { self.walk.frame_without_tick() } else { self.walk.frame() }
    }
}

/// How often each kind of frame was seen, to show that the scenarios reach them all.
#[derive(Debug, Default)]
struct Tally {
    on_building: usize,
    on_grid: usize,
    in_wall: usize,
    braking: usize,
}

fn check(baked: &Baked, seed: u64, tally: &mut Tally) {
    let (is_assisted, gain) = (!seed.is_multiple_of(3), if seed % 4 == 1 { 1.5 } else { 1.0 });
    let settings = Settings { has_treadmill: true, is_assisted, gain, ..Settings::default() };
    let mut scenario = Scenario {
        walk: Walk::with_settings(baked, baked.index().start, settings),
        random: Rng::with_seed(seed),
        router: Router::new(baked.world.index().clone(), baked.file().navmesh().unwrap()),
        rooms: baked.index().rooms.len() as u32,
        head: headset(Vec3::ZERO, 0.0),
        true_speed: 1.3,
        target_speed: 1.3,
        silence: None,
        fault: BeltStatus::Lost,
        stalled_frames: 0,
    };
    let mut last = scenario.frame();
    // The walker's speed and the belt's in the last frame, if the assistance alone set the former.
    let mut last_speeds: Option<(f32, f32)> = None;
    let mut undisturbed = 0;
    for number in 0..FRAMES {
        if scenario.random.u32(..25) == 0 {
            scenario.disturb();
        }
        if number == FRAMES - 200 {
            scenario.walk.lockstep.presenter.end(Ending::Failed);
        }
        let before = scenario.walk.overlays().grid;
        let frame = scenario.frame();
        let Overlays { grid, blackout, .. } = scenario.walk.overlays();
        let moved = frame.zip(last).map(|(now, last)| now.body_state.feet - last.body_state.feet);
        let speed = moved.map_or(0.0, |moved| moved.with_y(0.0).length()) / TICK.as_secs_f32();
        let belt = scenario.true_speed as f32;
        let context =
            || format!("seed {seed}, frame {number}: belt {belt}, walker {speed}, {grid:?}");

        let sees_building_move = grid.backdrop < 0.5 && speed >= 0.6 * belt * gain as f32;
        let sees_grid_move =
            grid.opacity >= 0.5 && (grid_velocity(before, grid).y - belt).abs() < 0.02;
        assert!(
            blackout == 0.0 && (belt < 0.06 || sees_building_move || sees_grid_move),
            "{}",
            context()
        );
        tally.on_building += usize::from(sees_building_move && grid.opacity == 0.0);
        tally.on_grid += usize::from(!sees_building_move);
        tally.in_wall += usize::from(frame.is_some_and(|frame| frame.comfort.fade == 1.0));

        let is_free = frame.is_some_and(|frame| !frame.is_paused) && scenario.silence.is_none();
        undisturbed = if is_free && scenario.stalled_frames == 0 { undisturbed + 1 } else { 0 };
        let speeds = (is_assisted && undisturbed > 2).then_some((speed, belt * gain as f32));
        if let Some(((speed, asked), (last_speed, last_asked))) = speeds.zip(last_speeds) {
            let braking = (last_speed - speed - (last_asked - asked).max(0.0)) / TICK.as_secs_f32();
            assert!(braking <= 2.0, "braked at {braking} m/s² in {}", context());
            tally.braking += usize::from(braking > 0.5);
        }
        (last, last_speeds) = (frame, speeds);
    }
}

#[test]
fn every_frame_on_a_running_belt_has_a_moving_floor_and_the_assistance_brakes_gently() {
    let mut tally = Tally::default();
    for building in 0..4 {
        let baked = Baked::new(&random_building(building).0);
        (0..6).for_each(|walk| check(&baked, 6 * building + walk, &mut tally));
    }
    let Tally { on_building, on_grid, in_wall, braking } = tally;
    assert!(
        [on_building, on_grid, in_wall, braking].iter().all(|&frames| frames > 2000),
        "{tally:?}"
    );
}
