//! The `treadmill` subcommands, for setting up and testing a treadmill.

mod calibrate;
mod simulate;
mod watch;

use crate::config::Config;
use crate::terminal;
use promenade_devices::PortInfo;
use std::path::PathBuf;
use std::sync::mpsc::{Receiver, channel};

#[derive(clap::Subcommand)]
pub enum Command {
    /// List the serial ports, without opening any
    List,
    /// Show the belt's speed and distance, the handle buttons and the connection quality
    Watch(watch::Args),
    /// Measure the belt travel for one encoder count by walking a known distance, and save it
    Calibrate(calibrate::Args),
    /// Start a simulated treadmill on a pseudo-terminal, and print its port name
    ///
    /// While it runs, type a speed in metres per second, or left, right, both or straight to set
    /// the handle buttons. Then press Enter.
    Simulate(simulate::Args),
}

pub fn run(command: Command, config: Config, config_file: Option<PathBuf>) -> anyhow::Result<()> {
    match command {
        Command::List => list(),
        Command::Watch(args) => watch::run(args, config.treadmill),
        Command::Calibrate(args) => calibrate::run(args, config.treadmill, config_file),
        Command::Simulate(args) => simulate::run(&args, &config),
    }
}

fn list() -> anyhow::Result<()> {
    let ports = promenade_devices::ports();
    if ports.iter().all(|port| port.usb.is_none()) {
        terminal::say("No USB serial port was found. Check that the treadmill is plugged in.");
    }
    ports.iter().try_for_each(|PortInfo { name, usb, description, serial_number, .. }| match usb {
        Some([vendor, product]) => terminal::print(format_args!(
            "{name}\tUSB {vendor:04x}:{product:04x}\t{description}\t{}",
            serial_number.as_deref().unwrap_or_default()
        )),
        None => terminal::print(name),
    })
}

/// Starts a thread that reads standard input, and returns a channel of the lines that it reads.
fn stdin_lines() -> Receiver<String> {
    let (sender, typed) = channel();
    std::thread::spawn(move || {
        std::io::stdin().lines().map_while(Result::ok).try_for_each(|line| sender.send(line))
    });
    typed
}
