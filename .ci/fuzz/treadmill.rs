//! Fuzzes the parsers of the treadmills' protocols.
//!
//! The first byte of an input selects the protocol, how fast the data arrives and, for the text
//! protocol, which fields each line holds. The rest is the data from the treadmill.
#![no_main]

use promenade_devices::{Column, Protocol, TreadmillSettings};

const PROTOCOLS: [Protocol; 7] = [
    Protocol::Promenade,
    Protocol::Text,
    Protocol::Janelia,
    Protocol::Trackmaster,
    Protocol::Woodway,
    Protocol::Csafe,
    Protocol::Ftms,
];

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let [choice, bytes @ ..] = input else { return };
    let mut settings = TreadmillSettings::default();
    settings.protocol = PROTOCOLS[usize::from(choice % 7)];
    settings.columns = match choice / 7 % 4 {
        0 => vec![Column::Distance],
        1 => vec![Column::Speed, Column::Buttons],
        2 => vec![Column::Distance, Column::Heading],
        _ => vec![Column::Time, Column::Distance],
    };
    let frames_per_read = [1, 20, 90][usize::from(choice / 28 % 3)];
    let frames = promenade_devices::replay_bytes(&settings, bytes, frames_per_read);
    // No input may cause a jump in distance or an absurd speed.
    for &[before, after] in frames.array_windows() {
        assert!(
            (after.metres - before.metres).abs() < 0.5 && after.speed.abs() < 50.0
                && after.heading.is_none_or(f32::is_finite),
            "{before:?} {after:?}"
        );
    }
});
