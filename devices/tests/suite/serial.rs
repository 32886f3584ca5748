//! Tests `Treadmill` through the real serial library, with a pseudo-terminal as the device.

use promenade_devices::{
    Buttons, ConnectionState, OpenError, PortError, Protocol, Simulator, Treadmill, TreadmillEvent,
    TreadmillSettings,
};
use serialport::{SerialPort, TTYPort};
use std::io::{Read, Write};
use std::time::{Duration, Instant};

fn open(port: &str) -> Result<Treadmill, OpenError> {
    Treadmill::open(port, &TreadmillSettings::default())
}

#[test]
fn a_board_may_take_three_seconds_to_start() {
    let mut simulator = Simulator::new(0.001).unwrap();
    // Overfill the terminal's buffer: the simulator must not block when nobody reads.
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
    assert_eq!(treadmill.events().next(), Some(TreadmillEvent::Receiving(simulator.port())));
}

/// Acts as a treadmill for 1.5 seconds, answering requests with `reply`. Returns every byte that it
/// was sent, and the [`Treadmill`] reader that sent them.
fn exchange(protocol: Protocol, mut reply: impl FnMut(&[u8]) -> Vec<u8>) -> (Vec<u8>, Treadmill) {
    let ((mut device, host_end), mut settings) =
        (TTYPort::pair().unwrap(), TreadmillSettings::default());
    settings.protocol = protocol;
    let mut treadmill = Treadmill::open(&host_end.name().unwrap(), &settings).unwrap();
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
fn only_status_requests_are_sent_whatever_the_device_replies() {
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
                let (sent, _) = exchange(protocol, |_| match random.bool() {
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
fn a_polled_treadmill_is_read_and_its_watchdog_is_reported_once() {
    let (_, mut treadmill) = exchange(Protocol::Trackmaster, |requests| {
        requests
            .iter()
            .flat_map(|&request| if request == 0xC0 { &b"\xD02"[..] } else { b"\xD10040" })
            .copied()
            .collect()
    });
    assert!(treadmill.poll().metres > 0.5);
    assert_eq!(
        treadmill.events().filter(|event| *event == TreadmillEvent::WatchdogEnabled).count(),
        1
    );
}

#[test]
fn an_unplugged_cable_is_reported_once() {
    let simulator = Simulator::new(0.001).unwrap();
    let (mut treadmill, port) = (open(&simulator.port()).unwrap(), simulator.port());
    drop(simulator);
    let belt = promenade_devices::BeltSmoother::default().advance(
        &treadmill.poll(),
        Instant::now(),
        Duration::ZERO,
    );
    assert_eq!(
        (belt.connection, Vec::from_iter(treadmill.events())),
        (ConnectionState::Unplugged, vec![TreadmillEvent::Unplugged(port)])
    );
}

#[test]
fn missing_and_busy_ports_give_different_errors() {
    let simulator = Simulator::new(0.001).unwrap();
    let _first = open(&simulator.port()).unwrap();
    assert!(matches!(open(&simulator.port()), Err(OpenError::Port(PortError::Busy(_)))));
    assert!(matches!(open("no-such-port"), Err(OpenError::Port(PortError::Missing(_)))));
}

#[test]
fn a_first_line_is_used_if_the_port_was_quiet_before_it() {
    let ((mut device, host_end), mut settings) =
        (TTYPort::pair().unwrap(), TreadmillSettings::default());
    settings.protocol = Protocol::Text;
    let mut treadmill = Treadmill::open(&host_end.name().unwrap(), &settings).unwrap();
    for line in ["", "1000\n", "1100\n"] {
        device.write_all(line.as_bytes()).unwrap();
        (0..10).for_each(|_| _ = treadmill.poll());
    }
    assert!((treadmill.poll().metres - 0.1).abs() < 1e-9);
}
