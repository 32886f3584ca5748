//! Fuzzes the parsers of the treadmills' serial protocols.
//!
//! The first byte of an input selects the protocol and, for the text protocol, which fields each
//! line holds. The rest is the data from the serial port.
#![no_main]

use promenade_devices::{Column, Protocol, TreadmillSettings};

const PROTOCOLS: [Protocol; 6] = [
    Protocol::Promenade,
    Protocol::Text,
    Protocol::Janelia,
    Protocol::Trackmaster,
    Protocol::Woodway,
    Protocol::Csafe,
];

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let [choice, bytes @ ..] = input else { return };
    let mut settings = TreadmillSettings::default();
    settings.protocol = PROTOCOLS[usize::from(choice % 6)];
    settings.columns = match choice / 6 % 3 {
        0 => vec![Column::Distance],
        1 => vec![Column::Speed, Column::Buttons],
        _ => vec![Column::Time, Column::Distance],
    };
    // No input may cause a jump in distance or an absurd speed.
    for &[before, after] in promenade_devices::replay_bytes(&settings, bytes).array_windows() {
        assert!(
            (after.metres - before.metres).abs() < 0.5 && after.speed.abs() < 50.0,
            "{before:?} {after:?}"
        );
    }
});
