//! The operator's console, which shows what a headset's wearer sees, where they are and what is
//! wrong, and has the buttons that control the walk.

use crate::floor_plan::Trail;
use crate::messages::Message;
use crate::theme::{self, CAUTION, DANGER, GOOD, TEXT, WEAK_TEXT};
use crate::walker::{KEYBOARD_HINT, place};
use crate::{Dialogs, FloorPlan, Request, help, names};
use egui::{Align, Align2, Button, CentralPanel, Color32, ColorImage, Frame, Label, Layout, Panel};
use egui::{RichText, TextureHandle, TextureOptions, Ui, vec2};
use promenade_session::{BeltStatus, Command, LONG_PAUSE, Notice, Status};
use promenade_world::Index;
use std::time::Duration;

/// The console says that the headset has no picture once it has drawn no frame for this long.
const NO_PICTURE: Duration = Duration::from_millis(1500);
/// The number of warnings that the console has room for. The room is always kept, so that the
/// buttons never move under the operator's hand.
const WARNING_LINES: usize = 2;

/// The state of the connection to the headset.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum HeadsetState {
    /// The headset's last frame was drawn this long ago.
    Connected(Duration),
    /// The connection to the headset's runtime was lost, and is being made again.
    Reconnecting,
}

/// Everything that the console shows, apart from the wearer's view.
pub struct ConsoleFacts<'a> {
    pub index: &'a Index,
    /// The state of the walk in the headset's last frame, but with the belt as it is now.
    pub status: &'a Status,
    pub headset: HeadsetState,
    /// The time since the walk began.
    pub clock: Duration,
    /// The distance that the belt has run since the walk began, in metres.
    pub metres: f64,
    /// Whether the operator has paused the walk.
    pub is_paused: bool,
    /// The number of event marks so far, or `None` if there is no log to put them in.
    pub marks: Option<u32>,
    /// The plan of the storey that the walker is on, once it is ready.
    pub plan: Option<&'a FloorPlan>,
}

/// The state of the operator's console.
#[derive(Default)]
pub struct Console {
    pub dialogs: Dialogs,
    view: Option<TextureHandle>,
    trail: Trail,
}

impl Console {
    /// The smallest width and height at which the readings and the buttons all fit, in points.
    pub const MIN_SIZE: [f32; 2] = [860.0, 540.0];

    /// Replaces the picture of what the wearer sees.
    pub fn set_view(&mut self, context: &egui::Context, image: ColorImage) {
        match &mut self.view {
            Some(view) => view.set(image, TextureOptions::LINEAR),
            none => *none = Some(context.load_texture("view", image, TextureOptions::LINEAR)),
        }
    }

    pub fn show(&mut self, ui: &mut Ui, facts: &ConsoleFacts) {
        let em = theme::em(ui);
        let frame = Frame::new().fill(theme::BACKGROUND).inner_margin(0.6 * em);
        let bar = |panel: Panel| panel.frame(frame).resizable(false).show_separator_line(false);
        bar(Panel::top("readings")).show(ui, |ui| show_readings(ui, facts));
        bar(Panel::bottom("buttons")).show(ui, |ui| {
            show_warnings(ui, facts);
            ui.add_space(0.6 * em);
            self.show_buttons(ui, facts);
        });
        CentralPanel::default().frame(frame.inner_margin(vec2(0.6 * em, 0.0))).show(ui, |ui| {
            let side = ui.available_height().min(ui.available_width() * 0.45);
            ui.horizontal_top(|ui| {
                ui.allocate_ui(vec2(side, ui.available_height()), |ui| self.show_view(ui, facts));
                self.show_plan(ui, facts);
            });
        });
        if self.dialogs.is_open() {
            place(ui, "dialog", Align2::CENTER_CENTER, |ui| {
                let outline = ui.visuals().widgets.noninteractive.fg_stroke;
                let frame = Frame::new().stroke(outline).corner_radius(0.5 * em);
                frame.show(ui, |ui| {
                    self.dialogs.show(ui, facts.index, KEYBOARD_HINT, help::CONSOLE_KEYS)
                });
            });
        }
    }

