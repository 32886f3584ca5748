//! The real serial library, on a pseudo-terminal.
#![cfg(unix)]

use promenade_devices::{
    Buttons, LinkState, Notice, PortError, Protocol, Simulator, Treadmill, TreadmillSettings,
};
use serialport::{SerialPort, TTYPort};
use std::io::{Read, Write};
use std::time::{Duration, Instant};

fn open(port: &str) -> Result<Treadmill, PortError> {
    Treadmill::open(port, &TreadmillSettings::default())
}

#[test]
fn a_board_that_is_silent_for_three_seconds_is_waited_for() {
    let mut simulator = Simulator::new(0.001).unwrap();
    // Far more than a terminal holds: with nobody reading, the simulator must not block.
    (0..5000).for_each(|_| simulator.send(Duration::ZERO, 0.0, Buttons::default()).unwrap());
    let (mut treadmill, opened) = (open(&simulator.port()).unwrap(), Instant::now());
    while opened.elapsed().as_secs() < 3 {
        treadmill.poll();
    }
    for line in 0..=400 {
        simulator
            .send(Simulator::PERIOD * line, f64::from(line) * 0.005, Buttons::default())
            .unwrap();
        treadmill.poll();
    }
    assert!((treadmill.poll().metres - 2.0).abs() < 0.02);
    assert_eq!(treadmill.notices().next(), Some(Notice::Heard(simulator.port())));
}

/// Plays the device for a second and a half, and gives every byte that it was sent.
fn converse(protocol: Protocol, mut reply: impl FnMut(&[u8]) -> Vec<u8>) -> (Vec<u8>, Treadmill) {
    let ((mut device, far_end), mut settings) =
        (TTYPort::pair().unwrap(), TreadmillSettings::default());
    settings.protocol = protocol;
    let mut treadmill = Treadmill::open(&far_end.name().unwrap(), &settings).unwrap();
    let (mut received, opened) = (Vec::new(), Instant::now());
    while opened.elapsed() < Duration::from_millis(1500) {
        treadmill.poll();
        let mut new = vec![0; device.bytes_to_read().unwrap() as usize];
        device.read_exact(&mut new).unwrap();
        device.write_all(&reply(&new)).unwrap();
        received.extend(new);
    }
    (received, treadmill)
}

#[test]
fn whatever_a_device_says_it_is_sent_only_requests_for_its_status() {
    let (trackmaster, csafe): (&[&[u8]], &[&[u8]]) = (&[b"\xC0", b"\xC1"], &[b"\xF1\xA5\xA5\xF2"]);
    let replies: [&[u8]; 7] = [
        b"\xD02",
        b"\xD19999",
        b"\xBF",
        b"\xF1\x05\xA5\x03\x32\x00\x31\xA0\xF2",
        b"?\r\n",
        b"\xA0\xA9c\x05",
        b"1,2,3\n",
    ];
    std::thread::scope(|scope| {
        for (protocol, allowed) in [
            (Protocol::Promenade, &[][..]),
            (Protocol::Text, &[]),
            (Protocol::Janelia, &[]),
            (Protocol::Trackmaster, trackmaster),
            (Protocol::Woodway, trackmaster),
            (Protocol::Csafe, csafe),
        ] {
            scope.spawn(move || {
                let mut random = fastrand::Rng::with_seed(protocol as u64);
                let (sent, _) = converse(protocol, |_| match random.bool() {
                    true => random.choice(replies).unwrap().to_vec(),
                    false => (0..random.usize(..20)).map(|_| random.u8(..)).collect(),
                });
                let length = allowed.first().map_or(1, |request| request.len());
                assert!(
                    sent.chunks(length).all(|request| allowed.contains(&request)),
                    "{protocol:?}: {sent:02X?}"
                );
                assert!(sent.is_empty() == allowed.is_empty() && sent.len() / length <= 30);
            });
        }
    });
}

#[test]
fn a_polled_belt_is_heard_and_its_watchdog_is_warned_of_once() {
    let (_, mut treadmill) = converse(Protocol::Trackmaster, |requests| {
        requests
            .iter()
            .flat_map(|&request| if request == 0xC0 { &b"\xD02"[..] } else { b"\xD10040" })
            .copied()
            .collect()
    });
    assert!(treadmill.poll().metres > 0.5);
    assert_eq!(treadmill.notices().filter(|notice| *notice == Notice::Watchdog).count(), 1);
}

#[test]
fn an_unplugged_cable_is_reported_once() {
    let simulator = Simulator::new(0.001).unwrap();
    let (mut treadmill, port) = (open(&simulator.port()).unwrap(), simulator.port());
    drop(simulator);
    let belt = promenade_devices::Follower::default().follow(
        &treadmill.poll(),
        Instant::now(),
        Duration::ZERO,
    );
    assert_eq!(
        (belt.link, Vec::from_iter(treadmill.notices())),
        (LinkState::Unplugged, vec![Notice::Unplugged(port)])
    );
}

#[test]
fn a_missing_port_and_a_busy_one_are_told_apart() {
    let simulator = Simulator::new(0.001).unwrap();
    let _first = open(&simulator.port()).unwrap();
    assert!(matches!(open(&simulator.port()), Err(PortError::Busy(_))));
    assert!(matches!(open("no-such-port"), Err(PortError::Missing(_))));
}
