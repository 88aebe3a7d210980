//! Whole solves against Φ, ∇Φ and the iteration as they are written, with nothing left out.

use trustspa_lasso::internal::{dot, norm_max, squared_distance};
use trustspa_lasso::{Matrix, Problem};

use super::*;
use crate::TrustSpa;
use crate::paper::subproblem;
use crate::paper::trust_region::iterate;

const TAU: f64 = 0.008;

/// Eight spikes among 256, from 64 noisy measurements.
fn data(seed: usize) -> (Matrix, Vec<f64>) {
    let noise = |i: usize| libm::sin((i + 100_000 * seed).pow(2) as f64) / 11.0;
    let a = Matrix::from_columns(64, 256, (0..64 * 256).map(noise).collect()).unwrap();
    let y = (0..64).map(|i| {
        (0..8).map(|k| a.column(31 * k).values()[i]).sum::<f64>() + 0.1 * noise(i + 99_999)
    });
    let y = y.collect();
    (a, y)
}

fn settings() -> TrustSpa {
    TrustSpa {
        memory: 5,
        gamma_floor: 0.5,
        ..TrustSpa::default()
    }
}

/// x and the solver's own ∇Φ for all variables, without the full pass that unfolding would make.
fn written_out(state: &State, skipping: &mut Skipping) -> [Vec<f64>; 2] {
    let mut x = state.point.x.clone();
    let mut gradient = state.point.gradient.clone();
    skipping.folding.unfold_step(&mut x);
    skipping.folding.unfold_step(&mut gradient);
    let (folded, origin) = skipping.folding.folded();
    for (&i, origin) in folded.iter().zip(origin) {
        x[i] += origin;
    }
    [x, gradient]
}

/// An evaluation with nothing left out. `value`, `gradient` and `c` = τ + ‖Aᵀr‖∞ are in normalised
/// units.
struct InFull {
    estimate: Vec<f64>,
    residual: Vec<f64>,
    value: f64,
    gradient: Vec<f64>,
    c: f64,
}

fn in_full(state: &State, x: &[f64]) -> InFull {
    let problem = state.objective.problem;
    let units = state.objective.units;
    let tau = problem.tau();
    let sizes: Vec<f64> = x
        .iter()
        .map(|&x| units.signal * libm::log1p(libm::exp(x)))
        .collect();
    let estimate: Vec<f64> = sizes.chunks(2).map(|pair| pair[0] - pair[1]).collect();
    let residual = problem.residual(&estimate);
    let mut correlation = vec![0.0; x.len() / 2];
    problem
        .operator()
        .apply_transpose(&residual, &mut correlation, &mut []);
    let value =
        (0.5 * dot(&residual, &residual) + tau * sizes.iter().sum::<f64>()) / units.objective;
    let scale = units.signal / units.objective;
    let derivative = |i: usize| {
        scale * (tau + [-1.0, 1.0][i % 2] * correlation[i / 2]) / (1.0 + libm::exp(-x[i]))
    };
    let gradient = (0..x.len()).map(derivative).collect();
    InFull {
        estimate,
        residual,
        value,
        gradient,
        c: scale * (tau + norm_max(&correlation)),
    }
}

#[test]
fn value_and_gradient_stay_within_the_stated_bound() {
    const EPSILON: f64 = 1e-8;
    let mut fewest_listed = usize::MAX;
    let mut steps_with_held = 0;
    let mut full_passes = 0;
    for seed in 1..=8 {
        let ((a, y), settings) = (
            data(seed),
            TrustSpa {
                initial_radius: Some(0.5),
                ..settings()
            },
        );
        let mut state = State::at_origin(&settings, &Problem::new(&a, &y, TAU / 4.0).unwrap());
        let mut skipping = Skipping::new(&state);
        let units = state.objective.units;
        let longest = norm_max(&state.objective.squared_column_norms).sqrt() * units.signal
            / units.objective.sqrt();
        let mut residual_at_pass = y.clone();
        for _ in 0..700 {
            let before = state.point.value;
            let was_holding = skipping.objective.is_holding();
            let [x, _] = written_out(&state, &mut skipping);
            iterate(&mut state, &mut skipping);
            if skipping.steps_since_fold == 0 {
                residual_at_pass = in_full(&state, &x).residual;
                full_passes += usize::from(was_holding);
            }
            let [x, gradient] = written_out(&state, &mut skipping);
            let full = in_full(&state, &x);
            let is_held = |i: usize| {
                skipping.folding.folded().0.contains(&i) && x[i] > libm::log(EPSILON) - 0.5
            };
            let d = (0..x.len())
                .filter(|&i| x[i] < libm::log(EPSILON) || is_held(i))
                .count() as f64;
            assert!(
                (state.point.value - full.value).abs() <= d * EPSILON * full.c + 1e-12 * full.value
            );

            let drift =
                (squared_distance(&full.residual, &residual_at_pass) / units.objective).sqrt();
            for (i, (own, expected)) in gradient.iter().zip(&full.gradient).enumerate() {
                let staleness = if is_held(i) {
                    1000.0 * longest * drift
                } else {
                    0.0
                };
                assert!(
                    (own - expected).abs()
                        <= EPSILON * (full.c + d * longest * longest + staleness) + 1e-13
                );
            }
            let mut errors = skipping
                .estimate(&state)
                .iter()
                .zip(&full.estimate)
                .map(|(own, expected)| (own - expected).abs());
            assert!(errors.all(|error| error <= 2.0 * EPSILON * units.signal));

            fewest_listed = fewest_listed.min(skipping.folding.listed().len());
            steps_with_held += usize::from(skipping.objective.is_holding());
            if before != state.point.value && (before - state.point.value).abs() < 1e-11 * before {
                break;
            }
        }
    }
    assert!(fewest_listed < 100, "the test must see folded variables");
    assert!(
        steps_with_held > 500 && full_passes > 5,
        "{steps_with_held} steps, {full_passes} passes"
    );
}

