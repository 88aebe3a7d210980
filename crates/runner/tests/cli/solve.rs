//! `trustspa solve`.

use serde_json::Value;

use crate::{Desk, assert_has, number, project};

const SAMPLE: &str = "solve --matrix A.npy --measurements y.npy";
const REACTOR: &str = "solve --table reactor.csv --target yield --intercept";

fn desk() -> Desk {
    let desk = Desk::new();
    desk.copy_in(&project("crates/files/tests/data"), ".");
    desk.copy_in(&project("examples"), ".");
    desk
}

fn floats(value: &Value) -> Vec<f64> {
    serde_json::from_value(value.clone()).unwrap()
}

#[test]
fn exact_solvers_reach_the_known_objective_and_trustspa_admits_that_it_does_not() {
    let desk = desk();
    for line in [
        SAMPLE,
        "solve --matrix problem-sparse.mat:A --measurements problem.npz:y",
    ] {
        for solver in ["working-set", "fista", "gpsr-bb"] {
            let answer = desk.json(&format!("{line} --tau 1 --solver {solver}"));
            assert!(
                (answer["objective"].as_f64().unwrap() / 3.485034565608189 - 1.0).abs() < 1e-8,
                "{solver}"
            );
            assert!(
                [
                    "status",
                    "tau",
                    "relative_gap",
                    "iterations",
                    "nonzeros",
                    "seconds",
                    "intercept"
                ]
                .iter()
                .all(|key| !answer[key].is_null())
            );
        }
    }
    assert_has(
        &desk
            .run(&format!("{SAMPLE} --tau 1 --solver trustspa"), 0)
            .out,
        &["not the LASSO minimiser"],
    );
    assert_has(
        &desk
            .run(
                &format!("{SAMPLE} --tau 1 --solver fista --max-iterations 2"),
                1,
            )
            .out,
        &["max-iterations"],
    );
    assert_has(
        &desk
            .run(
                "solve --matrix A-pandas.csv --measurements y.csv --tau 1",
                0,
            )
            .err,
        &["header", "index"],
    );
}

#[test]
fn standardised_coefficients_meet_the_optimality_conditions_in_the_original_units() {
    let desk = desk();
    let answer = desk.json(&format!("{REACTOR} --standardize --tau 30"));
    let (rows, coefficients) = (desk.rows("reactor.csv"), floats(&answer["coefficients"]));
    let names: Vec<String> = serde_json::from_value(answer["column_names"].clone()).unwrap();
    let fitted = |row| {
        names
            .iter()
            .zip(&coefficients)
            .map(|(name, f)| number(row, name) * f)
            .sum::<f64>()
    };
    let residual: Vec<f64> = rows
        .iter()
        .map(|row| number(row, "yield") - fitted(row) - answer["intercept"].as_f64().unwrap())
        .collect();
    assert!(residual.iter().sum::<f64>().abs() < 1e-9);
    for (name, f) in names.iter().zip(&coefficients) {
        let column: Vec<f64> = rows.iter().map(|row| number(row, name)).collect();
        let mean = column.iter().sum::<f64>() / 80.0;
        let deviation = (column
            .iter()
            .map(|value| (value - mean).powi(2))
            .sum::<f64>()
            / 80.0)
            .sqrt();
        let pull = column
            .iter()
            .zip(&residual)
            .map(|(a, r)| a * r)
            .sum::<f64>()
            / deviation
            / 30.0;
        assert!(
            if *f == 0.0 {
                pull.abs() <= 1.0
            } else {
                (pull - f.signum()).abs() < 1e-4
            },
            "{name}"
        );
    }
}

#[test]
fn sparse_and_dense_files_give_one_model() {
    let desk = desk();
    let [dense, sparse] = ["A.npy", "A-scipy-csr.npz"].map(|file| {
        desk.json(&format!(
            "solve --matrix {file} --measurements y.npy --cv 3 --intercept --standardize"
        ))
    });
    for (a, b) in floats(&dense["cv"]["errors"])
        .into_iter()
        .zip(floats(&sparse["cv"]["errors"]))
        .take(30)
    {
        assert!((a / b - 1.0).abs() < 1e-2);
    }
    assert!(
        (dense["objective"].as_f64().unwrap() / sparse["objective"].as_f64().unwrap() - 1.0).abs()
            < 1e-7
    );
}

#[test]
fn cross_validation_and_refit_find_the_planted_model() {
    let desk = desk();
    let line = format!("{REACTOR} --standardize --cv 5 --refit");
    desk.run(&format!("{line} --out f.csv --plot fit.svg"), 0);
    let found: Vec<_> = desk
        .rows("f.csv")
        .into_iter()
        .filter(|row| row["coefficient"] != "0")
        .collect();
    assert!(found.iter().map(|row| &row["column"]).eq([
        "temperature",
        "flow",
        "catalyst",
        "(intercept)"
    ]));
    assert!(
        found
            .iter()
            .zip([0.5, -1.2, 12.0, 20.0])
            .all(|(row, truth)| (number(row, "coefficient") / truth - 1.0).abs() < 0.1)
    );
    assert_has(&desk.read("fit.svg"), &["catalyst", "Path", "held-out"]);
    assert!(desk.json(&line)["cv_seconds"].is_f64());
    assert_eq!(
        desk.json(&format!("{line} --jobs 1"))["cv"],
        desk.json(&format!("{line} --jobs 3"))["cv"]
    );
}

