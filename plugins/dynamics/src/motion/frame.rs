//! A mechanism at one moment, and everything that can be read from it.

use std::sync::Arc;

use clickwork_geometry::{Motion, Vec2};

use super::push::Pushes;
use crate::model::{Gradient, Law, Pose, Twist};
use crate::{Flexure, Mechanism, Vec3};

/// A place where two bodies press on each other.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Touch {
    /// The bodies a and b.
    pub bodies: [usize; 2],
    /// Where, in the world.
    pub point: Vec3,
    /// The force on b, in world axes.
    pub force: Vec3,
    /// How deep they overlap.
    pub depth: f64,
    /// The joint, if this is the end of its travel and not a meeting of outlines.
    pub stop: Option<usize>,
}

/// A mechanism at one moment. Bodies, joints and drives are given by their places in the [`Mechanism`]'s lists.
/// Results are in the model's units, with angles in degrees, and vectors in the axes of the body's plane.
#[derive(Clone, Debug)]
pub struct Frame {
    pub(super) mechanism: Arc<Mechanism>,
    pub(super) pushes: Arc<Pushes>,
    pub(super) time: f64,
    pub(super) poses: Vec<Pose>,
    pub(super) velocities: Vec<Twist>,
    pub(super) forces: Vec<f64>,
    pub(super) touches: Vec<Touch>,
    pub(super) contact_energy: f64,
}

impl Frame {
    pub(super) fn empty(mechanism: Arc<Mechanism>, pushes: Arc<Pushes>) -> Self {
        Self {
            mechanism,
            pushes,
            time: 0.0,
            poses: Vec::new(),
            velocities: Vec::new(),
            forces: Vec::new(),
            touches: Vec::new(),
            contact_energy: 0.0,
        }
    }

    /// The mechanism that it shows.
    pub fn mechanism(&self) -> &Arc<Mechanism> {
        &self.mechanism
    }

    /// The time, in seconds.
    pub fn time(&self) -> f64 {
        self.time
    }

    /// The motion that takes a body from where it was drawn to where it is.
    pub fn motion(&self, body: usize) -> Motion {
        self.poses[body].motion.after(&Motion::shifting(-self.mechanism.bodies[body].center))
    }

    /// Where the point of a body that was drawn at `point` is now.
    pub fn track(&self, body: usize, point: Vec2) -> Vec2 {
        self.poses[body].motion.point(point - self.mechanism.bodies[body].center)
    }

    /// The velocity of that point.
    pub fn velocity(&self, body: usize, point: Vec2) -> Vec2 {
        self.poses[body].velocity_at(&self.velocities[body], self.track(body, point))
    }

    /// How far a body has turned since the start, not wrapped.
    pub fn angle(&self, body: usize) -> f64 {
        self.poses[body].angle.to_degrees()
    }

    /// How fast it is turning.
    pub fn spin(&self, body: usize) -> f64 {
        self.velocities[body].z.to_degrees()
    }

    /// How far a joint has moved since the start, if it is of a kind that has a travel.
    pub fn travel(&self, joint: usize) -> Option<f64> {
        let joint = &self.mechanism.joints[joint];
        Some(joint.travel.as_ref()?.value(&self.poses) / joint.travel_unit())
    }

    /// The force that a joint puts on its second body.
    pub fn reaction(&self, joint: usize) -> Vec2 {
        let (index, joint) = (joint, &self.mechanism.joints[joint]);
        let mut gradient = Gradient::new();
        let held = joint.holds.clone().map(|element| {
            self.mechanism.elements[element].coordinate.evaluate(&self.poses, &mut gradient);
            gradient[1].1.xy() * self.forces[element]
        });
        let stopped = self
            .touches
            .iter()
            .filter(|touch| touch.stop == Some(index))
            .map(|touch| joint.planes[1].axes.tr_mul(&touch.force).xy());
        held.chain(stopped).sum()
    }

    /// The force or torque that a drive puts on its joint's second body.
    pub fn effort(&self, drive: usize) -> f64 {
        self.force(self.mechanism.drives[drive].element)
    }

    fn force(&self, element: usize) -> f64 {
        match &self.mechanism.elements[element].law {
            Law::Push(signal) => signal.try_at(self.time).unwrap_or(self.forces[element]),
            _ => self.forces[element],
        }
    }

    /// The force that one of the model's loads applies, if it has one and not only a torque.
    pub fn load(&self, load: usize) -> Option<Vec2> {
        self.mechanism.loads[load].force.map(|first| Vec2::new(self.force(first), self.force(first + 1)))
    }

