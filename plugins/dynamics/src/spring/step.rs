//! One step of one island: plan it, try it, survey where it ends, and take it back if it must be.

use super::island::Island;
use super::survey::{Occasion, SPARE};
use super::workspace::Context;
use super::{arrival, explicit, implicit};
use crate::motion::{Halt, Segment, Stage};

/// The first step after a restart, and the longest of all, in seconds.
const FIRST_STEP: f64 = 1e-5;
const LONGEST_STEP: f64 = 0.1;
/// An implicit step costs about as much as this many substeps, so a shorter one is not worth taking.
pub(super) const BREAK_EVEN: f64 = 50.0;
/// One follows a vibration as closely as about this many substeps do.
pub(super) const RINGING: f64 = 25.0;
/// It stops this many substeps short of a touch.
pub(super) const LEAD: f64 = 4.0;
/// A burst lasts no longer than this many usual substeps, and then the contacts are surveyed again.
pub(super) const LONGEST_BURST: f64 = 400.0;
/// The same two, in long substeps.
const IN_LONG_SUBSTEPS: [f64; 2] = [8.0, 20.0];
/// An island whose implicit steps keep coming out too short tries one no more often than once in this many bursts.
const MOST_PATIENCE: f64 = 8.0;
/// A stage that falls on a fork of a linkage cannot be solved, and shorter steps would only creep up to it. So steps this
/// many times as long are tried first, from the last to the first.
const LEAPS: [f64; 3] = [1.5, 5.0, 2.6];
/// A touch that recedes as the step is cut must not be crept up on, so a cut leaves no more than this share.
const LEAST_CUT: f64 = 0.99;
/// The share of the time since zero below which rounding hides a step, and the time that it is taken of at the least.
const INSTANT: [f64; 2] = [1e-13, 1e-3];
/// A stretch of fewer than this many instants is passed over.
const SLIVER: f64 = 1e3;

/// What an island carries from step to step to choose their lengths.
#[derive(Clone, Copy, Debug)]
pub(super) struct Control {
    /// The implicit step that its error allows.
    pub proposal: f64,
    /// The length of the last step, if that was implicit.
    pub last_step: Option<f64>,
    /// The longest step that the contacts were surveyed for.
    pub safe_step: f64,
    /// The substep at which its stiffest contact is stable.
    pub substep: f64,
    /// The length of its long substeps; zero if it takes none.
    pub long_substep: f64,
    /// The light cells of an elastic part may need a far shorter one to grip. This is what its last burst ended with, until
    /// implicit steps are long again.
    pub last_substep: f64,
    /// For how many times the break-even it goes on in bursts, when an implicit step next comes out too short.
    pub patience: f64,
    /// When that wait ends. One in short substeps fits in a single burst, and needs no such note.
    pub bursts_until: f64,
    /// Whether its last step was implicit or ended in a long substep, so that nothing rings.
    pub is_calm: bool,
    /// Whether its forces are those of its motion. After a restart they are not.
    pub knows_forces: bool,
    /// No signal jumps or turns a corner before this time.
    pub smooth_until: f64,
    /// How many steps in a row have got next to nowhere.
    pub stalls: u32,
}

impl Control {
    pub fn new(time: f64) -> Self {
        Self {
            proposal: FIRST_STEP,
            last_step: None,
            safe_step: 0.0,
            substep: 0.0,
            long_substep: 0.0,
            bursts_until: time,
            last_substep: f64::INFINITY,
            patience: 1.0,
            is_calm: false,
            knows_forces: false,
            smooth_until: time,
            stalls: 0,
        }
    }

    /// The shortest implicit step that is worth taking.
    fn break_even(&self) -> f64 {
        if self.favours_long_substeps() { IN_LONG_SUBSTEPS[0] * self.long_substep } else { BREAK_EVEN * self.substep }
    }

    /// Whether its long substeps have been going well enough to plan on.
    fn favours_long_substeps(&self) -> bool {
        IN_LONG_SUBSTEPS[0] * self.long_substep > 2.0 * BREAK_EVEN * self.substep
    }

    /// Whether a burst is to go on at this time even if all is quiet.
    pub fn keeps_bursting(&self, time: f64) -> bool {
        time < self.bursts_until && self.favours_long_substeps()
    }

    fn longest_burst(&self) -> f64 {
        // Looking much further ahead than the last survey allowed would only find more sites.
        (LONGEST_BURST * self.substep).max((IN_LONG_SUBSTEPS[1] * self.long_substep).min(SPARE * self.safe_step))
    }

    /// That of two islands which have met.
    pub fn joined(&self, other: &Self) -> Self {
        Self {
            proposal: self.proposal.min(other.proposal),
            last_step: self.last_step.zip(other.last_step).map(|(a, b)| a.min(b)),
            substep: self.substep.min(other.substep),
            long_substep: self.long_substep.max(other.long_substep),
            bursts_until: self.bursts_until.max(other.bursts_until),
            patience: self.patience.max(other.patience),
            knows_forces: self.knows_forces && other.knows_forces,
            smooth_until: self.smooth_until.min(other.smooth_until),
            ..*self
        }
    }
}