#[test]
fn folding_changes_no_step_and_a_folded_variable_returns_on_time() {
    let mut verdicts = [0, 0];
    for seed in 1..=8 {
        let ((a, y), settings) = (data(seed), settings());
        let mut state = State::at_origin(&settings, &Problem::new(&a, &y, TAU).unwrap());
        let mut skipping = Skipping::new(&state);
        for _ in 0..10 {
            (0..9).for_each(|_| drop(iterate(&mut state, &mut skipping)));
            skipping.unfold(&mut state);
            let x = state.point.x.clone();
            let mut whole_p = state.point.x.clone();
            subproblem::solve(&state.b, &state.point.gradient, state.radius, &mut whole_p).unwrap();

            skipping
                .folding
                .fold(&mut state.point, &mut state.b, skipping.longest_step);
            let mut p = state.point.x.clone();
            subproblem::solve(&state.b, &state.point.gradient, state.radius, &mut p).unwrap();
            let folded: Vec<usize> = (0..x.len())
                .filter(|i| !skipping.folding.listed().contains(i))
                .collect();
            for factor in [1.0, -0.1, -1.0, -3.0, 0.5, -10.0, -100.0, 1.0] {
                let stretched: Vec<f64> = p.iter().map(|p| factor * p).collect();
                let leaves = folded.iter().any(|&i| {
                    let [low, high] = skipping.folding.rule.tolerated_interval(x[i]);
                    !(low..high).contains(&(x[i] + factor * whole_p[i]))
                });
                assert_eq!(
                    skipping.folding.is_broken_by(&state.point.x, &stretched),
                    leaves
                );
                verdicts[usize::from(leaves)] += usize::from(!folded.is_empty());
            }
            skipping.folding.unfold_step(&mut p);
            assert!(squared_distance(&p, &whole_p).sqrt() <= 1e-12 * norm(&whole_p));

            // The small matrices were carried over, and must still be those of the shortened
            // vectors.
            let columns = [
                state.b.pairs().as_flattened(),
                std::slice::from_ref(&state.point.gradient),
            ]
            .concat();
            let gram = state.b.gram_with_gradient();
            for (i, j) in (0..columns.len()).flat_map(|i| (0..=i).map(move |j| (i, j))) {
                let (a, b) = (&columns[i], &columns[j]);
                assert!((gram[(i, j)] - dot(a, b)).abs() <= 1e-10 * norm(a) * norm(b));
            }
            skipping.unfold(&mut state);
        }
    }
    assert!(verdicts.iter().all(|&count| count > 20), "{verdicts:?}");
}

#[test]
fn gamma_keeps_above_its_floor_in_any_units() {
    let (a, y) = data(1);
    let mean = dot(a.stored(), a.stored()) / 256.0;
    for unit in [1.0, 1e6] {
        let a = a.clone().scaled(&[unit; 256]).unwrap();
        let settings = TrustSpa {
            gamma_floor: 8.0,
            ..settings()
        };
        let mut state = State::at_origin(&settings, &Problem::new(&a, &y, TAU * unit).unwrap());
        let mut skipping = Skipping::new(&state);
        for _ in 0..20 {
            let units = state.objective.units;
            let gamma = state.b.gamma() * units.objective / units.signal.powi(2);
            assert!((gamma / (8.0 * mean * unit * unit) - 1.0).abs() < 1e-12);
            iterate(&mut state, &mut skipping);
        }
    }
}
