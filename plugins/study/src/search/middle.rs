//! The passing values that are farthest from any that fail.

use super::evolution::{Point, clipped, normal};
use super::{Search, Seen};

/// Of equally safe values, those nearer the designer's own win by this much for each unit of distance.
const LOYALTY: f64 = 0.02;
/// How many rounds at the end only test the answer, and no longer move it on.
const LAST_ROUNDS: usize = 3;

fn clearance(point: &Point, failures: &[&Point]) -> f64 {
    failures.iter().map(|own| point.metric_distance(own)).fold(f64::INFINITY, f64::min)
}

impl Search<'_> {
    /// The run that passed farthest from every failure, and how far that is. It is endless if none has failed.
    pub(super) fn safest(&self) -> Option<(&Seen, f64)> {
        let failures: Vec<&Point> = self.seen.iter().filter(|own| !own.trial.passed).map(|own| &own.point).collect();
        let merit =
            |(own, clearance): &(&Seen, f64)| clearance.min(1e3) - LOYALTY * own.point.metric_distance(&self.start);
        self.seen
            .iter()
            .filter(|own| own.trial.passed)
            .map(|own| (own, clearance(&own.point, &failures)))
            .max_by(|a, b| merit(a).total_cmp(&merit(b)))
    }

    /// Each round tries the ball round the safest run for failures, and a few places that seem safer still.
    pub(super) fn widen(&mut self) {
        let (size, brood) = (self.start.len(), 2 * self.brood);
        while self.has_runs_left() {
            let Some((center, radius)) =
                self.safest().map(|(own, radius)| (own.point.clone(), radius.min((size as f64).sqrt())))
            else {
                return;
            };
            let (seen, mut rng) = (&self.seen, self.rng.fork());
            let failures: Vec<&Point> = seen.iter().filter(|own| !own.trial.passed).map(|own| &own.point).collect();
            let merit = |point: &Point| clearance(point, &failures) - LOYALTY * point.metric_distance(&self.start);
            let mut tries = Vec::new();
            // It stays within the ball, where there is reason to think that all passes.
            for reach in [0.3, 0.9]
                .into_iter()
                .filter(|_| !failures.is_empty() && self.asked + LAST_ROUNDS * brood < self.budget)
            {
                let stride = |best: Point, round: i32| {
                    let next = clipped(&best + normal(&mut rng, size) * (0.3 * radius * 0.97f64.powi(round)));
                    if next.metric_distance(&center) < reach * radius && merit(&next) > merit(&best) {
                        next
                    } else {
                        best
                    }
                };
                tries.push((0..150).fold(center.clone(), stride));
            }
            let nearest =
                failures.iter().min_by(|a, b| center.metric_distance(a).total_cmp(&center.metric_distance(b)));
            tries.extend(nearest.map(|own| center.lerp(own, 0.8 + 0.19 * rng.f64())));
            while tries.len() < brood {
                // Half of them go along one param alone, which is how most designs fail.
                let only = rng.bool().then(|| rng.usize(..size));
                let way = normal(&mut rng, size)
                    .map_with_location(|row, _, own| if only.is_none_or(|axis| axis == row) { own } else { 0.0 })
                    .normalize();
                tries.push(clipped(&center + way * (radius * (1.0 - 0.7 * rng.f64().powi(2)))));
            }
            self.try_all(tries);
        }
    }
}
