//! The example programs, which add a method, or a problem and a metric.

use std::path::{Path, PathBuf};
use std::process::Command;

use crate::{Desk, Output, SMALL, assert_has, expect, number};

const ISTA: &str = "[[solver]]\nmethod = 'ista'\nadvance = [1.0, 1.5]\n[check]\nruntime = 1e6\n";

fn example() -> PathBuf {
    example_called("own_solver")
}

fn example_called(name: &str) -> PathBuf {
    let name = format!("examples/{name}{}", std::env::consts::EXE_SUFFIX);
    let path = Path::new(env!("CARGO_BIN_EXE_trustspa")).with_file_name(name);
    assert!(
        path.exists(),
        "a plain `cargo test` builds the example, and so does `cargo build --examples`"
    );
    path
}

#[track_caller]
fn run(program: &Path, desk: &Desk, line: &str, status: i32) -> Output {
    expect(
        Command::new(program)
            .args(line.split(' '))
            .current_dir(desk.path("")),
        status,
    )
}

#[test]
fn an_outside_method_is_swept_resumed_gated_and_drawn() {
    let desk = Desk::with_spec(&(SMALL.to_owned() + ISTA));
    run(&example(), &desk, "run spec.toml", 0);
    let summary = desk.rows("results/small/summary.csv");
    assert_eq!(
        [
            &summary[2]["method"],
            &summary[2]["advance"],
            &summary[3]["advance"]
        ],
        ["ista", "1", "1.5"]
    );
    assert!(
        (number(&summary[3], "objective_mean") / number(&summary[1], "objective_mean") - 1.0).abs()
            < 1e-6
    );
    assert_ne!(summary[2]["iterations_mean"], summary[3]["iterations_mean"]);
    assert_has(
        &desk.read("figures/small/mse-vs-tau.svg"),
        &["ista advance=1.5"],
    );
    assert!(desk.path("figures/small/mse-vs-advance.svg").exists());
    assert_has(
        &run(&example(), &desk, "run spec.toml", 0).err,
        &["0 cells to solve, 36 stored"],
    );

    run(&example(), &desk, "check spec.toml --update", 0);
    assert_has(
        &run(&example(), &desk, "check spec.toml", 0).out,
        &["ista advance=1", "Passed"],
    );

    desk.write("data.csv", "x,y\n1,2\n2,4\n");
    assert_has(
        &run(
            &example(),
            &desk,
            "solve --table data.csv --target y --tau 5 --solver ista",
            0,
        )
        .out,
        &["ista", " 1\n"],
    );
    desk.write("spec.toml", SMALL.to_owned() + &ISTA.replace("1.5", "0.5"));
    assert_has(
        &run(&example(), &desk, "run spec.toml", 2).err,
        &["line 20", "advance must be from 1"],
    );
    assert_has(&desk.run("run spec.toml", 2).err, &["`method` is 'ista'"]);
}

#[cfg(target_os = "linux")]
#[test]
fn an_edit_of_the_program_renews_only_the_cells_of_its_own_method() {
    let desk = Desk::with_spec(&(SMALL.to_owned() + ISTA));
    // A byte after its end changes the executable, and it still runs. A shell writes it, since a
    // child of another test could inherit an open file of this process, and so keep it from
    // running.
    let edited = desk.path("edited");
    expect(
        Command::new("sh")
            .args(["-c", "cp \"$0\" \"$1\" && echo >>\"$1\""])
            .arg(example())
            .arg(&edited),
        0,
    );

    run(&example(), &desk, "run spec.toml --shard 0/1", 0);
    assert_has(
        &run(&edited, &desk, "run spec.toml --dry-run", 0).out,
        &["36 cells, 18 to solve"],
    );
    assert_has(
        &run(&edited, &desk, "report spec.toml", 1).err,
        &[
            "left out",
            "ista advance=1.5, 9 cells: ",
            "executable has changed",
        ],
    );

    // Its baseline still holds, since a gate is there to judge edits.
    run(&example(), &desk, "check spec.toml --update", 0);
    assert!(
        !run(&edited, &desk, "check spec.toml", 0)
            .err
            .contains("changed")
    );

    desk.write("spec.toml", SMALL);
    assert_has(
        &desk.run("run spec.toml", 0).err,
        &["0 cells to solve, 18 stored"],
    );
}

#[test]
fn an_outside_problem_and_metric_are_swept_resumed_and_drawn() {
    let desk = Desk::new();
    let program = example_called("own_problem");
    assert_has(
        &run(&program, &desk, "out", 0).err,
        &["750 cells solved, 0 stored"],
    );
    let summary = desk.rows("out/results/pooling/summary.csv");
    assert_eq!(
        [
            &summary[0]["generator"],
            &summary[0]["infected"],
            &summary[0]["runs"]
        ],
        ["pooling", "5", "20"]
    );
    assert!(number(&summary[0], "f1_mean") > 0.99 && number(&summary[8], "f1_mean") < 0.8);
    assert_has(
        &desk.read("out/figures/pooling/f1_mean-vs-infected.svg"),
        &["mean F₁ score", "positive LASSO"],
    );
    assert_has(
        &run(&program, &desk, "out", 0).err,
        &["0 cells solved, 750 stored"],
    );
}
