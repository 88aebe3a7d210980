use std::collections::BTreeMap;
use std::ops::Range;
use std::time::Instant;

use anyhow::{Result, bail, ensure};
use trustspa_baselines::refit;
use trustspa_files::Data;
use trustspa_lasso::internal::{divided, norm_max, unit_for};
use trustspa_lasso::{Operator, Solver, Status};
use trustspa_regression::{CoordinateDescent, CrossValidation, Engine, Model, Objective, Preparation, Sample, Uneven};

use super::answer::{Answer, TRUSTSPA, Validated, WORKING_SET};
use crate::base::settings::{Settings, Value};
use crate::methods::{Backend, Method};
use crate::report::figures::estimate::Curve;

/// Tighter than a benchmark needs, since users read the coefficients.
const DEFAULT_GAP: f64 = 1e-9;
/// Choosing τ needs no more than this.
const VALIDATION_GAP: f64 = 1e-6;
const SAFE_SIZES: Range<f64> = 1e-250..1e250;
const MOST_CURVES: usize = 60;
/// What stands in for `working-set` where the model is no LASSO on a stored matrix.
const DESCENT: &str = "coordinate-descent";

/// Where τ comes from.
pub enum Weight {
    Tau(f64),
    /// A share of the τ from which all is zero.
    Ratio(f64),
    Validated {
        folds: usize,
        seed: u64,
        threads: usize,
        /// Take the largest τ within one standard error of the best.
        one_se: bool,
        /// The smallest τ to try, as a share of the largest.
        min_ratio: Option<f64>,
    },
}

pub struct Task<'a> {
    pub method: &'a Method,
    /// `None` for a method without τ.
    pub weight: Option<Weight>,
    /// Settings of the method, such as `target_sparsity`.
    pub settings: Settings,
    pub preparation: Preparation,
    pub objective: Objective,
    pub tolerance: Option<f64>,
    pub max_iterations: Option<usize>,
    pub refit: bool,
    /// Whether a cross-validation also solves the path on all rows, for a plot.
    pub with_curves: bool,
}

/// Owns what an [`Engine`] borrows.
enum Worker {
    Method(Box<dyn Solver>),
    Descent(CoordinateDescent),
}

impl Worker {
    fn engine(&self) -> Engine<'_> {
        match self {
            Self::Method(solver) => Engine::Lasso(solver.as_ref()),
            Self::Descent(descent) => Engine::Descent(*descent),
        }
    }
}