    fn show_view(&mut self, ui: &mut Ui, facts: &ConsoleFacts) {
        let (rect, _) = ui.allocate_exact_size(ui.available_size(), egui::Sense::hover());
        let radius = 0.5 * theme::em(ui);
        ui.painter().rect_filled(rect, radius, theme::SURFACE);
        // An old picture would let the operator believe that the wearer still has one.
        match self.view.as_ref().filter(|_| facts.headset.has_picture()) {
            Some(view) => {
                let size = view.size_vec2() * (rect.size() / view.size_vec2()).min_elem();
                let fitted = egui::Rect::from_center_size(rect.center(), size);
                egui::Image::new(view).corner_radius(radius).paint_at(ui, fitted);
            }
            None => _ = ui.put(rect, Label::new(RichText::new("No picture in the headset").weak())),
        }
        // Some runtimes recover from a dropped link only in a new session. Starting one unasked
        // would take the headset from any other program that its wearer has switched to.
        if matches!(facts.headset, HeadsetState::Connected(age) if age > LONG_PAUSE) {
            let place = egui::Rect::from_center_size(
                rect.center() + vec2(0.0, 5.0 * radius),
                vec2(16.0, 4.0) * radius,
            );
            if ui.new_child(egui::UiBuilder::new()).put(place, Button::new("Reconnect")).clicked() {
                self.dialogs.request(Request::Reconnect);
            }
        }
    }

    fn show_plan(&mut self, ui: &mut Ui, facts: &ConsoleFacts) {
        let location = facts.status.location;
        location.iter().for_each(|location| self.trail.extend_to(location.feet));
        theme::card(ui).inner_margin(0.5 * theme::em(ui)).show(ui, |ui| {
            ui.set_min_size(ui.available_size());
            ui.vertical(|ui| {
                if let Some(directions) = facts.status.directions {
                    let Message { title, advice, .. } =
                        Message::for_directions(directions, facts.index);
                    ui.add(Label::new(format!("{title}. {advice}")).truncate());
                }
                match facts.plan.zip(location) {
                    Some((plan, location)) => plan.show(ui, facts.index, &self.trail, location),
                    None => _ = ui.centered_and_justified(|ui| ui.weak("Drawing the floor plan")),
                }
            });
        });
    }

    fn show_buttons(&mut self, ui: &mut Ui, facts: &ConsoleFacts) {
        let em = theme::em(ui);
        let size = vec2((ui.available_width() - 4.0 * ui.spacing().item_spacing.x) / 5.0, 2.6 * em);
        let button = |label: &str, key: &'static str| {
            Button::new(label.to_owned()).shortcut_text(key).min_size(size).truncate()
        };
        ui.horizontal(|ui| {
            let (label, command) = if facts.is_paused {
                ("Resume", Command::Resume)
            } else {
                ("Pause", Command::Pause)
            };
            if ui.add(button(label, "P").selected(facts.is_paused)).clicked() {
                self.dialogs.request(Request::Command(command));
            }
            let is_worn =
                facts.headset.has_picture() && !facts.status.notices.contains(&Notice::NotWorn);
            let align = ui.add_enabled(is_worn, button("Align", "R"));
            if align.on_disabled_hover_text("The headset must be worn to be aligned.").clicked() {
                self.dialogs.request(Request::Command(Command::Align));
            }
            if ui.add(button("Go to a room", "G")).clicked() {
                self.dialogs.open_directory(facts.index, facts.status);
            }
            let label = match facts.marks {
                Some(0) | None => "Mark".into(),
                Some(count) => format!("Mark ({count})"),
            };
            let mark = ui.add_enabled(facts.marks.is_some(), button(&label, "M"));
            if mark
                .on_disabled_hover_text("Marks go in the log. Start the walk with --log.")
                .clicked()
            {
                self.dialogs.request(Request::Mark);
            }
            if ui.add(button("Quit", "Esc")).clicked() {
                self.dialogs.ask_to_quit(facts.status);
            }
        });
    }
}

impl HeadsetState {
    fn has_picture(self) -> bool {
        matches!(self, Self::Connected(age) if age < NO_PICTURE)
    }
}

