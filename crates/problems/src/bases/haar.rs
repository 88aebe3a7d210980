//! Haar's wavelet on a picture, along both axes at once. It rounds as the filter bank does, in a
//! fifth of the time.

use std::ops::{Add, Mul, Sub};

use bytemuck::{cast_slice, cast_slice_mut};
use faer::c64;
use trustspa_lasso::internal::vectorised;
use trustspa_lasso::{Layout, Operator};

use crate::extent::Extent;

/// A real or a complex pixel.
pub trait Pixel: Copy + Add<Output = Self> + Sub<Output = Self> + Mul<f64, Output = Self> {}
impl Pixel for f64 {}
impl Pixel for c64 {}

/// The corner of a picture that is split, whose sides are even.
#[derive(Clone, Copy)]
pub struct Level {
    pub corner: Extent,
    /// The width of the whole picture.
    pub stride: usize,
    /// Both taps of the low-pass filter.
    pub tap: f64,
}

impl Level {
    /// Replaces the corner by its four bands.
    pub fn split_in_place<T: Pixel>(self, values: &mut [T], scratch: &mut [T]) {
        self.split(self.copy_of(self.corner, values, scratch), values);
    }

    /// From a `picture` of the corner's size, to the four bands in the corner.
    pub fn split<T: Pixel>(self, picture: &[T], out: &mut [T]) {
        let Extent { height, width } = self.band();
        let (upper, lower) = out.split_at_mut(height * self.stride);
        let bands = upper
            .chunks_mut(self.stride)
            .zip(lower.chunks_mut(self.stride));
        for (i, (upper, lower)) in bands.enumerate() {
            let row = |i: usize| picture[i * 2 * width..][..2 * width].as_chunks::<2>().0;
            let (first, second) = (row(2 * i), row(2 * i + 1));
            let (coarse, across) = upper[..2 * width].split_at_mut(width);
            let (down, both) = lower[..2 * width].split_at_mut(width);
            vectorised(
                #[inline(always)]
                || {
                    for j in 0..width {
                        let (above, below) = (self.turn(first[j]), self.turn(second[j]));
                        [coarse[j], down[j]] = self.turn([above[0], below[0]]);
                        [across[j], both[j]] = self.turn([above[1], below[1]]);
                    }
                },
            );
        }
    }

    /// The way back. The coarse band is in the corner of `out`, and the other three are among the
    /// `coefficients`.
    pub fn merge<T: Pixel>(self, coefficients: &[T], out: &mut [T], scratch: &mut [T]) {
        let Extent { height, width } = self.band();
        let coarse_band = self.copy_of(self.band(), out, scratch);
        let pairs = out.chunks_mut(2 * self.stride);
        for (i, (pair, coarse)) in pairs.zip(coarse_band.chunks_exact(width)).enumerate() {
            let row = |i: usize| coefficients[i * self.stride..][..2 * width].split_at(width);
            let ((_, across), (down, both)) = (row(i), row(height + i));
            let (first, second) = pair.split_at_mut(self.stride);
            let first = first[..2 * width].as_chunks_mut::<2>().0;
            let second = second[..2 * width].as_chunks_mut::<2>().0;
            vectorised(
                #[inline(always)]
                || {
                    for j in 0..width {
                        let sums = self.turn([coarse[j], down[j]]);
                        let differences = self.turn([across[j], both[j]]);
                        first[j] = self.turn([sums[0], differences[0]]);
                        second[j] = self.turn([sums[1], differences[1]]);
                    }
                },
            );
        }
    }

    fn band(self) -> Extent {
        Extent {
            height: self.corner.height / 2,
            width: self.corner.width / 2,
        }
    }

    fn copy_of<'a, T: Pixel>(self, corner: Extent, values: &[T], scratch: &'a mut [T]) -> &'a [T] {
        let copy = &mut scratch[..corner.entries()];
        let rows = values.chunks(self.stride);
        for (copy, row) in copy.chunks_mut(corner.width).zip(rows) {
            copy.copy_from_slice(&row[..corner.width]);
        }
        copy
    }

    /// The sum and the difference, scaled so that this is its own inverse.
    #[inline(always)]
    fn turn<T: Pixel>(self, [a, b]: [T; 2]) -> [T; 2] {
        [a * self.tap + b * self.tap, a * self.tap - b * self.tap]
    }
}

/// The basis for a complex picture, whose real and imaginary parts it need not pull apart.
pub struct ComplexHaar {
    /// That of the whole picture.
    pub finest: Level,
    pub coarser: Vec<Level>,
}

impl Operator for ComplexHaar {
    fn rows(&self) -> usize {
        self.columns()
    }

    fn columns(&self) -> usize {
        2 * self.finest.corner.entries()
    }

    fn apply(&self, f: &[f64], out: &mut [f64], scratch: &mut [f64]) {
        let (f, out): (&[c64], &mut [c64]) = (cast_slice(f), cast_slice_mut(out));
        let scratch = cast_slice_mut(&mut scratch[..self.scratch_len()]);
        let coarsest = self.coarser.last().unwrap_or(&self.finest);
        let rows_of_coarse_band = ..coarsest.band().height * coarsest.stride;
        out[rows_of_coarse_band].copy_from_slice(&f[rows_of_coarse_band]);
        for level in self.coarser.iter().rev() {
            level.merge(f, out, scratch);
        }
        self.finest.merge(f, out, scratch);
    }

    fn apply_transpose(&self, r: &[f64], out: &mut [f64], scratch: &mut [f64]) {
        let out: &mut [c64] = cast_slice_mut(out);
        let scratch = cast_slice_mut(&mut scratch[..self.scratch_len()]);
        self.finest.split(cast_slice(r), out);
        for level in &self.coarser {
            level.split_in_place(out, scratch);
        }
    }

    fn scratch_len(&self) -> usize {
        2 * self.finest.band().entries()
    }

    fn layout(&self) -> Layout {
        Layout::COMPLEX
    }
}
