//! Sparse LU factorisation by dense blocks, one for each body and each pair of joined bodies.
//!
//! Bodies are eliminated in order of fewest neighbours, so a chain costs in proportion to its length.

use std::collections::BTreeSet;

/// Which blocks a factorisation fills. Nodes are numbered in the order that they are eliminated.
#[derive(Clone, Debug, Default)]
pub(super) struct Pattern {
    /// The later neighbours of each node, ascending: those of `node` are `later[starts[node]..starts[node + 1]]`.
    later: Vec<usize>,
    starts: Vec<usize>,
}

impl Pattern {
    /// Orders the nodes of a graph. Gives the original number of each node in that order, and the pattern.
    pub fn new(count: usize, links: impl IntoIterator<Item = (usize, usize)>) -> (Vec<usize>, Self) {
        let mut neighbours = vec![BTreeSet::new(); count];
        for (a, b) in links.into_iter().filter(|(a, b)| a != b) {
            neighbours[a].insert(b);
            neighbours[b].insert(a);
        }
        let mut waiting: BTreeSet<(usize, usize)> = (0..count).map(|node| (neighbours[node].len(), node)).collect();
        let (mut order, mut place) = (Vec::with_capacity(count), vec![0; count]);
        while let Some((_, node)) = waiting.pop_first() {
            place[node] = order.len();
            order.push(node);
            let joined = neighbours[node].clone();
            for &neighbour in &joined {
                waiting.remove(&(neighbours[neighbour].len(), neighbour));
                neighbours[neighbour].remove(&node);
                neighbours[neighbour].extend(joined.iter().filter(|&&other| other != neighbour));
                waiting.insert((neighbours[neighbour].len(), neighbour));
            }
        }
        let mut pattern = Self { later: Vec::new(), starts: vec![0] };
        for &node in &order {
            let start = pattern.later.len();
            pattern.later.extend(neighbours[node].iter().map(|&neighbour| place[neighbour]));
            pattern.later[start..].sort_unstable();
            pattern.starts.push(pattern.later.len());
        }
        (order, pattern)
    }

    fn count(&self) -> usize {
        self.starts.len() - 1
    }

    /// The later neighbours of a node, each with the slot of the block in the node's row. The block in its column
    /// has the next slot.
    fn later(&self, node: usize) -> impl Iterator<Item = (usize, usize)> {
        (self.starts[node]..self.starts[node + 1]).map(|link| (self.later[link], self.count() + 2 * link))
    }

    #[inline]
    fn slot(&self, row: usize, column: usize) -> usize {
        if row == column {
            return row;
        }
        let (start, end) = (self.starts[row.min(column)], self.starts[row.min(column) + 1]);
        let link = start + self.later[start..end].partition_point(|&node| node < row.max(column));
        self.count() + 2 * link + usize::from(row > column)
    }
}

pub(super) type Block<const N: usize> = [[f64; N]; N];

/// A matrix of N × N blocks, and then its factors.
#[derive(Debug, Default)]
pub(super) struct Matrix<const N: usize> {
    blocks: Vec<Block<N>>,
    /// For each diagonal block, the row that each row was swapped with.
    swaps: Vec<[u8; N]>,
}

impl<const N: usize> Matrix<N> {
    pub fn clear(&mut self, pattern: &Pattern) {
        self.blocks.clear();
        self.blocks.resize(pattern.count() + 2 * pattern.later.len(), [[0.0; N]; N]);
        self.swaps.resize(pattern.count(), [0; N]);
    }

    #[inline]
    pub fn block(&mut self, pattern: &Pattern, row: usize, column: usize) -> &mut Block<N> {
        &mut self.blocks[pattern.slot(row, column)]
    }

    /// Factorises in place. A singular matrix shows itself by a solution that is not finite.
    pub fn factor(&mut self, pattern: &Pattern) {
        for node in 0..pattern.count() {
            self.swaps[node] = factor_block(&mut self.blocks[node]);
            for (column, upper) in pattern.later(node) {
                let mut solved = self.blocks[upper];
                solve_block(&self.blocks[node], &self.swaps[node], &mut solved);
                self.blocks[upper] = solved;
                for (row, slot) in pattern.later(node) {
                    let Ok([target, lower]) = self.blocks.get_disjoint_mut([pattern.slot(row, column), slot + 1])
                    else {
                        continue;
                    };
                    for (target, factors) in target.iter_mut().zip(lower.iter()) {
                        let mut sum = *target;
                        for (factor, row) in factors.iter().zip(&solved) {
                            subtract(&mut sum, *factor, row);
                        }
                        *target = sum;
                    }
                }
            }
        }
    }

