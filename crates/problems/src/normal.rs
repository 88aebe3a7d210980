//! Normal variates by the ziggurat method of Marsaglia and Tsang (2000), with 256 layers.
//!
//! The stream is that of `rand_distr::StandardNormal`, on which stored results rest. That one calls
//! the system's `exp` and `log`, so its tail differs between machines in the last bit.

use std::convert::Infallible;
use std::sync::LazyLock;

use rand::distr::Open01;
use rand::{Rng, RngExt, TryRng};
use rand_distr::StandardNormal;

const LAYERS: usize = 256;
/// Where the tail starts.
const TAIL: f64 = 3.654_152_885_361_009;

/// The right edge of each layer, from the bottom up, and the density there. The edges are read off
/// `rand_distr`, by asking it for the middle of each layer, so that they are its own to the last bit.
static EDGES: LazyLock<[(f64, f64); LAYERS + 1]> = LazyLock::new(|| {
    let middle = |layer: usize| Constant(0b11 << 62 | layer as u64).sample::<f64, _>(StandardNormal);
    let edges = std::array::from_fn(|layer| if layer < LAYERS { 2.0 * middle(layer) } else { 0.0 });
    edges.map(|edge| (edge, density(edge)))
});

/// A generator of one word.
struct Constant(u64);

impl TryRng for Constant {
    type Error = Infallible;

    fn try_next_u32(&mut self) -> Result<u32, Infallible> {
        Ok(self.0 as u32)
    }

    fn try_next_u64(&mut self) -> Result<u64, Infallible> {
        Ok(self.0)
    }

    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), Infallible> {
        bytes.fill(self.0 as u8);
        Ok(())
    }
}

pub fn standard_normal(generator: &mut impl Rng) -> f64 {
    loop {
        // The low bits pick a layer, and the high 52 a place across it.
        let word = generator.next_u64();
        let layer = word as usize % LAYERS;
        let across = (word >> 12) as f64 / (1u64 << 51) as f64 - 1.0;
        let ((outer, floor), (inner, ceiling)) = (EDGES[layer], EDGES[layer + 1]);
        let candidate = across * outer;
        if candidate.abs() < inner {
            return candidate;
        }
        if layer == 0 {
            return from_the_tail(generator).copysign(across);
        }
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

fn density(x: f64) -> f64 {
    libm::exp(-0.5 * x * x)
}

#[test]
fn the_stream_is_rand_distrs() {
    use rand::SeedableRng;
    let [mut own, mut theirs] = [1, 1].map(rand_chacha::ChaCha8Rng::seed_from_u64);
    let mut in_the_tail = 0;
    for _ in 0..1_000_000 {
        let (value, expected) = (standard_normal(&mut own), theirs.sample::<f64, _>(StandardNormal));
        let is_tail = value.abs() > TAIL;
        assert!(value == expected || (is_tail && (value - expected).abs() < 1e-15), "{value} against {expected}");
        in_the_tail += usize::from(is_tail);
    }
    assert!(in_the_tail > 200);
}
