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

mod folds;
mod model;
mod validation;

pub use folds::fold_of_each_row;
pub use model::{Fit, Model, Preparation};
pub use trustspa_lasso::{Error, Matrix, Operator, Outcome, Problem, Solver, Status};
pub use validation::{CrossValidation, Refinement, Validation};
