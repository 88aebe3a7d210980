//! From data to a sparse linear model, with any [`Solver`]: centring, scaling, paths, folds and the
//! choice of τ.
//!
//! ```
//! use trustspa_baselines::WorkingSet;
//! use trustspa_regression::{CrossValidation, Matrix, Model, Preparation, Solver};
//!
//! // y = 5 + 2·x₀, beside a column in far larger units that has no effect.
//! let rows: Vec<[f64; 2]> = (0..40).map(|i| [f64::from(i), 1e6 * f64::from(i * i % 7)]).collect();
//! let y: Vec<f64> = rows.iter().map(|row| 5.0 + 2.0 * row[0]).collect();
//! let x = Matrix::from_rows(40, 2, rows.as_flattened())?;
//!
//! let mut preparation = Preparation::default();
//! preparation.intercept = true;
//! preparation.standardize = true;
//! let model = Model::new(x.clone(), y.clone(), preparation)?;
//!
//! let solver = WorkingSet::default();
//! let validation = CrossValidation::new(5, preparation).run(&x, &y, &model.taus()?, &solver)?;
//! let outcome = solver.solve(&model.problem(validation.tau())?)?;
//!
//! let fit = model.in_original_units(&outcome.estimate);
//! assert!((fit.coefficients[0] - 2.0).abs() < 1e-3 && fit.coefficients[1] == 0.0);
//! assert!((fit.intercept - 5.0).abs() < 0.01);
//! # Ok::<(), trustspa_regression::Error>(())
//! ```
//!
//! An [`Objective`] adds weights, a ridge, positivity and unpenalised columns, each with its own
//! duality gap.
//!
//! ```
//! use trustspa_baselines::WorkingSet;
//! use trustspa_regression::{Engine, Matrix, Model, Objective, Preparation};
//!
//! let x = Matrix::from_rows(2, 2, &[1.0, 0.0, 0.0, 1.0])?;
//! let mut objective = Objective::default();
//! objective.weights = Some(vec![3.0, 1.0]);
//! objective.l1_ratio = 0.5;
//! objective.positive = true;
//! let model = Model::with_objective(x, vec![3.0, -5.0], Preparation::default(), &objective)?;
//!
//! let outcome = model.solve(Engine::Lasso(&WorkingSet::default()), 2.0)?;
//! assert!(model.score(2.0, &outcome.estimate)?.relative_gap <= 1e-6);
//! let fit = model.in_original_units(&outcome.estimate);
//! assert!((fit.coefficients[0] - 2.0).abs() < 1e-9 && fit.coefficients[1] == 0.0);
//! # Ok::<(), trustspa_regression::Error>(())
//! ```

mod absorption;
mod basis;
mod centring;
mod dataset;
mod design;
mod effects;
mod engine;
mod entering;
mod fold;
mod fold_products;
mod folds;
mod given_splits;
mod held_out;
mod lanes;
mod model;
mod objective;
mod preparation;
mod prepared;
mod projection;
mod sample;
mod shared_gram;
mod splits;
mod spread;
mod validation;

pub use dataset::Dataset;
pub use engine::{CoordinateDescent, Engine};
pub use entering::largest_correlation;
pub use folds::{fold_of_each_grouped_row, fold_of_each_row};
pub use given_splits::{OnSplits, RatioPath};
pub use model::{Model, Refinement};
pub use objective::Objective;
pub use preparation::Preparation;
pub use prepared::Fit;
pub use sample::{HeldOut, Sample, Split};
pub use shared_gram::WholeFit;
pub use spread::Uneven;
pub use trustspa_lasso::{
    Error, Matrix, Operator, Outcome, Problem, Score, Solver, Status, Stopping,
};
pub use validation::{CrossValidation, Validation};
