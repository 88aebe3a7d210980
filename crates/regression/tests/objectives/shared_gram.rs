//! Folds that share their products, against folds that are solved on their rows.

use std::sync::Mutex;

use trustspa_baselines::WorkingSet;
use trustspa_lasso::{Error, Observer, Outcome, Penalty, Problem, Solver};
use trustspa_regression::{CrossValidation, Engine, Objective, Preparation, Sample};

use crate::table::{Table, objective, preparation};

/// It notes the rows of each problem that it is given.
#[derive(Default)]
struct Witness(Mutex<Vec<usize>>);

impl Solver for Witness {
    fn solve_observed(&self, problem: &Problem, observer: &mut Observer) -> Result<Outcome, Error> {
        self.solve_penalized(problem, &Penalty::default(), observer)
    }

    fn takes(&self, _: &Penalty) -> bool {
        true
    }

    fn solve_penalized(
        &self,
        problem: &Problem,
        penalty: &Penalty,
        observer: &mut Observer,
    ) -> Result<Outcome, Error> {
        self.0.lock().unwrap().push(problem.operator().rows());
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
    let witness = Witness::default();
    for (shared, plain) in errors(true, &witness)
        .iter()
        .zip(errors(false, &Witness::default()))
    {
        assert!(
            (shared / plain - 1.0).abs() < 1e-6,
            "{shared} against {plain}"
        );
    }
    let rows = witness.0.into_inner().unwrap();
    rows.iter().all(|&rows| rows <= table.columns.len() + 2)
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
