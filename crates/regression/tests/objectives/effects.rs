//! Fixed effects: many unpenalised indicators, beside columns of every other kind.

use crate::conditions::{assert_optimal, combinations};
use crate::table::{Table, assert_close, descent, fit, objective, preparation};

const ROWS: usize = 400;

/// Eight columns, and then an indicator for each level of each factor.
fn with_factors(levels: &[usize]) -> Table {
    let mut table = Table::draw(ROWS, 8, 0.6, 3);
    for (factor, &count) in levels.iter().enumerate() {
        let level_of = |i: usize| (i + factor * (i / 7)) % count;
        table.columns.extend(
            (0..count).map(|level| (0..ROWS).map(|i| f64::from(level_of(i) == level)).collect()),
        );
        (0..ROWS).for_each(|i| table.y[i] += (level_of(i) * 5 % 11) as f64);
    }
    table
}

#[test]
fn one_or_two_factors_meet_the_conditions_of_every_objective() {
    for (levels, is_sparse) in [(&[45][..], false), (&[45], true), (&[13, 60], true)] {
        let table = with_factors(levels);
        let cases =
            combinations(ROWS)
                .into_iter()
                .step_by(5)
                .map(|(preparation, mut objective)| {
                    objective.unpenalized.extend(8..table.columns.len());
                    (preparation, objective)
                });
        assert_optimal(&table, is_sparse, cases);
    }
}

#[test]
fn the_last_level_is_the_reference_however_many_there_are() {
    for count in [5, 45] {
        let (table, free) = (with_factors(&[count]), Vec::from_iter(8..8 + count));
        let model = table.model(
            true,
            preparation(true, true),
            &objective(None, 1.0, false, &free),
        );
        let fit = fit(&model, descent(), 1e9);
        let mean_of = |level: usize| {
            let own: Vec<f64> = table.y.iter().copied().skip(level).step_by(count).collect();
            own.iter().sum::<f64>() / own.len() as f64
        };
        assert_close(&[fit.intercept], &[mean_of(count - 1)], 1e-12);
        let contrasts: Vec<f64> = (0..count)
            .map(|level| mean_of(level) - mean_of(count - 1))
            .collect();
        assert_close(&fit.coefficients[8..], &contrasts, 1e-12);
    }
}

/// A dense basis for these would take 3 GB, and is refused.
#[test]
fn ten_thousand_levels_need_no_dense_basis() {
    use trustspa_regression::{Matrix, Model};

    let (rows, levels) = (40_000, 10_000);
    let x = |i: u32| f64::from(i * 7 % 13);
    let entries = (0..rows)
        .flat_map(|i| [(i, 0, x(i)), (i, 1 + i % levels, 1.0)])
        .collect();
    let matrix = Matrix::from_entries(rows as usize, 1 + levels as usize, entries).unwrap();
    let y = (0..rows)
        .map(|i| 2.0 * x(i) + f64::from(i % levels))
        .collect();
    let objective = objective(None, 1.0, false, &Vec::from_iter(1..=levels as usize));
    let model = Model::with_objective(matrix, y, preparation(false, false), &objective).unwrap();
    let fit = fit(&model, descent(), 1e-6);
    assert_close(
        &[
            fit.coefficients[0],
            fit.coefficients[1],
            fit.coefficients[701],
        ],
        &[2.0, 0.0, 700.0],
        1e-8,
    );
}
