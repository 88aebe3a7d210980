//! A problem that is drawn from seeds.

use anyhow::Result;
use trustspa_files::{MAX_ENTRIES, MAX_LENGTH};
use trustspa_lasso::Operator;
use trustspa_problems::{Amplitudes, Ensemble, Noise};

use super::design::{BYTES_PER_LISTED_ENTRY, Design, Observation, Size};
use super::generators::{Family, Generator, MATRICES, NOISE_LEVELS, SIGNALS, Storage};
use super::keys::{
    self, MATRIX, MEASUREMENT_RATIO, MEASUREMENTS, RATIOS, SEED, SIGNAL, SPARSITY, SPARSITY_RATIO, UNKNOWNS,
};
use crate::base::settings::{Key, Settings, Value};
use crate::spec::draw::Draw;

/// All that decides A. Problems that agree on it share one matrix.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct RandomMatrix {
    pub name: &'static str,
    pub family: Family,
    pub rows: usize,
    pub columns: usize,
    pub seed: u64,
}

#[derive(Debug, Clone, Copy)]
pub struct Generated {
    pub matrix: RandomMatrix,
    pub amplitudes: Amplitudes,
    pub sparsity: usize,
    /// k/m, if the spec gives the sparsity so.
    pub sparsity_ratio: Option<f64>,
    pub noise: Noise,
}

/// The key at fault, and the cause.
pub type Fault = (&'static str, String);

impl Generated {
    /// Fills the defaults into `settings`, and removes the keys that do not apply.
    pub fn read(settings: &mut Settings) -> Result<Self, Fault> {
        let (matrix, signal) = (choose(MATRIX, MATRICES, settings), choose(SIGNAL, SIGNALS, settings));
        for parameter in keys::parameters() {
            if settings.text(parameter.owner) == Some(parameter.choice) {
                settings.set_default(parameter.key.name, Value::Real(parameter.default));
            } else {
                settings.remove(parameter.key.name);
            }
        }
        let level = NOISE_LEVELS.iter().find(|level| settings.has(level.key.name)).unwrap_or(&NOISE_LEVELS[0]);
        settings.set_default(level.key.name, Value::Real(0.0));
        settings.set_default(SEED.name, Value::Count(1));
        for ((count, ratio), whole) in RATIOS.into_iter().zip([UNKNOWNS, MEASUREMENTS]) {
            if let (Some(ratio), Some(whole)) = (settings.real(ratio.name), settings.real(whole.name)) {
                settings.set(count.name, Value::Count((ratio * whole).round().max(1.0) as u64));
            }
        }

        let count = |key: Key| settings.count(key.name).unwrap_or(0);
        let problem = Self {
            matrix: RandomMatrix {
                name: matrix.name,
                family: matrix.build(settings),
                rows: count(MEASUREMENTS) as usize,
                columns: count(UNKNOWNS) as usize,
                seed: count(SEED),
            },
            amplitudes: signal.build(settings),
            sparsity: count(SPARSITY) as usize,
            sparsity_ratio: settings.real(SPARSITY_RATIO.name),
            noise: (level.build)(settings.real(level.key.name).unwrap_or(0.0)),
        };
        let rows_key = if settings.has(MEASUREMENT_RATIO.name) { MEASUREMENT_RATIO } else { MEASUREMENTS };
        problem.check(rows_key.name).map(|()| problem)
    }

    pub fn observe(&self, operator: &dyn Operator, draw: Draw) -> Result<Observation> {
        let seed = self.matrix.seed;
        let truth = self.amplitudes.draw(self.matrix.columns, self.sparsity, draw.instance_seed(seed))?;
        let measurements = self.noise.measure(operator, &truth, draw.noise_seed(seed));
        Ok(Observation { measurements, truth: Some(truth) })
    }

    pub fn is_noiseless(&self) -> bool {
        matches!(self.noise, Noise::Relative(0.0) | Noise::Sigma(0.0))
    }

    /// Whether it is the problem of Adhikari, Erway, Lockhart and Marcia, under any seed.
    pub fn is_the_papers(&self) -> bool {
        let RandomMatrix { family, rows, columns, .. } = self.matrix;
        (family.ensemble, rows, columns) == (Ensemble::OrthonormalGaussian, 1024, 4096)
            && (self.amplitudes, self.sparsity, self.noise) == (Amplitudes::Spikes, 160, Noise::Relative(0.05))
    }

    fn check(&self, rows_key: &'static str) -> Result<(), Fault> {
        let (RandomMatrix { family, rows, columns, .. }, sparsity) = (self.matrix, self.sparsity);
        if rows > MAX_LENGTH {
            return Err((rows_key, format!("{rows} measurements are past the limit of {MAX_LENGTH}")));
        }
        if sparsity > columns {
            let key = if self.sparsity_ratio.is_some() { SPARSITY_RATIO } else { SPARSITY };
            return Err((key.name, format!("a sparsity of {sparsity} is above the {columns} unknowns")));
        }
        if rows > columns && family.is_orthonormal {
            let cause =
                format!("{rows} measurements cannot be orthonormal rows of only {columns} columns (`unknowns`)");
            return Err((rows_key, format!("{cause}; lower `{rows_key}`, or use matrix = \"gaussian\"")));
        }
        if let Some(entries) = self.matrix.size().stored_entries.filter(|&entries| entries > MAX_ENTRIES as f64) {
            let cause = format!("a {rows} × {columns} matrix needs {:.0} GB of memory", entries * 8e-9);
            let remedy = "matrix = \"partial-dct\" stores none";
            return Err((UNKNOWNS.name, format!("{cause}, past the limit of {MAX_ENTRIES} entries; {remedy}")));
        }
        Ok(())
    }
}

impl RandomMatrix {
    pub fn draw(&self, draw: Draw) -> Result<Design> {
        let operator = self.family.ensemble.draw(self.rows, self.columns, draw.instance_seed(self.seed))?;
        Ok(Design { operator, given: None, contents: String::new() })
    }

    pub fn size(&self) -> Size {
        let Self { family, rows, columns, .. } = *self;
        let (per_column, bytes_per_entry) = match family.storage {
            // It is built by rows, and then transposed.
            Storage::Dense if family.is_orthonormal => (Some(rows as f64), 20.0),
            Storage::Dense => (Some(rows as f64), 8.0),
            Storage::Sparse(share) => (Some((share * rows as f64).round().max(1.0)), BYTES_PER_LISTED_ENTRY),
            Storage::MatrixFree => (None, 0.0),
        };
        Size { rows, columns, stored_entries: per_column.map(|count| count * columns as f64), bytes_per_entry }
    }
}

fn choose<T>(key: &'static str, generators: &'static [Generator<T>], settings: &mut Settings) -> &'static Generator<T> {
    let chosen = generators.iter().find(|entry| settings.text(key) == Some(entry.name)).unwrap_or(&generators[0]);
    settings.set_default(key, Value::Text(chosen.name.into()));
    chosen
}
