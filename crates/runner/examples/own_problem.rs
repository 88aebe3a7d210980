//! A problem and a metric of your own, swept over trials through the library.
//!
//! The problem is pooled testing. Each sample goes into a few pools, each pool reports the sum of
//! its samples' loads, and few samples have any load. The sweep asks how many infected samples 50
//! pools can find among 200.
//!
//! Start it with `cargo run --release --example own_problem -- FOLDER`. As a crate of its own, this
//! file needs only `trustspa` as a dependency.

use std::path::PathBuf;
use std::process::ExitCode;

use trustspa::problems::{Amplitudes, Noise};
use trustspa::{
    Error, Generator, Harness, HarnessError, Instance, Matrix, Metric, RunOptions, Section, Seeds,
    Solved, SpecBuilder,
};

#[derive(Clone, Copy)]
struct Pooling {
    samples: usize,
    pools: usize,
    pools_per_sample: usize,
    infected: usize,
}

impl Pooling {
    /// Everything random comes from `seeds`, so each trial has its own instance and every solver
    /// meets the same one.
    fn draw(self, seeds: Seeds) -> Result<Instance, Error> {
        let mut columns = Vec::new();
        for sample in 0..self.samples {
            let seed = seeds
                .instance
                .wrapping_mul(self.samples as u64 + 1)
                .wrapping_add(sample as u64);
            let chosen_pools = Amplitudes::Spikes.draw(self.pools, self.pools_per_sample, seed)?;
            columns.extend(chosen_pools.into_iter().map(f64::abs));
        }
        let a = Matrix::from_columns(self.pools, self.samples, columns)?;

        let signed_loads =
            Amplitudes::DynamicRange(10.0).draw(self.samples, self.infected, seeds.instance)?;
        let loads: Vec<f64> = signed_loads.into_iter().map(f64::abs).collect();
        let y = Noise::Relative(0.02).measure(&a, &loads, seeds.noise);
        Instance::new(Box::new(a), y, Some(loads))
    }
}

/// The F₁ score of calling every sample infected whose estimated load is above `threshold`.
fn f1_score(solved: &Solved, threshold: f64) -> Result<f64, Error> {
    let truth = solved
        .truth
        .ok_or_else(|| Error::other("the F1 score needs the true loads"))?;
    let mut hits = 0.0;
    let mut mistakes = 0.0;
    for (&estimate, &load) in solved.estimate.iter().zip(truth) {
        match (estimate > threshold, load > 0.0) {
            (true, true) => hits += 1.0,
            (false, false) => {}
            _ => mistakes += 1.0,
        }
    }
    Ok(2.0 * hits / (2.0 * hits + mistakes))
}

fn harness() -> Harness {
    // Each setting that is read here becomes a key of the spec and a column of the results.
    let pooling = Generator::new("pooling", |dials| {
        let pooling = Pooling {
            samples: dials.count("samples", 1..=100_000, 200),
            pools: dials.count("pools", 1..=10_000, 50),
            pools_per_sample: dials.count("pools_per_sample", 1..=100, 6),
            infected: dials.count("infected", 1..=100_000, 5),
        };
        Ok(move |seeds| pooling.draw(seeds))
    });
    let f1 = Metric::new("f1", |dials| {
        let threshold = dials.positive("threshold", 0.5);
        Ok(move |solved: &Solved| f1_score(solved, threshold))
    });
    // Change a fingerprint when you change its code, and its cells are solved afresh. Without one,
    // any edit of the program has that effect.
    Harness::new()
        .with_generator(pooling.with_fingerprint("pooling 1"))
        .with_metric(f1.with_fingerprint("f1 1"))
}

fn sweep(out: PathBuf) -> Result<bool, HarnessError> {
    let problem = Section::new()
        .with("generator", "pooling")
        .with("infected", [5, 10, 15, 20, 25]);
    let trials = Section::new().with("trials", 20).with("tuning_trials", 5);
    let spec = SpecBuilder::new("pooling")
        .problem(problem)
        .metric(Section::new().with("name", "f1").with("better", "higher"))
        .sweep(
            trials
                .with("tau_ratio", [0.001, 0.003, 0.01, 0.03, 0.1])
                .with("tune_for", "f1"),
        )
        .solver(
            Section::new()
                .with("method", "working-set")
                .with("positive", true)
                .with("label", "positive LASSO"),
        )
        .solver(Section::new().with("method", "omp"))
        .figure(
            Section::new()
                .with("x", "infected")
                .with("y", "f1_mean")
                .with("y_label", "mean F₁ score"),
        );

    let experiment = harness().build(&spec)?;
    let results = experiment.run(&RunOptions::new(out), |progress| {
        if progress.done == progress.total {
            eprintln!(
                "{} cells solved, {} stored before",
                progress.total, progress.stored
            );
        }
    })?;

    for row in results.summary() {
        let solver = row.text("solver").unwrap_or_default();
        let infected = row.number("infected").unwrap_or(f64::NAN);
        let f1 = row.number("f1_mean").unwrap_or(f64::NAN);
        println!("{infected:2} infected  {solver:14} F1 = {f1:.3}");
    }
    if let Some(report) = results.report() {
        println!("The figures are in {}", report.page.display());
    }
    for failure in results.failures() {
        eprintln!("{failure}");
    }
    Ok(results.is_complete())
}

fn main() -> ExitCode {
    let Some(out) = std::env::args_os().nth(1) else {
        eprintln!("usage: own_problem FOLDER");
        return ExitCode::from(2);
    };
    match sweep(out.into()) {
        Ok(true) => ExitCode::SUCCESS,
        Ok(false) => ExitCode::FAILURE,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::from(2)
        }
    }
}
