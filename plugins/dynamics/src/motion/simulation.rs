//! The step: choose its length, try it, take it back if it must be, and keep it.

use std::sync::Arc;

use super::push::Pushes;
use super::stride::{Trace, TraceNode};
use super::survey::{Scene, Survey};
use super::{Contact, Halt, Push, State, Stride};
use crate::Mechanism;
use crate::model::{Pose, Twist};
use crate::solve::radau::Cubic;
use crate::solve::{Attempt, Island, Islands, Workspace, share_out};

/// The longest step, in recorded rows.
const LONGEST_STEP: f64 = 100.0;
/// The most that one step may be longer than the last, for each degree of caution.
const MOST_GROWTH: [f64; 4] = [6.0, 3.0, 2.0, 1.3];
/// A run that takes this many steps within a thousandth of a row has stopped getting anywhere.
const MOST_IDLE_STEPS: u32 = 20_000;
/// A driven linkage that needs this many minute steps in a row, with no blow to account for them, is at a dead point.
const MOST_CRAMPED_STEPS: u32 = 25;

/// A running mechanism.
#[derive(Debug)]
pub struct Simulation {
    pub(super) state: State,
    pub(super) poses: Vec<Pose>,
    pub(super) islands: Islands,
    pub(super) workspaces: Vec<Workspace>,
    pub(super) stride: Stride,
    /// The poses at each stage of the step being tried.
    stage_poses: [Vec<Pose>; 3],
    pub(super) has_signals: bool,
    /// No signal jumps or turns a corner before this time.
    pub(super) smooth_until: f64,
    /// The time when the count of steps beside it was last reset.
    idle: (f64, u32),
    cramped_steps: u32,
    pub(super) halt: Option<Halt>,
    /// The rigid engine's world, once it has taken a step.
    pub(super) rigid: Option<Box<crate::rigid::World>>,
}

/// Why a step was taken back, and the share of it to try next.
enum Refusal {
    /// Newton's method did not converge.
    Unsolved,
    /// It was too long to be accurate, or safe.
    TooLong(f64),
    /// It ran into something.
    Touched(f64),
}

impl Simulation {
    /// The mechanism at time zero.
    pub fn new(mechanism: Arc<Mechanism>) -> Self {
        let mut simulation = Self::resume(State::drawn(mechanism, 0.0));
        simulation.halt = simulation.state.undefined_signal(0.0);
        if simulation.halt.is_none() {
            simulation.launch();
            simulation.restart();
        }
        simulation.stride = Stride::standing(&simulation.state);
        simulation
    }

    /// Goes on from a state.
    pub fn resume(state: State) -> Self {
        let poses = state.mechanism.poses(&state.displacements);
        let mut signals = state.mechanism.elements.iter().filter_map(|element| element.law.signal());
        Self {
            islands: Islands::default(),
            workspaces: vec![Workspace::new(&poses)],
            stride: Stride::standing(&state),
            stage_poses: [0; 3].map(|_| poses.clone()),
            has_signals: signals.any(|signal| !signal.is_constant()),
            smooth_until: state.time,
            idle: (state.time, 0),
            cramped_steps: 0,
            halt: None,
            rigid: None,
            poses,
            state,
        }
    }

    /// The state at the end of the last step.
    pub fn state(&self) -> &State {
        &self.state
    }

    /// The last step; before the first, one of no length.
    pub fn stride(&self) -> &Stride {
        &self.stride
    }

    /// The pushes that act now.
    pub fn pushes(&self) -> &[Push] {
        &self.state.pushes.list
    }

    /// Replaces the pushes from now on. One on a part that is fixed, or is not there, does nothing.
    pub fn set_pushes(&mut self, pushes: Vec<Push>) {
        let state = &mut self.state;
        state.pushes = Arc::new(Pushes::new(&state.mechanism, pushes));
        state.forces.resize(state.mechanism.elements.len() + state.pushes.elements.len(), 0.0);
        self.islands = Islands::default();
        self.stride = Stride::standing(state);
    }

