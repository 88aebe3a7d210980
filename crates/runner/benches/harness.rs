//! How the harness scales with cores and with cells, timed on the real binary.

use std::error::Error;
use std::process::Command;
use std::time::Instant;

const ROUNDS: usize = 3;

const SWEEP: &str =
    "problem = { measurements = 1024, unknowns = 4096, sparsity = 160, noise = 0.05 }
sweep = { noise_seeds = { from = 1, to = 40 }, tau = { from = 0.002, to = 0.016, count = 10 } }
solver = [{ method = 'working-set' }]";

fn tiny(cells: usize) -> String {
    let seeds = cells / 10;
    format!(
        "problem = {{ measurements = 4, unknowns = 8, sparsity = 1, noise = 0.05 }}
sweep = {{ noise_seeds = {{ from = 1, to = {seeds} }}, tau = {{ from = 0.01, to = 0.1, count = 10 }} }}
solver = [{{ method = 'working-set' }}]"
    )
}

/// A whole run, from reading the spec to writing the page.
fn seconds(spec: &str, jobs: &str) -> Result<f64, Box<dyn Error>> {
    let folder = tempfile::tempdir()?;
    std::fs::write(folder.path().join("bench.toml"), spec)?;
    let started = Instant::now();
    let run = Command::new(env!("CARGO_BIN_EXE_trustspa"))
        .args(["run", "bench.toml", "--jobs", jobs])
        .current_dir(&folder)
        .output()?;
    if run.status.success() {
        Ok(started.elapsed().as_secs_f64())
    } else {
        Err(String::from_utf8_lossy(&run.stderr).into())
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let comparisons = [
        (
            "one core / two cores",
            (SWEEP.to_owned(), "1"),
            (SWEEP.to_owned(), "2"),
        ),
        (
            "100,000 cells / 10,000",
            (tiny(100_000), "2"),
            (tiny(10_000), "2"),
        ),
    ];
    for (title, first, second) in comparisons {
        let round = |_| Ok((seconds(&first.0, first.1)?, seconds(&second.0, second.1)?));
        let mut times = (0..ROUNDS)
            .map(round)
            .collect::<Result<Vec<_>, Box<dyn Error>>>()?;
        times.sort_by(|a, b| (a.0 / a.1).total_cmp(&(b.0 / b.1)));
        let (first, second) = times[ROUNDS / 2];
        println!(
            "{title}: {first:.2} s / {second:.2} s = {:.2}",
            first / second
        );
    }
    Ok(())
}
