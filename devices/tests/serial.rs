//! The real serial library, on a pseudo-terminal.
#![cfg(unix)]

use promenade_devices::{Buttons, PortError, Simulator, Treadmill, TreadmillSettings};
use serialport::{SerialPort, TTYPort};
use std::io::Write;
use std::time::Duration;

fn open(port: &str) -> Result<Treadmill, PortError> {
    Treadmill::open(port, &TreadmillSettings::default())
}

#[test]
fn the_simulated_belt_arrives_whole_after_a_slow_start() {
    let mut simulator = Simulator::new(0.001).unwrap();
    // Far more than a terminal holds: with nobody reading, the simulator must not block.
    (0..5000).for_each(|_| simulator.send(Duration::ZERO, 0.0, Buttons::default()).unwrap());
    let mut treadmill = open(&simulator.port()).unwrap();
    while treadmill.poll().unwrap().is_some() {}

    let (buttons, mut last) = (Buttons { left: false, right: true }, None);
    for line in 0..=400 {
        simulator.send(Simulator::PERIOD * line, f64::from(line) * 0.005, buttons).unwrap();
        last = treadmill.poll().unwrap().or(last);
    }
    let last = treadmill.poll().unwrap().or(last).unwrap();
    assert!((last.metres - 2.0).abs() < 1e-9 && (last.speed - 1.0).abs() < 1e-9, "{last:?}");
    assert_eq!(last.buttons.turn(), -1.0);
}

#[test]
fn nothing_is_ever_sent_and_an_unplugged_cable_is_reported_once() {
    let (mut board, far_end) = TTYPort::pair().unwrap();
    let mut treadmill = open(&far_end.name().unwrap()).unwrap();
    board.write_all(b"?\x00\xff noise\r\n$TM,1000000,1250,1*33\r\n").unwrap();
    assert!((0..20).any(|_| treadmill.poll().unwrap().is_some()));
    assert_eq!(board.bytes_to_read().unwrap(), 0);

    drop((board, far_end));
    assert!(matches!(treadmill.poll(), Err(PortError::Disconnected(_))));
}

#[test]
fn a_missing_port_and_a_busy_one_are_told_apart() {
    let simulator = Simulator::new(0.001).unwrap();
    let _first = open(&simulator.port()).unwrap();
    assert!(matches!(open(&simulator.port()), Err(PortError::Busy(_))));
    assert!(matches!(open("no-such-port"), Err(PortError::Missing(_))));
}
