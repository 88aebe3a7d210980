//! Summaries, tables, figures and the page.

use std::fs;

use crate::{Desk, SMALL, assert_has, number};

/// The text of every SVG figure, by name. Each must be well-formed and have its PNG.
fn figures(desk: &Desk) -> std::collections::BTreeMap<String, String> {
    let paths = fs::read_dir(desk.path("figures/small"))
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let read = |path: std::path::PathBuf| {
        assert!(
            fs::read(path.with_extension("png"))
                .unwrap()
                .starts_with(b"\x89PNG")
        );
        let svg = fs::read_to_string(&path).unwrap();
        assert!(!svg.contains("NaN"));
        let text = roxmltree::Document::parse(&svg)
            .unwrap()
            .descendants()
            .filter_map(|node| node.text())
            .collect();
        (path.file_stem().unwrap().display().to_string(), text)
    };
    paths
        .filter(|path| path.extension().is_some_and(|end| end == "svg"))
        .map(read)
        .collect()
}

#[test]
fn the_summary_follows_from_the_runs() {
    let desk = Desk::with_spec(&SMALL.replace("[sweep]", "[sweep]\nserial_timing = true"));
    assert!(
        !desk
            .run("run spec.toml", 0)
            .err
            .contains("working-set: tau")
    );
    let (runs, summary) = (
        desk.rows("results/small/runs.csv"),
        desk.rows("results/small/summary.csv"),
    );
    for (runs, row) in runs.chunks(9).zip(&summary) {
        let mean = |runs: &[crate::Row], column| {
            runs.iter().map(|run| number(run, column)).sum::<f64>() / 3.0
        };
        let best = runs
            .chunks(3)
            .min_by(|a, b| mean(a, "mse").total_cmp(&mean(b, "mse")))
            .unwrap();
        assert_eq!(
            (&row["solver"], &row["tau"]),
            (&best[0]["solver"], &best[0]["tau"])
        );
        for (column, of_runs) in [
            ("mse_mean", "mse"),
            ("seconds_mean", "serial_seconds"),
            ("oracle_mse_mean", "oracle_mse"),
        ] {
            assert!((number(row, column) / mean(best, of_runs) - 1.0).abs() < 1e-12);
        }
    }
    let difference = number(
        &desk.rows("results/small/differences.csv")[0],
        "mse_difference",
    );
    assert!(
        (difference - number(&summary[1], "mse_mean") + number(&summary[0], "mse_mean")).abs()
            < 1e-15
    );
    assert!(figures(&desk).keys().eq([
        "gap-vs-time",
        "mse-vs-tau",
        "reconstruction",
        "secular",
        "signal",
        "work",
        "zoom"
    ]));

    let page = desk.read("figures/small/index.html");
    assert_has(
        &page,
        &["Paired differences", "±", "<svg", "noise_seeds", "threads"],
    );
    assert!(!page.contains("src=") && !page.contains("href="));
    fs::remove_dir_all(desk.path("figures")).unwrap();
    desk.run("report spec.toml", 0);
    assert_eq!(desk.read("figures/small/index.html"), page);
}

#[test]
fn tau_is_chosen_on_the_tuning_seeds_and_an_edge_is_flagged() {
    let desk = Desk::with_spec(
        &SMALL
            .replace("0.001, 0.005,", "0.02,")
            .replace("[1, 2, 3]", "[1]\ntuning_seeds = [2, 3]"),
    );
    assert_has(
        &desk.run("run spec.toml", 0).err,
        &["edge of the grid", "working-set: tau=0.02 is the lowest"],
    );
    let (runs, row) = (
        desk.rows("results/small/runs.csv"),
        &desk.rows("results/small/summary.csv")[1],
    );
    assert_eq!(row["mse_mean"], runs[6]["mse"]);
    assert_eq!(
        number(row, "tuning_mse_mean"),
        (number(&runs[7], "mse") + number(&runs[8], "mse")) / 2.0
    );
}

#[test]
fn labels_stay_text() {
    let solvers = ["<b>&", "a_b%", "=1+1"]
        .map(|label| format!("[[solver]]\nmethod = 'fista'\nlabel = '{label}'\n"));
    let desk = Desk::with_spec(&(SMALL.to_owned() + &solvers.concat()));
    desk.run("run spec.toml", 0);
    assert_has(&figures(&desk)["mse-vs-tau"], &["<b>&", "a_b%", "=1+1"]);
    let page = desk.read("figures/small/index.html");
    assert!(page.contains("&lt;b&gt;&amp;") && !page.contains("<b>"));
    assert_has(
        &desk.read("results/small/summary.tex"),
        &[r"\textless{}b\textgreater{}\&", r"a\_b\%"],
    );
    assert_has(
        &desk.read("results/small/summary.md"),
        &["&lt;b&gt;&amp;", r"a\_b%"],
    );
    assert_eq!(desk.rows("results/small/summary.csv")[4]["solver"], "'=1+1");
}

