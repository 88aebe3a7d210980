//! Columns that vary by rounding alone, and columns in far larger units.

use trustspa_regression::{Preparation, Uneven};

use crate::table::{Table, assert_close, descent, fit, objective, preparation, whole_weights};

fn with_last_column(values: [f64; 2]) -> Table {
    let mut table = Table::draw(40, 4, 1.0, 1);
    table
        .columns
        .push((0..40).map(|i| values[usize::from(i % 3 == 0)]).collect());
    table
}

#[test]
fn rounding_is_not_blown_up_into_a_predictor() {
    let single = f64::from(0.3f32.next_up());
    for values in [
        [0.3, 0.1 + 0.2],
        [1e9, 1e9f64.next_up()],
        [0.0, 0.1 + 0.2 - 0.3],
        [f64::from(0.3f32), single],
    ] {
        for (is_sparse, weights) in [
            (false, None),
            (true, None),
            (false, Some(whole_weights(40))),
        ] {
            let objective = objective(weights, 1.0, false, &[]);
            let model =
                with_last_column(values).model(is_sparse, preparation(true, true), &objective);
            let without =
                Table::draw(40, 4, 1.0, 1).model(is_sparse, preparation(true, true), &objective);
            let mut expected = fit(&without, descent(), 1e-3).coefficients;
            expected.push(0.0);
            assert_close(&fit(&model, descent(), 1e-3).coefficients, &expected, 1e-6);
            assert_eq!(model.constant_but_for_rounding(), [4]);
        }
    }
}

#[test]
fn small_but_real_differences_are_kept() {
    for values in [[1.7e9, 1.7e9 + 1.0], [1e-20, 3e-20], [1.0, 1.0 + 1e-9]] {
        let mut table = with_last_column(values);
        table.y.iter_mut().step_by(3).for_each(|y| *y += 100.0);
        let model = table.model(
            false,
            preparation(true, true),
            &objective(None, 1.0, false, &[]),
        );
        assert_close(
            &[fit(&model, descent(), 1e-3).coefficients[4] * (values[1] - values[0])],
            &[100.0],
            0.01,
        );
    }
}

#[test]
fn uneven_units_are_found_unless_they_do_no_harm() {
    let matrix = with_last_column([1.7e9, 1.8e9]).matrix(false);
    let found = Uneven::find(&matrix, preparation(true, false), &[]).unwrap();
    assert_eq!((found.widest, found.narrowest), (4, 2));
    assert_eq!(Uneven::find(&matrix, preparation(true, true), &[]), None);
    assert_eq!(Uneven::find(&matrix, preparation(true, false), &[4]), None);
    assert_eq!(
        Uneven::find(
            &Table::draw(40, 4, 1.0, 1).matrix(false),
            Preparation::default(),
            &[]
        ),
        None
    );
}
