//! Finds the equations that say nothing new, and the motions that none of them resists, by sparse elimination.

use std::collections::BTreeMap;

use super::linear::Matrix;
use super::scatter;

/// What is left of a row of unit length counts as nothing below this.
const RANK_TOLERANCE: f64 = 1e-7;
/// A pivot may be this much smaller than the largest entry of its row, if that keeps the rows sparse.
const THRESHOLD: f64 = 0.3;

/// A row less its share of those before it.
struct Reduced {
    row: usize,
    pivot: (usize, f64),
    rest: Vec<(usize, f64)>,
    /// The earlier reduced rows that were taken from it, and how much of each.
    taken: Vec<(usize, f64)>,
}

pub(super) struct Echelon {
    reduced: Vec<Reduced>,
    /// For each row that is a combination of others, the rows of a combination that comes to nothing, with their factors.
    pub dependences: Vec<Vec<(usize, f64)>>,
    width: usize,
}

impl Echelon {
    pub fn of(matrix: &Matrix) -> Self {
        let (width, order) = (matrix.width(), sweep_order(matrix));
        // Degrees and metres may differ a millionfold in their effect. A column of rounding alone is not scaled up.
        let scale =
            |column: usize| matrix.column(column).fold(1e-5, |most: f64, (_, value)| most.max(value.abs())).recip();
        let (scales, mut last_use): (Vec<f64>, _) = ((0..width).map(scale).collect(), vec![0; width]);
        order
            .iter()
            .enumerate()
            .for_each(|(turn, &row)| matrix.row(row).for_each(|(column, _)| last_use[column] = turn));
        let mut echelon = Self { reduced: Vec::new(), dependences: Vec::new(), width };
        let (mut pivot_of, mut work) =
            (vec![None; width], Work { values: vec![0.0; width], is_listed: vec![false; width], ..Work::default() });
        for row in order {
            matrix.row(row).for_each(|(column, value)| work.add(column, value * scales[column], &pivot_of));
            let mut taken = Vec::new();
            while let Some(std::cmp::Reverse(earlier)) = work.pivots.pop() {
                let Reduced { pivot: (column, pivot), rest, .. } = &echelon.reduced[earlier];
                let factor = std::mem::take(&mut work.values[*column]) / pivot;
                work.is_listed[*column] = false;
                if factor.abs() > 1e-13 {
                    rest.iter().for_each(|&(column, value)| work.add(column, -factor * value, &pivot_of));
                    taken.push((earlier, factor));
                }
            }
            let mut rest = work.drain();
            let largest = rest.iter().fold(0.0, |most: f64, (_, value)| most.max(value.abs()));
            let sound =
                (0..rest.len()).filter(|&entry| rest[entry].1.abs() >= THRESHOLD * largest && largest > RANK_TOLERANCE);
            match sound.min_by_key(|&entry| last_use[rest[entry].0]) {
                Some(entry) => {
                    let pivot = rest.swap_remove(entry);
                    pivot_of[pivot.0] = Some(echelon.reduced.len());
                    echelon.reduced.push(Reduced { row, pivot, rest, taken });
                }
                None => echelon.dependences.push(echelon.combination(row, taken)),
            }
        }
        echelon
    }

    pub fn rank(&self) -> usize {
        self.reduced.len()
    }

    /// Undoes the reductions, to give the original rows that `row` is made of.
    fn combination(&self, row: usize, taken: Vec<(usize, f64)>) -> Vec<(usize, f64)> {
        let (mut waiting, mut rows): (BTreeMap<usize, f64>, _) = (taken.into_iter().collect(), vec![(row, 1.0)]);
        while let Some((earlier, factor)) = waiting.pop_last() {
            if factor.abs() > 1e-9 {
                rows.push((self.reduced[earlier].row, -factor));
                self.reduced[earlier]
                    .taken
                    .iter()
                    .for_each(|&(before, share)| *waiting.entry(before).or_default() -= factor * share);
            }
        }
        let largest = rows.iter().fold(0.0, |most: f64, (_, factor)| most.max(factor.abs()));
        rows.into_iter()
            .map(|(row, factor)| (row, factor / largest))
            .filter(|(_, factor)| factor.abs() > 1e-6)
            .collect()
    }

    /// An arbitrary motion that changes none of the rows, in scaled columns, with rounding set to zero.
    pub fn free_motion(&self, seed: usize) -> Vec<f64> {
        let mut motion: Vec<f64> =
            (0..self.width).map(|column| scatter(2 * column + seed)).map(|any| any + any.signum()).collect();
        for Reduced { pivot: (column, pivot), rest, .. } in self.reduced.iter().rev() {
            let (sum, size) = rest
                .iter()
                .map(|&(other, value)| value * motion[other])
                .fold((0.0, 0.0), |(sum, size), term: f64| (sum + term, size + term.abs()));
            motion[*column] = if sum.abs() > 1e-8 * size.max(1.0) { -sum / pivot } else { 0.0 };
        }
        motion
    }
}

/// The row being reduced.
#[derive(Default)]
struct Work {
    values: Vec<f64>,
    is_listed: Vec<bool>,
    /// The reduced rows whose pivots it has, earliest first, and its other columns.
    pivots: std::collections::BinaryHeap<std::cmp::Reverse<usize>>,
    others: Vec<usize>,
}

impl Work {
    #[inline]
    fn add(&mut self, column: usize, value: f64, pivot_of: &[Option<usize>]) {
        self.values[column] += value;
        if !std::mem::replace(&mut self.is_listed[column], true) {
            match pivot_of[column] {
                Some(earlier) => self.pivots.push(std::cmp::Reverse(earlier)),
                None => self.others.push(column),
            }
        }
    }

    fn drain(&mut self) -> Vec<(usize, f64)> {
        let take = |column: usize| {
            self.is_listed[column] = false;
            (column, std::mem::take(&mut self.values[column]))
        };
        self.others.drain(..).map(take).filter(|(_, value)| value.abs() > 1e-13).collect()
    }
}

/// The rows in order of a breadth-first walk, so that elimination moves through the sketch as a narrow front,
/// and each redundancy is explained by its neighbours.
fn sweep_order(matrix: &Matrix) -> Vec<usize> {
    let (mut is_queued, mut is_crossed) = (vec![false; matrix.height()], vec![false; matrix.width()]);
    let (mut order, mut done) = (Vec::with_capacity(matrix.height()), 0);
    for first in 0..matrix.height() {
        order.extend((!std::mem::replace(&mut is_queued[first], true)).then_some(first));
        while let Some(&row) = order.get(done) {
            for (column, _) in matrix.row(row).filter(|(column, _)| !std::mem::replace(&mut is_crossed[*column], true))
            {
                order.extend(
                    matrix
                        .column(column)
                        .map(|(row, _)| row)
                        .filter(|&row| !std::mem::replace(&mut is_queued[row], true)),
                );
            }
            done += 1;
        }
    }
    order
}
