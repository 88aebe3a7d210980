//! Results repeat, and nothing finished is lost.

use std::fs;
use std::process::{Child, Stdio};
use std::time::Duration;

use crate::{Desk, SMALL, assert_has, project};

#[test]
fn results_do_not_depend_on_threads_or_on_the_rest_of_the_grid() {
    let desk = Desk::with_spec(&SMALL.replace("sparsity = 3", "sparsity = [2, 3]\nseed = [4, 1]"));
    desk.run("run spec.toml --jobs 1 --out one", 0);
    desk.run("run spec.toml --jobs 5 --out five", 0);
    assert_eq!(desk.repeatable("one"), desk.repeatable("five"));

    desk.write(
        "spec.toml",
        SMALL
            .replace("[1, 2, 3]", "2")
            .replace("[0.001, 0.005, 0.05]", "0.005"),
    );
    desk.run("run spec.toml --out alone", 0);
    assert!(
        desk.repeatable("alone")
            .iter()
            .all(|row| desk.repeatable("one").contains(row))
    );
}

#[test]
fn only_new_cells_are_solved() {
    let desk = Desk::with_spec(SMALL);
    desk.run("run spec.toml", 0);
    let first = desk.read("results/small/runs.csv");
    desk.write(
        "spec.toml",
        SMALL.replace("0.005,", "0.005, 0.01,") + "[[solver]]\nmethod = 'fista'\n",
    );
    assert_has(
        &desk.run("run spec.toml", 0).err,
        &["18 cells to solve, 18 stored"],
    );
    assert!(
        first
            .lines()
            .all(|line| desk.read("results/small/runs.csv").contains(line))
    );

    desk.write("spec.toml", format!("{SMALL}tolerance = 1e-7\n"));
    assert_has(&desk.run("run spec.toml --dry-run", 0).out, &["9 to solve"]);
    assert_has(
        &desk.run("run spec.toml --fresh", 0).err,
        &["18 cells to solve, 0 stored"],
    );
    let journals = desk.journals(".").unwrap();
    fs::rename(&journals, journals.with_file_name("another-build")).unwrap();
    assert_has(
        &desk.run("run spec.toml --dry-run", 0).out,
        &["18 to solve"],
    );
}

fn stored_cells(desk: &Desk) -> usize {
    let bytes = desk
        .journals(".")
        .and_then(|folder| fs::read(folder.join("run.jsonl")).ok())
        .unwrap_or_default();
    let text = String::from_utf8_lossy(&bytes);
    text.split_inclusive('\n')
        .filter(|line| line.contains(" {\"cell\":") && line.ends_with('\n'))
        .count()
}

/// Starts a run, and returns once it has stored a few more cells.
fn start(desk: &Desk) -> Child {
    let target = stored_cells(desk) + 5;
    let mut child = desk
        .command("run spec.toml --jobs 1")
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    while stored_cells(desk) < target {
        assert!(
            child.try_wait().unwrap().is_none(),
            "the run ended too soon"
        );
        std::thread::sleep(Duration::from_millis(1));
    }
    child
}

/// Freezes a run, tries a second one beside it, and ends the first by Ctrl-C or by force.
#[cfg(unix)]
fn interrupt(desk: &Desk, child: &mut Child, is_gentle: bool) {
    use rustix::process::{Pid, Signal, kill_process};

    let send = |signal| kill_process(Pid::from_child(child), signal).unwrap();
    send(Signal::STOP);
    assert_has(&desk.run("run spec.toml", 2).err, &["another trustspa"]);
    // Windows would bar the run from reading a journal that it had locked.
    fs::File::open(desk.journals(".").unwrap().join("run.jsonl"))
        .unwrap()
        .try_lock_shared()
        .unwrap();
    // A shell's background jobs ignore Ctrl-C, so the kill follows in any case.
    if is_gentle {
        [Signal::INT, Signal::CONT].into_iter().for_each(send);
    }
    child.kill().unwrap();
}

#[cfg(not(unix))]
fn interrupt(_: &Desk, child: &mut Child, _: bool) {
    child.kill().unwrap();
}

#[test]
fn a_killed_run_resumes() {
    let desk = Desk::with_spec(&SMALL.replace("[1, 2, 3]", "{ from = 1, to = 60 }"));
    for is_gentle in [false, true] {
        let mut child = start(&desk);
        interrupt(&desk, &mut child, is_gentle);
        assert!(!child.wait().unwrap().success());
    }
    let stored = stored_cells(&desk);
    assert_has(
        &desk.run("run spec.toml", 0).err,
        &[&format!("{} cells to solve, {stored} stored", 360 - stored)],
    );
    desk.run("run spec.toml --out whole", 0);
    assert_eq!(desk.repeatable("."), desk.repeatable("whole"));
}

#[cfg(unix)]
#[test]
fn a_write_that_fails_halfway_loses_only_its_own_cell() {
    let desk = Desk::with_spec(SMALL);
    let mut limited = std::process::Command::new("sh");
    limited.args([
        "-c",
        "trap '' XFSZ; ulimit -f 40; exec \"$0\" run spec.toml --jobs 1",
        env!("CARGO_BIN_EXE_trustspa"),
    ]);
    assert_has(
        &crate::expect(limited.current_dir(desk.path("")), 2).err,
        &["run.jsonl", "the same command resumes"],
    );
    let stored = stored_cells(&desk);
    assert!((1..18).contains(&stored));
    assert_has(
        &desk.run("run spec.toml", 0).err,
        &[&format!("{stored} stored")],
    );
    desk.run("run spec.toml --out whole", 0);
    assert_eq!(desk.repeatable("."), desk.repeatable("whole"));
}

#[test]
fn a_damaged_cell_is_solved_again() {
    let desk = Desk::with_spec(SMALL);
    desk.run("run spec.toml --shard 0/1", 0);
    let journal = desk.journals(".").unwrap().join("shard-0-of-1.jsonl");
    fs::write(
        &journal,
        fs::read_to_string(&journal)
            .unwrap()
            .replacen("\"nonzeros\":", "\"nonzeros\":1", 1),
    )
    .unwrap();
    assert_has(&desk.run("run spec.toml --dry-run", 0).out, &["1 to solve"]);
}

#[test]
fn files_of_format_1_still_open() {
    let desk = Desk::new();
    desk.copy_in(&project("crates/runner/tests/data/format-1"), ".");
    let stored = desk.rows("results/small/runs.csv");
    desk.run("report spec.toml", 0);
    let redrawn = desk.rows("results/small/runs.csv");
    assert_eq!(redrawn.len(), stored.len());
    assert!(
        stored
            .iter()
            .zip(&redrawn)
            .all(|(old, new)| old.iter().all(|(column, value)| new[column] == *value))
    );
    assert!(desk.path("figures/small/secular.svg").exists());
    assert_has(&desk.run("check spec.toml", 0).out, &["Passed"]);
}

#[test]
fn a_run_is_refused_while_another_holds_its_folder_or_its_shard() {
    let desk = Desk::with_spec(SMALL);
    desk.run("run spec.toml --shard 0/2", 0);
    let shards = desk.journals(".").unwrap().join("shard-0-of-2.lock");
    for (lock, line) in [
        (desk.path("results/small/.lock"), "run spec.toml"),
        (shards, "run spec.toml --shard 0/2"),
    ] {
        let held = fs::File::open(lock).unwrap();
        held.lock_shared().unwrap();
        assert_has(&desk.run(line, 2).err, &["another trustspa"]);
        desk.run("run spec.toml --shard 1/2", 0);
    }
}
