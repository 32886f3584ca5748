//! Tests the messages and the directory that the walker sees.

use crate::screen::{INDEX, Screen, on_belt};
use promenade_session::MenuAction::{Choose, Next, Open, Previous};
use promenade_session::*;
use promenade_ui::{Key, Medium, Request, Statistics, WalkerPanels};
use promenade_walk::{GuidanceMode, Trip};

struct Headset {
    screen: Screen,
    panels: WalkerPanels,
    status: Status,
}

impl Headset {
    fn new() -> Self {
        let screen = Screen::new(Medium::Headset, PANEL_SIZE.into());
        Self { screen, panels: WalkerPanels::new(Medium::Headset), status: on_belt(1.3) }
    }

    fn text(&mut self) -> String {
        let text = self
            .screen
            .show(|ui| self.panels.show(ui, &self.status, &Statistics::default(), Some(&INDEX)));
        self.screen.assert_nothing_is_cut_off();
        text
    }

    fn click(&mut self, label: &str) -> String {
        self.screen.click(label, |ui| {
            self.panels.show(ui, &self.status, &Statistics::default(), Some(&INDEX))
        })
    }

    fn press(&mut self, actions: &[MenuAction]) -> String {
        actions.iter().for_each(|&action| self.panels.apply(action, &INDEX, &self.status));
        self.text()
    }

    fn requests(&mut self) -> Vec<String> {
        self.panels.dialogs.requests().map(|request| format!("{request:?}")).collect()
    }
}

/// Returns the requests of a directory that is opened, leads to a room, and closes.
fn going_to(room: u32, mode: GuidanceMode) -> Vec<String> {
    let [opened, closed] =
        [true, false].map(|is_open| Request::Command(Command::SetMenuOpen(is_open)));
    [opened, Request::Route(Trip::Nearest(vec![room]), mode), closed]
        .map(|it| format!("{it:?}"))
        .into()
}

#[test]
fn every_notice_has_words_of_its_own_that_fit_the_panel() {
    let countdown = Countdown { seconds_left: 1.2, total_seconds: 2.0 };
    let faults =
        [BeltStatus::Waiting, BeltStatus::Lost, BeltStatus::Implausible, BeltStatus::EmergencyStop];
    let notices = [
        Notice::Aligning(countdown),
        Notice::NotWorn,
        Notice::Paused,
        Notice::EndsIn(3),
        Notice::Loading,
    ]
    .into_iter()
    .chain([
        Notice::HeadInWall,
        Notice::Blocked,
        Notice::NoRoute,
        Notice::Aligned,
        Notice::FaceAlongBelt,
    ])
    .chain([Ending::Requested, Ending::Failed].map(Notice::Ended))
    .chain([Edge::Left, Edge::Right, Edge::Front, Edge::Back].map(Notice::NearEdge))
    .chain(faults.map(Notice::Treadmill));
    let (mut headset, mut seen) = (Headset::new(), vec![String::new()]);
    assert_eq!(headset.text(), "");
    for notice in notices {
        headset.status.notices = vec![notice, Notice::Blocked];
        let text = headset.text();
        assert!(!seen.contains(&text), "{notice:?}: {text}");
        seen.push(text);
    }
    assert!(seen[1].starts_with("Aligning in 2\n"));
}

#[test]
fn a_countdown_or_an_edge_is_not_hidden_by_a_more_urgent_message() {
    let mut headset = Headset::new();
    let countdown = Notice::Aligning(Countdown { seconds_left: 0.5, total_seconds: 2.0 });
    for (notice, title) in [(countdown, "Aligning in 1"), (Notice::EndsIn(4), "The walk ends in 4")]
    {
        headset.status.notices = vec![
            Notice::Treadmill(BeltStatus::Lost),
            Notice::NearEdge(Edge::Left),
            Notice::Paused,
            notice,
        ];
        let text = headset.text();
        assert!(text.contains("Move right") && text.contains(title) && !text.contains("Paused"));
    }
}

#[test]
fn the_end_of_a_guided_route_is_explained_to_the_wearer() {
    let mut headset = Headset::new();
    headset.status.directions =
        Some(Directions { room: 10, metres_left: None, mode: GuidanceMode::Guided, hint: None });
    assert_eq!(headset.text(), "This is 110 Кабинет\nTurn to walk on by yourself.");
}

#[test]
fn two_handle_buttons_reach_any_room_and_can_back_out() {
    let mut headset = Headset::new();
    assert!(headset.press(&[Open]).contains("Close\nLevel 1"));
    assert!(headset.press(&[Next, Choose]).starts_with("Level 1\nBack\n100 Кабинет"));
    assert!(headset.press(&[Previous, Choose, Next, Choose]).starts_with("Level 2"));
    // The list wraps around, so its last room is two presses up.
    assert!(headset.press(&[Previous, Previous]).contains("219 Кабинет\n14 to 21 of 21"));
    assert_eq!(headset.press(&[Choose, Next, Choose]), "");
    assert_eq!(headset.requests(), going_to(39, GuidanceMode::Guided));

    headset.press(&[Open]);
    assert_eq!((headset.press(&[Choose]), headset.requests().len()), (String::new(), 2));
}

#[test]
fn a_controller_opens_the_directory_and_its_ray_pages_to_a_room() {
    let mut headset = Headset::new();
    headset.status.is_menu_pressed = true;
    headset.click("Level 3");
    headset.click("Down");
    headset.click("312 Кабинет");
    assert_eq!(headset.click("Show the route on the floor"), "");
    assert_eq!(headset.requests(), going_to(52, GuidanceMode::Marked));
}

#[test]
fn typing_searches_every_storey() {
    let mut headset = Headset::new();
    headset.press(&[Open]);
    let keys = "21x".chars().map(Key::Character).chain([Key::Backspace, Key::Character('7')]);
    keys.for_each(|key| headset.panels.dialogs.press(key, &INDEX));
    assert!(headset.text().starts_with("Go to: 217\nLevel 2: 217 Кабинет\n"));
    headset.panels.dialogs.press(Key::ShiftEnter, &INDEX);
    headset.text();
    assert_eq!(headset.requests(), going_to(37, GuidanceMode::Guided));
}

#[test]
fn a_danger_shows_over_the_directory_and_an_unused_directory_closes_on_a_running_belt() {
    let mut headset = Headset::new();
    headset.status.notices = vec![Notice::FaceAlongBelt];
    assert!(!headset.press(&[Open]).contains("Face along"));
    headset.status.notices.insert(0, Notice::NearEdge(Edge::Back));
    assert!(headset.text().ends_with("Move forward\nYou are near the back of the belt."));

    headset.screen.seconds += 15.0;
    headset.press(&[Next]);
    headset.screen.seconds += 15.0;
    assert!(headset.text().contains("Level 1"));
    headset.screen.seconds += 6.0;
    assert!(!headset.text().contains("Level 1"));
}
