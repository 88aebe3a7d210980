//! Normal variates by the ziggurat method of Marsaglia and Tsang (2000), with 256 layers.
//!
//! The stream is that of `rand_distr::StandardNormal`, on which stored results rest. That one calls
//! the system's `exp` and `log`, so its tail differs between machines in the last bit.

use std::sync::LazyLock;

use rand::distr::Open01;
use rand::{Rng, RngExt};

use crate::ziggurat::{EDGES, LAYERS, density};

const TAIL: f64 = EDGES[1];
static DENSITIES: LazyLock<[f64; LAYERS + 1]> = LazyLock::new(|| EDGES.map(density));

pub fn standard_normal(generator: &mut impl Rng) -> f64 {
    loop {
        // The low bits pick a layer, and the high 52 a place across it.
        let word = generator.next_u64();
        let layer = word as usize % LAYERS;
        let across = (word >> 12) as f64 / (1u64 << 51) as f64 - 1.0;
        let candidate = across * EDGES[layer];
        if candidate.abs() < EDGES[layer + 1] {
            return candidate;
        }
        if layer == 0 {
            return from_the_tail(generator).copysign(across);
        }
        let floor = DENSITIES[layer];
        let ceiling = DENSITIES[layer + 1];
        let height = ceiling - (ceiling - floor) * generator.random::<f64>();
        if height < density(candidate) {
            return candidate;
        }
    }
}

fn from_the_tail(generator: &mut impl Rng) -> f64 {
    let mut exponential = || -libm::log(generator.sample(Open01));
    loop {
        let beyond = exponential() / TAIL;
        if beyond * beyond <= 2.0 * exponential() {
            return TAIL + beyond;
        }
    }
}

/// The checksum covers the tail and the rejections too, which take further numbers from `rand`.
#[test]
fn the_stream_is_pinned() {
    use rand::SeedableRng;
    let mut generator = rand_chacha::ChaCha8Rng::seed_from_u64(1);
    let bits = (0..100_000).map(|_| standard_normal(&mut generator).to_bits());
    let checksum = bits.fold(0u64, |sum, bits| sum.rotate_left(5).wrapping_add(bits));
    assert_eq!(checksum, 3_164_536_173_864_452_994);
}

#[test]
fn the_stream_is_rand_distrs() {
    use rand::SeedableRng;
    use rand_distr::StandardNormal;
    let [mut own, mut theirs] = [1, 1].map(rand_chacha::ChaCha8Rng::seed_from_u64);
    let mut in_the_tail = 0;
    for _ in 0..1_000_000 {
        let (value, expected) = (
            standard_normal(&mut own),
            theirs.sample::<f64, _>(StandardNormal),
        );
        let is_tail = value.abs() > TAIL;
        assert!(
            value == expected || (is_tail && (value - expected).abs() < 1e-15),
            "{value} against {expected}"
        );
        in_the_tail += usize::from(is_tail);
    }
    assert!(in_the_tail > 200);
}
