//! The moments when two parts come into touch and come apart.

use std::sync::Arc;

use super::Simulation;
use super::stride::Trace;
use crate::contact::Pair;
use crate::solve::radau::NODES;

/// What happened between two parts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum EventKind {
    /// They were apart, and now overlap somewhere.
    Touch,
    /// Their last overlap has opened.
    Release,
}

/// A touch or a release.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Event {
    /// When, in seconds.
    pub time: f64,
    /// Which.
    pub kind: EventKind,
    /// The two parts, in the order that the model lists them.
    pub parts: [Arc<str>; 2],
}

impl Simulation {
    /// Works out the events of the step just taken.
    pub(super) fn log_events(&mut self) {
        let (stride, state) = (&mut self.stride, &mut self.state);
        let mechanism = &*state.mechanism;
        let parts_of = |trace: &Trace| matches!(trace.pair, Pair::Pieces(_)).then(|| trace.pair.bodies(mechanism));
        let mut pairs: smallvec::SmallVec<[[usize; 2]; 8]> =
            stride.traces.iter().filter_map(parts_of).chain(state.touching.iter().copied()).collect();
        pairs.sort_unstable();
        pairs.dedup();
        stride.events.clear();
        for pair in pairs {
            // The traces are in order of their pieces, so those of one first body stand together.
            let first = stride.traces.partition_point(|trace| parts_of(trace).is_some_and(|parts| parts[0] < pair[0]));
            let traces = || {
                stride.traces[first..]
                    .iter()
                    .take_while(|t| parts_of(t).is_some_and(|p| p[0] == pair[0]))
                    .filter(|t| parts_of(t) == Some(pair))
            };
            let depths = [0, 1, 2, 3]
                .map(|node| traces().map(|trace| trace.nodes[node].depth).fold(f64::NEG_INFINITY, f64::max));
            // Parts that merely stand flush must not chatter on rounding, so each event takes a margin to happen.
            let clear = -1e-3 * pair.map(|body| mechanism.tolerance(body)).into_iter().fold(f64::INFINITY, f64::min);
            let place = state.touching.binary_search(&pair);
            let mut is_touching = place.is_ok();
            for (node, &depth) in depths.iter().enumerate() {
                let has_changed = if is_touching { depth < clear } else { depth > mechanism.rounding() / 8.0 };
                if has_changed {
                    is_touching = !is_touching;
                    let from = (0..node).rfind(|&earlier| (depths[earlier] > 0.0) != is_touching);
                    let share = from.map_or(0.0, |from| {
                        let between = depths[from] / (depths[from] - depths[from + 1]);
                        NODES[from]
                            + (NODES[from + 1] - NODES[from])
                                * if between > 0.0 {
                                    between.min(1.0)
                                } else {
                                    0.5 * f64::from(u8::from(depths[from] != 0.0))
                                }
                    });
                    let kind = if is_touching { EventKind::Touch } else { EventKind::Release };
                    let time = stride.start + share * (stride.end - stride.start);
                    stride.events.push(Event {
                        time,
                        kind,
                        parts: pair.map(|body| mechanism.bodies[body].name.clone()),
                    });
                }
            }
            match (place, is_touching) {
                (Ok(place), false) => _ = state.touching.remove(place),
                (Err(place), true) => state.touching.insert(place, pair),
                _ => {}
            }
        }
        stride.events.sort_by(|a, b| a.time.total_cmp(&b.time));
    }
}
