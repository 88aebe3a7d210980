//! The DCT-II through one FFT: Makhoul, *A fast cosine transform in one and two dimensions* (1980).
//!
//! With v the even entries of x followed by the odd ones reversed, and V its Fourier transform,
//! Xₖ − iXₙ₋ₖ = e^(−πik/2n) Vₖ. If n is even, v goes into a transform of half the length, two
//! entries to a complex number.

use bytemuck::cast_slice_mut;
use faer::c64;

use super::any_length::Fourier;
use super::roots::{quarter_turn, root_of_unity};

/// Xₖ = Σ xⱼ cos(πk(j + ½)/n), and its transpose.
pub struct Cosine {
    length: usize,
    fourier: Fourier,
    /// e^(−πik/2n), and for an even n e^(−2πik/n), for k up to n/2.
    shifts: Vec<c64>,
    roots: Vec<c64>,
}

impl Cosine {
    pub fn new(length: usize) -> Self {
        let table = |order: usize| (0..=length / 2).map(|k| root_of_unity(k, order)).collect();
        let (size, roots) = if length.is_multiple_of(2) {
            (length / 2, table(length))
        } else {
            (length, Vec::new())
        };
        Self {
            length,
            fourier: Fourier::new(size),
            shifts: table(4 * length),
            roots,
        }
    }

    pub fn len(&self) -> usize {
        self.length
    }

    pub fn scratch_len(&self) -> usize {
        self.length * self.spacing() + 2 * self.fourier.scratch_len()
    }

    pub fn transform(&self, x: &[f64], out: &mut [f64], scratch: &mut [f64]) {
        let (n, spacing) = (self.length, self.spacing());
        let (v, scratch) = scratch[..self.scratch_len()].split_at_mut(n * spacing);
        if spacing > 1 {
            v.fill(0.0);
        }
        for (j, &x) in x.iter().enumerate() {
            v[self.place(j) * spacing] = x;
        }
        let z: &mut [c64] = cast_slice_mut(v);
        self.fourier.transform(z, cast_slice_mut(scratch));

        let wrapped = |k: usize| z[if k == z.len() { 0 } else { k }];
        for (k, shift) in self.shifts.iter().enumerate() {
            let spectrum = self.roots.get(k).map_or(wrapped(k), |root| {
                let (own, mirrored) = (wrapped(k), wrapped(z.len() - k).conj());
                ((own + mirrored) + root * quarter_turn(own - mirrored)) * 0.5
            });
            let pair = shift * spectrum;
            if k > 0 {
                out[n - k] = -pair.im;
            }
            out[k] = pair.re;
        }
    }

    /// In place. The transposed steps run backwards, and the forward FFT serves for conjugated
    /// values.
    pub fn transform_transposed(&self, values: &mut [f64], scratch: &mut [f64]) {
        let (n, spacing) = (self.length, self.spacing());
        let (v, scratch) = scratch[..self.scratch_len()].split_at_mut(n * spacing);
        let z: &mut [c64] = cast_slice_mut(v);
        // Half of the conjugate of Vₖ, for k up to n/2.
        let spectrum = |k: usize| match k {
            0 => c64::new(values[0], 0.0),
            _ => self.shifts[k] * c64::new(values[k], values[n - k]) * 0.5,
        };
        if self.roots.is_empty() {
            for (k, z) in z.iter_mut().enumerate() {
                *z = if 2 * k < n {
                    spectrum(k)
                } else {
                    spectrum(n - k).conj()
                };
            }
        } else {
            for (k, (z, root)) in z.iter_mut().zip(&self.roots).enumerate() {
                let (own, mirrored) = (spectrum(k), spectrum(n / 2 - k).conj());
                *z = (own + mirrored) - root * quarter_turn(own - mirrored);
            }
        }
        self.fourier.transform(z, cast_slice_mut(scratch));
        for (j, value) in values.iter_mut().enumerate() {
            *value = v[self.place(j) * spacing];
        }
    }

    /// Where xⱼ lies in v.
    fn place(&self, j: usize) -> usize {
        if j.is_multiple_of(2) {
            j / 2
        } else {
            self.length - 1 - j / 2
        }
    }

    /// The distance between v's entries: they fill only the real parts if n is odd.
    fn spacing(&self) -> usize {
        1 + self.length % 2
    }
}
