//! Finds the jumps and corners of drives and forces, so that a step ends on each and none is stepped over.

use super::{Halt, Simulation, State};
use crate::model::Law;

impl State {
    /// A digest of which smooth piece every signal is on.
    fn pieces(&self, time: f64) -> u64 {
        let signals = self
            .mechanism
            .elements
            .iter()
            .filter_map(|element| element.law.signal())
            .filter(|signal| !signal.is_constant());
        signals.fold(0, |digest, signal| digest.rotate_left(7) ^ signal.piece(time))
    }

    /// Why a signal has no value at `time`, if one has none.
    pub(super) fn undefined_signal(&self, time: f64) -> Option<Halt> {
        self.mechanism.elements.iter().find_map(|element| {
            let cause = element.law.signal()?.try_at(time).err()?;
            Some(Halt::Undefined { time, entry: element.owner.to_string(), cause })
        })
    }
}

impl Simulation {
    /// The last time up to `horizon` before any signal changes piece, and the first time after, if one does.
    pub(super) fn next_break(&mut self, horizon: f64) -> Option<[f64; 2]> {
        let state = &self.state;
        if !self.has_signals {
            return None;
        }
        // The times looked at are the recorded rows', so what is found does not depend on the steps.
        let (sample, now) = (state.mechanism.settings.sample, state.pieces(state.time));
        let mut before = self.smooth_until.max(state.time);
        while before < horizon {
            let mut after = ((before / sample + 1e-9).floor() + 1.0) * sample;
            if state.pieces(after) != now {
                while after - before > (4.0 * f64::EPSILON * after).max(1e-15 * sample) {
                    let middle = (before + after) / 2.0;
                    if state.pieces(middle) == now { before = middle } else { after = middle }
                }
                self.smooth_until = before;
                return Some([before, after]).filter(|_| before <= horizon);
            }
            before = after;
        }
        self.smooth_until = before;
        None
    }

    /// Goes from just before a break to just after it. Speeds that jump there take the mechanism with them.
    pub(super) fn cross_break(&mut self, after: f64) -> Result<(), Halt> {
        let state = &self.state;
        if let Some(halt) = state.undefined_signal(after) {
            return Err(halt);
        }
        for element in &state.mechanism.elements {
            if let Law::Place(position) = &element.law
                && let jump = (position.at(after) - position.at(state.time)).abs()
                && element
                    .coordinate
                    .bodies()
                    .any(|body| !state.mechanism.bodies[body].is_fixed && jump > state.mechanism.tolerance(body))
            {
                return Err(Halt::Jump { time: after, drive: element.owner.to_string() });
            }
        }
        self.state.time = after;
        self.restart();
        Ok(())
    }
}
