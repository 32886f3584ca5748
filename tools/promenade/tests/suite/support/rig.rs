//! Runs tests against a simulated headset: the Monado runtime, started by `tools/scripts/xr-rig`.

use super::desktop::screenshot;
use super::program::{PROGRAM, in_folder};
use image::RgbImage;
use promenade_test_support::process::{output_text, real_time_lock, succeed};
use std::io::{Read, Write};
use std::net::TcpStream;
use std::process::Command;

/// Makes the named test run with a simulated headset. Returns true if this process already has one.
/// Otherwise it reruns the test under the `xr-rig` script, which starts one, asserts that the test
/// passed, and returns false so that the caller can return.
pub fn is_in_rig(test: &str) -> bool {
    if std::env::var_os("XR_RIG_EXEC").is_some() {
        return true;
    }
    let _lock = real_time_lock();
    let mut rig = Command::new(concat!(env!("CARGO_MANIFEST_DIR"), "/../scripts/xr-rig"));
    let printed = output_text(&succeed(
        rig.arg("run").arg(std::env::current_exe().unwrap()).args(["--exact", test]),
    ));
    assert!(printed.contains(" 1 passed"), "{printed}");
    false
}

/// Returns a command that runs `promenade walk` in the simulated headset.
pub fn in_headset(folder: &std::path::Path, flags: &str) -> Command {
    let loader = std::env::var("XR_RIG_EXEC").unwrap();
    let mut words = loader.split_whitespace();
    let mut command = Command::new(words.next().unwrap());
    command.args(words).arg(PROGRAM);
    in_folder(command, folder, &format!("walk --display headset {flags}"))
}

/// A connection to Monado's remote driver, through which a test moves the head and the controllers.
pub struct Remote {
    stream: TcpStream,
    packet: [u8; 376],
}

impl Remote {
    /// The byte offset of the head's pose in the packet that controls Monado's simulated headset.
    pub const HEAD_POSE: usize = 104;
    /// The byte offsets of the left and right controllers in the packet that controls Monado's
    /// simulated headset.
    const CONTROLLERS: [usize; 2] = [136, 256];
    /// The byte offset of the thumbstick within a controller's part of Monado's control packet.
    const STICK: usize = 84;
    /// The byte offset of the active flag within a controller's part of Monado's control packet.
    const IS_ACTIVE: usize = 105;

    pub fn new() -> Self {
        let port: u16 = std::env::var("XR_RIG_REMOTE_PORT").unwrap().parse().unwrap();
        let mut remote =
            Self { stream: TcpStream::connect(("127.0.0.1", port)).unwrap(), packet: [0; _] };
        (0..2).for_each(|_| remote.stream.read_exact(&mut remote.packet).unwrap());
        remote
    }

    /// Writes floats at a byte offset in the packet that controls the simulated headset, and sends
    /// the packet to Monado.
    pub fn set(&mut self, offset: usize, numbers: &[f32]) {
        let bytes = Vec::from_iter(numbers.iter().flat_map(|number| number.to_le_bytes()));
        self.packet[offset..][..bytes.len()].copy_from_slice(&bytes);
        self.stream.write_all(&self.packet).unwrap();
    }

    /// Sets the yaw of the head. Positive angles are to the left.
    pub fn turn_head(&mut self, degrees: f32) {
        self.set(Self::HEAD_POSE, &glam::Quat::from_rotation_y(degrees.to_radians()).to_array());
    }

    /// Sets the thumbstick of the left (0) or right (1) controller.
    pub fn push(&mut self, hand: usize, stick: [f32; 2]) {
        self.packet[Self::CONTROLLERS[hand] + Self::IS_ACTIVE] = 1;
        self.set(Self::CONTROLLERS[hand] + Self::STICK, &stick);
    }
}

/// Runs Monado's control program, and returns what it printed.
pub fn monado_ctl(arguments: &str) -> String {
    let script = format!("$XR_RIG_EXEC $XR_RIG_DIR/root/usr/bin/monado-ctl {arguments}");
    output_text(&succeed(Command::new("sh").args(["-c", &script])))
}

/// Captures the images that Monado's compositor shows to the left and right eyes.
pub fn eyes() -> [RgbImage; 2] {
    let screen = screenshot(&std::env::var("DISPLAY").unwrap(), "root");
    [0, 480].map(|left| image::imageops::crop_imm(&screen, left, 0, 480, 540).to_image())
}
