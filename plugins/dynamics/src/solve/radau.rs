//! The coefficients of three-stage Radau IIA collocation, and the cubic through a step's four nodes.

use std::ops::{Add, Mul, Sub};

const ROOT_6: f64 = 2.449_489_742_783_178;

/// The start of a step and its three stages, as shares of its length.
pub(crate) const NODES: [f64; 4] = [0.0, (4.0 - ROOT_6) / 10.0, (4.0 + ROOT_6) / 10.0, 1.0];

/// The change of a quantity by each stage is h · INTEGRAL · (its rates at the stages).
pub(crate) const INTEGRAL: [[f64; 3]; 3] = [
    [(88.0 - 7.0 * ROOT_6) / 360.0, (296.0 - 169.0 * ROOT_6) / 1800.0, (-2.0 + 3.0 * ROOT_6) / 225.0],
    [(296.0 + 169.0 * ROOT_6) / 1800.0, (88.0 + 7.0 * ROOT_6) / 360.0, (-2.0 - 3.0 * ROOT_6) / 225.0],
    [(16.0 - ROOT_6) / 36.0, (16.0 + ROOT_6) / 36.0, 1.0 / 9.0],
];

/// The inverse of [`INTEGRAL`].
pub(crate) const RATE: [[f64; 3]; 3] = [
    [2.0 + ROOT_6 / 2.0, -1.2 + 29.0 * ROOT_6 / 30.0, 0.4 - 4.0 * ROOT_6 / 15.0],
    [-1.2 - 29.0 * ROOT_6 / 30.0, 2.0 - ROOT_6 / 2.0, 0.4 + 4.0 * ROOT_6 / 15.0],
    [-1.0 + 8.0 * ROOT_6 / 3.0, -1.0 - 8.0 * ROOT_6 / 3.0, 5.0],
];

/// The weights that carry the parabola through the stages back to the start of the step.
const BACK_TO_START: [f64; 3] = [(2.0 + 3.0 * ROOT_6) / 6.0, (2.0 - 3.0 * ROOT_6) / 6.0, 1.0 / 3.0];
/// The weight of the start in the embedded third-order formula.
const EMBEDDED: f64 = 0.274_888_829_595_677_3;

/// Whatever can be scaled and added.
pub(crate) trait Linear: Copy + Add<Output = Self> + Sub<Output = Self> + Mul<f64, Output = Self> {}
impl<T: Copy + Add<Output = T> + Sub<Output = T> + Mul<f64, Output = T>> Linear for T {}

#[inline]
fn weigh<T: Linear>(weights: &[f64; 3], values: &[T; 3]) -> T {
    values[0] * weights[0] + values[1] * weights[1] + values[2] * weights[2]
}

/// `scale` · `matrix` · `values`.
#[inline]
pub(crate) fn apply<T: Linear>(matrix: &[[f64; 3]; 3], values: &[T; 3], scale: f64) -> [T; 3] {
    [weigh(&matrix[0], values) * scale, weigh(&matrix[1], values) * scale, weigh(&matrix[2], values) * scale]
}

/// An estimate of the error in position over a step, from how much the velocity has changed by each stage.
pub(crate) fn error<T: Linear>(velocity_changes: &[T; 3], step: f64) -> T {
    weigh(&BACK_TO_START, velocity_changes) * (EMBEDDED * step)
}

/// The error in each stage's acceleration, as a multiple of that in the end velocity over the step, when the positions
/// are prescribed. The leading term of both comes from the fourth power of time.
pub(crate) fn force_error_shares() -> [f64; 3] {
    let rates = apply(&RATE, &[1, 2, 3].map(|node| NODES[node].powi(4)), 1.0);
    let accelerations = apply(&RATE, &rates, 1.0);
    [0, 1, 2].map(|stage| (accelerations[stage] - 12.0 * NODES[stage + 1].powi(2)) / (rates[2] - 4.0))
}

/// The value a `share` of the way through a step: by the cubic through the nodes where they lie on a smooth curve, and
/// by straight lines round a corner or a jump, where the cubic would overshoot.
pub(crate) fn interpolate<T: Linear>(values: [T; 4], share: f64, size: impl Fn(T) -> f64) -> T {
    let cubic = Cubic::through(values);
    if size(cubic.0[3]) <= 0.3 * (size(cubic.0[1]) + size(cubic.0[2])) {
        return cubic.at(share);
    }
    let (node, between) = interval(share);
    values[node] + (values[node + 1] - values[node]) * between
}

/// The node before a `share` of the step, and how far that share is from it towards the next.
pub(crate) fn interval(share: f64) -> (usize, f64) {
    let node = usize::from(share > NODES[1]) + usize::from(share > NODES[2]);
    (node, (share - NODES[node]) / (NODES[node + 1] - NODES[node]))
}

/// The cubic through values at the four nodes, in Newton's form.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cubic<T>([T; 4]);

impl<T: Linear> Cubic<T> {
    #[inline]
    pub fn through(mut values: [T; 4]) -> Self {
        for order in 1..4 {
            for node in (order..4).rev() {
                values[node] = (values[node] - values[node - 1]) * (1.0 / (NODES[node] - NODES[node - order]));
            }
        }
        Self(values)
    }

    /// The value a `share` of the way through the step, or beyond it.
    #[inline]
    pub fn at(&self, share: f64) -> T {
        let [a, b, c, d] = self.0;
        a + (b + (c + d * (share - NODES[2])) * (share - NODES[1])) * share
    }

    /// The derivative by `share`.
    pub fn slope(&self, share: f64) -> T {
        let [_, b, c, d] = self.0;
        let (first, second) = (share - NODES[1], share - NODES[2]);
        b + c * (share + first) + d * (first * second + share * (first + second))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn coefficients_are_exact_for_cubics() {
        let stages = [1, 2, 3].map(|node| NODES[node]);
        let (cubic, rate) = (|t: f64| t * (2.0 + t * (5.0 * t - 3.0)), |t: f64| 2.0 + t * (15.0 * t - 6.0));
        for stage in 0..3 {
            assert!((apply(&INTEGRAL, &stages.map(rate), 1.0)[stage] - cubic(stages[stage])).abs() < 1e-14);
            assert!((apply(&RATE, &stages.map(cubic), 1.0)[stage] - rate(stages[stage])).abs() < 1e-13);
        }
        assert!(error(&stages.map(|t| rate(t) - rate(0.0)), 1.0).abs() < 1e-14);
        let through = Cubic::through(NODES.map(cubic));
        assert!((through.at(1.7) - cubic(1.7)).abs() < 1e-12 && (through.slope(0.4) - rate(0.4)).abs() < 1e-13);
    }
}
