use std::sync::Arc;

use anyhow::Result;
use trustspa_lasso::{Layout, Operator};
use trustspa_problems::{Composed, Recovery};

use super::scene::Scene;
use super::synthesis::Synthesis;
use crate::plug_ins::Outline;

/// A, with any y and truth that came with it, or with its picture.
pub struct Design {
    pub operator: Box<dyn Operator>,
    /// If the signal has a basis: the design that measures the signal itself, and that basis.
    factors: Option<(Arc<Design>, Synthesis)>,
    pub(super) given: Option<Observation>,
    pub scene: Option<Scene>,
    /// The hash of the files; empty without any.
    pub contents: String,
}

impl Design {
    pub(super) fn new(operator: Box<dyn Operator>) -> Self {
        Self {
            operator,
            factors: None,
            given: None,
            scene: None,
            contents: String::new(),
        }
    }

    /// A is the product of these two.
    pub(super) fn composed(measurement: Arc<dyn Operator>, synthesis: Synthesis) -> Result<Self> {
        let inner = Box::new(synthesis.operator.clone());
        let product = Composed::new(Box::new(measurement.clone()), inner)?;
        Ok(Self {
            factors: Some((Arc::new(Self::new(Box::new(measurement))), synthesis)),
            ..Self::new(Box::new(product))
        })
    }

    pub fn layout(&self) -> Layout {
        self.operator.layout()
    }

    /// Whether each column is among a wavelet's coarsest. It is empty without a basis.
    pub fn coarse(&self) -> &[bool] {
        self.synthesis().map_or(&[], |own| &own.coarse)
    }

    /// The design whose unknowns are the signal's own entries.
    pub fn of_signal(self: &Arc<Self>) -> &Arc<Self> {
        self.factors.as_ref().map_or(self, |(design, _)| design)
    }

    pub fn signal_of(&self, coefficients: &[f64]) -> Vec<f64> {
        let build = |own: &Synthesis| own.signal_of(coefficients);
        self.synthesis()
            .map_or_else(|| coefficients.to_vec(), build)
    }

    /// Those in the first basis, for one vector.
    pub fn coefficients_of(&self, signal: &[f64]) -> Vec<f64> {
        let analyse = |own: &Synthesis| own.dictionary.coefficients(signal, 0);
        self.synthesis().map_or_else(|| signal.to_vec(), analyse)
    }

    /// The errors are those of the signals that these coefficients build.
    pub fn recovery(&self, estimate: &[f64], truth: &[f64]) -> Recovery {
        let mut recovery = Recovery::in_layout(self.layout(), estimate, truth);
        if let Some(synthesis) = self.synthesis().filter(|own| !own.keeps_distances) {
            let [estimate, truth] = [estimate, truth].map(|own| synthesis.signal_of(own));
            let of_signal = Recovery::in_layout(self.layout(), &estimate, &truth);
            recovery.mse = of_signal.mse;
            recovery.relative_error = of_signal.relative_error;
        }
        recovery
    }

    pub(super) fn synthesis(&self) -> Option<&Synthesis> {
        self.factors.as_ref().map(|(_, synthesis)| synthesis)
    }
}

impl AsRef<dyn Operator> for Design {
    fn as_ref(&self) -> &(dyn Operator + 'static) {
        self.operator.as_ref()
    }
}

#[derive(Clone)]
pub struct Observation {
    pub measurements: Vec<f64>,
    pub truth: Option<Vec<f64>>,
}

/// How large A is.
#[derive(Debug, Clone, Copy)]
pub struct Size {
    pub rows: usize,
    pub columns: usize,
    pub layout: Layout,
    /// As many as the columns, unless there is a dictionary.
    pub(super) signal_length: usize,
    /// `None` if it is matrix-free.
    pub stored_entries: Option<f64>,
    /// The memory for each of them at the peak, which is while A is built.
    pub(super) bytes_per_entry: f64,
}

/// Building a sparse matrix takes a list of its entries, room to sort that, and the matrix itself.
/// No reader needs more.
pub const BYTES_PER_LISTED_ENTRY: f64 = 36.0;

impl Size {
    /// Of a function that has not drawn an instance.
    pub(super) const UNKNOWN: Self = Self {
        rows: 0,
        columns: 0,
        layout: Layout::REAL,
        signal_length: 0,
        stored_entries: None,
        bytes_per_entry: 0.0,
    };

    /// For an operator that was read from a file, or that outside code built.
    pub(super) fn of(outline: Outline) -> Self {
        Self {
            rows: outline.rows,
            columns: outline.columns,
            layout: outline.layout(),
            signal_length: outline.columns,
            stored_entries: outline.stored_entries.map(|entries| entries as f64),
            bytes_per_entry: BYTES_PER_LISTED_ENTRY,
        }
    }

    /// The multiplications in one product, roughly.
    pub fn product_cost(&self) -> f64 {
        let columns = self.columns.max(1) as f64;
        let of_one_lane = self
            .stored_entries
            .map_or(100.0 * columns, |own| own + 10.0 * columns);
        of_one_lane * self.layout.width() as f64
    }

    pub fn peak_bytes(&self) -> f64 {
        // A transform's tables are the most where its length has a large prime factor.
        let bytes_per_column = if self.stored_entries.is_some() {
            48.0
        } else {
            160.0
        };
        self.bytes_per_entry * self.stored_entries.unwrap_or(0.0)
            + bytes_per_column * (self.signal_length * self.layout.parts()) as f64
    }
}
