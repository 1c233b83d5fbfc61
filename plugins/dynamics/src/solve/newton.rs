//! Newton's method on the three stages of one island's step.

use super::contact_rows::{self, ContactRows};
use super::radau::{self, INTEGRAL, NODES, RATE, apply};
use super::sparse::Matrix;
use super::system::System;
use super::{Demand, Island};
use crate::Mechanism;
use crate::model::{Pose, Twist};
use crate::motion::State;

/// The iterations allowed, by how often the step has failed already. Cutting it is usually quicker than going on.
const MOST_ITERATIONS: [usize; 3] = [9, 9, 16];
/// The iterations after which a contact or grip that keeps changing its mind, to no effect, is left as it is.
const STRICT_ITERATIONS: usize = 6;
/// The share of a step's allowed error that Newton's method may leave.
const CONVERGED: f64 = 3e-3;
/// After a first correction below this share of the bodies' sizes, the first matrix still serves for the second.
const SLIGHT_CORRECTION: f64 = 1e-3;
/// How much stiffer than the heaviest body's inertia a joint is made within one iteration. Each iteration cuts its
/// violation by about this factor. Far more would drown light bodies in rounding.
const FIRMNESS: f64 = 1e7;

/// A step to be tried.
#[derive(Clone, Copy)]
pub(crate) struct Attempt<'a> {
    pub state: &'a State,
    /// The poses at the start.
    pub poses: &'a [Pose],
    /// Each body's place in its island.
    pub places: &'a [usize],
    /// The time at the end.
    pub end: f64,
    /// How many longer steps from this state could not be solved.
    pub failures: usize,
}

/// Scratch space, with an entry for every body of the mechanism. One serves any number of islands in turn.
#[derive(Debug, Default)]
pub(crate) struct Workspace {
    pub(super) poses: [Vec<Pose>; 3],
    moves: [Vec<Twist>; 3],
    pub(super) velocities: [Vec<Twist>; 3],
    matrix: Matrix<9>,
    sides: Vec<[f64; 9]>,
    pub(super) small_matrix: Matrix<3>,
    pub(super) small_sides: Vec<[f64; 3]>,
    pub(super) demands: Vec<Demand>,
}

impl Workspace {
    pub fn new(poses: &[Pose]) -> Self {
        let zeros = || [0; 3].map(|_| vec![Twist::zeros(); poses.len()]);
        Self { poses: [0; 3].map(|_| poses.to_vec()), moves: zeros(), velocities: zeros(), ..Self::default() }
    }
}

/// The present guess at a step, as the rows see it.
pub(super) struct Stages<'a> {
    pub mechanism: &'a Mechanism,
    pub time: f64,
    end: f64,
    pub step: f64,
    pub start_poses: &'a [Pose],
    pub start_velocities: &'a [Twist],
    pub poses: &'a [Vec<Pose>; 3],
    pub moves: &'a [Vec<Twist>; 3],
    pub velocities: &'a [Vec<Twist>; 3],
    /// How far each body may move before the step is refused.
    pub leashes: &'a [f64],
    /// Whether no body moves by more than 1e-5 of its size.
    pub is_tiny: bool,
    /// The stiffness, as force per length, that stands in for a rigid rule.
    pub firmness: f64,
    /// The least error that any of the island's bodies is allowed.
    pub tolerance: f64,
    /// The speed below which sliding is noise.
    pub still: f64,
}

impl Stages<'_> {
    pub fn time_of(&self, stage: usize) -> f64 {
        // The last stage must not round past a jump that the step ends at.
        (self.time + NODES[stage + 1] * self.step).min(self.end)
    }
}

/// What an iteration found to be still wrong, each as a length.
#[derive(Default)]
pub(super) struct Progress {
    /// The effect of the worst wrong guess at whether something pushes or sticks.
    misjudged: f64,
    /// The worst violation of a rigid rule.
    pub slack: f64,
    /// Whether a grip was far from able to hold, which makes this iteration's loads meaningless.
    pub has_broken: bool,
}

impl Progress {
    pub fn misjudge(&mut self, effect: f64) {
        self.misjudged = self.misjudged.max(effect);
    }
}

impl Island {
    /// Tries a step, and leaves the outcome in the island.
    pub fn attempt(&mut self, attempt: Attempt, workspace: &mut Workspace) {
        // A chain of n springs has a slowest mode n² times softer than one of them.
        let length = (self.bodies.len() as f64 / 30.0).powi(2).clamp(1.0, 100.0);
        self.attempt_with(length * FIRMNESS, attempt, workspace);
        // Near a fork the joints have almost no leverage, and a fine accuracy needs them firmer to make up for it.
        let firmer = (1e-5 / attempt.state.mechanism.settings.accuracy).min(1e5);
        if self.error.is_none() && firmer > 10.0 * length && self.contacts.is_empty() {
            self.attempt_with(firmer * FIRMNESS, attempt, workspace);
        }
    }

