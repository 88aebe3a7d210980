//! What is stored for a cell. These names are the stored format: add fields, with defaults, only.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::base::machine::Origin;

pub const CONVERGED: &str = "converged";
pub const FAILED: &str = "failed";
pub const TIME_LIMIT: &str = "time-limit";
/// A program's answer whose gap is above the tolerance.
pub const INEXACT: &str = "inexact";
pub const OPTIMUM_GAP: f64 = 1e-10;

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Record {
    pub status: String,
    /// Why it failed, or else what its solver had to say.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub reason: String,
    pub measures: Option<Measures>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub detail: Option<Box<Detail>>,
    /// Stored as a line of its own.
    #[serde(skip)]
    pub serial_seconds: Option<f64>,
    /// From the journal's header, as is `epoch`.
    #[serde(skip)]
    pub origin: Option<Arc<Origin>>,
    #[serde(skip)]
    pub epoch: u64,
}

impl Record {
    pub fn failed(reason: String) -> Self {
        Self { status: FAILED.into(), reason, ..Self::default() }
    }

    /// The measures, unless the cell failed or was cut off.
    pub fn usable(&self) -> Option<&Measures> {
        self.measures.as_ref().filter(|_| self.status != TIME_LIMIT)
    }

    /// A crash may not happen again, so it is tried again. A solve that used up its time is not.
    pub fn is_final(&self) -> bool {
        self.status != FAILED
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Measures {
    pub tau: f64,
    pub iterations: Option<u64>,
    pub products: Option<f64>,
    pub objective: f64,
    pub relative_gap: f64,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub gap_before_refit: Option<f64>,
    pub nonzeros: u64,
    pub significant: u64,
    /// If the true signal is known.
    pub errors: Option<Errors>,
    pub seconds: f64,
}

impl Measures {
    pub fn mse(&self) -> Option<f64> {
        Some(self.errors.as_ref()?.mse)
    }

    pub fn relative_error(&self) -> Option<f64> {
        Some(self.errors.as_ref()?.relative_error)
    }

    pub fn oracle_mse(&self) -> Option<f64> {
        self.errors.as_ref()?.oracle_mse
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Errors {
    pub mse: f64,
    pub relative_error: f64,
    pub missed: u64,
    pub spurious: u64,
    pub oracle_mse: Option<f64>,
}

/// What the figures need of a pictured trial.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Detail {
    pub trace: Vec<Checkpoint>,
    pub pictures: Option<Pictures>,
    pub secular: Vec<SecularCurve>,
    /// The least objective at this τ, to within [`OPTIMUM_GAP`].
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub optimum: Option<f64>,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Checkpoint {
    pub seconds: f32,
    pub products: Option<f32>,
    pub objective: f64,
    pub relative_gap: f32,
    pub mse: Option<f64>,
}

impl Checkpoint {
    pub fn at_end(measures: &Measures) -> Self {
        let (seconds, relative_gap) = (measures.seconds as f32, measures.relative_gap as f32);
        let products = measures.products.map(|count| count as f32);
        Self { seconds, products, objective: measures.objective, relative_gap, mse: measures.mse() }
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Pictures {
    pub measurements: Stems,
    pub estimate: Stems,
    pub estimate_zoom: Stems,
    pub truth: Option<Stems>,
    pub truth_zoom: Option<Stems>,
}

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
    pub fn of(vector: &[f64], stretch: std::ops::Range<usize>) -> Self {
        let (start, end, values) = (stretch.start, stretch.end, &vector[stretch]);
        let unit = (trustspa_lasso::internal::norm_max(values) / 9999.0).max(f64::MIN_POSITIVE);
        let width = values.len().div_ceil(1024).max(1);
        let mut levels = Vec::new();
        for (first, bin) in (start..).step_by(width).zip(values.chunks(width)) {
            let entries = || (first as u32..).zip(bin.iter().map(|value| (value / unit).round() as i16));
            levels.extend(entries().max_by_key(|entry| entry.1).filter(|entry| entry.1 > 0));
            levels.extend(entries().min_by_key(|entry| entry.1).filter(|entry| entry.1 < 0));
        }
        Self { start, end, unit, levels }
    }

    pub fn points(&self) -> Vec<(f64, f64)> {
        self.levels.iter().map(|&(position, level)| (f64::from(position), f64::from(level) * self.unit)).collect()
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct SecularCurve {
    pub iteration: usize,
    /// σ*.
    pub multiplier: f64,
    pub value_at_zero: f64,
    /// (σ, φ(σ)).
    pub points: Vec<(f32, f32)>,
    /// δ, if it was chosen for the figure and is not the solve's own.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub radius: Option<f64>,
}
