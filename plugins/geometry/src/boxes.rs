//! Finds which of many edges lie near a place.

use smallvec::{SmallVec, smallvec};

use crate::{Bounds, Edge, Real};

/// Edges that follow each other lie close together, so a box round each run of this many is a good first test, and so
/// is one round each run of those.
const RUN: usize = 16;

/// The boxes round a list of edges.
pub(crate) struct Boxes {
    pub each: Vec<Bounds>,
    pub whole: Bounds,
    /// The boxes round runs of `each`, then round runs of those, until few are left.
    levels: Vec<Vec<Bounds>>,
}

impl Boxes {
    pub fn round<T: Real>(edges: &[Edge<T>]) -> Self {
        Self::of(edges.iter().map(|edge| edge.plain().bounds()).collect())
    }

    pub fn of(each: Vec<Bounds>) -> Self {
        let union = |boxes: &[Bounds]| boxes.iter().copied().fold(Bounds::EMPTY, Bounds::union);
        let above = |boxes: &Vec<Bounds>| (boxes.len() > RUN).then(|| boxes.chunks(RUN).map(union).collect());
        let levels: Vec<Vec<Bounds>> = std::iter::successors(above(&each), above).collect();
        Self { whole: union(levels.last().unwrap_or(&each)), each, levels }
    }

    /// The edges whose boxes are within `reach` of `place`, in order.
    pub fn near(&self, place: Bounds, reach: f64) -> impl Iterator<Item = usize> {
        let level = |height: usize| height.checked_sub(1).map_or(&self.each, |own| &self.levels[own]);
        let mut open: SmallVec<[std::ops::Range<usize>; 6]> = smallvec![0..level(self.levels.len()).len()];
        std::iter::from_fn(move || {
            loop {
                let height = self.levels.len() + 1 - open.len();
                match open.last_mut()?.find(|&index| level(height)[index].distance(&place) <= reach) {
                    None => _ = open.pop(),
                    Some(index) if height == 0 => return Some(index),
                    Some(run) => open.push(run * RUN..level(height - 1).len().min((run + 1) * RUN)),
                }
            }
        })
    }
}
