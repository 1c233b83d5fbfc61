//! A site that is being watched or is carrying load, and what it remembers from step to step.

use clickwork_geometry::Vec2;

use super::workspace::Kinematics;
use crate::contact::{ContactLaw, Footprint, Pair, Partner, Response, Site};
use crate::model::{Damping, Twist};
use crate::motion::{Cause, Change, Cubic, Trace, Warning};
use crate::{Mechanism, Vec3};

/// A speed is gentle if it would lift a part by less than this many allowed errors against the Earth's gravity.
const GENTLE_HEIGHT: f64 = 10.0;
/// A gap below this share of the allowed error is a hair, which an implicit step may close by itself.
const HAIR: f64 = 0.01;
/// A touch has ended once the gap is this share of the allowed error. Parts that stand flush must not chatter on rounding.
const CLEAR: f64 = 1e-3;
/// A touch is the last rebound coming back if it is no more than this much faster than that left.
const RETURN: f64 = 1.5;
/// A blow is followed until its surfaces part, unless they do so at less than this share of their speed of approach.
const LEAST_REBOUND: f64 = 0.02;
/// The damping of such a touch, after a flight too low to matter. It gives a restitution of 0.1, which ends the series.
const DEADENING: f64 = 10.0;

#[derive(Clone, Debug)]
pub(crate) struct Contact {
    pub pair: Pair,
    pub bodies: [usize; 2],
    pub site: Site,
    pub law: ContactLaw,
    /// The lesser of the errors that its bodies are allowed.
    pub tolerance: f64,
    /// Whether an implicit step solves for its force. Otherwise it is watched, and that step must not close it.
    pub is_engaged: bool,
    /// Whether it counts as closed, for the events.
    pub is_touching: bool,
    /// Overlap that was there when it was found, and that is not to push.
    pub bias: f64,
    /// The part of that which is only the error of the last long substep.
    pub drift: f64,
    /// The acceleration along its normal that a unit force gives its two bodies.
    pub mobility: f64,
    /// Its stiffness at a depth of its tolerance.
    pub nominal_stiffness: f64,
    /// Rebounds and vibrations slower than this are not followed closely.
    pub gentle_speed: f64,
    pub response: Response,
    /// The force along the normal.
    pub load: f64,
    pub friction: Vec2,
    /// The length of flat that its load would cover at its pressure.
    pub flat: f64,
    pub history: History,
}

/// What the damping depends on.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct History {
    /// The depth and its rate when last seen.
    pub depth: f64,
    pub rate: f64,
    /// The speed that it closed at, until that blow is over.
    pub approach: f64,
    /// The speed that it last opened at, until the gap is wider than its tolerance.
    pub rebound: Option<f64>,
    /// Until when it must be followed explicitly.
    pub lively_until: f64,
}

impl History {
    /// Whether it is, or would be, closing after a flight too low to matter.
    #[inline]
    pub fn is_returning(&self) -> bool {
        self.rebound.is_some_and(|rebound| self.approach <= RETURN * rebound)
    }
}

impl Contact {
    pub(super) fn new(mechanism: &Mechanism, pair: Pair, site: Site, law: ContactLaw, velocities: &[Twist]) -> Self {
        /// A normal square to a body's plane moves nothing, but a scale is still needed.
        const LEAST_LEVERAGE: f64 = 1e-6;
        let bodies = pair.bodies(mechanism);
        let moving = || (0..2).filter(|&side| !mechanism.bodies[bodies[side]].is_fixed);
        let tolerance = moving().map(|side| mechanism.tolerance(bodies[side])).fold(f64::INFINITY, f64::min);
        let mobility = |side: usize| {
            let body = &mechanism.bodies[bodies[side]];
            body.mobility(&site.rows[0][side]).max(LEAST_LEVERAGE / body.mass)
        };
        let rate = site.rate(0, bodies.map(|body| &velocities[body]));
        Self {
            pair,
            bodies,
            law,
            tolerance,
            is_engaged: false,
            is_touching: false,
            bias: 0.0,
            drift: 0.0,
            mobility: moving().map(mobility).sum(),
            nominal_stiffness: law.respond(mechanism, pair, &site, tolerance, &[None; 2]).stiffness,
            gentle_speed: (2.0 * mechanism.standard_gravity() * GENTLE_HEIGHT * tolerance).sqrt(),
            response: Response::default(),
            load: 0.0,
            friction: Vec2::zeros(),
            flat: 0.0,
            history: History { depth: site.depth, rate, approach: rate.max(0.0), ..History::default() },
            site,
        }
    }

