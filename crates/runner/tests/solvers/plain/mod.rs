//! No baseline may recover less than the plain algorithm of its paper.

mod algorithms;

use faer::Col;
use trustspa_baselines::{
    Amp, Cosamp, Fista, GpsrBb, Htp, Omp, Reweighted, Sparsa, Spgl1, ZeroSr1,
};
use trustspa_lasso::Solver;
use trustspa_problems::{Amplitudes, Ensemble, Noise};

use self::algorithms::Data;
use crate::Trial;

const SIZE: [usize; 2] = [50, 200];
const TAU: f64 = 1e-3;
const ITERATIONS: usize = 1000;

/// Without noise, and with the columns of norm 1 that the papers assume.
fn trial(k: usize, seed: u64) -> Trial {
    let amplitudes = if seed.is_multiple_of(2) {
        Amplitudes::Spikes
    } else {
        Amplitudes::Gaussian
    };
    let Trial {
        operator, truth, ..
    } = Trial::new(
        Ensemble::Gaussian,
        amplitudes,
        [SIZE[0], SIZE[1], k],
        0.0,
        seed,
    );
    let matrix = operator.as_matrix().unwrap().clone();
    let factors: Vec<f64> = (0..SIZE[1])
        .map(|j| matrix.column(j).squared_norm().sqrt().recip())
        .collect();
    let operator = Box::new(matrix.scaled(&factors).unwrap());
    Trial {
        y: Noise::Relative(0.0).measure(operator.as_ref(), &truth, seed),
        operator,
        truth,
    }
}

/// For each trial, whether ours recovers it and whether the plain algorithm does, which must be
/// neither always nor hardly ever.
#[track_caller]
fn recoveries(
    ours: &dyn Solver,
    k: usize,
    trials: u64,
    plain: impl Fn(&Data) -> Col<f64>,
) -> Vec<[bool; 2]> {
    let compare = |seed: u64| {
        let trial = trial(k, seed);
        let data = Data {
            a: trial.operator.as_matrix().unwrap(),
            y: Col::from_fn(SIZE[0], |i| trial.y[i]),
        };
        let estimates = [
            ours.solve(&trial.at(TAU)).unwrap().estimate,
            plain(&data).iter().copied().collect(),
        ];
        estimates.map(|estimate| trial.error_of(&estimate) < 0.01)
    };
    let outcomes: Vec<[bool; 2]> = (1..=trials).map(compare).collect();
    let count = outcomes.iter().filter(|[_, plain]| *plain).count() as u64;
    assert!(
        (trials / 5..trials).contains(&count),
        "the plain algorithm recovers {count} of {trials}"
    );
    outcomes
}

/// Ours must recover each instance that the plain one does.
#[track_caller]
fn assert_recovers_as_much(
    ours: &dyn Solver,
    k: usize,
    trials: u64,
    plain: impl Fn(&Data) -> Col<f64>,
) {
    let lost = recoveries(ours, k, trials, plain)
        .into_iter()
        .filter(|&outcome| outcome == [false, true]);
    assert_eq!(lost.count(), 0);
}

/// Where ours sets a threshold in a way of its own, it may trade one instance at the limit for
/// another.
#[track_caller]
fn assert_recovers_as_many(
    ours: &dyn Solver,
    k: usize,
    trials: u64,
    plain: impl Fn(&Data) -> Col<f64>,
) {
    let outcomes = recoveries(ours, k, trials, plain);
    let [own, plain] = [0, 1].map(|side| outcomes.iter().filter(|outcome| outcome[side]).count());
    assert!(own >= plain, "{own} against {plain}");
}

#[test]
fn omp() {
    assert_recovers_as_much(&Omp::new(9), 9, 100, |data| data.omp(9));
}

#[test]
fn cosamp() {
    assert_recovers_as_much(&Cosamp::new(13), 13, 100, |data| data.cosamp(13));
}

#[test]
fn htp() {
    assert_recovers_as_much(&Htp::new(13), 13, 60, |data| data.htp(13));
}

#[test]
fn amp() {
    assert_recovers_as_many(&Amp::default(), 12, 100, |data| {
        data.amp(Amp::minimax_threshold(0.25), ITERATIONS)
    });
}

#[test]
fn fista() {
    assert_recovers_as_much(&Fista::default(), 12, 20, |data| {
        data.fista(|_| TAU, Col::zeros(SIZE[1]), ITERATIONS)
    });
}

#[test]
fn gpsr_bb() {
    assert_recovers_as_much(&GpsrBb::default(), 9, 10, |data| {
        data.gpsr_bb(TAU, 5 * ITERATIONS)
    });
}

#[test]
fn sparsa() {
    assert_recovers_as_much(&Sparsa::default(), 12, 10, |data| {
        data.sparsa(TAU, 5 * ITERATIONS)
    });
}

#[test]
fn zero_sr1() {
    assert_recovers_as_much(&ZeroSr1::default(), 12, 10, |data| {
        data.zero_sr1(TAU, 3 * ITERATIONS)
    });
}

#[test]
fn spgl1() {
    assert_recovers_as_much(&Spgl1::new(0.0), 12, 10, |data| data.spgl1(ITERATIONS));
}

#[test]
fn reweighted() {
    assert_recovers_as_many(&Reweighted::default(), 15, 10, |data| {
        data.reweighted(TAU, ITERATIONS)
    });
}
