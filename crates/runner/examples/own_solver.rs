//! The whole `trustspa` command with one more method, `ista`.
//!
//! Name it in a spec, as `method = "ista"` with perhaps `advance = [1.0, 1.1]`, and start
//! `cargo run --release --example own_solver -- run SPEC`. As a crate of its own, this file needs
//! only `trustspa` as a dependency.

use std::process::ExitCode;

use trustspa::{
    Error, Harness, Method, Monitor, Observer, Outcome, Problem, Products, Progress, Solver,
    Status, Stopping,
};

/// Iterative soft thresholding, with a step that is found by backtracking.
struct Ista {
    stopping: Stopping,
    /// The factor by which each iteration tries a longer step.
    advance: f64,
}

impl Solver for Ista {
    fn solve_observed(&self, problem: &Problem, observer: &mut Observer) -> Result<Outcome, Error> {
        let monitor = Monitor::start(self.stopping)?;
        // All products with A go through this, which counts them.
        let mut a = Products::new(problem.operator());
        let (y, tau, mut f) = (problem.measurements(), problem.tau(), problem.start());
        let (mut residual, mut correlation) = (vec![0.0; y.len()], vec![0.0; f.len()]);
        a.residual(&f, y, &mut residual);
        a.correlate(&residual, &mut correlation);

        let mut step = squared_norm(&residual) / squared_norm(&correlation);
        let (mut k, mut before) = (0, f64::NAN);
        let status = loop {
            let score = problem.score_with(&f, &residual, &correlation);
            let is_solved =
                score.relative_gap == 0.0 || monitor.gap_is_small(|| score.relative_gap);
            if is_solved || monitor.change_is_small(before, score.objective) {
                break Status::Converged;
            }
            if let Some(status) = monitor.limit(k, score.objective) {
                break status;
            }

            let (old_f, old_residual) = (f.clone(), residual.clone());
            step *= self.advance;
            loop {
                for j in 0..f.len() {
                    let moved = old_f[j] + step * correlation[j];
                    f[j] = (moved.abs() - step * tau).max(0.0).copysign(moved);
                }
                a.residual(&f, y, &mut residual);
                let is_too_long = step * squared_distance(&residual, &old_residual)
                    > squared_distance(&f, &old_f);
                if !is_too_long {
                    break;
                }
                step /= 2.0;
            }
            if f == old_f {
                break Status::Stalled;
            }
            a.correlate(&residual, &mut correlation);
            (k, before) = (k + 1, score.objective);
            observer(&Progress::new(k, a.count(), &f));
        };
        Ok(Outcome::new(f, status, k, a.count()))
    }
}

fn squared_norm(a: &[f64]) -> f64 {
    a.iter().map(|a| a * a).sum()
}

fn squared_distance(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a - b) * (a - b)).sum()
}

fn main() -> ExitCode {
    // Each setting that is read here becomes a key of the spec and a column of the results.
    let ista = Method::new("ista", |dials| {
        let (stopping, advance) = (
            dials.stopping(Stopping::gap(1e-6)),
            dials.positive("advance", 1.1),
        );
        if !(1.0..=10.0).contains(&advance) {
            return Err(Error::Invalid("advance must be from 1 to 10"));
        }
        Ok(Ista { stopping, advance })
    });
    Harness::new().with(ista).main()
}

#[test]
fn ista_conforms() {
    use trustspa::conformance::{Claim, check};
    check(Claim::Minimiser, |stopping| Ista {
        stopping,
        advance: 1.1,
    })
    .unwrap();
}
