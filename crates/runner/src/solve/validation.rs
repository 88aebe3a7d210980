//! The cross-validation of a fit.

use std::collections::{BTreeMap, HashSet};

use anyhow::{Result, ensure};
use trustspa_baselines::refit;
use trustspa_files::Data;
use trustspa_lasso::Operator;
use trustspa_lasso::internal::support_of;
use trustspa_regression::{CrossValidation, Engine, Model, OnSplits, RatioPath, Sample, Split};

use super::answer::{Validated, by_column};
use super::memory;
use super::request::TauSource;
use super::setup::Setup;
use crate::report::figures::estimate::Curve;

const MOST_CURVES: usize = 60;

pub fn require_rows_for_folds(folds: usize, data: &Data) -> Result<()> {
    let weight = |i: usize| {
        data.weights
            .as_ref()
            .and_then(|weights| weights.get(i).copied())
    };
    let rows: Vec<usize> = (0..data.matrix.rows())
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

pub fn cross_validate(setup: &Setup, data: &Data) -> Result<Option<Validated>> {
    let TauSource::Validated(options) = setup.request.tau else {
        return Ok(None);
    };
    let mut sample = sample_of(setup, data);
    sample.groups = data.groups.as_deref();
    let model = Model::of_dataset(sample.to_dataset(), setup.preparation, &setup.objective)?;
    let (taus, ceiling) = match options.min_ratio {
        Some(end) => (model.taus_down_to(end)?, None),
        // Only a grid that we chose is extended.
        None => (model.taus()?, Some(model.tau_max()?)),
    };
    // The folds make copies of their own.
    drop(model);

    let mut settings = CrossValidation::new(options.folds, setup.preparation);
    settings.seed = options.seed;
    settings.threads = options.jobs;
    settings.refinement = setup.request.refit.then_some(refit);
    settings.may_share_gram = setup.request.runs_rounds();
    let engine = Engine::Lasso(setup.request.solver_for_folds.as_ref());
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

fn sample_of<'a>(setup: &'a Setup, data: &'a Data) -> Sample<'a> {
    let mut sample = Sample::new(&data.matrix, &data.measurements, &setup.objective);
    sample.imaginary = data.imaginary.as_ref();
    sample.layout = data.layout;
    sample
}

/// The path of the columns that have the largest coefficients at the chosen τ.
pub fn curves(setup: &Setup, model: &Model, cv: &Validated) -> Result<Vec<Curve>> {
    let taus = &cv.validation.taus;
    let mut curves = BTreeMap::<usize, Vec<f64>>::new();
    let mut step = 0;
    model.solve_path(
        Engine::Lasso(setup.request.solver_for_folds.as_ref()),
        taus,
        |outcome| {
            let coefficients = model.in_original_units(&outcome.estimate).coefficients;
            let coefficients = by_column(&coefficients, model.layout());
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

/// The errors along `paths` on the caller's own splits, `jobs` of which are solved at a time.
pub fn on_splits(
    setup: &Setup,
    data: &Data,
    splits: &[Split],
    paths: &[RatioPath],
    jobs: usize,
) -> Result<OnSplits> {
    memory::require_for_matrix(data, setup, jobs.min(splits.len()), 1)?;
    let mut settings = CrossValidation::new(splits.len(), setup.preparation);
    settings.threads = jobs;
    settings.refinement = setup.request.refit.then_some(refit);
    settings.may_share_gram = setup.request.runs_rounds();
    let sample = sample_of(setup, data);
    let engine = Engine::Lasso(setup.request.solver_for_folds.as_ref());
    Ok(settings.run_splits(sample, splits, paths, engine)?)
}
