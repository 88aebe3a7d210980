//! From data to an answer: prepare the model, choose τ, solve, and refit.

use std::collections::{BTreeMap, HashSet};
use std::ops::Range;
use std::time::Instant;

use anyhow::{Result, ensure};
use trustspa_baselines::refit;
use trustspa_files::Data;
use trustspa_lasso::internal::{count_nonzeros, divided, norm_max, support_of, unit_for};
use trustspa_lasso::{Operator, Outcome, Status};
use trustspa_problems::significant_entries;
use trustspa_regression::{CrossValidation, Engine, Model, Objective, Preparation, Sample, Uneven};

use super::answer::{Answer, Remarks, Validated};
use super::memory;
use super::options::{CvOptions, FitOptions};
use super::request::{Request, TauSource};
use crate::base::memory_limit::require_memory;
use crate::report::figures::estimate::Curve;

/// A weight times the square of an entry must lie within this, or τ and the objective may leave the
/// range of a double.
const SAFE_SIZES: Range<f64> = 1e-250..1e250;
const MOST_CURVES: usize = 60;

pub fn fit(request: Request, options: &FitOptions, mut data: Data) -> Result<Answer> {
    let mut preparation = Preparation::default();
    preparation.intercept = options.intercept;
    preparation.standardize = options.standardize;
    let mut folds_at_once = 0;
    if let TauSource::Validated(cv) = request.tau {
        require_rows_for_folds(cv.folds, &data)?;
        folds_at_once = cv.folds.min(cv.jobs.max(1));
    }
    let objective = objective(&request, options, &mut data)?;
    require_memory(
        memory::needed_bytes(&data.matrix, &objective, folds_at_once),
        folds_at_once,
        "this solve",
    )?;
    let mut task = Task {
        request,
        preparation,
        objective,
    };
    let note = task.rescale_weights(&data);
    let mut answer = task.run(data)?;
    answer.notes.extend(note);
    Ok(answer)
}

fn objective(request: &Request, options: &FitOptions, data: &mut Data) -> Result<Objective> {
    let mut objective = Objective::default();
    objective.weights = data.weights.take();
    objective.l1_ratio = request.penalty.l1_ratio();
    objective.positive = request.penalty.is_positive();
    for name in &options.unpenalized {
        let columns = data.columns_named(name);
        let known = match data.column_names.as_slice() {
            [] => format!("they go by the numbers 0 to {}", data.matrix.columns() - 1),
            names => format!("they begin {:?}", &names[..names.len().min(30)]),
        };
        ensure!(
            !columns.is_empty(),
            "the option `unpenalized`: `{name}` is not among the columns in use; {known}"
        );
        objective.unpenalized.extend(columns);
    }
    Ok(objective)
}

fn require_rows_for_folds(folds: usize, data: &Data) -> Result<()> {
    let weight = |i: usize| {
        data.weights
            .as_ref()
            .and_then(|weights| weights.get(i).copied())
    };
    let rows: Vec<usize> = (0..data.measurements.len())
        .filter(|&i| weight(i) != Some(0.0))
        .collect();
    ensure!(
        folds <= rows.len(),
        "`cv = {folds}` needs at least {folds} rows, and the data has {}",
        rows.len()
    );
    if let Some(groups) = &data.groups {
        let distinct: HashSet<&usize> = rows.iter().filter_map(|&i| groups.get(i)).collect();
        let count = distinct.len();
        ensure!(
            folds <= count,
            "`cv = {folds}` needs at least {folds} groups, and the option `groups` gives {count}"
        );
    }
    Ok(())
}

struct Task {
    request: Request,
    preparation: Preparation,
    objective: Objective,
}

impl Task {
    fn run(self, data: Data) -> Result<Answer> {
        let started = Instant::now();
        let uneven = self.uneven_columns(&data);
        let mut seconds = started.elapsed().as_secs_f64();

        let started = Instant::now();
        let mut cv = self.cross_validate(&data)?;
        let cv_seconds = cv.is_some().then(|| started.elapsed().as_secs_f64());

        let started = Instant::now();
        let Data {
            matrix,
            measurements,
            column_names,
            ..
        } = data;
        let (rows, columns) = (matrix.rows(), matrix.columns());
        let model = Model::with_objective(matrix, measurements, self.preparation, &self.objective)?;
        let tau = match self.request.tau {
            TauSource::None => None,
            TauSource::Given(tau) if tau.is_ratio => Some(tau.value * model.tau_unit()?),
            TauSource::Given(tau) => Some(tau.value),
            TauSource::Validated(_) => cv.as_ref().map(|cv| cv.validation.taus[cv.chosen]),
        };
        seconds += started.elapsed().as_secs_f64();

        // A method without τ ignores this one.
        let solved_tau = tau.unwrap_or(1.0);
        let (mut outcome, solve_seconds) = self.fastest_solve(&model, solved_tau)?;
        let score = model.score(solved_tau, &outcome.estimate)?;
        let is_finite = outcome.status != Status::Overflow && score.relative_gap.is_finite();
        ensure!(is_finite, "the objective overflowed; rescale the data");

        let started = Instant::now();
        let is_refitted = self.request.refit;
        if is_refitted {
            outcome = model.refine(solved_tau, outcome, refit)?;
        }
        let fit = model.in_original_units(&outcome.estimate);
        seconds += solve_seconds + started.elapsed().as_secs_f64();

        let final_score = if is_refitted {
            model.score(solved_tau, &outcome.estimate)?
        } else {
            score
        };
        if let (
            Some(cv),
            TauSource::Validated(CvOptions {
                with_path: true, ..
            }),
        ) = (&mut cv, self.request.tau)
        {
            cv.curves = self.curves(&model, cv)?;
        }
        Ok(Answer {
            solver: self.request.label,
            status: outcome.status,
            note: outcome.note,
            rows,
            columns,
            tau,
            tau_max: model.tau_max()?,
            objective: tau.map(|_| final_score.objective),
            relative_gap: tau.map(|_| final_score.relative_gap),
            residual_norm: model.residual_norm(&outcome.estimate)?,
            relative_gap_before_refit: tau.filter(|_| is_refitted).map(|_| score.relative_gap),
            iterations: outcome.iterations,
            nonzeros: count_nonzeros(&fit.coefficients),
            significant: significant_entries(&fit.coefficients),
            seconds,
            cv_seconds,
            intercept: fit.intercept,
            coefficients: fit.coefficients,
            column_names,
            cv,
            notes: Vec::new(),
            remarks: Remarks {
                method: self.request.method,
                stops_on_gap: self.request.stops_on_gap,
                preparation: self.preparation,
                has_unpenalized: !self.objective.unpenalized.is_empty(),
                uneven,
                rounded: model.constant_but_for_rounding().to_vec(),
                of_options: self.request.warnings,
            },
        })
    }

