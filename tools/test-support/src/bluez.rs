//! Runs a mock of BlueZ, the Linux Bluetooth service, on a private D-Bus. `mock_bluez.py` lists its
//! commands.

use crate::folder_with;
use crate::process::Process;
use std::io::{BufRead, BufReader, Lines, Write};
use std::process::{ChildStdout, Command, Stdio};
use tempfile::TempDir;

/// A private message bus with a mock BlueZ on it. Both end when this value is dropped.
pub struct MockBluez {
    mock: Process,
    replies: Lines<BufReader<ChildStdout>>,
    /// The names of the D-Bus methods that were called before the last command, in order.
    pub calls: Vec<String>,
    address: String,
    _bus: Process,
    _folder: TempDir,
}

impl MockBluez {
    /// Starts a mock that has no adapter yet.
    pub fn start() -> Self {
        let folder = folder_with(&[]);
        let address = format!("unix:path={}", folder.path().join("bus").display());
        let (bus, mut printed) = spawn(Command::new("dbus-daemon").args([
            "--session",
            "--nofork",
            "--print-address",
            &format!("--address={address}"),
        ]));
        printed.next().expect("dbus-daemon did not start").unwrap();
        // Debian's Python modules are installed only for Debian's Python.
        let script = concat!(env!("CARGO_MANIFEST_DIR"), "/mock_bluez.py");
        let (mock, replies) = spawn(Command::new("/usr/bin/python3").args([script, &address]));
        let mut bluez =
            Self { mock, replies, calls: Vec::new(), address, _bus: bus, _folder: folder };
        bluez.wait_for("ready");
        bluez
    }

    /// Makes `command` use the private bus in place of the system's.
    pub fn serve<'a>(&self, command: &'a mut Command) -> &'a mut Command {
        command.env("DBUS_SYSTEM_BUS_ADDRESS", &self.address)
    }

    /// Gives the mock a command, and waits until it has been carried out.
    pub fn run(&mut self, command: &str) {
        let mut input = self.mock.0.stdin.as_ref().unwrap();
        input.write_all(format!("{command}\n").as_bytes()).unwrap();
        self.wait_for("done");
    }

    fn wait_for(&mut self, reply: &str) {
        loop {
            let line = self.replies.next().expect("the mock ended; it needs python3-dbusmock");
            match line.unwrap() {
                line if line == reply => return,
                call => self.calls.push(call),
            }
        }
    }
}

/// Starts a command, and returns it with the lines of its standard output.
fn spawn(command: &mut Command) -> (Process, Lines<BufReader<ChildStdout>>) {
    let spawned = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn();
    let mut process = Process(spawned.unwrap_or_else(|error| panic!("{command:?}: {error}")));
    let lines = BufReader::new(process.0.stdout.take().unwrap()).lines();
    (process, lines)
}
