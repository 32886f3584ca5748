//! The fuzzing entry point, which runs arbitrary bytes through the decoding, validation and
//! smoothing of treadmill data.

use crate::belt::Odometer;
use crate::protocol::decoder;
use crate::{BeltSmoother, Protocol, SmoothedBelt, TreadmillSettings};
use std::time::{Duration, Instant};

/// Treats `bytes` as a treadmill's output, and returns the belt state that each frame would show.
/// Frames are 11 ms apart, and eight bytes arrive before the first of every `frames_per_read`. For
/// Bluetooth, those bytes are one packet.
pub fn replay_bytes(
    settings: &TreadmillSettings,
    bytes: &[u8],
    frames_per_read: u32,
) -> Vec<SmoothedBelt> {
    const FRAME: Duration = Duration::from_millis(11);
    let (mut decoder, mut odometer) = (decoder(settings), Odometer::new(settings));
    let (mut smoother, mut now) = (BeltSmoother::default(), Instant::now());
    let mut frames = Vec::new();
    for read in bytes.chunks(8) {
        let reports = match settings.protocol {
            Protocol::Ftms => decoder.decode_message(read),
            _ => read.iter().filter_map(|&byte| decoder.push(byte)).collect(),
        };
        reports.into_iter().for_each(|report| odometer.receive(report, now));
        for _ in 0..frames_per_read {
            frames.push(smoother.advance(&odometer.sample, now, FRAME));
            now += FRAME;
        }
    }
    frames
}
