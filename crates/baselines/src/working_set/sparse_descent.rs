//! Coordinate descent on sparse columns, with momentum where a few plain epochs do not suffice.

use std::mem::take;

use trustspa_lasso::internal::{norm_1, shrink};
use trustspa_lasso::{Matrix, Operator};

use super::goal::{Descent, End, GapSum, relaxation};
use super::pace::Pace;
use super::sparse_columns::{Shifted, SparseColumns};
use crate::iterate::Iterate;

const PLAIN_EPOCHS: usize = 12;
/// Where some columns are far longer than most, a move waits until it gains this share of the usual: those settle
/// first, and cost the most.
const WORTH_A_MOVE: f64 = 0.4;

pub fn descend(matrix: &Matrix, set: &[usize], tau: f64, mut pace: Pace, at: &mut Iterate) -> Descent {
    let columns = SparseColumns::new(matrix, set);
    let x = columns.indices.iter().map(|&j| at.f[j]).collect();
    let residual = Shifted::new(take(&mut at.residual));
    let mut walk = Walk { columns: &columns, tau, x, residual, epochs: 0, least_gain: 0.0 };
    let end = walk.plainly(matrix.rows(), &mut pace).unwrap_or_else(|| walk.with_momentum(&mut pace));
    columns.indices.iter().zip(&walk.x).for_each(|(&j, &value)| at.f[j] = value);
    at.residual = walk.residual.into_buffer();
    Descent { epochs: walk.epochs, multiplications: (2 * walk.epochs * columns.entries()) as f64, end }
}

#[derive(Clone)]
struct Walk<'a> {
    columns: &'a SparseColumns,
    tau: f64,
    x: Vec<f64>,
    residual: Shifted,
    epochs: usize,
    /// What a move must gain, for each entry of its column.
    least_gain: f64,
}

impl Walk<'_> {
    fn plainly(&mut self, rows: usize, pace: &mut Pace) -> Option<End> {
        (0..PLAIN_EPOCHS).find_map(|_| {
            let nonzeros = self.x.iter().filter(|&&x| x != 0.0).count();
            let gap = self.sweep(0..self.x.len(), relaxation(nonzeros, rows));
            pace.judge(gap.relative(self.residual.squared_norm()), self.epochs)
        })
    }

    /// A sweep there and back is a symmetric step, and so Nesterov's momentum applies to it.
    fn with_momentum(&mut self, pace: &mut Pace) -> End {
        let (mut earlier, mut objective, mut streak) = (self.clone(), f64::INFINITY, 0.0);
        // The gap of the way back errs on the small side, by about this factor.
        let mut optimism = 1.0;
        loop {
            self.sweep(0..self.x.len(), 1.0);
            let lagging = self.sweep((0..self.x.len()).rev(), 1.0);
            let squared_residual = self.residual.squared_norm();
            let mut gap = optimism * lagging.relative(squared_residual);
            if pace.goal.is_met_by(gap) {
                let exact = self.gap().relative(squared_residual);
                optimism *= if exact > 3.0 * gap { 3.0 } else { (exact / gap).max(1.0) };
                gap = exact;
            }
            if let Some(end) = pace.judge(gap, self.epochs) {
                return end;
            }
            let before = objective;
            objective = 0.5 * squared_residual + self.tau * norm_1(&self.x);
            streak = if objective <= before { streak + 1.0 } else { 0.0 };
            self.extrapolate(&mut earlier, streak / (streak + 2.0));
        }
    }

    /// Each correlation is from just before its update, so the gap lags.
    fn sweep(&mut self, order: impl Iterator<Item = usize>, omega: f64) -> GapSum {
        let (mut gap, mut gains) = (GapSum::default(), 0.0);
        for i in order {
            let (value, step) = (self.x[i], omega * self.columns.steps[i]);
            if step == 0.0 {
                self.x[i] = 0.0;
                continue;
            }
            let correlation = self.columns.correlate(i, &self.residual);
            gap.add(value, correlation, self.tau);
            let next = shrink(value + step * correlation, step * self.tau);
            if next == value {
                continue;
            }
            let gain = (next - value) * ((next - value) / step);
            gains += gain;
            if next == 0.0 || gain >= self.least_gain * self.columns.length(i) as f64 {
                self.columns.add(i, value - next, &mut self.residual);
                self.x[i] = next;
            }
        }
        if self.columns.are_uneven() {
            self.least_gain = WORTH_A_MOVE * gains / self.columns.entries() as f64;
        }
        self.epochs += 1;
        gap
    }

    fn gap(&self) -> GapSum {
        let mut gap = GapSum::default();
        for (i, &value) in self.x.iter().enumerate() {
            gap.add(value, self.columns.correlate(i, &self.residual), self.tau);
        }
        gap
    }

    /// Goes on by `momentum` times the step from `earlier`, which becomes the present point. No entry passes zero, or
    /// leaves it.
    fn extrapolate(&mut self, earlier: &mut Self, momentum: f64) {
        self.residual.extrapolate(&mut earlier.residual, momentum);
        for (i, (now, before)) in self.x.iter_mut().zip(&mut earlier.x).enumerate() {
            let ahead = *now + momentum * (*now - *before);
            let keeps_sign = *now != 0.0 && ahead.is_sign_positive() == now.is_sign_positive();
            *before = *now;
            *now = if keeps_sign { ahead } else { 0.0 };
            if *now != ahead {
                self.columns.add(i, ahead, &mut self.residual);
            }
        }
    }
}
