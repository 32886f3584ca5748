//! The words for a walk's notices and directions, and the cards that show them.

use crate::names;
use crate::theme::{self, CAUTION, DANGER, TEXT};
use egui::{Color32, Label, ProgressBar, RichText, Stroke, Ui};
use promenade_session::{BeltStatus, Directions, Edge, Ending, Notice, Status, TurnHint};
use promenade_walk::GuidanceMode;
use promenade_world::Index;

const HOLD_ON: &str = "The belt may still be moving. Hold the handles and stop it.";

/// A heading with a sentence of advice below it.
#[derive(Clone, Debug, PartialEq)]
pub struct Message {
    pub title: String,
    pub advice: &'static str,
    /// The colour of the heading, which shows how urgent the message is.
    pub colour: Color32,
    /// The fraction that a progress bar below the text is filled to, if there is one.
    pub progress: Option<f32>,
}

impl Message {
    pub fn new(colour: Color32, title: impl Into<String>, advice: &'static str) -> Self {
        Self { title: title.into(), advice, colour, progress: None }
    }

    /// Words a notice for the person who is walking.
    pub fn for_walker(notice: Notice, status: &Status) -> Self {
        let on_belt = |advice| if status.belt.may_be_running() { advice } else { "" };
        let has_buttons = status.belt.buttons.is_some();
        match notice {
            Notice::Ended(Ending::Requested) => {
                Self::new(CAUTION, "The walk is over", "Hold the handles and stop the belt.")
            }
            Notice::Ended(Ending::Failed) => {
                Self::new(DANGER, "Something went wrong", "Hold the handles and stop the belt.")
            }
            Notice::Treadmill(BeltStatus::Waiting) => {
                Self::new(CAUTION, treadmill_trouble(BeltStatus::Waiting), "Hold the handles.")
            }
            Notice::Treadmill(trouble) => Self::new(DANGER, treadmill_trouble(trouble), HOLD_ON),
            Notice::NearEdge(edge) => {
                let (title, advice) = match edge {
                    Edge::Left => ("Move right", "You are near the left edge of the belt."),
                    Edge::Right => ("Move left", "You are near the right edge of the belt."),
                    Edge::Front => ("Drop back a little", "You are near the front of the belt."),
                    Edge::Back => ("Move forward", "You are near the back of the belt."),
                };
                Self::new(DANGER, title, advice)
            }
            Notice::Aligning(countdown) => {
                let title = format!("Aligning in {}", countdown.seconds_left.ceil());
                let advice = "Face along the belt. Let go of the buttons to cancel.";
                let progress = Some(1.0 - countdown.seconds_left / countdown.total_seconds);
                Self { progress, ..Self::new(CAUTION, title, advice) }
            }
            // The headset's sensor may be wrong, and then someone does read this.
            Notice::NotWorn => {
                Self::new(CAUTION, "Paused: the headset seems to be off", on_belt(HOLD_ON))
            }
            Notice::Paused => Self::new(CAUTION, "Paused", on_belt("The belt is still moving.")),
            Notice::EndsIn(seconds) => Self::new(
                CAUTION,
                format!("The walk ends in {seconds}"),
                "Hold the handles and stop the belt.",
            ),
            Notice::Loading => Self::new(TEXT, "Loading the building", ""),
            Notice::HeadInWall => {
                Self::new(TEXT, "You are too close to a wall", "Turn away from it.")
            }
            Notice::Blocked => Self::new(TEXT, "The way is blocked", "Turn to walk on."),
            Notice::NoRoute => Self::new(CAUTION, "No route leads there from here", ""),
            Notice::Aligned => Self::new(TEXT, "Aligned", ""),
            Notice::FaceAlongBelt => Self::new(
                TEXT,
                "Face along the belt",
                match has_buttons {
                    true => "If you move sideways as you walk, hold both handle buttons to align.",
                    false => "If you move sideways as you walk, ask the operator to align.",
                },
            ),
        }
    }

