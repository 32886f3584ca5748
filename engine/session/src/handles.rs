//! Turns the two buttons on a treadmill's handles into gestures.
//!
//! | Buttons | While walking | While the directory is open |
//! |---|---|---|
//! | One | Turns | Moves the selection, and repeats if held |
//! | Both, briefly | Opens the directory, if done twice | Chooses the selected entry |
//! | Both, held | Aligns the headset after a countdown | The same |
//!
//! Someone who stumbles grabs both handles, so no gesture of both buttons acts on the press.

/// How long both buttons must be held to align the headset on a belt at rest, in seconds.
const ALIGN_SECONDS_AT_REST: f32 = 1.0;
/// How long both buttons must be held to align the headset on a running belt, in seconds.
const ALIGN_SECONDS_RUNNING: f32 = 2.0;
/// The countdown to an alignment appears after this many seconds, so a brief press shows none.
const COUNTDOWN_DELAY_SECONDS: f32 = 0.25;
/// The longest press of both buttons that counts as brief, in seconds.
const MAX_CLICK_SECONDS: f32 = 0.6;
/// The longest time between the two halves of a double press, in seconds.
const MAX_DOUBLE_CLICK_GAP_SECONDS: f32 = 0.6;
/// A button held in the directory starts to repeat after this many seconds.
const REPEAT_DELAY_SECONDS: f32 = 0.4;
const REPEAT_SECONDS: f32 = 0.15;

/// The two buttons on a treadmill's handles. A field is true while its button is pressed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Buttons {
    pub left: bool,
    pub right: bool,
}

/// What the handle buttons ask of the directory of rooms.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MenuAction {
    Open,
    Previous,
    Next,
    Choose,
}

/// A completed gesture of the handle buttons.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Gesture {
    Align,
    Menu(MenuAction),
}

/// The time that is left before a hold of both handle buttons aligns the headset.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Countdown {
    pub seconds_left: f32,
    pub total_seconds: f32,
}

/// The circumstances that decide what the handle buttons mean.
#[derive(Clone, Copy, Default)]
pub struct Situation {
    pub is_belt_running: bool,
    pub is_menu_open: bool,
}

/// A state machine that recognises the gestures of the handle buttons.
#[derive(Default)]
pub struct Handles {
    state: State,
    /// The seconds since the state was entered.
    seconds: f32,
    /// The seconds that are left in which a brief press of both buttons completes a double press.
    double_click_seconds: f32,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum State {
    #[default]
    Released,
    /// One button is held. `turn` is 1 for the left one and −1 for the right.
    One { turn: f32, is_in_menu: bool },
    /// Both buttons are held, and will align the headset after `hold_seconds` in all.
    Both { hold_seconds: f32, is_second_click: bool },
    /// Nothing happens until both buttons are released, which never happens at the same instant.
    Ignoring,
    /// The treadmill has a fault, so the buttons are unknown.
    Unknown,
}

impl Handles {
    /// Advances by `seconds`, and returns any gesture that has just been completed. `buttons` is
    /// `None` during a fault of the treadmill.
    pub fn step(
        &mut self,
        buttons: Option<Buttons>,
        situation: Situation,
        seconds: f32,
    ) -> Option<Gesture> {
        let before = self.seconds;
        self.seconds += seconds;
        self.double_click_seconds -= seconds;
        let Some(Buttons { left, right }) = buttons else {
            self.enter(State::Unknown);
            return None;
        };
        let (are_both_down, turn) = (left && right, f32::from(left) - f32::from(right));
        let (mut next, mut gesture) = (None, None);
        match self.state {
            State::Both { hold_seconds, is_second_click } if are_both_down => {
                let hold_seconds = hold_seconds.max(situation.hold_seconds());
                self.state = State::Both { hold_seconds, is_second_click };
                if self.seconds >= hold_seconds {
                    (next, gesture) = (Some(State::Ignoring), Some(Gesture::Align));
                }
            }
            State::Both { is_second_click, .. } => {
                (next, gesture) =
                    (Some(State::Ignoring), self.release_both(is_second_click, situation));
            }
            State::Ignoring if left || right => {}
            // Buttons that are down as a fault clears may only mean a grip on the handles.
            State::Unknown if are_both_down => next = Some(State::Ignoring),
            _ if are_both_down => {
                let is_second_click = self.double_click_seconds > 0.0;
                next =
                    Some(State::Both { hold_seconds: situation.hold_seconds(), is_second_click });
            }
            State::One { turn: held, is_in_menu } if held == turn => {
                let repeats =
                    |seconds: f32| ((seconds - REPEAT_DELAY_SECONDS) / REPEAT_SECONDS).floor();
                let is_due = repeats(self.seconds) > repeats(before).max(-1.0);
                gesture = (is_in_menu && is_due).then(|| scroll(held));
            }
            state => {
                // A tap acts on release, so that pressing both does not first move the selection.
                if let State::One { turn, is_in_menu: true } = state {
                    gesture = (before < REPEAT_DELAY_SECONDS).then(|| scroll(turn));
                }
                next = Some(match left || right {
                    true => State::One { turn, is_in_menu: situation.is_menu_open },
                    false => State::Released,
                });
            }
        }
        next.into_iter().for_each(|state| self.enter(state));
        gesture
    }

