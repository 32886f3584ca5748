//! The panels that the walker sees: messages, directions and dialogs, on a panel in a headset or
//! over the picture in a window.

use crate::messages::Message;
use crate::theme::{self, Medium};
use crate::{Dialogs, Request, Statistics, help};
use egui::{Align, Align2, Area, Id, Layout, Ui, vec2};
use promenade_session::{BeltStatus, Command, MenuAction, Notice, Status};
use promenade_world::Index;

/// The directory closes by itself after this many seconds without input on a treadmill, since it
/// holds the building still and may have been opened by accident.
const MENU_TIMEOUT_SECONDS: f64 = 20.0;
/// The widest that a message or a dialog may be, in heights of body text.
const MAX_WIDTH: f32 = 28.0;
pub const KEYBOARD_HINT: &str =
    "Type to search. Enter shows the route, and Shift+Enter steers along it.";

/// The state of the walker's panels.
pub struct WalkerPanels {
    pub dialogs: Dialogs,
    medium: Medium,
    /// Whether the session was last told that the directory is open.
    is_menu_reported: bool,
    was_menu_pressed: bool,
    /// The time of the last input to the directory in egui's seconds, or `None` if it was just now.
    last_input: Option<f64>,
}

impl WalkerPanels {
    pub fn new(medium: Medium) -> Self {
        Self {
            dialogs: Dialogs::default(),
            medium,
            is_menu_reported: false,
            was_menu_pressed: false,
            last_input: None,
        }
    }

    /// Applies a gesture of the treadmill's handle buttons.
    pub fn apply(&mut self, action: MenuAction, index: &Index, status: &Status) {
        self.dialogs.apply(action, index, status);
        self.last_input = None;
    }

    /// Shows the panels. `index` is `None` until the world has been opened.
    pub fn show(
        &mut self,
        ui: &mut Ui,
        status: &Status,
        statistics: &Statistics,
        index: Option<&Index>,
    ) {
        if let Some(index) = index {
            self.open_or_close_directory(ui, status, index);
        }
        let messages = self.messages(status);
        let directions = status.directions.zip(index).filter(|_| !self.dialogs.is_open());
        let directions = directions.map(|(it, index)| Message::for_directions(it, index));

        let (dialog_anchor, message_anchor) = match self.medium {
            Medium::Headset => (Align2::CENTER_CENTER, Align2::CENTER_CENTER),
            Medium::Screen => (Align2::LEFT_TOP, Align2::CENTER_BOTTOM),
        };
        if let Some(index) = index.filter(|_| self.dialogs.is_open()) {
            let hint = self.directory_hint(status);
            place(ui, "dialog", dialog_anchor, |ui| {
                self.dialogs.show(ui, index, hint, help::WINDOW_KEYS)
            });
        } else if self.medium == Medium::Screen {
            place(ui, "corner", Align2::LEFT_TOP, |ui| {
                show_corner(ui, status, statistics, directions)
            });
        } else if let Some(directions) = directions {
            place(ui, "directions", Align2::CENTER_BOTTOM, |ui| centred(ui, &directions));
        }
        if !messages.is_empty() {
            let layer = place(ui, "message", message_anchor, |ui| {
                // The space keeps a headset's message below the horizon and the way ahead.
                if self.medium == Medium::Headset {
                    ui.add_space(4.0 * theme::em(ui));
                }
                messages.iter().for_each(|message| centred(ui, message));
            });
            ui.ctx().move_to_top(layer);
        }

        let is_open = self.dialogs.is_directory_open();
        if std::mem::replace(&mut self.is_menu_reported, is_open) != is_open {
            self.dialogs.request(Request::Command(Command::SetMenuOpen(is_open)));
        }
    }

    /// Returns the most urgent message, which is enough to read while walking, and those that
    /// must never be hidden by it.
    fn messages(&self, status: &Status) -> Vec<Message> {
        let notices = status.notices.iter().copied();
        let notices =
            notices.filter(|&notice| !self.dialogs.is_open() || interrupts_dialog(notice));
        let shown =
            notices.enumerate().filter(|&(rank, notice)| rank == 0 || is_never_hidden(notice));
        shown.map(|(_, notice)| Message::for_walker(notice, status)).take(3).collect()
    }

