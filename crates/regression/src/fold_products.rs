//! ZᵀZ for each fold of tall data, where Z holds a column of ones, A and y.

use rayon::prelude::*;
use trustspa_baselines::CrossProducts;
use trustspa_lasso::internal::{are_finite, prefetch, sum_about};
use trustspa_lasso::{Cancellation, Layout, Operator};

use crate::preparation::Preparation;
use crate::sample::{Sample, Split};
use crate::spread::is_constant;

/// Each fit sums the products of all the other folds.
const MOST_FOLDS: usize = 50;
/// Fewer entries than this are solved on their rows in no time.
const LEAST_ENTRIES: usize = 1 << 15;

pub struct FoldProducts {
    /// For each fold, those of its held-out rows.
    pub of_folds: Vec<CrossProducts>,
    /// What was first taken from each column of Z. With an intercept, A and y lose their means.
    pub origins: Vec<f64>,
}

impl FoldProducts {
    /// `None` unless the data is plain, dense, tall and finite, and each row is held out once.
    pub fn new(
        sample: Sample,
        preparation: Preparation,
        folds: usize,
        split_of: &(dyn Fn(usize) -> Split + Sync),
    ) -> Option<Self> {
        let (matrix, objective) = (sample.matrix, sample.objective);
        let (rows, columns) = (matrix.rows(), matrix.columns());
        let is_plain = sample.layout == Layout::REAL
            && objective.weights.is_none()
            && objective.unpenalized.is_empty()
            && objective.total_variation.is_none();
        // The folds' products then take no more memory than A.
        let is_tall = folds <= MOST_FOLDS && rows >= folds.max(4) * (columns + 2);
        if !(is_plain && is_tall) || matrix.is_sparse() || rows * columns < LEAST_ENTRIES {
            return None;
        }
        let splits: Vec<Split> = (0..folds).map(split_of).collect();
        let is_flat = |j| is_constant(matrix.column(j), rows, preparation.intercept);
        if !divide_the_rows(&splits, rows) || (0..columns).any(is_flat) {
            return None;
        }

        let ones = vec![1.0; rows];
        let mut of_z = vec![&ones[..]];
        of_z.extend((0..columns).map(|j| matrix.column(j).values()));
        of_z.push(sample.measurements);
        let mean_of = |column: &&[f64]| sum_about(column, 0.0) / rows as f64;
        let mut origins = vec![0.0; of_z.len()];
        if preparation.intercept {
            origins.splice(1.., of_z[1..].iter().map(mean_of));
        }
        let fill = |j: usize, rows: &[usize], out: &mut [f64]| {
            let next = of_z[(j + 1) % of_z.len()];
            gather([of_z[j], next], origins[j], rows, out);
        };
        let cancellation = Cancellation::current();
        let of_fold = |split: &Split| {
            cancellation.check().ok()?;
            let products = CrossProducts::of_rows(&split.held_out, of_z.len(), fill);
            // The products with the column of ones sum every entry.
            are_finite(products.column(0)).then_some(products)
        };
        let of_folds = splits.par_iter().map(of_fold).collect::<Option<_>>()?;
        Some(Self { of_folds, origins })
    }

    /// Those of all rows, but for any that the fold `left_out` holds out.
    pub fn sum(&self, left_out: Option<usize>) -> CrossProducts {
        let mut parts: Vec<&CrossProducts> = self.of_folds.iter().collect();
        if let Some(fold) = left_out {
            parts.remove(fold);
        }
        CrossProducts::sum(&parts)
    }
}

/// Writes these `rows` of `column`, less the `origin`. It asks for the same rows of the `next`, since
/// a band is too short for the CPU to fetch ahead by itself.
fn gather([column, next]: [&[f64]; 2], origin: f64, rows: &[usize], out: &mut [f64]) {
    const LINE: usize = 8;
    for (out, rows) in out.chunks_mut(LINE).zip(rows.chunks(LINE)) {
        prefetch(next, rows[0]);
        for (out, &i) in out.iter_mut().zip(rows) {
            *out = column[i] - origin;
        }
    }
}

/// Whether each row is held out by one split, and is fitted once by each of the others.
fn divide_the_rows(splits: &[Split], rows: usize) -> bool {
    let is_each_row_once = |listed: &mut dyn Iterator<Item = &usize>| {
        let mut counts = vec![0; rows];
        listed.for_each(|&row| counts[row] += 1);
        counts.iter().all(|&count| count == 1)
    };
    let is_whole =
        |split: &Split| is_each_row_once(&mut split.training.iter().chain(&split.held_out));
    splits.iter().all(is_whole)
        && is_each_row_once(&mut splits.iter().flat_map(|own| &own.held_out))
}
