//! One level of Haar's wavelet on a picture, along both axes at once. It rounds as the filter bank
//! does, in a fifth of the time.

use trustspa_lasso::internal::vectorised;

use crate::extent::Extent;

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
    pub fn copy_of_corner<'a>(self, values: &[f64], scratch: &'a mut [f64]) -> &'a [f64] {
        let copy = &mut scratch[..self.corner.entries()];
        for (copy, row) in copy
            .chunks_mut(self.corner.width)
            .zip(values.chunks(self.stride))
        {
            copy.copy_from_slice(&row[..self.corner.width]);
        }
        copy
    }

    /// From a `picture` of the corner's size, to the four bands in the corner.
    pub fn split(self, picture: &[f64], out: &mut [f64]) {
        let (half_height, half) = (self.corner.height / 2, self.corner.width / 2);
        let (upper, lower) = out.split_at_mut(half_height * self.stride);
        let bands = upper
            .chunks_mut(self.stride)
            .zip(lower.chunks_mut(self.stride));
        for (i, (upper, lower)) in bands.enumerate() {
            let row = |i: usize| picture[i * 2 * half..][..2 * half].as_chunks::<2>().0;
            let (first, second) = (row(2 * i), row(2 * i + 1));
            let (coarse, across) = upper[..2 * half].split_at_mut(half);
            let (down, both) = lower[..2 * half].split_at_mut(half);
            vectorised(
                #[inline(always)]
                || {
                    for j in 0..half {
                        let (above, below) = (self.turn(first[j]), self.turn(second[j]));
                        [coarse[j], down[j]] = self.turn([above[0], below[0]]);
                        [across[j], both[j]] = self.turn([above[1], below[1]]);
                    }
                },
            );
        }
    }

    /// The way back, from `bands` of the corner's size.
    pub fn merge(self, bands: &[f64], out: &mut [f64]) {
        let (half_height, half) = (self.corner.height / 2, self.corner.width / 2);
        for (i, pair) in out
            .chunks_mut(2 * self.stride)
            .take(half_height)
            .enumerate()
        {
            let row = |i: usize| bands[i * 2 * half..][..2 * half].split_at(half);
            let ((coarse, across), (down, both)) = (row(i), row(half_height + i));
            let (first, second) = pair.split_at_mut(self.stride);
            let first = first[..2 * half].as_chunks_mut::<2>().0;
            let second = second[..2 * half].as_chunks_mut::<2>().0;
            vectorised(
                #[inline(always)]
                || {
                    for j in 0..half {
                        let sums = self.turn([coarse[j], down[j]]);
                        let differences = self.turn([across[j], both[j]]);
                        first[j] = self.turn([sums[0], differences[0]]);
                        second[j] = self.turn([sums[1], differences[1]]);
                    }
                },
            );
        }
    }

    /// The sum and the difference, scaled so that this is its own inverse.
    #[inline(always)]
    fn turn(self, [a, b]: [f64; 2]) -> [f64; 2] {
        [self.tap * a + self.tap * b, self.tap * a - self.tap * b]
    }
}