    /// Returns the turn that the buttons ask for: 1 for left, −1 for right and 0 for none.
    pub fn turn(&self) -> f32 {
        match self.state {
            State::One { turn, is_in_menu: false } => turn,
            _ => 0.0,
        }
    }

    /// Returns the countdown to an alignment, while both buttons are being held for one.
    pub fn countdown(&self) -> Option<Countdown> {
        match self.state {
            State::Both { hold_seconds, .. } if self.seconds >= COUNTDOWN_DELAY_SECONDS => {
                let seconds_left = hold_seconds - self.seconds;
                Some(Countdown { seconds_left, total_seconds: hold_seconds })
            }
            _ => None,
        }
    }

    /// Returns the gesture, if any, that ends with the release of both buttons.
    fn release_both(&mut self, is_second_click: bool, situation: Situation) -> Option<Gesture> {
        let is_brief = self.seconds <= MAX_CLICK_SECONDS;
        let is_first_click = is_brief && !is_second_click && !situation.is_menu_open;
        self.double_click_seconds = if is_first_click { MAX_DOUBLE_CLICK_GAP_SECONDS } else { 0.0 };
        let action = if situation.is_menu_open { MenuAction::Choose } else { MenuAction::Open };
        (is_brief && !is_first_click).then_some(Gesture::Menu(action))
    }

    fn enter(&mut self, state: State) {
        (self.state, self.seconds) = (state, 0.0);
    }
}

impl Situation {
    fn hold_seconds(self) -> f32 {
        if self.is_belt_running { ALIGN_SECONDS_RUNNING } else { ALIGN_SECONDS_AT_REST }
    }
}

fn scroll(turn: f32) -> Gesture {
    Gesture::Menu(if turn > 0.0 { MenuAction::Previous } else { MenuAction::Next })
}

#[cfg(test)]
mod tests {
    use super::MenuAction::{Choose, Next, Open, Previous};
    use super::*;

    const RUNNING: Situation = Situation { is_belt_running: true, is_menu_open: false };
    const IN_MENU: Situation = Situation { is_belt_running: true, is_menu_open: true };

    /// Plays a script such as `L5 B30 -1`: the left button for 5 hundredths of a second, both for
    /// 30 and neither for 1. `?` is a fault. Returns the gestures, and the seconds of left turn.
    fn play(script: &str, situation: Situation) -> (Vec<Gesture>, f32) {
        let (mut handles, mut gestures, mut turned) = (Handles::default(), Vec::new(), 0.0);
        for (held, ticks) in script.split(' ').map(|word| word.split_at(1)) {
            let buttons = Buttons { left: "LB".contains(held), right: "RB".contains(held) };
            for _ in 0..ticks.parse().unwrap() {
                gestures.extend(handles.step((held != "?").then_some(buttons), situation, 0.01));
                turned += handles.turn();
            }
        }
        (gestures, turned / 100.0)
    }

    #[test]
    fn both_buttons_align_once_after_one_second_at_rest_and_two_on_a_running_belt() {
        let rest = Situation::default();
        assert_eq!([play("B95 -1", rest).0, play("B195 -1", RUNNING).0], [[]; 2]);
        assert_eq!([play("B105", rest).0, play("B205", RUNNING).0], [[Gesture::Align]; 2]);
        assert_eq!(play("B900", RUNNING).0, [Gesture::Align]);
    }

    #[test]
    fn the_button_released_last_does_not_turn() {
        assert_eq!(play("L5 B90 R9 -1 R2", RUNNING), (vec![], 0.03));
    }

    #[test]
    fn buttons_that_are_held_as_a_fault_clears_do_nothing() {
        assert_eq!(play("B150 ?30 B900", RUNNING), (vec![], 0.0));
        assert_eq!(play("L10 ?30 L10", RUNNING), (vec![], 0.2));
    }

    #[test]
    fn only_two_brief_presses_in_quick_succession_open_the_directory() {
        assert_eq!(play("L2 B15 R2 -20 R2 B15 L1 -1", RUNNING).0, [Gesture::Menu(Open)]);
        for script in ["B15 -100 B15 -1", "B15 -20 B150 -1", "B150 -20 B15 -1", "B15 L20 B15 -1"] {
            assert_eq!(play(script, RUNNING).0, [], "{script}");
        }
    }

    #[test]
    fn in_the_directory_a_tap_moves_once_a_hold_repeats_and_nothing_turns() {
        let actions =
            |actions: &[_]| (Vec::from_iter(actions.iter().copied().map(Gesture::Menu)), 0.0);
        assert_eq!(play("R10 -5 L10 -5 L4 B20 R4 -1", IN_MENU), actions(&[Next, Previous, Choose]));
        assert_eq!(play("R78 -1", IN_MENU), actions(&[Next; 3]));
    }
}
