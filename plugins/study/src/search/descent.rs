//! Descents from the best places that are known.

use super::evolution::{Evolution, Point};
use super::{Goal, Search};

/// A descent ends when its candidates lie within this share of each range; the best one then goes on to the second.
const SETTLED: [f64; 2] = [2e-4, 1e-9];
/// It also ends after this many broods that do not better its record by this share.
const IDLE: (usize, f64) = (25, 1e-5);
/// So many starts are made even past the planned runs, since one alone may end in a poor hollow.
const FEWEST_STARTS: usize = 4;

impl Search<'_> {
    fn best(&self) -> Option<usize> {
        self.ranked((0..self.seen.len()).collect()).first().copied()
    }

    /// For a margin, it is enough that anything passes.
    fn is_seeking(&self) -> bool {
        self.has_runs_left() && (*self.goal != Goal::Margin || self.seen.iter().all(|own| !own.trial.passed))
    }

    /// Descends from the explored runs in turn, passing over those near an earlier start, and then takes the best
    /// descent further. Says whether that was cut short.
    pub(super) fn descend(&mut self) -> bool {
        let (mut starts, mut champion) = (Vec::<Point>::new(), None);
        for place in self.ranked((0..self.seen.len()).collect()) {
            let (start, before) = (self.seen[place].point.clone(), self.best());
            if starts.iter().any(|own| own.metric_distance(&start) <= 0.2) {
                continue;
            }
            let room = if starts.len() < FEWEST_STARTS { self.budget } else { self.planned };
            if !self.is_seeking() || 10 * self.asked > 7 * room {
                break;
            }
            let mut evolution = Evolution::new(start.clone(), 0.08 + 0.1 / start.len() as f64, self.brood);
            starts.push(start);
            self.evolve(&mut evolution, SETTLED[0], self.budget * 8 / 10);
            if self.best() != before {
                champion = Some(evolution);
            }
        }
        let near_best = || Some(Evolution::new(self.seen[self.best()?].point.clone(), 0.02, self.brood));
        let Some(mut evolution) = champion.or_else(near_best) else { return false };
        !self.evolve(&mut evolution, SETTLED[1], self.budget) && evolution.spread() > SETTLED[0]
    }

    /// Goes on until its spread is below `settled`, or the search has made `most` runs. Says whether it came to rest.
    fn evolve(&mut self, evolution: &mut Evolution, settled: f64, most: usize) -> bool {
        let (mut record, mut idle) = ([f64::MAX; 2], 0);
        while evolution.spread() > settled && idle < IDLE.0 {
            if self.asked >= most || !self.is_seeking() {
                return false;
            }
            let brood = evolution.brood(&mut self.rng);
            let places = self.try_all(brood.clone());
            if places.len() < brood.len() {
                return false;
            }
            let mut order: Vec<([f64; 2], &Point)> = places.into_iter().map(|own| self.rank(own)).zip(&brood).collect();
            order.sort_by(|a, b| a.0.partial_cmp(&b.0).unwrap_or(std::cmp::Ordering::Equal));
            let is_better = order[0].0 < [record[0], record[1] - IDLE.1 * record[1].abs()];
            (record, idle) = if is_better { (order[0].0, 0) } else { (record, idle + 1) };
            evolution.learn(&order.into_iter().map(|(_, point)| point).collect::<Vec<_>>());
        }
        true
    }
}
