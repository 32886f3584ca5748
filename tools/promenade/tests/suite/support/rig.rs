//! A simulated headset: Monado, as `tools/scripts/xr-rig` runs it.

use super::desktop::screenshot;
use super::program::{PROGRAM, in_folder};
use image::RgbImage;
use promenade_test_support::process::{alone, succeed, text};
use std::io::{Read, Write};
use std::net::TcpStream;
use std::process::Command;

/// The rig has a network of its own, so a test runs itself again inside it. True when it is there.
pub fn is_in_rig(test: &str) -> bool {
    if std::env::var_os("XR_RIG_EXEC").is_some() {
        return true;
    }
    let _turn = alone();
    let mut rig = Command::new(concat!(env!("CARGO_MANIFEST_DIR"), "/../scripts/xr-rig"));
    let printed = text(&succeed(
        rig.arg("run").arg(std::env::current_exe().unwrap()).args(["--exact", test]),
    ));
    assert!(printed.contains(" 1 passed"), "{printed}");
    false
}

pub fn in_headset(folder: &std::path::Path, flags: &str) -> Command {
    let loader = std::env::var("XR_RIG_EXEC").unwrap();
    let mut words = loader.split_whitespace();
    let mut command = Command::new(words.next().unwrap());
    command.args(words).arg(PROGRAM);
    in_folder(command, folder, &format!("walk --display headset {flags}"))
}

/// Monado's remote driver, through which a test moves the head and the controllers.
pub struct Remote {
    stream: TcpStream,
    packet: [u8; 376],
}

impl Remote {
    pub const HEAD_POSE: usize = 104;
    const CONTROLLERS: [usize; 2] = [136, 256];
    const STICK: usize = 84;
    const IS_ACTIVE: usize = 105;

    pub fn new() -> Self {
        let port: u16 = std::env::var("XR_RIG_REMOTE_PORT").unwrap().parse().unwrap();
        let mut remote =
            Self { stream: TcpStream::connect(("127.0.0.1", port)).unwrap(), packet: [0; _] };
        (0..2).for_each(|_| remote.stream.read_exact(&mut remote.packet).unwrap());
        remote
    }

    pub fn set(&mut self, at: usize, numbers: &[f32]) {
        let bytes = Vec::from_iter(numbers.iter().flat_map(|number| number.to_le_bytes()));
        self.packet[at..][..bytes.len()].copy_from_slice(&bytes);
        self.stream.write_all(&self.packet).unwrap();
    }

    /// To the left.
    pub fn turn_head(&mut self, degrees: f32) {
        self.set(Self::HEAD_POSE, &glam::Quat::from_rotation_y(degrees.to_radians()).to_array());
    }

    pub fn push(&mut self, hand: usize, stick: [f32; 2]) {
        self.packet[Self::CONTROLLERS[hand] + Self::IS_ACTIVE] = 1;
        self.set(Self::CONTROLLERS[hand] + Self::STICK, &stick);
    }
}

/// Runs one of the rig's own programs.
pub fn monado_ctl(arguments: &str) -> String {
    let script = format!("$XR_RIG_EXEC $XR_RIG_DIR/root/usr/bin/monado-ctl {arguments}");
    text(&succeed(Command::new("sh").args(["-c", &script])))
}

/// What Monado's compositor shows each eye.
pub fn eyes() -> [RgbImage; 2] {
    let screen = screenshot(&std::env::var("DISPLAY").unwrap(), "root");
    [0, 480].map(|left| image::imageops::crop_imm(&screen, left, 0, 480, 540).to_image())
}