    /// Each push's body, its point as drawn, and its force.
    pub fn pushes(&self) -> impl Iterator<Item = (usize, Vec2, Vec2)> {
        let forces = self.forces[self.mechanism.elements.len()..].chunks_exact(2).map(Vec2::from_column_slice);
        self.pushes.places.iter().zip(forces).map(|(&(body, point), force)| (body, point, force))
    }

    /// Every place where two bodies press on each other.
    pub fn touches(&self) -> &[Touch] {
        &self.touches
    }

    /// The touches between two parts or flexures, each with the sign that makes its force the one on `b`.
    fn touches_between(&self, a: usize, b: usize) -> impl Iterator<Item = (&Touch, f64)> {
        let parts = |touch: &Touch| touch.bodies.map(|body| self.mechanism.bodies[body].part);
        let between =
            self.touches.iter().filter(move |touch| touch.stop.is_none() && [[a, b], [b, a]].contains(&parts(touch)));
        between.map(move |touch| {
            (touch, f64::from(u8::from(parts(touch)[1] == b)) - f64::from(u8::from(parts(touch)[0] == b)))
        })
    }

    /// The force that body `a` puts on body `b` by contact.
    pub fn contact_force(&self, a: usize, b: usize) -> Vec2 {
        let force: Vec3 = self.touches_between(a, b).map(|(touch, sign)| touch.force * sign).sum();
        self.mechanism.bodies[b].plane.axes.tr_mul(&force).xy()
    }

    /// The greatest depth by which two bodies overlap in contact.
    pub fn penetration(&self, a: usize, b: usize) -> f64 {
        self.touches_between(a, b).map(|(touch, _)| touch.depth).fold(0.0, f64::max)
    }

    /// The least distance between two bodies, unless one of them has no shape.
    pub fn gap(&self, a: usize, b: usize) -> Option<f64> {
        if self.touches_between(a, b).next().is_some() {
            return Some(0.0);
        }
        let pieces = |part: usize| {
            self.mechanism
                .members(part)
                .flat_map(|body| (0..self.mechanism.bodies[body].pieces.len()).map(move |piece| (body, piece)))
        };
        let pairs = pieces(a).flat_map(|first| pieces(b).map(move |second| [first, second]));
        pairs.map(|pair| crate::contact::gap(&self.mechanism, pair, &self.poses)).reduce(f64::min)
    }

    /// The bending stress along a flexure: at its start, at each hinge, and at its end. The sign says which way it bends.
    pub fn stresses(&self, flexure: &Flexure) -> Vec<f64> {
        let hinges = self.poses[flexure.segments.clone()]
            .windows(2)
            .map(|pair| (pair[1].angle - pair[0].angle) * flexure.stress_per_turn);
        let mut stresses: Vec<f64> = [0.0].into_iter().chain(hinges).chain([0.0]).collect();
        // The ends lie half a pitch beyond the outer hinges.
        let last = stresses.len() - 1;
        (stresses[0], stresses[last]) =
            (1.5 * stresses[1] - 0.5 * stresses[2], 1.5 * stresses[last - 1] - 0.5 * stresses[last - 2]);
        stresses
    }

    /// The greatest bending stress in a flexure.
    pub fn stress(&self, flexure: &Flexure) -> f64 {
        self.stresses(flexure).into_iter().map(f64::abs).fold(0.0, f64::max)
    }

    /// The kinetic, gravitational and elastic energy. Height is counted from the world's origin.
    pub fn energy(&self) -> f64 {
        let mechanism = &*self.mechanism;
        let bodies =
            mechanism.bodies.iter().zip(self.poses.iter().zip(&self.velocities)).filter(|(body, _)| !body.is_fixed);
        let of_bodies = bodies.map(|(body, (pose, velocity))| {
            velocity.dot(&body.masses().component_mul(velocity)) / 2.0
                - body.mass * mechanism.gravity.dot(&body.plane.to_world(pose.motion.shift, 0.0))
        });
        let of_springs = mechanism.elements.iter().map(|element| match element.law {
            Law::Spring { stiffness, rest, .. } if stiffness > 0.0 => {
                stiffness * (element.coordinate.value(&self.poses) - rest).powi(2) / 2.0
            }
            _ => 0.0,
        });
        of_bodies.sum::<f64>() + of_springs.sum::<f64>() + self.contact_energy.max(0.0)
    }
}
