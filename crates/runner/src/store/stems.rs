//! Signals as they are stored for the figures. These names are the stored format.

use std::ops::Range;

use serde::{Deserialize, Serialize};
use trustspa_lasso::internal::{norm_1, norm_max};

/// Stems merge into a block once their heights add up to this many times the tallest.
const CROWDED: f64 = 320.0;
/// What a crowded signal is cut down to.
const READABLE: f64 = 120.0;

/// A stretch of a vector, thinned to what a figure can show.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Stems {
    pub start: usize,
    pub end: usize,
    /// The size of one level.
    pub unit: f64,
    /// Position and level.
    pub levels: Vec<(u32, i16)>,
}

impl Stems {
    /// Keeps the highest and the lowest entry of each of at most 1024 bins.
    pub fn of(vector: &[f64], stretch: Range<usize>) -> Self {
        let start = stretch.start;
        let end = stretch.end;
        let values = &vector[stretch];
        let unit = (norm_max(values) / 9999.0).max(f64::MIN_POSITIVE);
        let width = values.len().div_ceil(1024).max(1);
        let mut levels = Vec::new();
        for (first, bin) in (start..).step_by(width).zip(values.chunks(width)) {
            let entries =
                || (first as u32..).zip(bin.iter().map(|value| (value / unit).round() as i16));
            levels.extend(
                entries()
                    .max_by_key(|entry| entry.1)
                    .filter(|entry| entry.1 > 0),
            );
            levels.extend(
                entries()
                    .min_by_key(|entry| entry.1)
                    .filter(|entry| entry.1 < 0),
            );
        }
        Self {
            start,
            end,
            unit,
            levels,
        }
    }

    /// All of it if its stems can be told apart, and otherwise as much of its middle as can.
    pub fn readable_stretch(vector: &[f64]) -> Range<usize> {
        let (n, peak) = (vector.len(), norm_max(vector));
        if norm_1(vector) <= CROWDED * peak {
            return 0..n;
        }
        let (mut stretch, mut ink) = (n / 2..n / 2, 0.0);
        while ink < READABLE * peak && stretch.start > 0 {
            stretch = stretch.start - 1..stretch.end + 1;
            ink += vector[stretch.start].abs() + vector[stretch.end - 1].abs();
        }
        stretch
    }

    pub fn points(&self) -> Vec<(f64, f64)> {
        self.levels
            .iter()
            .map(|&(position, level)| (f64::from(position), f64::from(level) * self.unit))
            .collect()
    }
}
