//! Tests the assistance with random walls and inputs, and with a simulated person.

use super::{MAX_BRAKING, Run, snap_turns};
use fastrand::Rng;
use promenade_samples::{Opening, Surface, Wall, arcade, park};
use promenade_test_support::Baked;
use promenade_test_support::buildings::{HEIGHT, hall};
use promenade_test_support::room_visits::{Conditions, RoomVisits};
use promenade_walk::WalkerSettings;

/// Returns a room 16 m square with walls at random angles, some of which have an opening. The
/// corner at the origin is left clear.
fn random_walls(random: &mut Rng) -> Baked {
    let mut scene = hall([16.0, 16.0]);
    for _ in 0..14 {
        let from = [(); 2].map(|_| 5.0 + 10.0 * random.f64());
        let (length, angle) = (0.2 + 3.8 * random.f64(), 6.3 * random.f64());
        let to = [from[0] + length * angle.cos(), from[1] + length * angle.sin()];
        let door = Opening::rectangle(length / 2.0, 0.4 + random.f64(), [0.0, 2.1]);
        let wall = Wall::new(from, to, HEIGHT, 0.02 + 0.3 * random.f64());
        scene
            .add("Wall", wall.with_openings((length > 2.0).then_some(door)).mesh(Surface::Plaster));
    }
    Baked::new(&scene)
}

#[test]
fn no_walls_buttons_or_speeds_make_the_world_brake_hard() {
    for seed in 0..8 {
        let mut random = Rng::with_seed(seed);
        let baked = random_walls(&mut random);
        for settings in [WalkerSettings::default(), snap_turns()] {
            let mut run = Run::with_settings(baked.load_whole(), [1.0, 0.0, 1.0], -135.0, settings);
            run.tick = [0.004, 0.01, 0.011, 0.033][random.usize(..4)];
            let mut speed = 0.0;
            for _ in 0..40 {
                let (target, turn) = (4.0 * random.f64() - 0.8, f32::from(random.i8(-1..=1)));
                let is_omnidirectional = seed % 4 == 3;
                run.walker.move_input.belt_direction = is_omnidirectional.then(|| random.f32());
                for _ in 0..(2.0 * random.f32() / run.tick) as usize {
                    // The belt itself changes speed at up to 1 m/s².
                    speed += (target - speed).clamp(-1.0, 1.0) * f64::from(run.tick);
                    run.step(speed, turn);
                    let braking = run.speedometer.braking;
                    assert!(braking <= MAX_BRAKING, "seed {seed}: {braking} at {}", run.feet());
                }
            }
            let metres: f64 = run.trail.windows(2).map(|pair| pair[0].distance(pair[1])).sum();
            assert!(metres > 5.0, "seed {seed}: only {metres} m were walked");
        }
    }
}

#[test]
fn a_person_with_two_buttons_reaches_the_rooms_of_the_samples() {
    for (sample, count) in [(arcade(), 12), (park(1), 8)] {
        let conditions = Conditions { is_assisted: true, seed: 1, tick: 0.011 };
        let baked = Baked::new(&sample.scene);
        let visits = Vec::from_iter(RoomVisits::new(&mut baked.file(), conditions).take(count));
        assert!(visits.len() >= count / 2);
        for visit in visits {
            let outcome = (visit.room, visit.is_reached, visit.hold_seconds, visit.braking);
            assert!(outcome.1 && outcome.2 <= 0.3 && outcome.3 <= MAX_BRAKING, "{outcome:?}");
        }
    }
}