/// A step that has been made: the island at its end, and the way there.
pub(super) struct Trial {
    pub island: Island,
    pub segment: Segment,
}

/// Why a step was taken back.
pub(super) enum Rejection {
    /// Newton's method did not converge.
    Unsolved,
    /// Its error allows only this share of it.
    Inaccurate(f64),
    /// A watched contact closed so long after its start.
    Touched(f64),
    /// So long after its start, it went further than was surveyed.
    Unsafe(f64),
    /// The motion cannot go on.
    Halted(Halt),
}

#[derive(Clone, Copy, Debug)]
enum Method {
    /// One step, to this time.
    Implicit(f64),
    /// A burst, at least to the first time and at most to the second.
    Explicit([f64; 2]),
}

/// What is known about a step while it is being tried.
struct Attempt {
    control: Control,
    /// The time that it must not pass.
    limit: f64,
    /// How long it is until a watched contact closes.
    arrival: f64,
    is_lively: bool,
    /// The lengths still to be tried in leaping a fork, the next last. None until a step has failed.
    leaps: Option<Vec<f64>>,
}

impl Island {
    /// Takes one step, but not past `until`.
    pub(super) fn step(&self, until: f64, context: &mut Context) -> Result<Trial, Halt> {
        let (start, limit, smooth_until) = self.up_to_next_break(until, context)?;
        if limit - start.time < start.sliver() {
            return Ok(Trial { segment: start.holding(limit), island: Self { time: limit, ..start.into_owned() } });
        }
        context.workspace.load(context.setup, &start);
        let mut plan = Attempt::new(&start, limit, smooth_until, context);
        loop {
            let method = plan.method(&start);
            let trial = match method {
                Method::Implicit(end) => implicit::attempt(&start, plan.for_implicit(), end, context),
                Method::Explicit(ends) => explicit::burst(&start, plan.after_burst(&start), ends, context),
            };
            match trial.and_then(|trial| start.surveyed(trial, context)) {
                Ok(trial) => return Ok(trial),
                Err(rejection) => plan.revise(&start, method, rejection, context)?,
            }
        }
    }

    fn surveyed(&self, mut trial: Trial, context: &mut Context) -> Result<Trial, Rejection> {
        let (length, control) = (trial.island.time - self.time, &mut trial.island.control);
        control.proposal = control.proposal.min(LONGEST_STEP);
        if control.last_step.is_some_and(|last| last > 2.0 * control.break_even()) {
            (control.patience, control.last_substep) = (1.0, f64::INFINITY);
        }
        let is_shortest =
            length <= self.sliver().max(if self.contacts.is_empty() { 0.0 } else { LEAD * self.control.substep });
        let occasion = if is_shortest { Occasion::Restart } else { Occasion::Step(length) };
        let surveyed = trial.island.survey(context.setup, context.workspace, occasion);
        context.profile.finish(Stage::Survey);
        surveyed.map(|()| trial).map_err(|share| Rejection::Unsafe(share.min(LEAST_CUT) * length))
    }

    /// The longest that the next step could be.
    pub(super) fn horizon(&self) -> f64 {
        let Control { proposal, substep, .. } = self.control;
        // An elastic part's cells are all near each other, so looking further ahead than is needed costs much.
        if !self.members.bendings.is_empty() {
            return proposal.max((LONGEST_BURST * substep).min(2.0 * proposal)).min(LONGEST_STEP);
        }
        let leap = if self.is_linkage() && self.contacts.is_empty() { SPARE * LEAPS[1] } else { 1.0 };
        (leap * proposal).min(LONGEST_STEP).max(self.control.longest_burst())
    }

    /// Whether it has joints, and no contact that bears.
    pub(super) fn is_linkage(&self) -> bool {
        self.members.is_jointed && !self.contacts.iter().any(|contact| contact.is_engaged)
    }

    fn instant(&self) -> f64 {
        INSTANT[0] * self.time.max(INSTANT[1])
    }

    pub(super) fn sliver(&self) -> f64 {
        SLIVER * self.instant()
    }
}

impl Attempt {
    fn new(island: &Island, limit: f64, smooth_until: f64, context: &Context) -> Self {
        Self {
            control: Control { smooth_until, ..island.control },
            limit,
            arrival: arrival::predict(&island.contacts, &context.workspace.start),
            is_lively: explicit::is_lively(island),
            leaps: None,
        }
    }

