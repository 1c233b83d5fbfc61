//! The reasons why a motion cannot go on.

use std::fmt;

use clickwork_document::figure;
use clickwork_geometry::Vec2;

/// Why a motion cannot go on.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Halt {
    /// A drive with no limit forces two parts into each other, or a joint past its limit.
    #[non_exhaustive]
    Jam {
        /// When.
        time: f64,
        /// The drive.
        drive: String,
        /// The parts.
        parts: [String; 2],
    },
    /// No step is short enough: a linkage is forced past where it can go, or its joints and drives contradict each other.
    #[non_exhaustive]
    Locked {
        /// When.
        time: f64,
        /// The drives with no limit that act on the parts.
        drives: Vec<String>,
        /// The parts.
        parts: Vec<String>,
    },
    /// One part has sunk right into another.
    #[non_exhaustive]
    Crushed {
        /// When.
        time: f64,
        /// The parts.
        parts: [String; 2],
    },
    /// A drive's position jumps.
    #[non_exhaustive]
    Jump {
        /// When.
        time: f64,
        /// The drive.
        drive: String,
    },
    /// An expression has no value at this time.
    #[non_exhaustive]
    Undefined {
        /// When.
        time: f64,
        /// The drive, force, probe or check.
        entry: String,
        /// Why.
        cause: String,
    },
    /// A changed mechanism cannot be put together where the old one stood.
    #[non_exhaustive]
    Misfit {
        /// When.
        time: f64,
    },
    /// An elastic part is strained or bent further than the method can follow.
    #[non_exhaustive]
    Overstrained {
        /// When.
        time: f64,
        /// The part.
        parts: [String; 1],
        /// Where the most strained material was drawn.
        drawn: Vec2,
        /// Its strain.
        strain: f64,
    },
    /// A preloaded spring cannot be bent clear of a neighbour.
    #[non_exhaustive]
    Entangled {
        /// When, which is at the start.
        time: f64,
        /// The spring and the neighbour.
        parts: [String; 2],
    },
    /// A run was to start from rest, but a part does not come to any.
    #[non_exhaustive]
    Restless {
        /// When, which is at the start.
        time: f64,
        /// The part.
        parts: [String; 1],
    },
}

impl Halt {
    /// That the expression of `entry` has no value at `time`.
    pub fn undefined(time: f64, entry: &str, cause: impl ToString) -> Self {
        Self::Undefined { time, entry: entry.into(), cause: cause.to_string() }
    }

    /// When it happened, in seconds.
    pub fn time(&self) -> f64 {
        *self.clone().time_mut()
    }

    fn time_mut(&mut self) -> &mut f64 {
        let (Self::Jam { time, .. }
        | Self::Locked { time, .. }
        | Self::Crushed { time, .. }
        | Self::Jump { time, .. }
        | Self::Undefined { time, .. }
        | Self::Misfit { time }
        | Self::Overstrained { time, .. }
        | Self::Entangled { time, .. }
        | Self::Restless { time, .. }) = self;
        time
    }

    /// The same, for one that happened while the mechanism was brought to its start.
    pub(crate) fn before_the_start(mut self) -> Self {
        *self.time_mut() = 0.0;
        self
    }

    /// The parts that are caught up in it.
    pub fn parts(&self) -> &[String] {
        match self {
            Self::Jam { parts, .. } | Self::Crushed { parts, .. } | Self::Entangled { parts, .. } => parts,
            Self::Overstrained { parts, .. } | Self::Restless { parts, .. } => parts,
            Self::Locked { parts, .. } => parts,
            _ => &[],
        }
    }
}

impl fmt::Display for Halt {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        const MEND: &str = "Give the drive a `max_effort` to let it stall";
        let listed = |names: &[String]| {
            let more = if names.len() > 8 { format!(" and {} more", names.len() - 8) } else { String::new() };
            format!("`{}`{more}", names[..names.len().min(8)].join("`, `"))
        };
        let time = self.time();
        match self {
            Self::Jam { drive, parts: [a, b], .. } => {
                write!(out, "jam at {time:.6} s: drive `{drive}` forces `{a}` and `{b}` into each other. {MEND}")
            }
            Self::Locked { parts, .. } if parts.is_empty() => {
                write!(out, "at {time:.6} s the motion has become too violent to follow")
            }
            Self::Locked { drives, parts, .. } if drives.is_empty() => {
                write!(out, "jam at {time:.6} s: no motion of {} agrees with their joints and contacts", listed(parts))
            }
            Self::Locked { drives, parts, .. } => {
                write!(
                    out,
                    "jam at {time:.6} s: drive {} forces {} past where they can go. {MEND}",
                    listed(drives),
                    listed(parts)
                )
            }
            Self::Crushed { parts: [a, b], .. } => {
                write!(
                    out,
                    "at {time:.6} s `{a}` and `{b}` have sunk right into each other: their materials are too soft for this load, or a joint that should guide them is missing"
                )
            }
            Self::Jump { drive, .. } => {
                write!(out, "at {time:.6} s the position of drive `{drive}` jumps, which no force can do. Use `ramp`")
            }
            Self::Undefined { entry, cause, .. } => write!(out, "at {time:.6} s `{entry}` has no value: {cause}"),
            Self::Overstrained { parts: [part], drawn, strain, .. } => {
                let [x, y, strain] = [drawn.x, drawn.y, 100.0 * strain].map(|own| figure(own, 3));
                write!(
                    out,
                    "at {time:.6} s `{part}` is strained by {strain}% where [{x}, {y}] was drawn, and bends too sharply there for a linear material to be trusted. Lessen the load, make it longer there, or try a finer `accuracy`"
                )
            }
            Self::Entangled { parts: [spring, other], .. } => {
                write!(
                    out,
                    "the preloaded `{spring}` cannot be bent clear of `{other}`. Draw it so that it has one plain way out"
                )
            }
            Self::Restless { parts: [part], .. } => {
                write!(
                    out,
                    "`{part}` does not come to rest, so the run cannot start from there. Hold it, or start as drawn"
                )
            }
            Self::Misfit { .. } => write!(out, "the changed parts do not fit where they stood at {time:.3} s"),
        }
    }
}

impl std::error::Error for Halt {}