    /// Takes one step, as long as its error allows, but not past `until`.
    pub fn step(&mut self, until: f64) -> Result<&Stride, Halt> {
        if let Some(halt) = &self.halt {
            return Err(halt.clone());
        }
        let advanced =
            if self.state.mechanism.settings.is_rigid { self.advance_rigidly(until) } else { self.advance(until) };
        // The step that ends in a jam is still good, so the jam is told at the next call.
        self.halt = advanced.clone().err().or(self.halt.take()).or_else(|| self.find_jam());
        advanced.map(|()| &self.stride)
    }

    fn advance(&mut self, until: f64) -> Result<(), Halt> {
        let sample = self.state.mechanism.settings.sample;
        let shortest = 1e-13 * self.state.time.max(sample);
        let sliver = (1e-9 * sample).max(100.0 * shortest);
        let limit = loop {
            match self.next_break(until.min(self.state.time + 2.0 * self.state.next_step)) {
                Some([before, after]) if before - self.state.time < sliver && after < until => {
                    self.cross_break(after)?
                }
                Some([before, _]) if until - before >= sliver => break before,
                _ => break until,
            }
        };
        if limit - self.state.time < sliver {
            (self.stride.start, self.stride.end) = (self.state.time, limit.max(self.state.time));
            self.stride.hold_at_end();
            self.state.time = self.stride.end;
            return Ok(());
        }
        let mut step = self.meet_arrivals(self.state.next_step.min(self.state.safe_step));
        // Two equal steps to a limit are better than a long one and a sliver.
        let left = limit - self.state.time;
        step = if left <= step * (1.0 + 1e-9) { left } else { step.min(left / 2.0) };
        let (mut failures, mut least_cut) = (0, 1e-9);
        loop {
            let end = if step >= left { limit } else { self.state.time + step };
            match self.attempt(end, step < sliver, failures) {
                Ok(()) => return self.check_progress(),
                // A touch that recedes as the step is cut must not be crept up on.
                Err(Refusal::Touched(share)) => {
                    (step, least_cut) = (step * share.min(1.0 - least_cut), (100.0 * least_cut).min(0.3))
                }
                Err(Refusal::Unsolved) => {
                    (step, failures) = (0.3 * step, failures + 1);
                    (self.state.next_step, self.state.caution) = (step, MOST_GROWTH.len() - 1);
                }
                Err(Refusal::TooLong(share)) => (step, self.state.next_step) = (step * share, step * share),
            }
            if step < shortest {
                return Err(self.state.undefined_signal(self.state.time + sliver).unwrap_or_else(|| self.locked()));
            }
        }
    }

    /// Near a dead point a driven linkage needs ever shorter steps, and would never get there.
    fn check_progress(&mut self) -> Result<(), Halt> {
        let (state, settings) = (&self.state, &self.state.mechanism.settings);
        let is_idle = state.time - self.idle.0 < 1e-3 * settings.sample;
        self.idle = if is_idle { (self.idle.0, self.idle.1 + 1) } else { (state.time, 0) };
        let is_cramped = state.fitting_step < 0.03 * settings.sample * settings.accuracy.sqrt()
            && state.blows.iter().all(|blow| blow.until < state.time);
        self.cramped_steps = if is_cramped { self.cramped_steps + 1 } else { 0 };
        if self.idle.1 <= MOST_IDLE_STEPS && self.cramped_steps < MOST_CRAMPED_STEPS {
            return Ok(());
        }
        match self.locked() {
            Halt::Locked { drives, .. } if drives.is_empty() && self.idle.1 <= MOST_IDLE_STEPS => Ok(()),
            halt => Err(halt),
        }
    }