/// Shows the room, and beside it the clock and the state of the belt and of the two connections.
fn show_readings(ui: &mut Ui, facts: &ConsoleFacts) {
    let (belt, seconds) = (facts.status.belt, facts.clock.as_secs());
    let mut readings =
        vec![(String::from("Time"), format!("{}:{:02}", seconds / 60, seconds % 60), TEXT, 4.0)];
    let link = match belt.status {
        BeltStatus::Absent => None,
        BeltStatus::Waiting => Some(("Waiting", CAUTION)),
        BeltStatus::Good => Some(("Good", GOOD)),
        BeltStatus::Lost => Some(("No signal", DANGER)),
        BeltStatus::Implausible => Some(("Wrong", DANGER)),
        BeltStatus::EmergencyStop => Some(("Stopped", DANGER)),
    };
    if let Some((link, colour)) = link {
        let (caption, speed) = match belt.status {
            BeltStatus::Good => {
                (format!("Belt, {:.1} km/h", belt.speed * 3.6), format!("{:.2} m/s", belt.speed))
            }
            _ => ("Belt".into(), "Unknown".into()),
        };
        readings.push((caption, speed, TEXT, 6.6));
        readings.push(("Distance".into(), format!("{:.0} m", facts.metres), TEXT, 5.0));
        readings.push(("Treadmill".into(), link.into(), colour, 6.0));
    }
    let (headset, colour) = match facts.headset {
        HeadsetState::Reconnecting => ("Lost", DANGER),
        state if !state.has_picture() => ("No picture", CAUTION),
        _ if facts.status.notices.contains(&Notice::NotWorn) => ("Off", CAUTION),
        _ => ("Good", GOOD),
    };
    readings.push(("Headset".into(), headset.into(), colour, 6.6));

    let room = facts.status.location.and_then(|location| facts.index.room_at(location.feet));
    let storey =
        room.map(|room| names::displayed(&room.storey)).filter(|storey| !storey.is_empty());
    let name = room.map_or("Not in a room".into(), names::room);
    ui.with_layout(Layout::right_to_left(Align::Min), |ui| {
        for (caption, value, colour, width) in readings.into_iter().rev() {
            show_reading(ui, (&caption, &value), colour, width * theme::em(ui));
        }
        let colour = if room.is_some() { TEXT } else { WEAK_TEXT };
        show_reading(
            ui,
            (storey.as_deref().unwrap_or("Room"), &name),
            colour,
            ui.available_width(),
        );
    });
}

/// Shows a value below its caption, in a column of a fixed `width` in points.
fn show_reading(ui: &mut Ui, (caption, value): (&str, &str), colour: Color32, width: f32) {
    ui.allocate_ui_with_layout(vec2(width, 0.0), Layout::top_down(Align::Min), |ui| {
        ui.set_width(width.max(0.0));
        ui.spacing_mut().item_spacing.y = 0.0;
        ui.add(Label::new(RichText::new(caption).small().weak()).truncate());
        ui.add(Label::new(RichText::new(value).heading().color(colour)).truncate());
    });
}

fn show_warnings(ui: &mut Ui, facts: &ConsoleFacts) {
    let warnings = warnings(facts);
    let border = warnings.first().map(|first| first.colour).filter(|&colour| colour != TEXT);
    let stroke = egui::Stroke::new(2.0, border.unwrap_or(theme::SURFACE));
    theme::card(ui).stroke(stroke).show(ui, |ui| {
        ui.set_min_size(vec2(ui.available_width(), WARNING_LINES as f32 * 1.9 * theme::em(ui)));
        warnings.iter().take(WARNING_LINES).for_each(|warning| warning.show_in_line(ui));
        if warnings.is_empty() {
            ui.weak("No warnings");
        }
    });
}

/// Returns what the operator must be told, with the most urgent first.
fn warnings(facts: &ConsoleFacts) -> Vec<Message> {
    let status = facts.status;
    let worded = |notice| Message::for_operator(notice, status);
    if facts.headset.has_picture() {
        let in_menu =
            status.is_menu_open.then(|| Message::new(TEXT, "The wearer is choosing a room", ""));
        return status.notices.iter().copied().map(worded).chain(in_menu).collect();
    }
    // With no frames, the last frame's notices are out of date.
    let is_running = status.belt.may_be_running();
    let (title, advice) = match facts.headset {
        HeadsetState::Reconnecting => {
            ("The headset is disconnected", "The walk goes on when its software is back.")
        }
        HeadsetState::Connected(age) if age > LONG_PAUSE => {
            ("Still no picture in the headset", "If it is being worn, check its cable or Wi-Fi.")
        }
        HeadsetState::Connected(_) => (
            "Paused: the headset has no picture",
            "It may be off or asleep, or its software may have hung.",
        ),
    };
    let belt = is_running.then(|| {
        Message::new(DANGER, "Stop the belt", "It is running, and the wearer may see nothing.")
    });
    let fault =
        status.belt.status.is_fault().then(|| worded(Notice::Treadmill(status.belt.status)));
    let paused = facts.is_paused.then(|| worded(Notice::Paused));
    [belt, Some(Message::new(CAUTION, title, advice)), fault, paused]
        .into_iter()
        .flatten()
        .collect()
}
