//! From a model to answers: solve, refit and score.

use std::time::Instant;

use anyhow::{Result, ensure};
use trustspa_baselines::refit;
use trustspa_lasso::internal::{are_finite, count_nonzeros};
use trustspa_lasso::{Observer, Outcome, Progress, Status};
use trustspa_problems::significant_entries;
use trustspa_regression::Engine;

use super::answer::{Answer, Remarks, by_column};
use super::options::CvOptions;
use super::posed::Posed;
use super::request::TauSource;
use super::validation;

/// Sees each iteration, with its τ, and with the estimate in the units of the data. Its time is not
/// counted as the solver's.
pub type Callback<'a> = dyn FnMut(Option<f64>, &Progress) + 'a;

/// An outcome, and the seconds that it took.
type Timed = (Outcome, f64);

#[derive(Clone, Copy, PartialEq)]
pub enum Detail {
    Full,
    /// `tau_max` and `residual_norm` are NaN, and the gap may be the solver's own. Finding them
    /// afresh takes as many passes over A as an easy solve.
    Brief,
}

/// `start` is in the units of the data.
pub fn fit(
    mut posed: Posed,
    detail: Detail,
    start: Option<&[f64]>,
    callback: Option<&mut Callback>,
) -> Result<Answer> {
    let started = Instant::now();
    let tau = posed.tau()?;
    let start = start.map(|start| posed.model.start_at(start)).transpose()?;
    posed.seconds += started.elapsed().as_secs_f64();

    let timed = fastest_solve(&posed, tau, start.as_deref(), callback)?;
    let mut answer = answer_of(&posed, tau, detail, timed)?;
    answer.seconds += posed.seconds;
    if let Some((mut cv, seconds)) = posed.cv {
        if let TauSource::Validated(CvOptions {
            with_path: true, ..
        }) = posed.setup.request.tau
        {
            cv.curves = validation::curves(&posed.setup, &posed.model, &cv)?;
        }
        answer.cv = Some(cv);
        answer.cv_seconds = Some(seconds);
    }
    Ok(answer)
}

/// Solves at each of `taus`, each time from the last estimate. A cancelled solve ends the path.
pub fn fit_path(
    posed: Posed,
    taus: &[f64],
    mut callback: Option<&mut Callback>,
) -> Result<Vec<Answer>> {
    let mut solves: Vec<Timed> = Vec::new();
    if callback.is_none() && posed.setup.request.repeats == 1 {
        // A solver's own path may carry more than the estimate from one τ to the next.
        let mut started = Instant::now();
        posed.model.solve_path(engine_of(&posed), taus, |outcome| {
            solves.push((outcome, started.elapsed().as_secs_f64()));
            started = Instant::now();
        })?;
    } else {
        for &tau in taus {
            let last = solves.last().map(|(outcome, _)| outcome);
            if last.is_some_and(|last| last.status == Status::Cancelled) {
                break;
            }
            let start = last.map(|last| &last.estimate[..]);
            solves.push(fastest_solve(
                &posed,
                Some(tau),
                start,
                callback.as_deref_mut(),
            )?);
        }
    }
    let each = |(timed, &tau)| answer_of(&posed, Some(tau), Detail::Brief, timed);
    solves.into_iter().zip(taus).map(each).collect()
}

fn engine_of(posed: &Posed) -> Engine<'_> {
    Engine::Lasso(posed.setup.request.solver.as_ref())
}

/// The outcome, and the least time of the request's `repeats`. The callback sees the last of them.
fn fastest_solve(
    posed: &Posed,
    tau: Option<f64>,
    start: Option<&[f64]>,
    callback: Option<&mut Callback>,
) -> Result<Timed> {
    let mut fastest = f64::INFINITY;
    for _ in 1..posed.setup.request.repeats {
        fastest = fastest.min(solve_once(posed, tau, start, None)?.1);
    }
    let (outcome, seconds) = solve_once(posed, tau, start, callback)?;
    Ok((outcome, seconds.min(fastest)))
}

fn solve_once(
    posed: &Posed,
    tau: Option<f64>,
    start: Option<&[f64]>,
    callback: Option<&mut Callback>,
) -> Result<Timed> {
    let model = &posed.model;
    let mut in_callback = 0.0;
    let mut observer = callback.map(|callback| {
        |progress: &Progress| {
            let arrived = Instant::now();
            let estimate = model.in_original_units(progress.estimate).coefficients;
            callback(
                tau,
                &Progress::new(progress.iteration, progress.products, &estimate),
            );
            in_callback += arrived.elapsed().as_secs_f64();
        }
    });
    let observer = observer.as_mut().map(|observer| observer as &mut Observer);
    let started = Instant::now();
    // A method without τ ignores this one.
    let outcome = model.solve_from(engine_of(posed), tau.unwrap_or(1.0), start, observer)?;
    Ok((outcome, started.elapsed().as_secs_f64() - in_callback))
}

fn answer_of(
    posed: &Posed,
    tau: Option<f64>,
    detail: Detail,
    (mut outcome, seconds): Timed,
) -> Result<Answer> {
    let Posed { setup, model, .. } = posed;
    let request = &setup.request;
    let solved_tau = tau.unwrap_or(1.0);
    let score = match outcome.last_score {
        Some(score) if detail == Detail::Brief && request.runs_rounds() => score,
        _ => model.score_outcome(solved_tau, &outcome)?,
    };
    let is_finite = outcome.status != Status::Overflow && score.relative_gap.is_finite();
    ensure!(is_finite, "the objective overflowed; rescale the data");

    let started = Instant::now();
    if request.refit {
        outcome = model.refine(solved_tau, outcome, refit)?;
    }
    let fit = model.in_original_units(&outcome.estimate);
    let seconds = seconds + started.elapsed().as_secs_f64();
    let is_in_range = are_finite(&fit.coefficients) && are_finite(&fit.intercepts);
    ensure!(is_in_range, "a coefficient overflowed; rescale the data");
    let final_score = if request.refit {
        model.score(solved_tau, &outcome.estimate)?
    } else {
        score
    };
    let (tau_max, residual_norm) = match detail {
        Detail::Full => (model.tau_max()?, model.residual_norm(&outcome.estimate)?),
        Detail::Brief => (f64::NAN, f64::NAN),
    };
    let sizes = by_column(&fit.coefficients, model.layout());
    let (nonzeros, significant) = (count_nonzeros(&sizes), significant_entries(&sizes));
    Ok(Answer {
        solver: request.label.clone(),
        status: outcome.status,
        note: outcome.note,
        rows: posed.rows,
        columns: posed.columns,
        tau,
        tau_max,
        objective: tau.map(|_| final_score.objective),
        relative_gap: tau.map(|_| final_score.relative_gap),
        residual_norm,
        relative_gap_before_refit: tau.filter(|_| request.refit).map(|_| score.relative_gap),
        iterations: outcome.iterations,
        products: outcome.products,
        nonzeros,
        significant,
        seconds,
        cv_seconds: None,
        intercept: fit.intercept,
        intercepts: fit.intercepts,
        coefficients: fit.coefficients,
        layout: model.layout(),
        column_names: posed.column_names.clone(),
        cv: None,
        notes: posed.notes.clone(),
        remarks: Remarks {
            method: request.method,
            caveat: request.caveat,
            stops_on_gap: request.stops_on_gap,
            preparation: setup.preparation,
            has_unpenalized: !setup.objective.unpenalized.is_empty(),
            shape: setup.objective.total_variation,
            uneven: posed.uneven,
            rounded: model.constant_but_for_rounding().to_vec(),
            of_options: request.warnings.clone(),
        },
    })
}
