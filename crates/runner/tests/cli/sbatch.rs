//! `trustspa submit` against a script that stands in for sbatch, for what one real cluster cannot
//! show.

use std::process::Command;

use crate::{Desk, Output, SMALL, assert_has, expect};

/// Each call adds a line to `calls`, and then runs `reply`.
fn submit(reply: &str, flags: &str, status: i32) -> (Desk, Output) {
    let desk = Desk::with_spec(SMALL);
    desk.write(
        "script",
        format!("#!/bin/sh\necho \"$SBATCH_WAIT$SBATCH_ARRAY_INX|$*\" >>calls\n{reply}\n"),
    );
    // A shell writes it, since a child of another test could inherit an open file, and so keep it
    // from running.
    expect(
        Command::new("sh")
            .args(["-c", "cp script sbatch && chmod +x sbatch"])
            .current_dir(desk.path("")),
        0,
    );
    let mut command = desk.command(&format!("submit spec.toml --tasks 3 {flags}"));
    let output = expect(
        command
            .env("PATH", desk.path(""))
            .env("SBATCH_WAIT", "1")
            .env("SBATCH_ARRAY_INX", "7"),
        status,
    );
    (desk, output)
}

#[test]
fn the_merge_follows_its_array_to_the_cluster_that_took_it() {
    let (desk, output) = submit(
        "echo 'Welcome to the cluster'; echo '41;beta'",
        "--max-running 2 -- -M alpha,beta",
        0,
    );
    assert_has(&output.out, &["array job 41", "on the cluster beta"]);
    assert_has(&output.err, &["SBATCH_WAIT is ignored", "Welcome"]);
    let calls = desk.read("calls");
    let [array, merge] = calls.lines().collect::<Vec<_>>()[..] else {
        panic!("{calls}")
    };
    assert!(array.starts_with('|') && array.contains("--array=0-2%2"));
    assert!(
        merge.starts_with('|')
            && merge.contains("-M alpha,beta --parsable --dependency=afterany:41 --clusters=beta")
    );
}

#[test]
fn the_program_stays_unless_the_array_was_certainly_rejected() {
    for (reply, word, is_kept) in [
        ("exit 0", "may be queued", true),
        (
            "echo 'Socket timed out on send/recv operation' >&2; exit 1",
            "may be queued",
            true,
        ),
        (
            "echo 'Invalid job array specification' >&2; exit 1",
            "MaxArraySize",
            false,
        ),
    ] {
        let (desk, output) = submit(reply, "", 2);
        assert_has(&output.err, &[word]);
        assert_eq!(
            desk.path("results/small/slurm/1/trustspa").exists(),
            is_kept
        );
    }
}

/// A job runs a copy of the spec, which lies in another folder.
#[test]
fn a_job_finds_the_picture_beside_the_original_spec() {
    let problem = "[problem]\nimage_file = 'picture.pgm'\nmatrix = 'blur'\n";
    let desk = Desk::new();
    desk.write(
        "copy/spec.toml",
        format!("{problem}[sweep]\ntau = 0.1\n[[solver]]\nmethod = 'fista'"),
    );
    desk.write("original/picture.pgm", "P2\n2 2\n255\n0 90 200 255\n");
    assert_has(
        &desk.run("run copy/spec.toml --shard 0/1", 2).err,
        &["picture.pgm"],
    );
    desk.run("run copy/spec.toml --shard 0/1 --base original", 0);
}
