//! Fast transforms that round alike on every CPU. rustfft picks its algorithm by the CPU, and takes
//! its twiddle factors from the system's sine and cosine.

mod chirp;
mod cosine;
mod stockham;

use std::f64::consts::TAU;

use faer::c64;

use self::chirp::Chirp;
pub use self::cosine::Cosine;
use self::stockham::Stockham;

/// Xₖ = Σ xⱼ e^(−2πijk/n), for any length n ≥ 1.
pub enum Fourier {
    Direct(Stockham),
    /// For a length with a large prime factor.
    Chirp(Chirp),
}

impl Fourier {
    pub fn new(length: usize) -> Self {
        Stockham::new(length).map_or_else(|| Self::Chirp(Chirp::new(length)), Self::Direct)
    }

    pub fn scratch_len(&self) -> usize {
        match self {
            Self::Direct(plan) => plan.scratch_len(),
            Self::Chirp(plan) => plan.scratch_len(),
        }
    }

    pub fn transform(&self, values: &mut [c64], scratch: &mut [c64]) {
        match self {
            Self::Direct(plan) => plan.transform(values, scratch),
            Self::Chirp(plan) => plan.transform(values, scratch),
        }
    }
}

/// e^(−2πik/n).
fn root_of_unity(k: usize, n: usize) -> c64 {
    let (sin, cos) = libm::sincos(-TAU * (k as f64 / n as f64));
    c64::new(cos, sin)
}

/// −i · z.
#[inline(always)]
fn quarter_turn(z: c64) -> c64 {
    c64::new(z.im, -z.re)
}

#[test]
fn every_length_matches_the_definition() {
    for n in (1..=130).chain([256, 360, 509, 1001, 1024]) {
        let input: Vec<c64> = (0..n).map(|j| c64::new(libm::sin((j * j) as f64), libm::cos(j as f64))).collect();
        let (plan, mut output) = (Fourier::new(n), input.clone());
        plan.transform(&mut output, &mut vec![c64::new(7.0, 7.0); plan.scratch_len()]);
        for (k, output) in output.iter().enumerate() {
            let expected: c64 = (0..n).map(|j| input[j] * root_of_unity(j * k % n, n)).sum();
            assert!((output - expected).l1_norm() < 1e-11, "entry {k} of {n}");
        }
    }
}
