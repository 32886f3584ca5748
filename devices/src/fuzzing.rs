//! The fuzzing entry point, which runs arbitrary bytes through the decoding, validation and
//! smoothing of treadmill data.

use crate::belt::Odometer;
use crate::protocol::decoder;
use crate::{BeltSmoother, SmoothedBelt, TreadmillSettings};
use std::time::{Duration, Instant};

/// Treats `bytes` as a treadmill's output, and returns the belt state that each frame would show.
/// Frames are 11 ms apart, and eight bytes arrive before each.
pub fn replay_bytes(settings: &TreadmillSettings, bytes: &[u8]) -> Vec<SmoothedBelt> {
    const FRAME: Duration = Duration::from_millis(11);
    let (mut decoder, mut odometer) = (decoder(settings), Odometer::new(settings));
    let (mut smoother, mut now) = (BeltSmoother::default(), Instant::now());
    let frames = bytes.chunks(8).map(|arrived| {
        now += FRAME;
        arrived
            .iter()
            .filter_map(|&byte| decoder.push(byte))
            .for_each(|report| odometer.receive(report, now));
        smoother.advance(&odometer.sample, now, FRAME)
    });
    frames.collect()
}
