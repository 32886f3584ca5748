//! Runs the treadmill's firmware in the simavr simulator.

use crate::files::target_folder;
use crate::process::{Process, succeed};
use std::io::{BufRead, BufReader, Lines, Write};
use std::path::PathBuf;
use std::process::{ChildStdout, Command, Stdio};
use std::sync::Once;

fn build_folder() -> PathBuf {
    target_folder().join("tmp/firmware")
}

/// Builds one target of the firmware's Makefile.
fn make(target: &str) {
    let source = concat!(env!("CARGO_MANIFEST_DIR"), "/../../devices/firmware");
    let out = format!("OUT={}", build_folder().display());
    succeed(Command::new("make").args(["-C", source, &out, target]));
}

/// A running simavr process that executes the firmware, with a simulated encoder and buttons.
pub struct Firmware {
    rig: Process,
    replies: Lines<BufReader<ChildStdout>>,
    /// The path of the pseudo-terminal that acts as the board's serial port.
    pub port: String,
}

impl Firmware {
    /// Compiles the firmware and the simulator, once for each test process.
    pub fn build() {
        static BUILD: Once = Once::new();
        BUILD.call_once(|| make("rig"));
    }

    /// Starts the firmware, with a single-channel encoder or a quadrature encoder.
    pub fn start(is_single_channel: bool) -> Self {
        Self::run("treadmill.elf", is_single_channel)
    }

    /// Compiles the sketch as the Arduino IDE does, and starts it with a quadrature encoder.
    pub fn start_sketch() -> Self {
        make("sketch");
        Self::run("sketch/treadmill.ino.elf", false)
    }

    fn run(program: &str, is_single_channel: bool) -> Self {
        Self::build();
        let mut rig = Command::new(build_folder().join("rig"));
        rig.arg(build_folder().join(program)).args(is_single_channel.then_some("single"));
        let mut rig = Process(
            rig.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap(),
        );
        let mut replies = BufReader::new(rig.0.stdout.take().unwrap()).lines();
        Self { port: replies.next().unwrap().unwrap(), rig, replies }
    }

    /// Simulates the treadmill's rotary encoder: sends `edges` signal edges at a rate of
    /// `per_second`, backwards if negative, and sets the buttons to a bit mask. Returns when the
    /// firmware has reported the result.
    pub fn turn(&mut self, edges: i32, per_second: u32, buttons: u8) {
        writeln!(self.rig.0.stdin.as_ref().unwrap(), "{edges} {per_second} {buttons}").unwrap();
        assert_eq!(self.replies.next().unwrap().unwrap(), "done");
    }
}
