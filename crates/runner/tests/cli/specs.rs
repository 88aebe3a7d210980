//! Reading specs.

use crate::{Desk, SMALL, assert_has, number};

#[test]
fn a_wrong_spec_gets_its_line_and_cause_before_any_work() {
    let cases: [(&str, &str, &[&str]); 11] = [
        (
            "sparsity",
            "sparsty",
            &["line 6", "`sparsty`", "nearest valid key is `sparsity`"],
        ),
        ("0.001,", "0,", &["line 11", "above 0"]),
        (
            "sparsity = 3",
            "sparsity = 65",
            &["line 6", "above the 64 unknowns"],
        ),
        (
            "measurements = 24",
            "measurements = 65",
            &["line 4", "orthonormal"],
        ),
        (
            "\"trustspa\"",
            "\"trust-spa\"",
            &["line 14", "nearest is \"trustspa\""],
        ),
        (
            "\"working-set\"",
            "\"fista\"\nmemory = 3",
            &["line 18", "unknown key `memory`"],
        ),
        ("noise = 0.05", "noise = 5%", &["line 7", "not valid TOML"]),
        ("\"small\"", "\"../escape\"", &["line 1", "`name`"]),
        ("name =", "format = 2\nname =", &["line 1", "newer"]),
        (
            "[1, 2, 3]",
            "{ from = 1, to = 1_000_000 }",
            &["6000000 cells", "limit"],
        ),
        (
            "24\nunknowns = 64",
            "100_000\nunknowns = 1_000_000",
            &["line 5", "memory", "limit"],
        ),
    ];
    for (right, wrong, words) in cases {
        let desk = Desk::with_spec(&SMALL.replace(right, wrong));
        assert_has(
            &desk.run("run spec.toml", 2).err,
            &[&["spec.toml"], words].concat(),
        );
        assert_eq!(std::fs::read_dir(desk.path("")).unwrap().count(), 1);
    }
}

#[test]
fn a_spec_is_the_same_however_it_was_saved() {
    let desk = Desk::with_spec(&SMALL.replace("0.05]", "1.0]"));
    desk.run("run spec.toml --shard 0/1", 0);
    let text = format!(
        "\u{FEFF}{}",
        SMALL
            .replace("0.05]", "1]")
            .replace("= 24", "= 24.0")
            .replace('\n', "\r\n")
    );
    let utf16 = |order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect();
    for bytes in [
        text.clone().into_bytes(),
        utf16(u16::to_le_bytes),
        utf16(u16::to_be_bytes),
    ] {
        desk.write("spec.toml", bytes);
        assert_has(
            &desk.run("run spec.toml --dry-run", 0).out,
            &["18 cells, 0 to solve", "memory"],
        );
    }
}

#[test]
fn the_starter_runs_and_is_never_overwritten() {
    let desk = Desk::new();
    desk.run("init first.toml", 0);
    desk.run("run first.toml --dry-run", 0);
    assert!(!desk.path("results").exists());
    desk.run("run first.toml", 0);
    assert_eq!(desk.rows("results/first/summary.csv").len(), 3);
    assert_has(&desk.run("init first.toml", 2).err, &["exists"]);
}

#[test]
fn the_manifest_holds_a_spec_that_gives_the_same_results() {
    let desk = Desk::with_spec(&SMALL.replace(
        "sparsity = 3",
        "sparsity_ratio = 0.125\nmatrix = ['gaussian', 'correlated']",
    ));
    desk.run("run spec.toml", 0);
    let manifest: toml::Table = desk.read("results/small/manifest.toml").parse().unwrap();
    assert!(
        ["format", "version", "commit", "cpu", "threads"]
            .iter()
            .all(|key| manifest.contains_key(*key))
    );
    assert_eq!(
        manifest["spec"]["solver"][0]["memory"].as_integer(),
        Some(3)
    );
    desk.write("again.toml", toml::to_string(&manifest["spec"]).unwrap());
    desk.run("run again.toml --out again", 0);
    let errors = |out| {
        desk.repeatable(out)
            .iter()
            .map(|row| number(row, "mse"))
            .collect::<Vec<_>>()
    };
    assert_eq!(errors("."), errors("again"));
}

#[test]
fn files_can_be_the_problem_and_their_contents_decide_what_is_reused() {
    let desk = Desk::new();
    let spec = "name = 'small'\nsweep.tau = 1\nsolver = [{ method = 'fista' }]\n[problem]\nmatrix_file = 'A.csv'\nmeasurements_file = 'y.csv'\n";
    desk.write("data/spec.toml", spec);
    desk.write("data/A.csv", "1.0,0\n0,1\n0,0\n");
    desk.write("data/y.csv", "3\n0.5\n2\n");
    desk.run("run data/spec.toml", 0);
    let row = &desk.repeatable(".")[0];
    assert!((number(row, "objective") - 4.625).abs() < 1e-5 && row["mse"].is_empty());

    desk.write("data/y.csv", "4\n0.5\n2\n");
    assert_has(
        &desk.run("run data/spec.toml --dry-run", 0).out,
        &["1 to solve"],
    );
    desk.write("data/f.csv", "4\n0\n");
    desk.write("data/spec.toml", format!("{spec}signal_file = 'f.csv'"));
    desk.run("run data/spec.toml", 0);
    assert!((number(&desk.repeatable(".")[0], "mse") - 0.5).abs() < 1e-2);
}

#[test]
fn a_name_that_windows_forbids_runs_everywhere() {
    let desk = Desk::with_spec(&SMALL.replace("small", "m<n?"));
    assert_has(&desk.run("run spec.toml", 0).err, &["Windows", "m%3Cn%3F"]);
    assert!(
        desk.path(if cfg!(windows) {
            "results/m%3Cn%3F/runs.csv"
        } else {
            "results/m<n?/runs.csv"
        })
        .exists()
    );
}
