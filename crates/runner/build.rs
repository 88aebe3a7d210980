//! Records which code a binary was built from.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

fn main() {
    let commit = match fs::read_to_string(".cargo_vcs_info.json") {
        Ok(info) => info
            .split('"')
            .find(|word| word.len() == 40)
            .map(str::to_owned),
        Err(_) => commit_of_checkout(),
    };
    println!(
        "cargo::rustc-env=TRUSTSPA_COMMIT={}",
        commit.as_deref().unwrap_or("unknown")
    );
    println!("cargo::rerun-if-changed=build.rs");
    println!(
        "cargo::rustc-env=TRUSTSPA_SOURCE_HASH={}",
        source_hash(sources())
    );
}

fn is_checkout() -> bool {
    Path::new("../lasso/src").is_dir() && Path::new("../../Cargo.lock").is_file()
}

fn output(program: &str, arguments: &[&str]) -> Option<String> {
    let output = Command::new(program)
        .args(arguments)
        .output()
        .ok()
        .filter(|output| output.status.success())?;
    Some(String::from_utf8_lossy(&output.stdout).trim().to_owned())
}

fn commit_of_checkout() -> Option<String> {
    let git = |arguments: &[&str]| output("git", arguments).filter(|_| is_checkout());
    let log = git(&["rev-parse", "--git-path", "logs/HEAD"])?;
    if Path::new(&log).exists() {
        println!("cargo::rerun-if-changed={log}");
    }
    let changes = git(&[
        "--no-optional-locks",
        "status",
        "--porcelain",
        "--untracked-files=no",
        "..",
    ])?;
    Some(git(&["rev-parse", "HEAD"])? + if changes.is_empty() { "" } else { "-modified" })
}

/// The files and folders of the code and its dependencies.
fn sources() -> Vec<PathBuf> {
    // A package cannot see its sibling crates, but its manifest pins their versions exactly.
    if !is_checkout() {
        return vec!["Cargo.toml".into(), "src".into()];
    }
    let mut files = vec![
        PathBuf::from("../../Cargo.toml"),
        PathBuf::from("../../Cargo.lock"),
    ];
    for name in [
        "lasso",
        "solver",
        "baselines",
        "problems",
        "files",
        "regression",
        "charts",
        "runner",
    ] {
        files.extend([
            format!("../{name}/Cargo.toml").into(),
            format!("../{name}/src").into(),
        ]);
    }
    files
}

/// Covers the sources and the compiler, but not the commit: committing a spec or its results must
/// not make stored cells stale.
fn source_hash(mut files: Vec<PathBuf>) -> String {
    files
        .iter()
        .for_each(|file| println!("cargo::rerun-if-changed={}", file.display()));

    let mut hasher = blake3::Hasher::new();
    while let Some(path) = files.pop() {
        if let Ok(entries) = fs::read_dir(&path) {
            files.extend(entries.flatten().map(|entry| entry.path()));
            files.sort();
        } else if path
            .extension()
            .is_some_and(|end| end == "rs" || end == "toml" || end == "lock")
        {
            hasher.update(&fs::read(&path).unwrap_or_default());
        }
    }
    let variable = |name| env::var(name).unwrap_or_default();
    hasher.update(
        output(&variable("RUSTC"), &["-V"])
            .unwrap_or_default()
            .as_bytes(),
    );
    for name in ["TARGET", "OPT_LEVEL", "CARGO_ENCODED_RUSTFLAGS"] {
        hasher.update(variable(name).as_bytes());
    }
    hasher.finalize().to_hex()[..16].to_owned()
}
