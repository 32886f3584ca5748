//! The first byte chooses a protocol, and the rest come down the cable.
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
    // No bytes may throw a walker across the building.
    for &[before, after] in promenade_devices::rehearse(&settings, bytes).array_windows() {
        assert!(
            (after.metres - before.metres).abs() < 0.5 && after.speed.abs() < 50.0,
            "{before:?} {after:?}"
        );
    }
});
