//! Tests the operator's console, at the smallest size that its window can have.

use crate::screen::{INDEX, Screen, on_belt};
use promenade_session::{BeltStatus, Edge, Location, Notice, Status};
use promenade_ui::{Console, ConsoleFacts, HeadsetState, Key, Medium};
use std::time::Duration;

fn screen() -> Screen {
    Screen::new(Medium::Screen, Console::MIN_SIZE)
}

fn facts(status: &Status) -> ConsoleFacts<'_> {
    ConsoleFacts {
        index: &INDEX,
        status,
        headset: HeadsetState::Connected(Duration::ZERO),
        clock: Duration::from_secs(605),
        metres: 786.4,
        is_paused: false,
        marks: Some(0),
        plan: None,
    }
}

fn requests(console: &mut Console) -> String {
    format!("{:?}", Vec::from_iter(console.dialogs.requests()))
}

#[test]
fn the_readings_and_the_warnings_are_shown_whole() {
    let location = Some(Location { feet: INDEX.rooms[20].point, ..Location::default() });
    let notices = vec![Notice::NearEdge(Edge::Left), Notice::FaceAlongBelt];
    let (status, mut screen) = (Status { location, notices, ..on_belt(1.3) }, screen());
    let text = screen.show(|ui| Console::default().show(ui, &facts(&status)));
    screen.assert_nothing_is_cut_off();
    let expected = [
        "Level 2\n200 Кабинет",
        "Time\n10:05",
        "1.30 m/s",
        "786 m",
        "Treadmill\nGood",
        "near the left edge",
    ];
    assert!(expected.iter().all(|part| text.contains(part)), "{text}");
}

#[test]
fn a_headset_with_no_picture_on_a_running_belt_is_the_first_warning() {
    let mut status = Status { notices: vec![Notice::Blocked], ..on_belt(0.0) };
    (status.belt.last_speed, status.belt.status) = (1.3, BeltStatus::Lost);
    let silent = |seconds| HeadsetState::Connected(Duration::from_secs(seconds));
    for (headset, cause) in [
        (HeadsetState::Reconnecting, "disconnected"),
        (silent(2), "off or asleep"),
        (silent(11), "Wi-Fi"),
    ] {
        let mut screen = screen();
        let text = screen
            .show(|ui| Console::default().show(ui, &ConsoleFacts { headset, ..facts(&status) }));
        screen.assert_nothing_is_cut_off();
        let (stop, cause) = (text.find("Stop the belt"), text.find(cause));
        assert!(
            stop.is_some()
                && stop < cause
                && text.contains("No signal")
                && !text.contains("blocked"),
            "{text}"
        );
    }
}

#[test]
fn each_button_makes_its_request() {
    let (status, mut screen, mut console) = (on_belt(0.0), screen(), Console::default());
    for label in
        ["Pause", "Align", "Mark", "Go to a room", "Tour: every room", "Back", "Close", "Quit"]
    {
        screen.click(label, |ui| console.show(ui, &facts(&status)));
        screen.assert_nothing_is_cut_off();
    }
    screen.click("Resume", |ui| {
        console.show(ui, &ConsoleFacts { is_paused: true, ..facts(&status) })
    });
    let headset = HeadsetState::Connected(Duration::from_secs(11));
    screen.click("Reconnect", |ui| console.show(ui, &ConsoleFacts { headset, ..facts(&status) }));
    let expected = "[Command(Pause), Command(Align), Mark, Quit(Now), Command(Resume), Reconnect]";
    assert_eq!(requests(&mut console), expected);
}

#[test]
fn quitting_asks_first_while_the_belt_runs_or_may_be_running() {
    let mut lost = on_belt(0.0);
    (lost.belt.last_speed, lost.belt.status) = (1.3, BeltStatus::Lost);
    let mut waiting = on_belt(0.0);
    waiting.belt.status = BeltStatus::Waiting;
    for status in [on_belt(1.3), on_belt(-0.5), lost, waiting] {
        let (mut screen, mut console) = (screen(), Console::default());
        for key in [Key::Escape, Key::Character('q')] {
            let text = screen.click("Quit", |ui| console.show(ui, &facts(&status)));
            assert!(text.contains("The belt may still be running"), "{text}");
            screen.assert_nothing_is_cut_off();
            console.dialogs.press(key, &INDEX);
        }
        assert_eq!(requests(&mut console), "[]");
        console.dialogs.press(Key::Enter, &INDEX);
        for label in ["Quit", "Keep walking", "Quit", "Quit now"] {
            screen.click(label, |ui| console.show(ui, &facts(&status)));
        }
        assert_eq!(requests(&mut console), "[Quit(BeltStops), Quit(Now)]");
    }
}
