//! A rapier world that mirrors a mechanism's state.

use clickwork_geometry::{Vec2, direction, left};
use rapier2d::prelude::*;

use super::colliders::{Layers, collider, piece_of};
use super::{from_rapier, joints, to_rapier};
use crate::State;
use crate::model::{self, Gradient, Law, Twist};

/// How many times a second a motor closes the gap to its speed: so many that it is rigid.
const MOTOR_GAIN: f64 = 1e12;

/// Where two pieces press on each other.
pub(crate) struct Pressing {
    /// Their pieces, the earlier body's first.
    pub pieces: [model::PieceId; 2],
    pub point: Vec2,
    /// On the second.
    pub force: Vec2,
    pub depth: f64,
}

pub(crate) struct World {
    physics: PhysicsWorld,
    bodies: Vec<RigidBodyHandle>,
    /// One for each joint.
    joints: Vec<ImpulseJointHandle>,
    /// For each element that prescribes a speed or position: its place, its joint's, and its motor.
    motors: Vec<(usize, usize, ImpulseJointHandle)>,
    /// The size and the thinnest wall of the smallest moving part.
    size: f64,
    thinnest: f64,
}

impl std::fmt::Debug for World {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_struct("World").finish_non_exhaustive()
    }
}

impl World {
    pub fn new(state: &State) -> Self {
        let mechanism = &*state.mechanism;
        let moving = || mechanism.bodies.iter().filter(|body| !body.is_fixed);
        let size = moving().map(|body| body.size).fold(mechanism.extent, f64::min);
        let thinnest = moving()
            .filter(|body| body.collides)
            .flat_map(|body| body.pieces.iter())
            .map(|piece| piece.outline.thinnest)
            .fold(size, f64::min);
        let mut physics = PhysicsWorld::new();
        // Rapier's tolerances are lengths, meant for things a metre across.
        physics.gravity = Vector::ZERO;
        physics.integration_parameters = IntegrationParameters {
            length_unit: size,
            normalized_allowed_linear_error: 10.0 * mechanism.settings.accuracy,
            normalized_prediction_distance: 0.3 * thinnest / size,
            normalized_max_corrective_velocity: 30.0,
            normalized_max_linear_velocity: f64::MAX,
            normalized_contact_recycle_distance: (100.0 * mechanism.settings.accuracy).min(0.05),
            warmstart_joints: true,
            // A motor and the joint that it turns are solved in turn, so they need several passes to agree.
            // A crowd cannot afford them.
            num_internal_pgs_iterations: if mechanism.drives.is_empty() || moving().count() > 50 { 1 } else { 16 },
            ..IntegrationParameters::default()
        };
        let mut world = Self { physics, bodies: Vec::new(), joints: Vec::new(), motors: Vec::new(), size, thinnest };
        (0..mechanism.bodies.len()).for_each(|body| world.add_body(state, body));
        for (index, joint) in mechanism.joints.iter().enumerate() {
            let [a, b] = joint.bodies.map(|body| world.bodies[body]);
            world.joints.push(world.physics.insert_impulse_joint(a, b, joints::holding(mechanism, index)));
            let is_motor = |element: &model::Element| {
                matches!(element.law, Law::Place(_) | Law::Pace { .. } | Law::Chase { .. })
                    && Some(&element.coordinate) == joint.travel.as_ref()
            };
            for (place, element) in mechanism.elements.iter().enumerate().filter(|(_, element)| is_motor(element)) {
                world.motors.push((
                    place,
                    index,
                    world.physics.insert_impulse_joint(a, b, joints::motor(mechanism, joint, element.law.most())),
                ));
            }
        }
        world
    }

    fn add_body(&mut self, state: &State, index: usize) {
        let (mechanism, body) = (&*state.mechanism, &state.mechanism.bodies[index]);
        let (displacement, velocity) = (state.displacements[index], state.velocities[index]);
        let builder = if body.is_fixed { RigidBodyBuilder::fixed() } else { RigidBodyBuilder::dynamic() }
            .pose(Pose::new(to_rapier(body.center + displacement.xy()), displacement.z))
            .linvel(to_rapier(velocity.xy()))
            .angvel(velocity.z)
            .additional_mass_properties(MassProperties::new(Vector::ZERO, body.mass, body.inertia))
            .can_sleep(false);
        let handle = self.physics.insert_body(builder);
        for collider in
            (0..body.pieces.len()).filter(|_| body.collides).filter_map(|piece| collider(mechanism, (index, piece)))
        {
            self.physics.insert_collider(collider, Some(handle));
        }
        self.bodies.push(handle);
    }