    /// Toggles the directory with a controller's menu button, and closes one that is left unused.
    fn open_or_close_directory(&mut self, ui: &Ui, status: &Status, index: &Index) {
        let was_pressed = std::mem::replace(&mut self.was_menu_pressed, status.is_menu_pressed);
        let (now, is_clicking) = ui.input(|input| (input.time, input.pointer.any_down()));
        if is_clicking || !self.dialogs.is_directory_open() {
            self.last_input = None;
        }
        let is_idle = now - *self.last_input.get_or_insert(now) > MENU_TIMEOUT_SECONDS;
        let has_timed_out =
            is_idle && self.medium == Medium::Headset && status.belt.may_be_running();
        let has_ended = status.notices.iter().any(|notice| matches!(notice, Notice::Ended(_)));
        let is_toggled = status.is_menu_pressed && !was_pressed;
        match self.dialogs.is_directory_open() {
            true if is_toggled || has_timed_out || has_ended => self.dialogs.close(),
            false if is_toggled && !has_ended => self.dialogs.open_directory(index, status),
            _ => {}
        }
    }

    fn directory_hint(&self, status: &Status) -> &'static str {
        match (self.medium, status.belt.buttons.is_some()) {
            (Medium::Headset, true) => "Left button: up. Right button: down. Both: choose.",
            (Medium::Headset, false) => "Point at an entry, and pull the trigger.",
            (Medium::Screen, true) => {
                "Type to search, or use the handles. Left: up. Right: down. Both: choose."
            }
            (Medium::Screen, false) => KEYBOARD_HINT,
        }
    }
}

/// Returns whether a notice is urgent enough to be shown over an open dialog.
fn interrupts_dialog(notice: Notice) -> bool {
    match notice {
        Notice::Ended(_) => true,
        Notice::Treadmill(status) => status.is_fault(),
        _ => is_never_hidden(notice),
    }
}

/// Returns whether a notice warns of a fall, or counts down to a change that must not surprise.
fn is_never_hidden(notice: Notice) -> bool {
    matches!(notice, Notice::NearEdge(_) | Notice::Aligning(_) | Notice::EndsIn(_))
}

/// Shows the directions, the belt's speed and the debug figures in the corner of a window.
fn show_corner(ui: &mut Ui, status: &Status, statistics: &Statistics, directions: Option<Message>) {
    directions.iter().for_each(|directions| directions.show(ui));
    if status.belt.status != BeltStatus::Absent {
        theme::card(ui).show(ui, |ui| ui.label(format!("Belt {:.1} m/s", status.belt.speed.abs())));
    }
    if status.is_flying {
        theme::card(ui).show(ui, |ui| ui.label("Flying. Press F to land."));
    }
    statistics.show(ui);
}

fn centred(ui: &mut Ui, message: &Message) {
    ui.with_layout(Layout::top_down(Align::Center), |ui| message.show(ui));
}

/// Shows `content` at one side, corner or the centre of the panel, and returns its layer.
pub fn place(ui: &Ui, name: &str, anchor: Align2, content: impl FnOnce(&mut Ui)) -> egui::LayerId {
    let em = theme::em(ui);
    let margin = vec2(anchor.x().to_sign(), anchor.y().to_sign()) * -0.5 * em;
    let width = (MAX_WIDTH * em).min(ui.ctx().content_rect().width() - em);
    let area = Area::new(Id::new(name)).anchor(anchor, margin).fade_in(false).default_width(width);
    let old_size = ui.memory(|memory| memory.area_rect(Id::new(name))).map(|rect| rect.size());
    let shown = area.show(ui.ctx(), |ui| {
        ui.set_max_width(width);
        content(ui);
    });
    // egui places an area by its last size, so new contents would be misplaced for a frame.
    if old_size.is_none_or(|old| (old - shown.response.rect.size()).length() > 1.0) {
        ui.ctx().request_discard("a panel has changed size");
    }
    shown.response.layer_id
}
