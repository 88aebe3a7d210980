//! What a comparison is scored against, and what its reader is told.

use crate::{Desk, assert_has, number};

const RUNS: &str = "results/spec/runs.csv";

/// Twelve rows of six columns, the j-th in units of `growth` to the power j, and two signals with
/// their measurements.
fn desk_with_files(growth: f64, signals: [[f64; 6]; 2], noise: f64) -> Desk {
    let desk = Desk::new();
    let entry =
        |i: usize, j: usize| libm::sin((1 + i * 6 + j).pow(2) as f64) * growth.powi(j as i32);
    let lines = |values: Vec<String>| values.join("\n");
    desk.write(
        "A.csv",
        lines(
            (0..12)
                .map(|i| Vec::from_iter((0..6).map(|j| format!("{:e}", entry(i, j)))).join(","))
                .collect(),
        ),
    );
    for (number, f) in (1..).zip(signals) {
        let y = |i: usize| {
            (0..6).map(|j| entry(i, j) * f[j]).sum::<f64>() + noise * libm::cos((i * i) as f64)
        };
        desk.write(
            &format!("y{number}.csv"),
            lines((0..12).map(|i| format!("{:e}", y(i))).collect()),
        );
        desk.write(
            &format!("f{number}.csv"),
            lines(f.iter().map(|value| format!("{value:e}")).collect()),
        );
    }
    desk
}

fn spec(y: &str, f: &str, solvers: &str) -> String {
    format!(
        "problem = {{ matrix_file = 'A.csv', measurements_file = {y}, signal_file = {f} }}\nsweep.tau_ratio = [1e-4, 1e-2, 0.9]\nsolver = [{solvers}]"
    )
}

const SPIKES: [[f64; 6]; 2] = [
    [1.0, 0.0, 0.0, 0.0, 0.0, 0.0],
    [0.0, 0.0, 0.0, -2.0, 0.0, 0.0],
];
const FISTA: &str = "{ method = 'fista' }";

#[test]
fn lists_of_files_pair_up() {
    let desk = desk_with_files(1.0, SPIKES, 0.0);
    desk.write("y3.csv", desk.read("y1.csv"));
    desk.write(
        "spec.toml",
        spec(
            "['y1.csv', 'y2.csv', 'y3.csv']",
            "['f1.csv', 'f2.csv', 'f1.csv']",
            FISTA,
        ),
    );
    desk.run("run spec.toml", 0);
    let rows = desk.rows("results/spec/summary.csv");
    assert!(rows.len() == 3 && rows.iter().all(|row| number(row, "mse_mean") < 1e-6));
    for y in ["['y1.csv', 'y2.csv', 'y3.csv']", "'y1.csv'"] {
        desk.write("spec.toml", spec(y, "['f1.csv', 'f2.csv']", FISTA));
        assert_has(
            &desk.run("run spec.toml", 2).err,
            &["line 1", "`signal_file` lists 2"],
        );
    }
}

#[test]
fn the_report_says_when_normalize_may_decide_a_comparison() {
    for (growth, sparsa, warns) in [
        (3.0, "", true),
        (1.0, "", false),
        (3.0, ", normalize = false", false),
    ] {
        let desk = desk_with_files(growth, SPIKES, 0.01);
        desk.write(
            "spec.toml",
            spec(
                "'y1.csv'",
                "'f1.csv'",
                &format!("{FISTA}, {{ method = 'sparsa'{sparsa} }}"),
            ),
        );
        desk.run("run spec.toml", 0);
        assert_eq!(
            desk.run("report spec.toml", 0)
                .err
                .contains("true for sparsa, and false for fista"),
            warns
        );
    }
}

#[test]
fn the_oracle_of_a_compressible_signal_does_not_fit_the_noise() {
    let desk = desk_with_files(1.0, [[1.0, 1e-3, -1e-3, 1e-4, 1e-4, 1e-5], [1e-3; 6]], 0.1);
    desk.write(
        "spec.toml",
        spec("['y1.csv', 'y2.csv']", "['f1.csv', 'f2.csv']", FISTA),
    );
    desk.run("run spec.toml", 0);
    let rows = desk.rows(RUNS);
    // At the smallest τ the LASSO is least squares on all six.
    assert!(
        [0, 3]
            .map(|i| &rows[i])
            .iter()
            .all(|row| number(row, "oracle_mse") < 0.5 * number(row, "mse"))
    );
    assert!(number(&rows[5], "oracle_mse") <= 1e-6, "the error of zero");
}

#[test]
fn an_mse_that_underflows_is_flagged_and_does_not_choose_tau() {
    let desk = desk_with_files(1.0, SPIKES.map(|f| f.map(|value| value * 1e-170)), 1e-171);
    desk.write("spec.toml", spec("'y1.csv'", "'f1.csv'", FISTA));
    assert_has(
        &desk.run("run spec.toml", 0).err,
        &["too small for a double"],
    );
    assert_eq!(
        number(&desk.rows("results/spec/summary.csv")[0], "tau_ratio"),
        1e-2
    );
}

#[test]
fn greedy_methods_stay_finite_on_a_blur() {
    let desk = Desk::with_spec(
        "problem = { matrix = 'blur', basis = 'dct', unknowns = 63, sparsity = 3, noise = 0.01, seed = [1, 360] }
         sweep.trials = 20
         solver = [{ method = 'omp' }, { method = 'htp' }, { method = 'cosamp' }]",
    );
    desk.run("run spec.toml", 0);
    for row in desk.rows(RUNS) {
        // The blur passes the highest frequency at 3e-9, so least squares may make that much of the
        // noise.
        assert!(
            number(&row, "relative_error") < 1e7 && number(&row, "oracle_mse") <= 3.0 / 63.0,
            "{row:?}"
        );
    }
}
