use std::fmt;

/// What the operator should hear about a treadmill.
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
            Self::Unplugged(port) => return write!(out, "{port}: the treadmill was disconnected; plug it in again"),
            Self::Gap(metres) if metres.abs() < 0.005 => {
 "the treadmill's signal had a gap, or its board restarted; whatever the belt ran meanwhile was dropped"
 }
            Self::Gap(metres) => {
                return write!(out, "the treadmill's signal had a gap; {metres:.2} m of belt were dropped");
            }
            Self::Silent => "the treadmill sends nothing; check its power and its cable",
            Self::Garbled => "the treadmill sends nothing that is valid; check --protocol, --baud and, for text, the columns",
            Self::Implausible => {
                "the treadmill reports more speed than any belt has, or reports too seldom, so the walker is held still; \
                 check --metres-per-count and the units"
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
