//! Block coordinate descent on one working set, with momentum from one epoch to the next.

use std::cell::OnceCell;

use trustspa_lasso::internal::{Term, extrapolate_one, group_norm};

use super::curvature::Curvature;
use super::lanes::Place;
use super::residuals::BlockResidual;
use crate::working_set::momentum::{EpochEnd, Momentum};
use crate::working_set::subproblem::{InnerGap, InnerStatus, MAX_EPOCHS, Subproblem};

/// Momentum on sweeps in one direction can feed an oscillation too small for the objective to show.
/// A sweep there and back is symmetric, and cannot, so it takes over after this many epochs.
const ONE_WAY_EPOCHS: usize = 100;

/// One group of the working set.
pub struct Block<'a> {
    pub term: Term,
    /// It is found once the group leaves zero, which many never do.
    pub curvature: &'a OnceCell<Curvature>,
    /// Its entries, vector after vector, with the place and the value of each.
    pub entries: Vec<usize>,
    pub places: Vec<Place>,
    pub f: Vec<f64>,
    /// The values at the end of the epoch before.
    pub previous: Vec<f64>,
}

impl Block<'_> {
    fn is_zero(&self) -> bool {
        self.f.iter().all(|&f| f == 0.0)
    }
}

pub struct BlockDescent<'a> {
    pub blocks: Vec<Block<'a>>,
    pub residual: &'a mut dyn BlockResidual,
    pub find_curvature: &'a mut dyn FnMut(&Block) -> Curvature,
    /// Of one vector.
    pub rows: usize,
    pub vectors: usize,
}

impl BlockDescent<'_> {
    /// Returns the number of sweeps too.
    pub fn run(&mut self, subproblem: Subproblem) -> (InnerStatus, usize) {
        let mut momentum = Momentum::new();
        let mut sweeps = 0;
        while sweeps < MAX_EPOCHS {
            let share = momentum.share();
            let nonzeros = self.blocks.iter().filter(|block| !block.is_zero());
            let columns = nonzeros.map(|block| block.f.len()).sum::<usize>() / self.vectors;
            let omega = momentum.relaxation(subproblem.relaxation(columns, self.rows));
            self.extrapolate(share);
            let mut end = self.sweep(0..self.blocks.len(), omega);
            sweeps += 1;
            if sweeps > ONE_WAY_EPOCHS {
                let back = self.sweep((0..self.blocks.len()).rev(), omega);
                (end.objective, end.rounding) = (back.objective, back.rounding);
                sweeps += 1;
            }
            momentum.record(&end);
            if end.gap.is_nan() {
                return (InnerStatus::TooSlow, sweeps);
            }
            if subproblem.is_solved_at(end.gap) {
                // The gap was that of a point beyond the last, so an epoch without momentum checks it.
                if share == 0.0 {
                    return (InnerStatus::Solved, sweeps);
                }
                momentum.restart();
            }
        }
        (InnerStatus::Paused, sweeps)
    }

    /// Moves each block, and the residual, on by `momentum` times its last step.
    fn extrapolate(&mut self, momentum: f64) {
        self.residual.extrapolate(momentum);
        for block in &mut self.blocks {
            for (f, previous) in block.f.iter_mut().zip(&mut block.previous) {
                extrapolate_one(f, previous, momentum);
            }
        }
    }

    /// Updates each block once.
    fn sweep(&mut self, order: impl Iterator<Item = usize>, omega: f64) -> EpochEnd {
        let mut gap = InnerGap::default();
        let (mut agreement, mut penalty) = (0.0, 0.0);
        let (mut changes, mut correlation, mut rotated) = (Vec::new(), Vec::new(), Vec::new());
        for position in order {
            let block = &mut self.blocks[position];
            correlation.resize(block.f.len(), 0.0);
            self.residual.correlate(&block.places, &mut correlation);
            let entries = block.f.iter().copied().zip(correlation.iter().copied());
            let term = block.term;
            let stays_zero =
                block.is_zero() && term.group_magnitude(correlation.iter().copied()) <= term.l1;
            if stays_zero {
                continue;
            }
            let curvature = block.curvature.get_or_init(|| (self.find_curvature)(block));
            let largest = curvature.largest;
            gap.add_group(term, entries, largest.max(f64::MIN_POSITIVE).recip());

            changes.clone_from(&block.f);
            curvature.step(term, omega, &mut block.f, &correlation, &mut rotated);
            for ((change, f), previous) in changes.iter_mut().zip(&block.f).zip(&block.previous) {
                *change = f - *change;
                agreement += largest * *change * (f - previous);
            }
            self.residual.subtract(&block.places, &changes);
            penalty += term.value(group_norm(block.f.iter().copied()));
        }
        let (squared_residual, rounding) = self.residual.squared_norm();
        EpochEnd {
            gap: gap.relative(squared_residual),
            objective: 0.5 * squared_residual + penalty,
            rounding: rounding + 16.0 * f64::EPSILON * penalty,
            is_uphill: agreement < 0.0,
        }
    }
}
