use faer::c64;

use super::chirp::Chirp;
use super::stockham::Stockham;

/// Xₖ = Σ xⱼ e^(−2πijk/n), for any length n ≥ 1.
pub enum Fourier {
    /// For a length whose prime factors are small.
    Direct(Stockham),
    /// For a length with a large prime factor.
    Chirp(Chirp),
}

impl Fourier {
    /// Prepares the tables.
    pub fn new(length: usize) -> Self {
        Stockham::new(length).map_or_else(|| Self::Chirp(Chirp::new(length)), Self::Direct)
    }

    /// The working space of a transform, in complex numbers.
    pub fn scratch_len(&self) -> usize {
        match self {
            Self::Direct(plan) => plan.scratch_len(),
            Self::Chirp(plan) => plan.scratch_len(),
        }
    }

    /// In place.
    pub fn transform(&self, values: &mut [c64], scratch: &mut [c64]) {
        match self {
            Self::Direct(plan) => plan.transform(values, scratch),
            Self::Chirp(plan) => plan.transform(values, scratch),
        }
    }
}

#[test]
fn every_length_matches_the_definition() {
    use super::roots::root_of_unity;
    for n in (1..=130).chain([256, 360, 509, 1001, 1024]) {
        let input: Vec<c64> = (0..n)
            .map(|j| c64::new(libm::sin((j * j) as f64), libm::cos(j as f64)))
            .collect();
        let (plan, mut output) = (Fourier::new(n), input.clone());
        plan.transform(
            &mut output,
            &mut vec![c64::new(7.0, 7.0); plan.scratch_len()],
        );
        for (k, output) in output.iter().enumerate() {
            let expected: c64 = (0..n).map(|j| input[j] * root_of_unity(j * k % n, n)).sum();
            assert!((output - expected).l1_norm() < 1e-11, "entry {k} of {n}");
        }
    }
}
