//! Independent instances, and the share of them that is recovered.

use std::collections::BTreeSet;

use crate::{Desk, Row, SMALL, assert_has, number};

fn with_trials(keys: &str) -> String {
    SMALL.replace("noise_seeds = [1, 2, 3]", keys)
}

fn distinct(rows: &[Row], column: &str) -> usize {
    rows.iter()
        .map(|row| &row[column])
        .collect::<BTreeSet<_>>()
        .len()
}

#[test]
fn a_trial_is_an_instance_of_its_own_that_every_solver_and_tau_sees() {
    let desk = Desk::with_spec(&with_trials("trials = 4\ntuning_trials = 2"));
    desk.run("run spec.toml", 0);
    let runs = desk.repeatable(".");
    let trials: Vec<&str> = runs.iter().map(|run| run["trial"].as_str()).collect();
    assert_eq!(trials, ["1", "2", "3", "4", "-1", "-2"].repeat(6));
    assert!(
        runs.iter()
            .all(|run| (run["tuning"] == "true") == run["trial"].starts_with('-'))
    );
    assert_eq!(distinct(&runs, "oracle_mse"), 6);

    // The third trial again, as the plain problem of its seed.
    let seed = &runs[2]["noise_seed"];
    desk.write(
        "alone.toml",
        SMALL
            .replace("[1, 2, 3]", seed)
            .replace("[sweep]", &format!("seed = {seed}\n[sweep]")),
    );
    desk.run("run alone.toml --out alone", 0);
    let third = runs
        .iter()
        .filter(|run| run["trial"] == "3")
        .map(|run| run["mse"].clone());
    assert!(
        third.eq(desk
            .repeatable("alone")
            .iter()
            .map(|run| run["mse"].clone()))
    );

    desk.write(
        "other.toml",
        desk.read("spec.toml")
            .replace("[sweep]", "seed = 2\n[sweep]"),
    );
    desk.run("run other.toml --out other", 0);
    assert_eq!(
        distinct(&[runs, desk.repeatable("other")].concat(), "oracle_mse"),
        12
    );
}

#[test]
fn raising_trials_solves_only_the_new_ones_on_any_number_of_threads() {
    let desk = Desk::with_spec(&with_trials("trials = 2\ntuning_trials = 2"));
    desk.run("run spec.toml --jobs 1", 0);
    let first = desk.read("results/small/runs.csv");
    desk.write("spec.toml", with_trials("trials = 5\ntuning_trials = 3"));
    assert_has(
        &desk.run("run spec.toml --jobs 1", 0).err,
        &["24 cells to solve, 24 stored"],
    );
    assert!(
        first
            .lines()
            .all(|line| desk.read("results/small/runs.csv").contains(line))
    );

    let manifest: toml::Table = desk.read("results/small/manifest.toml").parse().unwrap();
    desk.write("again.toml", toml::to_string(&manifest["spec"]).unwrap());
    desk.run("run again.toml --jobs 3 --out again", 0);
    let errors = |out| {
        desk.repeatable(out)
            .iter()
            .map(|run| run["mse"].clone())
            .collect::<Vec<_>>()
    };
    assert_eq!(errors("."), errors("again"));
}

#[test]
fn the_summary_has_one_tau_and_follows_from_the_reported_trials() {
    let spec = with_trials("trials = 20\ntuning_trials = 5\nsuccess = 0.04");
    let desk = Desk::with_spec(&spec.replace("measurements = 24", "measurement_ratio = 0.375"));
    assert_has(
        &desk.run("run spec.toml", 0).out,
        &["recovered", "NMSE (dB)"],
    );
    let (runs, summary) = (
        desk.rows("results/small/runs.csv"),
        desk.rows("results/small/summary.csv"),
    );
    assert_eq!(
        (summary.len(), summary[0]["measurements"].as_str()),
        (2, "24")
    );
    let mut recoveries = Vec::new();
    for (runs, row) in runs.chunks(75).zip(&summary) {
        let tuning_error =
            |runs: &[Row]| runs[20..].iter().map(|run| number(run, "mse")).sum::<f64>();
        let chosen = &runs
            .chunks(25)
            .min_by(|a, b| tuning_error(a).total_cmp(&tuning_error(b)))
            .unwrap()[..20];
        assert_eq!(
            (&row["tau"], row["runs"].as_str()),
            (&chosen[0]["tau"], "20")
        );

        let errors: Vec<f64> = chosen
            .iter()
            .map(|run| number(run, "relative_error"))
            .collect();
        let from_decibels = |row: &Row| libm::pow(10.0, number(row, "nmse_db") / 10.0);
        assert!((from_decibels(&chosen[0]) / errors[0].powi(2) - 1.0).abs() < 1e-12);
        assert!(
            (20.0 * from_decibels(row) / errors.iter().map(|error| error * error).sum::<f64>()
                - 1.0)
                .abs()
                < 1e-12
        );

        let rate = errors.iter().filter(|&&error| error <= 0.04).count() as f64 / 20.0;
        assert!(rate > 0.0 && rate < 1.0 && number(row, "success_rate") == rate);
        // Wilson's ends are where the score test is just significant.
        for (column, score) in [("success_low", 1.96), ("success_high", -1.96)] {
            let end = number(row, column);
            assert!(((rate - end) / (end * (1.0 - end) / 20.0).sqrt() - score).abs() < 1e-3);
        }
        recoveries.push(20.0 * rate);
    }
    let difference = &desk.rows("results/small/differences.csv")[0];
    let lead = number(difference, "only_solver_recovers")
        - number(difference, "only_minus_solver_recovers");
    assert_eq!(
        (difference["pairs"].as_str(), lead),
        ("20", (recoveries[1] - recoveries[0]).round())
    );
}

