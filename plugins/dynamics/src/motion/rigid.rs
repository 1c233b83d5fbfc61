//! A stride on the rigid engine: as many of its steps as fill one recorded row.

use super::stride::{Trace, TraceNode};
use super::{Halt, Simulation};
use crate::contact::Pair;
use crate::model::Law;
use crate::rigid::World;
use crate::solve::radau::{Cubic, NODES};

/// The most steps in a stride. A row that needs more is split, so that a window stays responsive.
const MOST_STEPS: f64 = 16.0;

impl Simulation {
    pub(super) fn advance_rigidly(&mut self, until: f64) -> Result<(), Halt> {
        let (state, stride) = (&mut self.state, &mut self.stride);
        let (mechanism, start) = (state.mechanism.clone(), state.time);
        let (displacements, velocities) = (state.displacements.clone(), state.velocities.clone());
        let world = self.rigid.get_or_insert_with(|| Box::new(World::new(state)));
        let (sample, longest) = (mechanism.settings.sample, world.longest_step(state, &self.poses));
        let row = ((start / sample + 1e-6).floor() + 1.0) * sample;
        let left = if until < row + 1e-6 * sample { until } else { row } - start;
        let count = (left / longest * (1.0 - 1e-9)).ceil().max(1.0);
        for _ in 0..count.min(MOST_STEPS) as usize * usize::from(left > 0.0) {
            world.step(state, &mut self.poses, left / count);
        }
        state.time = if count <= MOST_STEPS { (start + left).max(start) } else { state.time };
        state.time = if (until - state.time).abs() < 1e-9 * sample { until } else { state.time };
        if !state.displacements.iter().chain(&state.velocities).all(|twist| twist.sum().is_finite())
            || longest < 1e-9 * sample
        {
            return Err(state.undefined_signal(state.time).unwrap_or(Halt::Locked {
                time: start,
                drives: Vec::new(),
                parts: Vec::new(),
            }));
        }
        (stride.start, stride.end) = (start, state.time);
        for (body, path) in stride.paths.iter_mut().enumerate() {
            let ends = [(displacements[body], state.displacements[body]), (velocities[body], state.velocities[body])];
            *path = ends.map(|(from, to)| Cubic::through(NODES.map(|share| from.lerp(&to, share))));
        }
        stride.forces.iter_mut().zip(&state.forces).for_each(|(nodes, force)| *nodes = [*force; 4]);
        stride.traces.clear();
        stride.traces.extend(world.pressings().map(|pressing| Trace {
            pair: Pair::Pieces(pressing.pieces),
            nodes: [TraceNode::in_plane(
                pressing.point,
                mechanism.piece(pressing.pieces[1]).z,
                pressing.force,
                pressing.depth,
            ); 4],
        }));
        self.log_events();
        self.halt = self.find_rigid_jam();
        Ok(())
    }

    /// Rigid contact holds against any drive by giving way, or by pulling a joint apart.
    fn find_rigid_jam(&self) -> Option<Halt> {
        let (state, mechanism) = (&self.state, &*self.state.mechanism);
        let drive = mechanism
            .drives
            .iter()
            .filter(|drive| mechanism.elements[drive.element].law.is_rigid())
            .max_by(|a, b| state.forces[a.element].abs().total_cmp(&state.forces[b.element].abs()))?;
        let (time, name) = (state.time, |body: usize| mechanism.bodies[body].name.to_string());
        let driven = mechanism.joints[drive.joint].bodies;
        let is_crushed = |trace: &&Trace| {
            trace.nodes[3].depth > 0.1 * trace.pair.widths(mechanism)[0]
                && trace.pair.bodies(mechanism).iter().any(|body| driven.contains(body))
        };
        if let Some(trace) = self.stride.traces.iter().find(is_crushed) {
            return Some(Halt::Jam {
                time,
                drive: drive.name.to_string(),
                parts: trace.pair.bodies(mechanism).map(name),
            });
        }
        let torn = mechanism.elements.iter().filter(|element| element.law == Law::Hold).find(|element| {
            element.coordinate.bodies().any(|body| {
                body > 0 && element.coordinate.value(&self.poses).abs() > 0.05 * mechanism.bodies[body].size
            })
        })?;
        Some(Halt::Locked {
            time,
            drives: vec![drive.name.to_string()],
            parts: torn.coordinate.bodies().filter(|&body| body > 0).map(name).collect(),
        })
    }
}
