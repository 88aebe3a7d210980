//! The answer follows the units of A, y and the weights, however extreme.

use trustspa_regression::{CrossValidation, Sample};

use crate::table::{Table, assert_close, descent, fit, objective, preparation, whole_weights};

/// The cross-validated coefficients, back in the table's own units.
fn validated(l1_ratio: f64, standardize: bool, [of_a, of_y, of_weights]: [f64; 3]) -> Vec<f64> {
    let mut table = Table::draw(40, 6, 1.0, 1);
    table
        .columns
        .iter_mut()
        .flatten()
        .for_each(|value| *value *= of_a);
    table.y.iter_mut().for_each(|value| *value *= of_y);
    let weights = whole_weights(40)
        .into_iter()
        .map(|weight| weight * of_weights)
        .collect();
    let (objective, preparation) = (
        objective(Some(weights), l1_ratio, false, &[1]),
        preparation(true, standardize),
    );
    let (model, matrix) = (
        table.model(false, preparation, &objective),
        table.matrix(false),
    );
    let sample = Sample::new(&matrix, &table.y, &objective);
    let settings = CrossValidation::new(4, preparation);
    let validation = settings
        .search(
            sample,
            &model.taus().unwrap(),
            model.tau_max().unwrap(),
            descent(),
        )
        .unwrap();
    fit(&model, descent(), validation.tau())
        .coefficients
        .iter()
        .map(|value| value / of_y * of_a)
        .collect()
}

#[test]
fn cross_validation_gives_one_answer_in_any_units() {
    for (l1_ratio, standardize) in [(1.0, false), (1.0, true), (0.0, false), (0.0, true)] {
        let plain = validated(l1_ratio, standardize, [1.0; 3]);
        assert!(plain[0] > 0.8);
        for units in [
            [1.0, 5e4, 1.0],
            [1.0, 1e-170, 1.0],
            [1e-100, 1e-100, 1.0],
            [1e-40, 1e-40, 1e-200],
            [1e100, 1e50, 1e-7],
        ] {
            assert_close(&validated(l1_ratio, standardize, units), &plain, 1e-5);
        }
    }
    assert_close(
        &validated(1.0, true, [1e-170, 1.0, 1.0]),
        &validated(1.0, true, [1.0; 3]),
        1e-5,
    );
}

/// Its two terms scale differently, so the answers differ a little.
#[test]
fn the_elastic_net_finds_the_effects_whatever_the_units_of_y() {
    for of_y in [1e-9, 1.0, 5e4, 1e12] {
        assert_close(
            &validated(0.5, false, [1.0, of_y, 1.0]),
            &[1.0, 0.0, 0.0, -0.5, 0.0, 0.0],
            0.45,
        );
        assert_close(&validated(0.5, false, [1.0, of_y, 1.0])[..1], &[1.0], 0.15);
    }
}

#[test]
fn a_tau_that_no_double_can_hold_is_refused() {
    let mut table = Table::draw(40, 6, 1.0, 1);
    table
        .columns
        .iter_mut()
        .flatten()
        .chain(&mut table.y)
        .for_each(|value| *value *= 1e-170);
    let model = table.model(
        false,
        preparation(true, false),
        &objective(None, 1.0, false, &[]),
    );
    assert!(model.tau_unit().is_err() && model.taus().is_err());
}
