//! Long substeps, which carry loaded contacts from one blow to the next.
//!
//! The method is still leapfrog, but each contact's force is that at the end of the substep. So no stiffness bounds its
//! length, ringing dies, and a gentle touch lands without a bounce. Anything brisker is left to short substeps.

mod candidates;
mod forces;
mod length;
mod solver;
mod upkeep;

use candidates::{Candidate, Candidates, has_overshot, is_ringing};
use forces::{Kick, LinearLaw};
pub(in crate::spring) use length::usual_length;
use length::{LEAST_PROPOSAL, SHORTEST, bears, longest};
use solver::Solver;

use super::{Burst, Ending};
use crate::model::Twist;
use crate::spring::island::Island;
use crate::spring::linear::{Pattern, Stencil};
use crate::spring::step::LEAD;

/// The next is this share of the one that would just meet the allowed error, and between these multiples of the last.
const SAFETY: f64 = 0.8;
const CHANGE: [f64; 2] = [0.3, 2.0];
/// The share of the allowed error that the solver may leave.
const CONVERGED: f64 = 0.01;

/// How a run of long substeps ended. If it took any, the velocities are those of the present time.
pub(super) enum Outcome {
    NoneTaken,
    /// Short ones must go on.
    Interrupted,
    /// The burst is over.
    Ended(Ending),
}

#[derive(Debug, Default)]
pub(super) struct LongSubsteps {
    /// That of the island's elements and all its contacts, and a stencil for each. Those are empty until first needed.
    pattern: Pattern,
    stencils: Vec<Stencil>,
    solver: Solver,
    candidates: Candidates,
    /// For each contact that bears, the depth that its load asks for at the end of the substep.
    depths: Vec<f64>,
    /// Each body's acceleration in the last of them. Those of short substeps are mostly ringing.
    accelerations: Vec<Twist>,
    /// None is tried before this time, which is put off for longer after each failure.
    resumes: f64,
    delay: f64,
    pub count: u64,
}

impl LongSubsteps {
    pub fn begin(&mut self, island: &Island) {
        self.accelerations.clear();
        self.accelerations.extend(island.bodies.iter().map(|state| state.trend[0]));
        self.stencils.clear();
        (self.resumes, self.delay, self.count) = (0.0, 0.0, 0);
    }

    /// Whether they are worth trying.
    #[inline(always)]
    pub fn are_due(&self, Burst { island, contacts, clock, .. }: &Burst) -> bool {
        island.control.long_substep > 0.0
            && clock.time >= self.resumes
            && (contacts.budget.frequency == 0.0 || contacts.is_quiet(clock))
    }

    /// Takes as many as it can.
    #[inline(never)]
    pub fn take(&mut self, burst: &mut Burst) -> Outcome {
        let (short, began) = (burst.island.control.substep, burst.clock.time);
        self.delay = (2.0 * self.delay).max(SHORTEST * short);
        self.resumes = began + self.delay;
        if is_ringing(burst) {
            let proposal = &mut burst.island.control.long_substep;
            (self.delay, *proposal) = (0.0, (CHANGE[0] * *proposal).max(LEAST_PROPOSAL * short));
            return Outcome::NoneTaken;
        }
        let longest = longest(burst.setup, &burst.island, burst.now);
        let mut is_over = false;
        self.restore_accelerations(burst);
        self.candidates.follow(burst, burst.island.control.long_substep.min(longest));
        while !is_over {
            let is_first = burst.clock.time == began;
            let Some(next) = self.next_substep(burst, is_first) else { break };
            // Velocities are drawn straight across a span, which holds no further than a substep could.
            burst.recorder.limit_span(burst.clock.time + next, longest);
            self.kick(burst, next);
            self.count += 1;
            is_over = burst.has_served() || burst.is_at_limit() || burst.has_strayed();
            self.arrive(burst, burst.island.control.long_substep.min(longest));
            if has_overshot(burst) {
                return Outcome::Ended(Ending::Overshot);
            }
            is_over |= self.candidates.have_lost_track(burst) || !bears(&burst.island);
        }
        if burst.clock.time == began {
            return Outcome::NoneTaken;
        }
        // The velocities are brought up to the present. A guess that has not quite settled is near enough for that.
        self.candidates.choose_bearing(burst);
        self.solve(burst, 0.0);
        self.kick(burst, 0.0);
        self.restore_accelerations(burst);
        upkeep::restart(burst);
        (self.resumes, self.delay) = (self.resumes.max(burst.clock.time + SHORTEST * short), 0.0);
        if is_over { Outcome::Ended(Ending::Long) } else { Outcome::Interrupted }
    }

    fn restore_accelerations(&self, burst: &mut Burst) {
        for (&body, acceleration) in burst.island.members.bodies.iter().zip(&self.accelerations) {
            burst.now.accelerations[body] = *acceleration;
        }
    }