    /// The longest step that suits the accuracy, the speeds and the springs.
    pub fn longest_step(&self, state: &State, poses: &[model::Pose]) -> f64 {
        let mechanism = &*state.mechanism;
        let coarseness = (mechanism.settings.accuracy / 1e-5).sqrt();
        // At the default accuracy, a part falls from rest by 2% of its size in a step. It moves by so much of its
        // width that, met from just beyond the prediction distance, its middle does not pass a wall.
        let falling = coarseness * (0.04 * self.size / mechanism.gravity.norm()).sqrt();
        let fastest = mechanism.bodies.iter().zip(&state.velocities).map(|(body, velocity)| {
            let swing =
                body.pieces.iter().map(|piece| piece.outline.swing + piece.outline.ball.0.norm()).reduce(f64::max);
            velocity.xy().norm() + velocity.z.abs() * swing.unwrap_or(body.size)
        });
        let moving = coarseness.min(1.5) * 0.75 * self.thinnest / fastest.fold(0.0, f64::max);
        let mut gradient = Gradient::new();
        let ringing = (0..state.forces.len()).map(|index| state.element(index)).filter_map(|element| {
            let Law::Spring { stiffness, .. } = element.law else { return None };
            element.coordinate.evaluate(poses, &mut gradient);
            Some((0.1 * coarseness).min(0.7) / (stiffness * mechanism.mobility_along(&gradient)).sqrt())
        });
        ringing.fold(falling.min(moving), f64::min).min(mechanism.settings.sample * coarseness.min(1.0))
    }

    /// Takes one step, and writes the new time, motion and forces into `state` and `poses`.
    pub fn step(&mut self, state: &mut State, poses: &mut [model::Pose], step: f64) {
        let mechanism = state.mechanism.clone();
        self.apply_forces(state, poses, step);
        for &(element, joint, handle) in &self.motors {
            let element = &mechanism.elements[element];
            let speed = match &element.law {
                Law::Pace { speed, .. } => speed.at(state.time + step / 2.0),
                law => {
                    (law.signal().map_or(0.0, |position| position.at(state.time + step))
                        - element.coordinate.value(poses))
                        / step
                }
            };
            if let Some(motor) = self.physics.impulse_joints.get_mut(handle, true) {
                motor.data.set_motor_velocity(joints::axis(&mechanism.joints[joint]), speed, MOTOR_GAIN);
            }
        }
        let parameters = &mut self.physics.integration_parameters;
        // As stiff as its substeps can follow. Its default of 30 Hz lets a part sink 0.3 mm under its own weight.
        let softness = SpringCoefficients {
            natural_frequency: 0.25 * parameters.num_solver_iterations as f64 / step,
            ..parameters.contact_softness
        };
        (parameters.dt, parameters.min_ccd_dt, parameters.contact_softness, parameters.static_contact_softness) =
            (step, step / 100.0, softness, softness);
        self.physics.step_with_events(&Layers(&mechanism), &());
        for (index, body) in mechanism.bodies.iter().enumerate().filter(|(_, body)| !body.is_fixed) {
            let moved = &self.physics.bodies[self.bodies[index]];
            let turn = clickwork_geometry::turn_between(
                poses[index].motion.rotation,
                from_rapier(*moved.rotation() * Vector::X),
            );
            state.displacements[index] =
                (from_rapier(moved.translation()) - body.center).push(state.displacements[index].z + turn);
            state.velocities[index] = from_rapier(moved.linvel()).push(moved.angvel());
            poses[index] = body.pose(&state.displacements[index]);
        }
        self.read_joints(state, poses);
        state.time += step;
    }

