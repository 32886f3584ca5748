//! What the operator is told about a treadmill, and how often.

use std::fmt;

#[derive(Clone, Debug, PartialEq)]
pub enum Notice {
    /// Valid reports come from this port, for the first time or again.
    Heard(String),
    Unplugged(String),
    Silent,
    /// Bytes come, but no valid report.
    Garbled,
    Implausible,
    EmergencyStop,
    /// The belt ran these metres unheard, as far as is known.
    Gap(f64),
    Watchdog,
    JaneliaDrift,
}

impl Notice {
    pub fn is_warning(&self) -> bool {
        !matches!(self, Self::Heard(_))
    }
}

impl fmt::Display for Notice {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(match self {
            Self::Heard(port) => return write!(out, "The treadmill is sending on {port}."),
            Self::Unplugged(port) => {
                return write!(out, "{port}: the treadmill was disconnected; plug it in again");
            }
            Self::Gap(metres) if metres.abs() < 0.005 => {
                "the treadmill's signal had a gap, or its board restarted; \
                 whatever the belt ran meanwhile was dropped"
            }
            Self::Gap(metres) => {
                return write!(
                    out,
                    "the treadmill's signal had a gap; {metres:.2} m of belt were dropped"
                );
            }
            Self::Silent => "the treadmill sends nothing; check its power and its cable",
            Self::Garbled => {
                "the treadmill sends nothing that is valid; \
                 check --protocol, --baud and, for text, the columns"
            }
            Self::Implausible => {
                "the treadmill reports more speed than any belt has, or reports too seldom, \
                 so the walker is held still; check --metres-per-count and the units"
            }
            Self::EmergencyStop => "the treadmill reports an emergency stop",
            Self::Watchdog => {
                "this belt stops itself when its controller falls silent, and our requests for its \
                 speed defeat that; keep the emergency stop within reach"
            }
            Self::JaneliaDrift => {
                "a Janelia board's distance drifts by over 1% past 131 m, and by up to 22% later; \
                 switch it off and on before each walk"
            }
        })
    }
}

/// Holds notices until they are read, and leaves out those that are no news.
#[derive(Default)]
pub struct Notices {
    unread: Vec<Notice>,
    /// The last thing told about the link.
    link: Option<Notice>,
    told_once: Vec<Notice>,
    /// The running totals, as far as they have been told.
    gaps: u32,
    dropped_metres: f64,
}

impl Notices {
    pub fn tell_link(&mut self, notice: Notice) {
        if self.link.as_ref() != Some(&notice) {
            self.link = Some(notice.clone());
            self.unread.push(notice);
        }
    }

    pub fn tell_once(&mut self, notice: Notice) {
        if !self.told_once.contains(&notice) {
            self.told_once.push(notice.clone());
            self.unread.push(notice);
        }
    }

    /// Both are running totals.
    pub fn tell_gaps(&mut self, gaps: u32, dropped_metres: f64) {
        if gaps > self.gaps {
            self.unread.push(Notice::Gap(dropped_metres - self.dropped_metres));
            (self.gaps, self.dropped_metres) = (gaps, dropped_metres);
        }
    }

    pub fn drain(&mut self) -> impl Iterator<Item = Notice> {
        self.unread.drain(..)
    }
}

#[cfg(test)]
mod tests {
    use super::Notice::{Gap, Garbled, Silent};
    use super::*;

    #[test]
    fn only_a_change_of_the_link_and_the_new_part_of_a_gap_are_news() {
        let mut notices = Notices::default();
        for notice in [Silent, Silent, Garbled, Silent] {
            notices.tell_link(notice);
        }
        for (gaps, dropped_metres) in [(1, 2.0), (1, 2.0), (2, 2.5)] {
            notices.tell_gaps(gaps, dropped_metres);
        }
        assert_eq!(Vec::from_iter(notices.drain()), [Silent, Garbled, Silent, Gap(2.0), Gap(0.5)]);
    }
}
