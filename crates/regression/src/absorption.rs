//! Takes many unpenalised indicators out of y and of the other columns, and fits them once the rest
//! is known.

use trustspa_lasso::internal::{divided, norm_max, unit_for};
use trustspa_lasso::{Column, Error, Matrix, Operator, Products};

use crate::effects::{Effect, Effects, MANY_EFFECTS};

/// The other columns are each filled in for a moment, so their number times the rows must stay
/// below this.
const MOST_WORK: usize = 1 << 30;
/// The entries that they may gain.
const MOST_FILL: usize = 1 << 26;
/// An entry below this share of its column's largest is what rounding left of a zero.
const ROUNDING: f64 = 1e-15;

#[derive(Debug, Clone)]
pub struct Absorption {
    effects: Effects,
    /// Whether each column is one of the indicators, dependent or not.
    is_absorbed: Vec<bool>,
    /// The data as it was given, and the roots of its weights.
    matrix: Matrix,
    y: Vec<f64>,
    roots: Vec<f64>,
}

impl Absorption {
    /// `None` unless the free columns have many indicators among them.
    pub fn new(
        matrix: &Matrix,
        y: &[f64],
        roots: &[f64],
        intercept: bool,
        free_columns: &[usize],
    ) -> Option<Self> {
        if free_columns.len() <= MANY_EFFECTS {
            return None;
        }
        let (m, n) = (matrix.rows(), matrix.columns());
        let roots = divided(roots, unit_for(norm_max(roots)));
        let (mut indicators, mut is_absorbed) = (Vec::new(), vec![false; n]);
        for &j in free_columns {
            let Some((rows, height)) = as_indicator(matrix.column(j), m) else {
                continue;
            };
            let values: Vec<f64> = rows.iter().map(|&i| height * roots[i as usize]).collect();
            indicators.extend((!rows.is_empty()).then_some(Effect {
                column: Some(j),
                rows,
                values,
            }));
            is_absorbed[j] = true;
        }
        let others = is_absorbed
            .iter()
            .filter(|&&is_absorbed| !is_absorbed)
            .count();
        if indicators.len() <= MANY_EFFECTS
            || m.saturating_mul(others) > MOST_WORK.max(matrix.stored_entries())
        {
            return None;
        }
        let effects = Effects::new(
            m,
            intercept.then(|| Effect::intercept(roots.clone())),
            indicators,
        )?;
        Some(Self {
            effects,
            is_absorbed,
            matrix: matrix.clone(),
            y: y.to_vec(),
            roots,
        })
    }

    pub fn absorbs(&self, column: usize) -> bool {
        self.is_absorbed[column]
    }

    /// What is left of a vector whose rows are weighted.
    pub fn remainder(&self, mut weighed: Vec<f64>) -> Vec<f64> {
        self.effects.remove_from(&mut weighed);
        weighed
    }

    /// What is left of every column. `None` if a sparse matrix would fill up.
    pub fn remaining_matrix(
        &self,
        weighed_column: impl Fn(usize) -> Vec<f64>,
    ) -> Result<Option<Matrix>, Error> {
        let (m, n) = (self.matrix.rows(), self.matrix.columns());
        let remainders = (0..n)
            .filter(|&j| !self.absorbs(j))
            .map(|j| (j, self.remainder(weighed_column(j))));
        if !self.matrix.is_sparse() {
            let mut values = vec![0.0; m * n];
            remainders.for_each(|(j, column)| values[j * m..][..m].copy_from_slice(&column));
            return Matrix::from_columns(m, n, values).map(Some);
        }
        let mut entries = Vec::new();
        for (j, column) in remainders {
            let least = ROUNDING * norm_max(&column);
            let kept = (0..).zip(column).filter(|(_, value)| value.abs() > least);
            entries.extend(kept.map(|(i, value)| (i, j as u32, value)));
            if entries.len() > self.matrix.stored_entries() + MOST_FILL {
                return Ok(None);
            }
        }
        Matrix::from_entries(m, n, entries).map(Some)
    }

    /// Fits the indicators, whose coefficients are zero so far, to what the others leave. It
    /// corrects the intercept.
    pub fn complete(&self, coefficients: &mut [f64], intercept: &mut f64) {
        let mut residual = vec![0.0; self.y.len()];
        Products::new(&self.matrix).residual(coefficients, &self.y, &mut residual);
        for (value, root) in residual.iter_mut().zip(&self.roots) {
            *value = (*value - *intercept) * root;
        }
        for (column, coefficient) in self.effects.remove_from(&mut residual) {
            *column.map_or(&mut *intercept, |j| &mut coefficients[j]) += coefficient;
        }
    }
}

/// The rows in which it is not zero, and its one value there.
fn as_indicator(column: Column, length: usize) -> Option<(Vec<u32>, f64)> {
    let row = |place: usize| column.rows().map_or(place as u32, |rows| rows[place]);
    let nonzeros = || {
        column
            .values()
            .iter()
            .enumerate()
            .filter(|(_, value)| **value != 0.0)
    };
    let height = nonzeros().next().map_or(1.0, |(_, value)| *value);
    let is_indicator = column.offset() == 0.0
        && unit_for(height.abs()) == 1.0
        && nonzeros().all(|(_, value)| *value == height);
    let rows: Vec<u32> = nonzeros()
        .take_while(|_| is_indicator)
        .map(|(place, _)| row(place))
        .collect();
    (is_indicator && rows.len() < length).then_some((rows, height))
}
