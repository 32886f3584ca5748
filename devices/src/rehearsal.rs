//! Lets a fuzzer play the part of a treadmill.

use crate::belt::Odometer;
use crate::protocol::decoder;
use crate::{Belt, Follower, TreadmillSettings};
use std::time::{Duration, Instant};

/// What each frame would show, if eight of these bytes arrived before it.
pub fn rehearse(settings: &TreadmillSettings, bytes: &[u8]) -> Vec<Belt> {
    const FRAME: Duration = Duration::from_millis(11);
    let (mut decoder, mut odometer) = (decoder(settings), Odometer::new(settings));
    let (mut follower, mut now) = (Follower::default(), Instant::now());
    let frames = bytes.chunks(8).map(|arrived| {
        now += FRAME;
        arrived
            .iter()
            .filter_map(|&byte| decoder.push(byte))
            .for_each(|report| odometer.hear(report, now));
        follower.follow(&odometer.sample, now, FRAME)
    });
    frames.collect()
}
