//! Whole solves against Φ, ∇Φ and the iteration as they are written, with nothing left out.

use trustspa_lasso::Matrix;
use trustspa_lasso::internal::{dot, norm_max, squared_distance};

use super::*;

const TAU: f64 = 0.008;

/// Eight spikes among 256, from 64 noisy measurements.
fn data(seed: usize) -> (Matrix, Vec<f64>) {
    let noise = |i: usize| libm::sin((i + 100_000 * seed).pow(2) as f64) / 11.0;
    let a = Matrix::from_columns(64, 256, (0..64 * 256).map(noise).collect()).unwrap();
    let y = (0..64).map(|i| (0..8).map(|k| a.column(31 * k).values()[i]).sum::<f64>() + 0.1 * noise(i + 99_999));
    let y = y.collect();
    (a, y)
}

fn settings() -> TrustSpa {
    TrustSpa { memory: 5, gamma_floor: 0.5, ..TrustSpa::default() }
}

fn step(state: &mut State) {
    let decrease = state.solve_subproblem().unwrap().model_decrease;
    let rho = (state.point.value - state.evaluate_trial()) / decrease;
    if rho >= 0.1 {
        state.move_to_trial();
    }
    state.update_b(rho >= 0.1);
    state.update_radius(rho);
}

/// Φ, ∇Φ and τ + ‖Aᵀr‖∞, in normalised units.
fn in_full(state: &State) -> (f64, Vec<f64>, f64) {
    let (x, problem, units) = (&state.point.x, state.objective.problem, state.objective.units);
    let sizes: Vec<f64> = x.iter().map(|&x| units.signal * libm::log1p(libm::exp(x))).collect();
    let residual = problem.residual(&sizes.chunks(2).map(|pair| pair[0] - pair[1]).collect::<Vec<_>>());
    let mut correlation = vec![0.0; x.len() / 2];
    problem.operator().apply_transpose(&residual, &mut correlation, &mut []);
    let value = (0.5 * dot(&residual, &residual) + TAU * sizes.iter().sum::<f64>()) / units.objective;
    let scale = units.signal / units.objective;
    let derivative = |i: usize| scale * (TAU + [-1.0, 1.0][i % 2] * correlation[i / 2]) / (1.0 + libm::exp(-x[i]));
    (value, (0..x.len()).map(derivative).collect(), scale * (TAU + norm_max(&correlation)))
}

#[test]
fn value_and_gradient_stay_within_the_stated_bound() {
    let mut fewest_listed = usize::MAX;
    for seed in 1..=4 {
        let ((a, y), settings) = (data(seed), settings());
        let mut state = State::at_origin(&settings, &Problem::new(&a, &y, TAU).unwrap());
        for _ in 0..12 {
            (0..23).for_each(|_| step(&mut state));
            fewest_listed = fewest_listed.min(state.frozen.listed().len());
            state.unfold();
            let (value, gradient, c) = in_full(&state);
            let left_out = state.point.x.iter().filter(|&&x| x < libm::log(1e-8)).count();
            assert!((state.point.value - value).abs() <= left_out as f64 * 1e-8 * c + 1e-12 * value);
            // The entries that are left out move r too, and so the derivatives of the others.
            let shift: f64 = state.point.x.iter().map(|&x| libm::exp(x)).filter(|&size| size < 1e-8).sum();
            let bound = 1e-8 * c + shift * 2.0 * state.objective.units.mean_curvature + 1e-13;
            assert!(state.point.gradient.iter().zip(gradient).all(|(own, full)| (own - full).abs() <= bound));
        }
    }
    assert!(fewest_listed < 100, "the test must see folded variables");
}

#[test]
fn folding_changes_no_step_and_a_folded_variable_returns_on_time() {
    let mut verdicts = [0, 0];
    for seed in 1..=8 {
        let ((a, y), settings) = (data(seed), settings());
        let mut state = State::at_origin(&settings, &Problem::new(&a, &y, TAU).unwrap());
        for _ in 0..10 {
            (0..9).for_each(|_| step(&mut state));
            state.unfold();
            let (x, mut whole_p) = (state.point.x.clone(), state.point.x.clone());
            subproblem::solve(&state.b, &state.point.gradient, state.radius, &mut whole_p).unwrap();

            state.fold();
            let mut p = state.point.x.clone();
            subproblem::solve(&state.b, &state.point.gradient, state.radius, &mut p).unwrap();
            let folded: Vec<usize> = (0..x.len()).filter(|i| !state.frozen.listed().contains(i)).collect();
            for factor in [1.0, -0.1, -1.0, -3.0, 0.5, -10.0, -100.0, 1.0] {
                let stretched: Vec<f64> = p.iter().map(|p| factor * p).collect();
                let thaws = folded.iter().any(|&i| x[i] + factor * whole_p[i] >= state.objective.cutoff);
                assert_eq!(state.frozen.is_thawed_by(&state.point.x, &stretched), thaws);
                verdicts[usize::from(thaws)] += usize::from(!folded.is_empty());
            }
            state.frozen.unfold_step(&mut p);
            assert!(squared_distance(&p, &whole_p).sqrt() <= 1e-12 * norm(&whole_p));

            // The small matrices were carried over, and must still be those of the shortened vectors.
            let columns = [state.b.pairs().as_flattened(), std::slice::from_ref(&state.point.gradient)].concat();
            let gram = state.b.gram_with_gradient();
            for (i, j) in (0..columns.len()).flat_map(|i| (0..=i).map(move |j| (i, j))) {
                let (a, b) = (&columns[i], &columns[j]);
                assert!((gram[(i, j)] - dot(a, b)).abs() <= 1e-10 * norm(a) * norm(b));
            }
        }
    }
    assert!(verdicts.iter().all(|&count| count > 20), "{verdicts:?}");
}

#[test]
fn gamma_keeps_above_its_floor_in_any_units() {
    let (a, y) = data(1);
    let mean = dot(a.stored(), a.stored()) / 256.0;
    for unit in [1.0, 1e6] {
        let (a, settings) = (a.clone().scaled(&[unit; 256]).unwrap(), TrustSpa { gamma_floor: 8.0, ..settings() });
        let mut state = State::at_origin(&settings, &Problem::new(&a, &y, TAU * unit).unwrap());
        for _ in 0..20 {
            let units = state.objective.units;
            let gamma = state.b.gamma() * units.objective / units.signal.powi(2);
            assert!((gamma / (8.0 * mean * unit * unit) - 1.0).abs() < 1e-12);
            step(&mut state);
        }
    }
}