    fn attempt_with(&mut self, firmness: f64, attempt: Attempt, workspace: &mut Workspace) {
        let step = attempt.end - attempt.state.time;
        self.speed_ups.clear();
        self.speed_ups.extend(self.bodies.iter().map(|&body| attempt.state.predict(body, step)));
        self.moves.clear();
        self.moves.extend(self.bodies.iter().zip(&self.speed_ups).map(|(&body, speed_ups)| {
            apply(&INTEGRAL, &speed_ups.map(|change| attempt.state.velocities[body] + change), step)
        }));
        let ceiling = attempt.state.blow_tolerance(&self.bodies, step);
        let tolerance = |body: usize| attempt.state.mechanism.tolerance(body).min(ceiling);
        self.error = self.converge(firmness, attempt, workspace, &tolerance).then(|| {
            let bodies = &attempt.state.mechanism.bodies;
            let errors = self
                .bodies
                .iter()
                .zip(&self.speed_ups)
                .map(|(&body, changes)| bodies[body].reach(&radau::error(changes, step)) / tolerance(body));
            let finest = self.bodies.iter().map(|&body| tolerance(body)).fold(f64::INFINITY, f64::min);
            errors
                .chain(self.contact_rows.iter().map(|rows| rows.unseen_effect(attempt.state, step) / finest))
                .fold(0.0, f64::max)
        });
        if let Some(error) = self.error.filter(|error| *error <= 1.0) {
            // Where the joints are near a fork, a large correction is the only sign of having taken the wrong way.
            let correction = self.align_end_velocities(attempt, workspace, &tolerance);
            self.error = Some(error.max(0.1 * step * correction)).filter(|_| correction.is_finite());
        }
    }

    /// Writes the present guess into the workspace, and says whether every body's move is tiny.
    pub(super) fn spread(&self, state: &State, workspace: &mut Workspace) -> bool {
        let mut is_tiny = true;
        for (place, &index) in self.bodies.iter().enumerate() {
            let body = &state.mechanism.bodies[index];
            for (stage, moved) in self.moves[place].iter().enumerate() {
                workspace.poses[stage][index] = body.pose(&(state.displacements[index] + moved));
                workspace.moves[stage][index] = *moved;
                workspace.velocities[stage][index] = state.velocities[index] + self.speed_ups[place][stage];
                is_tiny = is_tiny && body.reach(moved) < 1e-5 * body.size;
            }
        }
        is_tiny
    }

    fn converge(
        &mut self,
        firmness: f64,
        attempt: Attempt,
        workspace: &mut Workspace,
        tolerance: &dyn Fn(usize) -> f64,
    ) -> bool {
        let Attempt { state, end, .. } = attempt;
        let (mechanism, step) = (&*state.mechanism, end - state.time);
        let finest = self.bodies.iter().map(|&body| tolerance(body)).fold(f64::INFINITY, f64::min);
        // A joint in line with a stiff contact or spring must be stiffer still.
        let stiffest =
            self.contacts.iter().map(|&index| state.contacts[index].stiffness).fold(self.stiffest_spring, f64::max);
        let inertial = self.mass / (step * step);
        let firmness = (1e3 * stiffest).min(1e3 * FIRMNESS * inertial).max(firmness * inertial);
        let mut last_size = f64::INFINITY;
        let is_smooth =
            self.contacts.is_empty() && self.elements.iter().all(|&index| state.element(index).law.most().is_none());
        for iteration in 0..MOST_ITERATIONS[attempt.failures.min(2)] {
            let is_tiny = self.spread(state, workspace);
            let Workspace { poses, moves, velocities, matrix, sides, .. } = workspace;
            let (time, start_poses, start_velocities, still) =
                (state.time, attempt.poses, &state.velocities[..], 1e-3 * finest / step);
            let stages = Stages {
                mechanism,
                time,
                end,
                step,
                start_poses,
                start_velocities,
                poses,
                moves,
                velocities,
                leashes: &state.leashes,
                is_tiny,
                firmness,
                tolerance: finest,
                still,
            };
            if iteration == 0 {
                self.begin_rows(state, &stages);
            }
            let is_factored =
                is_smooth && iteration == 1 && last_size * mechanism.settings.accuracy < SLIGHT_CORRECTION;
            if !is_factored {
                matrix.clear(&self.pattern);
            }
            sides.resize(self.bodies.len(), [0.0; 9]);
            let pattern = std::mem::take(&mut self.pattern);
            let progress = self.iterate(
                state,
                &stages,
                &mut System { pattern: &pattern, places: attempt.places, matrix, sides, step, is_factored },
                iteration == 0,
            );
            self.pattern = pattern;
            let size = self.correct(mechanism, sides, step, tolerance);
            if !size.is_finite() {
                return false;
            }
            // What is left after this correction is about its size times the rate at which corrections shrink.
            let left = size * if iteration == 0 { 0.3 } else { (size / last_size).clamp(1e-3, 1.0) };
            let slight = (if iteration < STRICT_ITERATIONS { 1e-5 } else { 0.03 } * finest).max(mechanism.rounding());
            let is_settled = progress.misjudged <= slight && !progress.has_broken;
            // A rule that cannot be met must not pass by being broken a little in each of many short steps.
            let farthest = self
                .bodies
                .iter()
                .zip(&self.moves)
                .map(|(&body, moves)| mechanism.bodies[body].reach(&moves[2]))
                .fold(0.0, f64::max);
            let slackest = (CONVERGED * finest).min(1e-5 * farthest + 32.0 * mechanism.rounding());
            if is_settled && left <= CONVERGED && progress.slack <= slackest {
                return true;
            }
            if is_settled && iteration > 2 && size > last_size {
                return false;
            }
            last_size = if is_settled || iteration == 0 { size } else { size.min(last_size) };
        }
        false
    }

