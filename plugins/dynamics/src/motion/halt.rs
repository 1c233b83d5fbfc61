//! The reasons why a motion cannot go on.

use std::fmt;

use super::Simulation;
use crate::solve::Island;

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
}

impl Halt {
    /// That the expression of `entry` has no value at `time`.
    pub fn undefined(time: f64, entry: &str, cause: impl ToString) -> Self {
        Self::Undefined { time, entry: entry.into(), cause: cause.to_string() }
    }

    /// When it happened, in seconds.
    pub fn time(&self) -> f64 {
        let (Self::Jam { time, .. }
        | Self::Locked { time, .. }
        | Self::Crushed { time, .. }
        | Self::Jump { time, .. }
        | Self::Undefined { time, .. }
        | Self::Misfit { time }) = self;
        *time
    }

    /// The parts that are caught up in it.
    pub fn parts(&self) -> &[String] {
        match self {
            Self::Jam { parts, .. } | Self::Crushed { parts, .. } => parts,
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
                    "at {time:.6} s `{a}` and `{b}` have sunk right into each other: their materials are too soft for this load"
                )
            }
            Self::Jump { drive, .. } => {
                write!(out, "at {time:.6} s the position of drive `{drive}` jumps, which no force can do. Use `ramp`")
            }
            Self::Undefined { entry, cause, .. } => write!(out, "at {time:.6} s `{entry}` has no value: {cause}"),
            Self::Misfit { .. } => write!(out, "the changed parts do not fit where they stood at {time:.3} s"),
        }
    }
}

impl std::error::Error for Halt {}

impl Simulation {
    fn unlimited_drives<'a>(&'a self, island: &'a Island) -> impl Iterator<Item = &'a crate::Drive> {
        self.state.mechanism.drives.iter().filter(|drive| !drive.is_limited && island.elements.contains(&drive.element))
    }

    /// The halt for a step that cannot be made however short it is.
    pub(super) fn locked(&self) -> Halt {
        let worst =
            self.islands.list.iter().max_by(|a, b| a.error.unwrap_or(f64::MAX).total_cmp(&b.error.unwrap_or(f64::MAX)));
        let mut bodies = worst.map_or(Vec::new(), |island| island.bodies.clone());
        bodies.sort_unstable();
        let mut parts: Vec<String> =
            bodies.iter().map(|&body| self.state.mechanism.bodies[body].name.to_string()).collect();
        parts.dedup();
        let drives = worst
            .into_iter()
            .flat_map(|island| self.unlimited_drives(island))
            .map(|drive| drive.name.to_string())
            .collect();
        Halt::Locked { time: self.state.time, drives, parts }
    }

    /// Looks for an overlap that is too deep, and is held there by a drive and not by the parts' own momentum.
    pub(super) fn find_jam(&self) -> Option<Halt> {
        let (state, mechanism) = (&self.state, &*self.state.mechanism);
        for contact in state.contacts.iter().filter(|contact| contact.load > 0.0) {
            let bodies = contact.pair.bodies(mechanism);
            let sizes = contact.moving_bodies(mechanism).map(|body| 0.1 * mechanism.bodies[body].size);
            let widths = Some(contact.pair.widths(mechanism)).filter(|widths| widths[0].is_finite());
            let [smaller, larger] = widths.unwrap_or_else(|| [sizes.fold(f64::INFINITY, f64::min), f64::INFINITY]);
            if contact.depth() <= 0.1 * smaller {
                continue;
            }
            let (time, parts) = (state.time, bodies.map(|body| mechanism.bodies[body].name.to_string()));
            let island = &self.islands.list[self.islands.home_of(bodies)];
            let inertial = |&body: &usize| {
                let force = state.acceleration(body).component_mul(&mechanism.bodies[body].masses());
                force.xy().norm() + force.z.abs() / mechanism.bodies[body].size
            };
            let power = |drive: &crate::Drive| {
                state.forces[drive.element]
                    * state.element(drive.element).coordinate.rate(&self.poses, &state.velocities)
            };
            let absorbed = contact.load * contact.rate(mechanism, &state.velocities);
            let forcing = self.unlimited_drives(island).find(|drive| absorbed > 0.0 && power(drive) > 0.25 * absorbed);
            if let Some(drive) =
                forcing.filter(|_| island.bodies.iter().map(inertial).sum::<f64>() < 0.1 * contact.load)
            {
                return Some(Halt::Jam { time, drive: drive.name.to_string(), parts });
            }
            if contact.depth() > (0.45 * smaller).max(0.45 * larger.min(2.0 * smaller)) && larger.is_finite() {
                return Some(Halt::Crushed { time, parts });
            }
        }
        None
    }
}
