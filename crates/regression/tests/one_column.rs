//! With one column, the LASSO has a closed form, and so has every fold of a cross-validation.

use trustspa_baselines::WorkingSet;
use trustspa_regression::{CrossValidation, Matrix, Model, Preparation, fold_of_each_row};

fn data() -> (Vec<f64>, Vec<f64>, Preparation) {
    let x: Vec<f64> = (0..23).map(|i| 100.0 + f64::from(i * i % 17)).collect();
    let y = x
        .iter()
        .zip(0..)
        .map(|(x, i)| 3.0 - 0.4 * x + f64::from(i * 5 % 11))
        .collect();
    let mut preparation = Preparation::default();
    (preparation.intercept, preparation.standardize) = (true, true);
    (x, y, preparation)
}

/// The slope and the intercept on the rows `used`.
fn by_hand(x: &[f64], y: &[f64], used: &[usize], tau: f64) -> (f64, f64) {
    let mean = |term: &dyn Fn(usize) -> f64| {
        used.iter().map(|&i| term(i)).sum::<f64>() / used.len() as f64
    };
    let (mean_x, mean_y) = (mean(&|i| x[i]), mean(&|i| y[i]));
    let deviation = mean(&|i| (x[i] - mean_x).powi(2)).sqrt();
    let pull = mean(&|i| (x[i] - mean_x) / deviation * y[i]);
    let slope = (pull.abs() - tau / x.len() as f64).max(0.0).copysign(pull) / deviation;
    (slope, mean_y - slope * mean_x)
}

#[test]
fn the_path_is_soft_thresholding_in_the_datas_units() {
    let (x, y, preparation) = data();
    let model = Model::new(
        Matrix::from_columns(23, 1, x.clone()).unwrap(),
        y.clone(),
        preparation,
    )
    .unwrap();
    let (taus, mut fits) = (model.taus().unwrap(), Vec::new());
    model.path(&solver(), &taus, |fit| fits.push(fit)).unwrap();
    assert_eq!((fits.len(), fits[0].coefficients[0]), (60, 0.0));
    for (fit, tau) in fits.iter().zip(taus) {
        let (slope, intercept) = by_hand(&x, &y, &Vec::from_iter(0..23), tau);
        assert!(
            (fit.coefficients[0] - slope).abs() < 1e-5 && (fit.intercept - intercept).abs() < 1e-3
        );
    }
}

#[test]
fn each_fold_is_prepared_on_its_training_rows_alone() {
    let (x, y, preparation) = data();
    let (matrix, taus) = (
        Matrix::from_columns(23, 1, x.clone()).unwrap(),
        [30.0, 10.0, 0.1],
    );
    let mut settings = CrossValidation::new(4, preparation);
    let validation = settings.run(&matrix, &y, &taus, &solver()).unwrap();
    let fold_of = fold_of_each_row(23, 4, 1);
    for (tau, error) in taus.into_iter().zip(&validation.errors) {
        let of_fold = |fold: usize| {
            let (test, training): (Vec<usize>, Vec<usize>) =
                (0..23).partition(|&i| fold_of[i] == fold);
            let (slope, intercept) = by_hand(&x, &y, &training, tau);
            test.iter()
                .map(|&i| (y[i] - intercept - slope * x[i]).powi(2))
                .sum::<f64>()
        };
        assert!(((0..4).map(of_fold).sum::<f64>() / 23.0 / error - 1.0).abs() < 1e-5);
    }

    settings.threads = 3;
    assert_eq!(
        settings.run(&matrix, &y, &taus, &solver()).unwrap(),
        validation
    );
    assert!(settings.run(&matrix, &y[1..], &taus, &solver()).is_err());
    assert!(settings.run(&matrix, &y, &[], &solver()).is_err());
    settings.folds = 24;
    assert!(settings.run(&matrix, &y, &taus, &solver()).is_err());
}

fn solver() -> WorkingSet {
    let mut solver = WorkingSet::default();
    solver.stopping.tolerance = 1e-13;
    solver
}

#[test]
fn a_measurement_that_is_not_finite_is_not_blamed_on_the_matrix() {
    for (value, intercept) in [(f64::NAN, true), (f64::INFINITY, true), (f64::NAN, false)] {
        let (x, mut y, mut preparation) = data();
        (y[3], preparation.intercept) = (value, intercept);
        let matrix = Matrix::from_columns(23, 1, x).unwrap();
        let error = Model::new(matrix, y, preparation).unwrap_err().to_string();
        assert!(error.contains("the measurements must be finite"), "{error}");
    }
}
