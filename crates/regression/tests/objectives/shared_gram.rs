//! Folds that share their products, against folds that are solved on their rows.

use std::sync::Mutex;

use trustspa_baselines::WorkingSet;
use trustspa_lasso::{Error, Observer, Outcome, Penalty, Problem, Solver, Stopping};
use trustspa_regression::{CrossValidation, Engine, Objective, Preparation, Sample, Split};

use crate::table::{Table, assert_close, descent, fit, objective, preparation};

/// It notes the rows of each problem that it is given.
#[derive(Default)]
struct Witness {
    rows: Mutex<Vec<usize>>,
    /// The gap within which a path from the products may stand in for its own.
    gap: Option<f64>,
}

impl Solver for Witness {
    fn solve_observed(&self, problem: &Problem, observer: &mut Observer) -> Result<Outcome, Error> {
        self.solve_penalized(problem, &Penalty::default(), observer)
    }

    fn takes(&self, _: &Penalty) -> bool {
        true
    }

    fn exact_stopping(&self) -> Option<Stopping> {
        self.gap.map(Stopping::gap)
    }

    fn solve_penalized(
        &self,
        problem: &Problem,
        penalty: &Penalty,
        observer: &mut Observer,
    ) -> Result<Outcome, Error> {
        self.rows.lock().unwrap().push(problem.operator().rows());
        let mut solver = WorkingSet::default();
        solver.stopping.tolerance = 1e-12;
        solver.solve_penalized(problem, penalty, observer)
    }
}

/// Returns whether no fold was solved on its rows.
fn assert_same_errors(
    table: &Table,
    preparation: Preparation,
    objective: &Objective,
    taus: &[f64],
) -> bool {
    let rows = [None, Some(1e-12), Some(1e-9)]
        .map(|gap| rows_seen(table, preparation, objective, taus, gap));
    (rows.concat().iter()).all(|&rows| rows <= table.columns.len() + 2)
}

/// The rows of each problem that reached the solver, once the errors have proved right.
fn rows_seen(
    table: &Table,
    preparation: Preparation,
    objective: &Objective,
    taus: &[f64],
    gap: Option<f64>,
) -> Vec<usize> {
    let matrix = table.matrix(false);
    let errors = |may_share_gram: bool, witness: &Witness| {
        let mut settings = CrossValidation::new(4, preparation);
        settings.may_share_gram = may_share_gram;
        let sample = Sample::new(&matrix, &table.y, objective);
        settings
            .run_on(sample, taus, Engine::Lasso(witness))
            .unwrap()
            .errors
    };
    let witness = Witness {
        gap,
        ..Witness::default()
    };
    // An estimate is off by about the square root of its gap.
    let tolerance = gap.map_or(1e-6, f64::sqrt);
    for (shared, plain) in errors(true, &witness)
        .iter()
        .zip(errors(false, &Witness::default()))
    {
        assert!(
            (shared / plain - 1.0).abs() < tolerance,
            "{shared} against {plain}"
        );
    }
    witness.rows.into_inner().unwrap()
}

#[test]
fn the_errors_are_the_same_under_every_preparation_and_with_dependent_columns() {
    let mut table = Table::draw(3001, 12, 1.0, 3);
    table.columns[5] = table.columns[0].clone();
    for (intercept, standardize) in [(false, false), (true, false), (false, true), (true, true)] {
        for own in [Objective::default(), objective(None, 0.5, true, &[])] {
            let preparation = preparation(intercept, standardize);
            assert!(assert_same_errors(
                &table,
                preparation,
                &own,
                &[900.0, 30.0, 1.0]
            ));
        }
    }
}

#[test]
fn an_exact_fit_and_a_column_that_one_fold_holds_are_solved_on_the_rows() {
    let (mut table, plain) = (Table::draw(3001, 12, 1.0, 4), Objective::default());
    table.columns[1] = (0..3001).map(|i| f64::from(i == 9)).collect();
    assert!(!assert_same_errors(
        &table,
        preparation(true, true),
        &plain,
        &[30.0, 1.0]
    ));
    assert!(assert_same_errors(
        &table,
        preparation(true, false),
        &plain,
        &[30.0, 1.0]
    ));
    table.y = table.columns[0].clone();
    assert!(!assert_same_errors(
        &table,
        preparation(true, false),
        &plain,
        &[1.0, 1e-3]
    ));
}

#[test]
fn a_path_by_entries_needs_only_the_products_and_one_by_groups_their_factor() {
    let mut table = Table::draw(3001, 12, 1.0, 5);
    // A trend, far from zero, and a column that is nearly another.
    table.columns[2] = (0..3001).map(|i| 1e6 + f64::from(i) / 1e3).collect();
    let pairs = table.columns[0].iter().zip(&table.columns[3]);
    table.columns[3] = pairs.map(|(a, b)| a + 0.1 * b).collect();
    let taus: Vec<f64> = (0..30).map(|k| 1e4 * 0.7f64.powi(k)).collect();
    let mut weighted = Objective::default();
    weighted.column_weights = Some((1..=12).map(f64::from).collect());
    let mut grouped = Objective::default();
    grouped.column_groups = Some((0..12).map(|j| j / 3).collect());
    for standardize in [false, true] {
        let prepared = preparation(true, standardize);
        let seen = |own, gap| rows_seen(&table, prepared, own, &taus, Some(gap));
        let by_entries = [
            Objective::default(),
            objective(None, 0.5, true, &[]),
            objective(None, 0.0, false, &[]),
            weighted.clone(),
        ];
        for own in &by_entries {
            assert_eq!(seen(own, 1e-9), []);
            // Their rounding could hide so small a gap.
            assert!(seen(own, 1e-12).iter().all(|&rows| rows == 13));
        }
        assert_eq!(seen(&grouped, 1e-12), [13; 4 * 30]);
    }
}

#[test]
fn the_fit_from_the_folds_products_is_that_from_all_the_rows() {
    let mut table = Table::draw(3001, 12, 1.0, 6);
    table.columns[2].iter_mut().for_each(|own| *own += 5.0);
    let matrix = table.matrix(false);
    // Runs of 13 rows, listed backwards.
    let split_of = |fold: usize| {
        let (held_out, training) = (0..3001).rev().partition(|row| row / 13 % 3 == fold);
        Split { training, held_out }
    };
    let splits = [0, 1, 2].map(split_of);
    let taus = [900.0, 30.0, 300.0];
    let mut solver = WorkingSet::default();
    solver.stopping.tolerance = 1e-10;
    for (intercept, standardize) in [(false, false), (true, false), (false, true), (true, true)] {
        for own in [Objective::default(), objective(None, 0.5, true, &[])] {
            let mut settings = CrossValidation::new(3, preparation(intercept, standardize));
            settings.may_share_gram = true;
            let sample = Sample::new(&matrix, &table.y, &own);
            // The middle path wins, and its ratio is the one that counts.
            let paths = [
                (0.1, vec![900.0]),
                (own.l1_ratio, taus.to_vec()),
                (0.2, vec![2000.0]),
            ];
            let found = settings.run_splits(sample, &splits, &paths, Engine::Lasso(&solver));
            let found = found.unwrap();
            assert_eq!(found.best, (1, 1));
            let whole = found.whole_fit.unwrap();
            let model = table.model(false, settings.preparation, &own);
            let expected = fit(&model, descent(), taus[1]);
            assert_close(&whole.coefficients, &expected.coefficients, 1e-4);
            assert_close(&[whole.intercept], &[expected.intercept], 1e-4);
        }
    }
}
