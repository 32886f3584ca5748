//! The dialogs that the walker's panels and the operator's console share: the directory of rooms,
//! the help, and the question before quitting on a running belt.

use crate::directory::{DirectoryMenu, Outcome};
use crate::help;
use crate::theme::{self, CAUTION};
use egui::{Button, RichText, Ui};
use promenade_session::{BeltStatus, Command, MenuAction, Status};
use promenade_walk::{GuidanceMode, Trip};
use promenade_world::Index;

/// Something that a panel asks the program to do.
#[derive(Clone, Debug)]
pub enum Request {
    Command(Command),
    /// Plans a route from where the walker is, and follows it.
    Route(Trip, GuidanceMode),
    /// Adds an event mark to the log.
    Mark,
    /// Drops the connection to the headset's runtime, and makes a new one.
    Reconnect,
    Quit(QuitWhen),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum QuitWhen {
    Now,
    /// Ends the walk, but shows the floor grid until the treadmill's belt has stopped.
    BeltStops,
}

/// A key press for an open dialog.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Key {
    Character(char),
    Backspace,
    Up,
    Down,
    Enter,
    ShiftEnter,
    Escape,
}

/// The open dialog, if any, and the requests that have not been collected yet.
#[derive(Default)]
pub struct Dialogs {
    open: Option<Dialog>,
    requests: Vec<Request>,
}

enum Dialog {
    Directory(DirectoryMenu),
    Help,
    Quit,
}

impl Dialogs {
    /// Returns whether the keyboard belongs to a dialog, through [`Self::press`].
    pub fn takes_keys(&self) -> bool {
        matches!(self.open, Some(Dialog::Directory(_) | Dialog::Quit))
    }

    pub fn is_directory_open(&self) -> bool {
        matches!(self.open, Some(Dialog::Directory(_)))
    }

    pub fn is_open(&self) -> bool {
        self.open.is_some()
    }

    pub fn close(&mut self) {
        self.open = None;
    }

    pub fn open_directory(&mut self, index: &Index, status: &Status) {
        self.open = Some(Dialog::Directory(DirectoryMenu::new(index, status.directions.is_some())));
    }

    pub fn toggle_help(&mut self) {
        self.open = (!matches!(self.open, Some(Dialog::Help))).then_some(Dialog::Help);
    }

    /// Quits at once if there is no treadmill or it is known to be at rest, and otherwise asks.
    pub fn ask_to_quit(&mut self, status: &Status) {
        match status.belt.may_be_running() || status.belt.status == BeltStatus::Waiting {
            true => self.open = Some(Dialog::Quit),
            false => self.request(Request::Quit(QuitWhen::Now)),
        }
    }

    pub fn request(&mut self, request: Request) {
        self.requests.push(request);
    }

    /// Returns and clears the requests so far, oldest first.
    pub fn requests(&mut self) -> impl Iterator<Item = Request> {
        self.requests.drain(..)
    }

    /// Applies a key press to the open dialog.
    pub fn press(&mut self, key: Key, index: &Index) {
        match (&mut self.open, key) {
            (_, Key::Escape) => self.close(),
            (Some(Dialog::Quit), Key::Enter) => self.quit(QuitWhen::BeltStops),
            (Some(Dialog::Quit), Key::ShiftEnter) => self.quit(QuitWhen::Now),
            (Some(Dialog::Directory(menu)), Key::Character(it)) => menu.edit(Some(it), index),
            (Some(Dialog::Directory(menu)), Key::Backspace) => menu.edit(None, index),
            (Some(Dialog::Directory(menu)), Key::Up) => menu.step(-1),
            (Some(Dialog::Directory(menu)), Key::Down) => menu.step(1),
            (Some(Dialog::Directory(menu)), Key::Enter | Key::ShiftEnter) => {
                let mode =
                    if key == Key::Enter { GuidanceMode::Marked } else { GuidanceMode::Guided };
                let outcome = menu.choose(Some(mode), index);
                self.finish_directory(outcome);
            }
            _ => {}
        }
    }

    /// Applies a gesture of the treadmill's handle buttons to the directory.
    pub fn apply(&mut self, action: MenuAction, index: &Index, status: &Status) {
        match (&mut self.open, action) {
            (None | Some(Dialog::Help), MenuAction::Open) => self.open_directory(index, status),
            (Some(Dialog::Directory(menu)), MenuAction::Previous) => menu.step(-1),
            (Some(Dialog::Directory(menu)), MenuAction::Next) => menu.step(1),
            (Some(Dialog::Directory(menu)), MenuAction::Choose) => {
                let outcome = menu.choose(None, index);
                self.finish_directory(outcome);
            }
            _ => {}
        }
    }

    /// Shows the open dialog on a card. `hint` says how to work the directory, and `keys` is the
    /// list for the help.
    pub(crate) fn show(&mut self, ui: &mut Ui, index: &Index, hint: &str, keys: &[help::Binding]) {
        let Some(dialog) = &mut self.open else { return };
        let (mut outcome, mut answer) = (None, None);
        theme::card(ui).show(ui, |ui| match dialog {
            Dialog::Directory(menu) => outcome = menu.show(ui, hint, index),
            Dialog::Help => help::show(ui, keys),
            Dialog::Quit => answer = ask_about_belt(ui),
        });
        self.finish_directory(outcome);
        match answer {
            Some(Answer::Quit(when)) => self.quit(when),
            Some(Answer::KeepWalking) => self.close(),
            None => {}
        }
    }

    fn quit(&mut self, when: QuitWhen) {
        self.close();
        self.request(Request::Quit(when));
    }

    fn finish_directory(&mut self, outcome: Option<Outcome>) {
        match outcome {
            None => return,
            Some(Outcome::Closed) => {}
            Some(Outcome::ClearRoute) => self.request(Request::Command(Command::ClearRoute)),
            Some(Outcome::Go(trip, mode)) => self.request(Request::Route(trip, mode)),
        }
        self.close();
    }
}

#[derive(Clone, Copy)]
enum Answer {
    KeepWalking,
    Quit(QuitWhen),
}

/// Asks whether to quit although the belt may be running, and returns any answer that is clicked.
fn ask_about_belt(ui: &mut Ui) -> Option<Answer> {
    ui.label(RichText::new("The belt may still be running").heading().color(CAUTION));
    ui.label("Quitting now takes the picture away from someone who is walking.");
    ui.add_space(0.5 * theme::em(ui));
    let size = egui::vec2(ui.available_width(), 2.0 * theme::em(ui));
    let answers = [
        ("Keep walking", "Esc", Answer::KeepWalking),
        ("End the walk, and quit when the belt stops", "Enter", Answer::Quit(QuitWhen::BeltStops)),
        ("Quit now", "Shift+Enter", Answer::Quit(QuitWhen::Now)),
    ];
    let clicked = answers.map(|(label, key, answer)| {
        ui.add(Button::new(label).shortcut_text(key).min_size(size)).clicked().then_some(answer)
    });
    clicked.into_iter().flatten().next()
}
