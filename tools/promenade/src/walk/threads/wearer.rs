//! The head's place on the body, and what is shown to keep its wearer comfortable and informed.

use crate::walk::panel;
use promenade_devices::LinkState;
use promenade_render::{HeadLockedOverlay, Tracking};
use promenade_walk::Alignment;
use promenade_world::View;

/// A vignette comes and goes in this time, and a fade in this.
const VIGNETTE_SECONDS: f32 = 0.3;
const FADE_SECONDS: f32 = 0.08;
/// In radians a second.
const SLOWEST_TURN: f32 = 0.05;

#[derive(Default)]
pub struct Wearer {
    has_treadmill: bool,
    most_narrowing: f32,
    alignment: Alignment,
    alignments: u32,
    /// Each from 0 to 1.
    vignette: f32,
    pub fade: f32,
    told: (LinkState, bool),
}

impl Wearer {
    pub fn new(has_treadmill: bool, most_narrowing: f32) -> Self {
        Self { has_treadmill, most_narrowing, ..Self::default() }
    }

    /// The eyes relative to the body. `alignments` counts the times that one has been asked for.
    pub fn eyes(&mut self, tracking: &Tracking, alignments: u32) -> View {
        // A belt runs the way that it did, wherever the wearer looked when the runtime recentred.
        if let Some(moved) = tracking.recentring {
            self.alignment =
                if self.has_treadmill { self.alignment.after(moved) } else { Alignment::default() };
        }
        if std::mem::replace(&mut self.alignments, alignments) != alignments {
            self.alignment = Alignment::with(&tracking.eyes);
        }
        self.alignment.apply(&tracking.eyes)
    }

    pub fn shade(
        &mut self,
        head_locked: &mut HeadLockedOverlay,
        turn_rate: f32,
        head_penetration: f32,
        seconds: f32,
    ) {
        let approach = |value: &mut f32, goal: f32, time: f32| {
            *value += (goal - *value).clamp(-seconds / time, seconds / time)
        };
        approach(&mut self.vignette, f32::from(turn_rate.abs() > SLOWEST_TURN), VIGNETTE_SECONDS);
        approach(&mut self.fade, head_penetration, FADE_SECONDS);
        head_locked.set_vignette(self.vignette * self.most_narrowing, self.fade);
    }

    pub fn inform(
        &mut self,
        head_locked: &mut HeadLockedOverlay,
        link: LinkState,
        is_paused: bool,
    ) {
        if std::mem::replace(&mut self.told, (link, is_paused)) == (link, is_paused) {
            return;
        }
        let fault = match link {
            // Its sensor may be wrong.
            _ if is_paused => "The headset seems to be off.",
            LinkState::None | LinkState::Good => return head_locked.set_notice(None),
            LinkState::Waiting => "Waiting for the treadmill.",
            LinkState::EmergencyStop => "Emergency stop.",
            LinkState::Implausible => "The treadmill's signal is wrong.",
            _ => "No signal from the treadmill.",
        };
        let lines = [fault, "The belt may still be moving.", "Hold the handles."];
        head_locked.set_notice(Some(&panel::of(if self.has_treadmill {
            &lines
        } else {
            &lines[..1]
        })));
    }
}
