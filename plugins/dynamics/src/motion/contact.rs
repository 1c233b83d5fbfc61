//! A site that is being watched or is carrying load, and what it remembers from step to step.

use clickwork_geometry::Vec2;

use crate::Mechanism;
use crate::contact::{Pair, Site, Surfaces};
use crate::model::Twist;
use crate::solve::Grip;

#[derive(Clone, Debug)]
pub(crate) struct Contact {
    pub pair: Pair,
    pub site: Site,
    pub surfaces: Surfaces,
    /// Whether the solver sees it. Until then it is only watched, and a step that would close it is cut short.
    pub is_engaged: bool,
    /// Whether it has carried load since it was last well apart.
    pub has_borne: bool,
    /// Overlap that was there when it was found, and that is not to push.
    pub bias: f64,
    /// The c of F = k · A · (1 + c · δ̇).
    pub damping: f64,
    /// About how much force a unit of depth adds.
    pub stiffness: f64,
    pub load: f64,
    pub friction: Vec2,
    pub grip: Grip,
    /// The elastic energy in it.
    pub energy: f64,
    /// Its greatest depth in the present blow.
    pub peak: f64,
}

/// How a contact is closing.
#[derive(Clone, Copy, Debug)]
pub(super) struct Approach {
    /// How deep it would sink if it were a blow between free bodies, and if it is one; none if it is too gentle to
    /// rebound by as much as a step's allowed error.
    pub blow_depth: Option<f64>,
    /// The gap within which it counts as having arrived.
    pub window: f64,
}

impl Contact {
    pub(super) fn watching(pair: Pair, site: Site, mechanism: &Mechanism) -> Self {
        Self {
            pair,
            site,
            surfaces: pair.surfaces(mechanism),
            is_engaged: false,
            has_borne: false,
            bias: 0.0,
            damping: 0.0,
            stiffness: 0.0,
            load: 0.0,
            friction: Vec2::zeros(),
            grip: Grip::Stuck,
            energy: 0.0,
            peak: f64::NEG_INFINITY,
        }
    }

    pub fn depth(&self) -> f64 {
        self.site.depth - self.bias
    }

    /// The rate at which it deepens, given every body's velocity.
    pub(super) fn rate(&self, mechanism: &Mechanism, velocities: &[Twist]) -> f64 {
        self.site.rate(0, self.pair.bodies(mechanism).map(|body| &velocities[body]))
    }

    /// The acceleration along its normal that a unit force gives its two bodies if nothing holds them.
    pub fn mobility(&self, mechanism: &Mechanism) -> f64 {
        let mobilities = self
            .pair
            .bodies(mechanism)
            .into_iter()
            .zip(&self.site.rows[0])
            .map(|(body, row)| mechanism.bodies[body].mobility(row));
        // A normal square to a body's plane moves nothing, but a scale is still needed.
        let least = self.moving_bodies(mechanism).map(|body| 1e-6 / mechanism.bodies[body].mass).sum();
        mobilities.sum::<f64>().max(least)
    }

    pub(super) fn moving_bodies<'a>(&self, mechanism: &'a Mechanism) -> impl Iterator<Item = usize> + use<'a> {
        self.pair.bodies(mechanism).into_iter().filter(|&body| !mechanism.bodies[body].is_fixed)
    }

    /// The lesser of the errors that its bodies are allowed.
    pub(super) fn tolerance(&self, mechanism: &Mechanism) -> f64 {
        self.moving_bodies(mechanism).map(|body| mechanism.tolerance(body)).fold(f64::INFINITY, f64::min)
    }

    /// The gap within which a gentle touch counts as made.
    pub(super) fn gentle_window(&self, mechanism: &Mechanism) -> f64 {
        (0.01 * self.tolerance(mechanism)).max(8.0 * mechanism.rounding())
    }

    /// Judges an approach at `speed`, with the pair accelerating together at `closing`.
    pub(super) fn approach(&self, mechanism: &Mechanism, speed: f64, closing: f64) -> Approach {
        /// A drift too slow to cover the allowed error in this many seconds is no blow.
        const PATIENCE: f64 = 1.0;
        let tolerance = self.tolerance(mechanism);
        let gentle = Approach { blow_depth: None, window: self.gentle_window(mechanism) };
        if speed * PATIENCE <= tolerance {
            return gentle;
        }
        // Where the work done on the overlap equals the energy of approach; work goes as a power of depth.
        let work = speed * speed / (2.0 * self.mobility(mechanism) * self.surfaces.stiffness);
        let mut depth = tolerance;
        for _ in 0..3 {
            let area = self.pair.area(mechanism, &self.site, depth, [None; 2]);
            if area.work > 0.0 {
                depth *= (work / area.work).powf(area.work / (area.area * depth));
            }
        }
        let rebound = self.surfaces.restitution.max(0.3) * speed;
        if depth < tolerance && rebound * rebound < 2.0 * closing * tolerance {
            return gentle;
        }
        Approach { blow_depth: Some(depth), window: (0.02 * depth).max(8.0 * mechanism.rounding()) }
    }
}

/// The x of c = x / v that gives restitution `e`, for any force law of the form f(δ) · (1 + c · δ̇).
/// It is the positive root of x (1 + e) = ln((1 + x) / (1 − e x)).
pub(super) fn damping_number(e: f64) -> f64 {
    // No finite damping gives a dead blow.
    let e = e.max(0.005);
    if e > 0.9999 {
        return 1.5 * (1.0 - e);
    }
    // The right side less the left is convex and ends at infinity, so Newton's method comes down to the root from above.
    let mut x = (2.0 * (1.0 - e) / e).min((1.0 - 1e-12) / e);
    for _ in 0..40 {
        let excess = ((1.0 + x) / (1.0 - e * x)).ln() - x * (1.0 + e);
        if excess <= 1e-12 * x {
            break;
        }
        x -= excess / (1.0 / (1.0 + x) + e / (1.0 - e * x) - 1.0 - e);
    }
    x
}

#[cfg(test)]
mod tests {
    #[test]
    fn damping_number_gives_its_restitution_when_a_blow_is_integrated() {
        for e in [0.02, 0.1, 0.3, 0.6, 0.9, 0.99] {
            let (c, step) = (super::damping_number(e), 1e-5);
            let (mut depth, mut rate) = (0.0_f64, 1.0_f64);
            while depth >= 0.0 {
                rate -= step * depth * (1.0 + c * rate).max(0.0);
                depth += step * rate;
            }
            assert!((-rate - e).abs() < 1e-4, "{e} came back as {rate}");
        }
    }
}