    /// Solves for the longest substep that is calm and accurate, if that is worth taking.
    fn next_substep(&mut self, burst: &mut Burst, is_first: bool) -> Option<f64> {
        let (short, left) = (burst.island.control.substep, burst.most - burst.clock.time);
        let touch = self.candidates.choose(burst);
        if touch < (SHORTEST + LEAD) * short {
            (self.resumes, self.delay) = (burst.clock.time + touch + LEAD * short, 0.0);
            return None;
        }
        let mut wanted = self.candidates.length.min(touch - LEAD * short);
        while wanted.min(left) >= SHORTEST * short || (wanted >= left && !is_first) {
            // Two equal substeps to the end are better than a long one and a sliver.
            let next = if wanted >= left { left } else { wanted.min(left / 2.0) };
            let is_solved = self.solve(burst, next)
                && (!self.candidates.correct(burst, &self.solver, next) || self.solve(burst, next));
            let is_good = is_solved && self.candidates.are_calm(burst, &self.solver, next);
            let error = if is_good { self.error(burst, next) } else { f64::INFINITY };
            let fitting = next * (SAFETY / error.cbrt()).max(CHANGE[0]);
            let proposal = &mut burst.island.control.long_substep;
            if error <= 1.0 {
                *proposal = fitting.min(proposal.max(CHANGE[1] * next)).max(LEAST_PROPOSAL * short);
                return Some(next);
            }
            (wanted, *proposal) = (fitting, fitting.max(LEAST_PROPOSAL * short));
        }
        None
    }

    /// Brings the contacts to the end of a substep, ready for one of this `length`.
    fn arrive(&mut self, burst: &mut Burst, length: f64) {
        self.candidates.follow(burst, length);
        for &Candidate { index, .. } in &self.candidates.list {
            if let Some(heir) = upkeep::hand_on(burst, index) {
                self.depths[heir] = self.depths[index];
            }
        }
        for &index in &burst.contacts.awake {
            let contact = &mut burst.island.contacts[index];
            contact.set_depth((contact.load > 0.0).then(|| self.depths[index]));
        }
        upkeep::settle(burst);
    }

    fn solve(&mut self, burst: &Burst, next: f64) -> bool {
        let (island, members) = (&burst.island, &*burst.island.members);
        if self.stencils.is_empty() {
            self.lay_out(burst);
        }
        let kick = Kick { members, now: burst.now, time: burst.clock.time, last: burst.clock.last, next };
        let (of_elements, of_contacts) = self.stencils.split_at(members.elements.len());
        let Solver { forces, accelerations, .. } = &mut self.solver;
        forces.clear();
        for ((&element, stencil), last) in members.elements.iter().zip(of_elements).zip(&island.forces) {
            forces.push(kick.of_element(burst.setup.element(element), *stencil, *last));
        }
        for Candidate { index, centripetal, force } in &mut self.candidates.list {
            let (load, friction) = kick.of_contact(&island.contacts[*index], of_contacts[*index], *centripetal);
            *force = forces.len();
            forces.push(load);
            forces.extend(friction);
        }
        accelerations.clear();
        accelerations.extend(members.bodies.iter().map(|&body| burst.now.accelerations[body]));
        self.solver.solve(members, &self.pattern, CONVERGED * members.tolerance / (2.0 * kick.length()).powi(2))
    }

    fn lay_out(&mut self, burst: &Burst) {
        let (island, count) = (&burst.island, burst.island.bodies.len());
        let links = island.links(burst.places, |_| true);
        if !self.pattern.fits(count, &links) {
            self.pattern = Pattern::new(count, links);
        }
        let coordinates = island.members.elements.iter().map(|&element| &burst.setup.element(element).coordinate);
        self.stencils.extend(coordinates.map(|own| Stencil::new(own.bodies(), burst.places, &self.pattern)));
        self.stencils.extend(island.contacts.iter().map(|own| Stencil::new(own.bodies, burst.places, &self.pattern)));
        self.depths.clear();
        self.depths.resize(island.contacts.len(), 0.0);
    }

    /// Leapfrog errs by a sixth of the change of acceleration times h². This is that as a share of the allowed error.
    fn error(&self, burst: &Burst, next: f64) -> f64 {
        let members = &burst.island.members;
        let changes = self.solver.accelerations.iter().zip(&self.accelerations).zip(&members.inertias);
        let changes = changes.map(|((new, old), own)| own.reach(&(new - old)) / own.tolerance);
        changes.fold(0.0, f64::max) * next * next / 6.0
    }

    /// Takes the solved forces, and goes on by the `next` substep.
    fn kick(&mut self, burst: &mut Burst, next: f64) {
        let (island, forces) = (&mut burst.island, &self.solver.forces);
        island.forces.iter_mut().zip(forces).for_each(|(own, force)| *own = force.value);
        for &Candidate { index, force, .. } in &self.candidates.list {
            let (contact, load) = (&mut island.contacts[index], forces[force].value);
            self.depths[index] = contact.depth() + LinearLaw::of(contact).deepening_for(load);
            contact.friction.x = if contact.law.friction > 0.0 && load > 0.0 { forces[force + 1].value } else { 0.0 };
            contact.load = load;
        }
        if next > 0.0 {
            self.accelerations.clone_from(&self.solver.accelerations);
        }
        for (&body, acceleration) in island.members.bodies.iter().zip(&self.solver.accelerations) {
            burst.now.accelerations[body] = *acceleration;
        }
        burst.contacts.budget.frequency = 0.0;
        burst.record(next);
        burst.recorder.note_calm(burst.clock.time, next > 0.0);
        burst.advance(next);
    }
}