    /// Only a τ that is set by the widest column shuts the others out, so one that is given
    /// outright needs no check.
    fn uneven_columns(&self, data: &Data) -> Option<Uneven> {
        match self.request.tau {
            TauSource::None => None,
            TauSource::Given(tau) if !tau.is_ratio => None,
            _ => Uneven::find(&data.matrix, self.preparation, &self.objective.unpenalized),
        }
    }

    /// Unless τ is given outright, only the weights' ratios matter. Returns a note if their size
    /// put τ out of range.
    fn rescale_weights(&mut self, data: &Data) -> Option<String> {
        let is_tau_fixed = matches!(self.request.tau, TauSource::Given(tau) if !tau.is_ratio);
        let weights = self.objective.weights.as_mut().filter(|_| !is_tau_fixed)?;
        let heaviest = norm_max(weights);
        let is_at_risk = |values: &[f64]| {
            let size = norm_max(values);
            size > 0.0 && !SAFE_SIZES.contains(&(heaviest * size * size))
        };
        if unit_for(heaviest) == 1.0
            || !(is_at_risk(data.matrix.stored()) || is_at_risk(&data.measurements))
        {
            return None;
        }
        *weights = divided(weights, heaviest);
        Some(format!(
            "divided the weights by {heaviest:e}, to keep τ and the objective within the \
             range of a double"
        ))
    }

    /// The outcome, and the least time of the request's `repeats`.
    fn fastest_solve(&self, model: &Model, tau: f64) -> Result<(Outcome, f64)> {
        let mut fastest = f64::INFINITY;
        let mut solves_left = self.request.repeats;
        loop {
            let started = Instant::now();
            let outcome = model.solve(Engine::Lasso(self.request.solver.as_ref()), tau)?;
            fastest = fastest.min(started.elapsed().as_secs_f64());
            solves_left -= 1;
            if solves_left == 0 {
                return Ok((outcome, fastest));
            }
        }
    }

    fn cross_validate(&self, data: &Data) -> Result<Option<Validated>> {
        let TauSource::Validated(options) = self.request.tau else {
            return Ok(None);
        };
        let model = Model::with_objective(
            data.matrix.clone(),
            data.measurements.clone(),
            self.preparation,
            &self.objective,
        )?;
        let (taus, ceiling) = match options.min_ratio {
            Some(end) => (model.taus_down_to(end)?, None),
            // Only a grid that we chose is extended.
            None => (model.taus()?, Some(model.tau_max()?)),
        };
        // The folds make copies of their own.
        drop(model);

        let mut settings = CrossValidation::new(options.folds, self.preparation);
        settings.seed = options.seed;
        settings.threads = options.jobs;
        settings.refinement = self.request.refit.then_some(refit);
        let mut sample = Sample::new(&data.matrix, &data.measurements, &self.objective);
        sample.groups = data.groups.as_deref();
        let engine = Engine::Lasso(self.request.solver_for_folds.as_ref());
        let validation = match ceiling {
            Some(ceiling) => settings.search(sample, &taus, ceiling, engine)?,
            None => settings.run_on(sample, &taus, engine)?,
        };
        let chosen = if options.one_se {
            validation.within_one_standard_error()
        } else {
            validation.best
        };
        Ok(Some(Validated {
            folds: options.folds,
            validation,
            chosen,
            curves: Vec::new(),
        }))
    }

    /// The path of the columns that have the largest coefficients at the chosen τ.
    fn curves(&self, model: &Model, cv: &Validated) -> Result<Vec<Curve>> {
        let taus = &cv.validation.taus;
        let mut curves = BTreeMap::<usize, Vec<f64>>::new();
        let mut step = 0;
        model.solve_path(
            Engine::Lasso(self.request.solver_for_folds.as_ref()),
            taus,
            |outcome| {
                let coefficients = model.in_original_units(&outcome.estimate).coefficients;
                for column in support_of(&coefficients) {
                    let curve = curves
                        .entry(column)
                        .or_insert_with(|| vec![0.0; taus.len()]);
                    curve[step] = coefficients[column];
                }
                step += 1;
            },
        )?;
        let size = |(_, values): &Curve| values[cv.chosen].abs();
        let mut curves: Vec<Curve> = curves.into_iter().collect();
        curves.sort_by(|a, b| size(b).total_cmp(&size(a)));
        curves.truncate(MOST_CURVES);
        Ok(curves)
    }
}
