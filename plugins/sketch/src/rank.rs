//! Finds the equations that say nothing new, from the rank of their Jacobian.

use nalgebra::DVector;

use crate::newton::{HOLDS, Linearised, RANK_TOLERANCE};

/// Equations of which any one follows from the others, or contradicts them.
pub(crate) struct Dependence {
    pub rows: Vec<usize>,
    pub is_conflict: bool,
}

/// One group for each equation that is a combination of those before it. The rank is the count of the others.
pub(crate) fn dependences(linear: &Linearised, size: f64) -> Vec<Dependence> {
    let count = linear.residuals.len();
    // Gram–Schmidt on the rows, remembering which combination of equations each basis vector is.
    let mut basis: Vec<(DVector<f64>, DVector<f64>)> = Vec::new();
    let mut found = Vec::new();
    for row in 0..count {
        let mut rest = linear.jacobian.row(row).transpose();
        let mut recipe = DVector::from_fn(count, |other, _| f64::from(u8::from(other == row)));
        for (unit, unit_recipe) in basis.iter().chain(&basis) {
            let overlap = unit.dot(&rest);
            rest -= unit * overlap;
            recipe -= unit_recipe * overlap;
        }
        let length = rest.norm();
        if length > 10.0 * RANK_TOLERANCE {
            basis.push((rest / length, recipe / length));
        } else {
            let rows = (0..count).filter(|&other| recipe[other].abs() > 1e-5 * recipe.amax()).collect();
            found.push(Dependence { rows, is_conflict: recipe.dot(&linear.residuals).abs() > 10.0 * HOLDS * size });
        }
    }
    found
}
