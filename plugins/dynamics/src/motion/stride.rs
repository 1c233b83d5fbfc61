//! One accepted step, which can show the mechanism at any moment within it.

use std::sync::Arc;

use clickwork_geometry::Vec2;

use super::push::Pushes;
use super::{Event, Frame, State, Touch};
use crate::contact::{Pair, Site};
use crate::model::Twist;
use crate::solve::radau::{Cubic, NODES, interpolate, interval};
use crate::{Mechanism, Vec3};

/// One accepted step.
#[derive(Clone, Debug)]
pub struct Stride {
    pub(super) mechanism: Arc<Mechanism>,
    pub(super) pushes: Arc<Pushes>,
    pub(super) start: f64,
    pub(super) end: f64,
    /// For each body, its displacement and its velocity.
    pub(super) paths: Vec<[Cubic<Twist>; 2]>,
    /// For each element, its force at each node.
    pub(super) forces: Vec<[f64; 4]>,
    pub(super) traces: Vec<Trace>,
    pub(super) events: Vec<Event>,
}

/// A contact through a step.
#[derive(Clone, Debug)]
pub(super) struct Trace {
    pub pair: Pair,
    pub nodes: [TraceNode; 4],
}

/// A contact at one node, in the coordinates of its first body's plane.
#[derive(Clone, Copy, Debug)]
pub(super) struct TraceNode {
    point: Vec3,
    /// On the second body.
    force: Vec3,
    /// Minus infinity once it has slid off.
    pub depth: f64,
    energy: f64,
}

impl TraceNode {
    /// A force in the plane, half way up a piece.
    pub fn in_plane(point: Vec2, z: [f64; 2], force: Vec2, depth: f64) -> Self {
        Self { point: point.push((z[0] + z[1]) / 2.0), force: force.push(0.0), depth, energy: 0.0 }
    }

    pub fn new(site: &Site, load: f64, friction: Vec2, depth: f64, energy: f64) -> Self {
        Self {
            point: site.point,
            force: site.axes[0] * load + site.axes[1] * friction.x + site.axes[2] * friction.y,
            depth,
            energy,
        }
    }
}

impl Stride {
    /// A step of no length, which shows a state without its forces.
    pub(super) fn standing(state: &State) -> Self {
        let paths = state
            .displacements
            .iter()
            .zip(&state.velocities)
            .map(|(at, rate)| [at, rate].map(|value| Cubic::through([*value; 4])));
        Self {
            mechanism: state.mechanism.clone(),
            pushes: state.pushes.clone(),
            start: state.time,
            end: state.time,
            paths: paths.collect(),
            forces: state.forces.iter().map(|force| [*force; 4]).collect(),
            traces: Vec::new(),
            events: Vec::new(),
        }
    }

    /// Makes it show, all the way through, what it showed at its end.
    pub(super) fn hold_at_end(&mut self) {
        self.paths.iter_mut().flatten().for_each(|path| *path = Cubic::through([path.at(1.0); 4]));
        self.forces.iter_mut().for_each(|forces| *forces = [forces[3]; 4]);
        self.traces.iter_mut().for_each(|trace| trace.nodes = [trace.nodes[3]; 4]);
        self.events.clear();
    }

    /// When it starts, in seconds.
    pub fn start(&self) -> f64 {
        self.start
    }

    /// When it ends.
    pub fn end(&self) -> f64 {
        self.end
    }

    /// The three times after its start at which the equations of motion were met. The last is its end.
    pub fn stages(&self) -> [f64; 3] {
        [self.start + NODES[1] * (self.end - self.start), self.start + NODES[2] * (self.end - self.start), self.end]
    }

    /// The touches and releases within it, in order.
    pub fn events(&self) -> &[Event] {
        &self.events
    }

    /// The mechanism that moved.
    pub fn mechanism(&self) -> &Arc<Mechanism> {
        &self.mechanism
    }

    /// About how many bytes it takes, without the mechanism.
    pub fn bytes(&self) -> usize {
        size_of::<Self>()
            + size_of_val(&self.paths[..])
            + size_of_val(&self.forces[..])
            + size_of_val(&self.traces[..])
            + size_of_val(&self.events[..])
    }

    /// Where the point of a body that was drawn at `point` is, a `share` of the way through the step.
    pub fn track(&self, body: usize, point: Vec2, share: f64) -> Vec2 {
        let shape = &self.mechanism.bodies[body];
        shape.pose(&self.paths[body][0].at(share)).motion.point(point - shape.center)
    }

    /// The mechanism at `time`, which is held to within the step.
    pub fn frame(&self, time: f64) -> Frame {
        let mut frame = Frame::empty(self.mechanism.clone(), self.pushes.clone());
        self.show(time, &mut frame);
        frame
    }

    /// The same, into a frame that is there already.
    pub fn show(&self, time: f64, frame: &mut Frame) {
        frame.time = time.clamp(self.start, self.end);
        let share = if self.end > self.start { (frame.time - self.start) / (self.end - self.start) } else { 1.0 };
        if !Arc::ptr_eq(&frame.mechanism, &self.mechanism) || !Arc::ptr_eq(&frame.pushes, &self.pushes) {
            (frame.mechanism, frame.pushes) = (self.mechanism.clone(), self.pushes.clone());
        }
        frame.poses.clear();
        frame
            .poses
            .extend(self.mechanism.bodies.iter().zip(&self.paths).map(|(body, [path, _])| body.pose(&path.at(share))));
        frame.velocities.clear();
        frame.velocities.extend(self.paths.iter().map(|[_, rate]| rate.at(share)));
        let (node, between) = interval(share);
        frame.forces.clear();
        frame.forces.extend(self.forces.iter().map(|forces| interpolate(*forces, share, f64::abs)));
        frame.touches.clear();
        frame.contact_energy = 0.0;
        for trace in &self.traces {
            let (from, to) = (&trace.nodes[node], &trace.nodes[node + 1]);
            let depth = if from.depth.min(to.depth).is_finite() {
                from.depth + (to.depth - from.depth) * between
            } else if between < 0.5 {
                from.depth
            } else {
                to.depth
            };
            frame.contact_energy += Cubic::through(trace.nodes.map(|node| node.energy)).at(share);
            let forces = trace.nodes.map(|node| node.force);
            let is_loaded = forces.iter().all(|force| *force != Vec3::zeros());
            let force = if is_loaded {
                interpolate(forces, share, |force| force.norm())
            } else {
                from.force.lerp(&to.force, between)
            };
            if depth >= 0.0 || force != Vec3::zeros() {
                let bodies = trace.pair.bodies(&self.mechanism);
                let (stop, plane) = match trace.pair {
                    Pair::Stop(stop) => (
                        Some(self.mechanism.stops[stop].joint),
                        &self.mechanism.joints[self.mechanism.stops[stop].joint].planes[0],
                    ),
                    Pair::Pieces(_) => (None, &self.mechanism.bodies[bodies[0]].plane),
                };
                let point = from.point.lerp(&to.point, between);
                frame.touches.push(Touch {
                    bodies,
                    point: plane.to_world(point.xy(), point.z),
                    force: plane.axes * force,
                    depth: depth.max(0.0),
                    stop,
                });
            }
        }
    }
}