#[test]
fn a_solve_that_runs_out_of_time_is_no_recovery() {
    let desk = Desk::with_spec(&(with_trials("trials = 3\nsuccess = 10") + "time_limit = 1e-9\n"));
    desk.run("run spec.toml", 1);
    let summary = desk.rows("results/small/summary.csv");
    assert_eq!(
        [&summary[0]["success_rate"], &summary[1]["success_rate"]],
        ["1", "0"]
    );
}

#[test]
fn tau_can_be_chosen_for_success_where_the_failures_decide_the_mse() {
    let spec =
        "name = 'small'\nsolver.method = 'working-set'\nproblem = { measurements = 20, unknowns = 64, sparsity = 7 }
        [sweep]\ntrials = 60\nsuccess = 1e-3\ntau_ratio = [1e-5, 0.03]\n";
    let desk = Desk::with_spec(spec);
    assert_has(
        &desk.run("run spec.toml", 0).err,
        &["Another τ recovers more often", "tune_for"],
    );
    assert_eq!(
        desk.rows("results/small/summary.csv")[0]["success_rate"],
        "0"
    );
    desk.write("spec.toml", format!("{spec}tune_for = 'success'"));
    assert!(!desk.run("run spec.toml", 0).err.contains("Another τ"));
    assert!(number(&desk.rows("results/small/summary.csv")[0], "success_rate") > 0.1);
}

#[test]
fn a_list_of_seeds_is_pointed_to_trials() {
    let desk = Desk::with_spec(&SMALL.replace("[sweep]", "seed = [1, 2]\n[sweep]"));
    for line in ["run spec.toml --dry-run", "run spec.toml"] {
        assert_has(
            &desk.run(line, 0).err,
            &["warning: `seed` lists 2", "`trials = 2`"],
        );
    }
    assert_eq!(desk.rows("results/small/summary.csv").len(), 4);
}

#[test]
fn keys_that_contradict_trials_are_refused() {
    let from_files = "matrix_file = 'A.csv'\nmeasurements_file = 'y.csv'";
    let generated = "measurements = 24\nunknowns = 64\nsparsity = 3\nnoise = 0.05";
    for (right, wrong, word) in [
        ("trials = 2", "trials = 0", "from 1"),
        (
            "trials = 2",
            "trials = 2\nnoise_seeds = [1]",
            "its own noise",
        ),
        (
            "trials = 2",
            "trials = 2\ntuning_seeds = [9]",
            "tuning_trials",
        ),
        ("trials = 2", "trials = 1_000_000", "6000000 cells"),
        ("unknowns", "measurement_ratio = 0.5\nunknowns", "not both"),
        (
            "measurements = 24",
            "measurement_ratio = 1.5",
            "lower `measurement_ratio`",
        ),
        ("measurements = 24", "measurement_ratio = 1e300", "limit"),
        (generated, from_files, "from files"),
    ] {
        let desk = Desk::with_spec(&with_trials("trials = 2").replace(right, wrong));
        assert_has(
            &desk.run("run spec.toml", 2).err,
            &["spec.toml, line", word],
        );
    }
}

#[test]
fn at_half_the_measurements_the_exact_solver_recovers_half_near_the_theoretical_sparsity() {
    let desk = Desk::with_spec(
        "name = 'small'\nsolver.method = 'working-set'\nsweep = { trials = 100, tau_ratio = 2e-5 }\n[problem]
         unknowns = 200\nmeasurement_ratio = 0.5\nsparsity_ratio = { from = 0.27, to = 0.51, step = 0.04 }",
    );
    desk.run("run spec.toml", 0);
    let summary = desk.rows("results/small/summary.csv");
    assert!(number(&summary[2], "success_low") > 0.5 && number(&summary[4], "success_high") < 0.5);
    let crossing = &desk.rows("results/small/transition.csv")[0];
    assert!(
        (number(crossing, "sparsity_ratio_at_half") - 0.385).abs() < 0.015,
        "{crossing:?}"
    );
}
