//! Coordinate descent on the panel's columns, which keeps the change of the residual up to date.

use pulp::{Arch, Simd, WithSimd};
use trustspa_lasso::Operator;
use trustspa_lasso::internal::{Buffer, axpy, shrink};

use super::goal::{Descent, End, GapSum, relaxation};
use super::kernels::{Precision, axpy_then_dot, dot};
use super::pace::Pace;
use super::panel::{Members, Panel};
use super::point::Point;
use crate::iterate::Iterate;

pub fn descend<T: Precision>(panel: &Panel<T>, set: &[usize], tau: f64, mut pace: Pace, at: &mut Iterate) -> Descent {
    let mut positions: Vec<usize> = set.iter().filter_map(|&j| panel.position(j)).collect();
    positions.sort_unstable();
    let members = Members {
        indices: positions.iter().map(|&i| panel.members.indices[i]).collect(),
        scales: positions.iter().map(|&i| panel.members.scales[i]).collect(),
    };
    let columns: Vec<&[T]> = positions.iter().map(|&i| panel.columns.padded_column(i)).collect();
    let mut point = Point::new(&members, tau, at);
    let mut change = Buffer::with_capacity(panel.columns.padded_rows());
    change.grow_to(panel.columns.padded_rows());

    let (rows, mut epochs, mut products) = (panel.matrix.rows(), 0, 0);
    let end = loop {
        let nonzeros = point.nonzeros();
        let omega = relaxation(nonzeros, rows);
        let gap = Arch::new().dispatch(Epoch { columns: &columns, point: &mut point, change: &mut change, omega });
        epochs += 1;
        products += columns.len() + nonzeros;
        if let Some(end) = pace.judge(gap, epochs) {
            break end;
        }
    };
    let end = if point.write_if_finite(&members, &mut at.f) { end } else { End::TooSlow };
    Descent { epochs, multiplications: (rows * products) as f64, end }
}

struct Epoch<'a, T> {
    columns: &'a [&'a [T]],
    point: &'a mut Point,
    /// The residual less that of the start.
    change: &'a mut [T],
    omega: f64,
}

impl<T: Precision> WithSimd for Epoch<'_, T> {
    /// The relative gap. Each correlation is from just before its update, so this lags and errs on the large side.
    type Output = f64;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> f64 {
        let Self { columns, point: Point { x, weights, start, .. }, change, omega } = self;
        let (mut gap, mut along_start) = (GapSum::default(), 0.0);
        // A move is applied from the cache, while the next column arrives.
        let mut waiting: Option<(T, &[T])> = None;
        for (i, &column) in columns.iter().enumerate() {
            let gained = match waiting {
                Some((factor, moved)) => axpy_then_dot(simd, change, factor, moved, column),
                None => dot(simd, change, column),
            };
            let correlation = start.correlations[i] + gained.widen();
            let next = shrink(x[i] + omega * correlation, omega * weights[i]);
            waiting = (next != x[i]).then_some((T::narrow(x[i] - next), column));
            gap.add(x[i], correlation, weights[i]);
            along_start += (start.x[i] - next) * start.correlations[i];
            x[i] = next;
        }
        if let Some((factor, moved)) = waiting {
            axpy(change, factor, moved);
        }
        gap.relative(start.squared_residual + 2.0 * along_start + dot(simd, change, change).widen())
    }
}