    /// Tries the step that ends at `end`, and keeps it if nothing is wrong with it. An error that is still there in a
    /// step of an instant is an impulse, which no shorter step would resolve.
    fn attempt(&mut self, end: f64, is_instant: bool, failures: usize) -> Result<(), Refusal> {
        let step = end - self.state.time;
        let error = self.solve_islands(end, failures).ok_or(Refusal::Unsolved)?;
        let error = if is_instant && !self.state.contacts.is_empty() { error.min(0.1) } else { error };
        // The estimate is of fourth order in the step.
        let fitting = 0.85 * error.max(1e-8).sqrt().sqrt().recip();
        if error > 1.0 {
            return Err(Refusal::TooLong(fitting.clamp(0.1, 0.7)));
        }
        let (moves, speed_ups) = self.gather();
        let bodies = &self.state.mechanism.bodies;
        if (0..bodies.len()).any(|body| bodies[body].reach(&moves[body]) > self.state.leashes[body]) {
            return Err(Refusal::TooLong(0.5));
        }
        if let Some(share) = self.first_arrival(&self.stage_poses, &moves, step) {
            return Err(Refusal::Touched(share));
        }
        // The estimate passes through zero now and then, so one step's word for a longer one is not enough. A step that
        // was cut short for another reason says nothing against the longer one that was proposed.
        let fitting_step = step * fitting;
        let proposed = fitting_step
            .min(step * MOST_GROWTH[self.state.caution])
            .min(1.6 * self.state.fitting_step)
            .max(if fitting >= MOST_GROWTH[0] { self.state.next_step } else { 0.0 });
        let next_step = proposed.min(LONGEST_STEP * self.state.mechanism.settings.sample);
        let velocities: Vec<Twist> =
            self.state.velocities.iter().zip(&speed_ups).map(|(old, change)| old + change).collect();
        let accelerations: Vec<Twist> = speed_ups.iter().map(|change| change / step).collect();
        let (mechanism, poses, ghosts) = (&*self.state.mechanism, &self.stage_poses[2][..], &self.state.ghosts[..]);
        let scene = Scene {
            mechanism,
            poses,
            velocities: &velocities,
            accelerations: &accelerations,
            last_step: step,
            moves: &moves,
            next_step,
            ghosts,
        };
        let survey = scene.survey(self.contacts_at_end().into_iter().flatten().collect());
        if let Some(share) = survey.take_back {
            return Err(Refusal::Touched(share));
        }
        (self.state.fitting_step, self.state.caution) = (fitting_step, self.state.caution.saturating_sub(1));
        self.keep(end, next_step, survey);
        Ok(())
    }

    /// The worst error of any island, unless one could not be solved.
    fn solve_islands(&mut self, end: f64, failures: usize) -> Option<f64> {
        let attempt = Attempt { state: &self.state, poses: &self.poses, places: &self.islands.places, end, failures };
        let solve = |islands: &mut [Island], workspace: &mut Workspace| {
            islands.iter_mut().try_fold(0.0_f64, |worst, island| {
                island.attempt(attempt, workspace);
                Some(worst.max(island.error?))
            })
        };
        let shares = share_out(&mut self.islands.list);
        self.workspaces.resize_with(self.workspaces.len().max(shares.len()), || Workspace::new(&self.poses));
        let mut jobs = shares.into_iter().zip(&mut self.workspaces);
        let (own, workspace) = jobs.next()?;
        if jobs.len() == 0 {
            return solve(own, workspace);
        }
        std::thread::scope(|scope| {
            let others: Vec<_> = jobs.map(|(islands, workspace)| scope.spawn(|| solve(islands, workspace))).collect();
            let first = solve(own, workspace);
            others.into_iter().fold(first, |worst, other| Some(other.join().ok().flatten()?.max(worst?)))
        })
    }

    /// Fills in the poses at the stages, and gives each body's move and change of velocity over the whole step.
    fn gather(&mut self) -> (Vec<Twist>, Vec<Twist>) {
        let (mut moves, mut speed_ups) =
            (vec![Twist::zeros(); self.poses.len()], vec![Twist::zeros(); self.poses.len()]);
        for island in &self.islands.list {
            for (place, &body) in island.bodies.iter().enumerate() {
                (moves[body], speed_ups[body]) = (island.moves[place][2], island.speed_ups[place][2]);
                for (poses, moved) in self.stage_poses.iter_mut().zip(&island.moves[place]) {
                    poses[body] = self.state.mechanism.bodies[body].pose(&(self.state.displacements[body] + moved));
                }
            }
        }
        (moves, speed_ups)
    }

