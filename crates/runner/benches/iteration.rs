//! The cost of the solvers in units of faer's products, on the paper's problem and one thread.
//!
//! The yardstick runs on the same memory after every iteration, so that a noisy machine slows
//! both alike.

use std::error::Error;
use std::hint::black_box;
use std::process::ExitCode;
use std::time::Instant;

use faer::{Col, MatRef};
use trustspa_baselines::{Fista, GpsrBb, WorkingSet, yardstick_product};
use trustspa_lasso::{Problem, Solver};
use trustspa_problems::{Amplitudes, Ensemble, Noise};
use trustspa_solver::TrustSpa;

const ROUNDS: usize = 3;

/// The seconds of Aᵀr, after Af if `with_forward`.
fn yardstick(a: MatRef<f64>, with_forward: bool) -> f64 {
    let (f, mut r, mut correlation) = (
        Col::<f64>::ones(a.ncols()),
        Col::<f64>::ones(a.nrows()),
        Col::<f64>::zeros(a.ncols()),
    );
    let started = Instant::now();
    if with_forward {
        yardstick_product(r.as_mat_mut(), a, black_box(f.as_mat()));
    }
    yardstick_product(
        correlation.as_mat_mut(),
        a.transpose(),
        black_box(r.as_mat()),
    );
    black_box(&correlation);
    started.elapsed().as_secs_f64()
}

struct Cost {
    seconds: f64,
    iterations: f64,
    products: f64,
    /// The whole solve, in yardsticks.
    units: f64,
}

/// The median of several solves.
fn measure(
    solver: &dyn Solver,
    problem: &Problem,
    yardstick: impl Fn() -> f64,
) -> Result<Cost, Box<dyn Error>> {
    let mut costs = Vec::new();
    for _ in 0..ROUNDS {
        let (mut beside, started) = (0.0, Instant::now());
        let outcome = solver.solve_observed(problem, &mut |_| beside += yardstick())?;
        let (seconds, iterations) = (
            started.elapsed().as_secs_f64() - beside,
            outcome.iterations as f64,
        );
        costs.push(Cost {
            seconds,
            iterations,
            products: outcome.products,
            units: seconds / (beside / iterations),
        });
    }
    costs.sort_by(|a, b| a.units.total_cmp(&b.units));
    Ok(costs.swap_remove(ROUNDS / 2))
}

fn main() -> Result<ExitCode, Box<dyn Error>> {
    let operator = Ensemble::OrthonormalGaussian.draw(1024, 4096, 1)?;
    let y = Noise::Relative(0.05).measure(
        operator.as_ref(),
        &Amplitudes::Spikes.draw(4096, 160, 1)?,
        1,
    );
    let problem = Problem::new(operator.as_ref(), &y, 0.004)?;
    let a = MatRef::from_column_major_slice(
        operator
            .as_matrix()
            .ok_or("the paper's matrix is dense")?
            .stored(),
        1024,
        4096,
    );

    let mut trustspa = TrustSpa::default();
    trustspa.stopping.max_iterations = 400;
    let mut is_met = true;
    println!(
        "{:12} {:>14} {:>8} {:>6}  yardstick",
        "solver", "ms / iteration", "ratio", "limit"
    );
    for (name, solver, with_forward, limit) in [
        ("trustspa", &trustspa as &dyn Solver, true, 1.25),
        ("gpsr-bb", &GpsrBb::default(), false, 1.4),
    ] {
        let Cost {
            seconds,
            iterations,
            units,
            ..
        } = measure(solver, &problem, || yardstick(a, with_forward))?;
        let unit = if with_forward { "Af + Aᵀr" } else { "Aᵀr" };
        println!(
            "{name:12} {:14.2} {:8.2} {limit:6.2}  faer's {unit}",
            1e3 * seconds / iterations,
            units / iterations
        );
        is_met &= units / iterations <= limit;
    }

    println!(
        "\n{:12} {:>9} {:>10} {:>9} {:>12} {:>12}",
        "solver", "ms", "iterations", "products", "time / Aᵀr", "per product"
    );
    let solvers: [(&str, &dyn Solver); 4] = [
        ("trustspa", &TrustSpa::default()),
        ("gpsr-bb", &GpsrBb::default()),
        ("fista", &Fista::default()),
        ("working-set", &WorkingSet::default()),
    ];
    for (name, solver) in solvers {
        let Cost {
            seconds,
            iterations,
            products,
            units,
        } = measure(solver, &problem, || yardstick(a, false))?;
        println!(
            "{name:12} {:9.1} {iterations:10} {products:9.0} {units:12.1} {:12.2}",
            1e3 * seconds,
            units / products
        );
    }
    Ok(if is_met {
        ExitCode::SUCCESS
    } else {
        ExitCode::FAILURE
    })
}
