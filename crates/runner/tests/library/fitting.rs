use trustspa::{Cancellation, CvOptions, Data, FitOptions, Harness, Matrix, Section};

use crate::assert_has;

/// y = 5 + 2x₀, and x₁ has no effect. The columns are centred and orthogonal, with squared norms of
/// 8.
fn data() -> Data {
    let rows: Vec<[f64; 2]> = (0..8)
        .map(|i| [1.0 - f64::from(i % 2 * 2), 1.0 - f64::from(i / 4 * 2)])
        .collect();
    let y = rows.iter().map(|row| 5.0 + 2.0 * row[0]).collect();
    Data::new(Matrix::from_rows(8, 2, rows.as_flattened()).unwrap(), y)
}

fn options(solver: Section) -> FitOptions {
    let mut options = FitOptions::default();
    options.intercept = true;
    options.solver = solver;
    options
}

#[test]
fn a_fit_has_the_closed_form() {
    for method in ["working-set", "fista"] {
        let solver = Section::new()
            .with("method", method)
            .with("tau", 4.0)
            .with("l1_ratio", 0.5);
        let answer = Harness::new().fit(data(), &options(solver)).unwrap();
        assert!(
            (answer.coefficients[0] - (16.0 - 2.0) / (8.0 + 2.0)).abs() < 1e-4,
            "{method}"
        );
        assert!(answer.coefficients[1] == 0.0 && (answer.intercept - 5.0).abs() < 1e-12);
    }
}

#[test]
fn faults_name_options_and_no_flags() {
    for (solver, words) in [
        (Section::new(), "`tau`"),
        (
            Section::new().with("tau", 1.0).with("tolerence", 0.1),
            "`tolerance`",
        ),
        (
            Section::new().with("tau", 1.0).with("method", "omp"),
            "`target_sparsity`",
        ),
    ] {
        let error = Harness::new()
            .fit(data(), &options(solver))
            .unwrap_err()
            .to_string();
        assert_has(&error, &[words]);
        assert!(!error.contains("--"), "{error}");
    }
}

#[test]
fn cross_validation_can_be_cancelled() {
    let mut options = options(Section::new());
    options.cv = Some(CvOptions::new(4));
    assert!((Harness::new().fit(data(), &options).unwrap().coefficients[0] - 2.0).abs() < 0.01);
    let cancellation = Cancellation::new();
    cancellation.cancel();
    assert!(
        cancellation
            .during(|| Harness::new().fit(data(), &options))
            .unwrap_err()
            .is_cancelled()
    );
}
