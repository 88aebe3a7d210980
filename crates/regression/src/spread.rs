//! How much the columns vary: some only by rounding, some far more than the others.

use std::collections::HashSet;

use trustspa_lasso::{Column, Matrix, Operator};

use crate::preparation::Preparation;

/// Values this close, relative to their size, differ by the rounding of a sum or of 15 printed
/// digits.
const DOUBLE_ROUNDING: f64 = 128.0 * f64::EPSILON;
const SINGLE_ROUNDING: f64 = 3.0 * f32::EPSILON as f64;
/// What is left of a − a is below this, and has few significant bits.
const CANCELLED: f64 = 1e-13;
const CANCELLED_BITS: u32 = 8;
/// A path of τ spans this factor at least, so a column that much narrower than another may never
/// enter.
const UNEVEN: f64 = 1e3;

/// Two columns whose units are so far apart that one penalty cannot suit both.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Uneven {
    /// The column with the largest range.
    pub widest: usize,
    /// The one with the smallest, of those that vary.
    pub narrowest: usize,
    /// The ratio of their ranges.
    pub ratio: f64,
}

impl Uneven {
    /// `None` if the penalised columns are in like units, or are to be standardised.
    pub fn find(matrix: &Matrix, preparation: Preparation, unpenalized: &[usize]) -> Option<Self> {
        if preparation.standardize {
            return None;
        }
        let range = |j: usize| {
            let (least, most) = extremes(values_of(matrix.column(j), matrix.rows()));
            if preparation.intercept {
                most - least
            } else {
                most.max(-least)
            }
        };
        let varies =
            |j: &usize| !is_constant(matrix.column(*j), matrix.rows(), preparation.intercept);
        let unpenalized: HashSet<usize> = unpenalized.iter().copied().collect();
        let penalised = (0..matrix.columns()).filter(|j| !unpenalized.contains(j));
        let ranges: Vec<(usize, f64)> = penalised.filter(varies).map(|j| (j, range(j))).collect();
        let &(widest, most) = ranges.iter().max_by(|a, b| a.1.total_cmp(&b.1))?;
        let &(narrowest, mut least) = ranges.iter().min_by(|a, b| a.1.total_cmp(&b.1))?;
        // A sparse column may be narrow by chance, for having few entries.
        if matrix.is_sparse() {
            let mut sorted: Vec<f64> = ranges.iter().map(|range| range.1).collect();
            least = *sorted
                .select_nth_unstable_by(ranges.len() / 10, f64::total_cmp)
                .1;
        }
        (most > UNEVEN * least).then(|| Self {
            widest,
            narrowest,
            ratio: most / range(narrowest),
        })
    }
}

/// Whether the column is zero but for rounding or, if it `is_centred`, any constant but for
/// rounding. Scaling would blow that rounding up into a predictor.
pub fn is_constant(column: Column, rows: usize, is_centred: bool) -> bool {
    let values = values_of(column, rows);
    let has_few_bits =
        |value: f64| value.to_bits().trailing_zeros() >= f64::MANTISSA_DIGITS - CANCELLED_BITS;
    if values
        .clone()
        .all(|value| value.abs() < CANCELLED && has_few_bits(value))
    {
        return true;
    }
    let first = values.clone().next().unwrap_or_default();
    let all_within = |share: f64| {
        values
            .clone()
            .all(|value| (value - first).abs() <= share * first.abs())
    };
    if !is_centred || !all_within(SINGLE_ROUNDING) {
        return false;
    }
    // Large whole numbers that differ by one do so on purpose.
    let is_rounded = || {
        values.clone().any(|value| value.fract() != 0.0) && values.clone().all(is_single_precision)
    };
    all_within(DOUBLE_ROUNDING) || is_rounded()
}

/// Stored as such, or printed from one with the fewest digits.
fn is_single_precision(value: f64) -> bool {
    let single = value as f32;
    f64::from(single) == value || single.to_string().parse() == Ok(value)
}

/// With one value for all the rows that a sparse column leaves out.
pub fn values_of(column: Column<'_>, rows: usize) -> impl Iterator<Item = f64> + Clone {
    let unstored = (column.values().len() < rows).then_some(0.0);
    column
        .values()
        .iter()
        .copied()
        .chain(unstored)
        .map(move |value| value + column.offset())
}

pub fn extremes(values: impl Iterator<Item = f64>) -> (f64, f64) {
    values.fold(
        (f64::INFINITY, f64::NEG_INFINITY),
        |(least, most), value| (least.min(value), most.max(value)),
    )
}
