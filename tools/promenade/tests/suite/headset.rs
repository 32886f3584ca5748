//! A walk in a headset, on a treadmill: against Monado, with the belt on a pseudo-terminal.

use crate::support::folder_with;
use crate::support::process::*;
use image::RgbImage;
use promenade_devices::{Buttons, Simulator};
use std::io::{Read, Write};
use std::net::TcpStream;
use std::process::Command;
use std::time::Duration;

/// The rig has a network of its own, so a test runs itself again inside it. True when it is there.
fn is_in_rig(test: &str) -> bool {
    if std::env::var_os("XR_RIG_EXEC").is_some() {
        return true;
    }
    let _turn = alone();
    let mut rig = Command::new(concat!(env!("CARGO_MANIFEST_DIR"), "/../xr-rig"));
    let printed = text(&succeed(
        rig.arg("run").arg(std::env::current_exe().unwrap()).args(["--exact", test]),
    ));
    assert!(printed.contains(" 1 passed"), "{printed}");
    false
}

fn in_headset(folder: &std::path::Path, flags: &str) -> Command {
    let loader = std::env::var("XR_RIG_EXEC").unwrap();
    let mut words = loader.split_whitespace();
    let mut command = Command::new(words.next().unwrap());
    command.args(words).arg(PROGRAM);
    in_folder(command, folder, &format!("walk --display headset {flags}"))
}

/// A board with a clock of its own, so that a busy machine makes no gap in its lines.
struct Belt {
    board: Simulator,
    clock: Duration,
    metres: f64,
}

impl Belt {
    fn run(&mut self, seconds: f64, speed: f64, buttons: Buttons) {
        let tick = Simulator::PERIOD;
        for _ in 0..(seconds / tick.as_secs_f64()).round() as usize {
            std::thread::sleep(tick);
            (self.clock, self.metres) =
                (self.clock + tick, self.metres + speed * tick.as_secs_f64());
            self.board.send(self.clock, self.metres, buttons).unwrap();
        }
    }

    fn walk(&mut self, metres: f64) {
        for (seconds, speed) in [(0.3, 0.0), (metres / 2.0, 2.0), (0.3, 0.0)] {
            self.run(seconds, speed, Buttons::default());
        }
    }
}

/// Turns the head to the left, through Monado's remote driver.
fn turn_head(degrees: f32) -> TcpStream {
    const PACKET: usize = 376;
    const HEAD_POSE: usize = 104;
    let port: u16 = std::env::var("XR_RIG_REMOTE_PORT").unwrap().parse().unwrap();
    let (mut remote, mut packets) =
        (TcpStream::connect(("127.0.0.1", port)).unwrap(), [0; 2 * PACKET]);
    remote.read_exact(&mut packets).unwrap();
    let turn = glam::Quat::from_rotation_y(degrees.to_radians()).to_array().map(f32::to_le_bytes);
    packets[HEAD_POSE..][..16].copy_from_slice(turn.as_flattened());
    remote.write_all(&packets[..PACKET]).unwrap();
    remote
}

/// What Monado's compositor shows each eye.
fn eyes() -> [RgbImage; 2] {
    let screen = screenshot(&std::env::var("DISPLAY").unwrap(), "root");
    [0, 480].map(|left| image::imageops::crop_imm(&screen, left, 0, 480, 540).to_image())
}

fn stride(from: &Row, to: &Row) -> (f64, f64) {
    let (x, z) = (to["feet_x"] - from["feet_x"], to["feet_z"] - from["feet_z"]);
    (x.hypot(z), (-x).atan2(-z).to_degrees())
}

#[test]
fn the_belt_moves_the_walker_the_buttons_steer_and_the_head_is_free() {
    if !is_in_rig("headset::the_belt_moves_the_walker_the_buttons_steer_and_the_head_is_free") {
        return;
    }
    let folder = folder_with(&[]);
    let mut belt =
        Belt { board: Simulator::new(0.001).unwrap(), clock: Duration::ZERO, metres: 0.0 };
    let flags = format!("--treadmill {} --start 5,0,1.7,90", belt.board.port());
    let mut walk = Walk::start(&mut in_headset(folder.path(), &flags));
    let start = walk.settled();
    assert!((start["y"] - 1.65).abs() < 0.05, "{start:?}");

    let [left, right] = eyes();
    assert!(
        (0.01..0.4).contains(&difference(&left, &right)),
        "the eyes differ by {}",
        difference(&left, &right)
    );
    let _remote = turn_head(50.0);
    walk.until("the head to turn", |row| (row["yaw"] - 140.0).abs() < 0.5);
    assert_eq!(walk.settled()["heading"], 90.0);
    eventually("the picture to change", || (difference(&left, &eyes()[0]) > 0.4).then_some(()));

    // With the head still turned aside, down the corridor and through the octagon.
    belt.walk(10.0);
    let far = walk.settled();
    let (metres, way) = stride(&start, &far);
    assert!(
        (metres - 10.0).abs() <= 0.02 && (way - 90.0).abs() < 0.1 && far["belt_m"] == 10.0,
        "{far:?}"
    );

    belt.run(1.0, 0.0, Buttons { left: false, right: true });
    belt.walk(0.0);
    let turned = walk.settled();
    assert!(turned["heading"] < 50.0 && stride(&far, &turned).0 == 0.0, "{turned:?}");
    belt.walk(2.0);
    let (metres, way) = stride(&turned, &walk.settled());
    assert!(
        (metres - 2.0).abs() <= 0.02 && (way - turned["heading"]).abs() < 0.5,
        "{metres} m toward {way}"
    );

    belt.run(0.5, 0.0, Buttons { left: true, right: false });
    belt.walk(0.0);
    assert!(walk.settled()["heading"] > turned["heading"] + 20.0);
    assert!([1.0, 2.0].iter().all(|bits| walk.rows().iter().any(|row| row["buttons"] == *bits)));
    walk.interrupt();
    assert_eq!(walk.exit_code(), Some(0), "{}", walk.printed());
}

#[test]
fn a_runtime_that_dies_ends_the_walk_with_its_reason() {
    if !is_in_rig("headset::a_runtime_that_dies_ends_the_walk_with_its_reason") {
        return;
    }
    let folder = folder_with(&[]);
    let mut walk = Walk::start(&mut in_headset(folder.path(), "--no-mirror"));
    succeed(Command::new("sh").args(["-c", "kill -KILL $XR_RIG_SERVICE_PID"]));
    assert_eq!(walk.exit_code(), Some(1), "{}", walk.printed());
    assert!(walk.printed().contains("restart your headset's software"), "{}", walk.printed());
    assert!(std::fs::read(folder.path().join("log.csv")).unwrap().ends_with(b"\n"));

    let printed = text(&in_headset(folder.path(), "").output().unwrap());
    assert!(printed.contains("the OpenXR runtime is not running; start"), "{printed}");
}
