//! Treadmills for a walk to read: one that a test drives line by line, and our firmware in simavr.

use super::process::{Process, succeed};
use promenade_devices::{Buttons, Simulator};
use std::io::{BufRead, BufReader, Lines, Write};
use std::process::{ChildStdout, Command, Stdio};
use std::sync::Once;
use std::time::{Duration, Instant};

/// A board with a clock of its own, so that a busy machine makes no gap in its lines.
pub struct Belt {
    pub board: Simulator,
    clock: Duration,
    metres: f64,
}

impl Belt {
    pub fn new() -> Self {
        Self { board: Simulator::new(0.001).unwrap(), clock: Duration::ZERO, metres: 0.0 }
    }

    pub fn run(&mut self, seconds: f64, speed: f64, buttons: Buttons) {
        let (tick, mut due) = (Simulator::PERIOD, Instant::now());
        for _ in 0..(seconds / tick.as_secs_f64()).round() as usize {
            due += tick;
            std::thread::sleep(due.saturating_duration_since(Instant::now()));
            (self.clock, self.metres) =
                (self.clock + tick, self.metres + speed * tick.as_secs_f64());
            self.board.send(self.clock, self.metres, buttons).unwrap();
        }
    }

    pub fn walk(&mut self, metres: f64) {
        for (seconds, speed) in [(0.3, 0.0), (metres / 2.0, 2.0), (1.0, 0.0)] {
            self.run(seconds, speed, Buttons::default());
        }
    }
}

const BUILT: &str = concat!(env!("CARGO_TARGET_TMPDIR"), "/firmware");

pub struct Firmware {
    rig: Process,
    replies: Lines<BufReader<ChildStdout>>,
    pub port: String,
}

impl Firmware {
    pub fn build() {
        static BUILD: Once = Once::new();
        let source = concat!(env!("CARGO_MANIFEST_DIR"), "/../../devices/firmware");
        BUILD.call_once(|| {
            _ = succeed(Command::new("make").args(["-C", source, &format!("OUT={BUILT}"), "rig"]))
        });
    }

    pub fn start(is_single_channel: bool) -> Self {
        Self::build();
        let mut rig = Command::new(format!("{BUILT}/rig"));
        rig.arg(format!("{BUILT}/treadmill.elf")).args(is_single_channel.then_some("single"));
        let mut rig = Process(
            rig.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap(),
        );
        let mut replies = BufReader::new(rig.0.stdout.take().unwrap()).lines();
        Self { port: replies.next().unwrap().unwrap(), rig, replies }
    }

    /// Returns once the board has reported it.
    pub fn turn(&mut self, edges: i32, per_second: u32, buttons: u8) {
        writeln!(self.rig.0.stdin.as_ref().unwrap(), "{edges} {per_second} {buttons}").unwrap();
        assert_eq!(self.replies.next().unwrap().unwrap(), "done");
    }
}
