//! Hansen's CMA-ES in the unit cube. It uses only the order of its candidates, so jumps in an objective do it no harm.

use nalgebra::{DMatrix, DVector};

pub(super) type Point = DVector<f64>;

pub(super) fn normal(rng: &mut fastrand::Rng, size: usize) -> Point {
    Point::from_iterator(size, crate::survey::deviates(rng.u64(..), 0).take(size))
}

pub(super) fn clipped(point: Point) -> Point {
    point.map(|own| own.clamp(0.0, 1.0))
}

pub(super) struct Evolution {
    mean: Point,
    step: f64,
    covariance: DMatrix<f64>,
    /// Where the mean has lately been going: whitened, for the step, and as it is, for the covariance.
    paths: [Point; 2],
    /// The weights of the better half of a brood.
    weights: Vec<f64>,
}

impl Evolution {
    pub fn new(mean: Point, step: f64, brood: usize) -> Self {
        let weights: Vec<f64> =
            (1..=brood / 2).map(|rank| (brood as f64 / 2.0 + 0.5).ln() - (rank as f64).ln()).collect();
        let (size, total) = (mean.len(), weights.iter().sum::<f64>());
        Self {
            mean,
            step,
            covariance: DMatrix::identity(size, size),
            paths: [0; 2].map(|_| Point::zeros(size)),
            weights: weights.iter().map(|own| own / total).collect(),
        }
    }

    /// The farthest that its candidates are spread in any direction.
    pub fn spread(&self) -> f64 {
        self.step * self.covariance.diagonal().max().sqrt()
    }

    fn covariance_to_the(&self, power: f64) -> DMatrix<f64> {
        let mut eigen = self.covariance.clone().symmetric_eigen();
        eigen.eigenvalues.apply(|own| *own = own.max(1e-20).powf(power));
        eigen.recompose()
    }

    pub fn brood(&self, rng: &mut fastrand::Rng) -> Vec<Point> {
        let root = self.covariance_to_the(0.5);
        (0..2 * self.weights.len())
            .map(|_| clipped(&self.mean + &root * normal(rng, self.mean.len()) * self.step))
            .collect()
    }

    /// Learns from a brood, given the best first.
    pub fn learn(&mut self, ranked: &[&Point]) {
        let (n, mass) = (self.mean.len() as f64, 1.0 / self.weights.iter().map(|own| own * own).sum::<f64>());
        let rates = [(mass + 2.0) / (n + mass + 5.0), (4.0 + mass / n) / (n + 4.0 + 2.0 * mass / n)];
        let of_path = 2.0 / ((n + 1.3).powi(2) + mass);
        let of_brood = (2.0 * (mass - 2.0 + 1.0 / mass) / ((n + 2.0).powi(2) + mass)).min(1.0 - of_path);
        let moves: Vec<(Point, f64)> =
            ranked.iter().zip(&self.weights).map(|(own, weight)| ((*own - &self.mean) / self.step, *weight)).collect();
        let shift: Point = moves.iter().map(|(own, weight)| own * *weight).sum();
        // A candidate that a wall has moved may be an unlikely one, and must not blow the step up.
        let whitened = (self.covariance_to_the(-0.5) * &shift).cap_magnitude(2.0 + n.sqrt());
        for ((path, way), rate) in self.paths.iter_mut().zip([&whitened, &shift]).zip(rates) {
            *path = &*path * (1.0 - rate) + way * (rate * (2.0 - rate) * mass).sqrt();
        }
        let spread: DMatrix<f64> = moves.iter().map(|(own, weight)| own * own.transpose() * *weight).sum();
        self.covariance = &self.covariance * (1.0 - of_path - of_brood)
            + &self.paths[1] * self.paths[1].transpose() * of_path
            + spread * of_brood;
        self.mean += shift * self.step;
        let (usual, damping) = (
            n.sqrt() * (1.0 - 1.0 / (4.0 * n) + 1.0 / (21.0 * n * n)),
            1.0 + rates[0] + 2.0 * (((mass - 1.0) / (n + 1.0)).sqrt() - 1.0).max(0.0),
        );
        self.step *= (rates[0] / damping * (self.paths[0].norm() / usual - 1.0)).min(1.0).exp();
        self.step *= (0.5 / self.spread()).min(1.0);
    }
}
