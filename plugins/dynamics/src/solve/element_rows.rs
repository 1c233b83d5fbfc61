//! What joints, springs, drives and forces put into a Newton iteration, and take from it.

use clickwork_geometry::Vec2;

use super::Grip;
use super::newton::{Progress, Stages};
use super::radau::NODES;
use super::system::System;
use crate::model::{Element, Gradient, Law, along};

/// How quickly a stalled position drive tries to close its lag, in seconds.
const CATCH_UP: f64 = 0.01;

/// An element over one step.
#[derive(Debug, Default)]
pub(crate) struct ElementRows {
    /// Its place among the elements.
    pub index: usize,
    /// Its coordinate at the start, and the derivative of that.
    start: (f64, Gradient),
    /// The acceleration of its coordinate that a unit force gives the free bodies.
    mobility: f64,
    /// The squared length of its derivative, with turns counted as lengths.
    leverage: f64,
    pub stages: [ElementStage; 3],
}

#[derive(Debug, Default)]
pub(crate) struct ElementStage {
    pub force: f64,
    /// The force before this iteration.
    previous: f64,
    pub grip: Grip,
    /// The value of its signal; for a held coordinate, how far it must have moved.
    target: f64,
    /// The speed that a paced coordinate should have, and by how much it exceeds that.
    pace: f64,
    slip: f64,
    gradient: Gradient,
    /// The next force is `force` − stiffness · ΔC − damping · ΔĊ.
    stiffness: f64,
    damping: f64,
}

impl ElementRows {
    pub(super) fn begin(&mut self, index: usize, element: &Element, force: f64, stages: &Stages) {
        let (mechanism, step) = (stages.mechanism, stages.step);
        self.index = index;
        self.start.0 = element.coordinate.evaluate(stages.start_poses, &mut self.start.1);
        (self.mobility, self.leverage) = (mechanism.mobility_along(&self.start.1), mechanism.leverage(&self.start.1));
        let start_target = if let Law::Place(position) = &element.law { position.at(stages.time) } else { 0.0 };
        // Taking out the last step's rounding within a very short step would show as a spike of force.
        let drift = (start_target - self.start.0) * (step / mechanism.settings.sample).min(1.0).powi(2);
        let rate = along(&self.start.1, stages.start_velocities);
        for (stage, rows) in self.stages.iter_mut().enumerate() {
            let time = stages.time_of(stage);
            let signal = element.law.signal().map_or(0.0, |signal| signal.at(time));
            (rows.force, rows.target, rows.pace, rows.grip) = (force, signal, signal, Grip::Stuck);
            match &element.law {
                Law::Hold | Law::Place(_) => rows.target = signal - start_target + drift * NODES[stage + 1],
                Law::Chase { position, .. } => rows.pace = position.rate(time, -step / 32.0),
                _ => {}
            }
            if let Some(most) = element.law.most() {
                let is_spent = force.abs() >= most * (1.0 - 1e-9);
                let is_brake = matches!(&element.law, Law::Pace { speed, .. } if speed.is_constant());
                let slip = if is_spent {
                    -force
                } else if is_brake {
                    rate - signal
                } else {
                    0.0
                };
                rows.grip =
                    Grip::guess(Vec2::new(slip, 0.0), if is_spent { 0.0 } else { stages.still * self.leverage.sqrt() });
            }
        }
    }