    /// For each contact, what it is at the end of the step just tried, if it was engaged and has not slid off.
    fn contacts_at_end(&self) -> Vec<Option<Contact>> {
        let mut contacts = vec![None; self.state.contacts.len()];
        for rows in
            self.islands.list.iter().flat_map(|island| &island.contact_rows).filter(|rows| !rows.stages[2].is_lost)
        {
            let (old, end) = (&self.state.contacts[rows.index], &rows.stages[2]);
            contacts[rows.index] = Some(Contact {
                site: end.site.clone(),
                bias: old.bias.min(end.site.depth.max(0.0)),
                stiffness: if end.load > 0.0 { old.surfaces.stiffness * end.area.width } else { old.stiffness },
                has_borne: old.has_borne || rows.stages.iter().any(|stage| stage.load > 0.0),
                load: end.load,
                friction: end.friction,
                grip: end.grip,
                energy: old.surfaces.stiffness * end.area.work,
                ..*old
            });
        }
        contacts
    }

    fn keep(&mut self, end: f64, next_step: f64, survey: Survey) {
        self.record_stride(end);
        let state = &mut self.state;
        for island in &self.islands.list {
            for (place, &body) in island.bodies.iter().enumerate() {
                let [first, second, last] = island.speed_ups[place];
                state.trends[body] = Cubic::through([Twist::zeros(), first, second, last]);
                state.displacements[body] += island.moves[place][2];
                state.velocities[body] += last;
            }
            island.element_rows.iter().for_each(|rows| state.forces[rows.index] = rows.stages[2].force);
        }
        (state.last_step, state.time, state.next_step) = (end - state.time, end, next_step);
        state.adopt(survey);
        self.poses.clone_from(&self.stage_poses[2]);
        self.islands.update(&self.state);
        self.prolong_blows();
        self.log_events();
    }

    fn record_stride(&mut self, end: f64) {
        let (state, stride) = (&self.state, &mut self.stride);
        (stride.start, stride.end) = (state.time, end);
        stride.traces.clear();
        let mut traces: smallvec::SmallVec<[(usize, Trace); 4]> = smallvec::SmallVec::new();
        for island in &self.islands.list {
            for (place, &body) in island.bodies.iter().enumerate() {
                let path =
                    |start: Twist, [a, b, c]: [Twist; 3]| Cubic::through([start, start + a, start + b, start + c]);
                stride.paths[body] = [
                    path(state.displacements[body], island.moves[place]),
                    path(state.velocities[body], island.speed_ups[place]),
                ];
            }
            for rows in &island.element_rows {
                let [a, b, c] = [0, 1, 2].map(|stage| rows.stages[stage].force);
                // After a restart the forces are new, and the first stage has the nearest.
                stride.forces[rows.index] = [if state.last_step > 0.0 { state.forces[rows.index] } else { a }, a, b, c];
            }
            for rows in &island.contact_rows {
                let contact = &state.contacts[rows.index];
                let [a, b, c] = rows.stages.each_ref().map(|stage| {
                    let depth = if stage.is_lost { f64::NEG_INFINITY } else { stage.depth };
                    TraceNode::new(
                        &stage.site,
                        stage.load,
                        stage.friction,
                        depth,
                        contact.surfaces.stiffness * stage.area.work,
                    )
                });
                let friction = if contact.load > 0.0 { contact.friction } else { Default::default() };
                let first = TraceNode::new(&contact.site, contact.load, friction, contact.depth(), contact.energy);
                traces.push((rows.index, Trace { pair: contact.pair, nodes: [first, a, b, c] }));
            }
        }
        traces.sort_by_key(|(index, _)| *index);
        stride.traces.extend(traces.into_iter().map(|(_, trace)| trace));
    }
}
