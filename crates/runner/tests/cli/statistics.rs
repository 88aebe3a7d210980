//! The numbers that are derived from runs.csv, and the words around them.

use crate::{Desk, Row, SMALL, assert_has, number, project};

#[test]
fn the_half_point_is_the_same_however_the_grid_is_cut() {
    let problem = |label: &str, from: f64, to: f64| {
        let ratios = format!("sparsity_ratio = {{ from = {from}, to = {to}, step = 0.05 }}");
        format!(
            "[[problem]]\nlabel = '{label}'\nmatrix = 'gaussian'\nmeasurements = 20\nunknowns = 40\n{ratios}\n"
        )
    };
    let rest = "[sweep]\ntrials = 60\n[[solver]]\nmethod = 'spgl1'";
    let desk = Desk::with_spec(&(problem("low", 0.1, 0.55) + &problem("high", 0.3, 0.8) + rest));
    desk.run("run spec.toml", 0);
    let ends = |row: &Row| {
        ["_low", "", "_high"].map(|end| number(row, &format!("sparsity_ratio_at_half{end}")))
    };
    let rows = desk.rows("results/spec/transition.csv");
    let [low, half, high] = ends(&rows[0]);
    assert!(ends(&rows[1]) == [low, half, high] && low < half && half < high && high - low < 0.15);
    for row in desk.rows("results/spec/summary.csv") {
        let (ratio, rate) = (number(&row, "sparsity_ratio"), number(&row, "success_rate"));
        assert!((ratio > low || rate > 0.5) && (ratio < high || rate < 0.5));
    }
    assert_has(
        &desk.read("figures/spec/index.html"),
        &[&format!("95% interval {low:.3} to {high:.3}")],
    );
}

/// Its programs answer zero, and each call takes a second longer than the last. Some calls fail.
#[cfg(unix)]
fn desk_with_counting_programs(sweep: &str, failing_call: usize) -> Desk {
    let solver = |label: &str| {
        format!(
            "{{ method = 'command', label = '{label}', command = ['sh', 'count.sh', '{label}'] }}"
        )
    };
    let desk = Desk::with_spec(&format!(
        "problem = {{ measurements = 2, unknowns = 2, sparsity = 1 }}\nsweep = {{ {sweep} }}\nsolver = [{}, {}]",
        solver("steady"),
        solver("shaky")
    ));
    let script = format!(
        r#"echo >>"$1.calls"; call=$(wc -l <"$1.calls"); [ "$1" = shaky ] && [ $call = {failing_call} ] && exit 1
        size=0; grep -q 'taus":.1' "$2/request.json" || size=9
        printf '%s.0\n0\n' $size >"$2/f.npy"; echo "{{\"seconds\": $call}}" >"$2/result.json""#
    );
    desk.write("count.sh", script);
    desk.run("run spec.toml --allow-commands --jobs 1", 1);
    desk
}

#[cfg(unix)]
#[test]
fn times_are_compared_on_the_trials_that_both_finished() {
    let desk = desk_with_counting_programs("tau = 1, trials = 3", 3);
    let row = &desk.rows("results/spec/differences.csv")[0];
    assert_eq!(
        (number(row, "pairs"), number(row, "seconds_ratio")),
        (2.0, 1.0)
    );
}

#[cfg(unix)]
#[test]
fn a_tau_with_a_failed_cell_ranks_last_even_if_it_recovers_more() {
    let desk = desk_with_counting_programs(
        "tau = [1, 2], trials = 3, success = 1, tune_for = 'success'",
        1,
    );
    let chosen = desk
        .rows("results/spec/summary.csv")
        .into_iter()
        .map(|row| number(&row, "tau"));
    assert!(chosen.eq([1.0, 2.0]));
}

#[test]
fn the_page_names_its_statistic_and_blames_parallel_solves_only_if_there_were_any() {
    let desk = Desk::with_spec(SMALL);
    desk.run("run spec.toml --jobs 1", 0);
    assert_has(
        &desk.read("figures/small/index.html"),
        &["least mean time", "one solve at a time"],
    );

    let second = "[[problem]]\nlabel = 'b'\nmeasurements = 20\nunknowns = 50\nsparsity = 2\n[[problem]]\nlabel = 'a'";
    desk.write("spec.toml", SMALL.replace("[problem]", second));
    desk.run("run spec.toml --jobs 2", 0);
    assert_has(
        &desk.read("figures/small/index.html"),
        &["least median time", "The median time", "parallel solves"],
    );
}