    /// Replaces a right-hand side with its solution.
    pub fn solve(&self, pattern: &Pattern, sides: &mut [[f64; N]]) {
        let take_product = |from: &mut [f64; N], block: &Block<N>, vector: &[f64; N]| {
            for (entry, row) in from.iter_mut().zip(block) {
                *entry -= row.iter().zip(vector).map(|(a, b)| a * b).sum::<f64>();
            }
        };
        for node in 0..pattern.count() {
            let mut column = sides[node].map(|entry| [entry]);
            solve_block(&self.blocks[node], &self.swaps[node], &mut column);
            let solved = column.map(|[entry]| entry);
            sides[node] = solved;
            for (row, slot) in pattern.later(node) {
                take_product(&mut sides[row], &self.blocks[slot + 1], &solved);
            }
        }
        for node in (0..pattern.count()).rev() {
            for (column, slot) in pattern.later(node) {
                let known = sides[column];
                take_product(&mut sides[node], &self.blocks[slot], &known);
            }
        }
    }
}

#[inline(always)]
fn subtract<const M: usize>(from: &mut [f64; M], factor: f64, row: &[f64; M]) {
    for (entry, value) in from.iter_mut().zip(row) {
        *entry -= factor * value;
    }
}

/// LU with row swaps. The diagonal is left holding its reciprocals.
fn factor_block<const N: usize>(block: &mut Block<N>) -> [u8; N] {
    let mut swaps = [0; N];
    for pivot in 0..N {
        let best = (pivot + 1..N)
            .fold(pivot, |best, row| if block[row][pivot].abs() > block[best][pivot].abs() { row } else { best });
        block.swap(pivot, best);
        swaps[pivot] = best as u8;
        let reciprocal = 1.0 / block[pivot][pivot];
        block[pivot][pivot] = reciprocal;
        // With the finished columns masked, each row operation has a fixed length and vectorises.
        let rest: [f64; N] = std::array::from_fn(|column| if column > pivot { block[pivot][column] } else { 0.0 });
        for row in &mut block[pivot + 1..] {
            let factor = row[pivot] * reciprocal;
            subtract(row, factor, &rest);
            row[pivot] = factor;
        }
    }
    swaps
}

#[inline]
fn solve_block<const N: usize, const M: usize>(factors: &Block<N>, swaps: &[u8; N], sides: &mut [[f64; M]; N]) {
    for (row, &swap) in swaps.iter().enumerate() {
        sides.swap(row, usize::from(swap));
    }
    for row in 1..N {
        let mut sum = sides[row];
        (0..row).for_each(|known| subtract(&mut sum, factors[row][known], &sides[known]));
        sides[row] = sum;
    }
    for row in (0..N).rev() {
        let mut sum = sides[row];
        (row + 1..N).for_each(|known| subtract(&mut sum, factors[row][known], &sides[known]));
        sides[row] = sum.map(|entry| entry * factors[row][row]);
    }
}

#[cfg(test)]
mod tests {
    use nalgebra::{DMatrix, DVector};

    use super::*;

    #[test]
    fn solutions_agree_with_a_dense_factorisation() {
        let mut rng = fastrand::Rng::with_seed(2);
        for count in 1..12 {
            let links: Vec<_> = (0..2 * count).map(|_| (rng.usize(..count), rng.usize(..count))).collect();
            let (order, pattern) = Pattern::new(count, links.iter().copied());
            let place = |node: usize| order.iter().position(|&other| other == node).unwrap();
            let (mut sparse, mut dense) = (Matrix::<3>::default(), DMatrix::zeros(3 * count, 3 * count));
            sparse.clear(&pattern);
            for (a, b) in links.iter().flat_map(|&(a, b)| [(a, b), (b, a)]).chain((0..count).map(|node| (node, node))) {
                for (i, j) in (0..3).flat_map(|i| (0..3).map(move |j| (i, j))) {
                    // The weight lies off the diagonal of each diagonal block, so that rows must be swapped.
                    let entry = rng.f64() - 0.5 + if a == b && j == (i + 1) % 3 { 8.0 } else { 0.0 };
                    sparse.block(&pattern, place(a), place(b))[i][j] += entry;
                    dense[(3 * place(a) + i, 3 * place(b) + j)] += entry;
                }
            }
            let mut sides: Vec<[f64; 3]> = (0..count).map(|_| [0; 3].map(|_| rng.f64())).collect();
            let expected = dense.lu().solve(&DVector::from_column_slice(sides.as_flattened())).unwrap();
            sparse.factor(&pattern);
            sparse.solve(&pattern, &mut sides);
            assert!((DVector::from_column_slice(sides.as_flattened()) - expected).amax() < 1e-12);
        }
    }
}
