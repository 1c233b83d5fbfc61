//! The moments when two parts come into touch and come apart.

use std::sync::Arc;

use smallvec::SmallVec;

use super::Simulation;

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
        // The greatest depth of each pair of parts at each node.
        let touches = stride.traces.iter().filter(|trace| matches!(trace.pair, Pair::Pieces(_)));
        let touches = touches.map(|trace| {
            (trace.pair.bodies(mechanism).map(|body| mechanism.bodies[body].part), trace.nodes.map(|node| node.depth))
        });
        let mut pairs: SmallVec<[_; 8]> =
            touches.chain(state.touching.iter().map(|&pair| (pair, [f64::NEG_INFINITY; 4]))).collect();
        pairs.sort_by_key(|(pair, _)| *pair);
        stride.events.clear();
        for group in pairs.chunk_by(|a, b| a.0 == b.0) {
            let (pair, depths) = (
                group[0].0,
                [0, 1, 2, 3].map(|node| group.iter().map(|(_, depths)| depths[node]).fold(f64::NEG_INFINITY, f64::max)),
            );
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
