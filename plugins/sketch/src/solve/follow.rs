//! Follows a solution while edited numbers go from old to new, so that it stays on its branch.

use super::HOLDS;
use super::equations::{Block, System};
use super::linear::{Matrix, difference, norm};
use super::tape::Operation;

/// The strides in which a number is followed when it changes by its whole size.
const STRIDES: f64 = 64.0;
/// The most that a number changes in a stride, in case it is an angle: a turn from 3600° is still a turn.
const LONGEST_CHANGE: f64 = 6.0;
const MOST_STRIDES: f64 = 1024.0;
/// How many times shorter a stride may get where the path is hard.
const FINEST: f64 = 4096.0;

impl System {
    /// How many strides the edit needs, and how many times shorter the first must be, since a number that grows
    /// manyfold starts small.
    fn strides(&mut self) -> [f64; 2] {
        let (mut strides, mut growth) = (0.0f64, 1.0f64);
        for blend in self.tape.blends.clone() {
            let Operation::Blend(shift) = &self.tape.nodes[blend].operation else { continue };
            let (shift, argument) = (shift.clone(), self.tape.nodes[blend].arguments[0]);
            let [old, new] =
                [blend, argument].map(|node| self.tape.value(node).map_or(0.0, |value| norm(value.coordinates())));
            let change = norm(&shift);
            strides = strides.max(STRIDES * change / old.max(new).max(change)).max(change / LONGEST_CHANGE);
            growth = growth.max(change / old.max(change / FINEST));
        }
        [strides.ceil().min(MOST_STRIDES), growth]
    }

    /// Takes the edit to its end, and the unknowns as far along with it as they can go. Says whether that is all the way.
    pub fn follow(&mut self, blocks: &mut [Block]) -> bool {
        let [strides, growth] = self.strides();
        let is_followed = strides > 0.0 && self.stride_through(blocks, strides.recip(), growth);
        self.tape.set_share(1.0);
        is_followed
    }

    fn stride_through(&mut self, blocks: &mut [Block], longest: f64, growth: f64) -> bool {
        if !blocks.iter_mut().all(|block| self.correct(block, HOLDS) && self.linearise(block).is_some()) {
            return false;
        }
        let (mut share, mut stride) = (0.0, longest / growth);
        let mut velocity = vec![0.0; self.tape.unknowns.len()];
        let mut senses: Vec<Matrix> = blocks.iter().map(|block| block.jacobian.clone()).collect();
        while share < 1.0 {
            let (from, next, is_finest) =
                (self.tape.unknowns.clone(), (share + stride).min(1.0), stride * FINEST <= longest);
            self.tape.set_share(next);
            // Going on as it was going takes a parallelogram through its dead point as a parallelogram.
            self.tape
                .set_all(&from.iter().zip(&velocity).map(|(at, rate)| at + rate * (next - share)).collect::<Vec<_>>());
            let is_taken = blocks.iter_mut().zip(&senses).all(|(block, before)| {
                let has_moved = block.columns.iter().any(|&column| velocity[column] != 0.0);
                // A flip that survives the finest stride is a true crossing of two branches.
                self.correct(block, 1e-3 * HOLDS)
                    && (!has_moved || block.factors.are_precious() || self.linearise(block).is_some())
                    && (is_finest || !self.has_flipped(block, before))
            });
            if is_taken {
                if next - share > 0.5 * stride {
                    velocity =
                        difference(&self.tape.unknowns, &from).iter().map(|change| change / (next - share)).collect();
                }
                senses.iter_mut().zip(blocks.iter()).for_each(|(sense, block)| sense.clone_from(&block.jacobian));
                (share, stride) = (next, longest.min(2.0 * stride));
            } else {
                self.tape.set_all(&from);
                if is_finest {
                    return false;
                }
                stride /= 2.0;
            }
        }
        true
    }
}
