//! A force that prevents sliding until it reaches a bound: Coulomb friction, or a drive that can stall.

use clickwork_geometry::Vec2;

/// Whether a grip holds. Its force is counted along the sliding that it opposes.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Grip {
    /// No sliding, and whatever force that takes.
    #[default]
    Stuck,
    /// Sliding in this unit direction, against the bound.
    Sliding(Vec2),
}

impl Grip {
    /// A first guess, from a sliding velocity and the speed below which that is noise.
    pub fn guess(slip: Vec2, still: f64) -> Self {
        slip.try_normalize(still).map_or(Self::Stuck, Self::Sliding)
    }

    /// Revises the grip after a solve that gave this `force` and `slip`, and returns by how much the force was wrong.
    /// A force of `braking` would stop a unit of sliding speed within the step, even if nothing else were attached.
    pub fn revise(&mut self, force: &mut Vec2, slip: Vec2, bound: f64, braking: f64) -> f64 {
        match *self {
            Self::Stuck => {
                let excess = force.norm() - bound;
                if excess > 1e-9 * bound {
                    let direction = force.normalize();
                    (*self, *force) = (Self::Sliding(direction), direction * bound);
                }
                excess.max(0.0)
            }
            Self::Sliding(direction) if slip.dot(&direction) < 0.0 => {
                let stopping = braking * slip.norm();
                *self = if stopping > 20.0 * bound { Self::guess(slip, 0.0) } else { Self::Stuck };
                stopping.min(2.0 * bound)
            }
            Self::Sliding(direction) => {
                let turned = force.try_normalize(0.0).unwrap_or(direction);
                (*self, *force) = (Self::Sliding(turned), turned * bound);
                // The solve allowed for the turn to first order.
                bound * (1.0 - turned.dot(&direction) - 1e-4).max(0.0)
            }
        }
    }
}
