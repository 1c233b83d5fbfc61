//! What an element's law asks of a substep, short or long.

use crate::model::{Law, Signal};
use crate::spring::{CATCH_UP, DRIFT_TIME};

/// How much heavier than the heaviest body a joint is made. Each substep cuts its violation by about this factor.
pub(super) const JOINT_PENALTY: f64 = 1e8;

pub(super) enum Demand {
    /// This rate of its coordinate, as far as its force may go. The rate includes taking out the `violation`.
    Rate {
        rate: f64,
        violation: f64,
    },
    Force(f64),
    /// Whatever its feedback gives.
    Feedback,
}

/// What is wanted of a signal: its value now, or its value or slope in the middle of the substep.
#[derive(Clone, Copy)]
pub(super) enum Sample {
    Now,
    Middle,
    Slope,
}

impl Demand {
    /// That of a law whose coordinate has this `value` and `rate`.
    #[inline(always)]
    pub fn of(law: &Law, [value, rate]: [f64; 2], read: impl Fn(&Signal, Sample) -> f64) -> Self {
        let follow =
            |slope: f64, violation: f64, time: f64| Self::Rate { rate: slope - violation * time.recip(), violation };
        match law {
            Law::Hold => follow(0.0, value, DRIFT_TIME),
            Law::Place(position) => {
                follow(read(position, Sample::Slope), value - read(position, Sample::Now), DRIFT_TIME)
            }
            Law::Chase { position, .. } => {
                follow(read(position, Sample::Slope), value - read(position, Sample::Now), CATCH_UP)
            }
            Law::Pace { speed, .. } => Self::Rate { rate: read(speed, Sample::Middle), violation: 0.0 },
            Law::Spring { stiffness, rest, damping } => Self::Force(-stiffness * (value - rest) - damping * rate),
            Law::Push(force) => Self::Force(read(force, Sample::Now)),
            Law::Feedback(_) => Self::Feedback,
        }
    }
}
