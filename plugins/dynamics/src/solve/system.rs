//! The linear system of one Newton iteration. Its unknowns ΔZ correct each body's displacement at each stage.

use nalgebra::Matrix3;

use super::radau::RATE;
use super::sparse::{Matrix, Pattern};
use crate::model::Twist;

/// The place of a body that is not among the unknowns.
pub(super) const FIXED: usize = usize::MAX;

/// The derivative of a number by each body that it depends on.
pub(super) type Row<'a> = &'a [(usize, Twist)];

/// An island's system while it is put together. A body's block holds its three freedoms at each stage in turn.
pub(super) struct System<'a> {
    pub pattern: &'a Pattern,
    /// Each body's place among the unknowns of its island.
    pub places: &'a [usize],
    pub matrix: &'a mut Matrix<9>,
    /// The unbalanced forces; once solved, ΔZ.
    pub sides: &'a mut [[f64; 9]],
    pub step: f64,
    /// Whether the matrix holds the last iteration's factors, which serve again.
    pub is_factored: bool,
}

impl System<'_> {
    /// Adds a force along `direction` at one stage.
    #[inline]
    pub fn push(&mut self, stage: usize, direction: Row, force: f64) {
        for (body, twist) in direction {
            if let Some(side) = self.sides.get_mut(self.places[*body]) {
                (0..3).for_each(|freedom| side[3 * stage + freedom] += twist[freedom] * force);
            }
        }
    }

    /// Says that the force along `direction` at `stage` falls by `weights[j]` for each unit of `row` · ΔZ at stage j.
    #[inline]
    pub fn resist(&mut self, stage: usize, direction: Row, row: Row, weights: [f64; 3]) {
        if weights[(stage + 1) % 3] == 0.0 && weights[(stage + 2) % 3] == 0.0 {
            return self.couple::<3>(stage, stage, direction, row, |rate, column| rate[column] * weights[stage]);
        }
        self.couple::<9>(stage, 0, direction, row, |rate, column| rate[column % 3] * weights[column / 3]);
    }

    /// Adds `direction` times the N `entries` of each body of `row`, to the columns from those of the stage `first`.
    #[inline(always)]
    fn couple<const N: usize>(
        &mut self,
        stage: usize,
        first: usize,
        direction: Row,
        row: Row,
        entries: impl Fn(&Twist, usize) -> f64,
    ) {
        let places = self.places;
        for (moved, rate) in row.iter().map(|(body, rate)| (places[*body], rate)).filter(|own| own.0 != FIXED) {
            let entries: [f64; N] = std::array::from_fn(|column| entries(rate, column));
            for (pushed, along) in direction.iter().map(|(body, own)| (places[*body], own)).filter(|own| own.0 != FIXED)
            {
                let lines = &mut self.matrix.block(self.pattern, pushed, moved)[3 * stage..][..3];
                for (i, line) in lines.iter_mut().enumerate() {
                    line[3 * first..][..N].iter_mut().zip(entries).for_each(|(sum, entry)| *sum += along[i] * entry);
                }
            }
        }
    }

    /// The weights for [`Self::resist`] of a spring and a damper in parallel.
    #[inline]
    pub fn spring_and_damper(&self, stage: usize, stiffness: f64, damping: f64) -> [f64; 3] {
        let mut weights = RATE[stage].map(|rate| rate * damping / self.step);
        weights[stage] += stiffness;
        weights
    }

    /// Adds a block of stiffness between two bodies at one stage.
    #[inline]
    pub fn stiffen(&mut self, stage: usize, pushed: usize, moved: usize, stiffness: &Matrix3<f64>) {
        let (pushed, moved) = (self.places[pushed], self.places[moved]);
        if pushed != FIXED && moved != FIXED {
            let block = self.matrix.block(self.pattern, pushed, moved);
            for i in 0..3 {
                (0..3).for_each(|j| block[3 * stage + i][3 * stage + j] += stiffness[(i, j)]);
            }
        }
    }

    /// `row` · ΔZ at one stage, once solved.
    #[inline]
    pub fn shift(&self, stage: usize, row: Row) -> f64 {
        let along = |side: &[f64; 9], twist: &Twist| {
            (0..3).map(|freedom| side[3 * stage + freedom] * twist[freedom]).sum::<f64>()
        };
        row.iter().filter_map(|(body, twist)| Some(along(self.sides.get(self.places[*body])?, twist))).sum()
    }

    /// `row` · ΔV at one stage, once solved.
    #[inline]
    pub fn hastening(&self, stage: usize, row: Row) -> f64 {
        (0..3).map(|other| RATE[stage][other] * self.shift(other, row)).sum::<f64>() / self.step
    }
}