#[test]
fn run_warns_of_every_unconverged_solve_that_check_counts() {
    let desk = Desk::with_spec(&SMALL.replace(
        "method = \"trustspa\"",
        "method = 'fista'\nmax_iterations = 150",
    ));
    let warnings = desk.run("run spec.toml", 0).err;
    let unconverged = desk
        .rows("results/small/runs.csv")
        .iter()
        .filter(|row| row["status"] != "converged")
        .count();
    let counts = warnings.lines().filter_map(|line| {
        line.trim()
            .strip_prefix("fista: ")?
            .split_once(" of ")?
            .0
            .parse::<usize>()
            .ok()
    });
    assert_eq!(counts.sum::<usize>(), unconverged, "{warnings}");
    assert_has(&warnings, &["only served to choose τ"]);
}

fn desk_with_table(name: &str) -> Desk {
    let desk = Desk::new();
    desk.copy_in(
        &project(&format!("crates/runner/tests/data/cases/fits/{name}.csv")),
        "data.csv",
    );
    desk
}

#[test]
fn folds_count_by_their_rows() {
    let answer = desk_with_table("unequal-folds")
        .json("solve --table data.csv --target y --intercept --cv 3 --groups site");
    assert!((answer["cv"]["errors"][59].as_f64().unwrap() - 1.852).abs() < 5e-4);
}

#[test]
fn a_ridge_is_validated_whatever_the_units_of_y() {
    let desk = desk_with_table("ridge-cv-units");
    for l1_ratio in [0.0, 0.01, 0.5] {
        let answer = desk.json(&format!(
            "solve --table data.csv --target y --intercept --cv 5 --l1-ratio {l1_ratio}"
        ));
        for (j, truth) in [50_000.0, -20_000.0, 10_000.0].into_iter().enumerate() {
            assert!(
                (answer["coefficients"][j].as_f64().unwrap() - truth).abs() < 700.0,
                "{l1_ratio}"
            );
        }
    }
}

#[test]
fn tiny_weights_on_tiny_data_give_the_answer_of_ordinary_ones() {
    let desk = Desk::new();
    let row = |(a, y, w): (f64, f64, f64)| format!("{a}e-100,{y}e-100,{w}e-200\n");
    desk.write(
        "data.csv",
        "a,y,w\n".to_owned()
            + &[(1.0, 3.0, 1.0), (2.0, 4.0, 2.0), (5.0, 1.0, 0.0)]
                .map(row)
                .concat(),
    );
    let answer = desk.json("solve --table data.csv --target y --weights w --tau-ratio 0.5");
    assert!((answer["coefficients"][0].as_f64().unwrap() - 0.5 * 19.0 / 9.0).abs() < 1e-6);
}

/// The values are those of glmnet 4.1.6, with the λ and `alpha` of docs/solve.md for τ = 30.
#[test]
fn the_conversions_to_glmnet_give_its_coefficients() {
    let desk = Desk::new();
    desk.copy_in(&project("examples/reactor.csv"), "data.csv");
    for (flags, glmnet) in [
        (
            "--intercept --standardize --unpenalized temperature,pressure",
            [0.515083987, -0.515046074, -1.06888026],
        ),
        ("--standardize", [0.495471002, 0.0, 0.0]),
        (
            "--intercept --standardize --l1-ratio 0.3",
            [0.396544859, -0.677249004, -0.969977165],
        ),
        ("--l1-ratio 0.3", [0.648329069, 0.0924626168, -1.04601883]),
    ] {
        let answer = desk.json(&format!(
            "solve --table data.csv --target yield --tau 30 {flags}"
        ));
        assert!(
            (0..3).all(|j| (answer["coefficients"][j].as_f64().unwrap() - glmnet[j]).abs() < 1e-5),
            "{flags}"
        );
    }
}
