//! The `treadmill` subcommands, for setting up and testing a treadmill.

mod calibrate;
mod simulate;
mod watch;

use crate::config::Config;
use crate::terminal;
use promenade_devices::{BluetoothError, BluetoothTreadmill, PortInfo};
use std::path::PathBuf;
use std::sync::mpsc::{Receiver, channel};

#[derive(clap::Subcommand)]
pub enum Command {
    /// List the serial ports, without opening any
    List {
        /// Scan for Bluetooth treadmills instead, without connecting to any
        #[arg(long)]
        bluetooth: bool,
    },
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
        Command::List { bluetooth: false } => list_ports(),
        Command::List { bluetooth: true } => list_bluetooth(),
        Command::Watch(args) => watch::run(args, config.treadmill),
        Command::Calibrate(args) => calibrate::run(args, config.treadmill, config_file),
        Command::Simulate(args) => simulate::run(&args, &config),
    }
}

fn list_bluetooth() -> anyhow::Result<()> {
    let treadmills = promenade_devices::bluetooth_treadmills(crate::interrupt::is_requested)?;
    if treadmills.is_empty() {
        terminal::warn(BluetoothError::NoneFound);
    }
    treadmills.iter().try_for_each(|BluetoothTreadmill { name, address }| {
        terminal::print(format_args!("ble:{name}\t{address}"))
    })
}

fn list_ports() -> anyhow::Result<()> {
    let ports = promenade_devices::ports();
    if ports.iter().all(|port| port.usb.is_none()) {
        terminal::say(
            "No USB serial port was found. Check that the treadmill is plugged in, or add \
             --bluetooth to scan for it.",
        );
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