/// Leaving one out makes the folds known. Where all is zero, each is predicted by the others' mean.
#[test]
fn centring_is_fitted_inside_each_fold() {
    let desk = Desk::new();
    desk.write("t.csv", "a,y\n7,1\n7,2\n7,6\n");
    let errors =
        floats(&desk.json("solve --table t.csv --target y --cv 3 --intercept")["cv"]["errors"]);
    assert!((errors[0] - (3.0f64.powi(2) + 1.5f64.powi(2) + 4.5f64.powi(2)) / 3.0).abs() < 1e-12);
}

#[test]
fn degenerate_data_gives_right_answers() {
    let desk = Desk::new();
    desk.write(
        "t.csv",
        "zero,constant,a,twin,y\n0,0.1,-1,-1,2\n0,0.1,0,0,5\n0,0.1,1,1,8\n",
    );
    let line = "solve --table t.csv --intercept --target";
    let answer = desk.json(&format!("{line} y --tau 2"));
    let f = floats(&answer["coefficients"]);
    assert!(f[..2] == [0.0; 2] && (f[2] + f[3] - 2.0).abs() < 1e-4 && answer["intercept"] == 5.0);
    for rest in [
        "y --tau 6",
        "y --tau-ratio 1 --standardize",
        "zero --tau-ratio 0.1",
        "constant --cv 2 --standardize --refit",
    ] {
        let answer = desk.json(&format!("{line} {rest} --plot p.png"));
        assert!(
            answer["nonzeros"] == 0 && answer["relative_gap"].as_f64().unwrap() < 1e-15,
            "{rest}"
        );
    }
}

#[test]
fn the_estimate_is_written_and_never_over_an_input() {
    let desk = desk();
    let coefficients = floats(&desk.json(&format!("{SAMPLE} --tau 1 --out f.npy"))["coefficients"]);
    let bytes = std::fs::read(desk.path("f.npy")).unwrap();
    let file = npyz::NpyFile::new(&bytes[..]).unwrap();
    assert_eq!(
        (file.shape().to_vec(), file.into_vec::<f64>().unwrap()),
        (vec![10], coefficients)
    );

    std::fs::hard_link(desk.path("y.npy"), desk.path("alias.npy")).unwrap();
    for out in ["./A.npy", "alias.npy"] {
        assert_has(
            &desk.run(&format!("{SAMPLE} --tau 1 --out {out}"), 2).err,
            &["overwrite an input"],
        );
    }
    for flags in [
        "--tau 1 --out f.xlsx",
        "--tau -1",
        "--tau nan",
        "--tau 1 --cv 2",
        "--cv 7",
        "--tau 1 --solver command",
        "",
    ] {
        assert!(desk.run(&format!("{SAMPLE} {flags}"), 2).out.is_empty());
    }
}

#[test]
fn the_grid_of_a_cross_validation_ends_where_it_is_told_to() {
    let desk = desk();
    let taus = floats(
        &desk.json(&format!("{REACTOR} --standardize --cv 5 --min-ratio 0.25"))["cv"]["taus"],
    );
    assert!(taus.len() == 60 && (taus[59] / taus[0] - 0.25).abs() < 1e-12);
    assert_has(
        &desk.run(&format!("{REACTOR} --cv 5 --min-ratio 1"), 2).err,
        &["--min-ratio", "below 1"],
    );
    assert_has(
        &desk
            .run(&format!("{REACTOR} --tau 1 --min-ratio 0.1"), 2)
            .err,
        &["--min-ratio", "without --cv"],
    );
}

#[test]
fn set_reaches_any_setting_of_the_method() {
    let desk = Desk::new();
    desk.copy_in(&crate::project("examples/reactor.csv"), "reactor.csv");
    let line =
        "solve --table reactor.csv --target yield --intercept --standardize --tau-ratio 0.01";
    let iterations = |more: &str| {
        desk.json(&format!("{line} --solver fista {more}"))["iterations"]
            .as_u64()
            .unwrap()
    };
    assert!(iterations("--set restart=false") > iterations(""));
    assert_eq!(
        iterations("--set tolerance=1e-3 --set restart=true"),
        iterations("--tolerance 1e-3")
    );
    for (more, words) in [
        ("--solver fista --set restrat=false", "restart"),
        ("--solver fista --set restart=7", "true or false"),
        ("--solver trustspa --set preset=papr", "paper"),
        ("--set memory=5", "memory"),
        ("--set restart", "KEY=VALUE"),
        ("--tolerance 1e-3 --set tolerance=1e-4", "tolerance"),
    ] {
        assert_has(&desk.run(&format!("{line} {more}"), 2).err, &[words]);
    }
}