    /// Words a notice for the operator, who is watching someone else walk.
    pub fn for_operator(notice: Notice, status: &Status) -> Self {
        let same = Self::for_walker(notice, status);
        let (title, advice) = match notice {
            Notice::Ended(_) => (same.title, "Promenade quits when the belt has stopped."),
            Notice::Treadmill(BeltStatus::Waiting) => {
                (same.title, "Check its power and its cable.")
            }
            Notice::Treadmill(_) => (same.title, "The belt may still be moving. Stop it."),
            Notice::NearEdge(edge) => {
                let edge = match edge {
                    Edge::Left => "left edge",
                    Edge::Right => "right edge",
                    Edge::Front => "front",
                    Edge::Back => "back",
                };
                (format!("The wearer is near the {edge} of the belt"), "")
            }
            Notice::Aligning(_) => (same.title, "The wearer is holding both handle buttons."),
            Notice::NotWorn => (same.title, "The walk goes on when it is worn and in focus."),
            Notice::EndsIn(_) => (same.title, "Stop the belt."),
            Notice::HeadInWall => {
                ("The wearer's head is in a wall".into(), "They see only the floor grid.")
            }
            Notice::Blocked => (same.title, "The wearer must turn to walk on."),
            Notice::FaceAlongBelt => {
                ("Check the alignment".into(), "Press Align while the wearer faces along the belt.")
            }
            Notice::Paused | Notice::Loading | Notice::NoRoute | Notice::Aligned => return same,
        };
        Self { title, advice, ..same }
    }

    /// Words the directions along a route.
    pub fn for_directions(directions: Directions, index: &Index) -> Self {
        let room = names::room(&index.rooms[directions.room as usize]);
        let title = match directions.metres_left {
            Some(metres) => format!("{metres} m to {room:.60}"),
            None => format!("This is {room:.60}"),
        };
        let advice = match (directions.mode, directions.metres_left, directions.hint) {
            (GuidanceMode::Guided, None, _) => "Turn to walk on by yourself.",
            (GuidanceMode::Marked, Some(_), Some(TurnHint::Left)) => "Turn left.",
            (GuidanceMode::Marked, Some(_), Some(TurnHint::Right)) => "Turn right.",
            (GuidanceMode::Marked, Some(_), Some(TurnHint::Round)) => "Turn round.",
            _ => "",
        };
        Self::new(TEXT, title, advice)
    }

    /// Shows the message on a card, which is red for a danger and has a border for a caution.
    pub(crate) fn show(&self, ui: &mut Ui) {
        let (em, card) = (theme::em(ui), theme::card(ui));
        let (card, title_colour) = match self.colour {
            DANGER => (card.fill(theme::DANGER_SURFACE), TEXT),
            CAUTION => (card.stroke(Stroke::new(0.12 * em, CAUTION)), CAUTION),
            colour => (card, colour),
        };
        card.show(ui, |ui| {
            ui.label(RichText::new(&self.title).heading().color(title_colour));
            if !self.advice.is_empty() {
                ui.label(self.advice);
            }
            if let Some(progress) = self.progress {
                ui.add(ProgressBar::new(progress).fill(self.colour).desired_height(0.5 * em));
            }
        });
    }

    /// Shows the message on one line.
    pub(crate) fn show_in_line(&self, ui: &mut Ui) {
        ui.horizontal(|ui| {
            ui.label(RichText::new(&self.title).heading().color(self.colour));
            ui.add(Label::new(self.advice).truncate());
        });
    }
}

/// Describes the state of a treadmill that is not working normally.
fn treadmill_trouble(status: BeltStatus) -> &'static str {
    match status {
        BeltStatus::Absent | BeltStatus::Waiting | BeltStatus::Good => "Waiting for the treadmill",
        BeltStatus::Lost => "No signal from the treadmill",
        BeltStatus::Implausible => "The treadmill's signal is wrong",
        BeltStatus::EmergencyStop => "Emergency stop",
    }
}
