//! Stockham's self-sorting FFT, for lengths whose prime factors are small.

use std::array::from_fn;
use std::mem::swap;

use faer::c64;

use super::roots::{quarter_turn, root_of_unity};
use crate::kernels::vectorised;

const RADICES: [usize; 7] = [4, 2, 3, 5, 7, 11, 13];

pub struct Stockham {
    length: usize,
    pub(super) passes: Vec<Pass>,
}

/// Splits each of `stride` interleaved transforms into `radix` shorter ones.
pub(super) struct Pass {
    pub radix: usize,
    pub stride: usize,
    /// `radix − 1` for each entry of the shorter transforms.
    pub twiddles: Vec<c64>,
    /// The roots of unity of order `radix`.
    roots: Vec<c64>,
}

impl Stockham {
    /// `None` if the length has a prime factor above the largest radix.
    pub fn new(length: usize) -> Option<Self> {
        let (mut radices, mut rest) = (Vec::new(), length);
        while rest > 1 {
            let radix = RADICES
                .into_iter()
                .find(|&radix| rest.is_multiple_of(radix))?;
            radices.push(radix);
            rest /= radix;
        }
        let (mut passes, mut stride) = (Vec::new(), 1);
        for radix in radices {
            let span = length / stride;
            let twiddles =
                (0..span / radix).flat_map(|p| (1..radix).map(move |k| root_of_unity(p * k, span)));
            let roots = (0..radix).map(|k| root_of_unity(k, radix)).collect();
            passes.push(Pass {
                radix,
                stride,
                twiddles: twiddles.collect(),
                roots,
            });
            stride *= radix;
        }
        Some(Self { length, passes })
    }

    pub fn scratch_len(&self) -> usize {
        self.length
    }

    pub fn transform(&self, values: &mut [c64], scratch: &mut [c64]) {
        let (mut from, mut to) = (values, &mut scratch[..self.length]);
        for pass in &self.passes {
            match pass.radix {
                4 => pass.run(from, to, butterfly_4),
                2 => pass.run(from, to, |[a, b]| [a + b, a - b]),
                3 => pass.run_odd::<3>(from, to),
                5 => pass.run_odd::<5>(from, to),
                7 => pass.run_odd::<7>(from, to),
                11 => pass.run_odd::<11>(from, to),
                _ => pass.run_odd::<13>(from, to),
            }
            swap(&mut from, &mut to);
        }
        if self.passes.len() % 2 == 1 {
            to.copy_from_slice(from);
        }
    }
}

impl Pass {
    fn run_odd<const RADIX: usize>(&self, from: &[c64], to: &mut [c64]) {
        let roots: [c64; RADIX] = from_fn(|k| self.roots[k]);
        self.run(
            from,
            to,
            #[inline(always)]
            |inputs| odd_butterfly(inputs, &roots),
        );
    }

    fn run<const RADIX: usize>(
        &self,
        from: &[c64],
        to: &mut [c64],
        butterfly: impl Fn([c64; RADIX]) -> [c64; RADIX],
    ) {
        let (stride, part) = (self.stride, from.len() / RADIX);
        vectorised(
            #[inline(always)]
            || {
                let groups = to
                    .chunks_exact_mut(RADIX * stride)
                    .zip(self.twiddles.chunks_exact(RADIX - 1));
                for (p, (group, twiddles)) in groups.enumerate() {
                    // `from_fn` would not be inlined here, and the first pass has one butterfly a group.
                    let (mut inputs, mut turns) = ([from; RADIX], [c64::default(); RADIX]);
                    for k in 0..RADIX {
                        inputs[k] = &from[k * part + p * stride..][..stride];
                        turns[k] = twiddles[k.saturating_sub(1)];
                    }
                    for q in 0..stride {
                        let outputs = butterfly(from_fn(|k| inputs[k][q]));
                        group[q] = outputs[0];
                        (1..RADIX).for_each(|k| group[k * stride + q] = outputs[k] * turns[k]);
                    }
                }
            },
        );
    }
}

#[inline(always)]
fn butterfly_4([a, b, c, d]: [c64; 4]) -> [c64; 4] {
    let (even, odd) = ([a + c, a - c], [b + d, quarter_turn(b - d)]);
    [
        even[0] + odd[0],
        even[1] + odd[1],
        even[0] - odd[0],
        even[1] - odd[1],
    ]
}

/// Inputs j and n − j meet conjugate roots, and so do outputs k and n − k.
#[inline(always)]
fn odd_butterfly<const N: usize>(x: [c64; N], roots: &[c64; N]) -> [c64; N] {
    let mut out = [x[0]; N];
    for k in 1..N / 2 + 1 {
        out[0] += x[k] + x[N - k];
        let (mut cosines, mut sines) = (x[0], c64::new(0.0, 0.0));
        for j in 1..N / 2 + 1 {
            cosines += (x[j] + x[N - j]) * roots[j * k % N].re;
            sines += (x[j] - x[N - j]) * roots[j * k % N].im;
        }
        (out[k], out[N - k]) = (cosines - quarter_turn(sines), cosines + quarter_turn(sines));
    }
    out
}
