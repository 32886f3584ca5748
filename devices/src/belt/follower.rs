//! Shows the belt moving evenly, whatever the reports do.
//!
//! It goes at the belt's estimated speed, plus a gentle pull toward where the belt is estimated to
//! be at the display's time. So it neither lags nor loses distance, and never jumps.

use super::{BeltSample, Course, LinkState, SILENCE, seconds_between};
use crate::Buttons;
use std::time::{Duration, Instant};

const STEP_SECONDS: f64 = 0.002;
/// What a thread sleeps through beyond this is caught up smoothly, and not in one jump.
const LONGEST_SECONDS: f64 = 0.15;
/// In motion the pull closes a distance in this many seconds for each metre a second, so that little
/// is left at a stop.
const PULL_SECONDS: f64 = 0.5;
const LONGEST_PULL_SECONDS: f64 = 0.7;
/// In multiples of the course's easing.
const SHORTEST_PULL: f64 = 8.0;
/// The pull adds at most this share of the belt's speed, plus this speed.
const MAX_PULL_SHARE: f64 = 0.25;
const MAX_PULL_SPEED: f64 = 0.1;
/// For the last two counts, which may be an encoder's unevenness, it adds only this share.
const GENTLE_PULL_SHARE: f64 = 0.015;
/// At rest it settles with this time constant, between these speeds.
const SETTLING_SECONDS: f64 = 0.2;
const SLOWEST_SETTLING: f64 = 0.03;
const FASTEST_SETTLING: f64 = 0.4;
/// Where silence is rest, it is still not taken for a dead stop from above this speed.
const CREEPING: f64 = 0.4;
/// From when a report is late until this many seconds of silence, the world slows to a stop.
const STOPPED_SECONDS: f64 = 0.22;
const RESUMING_SECONDS: f64 = 0.18;

/// The belt as it is to be shown.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Belt {
    pub metres: f64,
    /// In metres a second.
    pub speed: f64,
    pub buttons: Buttons,
    pub link: LinkState,
}

/// A new one joins the belt where it is. A copy can be taken further with a fresher sample, and
/// the original goes on unharmed.
#[derive(Clone, Copy, Debug, Default)]
pub struct Follower {
    time: Option<Instant>,
    metres: f64,
    speed: f64,
    /// From 0 in silence, to 1.
    trust: f64,
}

impl Follower {
    /// The belt at the time that is `lead` after `now`, which is when the frame will be seen.
    pub fn follow(&mut self, sample: &BeltSample, now: Instant, lead: Duration) -> Belt {
        let age = sample.heard.map_or(0.0, |heard| seconds_between(heard, now));
        let seconds =
            self.time.map_or(0.0, |last| seconds_between(last, now + lead)).min(LONGEST_SECONDS);
        if let (None, Some(course)) = (self.time, &sample.course) {
            let ahead =
                seconds_between(course.time, now + lead).min(course.patience + lead.as_secs_f64());
            (self.metres, self.speed) = (sample.metres + course.speed * ahead, course.speed);
            self.trust = f64::from(age <= course.patience);
        }
        self.time = self.time.max(Some(now + lead));
        if let Some(course) = &sample.course {
            let (steps, ahead) =
                ((seconds / STEP_SECONDS).ceil(), seconds_between(course.time, now + lead));
            for ago in (0..steps as u32).rev().map(|left| f64::from(left) * seconds / steps) {
                self.step(course, sample.metres, (ahead - ago, age - ago), seconds / steps);
            }
        }
        let is_silent =
            age >= SILENCE && sample.course.is_some_and(|course| !course.silence_is_rest);
        let link = if is_silent && sample.link == LinkState::Good {
            LinkState::Silent
        } else {
            sample.link
        };
        let speed = self.speed * eased(self.trust);
        Belt {
            metres: self.metres + speed * seconds.min(0.0),
            speed,
            buttons: if age < SILENCE { sample.buttons } else { Buttons::default() },
            link,
        }
    }

    /// `ahead` is from the course's time, and `age` from when it was heard.
    fn step(&mut self, course: &Course, total: f64, (ahead, age): (f64, f64), seconds: f64) {
        let is_at_rest = course.speed == 0.0
            || age > course.patience && course.silence_is_rest && course.speed.abs() < CREEPING;
        let wanted = if is_at_rest {
            let off =
                self.metres.clamp(total - course.slack[0], total + course.slack[1]) - self.metres;
            let most = (off.abs() / SETTLING_SECONDS).clamp(SLOWEST_SETTLING, FASTEST_SETTLING);
            (off / (5.0 * course.easing)).clamp(-most, most)
        } else {
            course.speed + pull(course, course.metres + course.speed * ahead - self.metres)
        };
        self.speed += (wanted - self.speed) * -(-seconds / course.easing).exp_m1();
        if wanted.abs().max(self.speed.abs()) < 1e-4 {
            self.speed = 0.0;
        }

        let left = (STOPPED_SECONDS - age) / (STOPPED_SECONDS - course.patience);
        let most = if is_at_rest { 1.0 } else { left.clamp(0.0, 1.0) };
        self.trust = most.min(self.trust + seconds / RESUMING_SECONDS);
        self.metres += self.speed * eased(self.trust) * seconds;
    }
}

/// The speed to add, when the belt is this far ahead of what is shown.
fn pull(course: &Course, off: f64) -> f64 {
    let speed = course.speed.abs();
    // Being ahead of a slow belt would end in sliding back.
    let haste = if off * course.speed < 0.0 { speed.min(1.0) } else { 1.0 };
    let seconds =
        (PULL_SECONDS * speed * haste).min(LONGEST_PULL_SECONDS).max(SHORTEST_PULL * course.easing);
    let near = off.clamp(-2.0 * course.resolution, 2.0 * course.resolution);
    let gentle = (near / seconds).clamp(-GENTLE_PULL_SHARE * speed, GENTLE_PULL_SHARE * speed);
    let most = (MAX_PULL_SHARE * speed + MAX_PULL_SPEED).min(speed);
    (gentle + (off - near) / seconds).clamp(-most, most)
}

/// Smoothstep.
fn eased(share: f64) -> f64 {
    share * share * (3.0 - 2.0 * share)
}
