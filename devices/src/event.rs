//! Treadmill events to report to the operator, and a queue that suppresses repeats.

use std::fmt;

/// A change in a treadmill's status, or a warning about it. `Display` gives the message for the
/// operator.
#[derive(Clone, Debug, PartialEq)]
pub enum TreadmillEvent {
    /// Valid reports have started or resumed on the named port.
    Receiving(String),
    /// The device on the named port was disconnected.
    Unplugged(String),
    /// The Bluetooth connection to the named treadmill was lost.
    BluetoothLost(String),
    /// The treadmill's data came from standard input, which has ended.
    InputEnded,
    /// The connection is open, but the treadmill has sent nothing for a second or more.
    NoData,
    /// Bytes are arriving, but they do not decode as valid reports.
    InvalidData,
    /// The treadmill's reports contradict each other, or imply an impossible belt speed.
    Implausible,
    /// The treadmill reports that its emergency stop is active.
    EmergencyStop,
    /// The treadmill's signal was interrupted, and this many metres of belt travel were discarded.
    /// The distance is 0 if it is unknown, as after its microcontroller restarts.
    Gap(f64),
    /// The treadmill is set to stop its belt if the computer that controls it goes silent. Our
    /// requests for its speed count as traffic and so defeat this safeguard, which the operator
    /// must be told.
    WatchdogEnabled,
    /// The distance total from a Janelia treadmill board (a third-party belt sensor) has grown
    /// large enough to lose floating-point precision.
    JaneliaDrift,
}

impl TreadmillEvent {
    /// Returns whether the event is a problem. Every event is, except [`Self::Receiving`].
    pub fn is_warning(&self) -> bool {
        !matches!(self, Self::Receiving(_))
    }
}

impl fmt::Display for TreadmillEvent {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(match self {
            Self::Receiving(port) => return write!(out, "The treadmill is sending on {port}."),
            Self::Unplugged(port) => {
                return write!(out, "{port}: the treadmill was disconnected; plug it in again");
            }
            Self::BluetoothLost(name) => {
                return write!(
                    out,
                    "{name}: the treadmill was disconnected; it will be reconnected when it is \
                     switched on and in range"
                );
            }
            Self::InputEnded => "standard input has ended, so the treadmill is disconnected",
            Self::Gap(metres) if metres.abs() < 0.005 => {
                "the treadmill's signal had a gap, or its board restarted; \
                 any distance walked meanwhile was not counted"
            }
            Self::Gap(metres) => {
                return write!(
                    out,
                    "the treadmill's signal had a gap; {metres:.2} m of walking were not counted"
                );
            }
            Self::NoData => {
                "no data is arriving from the treadmill; check its power and its connection"
            }
            Self::InvalidData => {
                "the treadmill's data cannot be understood; \
                 check --protocol, --baud and, for text, the columns"
            }
            Self::Implausible => {
                "the treadmill reports an impossible speed, or reports too rarely, \
                 so the walker is held still; check --metres-per-count and the units"
            }
            Self::EmergencyStop => "the treadmill reports an emergency stop",
            Self::WatchdogEnabled => {
                "this treadmill's watchdog should stop the belt if its controller fails, but \
                 Promenade's speed requests prevent that; keep the emergency stop within reach"
            }
            Self::JaneliaDrift => {
                "a Janelia board's distance drifts by over 1% past 131 m, and by up to 22% later; \
                 switch it off and on before each walk"
            }
        })
    }
}

/// Holds treadmill events until they are read, and drops those that repeat earlier ones.
#[derive(Default)]
pub struct EventQueue {
    unread: Vec<TreadmillEvent>,
    /// The connection status that was queued most recently.
    last_status: Option<TreadmillEvent>,
    /// The warnings that are given only once and have already been queued.
    reported_once: Vec<TreadmillEvent>,
    /// The number of gaps in the treadmill's signal that the operator has been told of.
    gaps: u32,
    /// The belt travel lost in signal gaps that the operator has been told of, in metres.
    dropped_metres: f64,
}

impl EventQueue {
    /// Queues a change in the treadmill's connection status, unless it repeats the last status
    /// queued.
    pub fn push_status(&mut self, event: TreadmillEvent) {
        if self.last_status.as_ref() != Some(&event) {
            self.last_status = Some(event.clone());
            self.unread.push(event);
        }
    }

    /// Queues a warning, unless it has been queued before.
    pub fn push_once(&mut self, event: TreadmillEvent) {
        if !self.reported_once.contains(&event) {
            self.reported_once.push(event.clone());
            self.unread.push(event);
        }
    }

    /// Queues a warning if the number of signal gaps has risen. Both arguments are totals since the
    /// treadmill was opened, and the warning carries only the lost distance that is new.
    pub fn push_gaps(&mut self, gaps: u32, dropped_metres: f64) {
        if gaps > self.gaps {
            self.unread.push(TreadmillEvent::Gap(dropped_metres - self.dropped_metres));
            (self.gaps, self.dropped_metres) = (gaps, dropped_metres);
        }
    }

    /// Removes and returns the unread events, oldest first.
    pub fn drain(&mut self) -> impl Iterator<Item = TreadmillEvent> {
        self.unread.drain(..)
    }
}

#[cfg(test)]
mod tests {
    use super::TreadmillEvent::{Gap, InvalidData, NoData};
    use super::*;

    #[test]
    fn repeated_statuses_are_dropped_and_each_gap_reports_only_its_own_distance() {
        let mut events = EventQueue::default();
        for event in [NoData, NoData, InvalidData, NoData] {
            events.push_status(event);
        }
        for (gaps, dropped_metres) in [(1, 2.0), (1, 2.0), (2, 2.5)] {
            events.push_gaps(gaps, dropped_metres);
        }
        assert_eq!(
            Vec::from_iter(events.drain()),
            [NoData, InvalidData, NoData, Gap(2.0), Gap(0.5)]
        );
    }
}
