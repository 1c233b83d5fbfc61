//! Newton's method for any number of equations and unknowns, and continuation that keeps to a branch.

use nalgebra::{DMatrix, DVector};

/// The residuals at some unknowns, a share of the way from the old parameters (0) to the new (1).
/// There are none where a construction has no solution.
pub(crate) type Residuals<'a> = &'a dyn Fn(f64, &DVector<f64>) -> Option<DVector<f64>>;

/// Singular values below this share of the greatest count as zero. Central differences are good to about 1e-10.
pub(crate) const RANK_TOLERANCE: f64 = 1e-7;
/// An equation holds when the unknowns are within this share of their size from meeting it.
pub(crate) const HOLDS: f64 = 1e-9;

/// The equations near a point, each scaled so that its residual is a distance in the unknowns.
pub(crate) struct Linearised {
    pub residuals: DVector<f64>,
    pub jacobian: DMatrix<f64>,
    weights: DVector<f64>,
}

pub(crate) fn size_of(unknowns: &DVector<f64>) -> f64 {
    let size = unknowns.iter().fold(0.0, |size: f64, unknown| size.max(unknown.abs()));
    if size > 0.0 { size } else { 1.0 }
}

pub(crate) fn linearise(residuals: Residuals, share: f64, at: &DVector<f64>, size: f64) -> Option<Linearised> {
    let here = residuals(share, at)?;
    let mut jacobian = DMatrix::zeros(here.len(), at.len());
    for column in 0..at.len() {
        // The cube root of the rounding unit balances truncation against rounding.
        let nudge = 6e-6 * at[column].abs().max(1e-2 * size);
        let nudged = |by: f64| {
            let mut moved = at.clone();
            moved[column] += by;
            residuals(share, &moved).map_or((0.0, here.clone()), |there| (by, there))
        };
        let ((ahead, after), (behind, before)) = (nudged(nudge), nudged(-nudge));
        if ahead > behind {
            jacobian.set_column(column, &((after - before) / (ahead - behind)));
        }
    }
    let weights = DVector::from_fn(here.len(), |row, _| {
        Some(jacobian.row(row).norm()).filter(|n| *n > 0.0).map_or(1.0, f64::recip)
    });
    Some(Linearised {
        residuals: here.component_mul(&weights),
        jacobian: DMatrix::from_diagonal(&weights) * jacobian,
        weights,
    })
}

/// Moves the unknowns as little as it can to meet the equations, and says whether it did.
/// When `timid`, it gives up unless each full step halves the error, which it does only near one solution.
fn converge(residuals: Residuals, share: f64, unknowns: &mut DVector<f64>, size: f64, timid: bool) -> bool {
    for _ in 0..100 {
        let size = size.max(size_of(unknowns));
        let Some(linear) = linearise(residuals, share, unknowns, size) else { return false };
        let error = linear.residuals.norm();
        if error <= 1e-14 * size || unknowns.is_empty() {
            return error <= HOLDS * size;
        }
        let step = linear
            .jacobian
            .try_svd(true, true, f64::EPSILON, 10_000)
            .and_then(|svd| svd.solve(&linear.residuals, RANK_TOLERANCE * svd.singular_values.max()).ok());
        let Some(step) = step else { return false };
        let (halvings, wanted) = if timid { (1, 0.5) } else { (30, 1.0 - 1e-9) };
        let improves = |trial: &DVector<f64>| {
            residuals(share, trial).is_some_and(|there| there.component_mul(&linear.weights).norm() < wanted * error)
        };
        match (0..halvings).map(|halving| &*unknowns - &step * 0.5f64.powi(halving)).find(improves) {
            Some(better) => *unknowns = better,
            None => return error <= HOLDS * size,
        }
    }
    false
}

/// Follows the solution as the parameters go from old to new in at least `strides` steps, and says whether the
/// equations hold at the end. If they do not, the unknowns are left as near as they came.
pub(crate) fn follow(residuals: Residuals, unknowns: &mut DVector<f64>, strides: usize) -> bool {
    let size = size_of(unknowns);
    let longest = 1.0 / strides.max(1) as f64;
    let (mut share, mut stride) = (0.0, longest);
    // Where the path is broken the last solve jumps the rest, since the far end may have a solution still.
    while strides > 0 && share < 1.0 && stride > longest / 1024.0 {
        let (next, mut trial) = ((share + stride).min(1.0), unknowns.clone());
        if converge(residuals, next, &mut trial, size, true) {
            (share, *unknowns, stride) = (next, trial, longest.min(2.0 * stride));
        } else {
            stride /= 2.0;
        }
    }
    converge(residuals, 1.0, unknowns, size, false)
}