    /// The same contact at rest, in a mechanism with the same outlines but other masses and friction.
    pub fn resting_in(&self, mechanism: &Mechanism) -> Self {
        let (law, still) =
            (ContactLaw::new(mechanism, self.pair, &self.site), vec![Twist::zeros(); mechanism.bodies.len()]);
        let Self { tolerance, mobility, nominal_stiffness, gentle_speed, .. } =
            Self::new(mechanism, self.pair, self.site.clone(), law, &still);
        let history = History { depth: self.depth(), ..History::default() };
        Self { law, tolerance, mobility, nominal_stiffness, gentle_speed, history, ..self.clone() }
    }

    #[inline]
    pub fn depth(&self) -> f64 {
        self.site.depth - self.bias
    }

    /// Takes it to have this depth, or else not to overlap. What its site has beyond that is drift.
    #[inline]
    pub(super) fn set_depth(&mut self, depth: Option<f64>) {
        let bias = self.bias - self.drift;
        let excess = self.site.depth - bias;
        self.drift = depth.map_or(excess.max(0.0), |depth| excess - depth);
        self.bias = bias + self.drift;
    }

    /// Gives up as much of its bias as its site has come out of.
    pub(super) fn shed_bias(&mut self) {
        let shed = (self.bias - self.site.depth.max(0.0)).max(0.0);
        (self.bias, self.drift) = (self.bias - shed, self.drift - shed.min(self.drift.max(0.0)));
    }

    /// The rate at which it deepens, given every body's velocity.
    #[inline]
    pub(super) fn rate(&self, velocities: &[Twist]) -> f64 {
        self.site.rate(0, [&velocities[self.bodies[0]], &velocities[self.bodies[1]]])
    }

    /// The part of its depth's second derivative that comes from the velocities.
    #[inline]
    pub(super) fn centripetal(&self, now: &Kinematics) -> f64 {
        let [a, b] = self.bodies;
        self.site.centripetal([&now.poses[a], &now.poses[b]], [&now.velocities[a], &now.velocities[b]])
    }

    /// Whether at most one other contact bears, where this many are `loaded` in all.
    pub(super) fn is_alone(&self, loaded: usize) -> bool {
        loaded <= usize::from(self.load > 0.0) + 1
    }

    pub(super) fn hair(&self) -> f64 {
        HAIR * self.tolerance
    }

    /// The stiffness that steps must allow for.
    #[inline]
    pub(super) fn stiffness(&self) -> f64 {
        self.response.stiffness.max(self.nominal_stiffness)
    }

    #[inline(always)]
    pub(super) fn respond(&self, mechanism: &Mechanism, depth: f64, partners: &[Option<Partner>; 2]) -> Response {
        self.law.respond(mechanism, self.pair, &self.site, depth, partners)
    }

    /// The damper for each unit of elastic force, when it holds the energy of `stored_speed`.
    #[inline]
    pub(super) fn damping(&self, stored_speed: f64) -> f64 {
        let own = self.law.damping;
        let damping =
            if self.history.is_returning() { Damping { of_blow: own.of_blow.max(DEADENING), ..own } } else { own };
        damping.per_force(self.history.approach, stored_speed)
    }

