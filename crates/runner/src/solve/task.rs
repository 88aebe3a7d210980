use std::collections::BTreeMap;
use std::time::Instant;

use anyhow::{Context, Result, bail, ensure};
use trustspa_baselines::refit;
use trustspa_files::Data;
use trustspa_lasso::internal::norm;
use trustspa_lasso::{Matrix, Operator, Solver, Status};
use trustspa_regression::{CrossValidation, Model, Preparation, Validation};

use super::answer::{Answer, TRUSTSPA, Validated};
use crate::base::settings::{Settings, Value};
use crate::methods::{Backend, Method};
use crate::report::figures::estimate::Curve;

/// Tighter than a benchmark needs, since users read the coefficients.
const DEFAULT_GAP: f64 = 1e-9;
/// Choosing τ needs no more than this.
const VALIDATION_GAP: f64 = 1e-6;
const MOST_CURVES: usize = 60;

/// Where τ comes from.
pub enum Weight {
    Tau(f64),
    /// A share of ‖Aᵀy‖∞.
    Ratio(f64),
    Validated {
        folds: usize,
        seed: u64,
        threads: usize,
    },
}

pub struct Task<'a> {
    pub method: &'a Method,
    /// `None` for a method without τ.
    pub weight: Option<Weight>,
    /// Settings of the method, such as `target_sparsity`.
    pub settings: Settings,
    pub preparation: Preparation,
    pub tolerance: Option<f64>,
    pub max_iterations: Option<usize>,
    pub refit: bool,
    /// Whether a cross-validation also solves the path on all rows, for a plot.
    pub with_curves: bool,
}

impl Task<'_> {
    pub fn run(&self, Data { matrix, measurements, column_names, .. }: Data) -> Result<Answer> {
        let (rows, columns) = (matrix.rows(), matrix.columns());
        let validation = self.validate(&matrix, &measurements)?;
        let model = Model::new(matrix, measurements, self.preparation)?;
        let mut cv = validation.map(|(folds, validation)| Validated { folds, validation, curves: Vec::new() });
        if let Some(cv) = cv.as_mut().filter(|_| self.with_curves) {
            cv.curves = self.curves(&model, &cv.validation)?;
        }
        let tau = match self.weight {
            None => None,
            Some(Weight::Tau(tau)) => Some(tau),
            Some(Weight::Ratio(ratio)) => Some(ratio * model.problem(1.0)?.tau_unit()),
            Some(Weight::Validated { .. }) => Some(cv.as_ref().context("no τ was validated")?.validation.tau()),
        };

        let (problem, solver, started) =
            (model.problem(tau.unwrap_or(1.0))?, self.solver(DEFAULT_GAP)?, Instant::now());
        let mut outcome = solver.solve(&problem)?;
        let mut seconds = started.elapsed();
        let score = problem.score(&outcome.estimate);
        let is_finite = outcome.status != Status::Overflow && score.relative_gap.is_finite();
        ensure!(is_finite, "the objective overflowed; rescale the data");
        if self.refit {
            let started = Instant::now();
            outcome = refit(&problem, outcome);
            seconds += started.elapsed();
        }
        let final_score = if self.refit { problem.score(&outcome.estimate) } else { score };
        let fit = model.in_original_units(&outcome.estimate);
        Ok(Answer {
            solver: self.method.name(),
            status: outcome.status.to_string(),
            note: outcome.note,
            rows,
            columns,
            tau,
            tau_max: problem.tau_max(),
            objective: tau.map(|_| final_score.objective),
            relative_gap: tau.map(|_| final_score.relative_gap),
            residual_norm: norm(&problem.residual(&outcome.estimate)),
            relative_gap_before_refit: tau.filter(|_| self.refit).map(|_| score.relative_gap),
            iterations: outcome.iterations,
            nonzeros: fit.coefficients.iter().filter(|&&value| value != 0.0).count(),
            significant: trustspa_problems::significant_entries(&fit.coefficients),
            seconds: seconds.as_secs_f64(),
            intercept: fit.intercept,
            coefficients: fit.coefficients,
            column_names,
            cv,
        })
    }

    fn validate(&self, matrix: &Matrix, y: &[f64]) -> Result<Option<(usize, Validation)>> {
        let Some(Weight::Validated { folds, seed, threads }) = self.weight else { return Ok(None) };
        // This copy is dropped before the folds make theirs.
        let taus = Model::new(matrix.clone(), y.to_vec(), self.preparation)?.taus()?;
        let mut settings = CrossValidation::new(folds, self.preparation);
        (settings.seed, settings.threads) = (seed, threads);
        settings.refinement = self.refit.then_some(refit);
        Ok(Some((folds, settings.run(matrix, y, &taus, self.solver(VALIDATION_GAP)?.as_ref())?)))
    }

    fn curves(&self, model: &Model, Validation { taus, best, .. }: &Validation) -> Result<Vec<Curve>> {
        let (mut curves, mut step) = (BTreeMap::<usize, Vec<f64>>::new(), 0);
        model.path(self.solver(VALIDATION_GAP)?.as_ref(), taus, |fit| {
            for (column, &value) in fit.coefficients.iter().enumerate().filter(|(_, value)| **value != 0.0) {
                curves.entry(column).or_insert_with(|| vec![0.0; taus.len()])[step] = value;
            }
            step += 1;
        })?;
        let mut curves: Vec<Curve> = curves.into_iter().collect();
        curves.sort_by(|a, b| b.1[*best].abs().total_cmp(&a.1[*best].abs()));
        curves.truncate(MOST_CURVES);
        Ok(curves)
    }

    /// Every method that can reach the minimiser stops on the gap.
    fn solver(&self, default_gap: f64) -> Result<Box<dyn Solver>> {
        let (name, mut settings) = (self.method.name(), self.settings.clone());
        if name != TRUSTSPA {
            settings.set("stop", Value::Text("gap".into()));
            settings.set("tolerance", Value::Real(default_gap));
        }
        let most = self.max_iterations.map(|most| Value::Count(most as u64));
        for (key, value) in [("tolerance", self.tolerance.map(Value::Real)), ("max_iterations", most)] {
            let Some(value) = value else { continue };
            ensure!(self.method.keys().iter().any(|own| own.name == key), "`{name}` has no setting `{key}`");
            settings.set(key, value);
        }
        match self.method.configure(&settings)?.backend {
            Backend::Native(solver) => Ok(solver),
            Backend::Program(_) => bail!("`{name}` runs a program, which only a spec can name"),
        }
    }
}
