//! Coordinate descent on dense columns. An update costs a pass over the column, and nothing has to
//! be formed first.

use pulp::{Arch, Simd, WithSimd};
use trustspa_lasso::internal::{Buffer, axpy, count_nonzeros, extrapolate};

use super::inner_stopping::InnerStopping;
use super::kernels::{Precision, axpy_then_dot, dot};
use super::momentum::{EpochEnd, Momentum};
use super::panel::{Members, Panel};
use super::scaled::ScaledSubproblem;
use super::subproblem::{InnerGap, InnerOutcome, InnerStatus};
use crate::iterate::Iterate;

/// A loose subproblem needs no Aᵀr to start from, and leaves r up to date in the precision `T`.
pub fn descend<T: Precision>(
    panel: &Panel<T>,
    set: &[usize],
    mut stopping: InnerStopping,
    at: &mut Iterate,
) -> InnerOutcome {
    let mut positions: Vec<usize> = set.iter().filter_map(|&j| panel.position(j)).collect();
    positions.sort_unstable();
    let members = Members {
        indices: positions
            .iter()
            .map(|&i| panel.members.indices[i])
            .collect(),
        scales: positions.iter().map(|&i| panel.members.scales[i]).collect(),
    };
    let columns: Vec<&[T]> = positions
        .iter()
        .map(|&i| panel.copies.padded_column(i))
        .collect();
    let mut scaled = ScaledSubproblem::new(&members, stopping.subproblem, at);
    let zeros = || {
        let mut vector = Buffer::with_capacity(panel.copies.padded_rows());
        vector.grow_to(panel.copies.padded_rows());
        vector
    };
    let (mut residual_change, mut previous_change) = (zeros(), zeros());
    let is_loose = stopping.subproblem.is_loose();
    if is_loose {
        scaled.count_residual_as_change(&at.residual, &mut residual_change);
    }
    let mut previous_x = scaled.x.clone();
    let mut momentum = Momentum::new();

    let rows = at.residual.len();
    let mut epochs = 0;
    let mut columns_read = 0;
    let mut status = loop {
        let nonzeros = count_nonzeros(&scaled.x);
        let share = momentum.share();
        extrapolate(&mut scaled.x, &mut previous_x, share);
        extrapolate(&mut residual_change, &mut previous_change, share);
        let epoch = Epoch {
            columns: &columns,
            scaled: &mut scaled,
            previous_x: &previous_x,
            residual_change: &mut residual_change,
            omega: momentum.relaxation(stopping.subproblem.relaxation(nonzeros, rows)),
        };
        let end = Arch::new().dispatch(epoch);
        // Under MCP, momentum could carry the estimate to another minimiser.
        if stopping.subproblem.penalty.is_convex() {
            momentum.record(&end);
        }
        epochs += 1;
        columns_read += columns.len() + nonzeros;
        if let Some(status) = stopping.check(end.gap, epochs) {
            break status;
        }
    };
    if !scaled.write_if_finite(&members, &mut at.f) {
        status = InnerStatus::TooSlow;
    } else if is_loose {
        scaled.write_residual(&residual_change, &mut at.residual);
    }
    InnerOutcome {
        epochs,
        multiplications: (rows * columns_read) as f64,
        status,
    }
}

struct Epoch<'a, T> {
    columns: &'a [&'a [T]],
    scaled: &'a mut ScaledSubproblem,
    /// As the epoch before left it.
    previous_x: &'a [f64],
    /// The residual less that of the start.
    residual_change: &'a mut [T],
    omega: f64,
}

impl<T: Precision> WithSimd for Epoch<'_, T> {
    type Output = EpochEnd;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> EpochEnd {
        if self.scaled.is_l1 {
            self.run::<S, true>(simd)
        } else {
            self.run::<S, false>(simd)
        }
    }
}

impl<T: Precision> Epoch<'_, T> {
    #[inline(always)]
    fn run<S: Simd, const IS_L1: bool>(self, simd: S) -> EpochEnd {
        let Self {
            columns,
            scaled,
            previous_x,
            residual_change,
            omega,
        } = self;
        let ScaledSubproblem {
            x, terms, start, ..
        } = scaled;
        let mut gap = InnerGap::default();
        // The start's residual times the change of the residual.
        let mut start_dot_change = 0.0;
        let (mut penalty, mut agreement) = (0.0, 0.0);
        // The last update reaches the residual while the next column is being read, since its own
        // is still cached.
        let mut pending: Option<(T, &[T])> = None;
        for (i, &column) in columns.iter().enumerate() {
            let correlation_change = match pending {
                Some((factor, updated)) => {
                    axpy_then_dot(simd, residual_change, factor, updated, column)
                }
                None => dot(simd, residual_change, column),
            };
            let correlation = start.correlations[i] + correlation_change.widen();
            let term = terms[i].knowing::<IS_L1>();
            let next = term.proximal(x[i] + omega * correlation, omega);
            pending = (next != x[i]).then_some((T::narrow(x[i] - next), column));
            gap.add(term, x[i], correlation, 1.0);
            start_dot_change += (start.x[i] - next) * start.correlations[i];
            penalty += term.value(next);
            agreement += (next - x[i]) * (next - previous_x[i]);
            x[i] = next;
        }
        if let Some((factor, updated)) = pending {
            axpy(residual_change, factor, updated);
        }
        let squared_change = dot(simd, residual_change, residual_change).widen();
        let squared_residual = start.squared_residual + 2.0 * start_dot_change + squared_change;
        EpochEnd {
            gap: gap.relative(squared_residual),
            objective: 0.5 * squared_residual + penalty,
            rounding: 16.0 * (T::PRECISION * squared_change + f64::EPSILON),
            is_uphill: agreement < 0.0,
        }
    }
}