    /// Whether its depth changes so fast, beside the energy that it holds, that it is in a blow or may soon open.
    #[inline]
    pub(super) fn is_lively(&self, stored_speed: f64) -> bool {
        let History { rate, approach, .. } = self.history;
        let is_first_blow = approach * super::arrival::LONGEST_DRIFT > self.tolerance && !self.history.is_returning();
        let is_rebounding = is_first_blow
            && rate < -(LEAST_REBOUND * approach).min(self.gentle_speed)
            && 2.0 * self.load < self.response.force;
        is_rebounding || (2.0 * rate.abs() > stored_speed && (is_first_blow || rate.abs() > self.gentle_speed))
    }

    /// Takes note of a new depth and rate.
    #[inline]
    pub(super) fn remember(&mut self, depth: f64, rate: f64) {
        let history = &mut self.history;
        if depth <= 0.0 {
            if history.depth > 0.0 {
                (history.rebound, history.lively_until) = (Some((-rate).max(0.0)), 0.0);
            }
            if -depth > self.tolerance {
                history.rebound = None;
            }
            history.approach = rate.max(0.0);
        } else if rate > 0.0 && history.rate < 0.0 && history.depth > 0.0 {
            history.approach = 0.0;
        }
        (history.depth, history.rate) = (depth, rate);
    }

    /// If at this depth it starts or ceases to count as closed, makes it so and gives the change, dated by `when`.
    #[inline]
    pub(super) fn note_touch(&mut self, depth: f64, rounding: f64, when: impl FnOnce() -> f64) -> Option<Change> {
        let has_changed = if self.is_touching { depth < -CLEAR * self.tolerance } else { depth > rounding / 8.0 };
        (has_changed && matches!(self.pair, Pair::Pieces(_))).then(|| {
            self.is_touching = !self.is_touching;
            Change { time: when(), bodies: self.bodies, is_closing: self.is_touching }
        })
    }

    pub(super) fn footprint(&self) -> Footprint {
        Footprint { key: self.site.key, thickness: self.law.thickness, flat: self.flat, tilt: self.site.tilt() }
    }

    /// A warning if a load that it had at some time and point is more than its materials bear.
    pub(super) fn overload(
        &self,
        mechanism: &Mechanism,
        footprint: Footprint,
        load: f64,
        time: f64,
        point: Vec3,
    ) -> Option<Warning> {
        let pressure = footprint.pressure(mechanism, self.pair, load);
        (pressure.peak > pressure.bearable).then(|| {
            let cause =
                Cause::Overload { pressure: pressure.peak, bearable: pressure.bearable, strength: pressure.strength };
            self.warning(mechanism, time, point, cause)
        })
    }

    /// A warning if it was so deep that the smaller piece would yield across its whole width. That finds the misfit of
    /// two like curves, whose pressure is spread too widely to be an overload.
    pub(super) fn bind(&self, mechanism: &Mechanism, depth: f64, time: f64, point: Vec3) -> Option<Warning> {
        let [a, b] = self.bodies.map(|body| &mechanism.bodies[body].material);
        let yielding = a.strength.min(b.strength) * (a.compliance() + b.compliance()) * self.pair.widths(mechanism)[0];
        // A bed of springs or a softened contact is deep by choice, and a flat by the length of what is behind it.
        let is_local = !self.law.needs_profile() && mechanism.settings.stiffness >= 1.0 && self.flat == 0.0;
        (is_local && depth > yielding).then(|| self.warning(mechanism, time, point, Cause::Bind { depth }))
    }

    fn warning(&self, mechanism: &Mechanism, time: f64, point: Vec3, cause: Cause) -> Warning {
        let point = mechanism.bodies[self.bodies[0]].plane.to_world(point.xy(), point.z);
        Warning::new(mechanism, time, self.bodies, point, cause)
    }

    /// A trace in which it stays as it is.
    pub(super) fn steady_trace(&self) -> Trace {
        Trace {
            pair: self.pair,
            bodies: self.bodies,
            points: [self.site.point; 2],
            force: Cubic::constant(self.site.force(self.load, self.friction)),
            load: Cubic::constant(self.load),
            depth: Cubic::constant(self.depth()),
            energy: Cubic::constant(self.response.energy),
            footprint: Some(self.footprint()),
        }
    }
}
