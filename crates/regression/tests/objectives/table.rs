//! Generated data, kept as plain columns so that the tests need none of the crate's arithmetic.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use trustspa_regression::{CoordinateDescent, Engine, Fit, Matrix, Model, Objective, Preparation};

pub struct Table {
    pub columns: Vec<Vec<f64>>,
    pub y: Vec<f64>,
}

impl Table {
    /// Columns in uneven units and with a mean, of which every third has an effect, of either sign.
    pub fn draw(rows: usize, columns: usize, density: f64, seed: u64) -> Self {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let mut y: Vec<f64> = (0..rows).map(|_| random.random_range(2.0..3.0)).collect();
        let mut draw_column = |j: usize| {
            let unit = [1.0, 7.0, 0.2, 2.0][j % 4];
            let effect = [1.0, 0.0, 0.0, -1.0, 0.0, 0.0][j % 6] / unit;
            let mut entry = || {
                if random.random_bool(density) {
                    unit * random.random_range(-0.5..1.5)
                } else {
                    0.0
                }
            };
            let column: Vec<f64> = (0..rows).map(|_| entry()).collect();
            y.iter_mut()
                .zip(&column)
                .for_each(|(y, value)| *y += effect * value);
            column
        };
        Self {
            columns: (0..columns).map(&mut draw_column).collect(),
            y,
        }
    }

    pub fn matrix(&self, is_sparse: bool) -> Matrix {
        let (rows, columns) = (self.y.len(), self.columns.len());
        if !is_sparse {
            return Matrix::from_columns(rows, columns, self.columns.concat()).unwrap();
        }
        let places = (0..columns).flat_map(|j| (0..rows).map(move |i| (i, j)));
        let entries = places
            .map(|(i, j)| (i as u32, j as u32, self.columns[j][i]))
            .filter(|entry| entry.2 != 0.0);
        Matrix::from_entries(rows, columns, entries.collect()).unwrap()
    }

    pub fn model(&self, is_sparse: bool, preparation: Preparation, objective: &Objective) -> Model {
        Model::with_objective(
            self.matrix(is_sparse),
            self.y.clone(),
            preparation,
            objective,
        )
        .unwrap()
    }

    pub fn with_rows(&self, rows: &[usize]) -> Self {
        let pick = |values: &Vec<f64>| rows.iter().map(|&i| values[i]).collect();
        Self {
            columns: self.columns.iter().map(pick).collect(),
            y: pick(&self.y),
        }
    }

    pub fn residual(&self, fit: &Fit) -> Vec<f64> {
        let mut residual: Vec<f64> = self.y.iter().map(|y| y - fit.intercept).collect();
        for (column, coefficient) in self.columns.iter().zip(&fit.coefficients) {
            residual
                .iter_mut()
                .zip(column)
                .for_each(|(residual, value)| *residual -= coefficient * value);
        }
        residual
    }
}

pub fn preparation(intercept: bool, standardize: bool) -> Preparation {
    let mut preparation = Preparation::default();
    (preparation.intercept, preparation.standardize) = (intercept, standardize);
    preparation
}

pub fn objective(
    weights: Option<Vec<f64>>,
    l1_ratio: f64,
    positive: bool,
    unpenalized: &[usize],
) -> Objective {
    let mut objective = Objective::default();
    (objective.weights, objective.l1_ratio) = (weights, l1_ratio);
    (objective.positive, objective.unpenalized) = (positive, unpenalized.to_vec());
    objective
}

/// From 0 to 3.
pub fn whole_weights(rows: usize) -> Vec<f64> {
    (0..rows).map(|i| (i * 7 % 4) as f64).collect()
}

pub fn descent() -> Engine<'static> {
    let mut descent = CoordinateDescent::default();
    descent.stopping.tolerance = 1e-12;
    Engine::Descent(descent)
}

pub fn fit(model: &Model, engine: Engine, tau: f64) -> Fit {
    model.in_original_units(&model.solve(engine, tau).unwrap().estimate)
}

#[track_caller]
pub fn assert_close(found: &[f64], expected: &[f64], tolerance: f64) {
    let are_close = found
        .iter()
        .zip(expected)
        .all(|(a, b)| (a - b).abs() <= tolerance * b.abs().max(1.0));
    assert!(
        are_close && found.len() == expected.len(),
        "{found:?} against {expected:?}"
    );
}