    pub(super) fn assemble(&mut self, element: &Element, stages: &Stages, system: &mut System) {
        let firmness = if self.leverage > 0.0 { stages.firmness / self.leverage } else { 0.0 };
        let mut fresh = Gradient::new();
        for (stage, rows) in self.stages.iter_mut().enumerate() {
            let poses = &stages.poses[stage];
            let gradient = if system.is_factored { &mut fresh } else { &mut rows.gradient };
            let value = element.coordinate.evaluate(poses, gradient);
            let rate = || along(gradient, &stages.velocities[stage]);
            rows.previous = rows.force;
            let (force, stiffness, damping) = match element.law {
                Law::Hold | Law::Place(_) => {
                    // Over a tiny move the difference of two values would be mostly rounding; the trapezium rule is not.
                    let moved = if stages.is_tiny {
                        (along(&self.start.1, &stages.moves[stage]) + along(gradient, &stages.moves[stage])) / 2.0
                    } else {
                        value - self.start.0
                    };
                    (rows.force - firmness * (moved - rows.target), firmness, 0.0)
                }
                Law::Pace { most, .. } | Law::Chase { most, .. } => {
                    let urgency = if matches!(element.law, Law::Chase { .. }) { 1.0 / CATCH_UP } else { 0.0 };
                    rows.slip = rate() - rows.pace + urgency * (value - rows.target);
                    let damping = firmness * stages.step;
                    match rows.grip {
                        Grip::Stuck => (rows.force - damping * rows.slip, damping * urgency, damping),
                        Grip::Sliding(direction) => (-most * direction.x, 0.0, 0.0),
                    }
                }
                Law::Spring { stiffness, rest, damping } => {
                    (-stiffness * (value - rest) - damping * rate(), stiffness, damping)
                }
                Law::Push(_) => (rows.target, 0.0, 0.0),
            };
            (rows.force, rows.stiffness, rows.damping) = (force, stiffness, damping);
            if system.is_factored {
                // The change of force is huge until it is solved for, so it must act along the matrix's own direction.
                system.push(stage, &fresh, rows.previous);
                system.push(stage, &rows.gradient, force - rows.previous);
                continue;
            }
            system.push(stage, &rows.gradient, force);
            if stiffness != 0.0 || damping != 0.0 {
                system.resist(
                    stage,
                    &rows.gradient,
                    &rows.gradient,
                    system.spring_and_damper(stage, stiffness, damping),
                );
            }
            // A stiff spring's force at a poor guess is far from the truth, as a rigid rule's is; the last solve's is nearer.
            let is_soft = matches!(element.law, Law::Spring { .. } | Law::Push(_))
                && stiffness * self.mobility * stages.step.powi(2) < 1.0;
            let bending = if is_soft { force } else { rows.previous };
            for (weight, measure) in &element.coordinate.terms {
                let bodies = measure.bodies();
                measure.curvature(poses, -bending * weight, |i, j, block| {
                    system.stiffen(stage, bodies[i], bodies[j], block)
                });
            }
        }
    }

    pub(super) fn update(&mut self, element: &Element, stages: &Stages, system: &System, progress: &mut Progress) {
        for (stage, rows) in self.stages.iter_mut().enumerate() {
            let shift = system.shift(stage, &rows.gradient);
            let is_paced = matches!(element.law, Law::Pace { .. } | Law::Chase { .. });
            let hastening = if is_paced || rows.damping != 0.0 { system.hastening(stage, &rows.gradient) } else { 0.0 };
            rows.force -= rows.stiffness * shift + rows.damping * hastening;
            if rows.grip == Grip::Stuck && !matches!(element.law, Law::Spring { .. } | Law::Push(_)) {
                progress.slack =
                    progress.slack.max((rows.force - rows.previous).abs() * self.leverage.sqrt() / stages.firmness);
            }
            if let Some(most) = element.law.most() {
                let (mut force, slip) = (Vec2::new(-rows.force, 0.0), Vec2::new(rows.slip + hastening, 0.0));
                let was_stuck = rows.grip == Grip::Stuck;
                let wrong = rows.grip.revise(&mut force, slip, most, 1.0 / (self.mobility * stages.step));
                progress.misjudge(wrong * self.mobility * stages.step.powi(2) / self.leverage.sqrt());
                progress.has_broken |= was_stuck && wrong > 2.0 * most;
                rows.force = -force.x;
            }
        }
    }
}