impl Task<'_> {
    pub fn run(&self, data: Data, notes: Vec<String>) -> Result<Answer> {
        let started = Instant::now();
        let (rows, columns) = (data.matrix.rows(), data.matrix.columns());
        // Only a τ that is set by the widest column shuts the others out.
        let is_relative = matches!(self.weight, Some(Weight::Ratio(_) | Weight::Validated { .. }));
        let uneven = is_relative.then(|| Uneven::find(&data.matrix, self.preparation, &self.objective.unpenalized));
        let mut seconds = started.elapsed();
        let mut cv = self.validate(&data)?;
        let cv_seconds = cv.is_some().then(|| (started.elapsed() - seconds).as_secs_f64());

        let started = Instant::now();
        let Data { matrix, measurements, column_names, .. } = data;
        let model = Model::with_objective(matrix, measurements, self.preparation, &self.objective)?;
        let tau = match self.weight {
            None => None,
            Some(Weight::Tau(tau)) => Some(tau),
            Some(Weight::Ratio(ratio)) => Some(ratio * model.tau_unit()?),
            Some(Weight::Validated { .. }) => cv.as_ref().map(|cv| cv.validation.taus[cv.chosen]),
        };
        let (at, worker) = (tau.unwrap_or(1.0), self.worker(&model, DEFAULT_GAP)?);
        let mut outcome = model.solve(worker.engine(), at)?;
        seconds += started.elapsed();

        let score = model.score(at, &outcome.estimate)?;
        let is_finite = outcome.status != Status::Overflow && score.relative_gap.is_finite();
        ensure!(is_finite, "the objective overflowed; rescale the data");
        let started = Instant::now();
        if self.refit {
            outcome = model.refine(at, outcome, refit)?;
        }
        let fit = model.in_original_units(&outcome.estimate);
        seconds += started.elapsed();

        let final_score = if self.refit { model.score(at, &outcome.estimate)? } else { score };
        if let Some(cv) = cv.as_mut().filter(|_| self.with_curves) {
            cv.curves = self.curves(&model, cv)?;
        }
        Ok(Answer {
            solver: if matches!(worker, Worker::Descent(_)) { DESCENT } else { self.method.name() },
            status: outcome.status.to_string(),
            note: outcome.note,
            rows,
            columns,
            tau,
            tau_max: model.tau_max()?,
            objective: tau.map(|_| final_score.objective),
            relative_gap: tau.map(|_| final_score.relative_gap),
            residual_norm: model.residual_norm(&outcome.estimate)?,
            relative_gap_before_refit: tau.filter(|_| self.refit).map(|_| score.relative_gap),
            iterations: outcome.iterations,
            nonzeros: fit.coefficients.iter().filter(|&&value| value != 0.0).count(),
            significant: trustspa_problems::significant_entries(&fit.coefficients),
            seconds: seconds.as_secs_f64(),
            cv_seconds,
            intercept: fit.intercept,
            coefficients: fit.coefficients,
            column_names,
            cv,
            notes,
            has_unpenalized: !self.objective.unpenalized.is_empty(),
            uneven: uneven.flatten(),
            rounded: model.constant_but_for_rounding().to_vec(),
        })
    }

    /// Unless τ is given outright, only the weights' ratios matter. Returns a note if their size put τ out of range.
    pub fn rescale_weights(&mut self, data: &Data) -> Option<String> {
        let is_free = !matches!(self.weight, Some(Weight::Tau(_)));
        let weights = self.objective.weights.as_mut().filter(|_| is_free)?;
        let (heaviest, of_a, of_y) = (norm_max(weights), norm_max(data.matrix.stored()), norm_max(&data.measurements));
        let is_at_risk = |size: f64| size > 0.0 && !SAFE_SIZES.contains(&(heaviest * size * size));
        if unit_for(heaviest) == 1.0 || !(is_at_risk(of_a) || is_at_risk(of_y)) {
            return None;
        }
        *weights = divided(weights, heaviest);
        Some(format!("divided the weights by {heaviest:e}, to keep τ and the objective within the range of a double"))
    }

    fn validate(&self, data: &Data) -> Result<Option<Validated>> {
        let Some(Weight::Validated { folds, seed, threads, one_se, min_ratio }) = self.weight else { return Ok(None) };
        let model =
            Model::with_objective(data.matrix.clone(), data.measurements.clone(), self.preparation, &self.objective)?;
        let taus = min_ratio.map_or_else(|| model.taus(), |end| model.taus_down_to(end))?;
        // Only a grid that we chose is extended.
        let ceiling = min_ratio.is_none().then(|| model.tau_max()).transpose()?;
        let worker = self.worker(&model, VALIDATION_GAP)?;
        // The folds make copies of their own.
        drop(model);
        let mut settings = CrossValidation::new(folds, self.preparation);
        (settings.seed, settings.threads) = (seed, threads);
        settings.refinement = self.refit.then_some(refit);
        let mut sample = Sample::new(&data.matrix, &data.measurements, &self.objective);
        sample.groups = data.groups.as_deref();
        let validation = match ceiling {
            Some(ceiling) => settings.search(sample, &taus, ceiling, worker.engine())?,
            None => settings.run_on(sample, &taus, worker.engine())?,
        };
        let chosen = if one_se { validation.within_one_standard_error() } else { validation.best };
        Ok(Some(Validated { folds, validation, chosen, curves: Vec::new() }))
    }

    fn curves(&self, model: &Model, Validated { validation, chosen, .. }: &Validated) -> Result<Vec<Curve>> {
        let (mut curves, mut step) = (BTreeMap::<usize, Vec<f64>>::new(), 0);
        let taus = &validation.taus;
        model.solve_path(self.worker(model, VALIDATION_GAP)?.engine(), taus, |outcome| {
            let fit = model.in_original_units(&outcome.estimate);
            for (column, &value) in fit.coefficients.iter().enumerate().filter(|(_, value)| **value != 0.0) {
                curves.entry(column).or_insert_with(|| vec![0.0; taus.len()])[step] = value;
            }
            step += 1;
        })?;
        let mut curves: Vec<Curve> = curves.into_iter().collect();
        curves.sort_by(|a, b| b.1[*chosen].abs().total_cmp(&a.1[*chosen].abs()));
        curves.truncate(MOST_CURVES);
        Ok(curves)
    }

    fn worker(&self, model: &Model, default_gap: f64) -> Result<Worker> {
        if self.method.name() != WORKING_SET || model.is_stored_lasso() {
            return self.solver(default_gap).map(Worker::Method);
        }
        let mut descent = CoordinateDescent::default();
        descent.stopping.tolerance = self.tolerance.unwrap_or(default_gap);
        descent.stopping.max_iterations = self.max_iterations.unwrap_or(descent.stopping.max_iterations);
        Ok(Worker::Descent(descent))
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
