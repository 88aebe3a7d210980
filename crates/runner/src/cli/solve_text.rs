//! What `trustspa solve` prints.

use anyhow::Result;
use trustspa_regression::Preparation;

use super::console;
use crate::base::number::{duration, exact, scientific, short};
use crate::base::table::Table;
use crate::solve::Answer;

const MOST_ROWS: usize = 20;

pub fn print(answer: &Answer, preparation: Preparation, as_json: bool) -> Result<()> {
    doubts(answer).into_iter().for_each(console::warn);
    let caveat = caveat(answer);
    if as_json {
        console::result(serde_json::to_string(answer)?);
        caveat.into_iter().for_each(console::note);
    } else {
        console::result(summary(answer, preparation));
        caveat.inspect(|caveat| console::result(format!("\n{caveat}")));
    }
    answer.note.into_iter().for_each(console::warn);
    if !answer.has_converged() {
        console::warn(format!("the solve did not converge: {}", reason(answer)));
    }
    Ok(())
}

fn doubts(answer: &Answer) -> Vec<String> {
    let mut doubts = Vec::new();
    if let Some(&first) = answer.rounded.first() {
        let more =
            if answer.rounded.len() > 1 { format!(" (and {} more)", answer.rounded.len() - 1) } else { String::new() };
        doubts.push(format!(
            "the column `{}`{more} varies only by rounding, so it is taken as constant",
            answer.name_of(first)
        ));
    }
    if let Some(uneven) = &answer.uneven {
        doubts.push(format!(
            "the column `{}` spans {} times as much as `{}`, so the penalty may shut out the columns in small units; \
             say --standardize",
            answer.name_of(uneven.widest),
            short(uneven.ratio),
            answer.name_of(uneven.narrowest)
        ));
    }
    let Some(cv) = &answer.cv else { return doubts };
    let (unconverged, points) = (cv.validation.unconverged, cv.validation.taus.len());
    if unconverged > 0 {
        doubts.push(format!("{unconverged} of the {} solves in the folds did not converge", cv.folds * points));
    }
    if cv.chosen == 0 {
        doubts.push(
            "the chosen τ is the largest tried, at the end of the path: no penalised column was found to help".into(),
        );
    }
    if cv.validation.best == points - 1 && !cv.validation.has_levelled_off {
        doubts.push(
            "the best τ is the smallest tried, at the end of the path, so a smaller one may be better still; see --min-ratio".into(),
        );
    }
    doubts
}

fn caveat(answer: &Answer) -> Option<&'static str> {
    if answer.is_trustspas() {
        return Some(
            "TrustSpa's estimate is not the LASSO minimiser: variables freeze at zero, and it stops above the optimum. \
             For the minimiser, use --solver working-set.",
        );
    }
    answer
        .is_reweighted()
        .then_some("The objective and the gap are those of the LASSO, which reweighting leaves on purpose.")
}

fn reason(answer: &Answer) -> &'static str {
    match answer.status.as_str() {
        "converged" if answer.is_trustspas() => "its objective no longer changes",
        "converged" if answer.tau.is_none() || answer.is_reweighted() => "its stopping rule is met",
        "diverged" => "the iterates grew, so this is the best before that; try another --solver",
        "infeasible" => {
            "no estimate meets the bound, so this is least squares; raise --residual-bound above its residual"
        }
        "converged" => "the gap is within the tolerance",
        "stalled" => "rounding error allows no further progress; try a larger --tolerance, or --standardize",
        _ => "the iterations ran out; raise --max-iterations or --tolerance",
    }
}

fn summary(answer: &Answer, preparation: Preparation) -> String {
    let chosen = answer.cv.as_ref().map(|cv| {
        let error = |i: usize| short(cv.validation.errors[i]);
        let best = cv.validation.best;
        let rule =
            if cv.chosen == best { String::new() } else { format!(", within one standard error of {}", error(best)) };
        let time = duration(answer.cv_seconds.unwrap_or_default());
        format!(", by {}-fold cross-validation (error {}{rule}) in {time}", cv.folds, error(cv.chosen))
    });
    let refitted = answer
        .relative_gap_before_refit
        .map(|gap| format!(" ({} before the refit, which leaves the minimiser)", scientific(gap)));
    let significant = (answer.significant != answer.nonzeros).then(|| format!(", {} above 1e-6", answer.significant));
    let mut lines = vec![
        format!(
            "solver        {} on {} × {}, {} iterations, {}",
            answer.solver,
            answer.rows,
            answer.columns,
            answer.iterations,
            duration(answer.seconds)
        ),
        format!("status        {}: {}", answer.status, reason(answer)),
    ];
    if let (Some(tau), Some(objective), Some(gap)) = (answer.tau, answer.objective, answer.relative_gap) {
        let columns = if preparation.standardize { ", on standardised columns" } else { "" };
        let chosen = chosen.unwrap_or_default();
        let all = if answer.has_unpenalized { "all that is penalised" } else { "all" };
        let zero = answer.tau_max.is_finite().then(|| format!("; {all} is zero from {}", short(answer.tau_max)));
        lines.push(format!("tau           {}{chosen}{}", exact(tau), zero.unwrap_or_default()));
        lines.push(format!("objective     {}{columns}", exact(objective)));
        lines.push(format!("relative gap  {}{}", scientific(gap), refitted.unwrap_or_default()));
    } else {
        lines.push(format!("residual      {}", digits(answer.residual_norm)));
    }
    lines.push(format!("nonzeros      {} of {}{}", answer.nonzeros, answer.columns, significant.unwrap_or_default()));
    lines.extend(preparation.intercept.then(|| format!("intercept     {}", digits(answer.intercept))));
    let mut support: Vec<usize> = (0..answer.columns).filter(|&j| answer.coefficients[j] != 0.0).collect();
    support.sort_by(|&i, &j| answer.coefficients[j].abs().total_cmp(&answer.coefficients[i].abs()));
    if !support.is_empty() {
        let rows = support.into_iter().map(|j| vec![answer.name_of(j), digits(answer.coefficients[j])]);
        let header = if answer.column_names.is_empty() { "column (from 0)" } else { "column" };
        lines.push(format!("\n{}", Table::new(&[header, "coefficient"], 1, rows.collect()).to_terminal(MOST_ROWS)));
    }
    lines.join("\n")
}

/// Six significant digits.
fn digits(value: f64) -> String {
    exact(format!("{value:.5e}").parse().unwrap_or(value))
}
