//! Cross-validation with weights and groups.

use trustspa_regression::{CrossValidation, Objective, Sample, fold_of_each_grouped_row};

use crate::table::{Table, assert_close, descent, fit, objective, preparation, whole_weights};

#[test]
fn a_group_stays_in_one_fold_and_the_folds_are_even() {
    let groups: Vec<usize> = (0..200).map(|i| i * i % 37).collect();
    let folds = fold_of_each_grouped_row(&groups, 4, 1);
    assert!((0..200).all(|i| (0..200).all(|j| groups[i] != groups[j] || folds[i] == folds[j])));
    assert!(
        (0..4).all(|fold| (40..60).contains(&folds.iter().filter(|&&own| own == fold).count()))
    );
}

/// With as many folds as groups, the folds are known.
#[test]
fn held_out_errors_are_those_of_separate_weighted_fits() {
    let (table, weights, taus) = (
        Table::draw(45, 6, 1.0, 1),
        whole_weights(45),
        [40.0, 4.0, 0.4],
    );
    let groups: Vec<usize> = (0..45).map(|i| (i % 9).min(2)).collect();
    let (matrix, whole) = (
        table.matrix(false),
        objective(Some(weights.clone()), 0.5, true, &[0]),
    );
    let mut sample = Sample::new(&matrix, &table.y, &whole);
    sample.groups = Some(&groups);
    let validation = CrossValidation::new(3, preparation(true, true))
        .run_on(sample, &taus, descent())
        .unwrap();

    let weight_of = |rows: &[usize]| rows.iter().map(|&i| weights[i]).sum::<f64>();
    let error = |tau: f64, group: usize| {
        let (test, training): (Vec<usize>, Vec<usize>) = (0..45).partition(|&i| groups[i] == group);
        let own = objective(
            Some(training.iter().map(|&i| weights[i]).collect()),
            0.5,
            true,
            &[0],
        );
        let model = table
            .with_rows(&training)
            .model(false, preparation(true, true), &own);
        let share = weight_of(&training) / weights.iter().sum::<f64>();
        let residual = table.residual(&fit(&model, descent(), tau * share));
        test.iter()
            .map(|&i| weights[i] * residual[i].powi(2))
            .sum::<f64>()
            / weight_of(&test)
    };
    let share = |group: usize| {
        weight_of(&Vec::from_iter((0..45).filter(|&i| groups[i] == group)))
            / weights.iter().sum::<f64>()
    };
    let mean = |tau: f64| {
        (0..3)
            .map(|group| share(group) * error(tau, group))
            .sum::<f64>()
    };
    let variance = |tau: f64| {
        (0..3)
            .map(|group| share(group) * (error(tau, group) - mean(tau)).powi(2))
            .sum::<f64>()
    };
    assert_close(&validation.errors, &taus.map(mean), 1e-5);
    assert_close(
        &validation.standard_errors,
        &taus.map(|tau| (variance(tau) / 2.0).sqrt()),
        1e-5,
    );
    assert!(
        CrossValidation::new(4, preparation(true, true))
            .run_on(sample, &taus, descent())
            .is_err()
    );
}

#[test]
fn one_standard_error_takes_the_largest_tau_under_the_bound() {
    let (table, plain) = (Table::draw(50, 12, 1.0, 2), Objective::default());
    let (matrix, taus) = (
        table.matrix(false),
        table
            .model(false, preparation(true, true), &plain)
            .taus()
            .unwrap(),
    );
    let sample = Sample::new(&matrix, &table.y, &plain);
    let validation = CrossValidation::new(5, preparation(true, true))
        .run_on(sample, &taus, descent())
        .unwrap();
    let (best, chosen) = (validation.best, validation.within_one_standard_error());
    let bound = validation.errors[best] + validation.standard_errors[best];
    assert!(chosen < best && validation.errors[chosen] <= bound);
    assert!(
        validation.errors[..chosen]
            .iter()
            .all(|&error| error > bound)
    );
}

#[test]
fn a_search_goes_on_past_either_end_until_it_has_the_best_tau() {
    let (table, ridge) = (
        Table::draw(50, 12, 1.0, 2),
        objective(None, 0.0, false, &[]),
    );
    let (matrix, settings) = (
        table.matrix(false),
        CrossValidation::new(5, preparation(true, true)),
    );
    let sample = Sample::new(&matrix, &table.y, &ridge);
    let search = |taus: &[f64]| {
        settings
            .search(sample, taus, f64::INFINITY, descent())
            .unwrap()
    };
    let whole = search(
        &table
            .model(false, preparation(true, true), &ridge)
            .taus()
            .unwrap(),
    );
    assert_eq!(whole.taus.len(), 60);
    for factor in [1e4, 1e-2] {
        let found = search(&[2.0 * factor * whole.tau(), factor * whole.tau()]);
        assert!(
            (0.7..1.4).contains(&(found.tau() / whole.tau())),
            "{} against {}",
            found.tau(),
            whole.tau()
        );
        assert!(found.taus.is_sorted_by(|a, b| a > b));
    }
}
