//! Scratch space that serves every island in turn. Nothing in it outlives a step, so it never changes a result.

use super::explicit::Scratch;
use super::implicit::Solver;
use super::island::Island;
use super::linear::{FIXED, Projector};
use crate::contact::{Aabb, boxes_of};
use crate::model::{PieceId, Pose, Twist};
use crate::motion::{Profile, Setup};

/// Where the bodies are and how they move. It has an entry for every body of the mechanism.
#[derive(Clone, Debug)]
pub(super) struct Kinematics {
    pub poses: Vec<Pose>,
    pub velocities: Vec<Twist>,
    pub accelerations: Vec<Twist>,
    /// Since the start of the step.
    pub moves: Vec<Twist>,
}

impl Kinematics {
    pub fn load(&mut self, setup: &Setup, island: &Island) {
        for (&body, state) in island.members.bodies.iter().zip(&island.bodies) {
            self.poses[body] = setup.mechanism.bodies[body].pose(&state.displacement);
            (self.velocities[body], self.accelerations[body], self.moves[body]) =
                (state.velocity, state.trend[0], Twist::zeros());
        }
    }
}

#[derive(Debug)]
pub(super) struct Workspace {
    /// Each body's place in the island at hand.
    pub places: Vec<usize>,
    /// That island at the start of its step, and at the end.
    pub start: Kinematics,
    pub end: Kinematics,
    /// The boxes of the pieces that never move.
    pub fixed: Vec<(PieceId, Aabb)>,
    pub solver: Solver,
    pub burst: Scratch,
    pub projector: Projector,
}

impl Workspace {
    pub fn new(setup: &Setup) -> Self {
        let (mechanism, zeros) = (&*setup.mechanism, vec![Twist::zeros(); setup.mechanism.bodies.len()]);
        let poses = mechanism.poses(&zeros);
        let fixed = (0..poses.len()).filter(|&body| mechanism.bodies[body].is_fixed);
        let fixed = fixed.flat_map(|body| boxes_of(mechanism, body, poses[body], 0.0)).collect();
        let start = Kinematics { poses, velocities: zeros.clone(), accelerations: zeros.clone(), moves: zeros };
        Self {
            places: vec![FIXED; mechanism.bodies.len()],
            solver: Solver::new(&start),
            burst: Scratch::new(mechanism.bodies.len()),
            projector: Projector::default(),
            end: start.clone(),
            start,
            fixed,
        }
    }

    /// Turns to an island, at the start of its step.
    pub fn load(&mut self, setup: &Setup, island: &Island) {
        island.members.bodies.iter().enumerate().for_each(|(place, &body)| self.places[body] = place);
        self.start.load(setup, island);
    }
}

/// All that a step needs besides its island.
pub(super) struct Context<'a> {
    pub setup: &'a Setup,
    pub workspace: &'a mut Workspace,
    pub profile: &'a mut Profile,
}