    fn method(&self, island: &Island) -> Method {
        let (Control { proposal, safe_step, patience, .. }, substep) = (self.control, self.substep(island));
        let control = Control { substep, ..self.control };
        let (delay, left) = (self.arrival, self.limit - island.time);
        // Two equal steps to a limit are better than a long one and a sliver.
        let end =
            |length: f64| if left <= length * (1.0 + 1e-9) { self.limit } else { island.time + length.min(left / 2.0) };
        let burst = |least: f64| Method::Explicit([island.time + least, end(safe_step.min(control.longest_burst()))]);
        let (break_even, longest) = (control.break_even(), proposal.min(safe_step));
        if let Some(leap) = self.leap() {
            return Method::Implicit(island.time + leap);
        }
        match () {
            () if island.contacts.is_empty() => Method::Implicit(end(longest)),
            () if control.keeps_bursting(island.time) || self.is_rough(&control) => {
                burst(if delay < BREAK_EVEN * substep { delay + LEAD * substep } else { 0.0 })
            }
            () if longest < break_even.min(BREAK_EVEN * self.control.last_substep) => {
                burst(patience * BREAK_EVEN * substep)
            }
            () if delay < break_even => burst(delay + LEAD * substep),
            () if self.is_lively => burst(0.0),
            () if delay < longest.min(left) => Method::Implicit(island.time + delay - LEAD * substep),
            () => Method::Implicit(end(longest)),
        }
    }

    /// The usual substep. A burst has no control of its error, so one that stands in for the steps of a ringing elastic
    /// part is held to a share of those.
    fn substep(&self, island: &Island) -> f64 {
        let Control { substep, proposal, .. } = self.control;
        if island.members.bendings.is_empty() { substep } else { substep.min(proposal / RINGING) }
    }

    /// Whether long substeps would be quicker than the next implicit step.
    fn is_rough(&self, control: &Control) -> bool {
        control.favours_long_substeps()
            && control.proposal.min(control.safe_step).min(self.arrival) < control.break_even()
    }

    fn leap(&self) -> Option<f64> {
        self.leaps.as_ref()?.last().copied()
    }

    /// The forces have a pole at a fork, so a leap is not judged by them.
    fn for_implicit(&self) -> Control {
        Control { knows_forces: self.control.knows_forces && self.leap().is_none(), ..self.control }
    }

    /// The control that a burst leaves. The longer that implicit steps go on failing, the less often they are tried.
    fn after_burst(&self, island: &Island) -> Control {
        let control = Control { substep: self.substep(island), ..self.control };
        let (break_even, Control { mut patience, mut bursts_until, .. }) = (control.break_even(), control);
        if !control.favours_long_substeps() {
            bursts_until = island.time;
            patience =
                (if control.proposal < break_even { 2.0 * patience } else { patience }).min(LONGEST_BURST / BREAK_EVEN);
        } else if island.time >= bursts_until && self.is_rough(&control) {
            bursts_until = island.time + patience * break_even;
            patience = (2.0 * patience).min(MOST_PATIENCE * control.longest_burst() / break_even);
        }
        Control {
            proposal: control.proposal.max((2.0 * break_even).min(control.longest_burst())),
            last_step: None,
            knows_forces: true,
            patience,
            bursts_until,
            ..control
        }
    }

    fn revise(
        &mut self,
        island: &Island,
        method: Method,
        rejection: Rejection,
        context: &mut Context,
    ) -> Result<(), Halt> {
        /// A step that Newton's method could not solve is cut to this share.
        const UNSOLVED: f64 = 0.3;
        let (Method::Implicit(end) | Method::Explicit([_, end])) = method;
        let (length, profile) = (end - island.time, &mut *context.profile);
        if self.leaps.as_mut().and_then(Vec::pop).is_some() {
            return Ok(());
        }
        if self.leaps.is_none() && matches!(rejection, Rejection::Unsolved) && island.is_linkage() {
            let longest = self.control.safe_step.min(self.arrival).min(self.limit - island.time);
            self.leaps = Some(LEAPS.iter().map(|factor| factor * length).filter(|leap| *leap < longest).collect());
        }
        match rejection {
            Rejection::Halted(halt) => return Err(halt),
            Rejection::Unsolved => {
                (self.control.proposal, profile.unsolved) = (UNSOLVED * length, profile.unsolved + 1)
            }
            Rejection::Inaccurate(share) => {
                (self.control.proposal, profile.inaccurate) = (share * length, profile.inaccurate + 1)
            }
            Rejection::Unsafe(safe) => (self.control.safe_step, profile.overshot) = (safe, profile.overshot + 1),
            Rejection::Touched(delay) => {
                // One that is touching already is taking over from a neighbour, which lasts a while.
                let delay = if delay > 0.0 { delay } else { LEAST_CUT * BREAK_EVEN * self.control.substep };
                let most = if self.arrival < 2.0 * length { LEAST_CUT } else { 1.0 };
                (self.arrival, profile.overshot) = (delay.min(most * length), profile.overshot + 1);
            }
        }
        if self.control.proposal.min(self.control.safe_step) < island.instant() {
            return Err(context
                .setup
                .undefined_signal(island.time + island.sliver())
                .or_else(|| island.undefined_feedback(context.setup))
                .unwrap_or_else(|| island.locked(context.setup)));
        }
        Ok(())
    }
}
