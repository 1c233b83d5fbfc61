//! Everything that changes as a mechanism runs.

use std::sync::Arc;

use super::Contact;
use super::push::Pushes;
use crate::Mechanism;
use crate::contact::{Pair, SiteKey};
use crate::model::{Element, Twist};
use crate::solve::radau::{Cubic, NODES};

/// A mechanism at the end of a step. It is cheap to clone, and a [`crate::Simulation`] goes on from it exactly as it
/// would have done.
#[derive(Clone, Debug)]
pub struct State {
    pub(crate) mechanism: Arc<Mechanism>,
    pub(crate) pushes: Arc<Pushes>,
    pub(crate) time: f64,
    /// For each body, from where it was drawn.
    pub(crate) displacements: Vec<Twist>,
    pub(crate) velocities: Vec<Twist>,
    /// For each element of the mechanism, and then of the pushes.
    pub(crate) forces: Vec<f64>,
    /// Every site that the next step could close, in order of their pairs.
    pub(crate) contacts: Vec<Contact>,
    /// Deep sites that were found not to be overlaps.
    pub(super) ghosts: Vec<(Pair, SiteKey)>,
    /// The pairs of parts whose latest event is a touch, in order.
    pub(super) touching: Vec<[usize; 2]>,
    pub(super) blows: Vec<Blow>,
    /// Each body's change of velocity over the last step, and how long that was: zero after a restart.
    pub(super) trends: Vec<Cubic<Twist>>,
    pub(super) last_step: f64,
    /// The step that error control proposes.
    pub(super) next_step: f64,
    /// The step that would have just met the allowed error, as the last one judged it.
    pub(super) fitting_step: f64,
    /// For how many more steps their growth is held back, since Newton's method has lately failed.
    pub(super) caution: usize,
    /// The longest step that the contacts were surveyed for, and how far each body may move in it.
    pub(super) safe_step: f64,
    pub(crate) leashes: Vec<f64>,
}

/// A blow that a body is taking part in. While it lasts, steps follow the ringing that they would otherwise skip.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Blow {
    /// The speed of approach.
    pub speed: f64,
    pub began: f64,
    pub until: f64,
    /// How many steps it, and those that ran into it, have lasted.
    pub steps: u32,
}

impl State {
    /// At rest as drawn, with no contacts found yet.
    pub(super) fn drawn(mechanism: Arc<Mechanism>, time: f64) -> Self {
        let count = mechanism.bodies.len();
        Self {
            pushes: Arc::default(),
            time,
            displacements: vec![Twist::zeros(); count],
            velocities: vec![Twist::zeros(); count],
            forces: vec![0.0; mechanism.elements.len()],
            contacts: Vec::new(),
            ghosts: Vec::new(),
            touching: Vec::new(),
            blows: vec![Blow::default(); count],
            trends: vec![Cubic::through([Twist::zeros(); 4]); count],
            last_step: 0.0,
            next_step: 1e-3 * mechanism.settings.sample,
            fitting_step: f64::INFINITY,
            caution: 0,
            safe_step: 0.0,
            leashes: vec![f64::INFINITY; count],
            mechanism,
        }
    }

    /// The time, in seconds.
    pub fn time(&self) -> f64 {
        self.time
    }

    /// The mechanism that it is a state of.
    pub fn mechanism(&self) -> &Arc<Mechanism> {
        &self.mechanism
    }

    /// About how many bytes it takes, without the mechanism.
    pub fn bytes(&self) -> usize {
        let per_body = 2 * size_of::<Twist>() + size_of::<Blow>() + size_of::<Cubic<Twist>>() + size_of::<f64>();
        size_of::<Self>()
            + self.blows.len() * per_body
            + size_of_val(&self.forces[..])
            + size_of_val(&self.contacts[..])
    }

    pub(crate) fn element(&self, index: usize) -> &Element {
        let own = &self.mechanism.elements;
        own.get(index).unwrap_or_else(|| &self.pushes.elements[index - own.len()])
    }

    /// A first guess at how a body's velocity will have changed by each stage of the next step.
    pub(crate) fn predict(&self, body: usize, step: f64) -> [Twist; 3] {
        let (trend, ratio) = (&self.trends[body], step / self.last_step);
        [1, 2, 3].map(|node| match ratio {
            ..=2.0 => trend.at(1.0 + NODES[node] * ratio) - trend.at(1.0),
            ..=10.0 => trend.at(1.0) * (NODES[node] * ratio),
            _ => Twist::zeros(),
        })
    }

    /// A body's acceleration at the end of the last step.
    pub(super) fn acceleration(&self, body: usize) -> Twist {
        if self.last_step > 0.0 { self.trends[body].slope(1.0) / self.last_step } else { Twist::zeros() }
    }

    /// The error in position that keeps the velocities of these bodies right through any blow that they are in.
    pub(crate) fn blow_tolerance(&self, bodies: &[usize], step: f64) -> f64 {
        /// A blow takes some tens of steps. One that lasts many more than this is friction humming, and is let go.
        const TIRING: f64 = 500.0;
        let blows = bodies.iter().map(|&body| &self.blows[body]).filter(|blow| blow.until > self.time);
        let Some(gentlest) =
            blows.map(|blow| blow.speed * (1.0 + (f64::from(blow.steps) / TIRING).powi(3))).reduce(f64::min)
        else {
            return f64::INFINITY;
        };
        let fastest =
            bodies.iter().map(|&body| self.mechanism.bodies[body].reach(&self.velocities[body])).fold(0.0, f64::max);
        // The estimate of a velocity's error is of third order, and the error itself of fifth.
        let share = self.mechanism.settings.accuracy.powf(0.6);
        (step * share * gentlest.max(0.01 * fastest)).max(32.0 * self.mechanism.rounding())
    }
}