    /// Gravity, springs and applied forces, held constant through the step.
    fn apply_forces(&mut self, state: &mut State, poses: &[model::Pose], step: f64) {
        let mechanism = state.mechanism.clone();
        let mut loads: Vec<Twist> =
            mechanism.bodies.iter().enumerate().map(|(index, body)| mechanism.free_fall(index) * body.mass).collect();
        let mut gradient = Gradient::new();
        for index in 0..state.forces.len() {
            let element = state.element(index);
            let force = match &element.law {
                Law::Push(force) => {
                    element.coordinate.evaluate(poses, &mut gradient);
                    force.at(state.time + step / 2.0)
                }
                // Taken half a step ahead, with the damper implicit, so that neither feeds energy in.
                &Law::Spring { stiffness, rest, damping } => {
                    let value = element.coordinate.evaluate(poses, &mut gradient);
                    let rate = model::along(&gradient, &state.velocities);
                    -stiffness * (value + rate * step / 2.0 - rest)
                        - damping * rate / (1.0 + damping * mechanism.mobility_along(&gradient) * step)
                }
                _ => continue,
            };
            gradient.iter().for_each(|(body, row)| loads[*body] += row * force);
            state.forces[index] = force;
        }
        for (handle, load) in self.bodies.iter().zip(loads) {
            let body = &mut self.physics.bodies[*handle];
            if body.is_dynamic() && (from_rapier(body.user_force()), body.user_torque()) != (load.xy(), load.z) {
                body.reset_forces(false);
                body.reset_torques(false);
                body.add_force(to_rapier(load.xy()), false);
                body.add_torque(load.z, false);
            }
        }
    }

    /// Rapier keeps the impulse of a joint's last substep, as it acts on the first body, in the joint's own axes.
    fn read_joints(&self, state: &mut State, poses: &[model::Pose]) {
        let (mechanism, parameters) = (state.mechanism.clone(), &self.physics.integration_parameters);
        let per_impulse = -(parameters.num_solver_iterations as f64) / parameters.dt;
        let mut gradient = Gradient::new();
        for (joint, held) in mechanism
            .joints
            .iter()
            .zip(&self.joints)
            .filter_map(|(joint, handle)| Some((joint, self.physics.impulse_joints.get(*handle)?)))
        {
            let along = poses[joint.bodies[0]].motion.vector(direction(joints::bearing(joint)));
            let force = (along * held.impulses[0] + left(along) * held.impulses[1]) * per_impulse;
            for element in joint.holds.clone() {
                mechanism.elements[element].coordinate.evaluate(poses, &mut gradient);
                state.forces[element] = gradient[1].1.xy().dot(&force);
            }
        }
        for &(element, joint, handle) in &self.motors {
            let motor = self
                .physics
                .impulse_joints
                .get(handle)
                .and_then(|motor| motor.data.motor(joints::axis(&mechanism.joints[joint])));
            state.forces[element] = motor.map_or(0.0, |motor| motor.impulse * per_impulse);
        }
    }

    /// Each pair of pieces that touched in the last step, with its forces gathered at one point.
    pub fn pressings(&self) -> impl Iterator<Item = Pressing> {
        let parameters = &self.physics.integration_parameters;
        self.physics.contact_pairs().filter_map(move |pair| {
            let [first, second] = [pair.collider1, pair.collider2].map(|handle| &self.physics.colliders[handle]);
            let (mut impulse, mut place, mut weight, mut depth) =
                (Vec2::zeros(), Vec2::zeros(), 0.0, f64::NEG_INFINITY);
            for manifold in pair.solver_manifolds() {
                let normal = from_rapier(manifold.data.normal);
                for contact in manifold.points.iter().filter(|contact| contact.data.impulse > 0.0 || contact.dist < 0.0)
                {
                    let local = manifold.subshape_pos1().map_or(contact.local_p1, |pose| *pose * contact.local_p1);
                    let share = contact.data.impulse.max(f64::MIN_POSITIVE.sqrt());
                    impulse += normal * contact.data.impulse + left(normal) * contact.data.tangent_impulse[0];
                    (place, weight, depth) = (
                        place + from_rapier(*first.position() * local) * share,
                        weight + share,
                        depth.max(-contact.dist),
                    );
                }
            }
            let (pieces, force) = ([piece_of(first), piece_of(second)], impulse / parameters.dt);
            let (pieces, force) =
                if pieces[0] < pieces[1] { (pieces, force) } else { ([pieces[1], pieces[0]], -force) };
            (weight > 0.0).then(|| Pressing {
                pieces,
                point: place / weight,
                force,
                depth: depth.max(1e-9 * self.size),
            })
        })
    }
}