    fn begin_rows(&mut self, state: &State, stages: &Stages) {
        self.element_rows.resize_with(self.elements.len(), Default::default);
        for (rows, &index) in self.element_rows.iter_mut().zip(&self.elements) {
            rows.begin(index, state.element(index), state.forces[index], stages);
        }
        self.contact_rows.clear();
        self.contact_rows
            .extend(self.contacts.iter().map(|&index| ContactRows::new(index, &state.contacts[index], stages)));
    }

    /// Linearises every force about the present guess, solves, and updates the forces.
    fn iterate(&mut self, state: &State, stages: &Stages, system: &mut System, is_first: bool) -> Progress {
        let contacts = &state.contacts;
        let same_pair = |a: &ContactRows, b: &ContactRows| contacts[a.index].pair == contacts[b.index].pair;
        self.assemble_inertia(stages, system);
        for rows in &mut self.element_rows {
            rows.assemble(state.element(rows.index), stages, system);
        }
        for group in self.contact_rows.chunk_by_mut(same_pair) {
            contact_rows::track(group, contacts, stages, is_first);
            contact_rows::assemble(group, contacts, stages, system);
        }
        if !system.is_factored {
            system.matrix.factor(system.pattern);
        }
        system.matrix.solve(system.pattern, system.sides);
        let mut progress = Progress::default();
        for rows in &mut self.element_rows {
            rows.update(state.element(rows.index), stages, system, &mut progress);
        }
        for group in self.contact_rows.chunk_by_mut(same_pair) {
            contact_rows::update_forces(group, contacts, stages, system, &mut progress);
        }
        if !progress.has_broken {
            for group in self.contact_rows.chunk_by_mut(same_pair) {
                contact_rows::update_depths(group, contacts, stages, &mut progress);
            }
        }
        progress
    }

    /// M · (g − a) on the right, and M · ∂a/∂Z = M · RATE² / h² in the matrix.
    fn assemble_inertia(&self, stages: &Stages, system: &mut System) {
        let squared = apply(&RATE, &RATE.map(Twist::from), stages.step.powi(-2));
        for (place, &body) in self.bodies.iter().enumerate() {
            let (masses, gravity) = (stages.mechanism.bodies[body].masses(), stages.mechanism.free_fall(body));
            let accelerations = apply(&RATE, &self.speed_ups[place], 1.0 / stages.step);
            system.sides[place] =
                std::array::from_fn(|row| masses[row % 3] * (gravity[row % 3] - accelerations[row / 3][row % 3]));
            if !system.is_factored {
                for (row, entries) in system.matrix.block(system.pattern, place, place).iter_mut().enumerate() {
                    (0..3).for_each(|other| entries[3 * other + row % 3] = masses[row % 3] * squared[row / 3][other]);
                }
            }
        }
    }

    /// Adds a correction to the guess, and gives its size as a share of the allowed error.
    fn correct(
        &mut self,
        mechanism: &Mechanism,
        sides: &[[f64; 9]],
        step: f64,
        tolerance: &dyn Fn(usize) -> f64,
    ) -> f64 {
        let (mut size, mut total) = (0.0, 0.0);
        for (place, side) in sides.iter().enumerate() {
            let shifts = [0, 3, 6].map(|start| Twist::new(side[start], side[start + 1], side[start + 2]));
            let (body, hastenings) = (self.bodies[place], apply(&RATE, &shifts, 1.0 / step));
            for stage in 0..3 {
                self.moves[place][stage] += shifts[stage];
                self.speed_ups[place][stage] += hastenings[stage];
                let reach = mechanism.bodies[body].reach(&shifts[stage]);
                (size, total) = (f64::max(size, reach / tolerance(body)), total + reach);
            }
        }
        // `max` passes over a NaN, but the sum does not.
        if total.is_finite() { size } else { f64::NAN }
    }
}
