//! Every combination meets its optimality conditions, and its gap is a true bound.

use trustspa_regression::{Fit, Objective, Preparation, Status};

use crate::table::{Table, descent, fit, objective, preparation, whole_weights};

pub fn combinations(rows: usize) -> Vec<(Preparation, Objective)> {
    let mut all = Vec::new();
    for choice in 0..32 {
        let is = |bit: u32| choice >> bit & 1 == 1;
        for l1_ratio in [1.0, 0.4, 0.0] {
            let unpenalized: &[usize] = if is(2) { &[0, 3, 4] } else { &[] };
            let objective = objective(
                is(0).then(|| whole_weights(rows)),
                l1_ratio,
                is(1),
                unpenalized,
            );
            all.push((preparation(is(3), is(4)), objective));
        }
    }
    all
}

/// The objective at `fit`, and the most by which a coefficient misses its condition.
fn judge(
    table: &Table,
    (preparation, objective): &(Preparation, Objective),
    tau: f64,
    fit: &Fit,
) -> (f64, f64) {
    let weights = objective
        .weights
        .clone()
        .unwrap_or(vec![1.0; table.y.len()]);
    let sum = |term: &dyn Fn(usize) -> f64| {
        weights
            .iter()
            .enumerate()
            .map(|(i, w)| w * term(i))
            .sum::<f64>()
    };
    let (residual, total) = (table.residual(fit), sum(&|_| 1.0));
    let mut value = 0.5 * sum(&|i| residual[i] * residual[i]);
    let mut worst = if preparation.intercept {
        sum(&|i| residual[i]).abs()
    } else {
        fit.intercept.abs()
    };
    for (j, column) in table.columns.iter().enumerate() {
        let mean = if preparation.intercept {
            sum(&|i| column[i]) / total
        } else {
            0.0
        };
        let deviation = (sum(&|i| (column[i] - mean).powi(2)) / total).sqrt();
        let scale = if preparation.standardize && deviation > 0.0 {
            deviation
        } else {
            1.0
        };
        let f = fit.coefficients[j] * scale;
        let own_tau = if objective.unpenalized.contains(&j) {
            0.0
        } else {
            tau
        };
        let (l1, l2) = (
            own_tau * objective.l1_ratio,
            own_tau * (1.0 - objective.l1_ratio),
        );
        value += l1 * f.abs() + 0.5 * l2 * f * f;

        let pull = sum(&|i| column[i] * residual[i]) / scale - l2 * f;
        assert!(!objective.positive || f >= 0.0);
        worst = worst.max(match f {
            0.0 if objective.positive => pull - l1,
            0.0 => pull.abs() - l1,
            _ => (pull - l1 * f.signum()).abs(),
        });
    }
    (value, worst)
}

pub fn assert_optimal(
    table: &Table,
    is_sparse: bool,
    cases: impl IntoIterator<Item = (Preparation, Objective)>,
) {
    for case in cases {
        let (model, tau) = (table.model(is_sparse, case.0, &case.1), 2.0);
        let outcome = model.solve(descent(), tau).unwrap();
        let (value, miss) = judge(
            table,
            &case,
            tau,
            &model.in_original_units(&outcome.estimate),
        );
        let score = model.score(tau, &outcome.estimate).unwrap();
        assert!(
            outcome.status == Status::Converged && miss < 1e-4,
            "{}, off by {miss}: {case:?}",
            outcome.status
        );
        assert!(
            (score.objective / value - 1.0).abs() < 1e-9 && score.relative_gap <= 1e-12,
            "{case:?}"
        );
    }
}

#[test]
fn tall_and_wide_data_dense_and_sparse() {
    for (table, is_sparse) in [
        (Table::draw(40, 9, 1.0, 1), false),
        (Table::draw(24, 50, 1.0, 2), false),
        (Table::draw(60, 30, 0.2, 3), true),
    ] {
        assert_optimal(&table, is_sparse, combinations(table.y.len()));
    }
}

#[test]
fn sparse_data_too_large_to_fill_in() {
    assert_optimal(
        &Table::draw(4000, 270, 0.01, 4),
        true,
        combinations(4000).into_iter().step_by(7),
    );
}

#[test]
fn unpenalised_columns_may_repeat_each_other_and_the_intercept() {
    let mut table = Table::draw(40, 9, 1.0, 5);
    table.columns[3] = (0..40).map(|i| f64::from(i % 3 == 0)).collect();
    table.columns[4] = table.columns[3]
        .iter()
        .map(|indicator| 1.0 - indicator)
        .collect();
    assert_optimal(&table, false, combinations(40));
}

#[test]
fn the_gap_bounds_the_distance_to_the_optimum() {
    let table = Table::draw(30, 12, 0.8, 6);
    for case in combinations(30) {
        let model = table.model(false, case.0, &case.1);
        let optimum = judge(&table, &case, 2.0, &fit(&model, descent(), 2.0)).0;
        for other_tau in [0.1, 1.9, 2.5, 50.0] {
            let estimate = model.solve(descent(), other_tau).unwrap().estimate;
            let value = judge(&table, &case, 2.0, &model.in_original_units(&estimate)).0;
            let gap = model.score(2.0, &estimate).unwrap().relative_gap;
            assert!(value - optimum <= (gap + 1e-11) * value, "{case:?}");
        }
    }
}

#[test]
fn the_largest_tau_is_where_the_first_penalised_column_enters() {
    let table = Table::draw(30, 12, 0.8, 7);
    for (preparation, objective) in combinations(30)
        .into_iter()
        .filter(|case| case.1.l1_ratio > 0.0)
    {
        let model = table.model(false, preparation, &objective);
        let entered = |share: f64| {
            let coefficients =
                fit(&model, descent(), share * model.tau_max().unwrap()).coefficients;
            (0..12).any(|j| coefficients[j] != 0.0 && !objective.unpenalized.contains(&j))
        };
        assert!(!entered(1.001) && entered(0.99), "{objective:?}");
    }
}
