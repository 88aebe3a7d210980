//! The discrete gradient D, whose norms the total variation sums.

use std::ops::Range;

use crate::groups::group_norm;
use crate::kernels::{largest_of, vectorised};
use crate::matmul::blocks;

/// Forward differences of a picture that is stored row by row. They end at its border.
///
/// A *field* is what D gives: the differences across for all entries, and then those down. Both are
/// zero where the picture ends.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Differences {
    /// The number of rows; 1 for a signal of one dimension.
    pub height: usize,
    /// The pixels in each.
    pub width: usize,
    /// The real numbers in one pixel.
    pub channels: usize,
}

impl Differences {
    /// The length of f. A field is twice as long.
    pub fn entries(self) -> usize {
        self.height * self.width * self.channels
    }

    /// An upper bound on ‖D‖².
    pub fn squared_norm(self) -> f64 {
        if self.height.min(self.width) > 1 {
            8.0
        } else {
            4.0
        }
    }

    /// The entries of f in runs of whole rows. Several steps on one such band find it in the cache.
    pub fn bands(self) -> impl Iterator<Item = Range<usize>> {
        const BAND: usize = 1024;
        let length = BAND.next_multiple_of(self.width * self.channels);
        blocks(self.entries(), length).map(|(start, length)| start..start + length)
    }

    /// The part of a field that belongs to a band: its differences across, and those down.
    pub fn within<'a>(self, band: &Range<usize>, field: &'a mut [f64]) -> [&'a mut [f64]; 2] {
        let (across, down) = field.split_at_mut(self.entries());
        [&mut across[band.clone()], &mut down[band.clone()]]
    }

    /// `field += factor · Df`.
    pub fn add_gradient(self, field: &mut [f64], factor: f64, f: &[f64]) {
        self.add_gradient_in(&(0..self.entries()), field, factor, f);
    }

    /// The same within one band.
    pub fn add_gradient_in(self, band: &Range<usize>, field: &mut [f64], factor: f64, f: &[f64]) {
        let row = self.width * self.channels;
        let ([across, down], f) = (self.within(band, field), &f[band.start..]);
        let add = |out: &mut [f64], f: &[f64], distance: usize| {
            vectorised(
                #[inline(always)]
                || {
                    for ((out, here), next) in out.iter_mut().zip(f).zip(&f[distance..]) {
                        *out += factor * (next - here);
                    }
                },
            )
        };
        for (across, f) in across.chunks_mut(row).zip(f.chunks(row)) {
            add(across, f, self.channels);
        }
        add(down, f, row);
    }

    /// `out += factor · Dᵀ field`.
    pub fn add_transposed(self, out: &mut [f64], factor: f64, field: &[f64]) {
        self.add_transposed_in(&(0..self.entries()), out, factor, field);
    }

    /// The same within one band.
    pub fn add_transposed_in(
        self,
        band: &Range<usize>,
        out: &mut [f64],
        factor: f64,
        field: &[f64],
    ) {
        let (across, down) = field.split_at(self.entries());
        // The zeros at the end of each row keep it from reaching into the next.
        for (part, distance) in [(across, self.channels), (down, self.width * self.channels)] {
            // From here on, each entry has a neighbour before it.
            let inner = band.start.max(distance);
            for j in band.start..inner {
                out[j] -= factor * part[j];
            }
            let pairs = part[inner - distance..].iter().zip(&part[inner..]);
            vectorised(
                #[inline(always)]
                || {
                    for (out, (before, own)) in out[inner..band.end].iter_mut().zip(pairs) {
                        *out += factor * (before - own);
                    }
                },
            );
        }
    }

    /// Df.
    pub fn gradient(self, f: &[f64]) -> Vec<f64> {
        let mut field = vec![0.0; 2 * self.entries()];
        self.add_gradient(&mut field, 1.0, f);
        field
    }

    /// The length of the field at each pixel.
    pub fn lengths(self, field: &[f64]) -> impl Iterator<Item = f64> {
        let (across, down) = field.split_at(self.entries());
        let pixels = across.chunks(self.channels).zip(down.chunks(self.channels));
        pixels.map(|(across, down)| group_norm(across.iter().chain(down).copied()))
    }

    /// The greatest of those lengths, for a field in ordinary units.
    pub fn longest(self, field: &[f64]) -> f64 {
        if self.channels > 1 {
            return self.lengths(field).fold(0.0, f64::max);
        }
        let (across, down) = field.split_at(self.entries());
        largest_of(across, down, |a, b| a * a + b * b).sqrt()
    }

    /// The isotropic total variation.
    pub fn total_variation(self, f: &[f64]) -> f64 {
        let row = self.width * self.channels;
        // A row's differences need only that row and the next.
        let pair = Self {
            height: self.height.min(2),
            ..self
        };
        let mut field = vec![0.0; 2 * pair.entries()];
        let mut total = 0.0;
        for start in (0..self.entries()).step_by(row) {
            field.fill(0.0);
            let rows = &f[start..self.entries().min(start + 2 * row)];
            pair.add_gradient_in(&(0..row), &mut field, 1.0, rows);
            let lengths = pair.lengths(&field).take(self.width);
            total = lengths.fold(total, |total, length| total + length);
        }
        total
    }

    /// Shortens the field to 1, at each pixel where it is longer.
    pub fn clip(self, field: &mut [f64]) {
        self.clip_in(&(0..self.entries()), field);
    }

    /// The same within one band.
    pub fn clip_in(self, band: &Range<usize>, field: &mut [f64]) {
        let [across, down] = self.within(band, field);
        if self.channels == 1 {
            return vectorised(
                #[inline(always)]
                || {
                    for (across, down) in across.iter_mut().zip(down) {
                        let squared = *across * *across + *down * *down;
                        let share = squared.max(1.0).sqrt().recip();
                        *across *= share;
                        *down *= share;
                    }
                },
            );
        }
        let pixels = across.chunks_mut(self.channels);
        for (across, down) in pixels.zip(down.chunks_mut(self.channels)) {
            let squared: f64 = across.iter().chain(&*down).map(|own| own * own).sum();
            let share = squared.max(1.0).sqrt().recip();
            across.iter_mut().chain(down).for_each(|own| *own *= share);
        }
    }
}

