//! Finds which of many edges lie near a place.

use crate::{Bounds, Edge, Real};

/// Edges that follow each other lie close together, so a box round each run of this many is a good first test.
const RUN: usize = 32;

/// The boxes round a list of edges.
pub(crate) struct Boxes {
    pub each: Vec<Bounds>,
    pub whole: Bounds,
    runs: Vec<Bounds>,
}

impl Boxes {
    pub fn round<T: Real>(edges: &[Edge<T>]) -> Self {
        let union = |boxes: &[Bounds]| boxes.iter().copied().fold(Bounds::EMPTY, Bounds::union);
        let each: Vec<Bounds> = edges.iter().map(|edge| edge.plain().bounds()).collect();
        let runs: Vec<Bounds> = each.chunks(RUN).map(union).collect();
        Self { whole: union(&runs), each, runs }
    }

    /// The edges whose boxes are within `reach` of `place`, in order.
    pub fn near(&self, place: Bounds, reach: f64) -> impl Iterator<Item = usize> {
        let runs = self.runs.iter().enumerate().filter(move |(_, run)| run.distance(&place) <= reach);
        runs.flat_map(|(run, _)| run * RUN..self.each.len().min((run + 1) * RUN))
            .filter(move |&index| self.each[index].distance(&place) <= reach)
    }
}