#[test]
fn figures_follow_what_was_swept() {
    let one_tau = SMALL
        .replace("[0.001, 0.005, 0.05]", "0.005")
        .replace("[1, 2, 3]", "1");
    let desk = Desk::with_spec(
        &one_tau
            .replace("sparsity = 3", "sparsity = [2, 3]")
            .replace("\"trustspa\"", "\"trustspa\"\nmemory = [2, 4]"),
    );
    desk.run("run spec.toml", 0);
    assert!(
        ["heat-map-sparsity-memory", "mse-vs-sparsity"]
            .iter()
            .all(|name| figures(&desk).contains_key(*name))
    );

    desk.write(
        "spec.toml",
        one_tau.replace("\"trustspa\"", "\"trustspa\"\nmemory = [2, 4]"),
    );
    desk.run("run spec.toml", 0);
    assert!(
        ["mse-vs-memory", "mse-vs-excess"]
            .iter()
            .all(|name| figures(&desk).contains_key(*name))
    );

    desk.write("spec.toml", one_tau.replace("sparsity = 3", "sparsity = 0"));
    desk.run("run spec.toml", 0);
    assert_eq!(desk.rows("results/small/summary.csv")[0]["mse_mean"], "0");
    assert!(
        figures(&desk).contains_key("mse-vs-tau")
            && !figures(&desk).contains_key("mse-vs-sparsity")
    );
}

#[test]
fn the_exact_solvers_transition_lies_on_the_donoho_tanner_curve() {
    let desk = Desk::with_spec(
        "name = 'small'\nsweep.tau_ratio = 2e-5\nsolver = [{ method = 'working-set' }]\n[problem]\nunknowns = 120\nmeasurements = [30, 60]
         sparsity_ratio = { from = 0.1, to = 0.6, step = 0.05 }\nseed = { from = 1, to = 20 }",
    );
    desk.run("run spec.toml", 0);
    let crossings = desk.rows("results/small/transition.csv");
    for (row, theory) in [(&crossings[0], 0.267), (&crossings[1], 0.386)] {
        assert!(
            (number(row, "sparsity_ratio_at_half") - theory).abs() < 0.04,
            "{row:?}"
        );
    }
    assert_has(&figures(&desk)["phase-transition"], &["Donoho–Tanner"]);
}

#[test]
fn failed_cells_are_shown_and_the_others_finish() {
    let desk = Desk::with_spec(
        &(SMALL.replace("noise = 0.05", "noise_sigma = [0.01, 1e200]") + "time_limit = 1e-9\n"),
    );
    assert_has(&desk.run("run spec.toml", 1).err, &["Cells failed", "(27)"]);
    let (runs, summary) = (
        desk.rows("results/small/runs.csv"),
        desk.rows("results/small/summary.csv"),
    );
    assert_eq!(
        [&runs[0]["status"], &runs[9]["status"], &runs[18]["status"]],
        ["converged", "time-limit", "failed"]
    );
    assert_has(&runs[18]["reason"], &["finite"]);
    assert_eq!(
        [
            &summary[0]["failed"],
            &summary[1]["failed"],
            &summary[1]["mse_mean"]
        ],
        ["0", "9", ""]
    );
    assert!(figures(&desk).contains_key("mse-vs-noise_sigma"));
    assert_has(
        &desk.read("figures/small/index.html"),
        &["Warnings", "time_limit"],
    );
}

#[test]
fn a_report_without_results_writes_nothing() {
    let desk = Desk::with_spec(SMALL);
    assert_has(
        &desk.run("report spec.toml", 2).err,
        &["18 cells", "missing"],
    );
    assert!(!desk.path("results").exists());
}

#[test]
fn a_skipped_debias_is_said_and_leaves_the_estimate_as_it_was() {
    let desk = Desk::with_spec(
        "name = 'small'\nproblem = { measurements = 32, unknowns = 128, sparsity = 12, noise = 0.05 }
        solver = [{ method = 'gpsr-bb', debias = [false, true], tau = 2e-4 },
                  { method = 'gpsr-bb', debias = [false, true], tau = 5e-5, tolerance = 1e-4, label = 'loose' }]",
    );
    assert_has(
        &desk.run("run spec.toml", 0).err,
        &["loose debias=true: in 1 of 1 runs, debias was skipped"],
    );
    for pair in desk.rows("results/small/runs.csv").chunks(2) {
        assert_eq!(
            (&pair[0]["mse"], pair[0]["reason"].as_str()),
            (&pair[1]["mse"], "")
        );
        assert_has(&pair[1]["reason"], &["skipped", "too many"]);
    }
}
