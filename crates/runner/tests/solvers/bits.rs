//! Estimates are the same to the last bit on every x86-64 CPU, in every build profile. A change to
//! the order of any sum changes these hashes; make it on purpose, and regenerate the committed
//! results.

use trustspa_baselines::{Fista, GpsrBb, refit};
use trustspa_lasso::Solver;
use trustspa_problems::{Amplitudes, Ensemble};
use trustspa_solver::TrustSpa;

use crate::{Trial, field};

fn hash(values: &[f64]) -> String {
    // Adding zero makes the two zeros one.
    let bytes: Vec<u8> = values
        .iter()
        .flat_map(|value| (value + 0.0).to_le_bytes())
        .collect();
    blake3::hash(&bytes).to_hex()[..8].to_owned()
}

#[test]
fn estimates_have_their_pinned_hashes() {
    let (mut floored, mut remedied) = (TrustSpa::default(), TrustSpa::default());
    (floored.memory, floored.gamma_floor) = (5, 1.0);
    (remedied.rescue, remedied.finish) = (true, true);
    let solvers: [&dyn Solver; 5] = [
        &TrustSpa::default(),
        &floored,
        &remedied,
        &GpsrBb::default(),
        &Fista::default(),
    ];
    let cases = [
        (Ensemble::OrthonormalGaussian, 400),
        (Ensemble::Correlated(0.5), 401),
        (Ensemble::Sparse(0.2), 400),
        (Ensemble::PartialDct, 420),
        (Ensemble::PartialDct, 401),
    ];
    let found = cases.map(|(ensemble, n)| {
        let trial = Trial::new(
            ensemble,
            Amplitudes::DynamicRange(2.0),
            [101, n, 12],
            0.05,
            1,
        );
        let problem = trial.at_ratio(0.015);
        let mut outcomes: Vec<_> = solvers
            .iter()
            .map(|solver| solver.solve(&problem).unwrap())
            .collect();
        outcomes.push(refit(&problem, outcomes[4].clone()));
        outcomes
            .iter()
            .map(|outcome| hash(&outcome.estimate))
            .collect::<Vec<_>>()
            .join(" ")
    });
    assert_eq!(
        found,
        [
            "a5248990 58cb30b7 96835de6 aa89a878 d7bd55a4 cfd150f3",
            "1c7d395f a51e430f 0d29edaa 819e623d c5748c7b eb81d007",
            "243fb3e3 aaf86102 d1ba03a9 b9c92064 b6a470e0 df68af86",
            "573a9902 3f9cc877 2c1979ca 3ef2c190 ff58bcf0 9af0ad7e",
            "0307d8a3 dce35616 5136fed9 2c0276f9 f83acd91 07446218"
        ]
    );
}

#[test]
fn the_fields_methods_have_their_pinned_hashes() {
    let found = [
        Ensemble::Gaussian,
        Ensemble::Convolution,
        Ensemble::PartialFourier(0.0),
    ]
    .map(|ensemble| {
        let trial = Trial::new(
            ensemble,
            Amplitudes::DynamicRange(2.0),
            [201, 701, 12],
            0.05,
            1,
        );
        let problem = trial.at_ratio(0.015);
        let methods = field::methods(12, 0.3).into_iter();
        let hashes: Vec<String> = methods
            .filter(|(name, _)| !["vamp", "mcp"].contains(name))
            .map(|(_, solver)| hash(&solver.solve(&problem).unwrap().estimate))
            .collect();
        hashes.join(" ")
    });
    let pinned = [
        "8dc17985 7352b8d6 cb678ecd d66cbe02 66cfaae2 0dcc0807 00a20f20 915bbbda ad29e9b1",
        "64516731 f57b7b2f ebe1a16f 53eb00fa 92c94473 6fa7ea2c 88a69c24 d95dc0e6 3556477c",
        "8593c8f2 f03fa381 a161f89f d35d00f1 4018358f 2e8bd66e c5dd00a4 7b1d39c8 b72e2e79",
    ];
    assert_eq!(found, pinned);
}
