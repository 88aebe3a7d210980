//! `method = "command"`, with shell scripts as the programs.

use crate::{Desk, assert_has, number};

/// With A = I and y = (3, 0.5), the minimiser at τ = 1 is (2, 0).
fn desk_with(scripts: &[(&str, &str)]) -> Desk {
    let mut spec =
        "name = 'small'\nsweep.tau = 1\nproblem = { matrix_file = 'A.csv', measurements_file = 'y.csv' }\n".to_owned();
    let desk = Desk::new();
    for (name, script) in scripts {
        desk.write(name, script);
        let limit = if *name == "hang" { 1.0 } else { 600.0 };
        spec += &format!(
            "[[solver]]\nmethod = 'command'\nlabel = '{name}'\ncommand = ['sh', '{name}', '$(touch shell)']\ntime_limit = {limit}\n"
        );
    }
    desk.write("spec.toml", spec);
    desk.write("A.csv", "1.0,0\n0,1\n");
    desk.write("y.csv", "3\n0.5\n");
    desk
}

fn answering(estimate: &str) -> String {
    format!(
        "cp \"$2\"/* .; printf '{estimate}' >\"$2/f.npy\"; echo '{{\"seconds\": 0.25}}' >\"$2/result.json\""
    )
}

#[test]
fn a_program_runs_only_with_permission_and_the_harness_scores_it() {
    let desk = desk_with(&[("right", &answering("2.0\\n0\\n"))]);
    for line in [
        "run spec.toml",
        "check spec.toml --update",
        "submit spec.toml --tasks 1",
    ] {
        assert_has(&desk.run(line, 2).err, &["--allow-commands"]);
    }
    assert!(!desk.path("request.json").exists());
    desk.run("run spec.toml --allow-commands", 0);
    let row = &desk.rows("results/small/runs.csv")[0];
    assert_eq!(
        (
            row["status"].as_str(),
            number(row, "objective"),
            number(row, "seconds")
        ),
        ("converged", 2.625, 0.25)
    );
    assert!(!desk.path("shell").exists());
    assert_has(
        &desk.read("request.json"),
        &["\"taus\":[1.0]", "\"protocol\":1"],
    );
    assert_has(
        &desk
            .run("solve --matrix A.npy --measurements y.npy --tau 1", 0)
            .out,
        &["2.625"],
    );

    desk.write("right", answering("2.5\\n0\\n"));
    desk.run("run spec.toml --allow-commands", 0);
    assert_eq!(desk.rows("results/small/runs.csv")[0]["status"], "inexact");
}

#[test]
fn a_crash_a_hang_or_a_bad_answer_fails_its_cell_with_the_message() {
    let (short, broken) = (answering("2.5\\n"), answering("2.5\\nnan\\n"));
    let desk = desk_with(&[
        ("crash", "echo no licence >&2; exit 3"),
        ("hang", "sleep 600"),
        ("mute", ""),
        ("short", &short),
        ("nan", &broken),
    ]);
    desk.run("run spec.toml --allow-commands", 1);
    let rows = desk.rows("results/small/runs.csv");
    for (i, word) in [
        "no licence",
        "time_limit",
        "result.json",
        "length 1",
        "not finite",
    ]
    .into_iter()
    .enumerate()
    {
        assert_eq!(rows[i]["status"], "failed");
        assert_has(&rows[i]["reason"], &[word]);
    }
}

/// The script's child holds a pipe open, which closes only when that child is dead.
#[test]
fn neither_a_time_limit_nor_the_harnesss_death_leaves_a_child_running() {
    use std::io::Read;
    use std::process::{Command, Stdio};

    for name in ["hang", "interrupted"] {
        let desk = desk_with(&[(name, "(echo started; sleep 30; echo survived) >pipe & wait")]);
        crate::expect(Command::new("mkfifo").arg(desk.path("pipe")), 0);
        let listener = std::thread::spawn({
            let path = desk.path("pipe");
            move || std::fs::File::open(path).unwrap()
        });
        let mut harness = desk
            .command("run spec.toml --allow-commands")
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        let mut pipe = listener.join().unwrap();
        pipe.read_exact(&mut [0; 8]).unwrap();
        if name == "interrupted" {
            harness.kill().unwrap();
        }
        harness.wait().unwrap();
        assert_eq!(std::io::read_to_string(pipe).unwrap(), "");
    }
}

#[test]
fn a_program_may_solve_for_a_sparsity_or_a_residual_in_place_of_a_tau() {
    for (settings, request, estimate, status) in [
        (
            "solves = 'sparsity'\ntarget_sparsity = 1",
            "\"target_sparsity\":1",
            "3.0\\n0\\n",
            "converged",
        ),
        (
            "solves = 'sparsity'\ntarget_sparsity = 1",
            "\"taus\":[]",
            "3.0\\n0.5\\n",
            "inexact",
        ),
        (
            "solves = 'residual'\nresidual_bound = 1.3",
            "\"residual_bound\":1.3",
            "1.8\\n0\\n",
            "converged",
        ),
        (
            "solves = 'residual'\nresidual_bound = 1.3",
            "\"taus\":[]",
            "2.5\\n0\\n",
            "inexact",
        ),
    ] {
        let desk = desk_with(&[("mine", &answering(estimate))]);
        desk.write("spec.toml", desk.read("spec.toml") + settings);
        desk.run("run spec.toml --allow-commands", 0);
        assert_has(&desk.read("request.json"), &[request]);
        assert_eq!(
            desk.rows("results/small/runs.csv")[0]["status"],
            status,
            "{settings}"
        );
    }
}

#[test]
fn a_program_that_needs_nothing_is_told_nothing_and_claims_no_gap() {
    for (solves, taus) in [("free", "\"taus\":[]"), ("penalized", "\"taus\":[1.0]")] {
        let desk = desk_with(&[("mine", &answering("3.0\\n0.5\\n"))]);
        desk.write(
            "spec.toml",
            desk.read("spec.toml") + &format!("solves = '{solves}'"),
        );
        desk.run("run spec.toml --allow-commands", 0);
        let (request, row) = (
            desk.read("request.json"),
            &desk.rows("results/small/runs.csv")[0],
        );
        assert!(request.contains(taus) && !request.contains("residual_bound"));
        assert_eq!(
            (row["status"].as_str(), row["told"].as_str()),
            ("converged", "")
        );
    }
}