#[test]
fn the_transpose_is_one_and_the_differences_end_at_the_border() {
    use crate::kernels::dot;
    let wave = |length: usize, rate: f64| -> Vec<f64> {
        (0..length)
            .map(|j| libm::sin(rate * (j * j) as f64))
            .collect()
    };
    for (height, width, channels) in [
        (1, 7, 1),
        (7, 1, 1),
        (4, 5, 1),
        (3, 4, 2),
        (1, 1, 2),
        (70, 30, 1),
        (3, 600, 2),
    ] {
        let d = Differences {
            height,
            width,
            channels,
        };
        let (f, field) = (wave(d.entries(), 1.0), d.gradient(&wave(d.entries(), 0.3)));
        let mut transposed = vec![0.0; d.entries()];
        d.add_transposed(&mut transposed, 1.0, &field);
        assert!((dot(&d.gradient(&f), &field) - dot(&f, &transposed)).abs() < 1e-12);

        let (mut gradient, mut in_bands) = (vec![0.0; field.len()], vec![0.0; f.len()]);
        for band in d.bands() {
            d.add_gradient_in(&band, &mut gradient, 1.0, &f);
            d.add_transposed_in(&band, &mut in_bands, 1.0, &field);
        }
        assert_eq!((gradient, in_bands), (d.gradient(&f), transposed));
    }
    let d = Differences {
        height: 2,
        width: 2,
        channels: 1,
    };
    assert_eq!(d.total_variation(&[0.0, 3.0, 4.0, 1.0]), 5.0 + 2.0 + 3.0);
}
