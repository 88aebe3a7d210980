use trustspa_lasso::{Error, Operator};

use super::daubechies::FILTERS;
use super::filter_bank::{Axis, FilterBank};
use super::haar::{ComplexHaar, Level};
use crate::extent::Extent;

/// Columns are transformed this many at a time, which then stay in the cache.
const STRIP: usize = 32;

pub struct WaveletBasis {
    extent: Extent,
    bank: FilterBank,
    /// The taps of the filter, if it is Haar's.
    haar_tap: Option<f64>,
    /// The corner that each level splits, from the finest on.
    corners: Vec<Extent>,
}

impl WaveletBasis {
    pub fn new(extent: Extent, order: usize, levels: usize) -> Result<Self, Error> {
        let filter = FILTERS
            .get(order.wrapping_sub(1))
            .ok_or(Error::Invalid("a wavelet's order is from 1 to 10"))?;
        let halved = |corner: &Extent| {
            Some(Extent {
                height: corner.height.div_ceil(2),
                width: corner.width.div_ceil(2),
            })
        };
        let corners =
            std::iter::successors(Some(extent), halved).take_while(|corner| corner.entries() > 1);
        Ok(Self {
            extent,
            bank: FilterBank::new(filter),
            haar_tap: (order == 1).then_some(filter[0]),
            corners: corners.take(levels).collect(),
        })
    }

    /// The quick way through this corner, if there is one.
    fn haar_level(&self, corner: Extent) -> Option<Level> {
        let has_even_sides = corner.height.is_multiple_of(2) && corner.width.is_multiple_of(2);
        Some(Level {
            corner,
            stride: self.extent.width,
            tap: self.haar_tap.filter(|_| has_even_sides)?,
        })
    }

    /// The same basis for complex entries, if there is a quick way through every corner.
    pub fn as_complex_haar(&self) -> Option<ComplexHaar> {
        let mut levels = self.corners.iter().map(|&corner| self.haar_level(corner));
        Some(ComplexHaar {
            finest: levels.next()??,
            coarser: levels.collect::<Option<_>>()?,
        })
    }

    /// The `values` are the coefficients `f`, with all smaller corners merged.
    fn merge(&self, corner: Extent, f: &[f64], values: &mut [f64], scratch: &mut [f64]) {
        if let Some(level) = self.haar_level(corner) {
            return level.merge(f, values, scratch);
        }
        for (first, axis) in self.strips(corner) {
            self.bank.merge(&mut values[first..], axis, scratch);
        }
        for start in self.row_starts(corner) {
            self.bank
                .merge(&mut values[start..], across(corner), scratch);
        }
    }

    fn split(&self, corner: Extent, values: &mut [f64], scratch: &mut [f64]) {
        if let Some(level) = self.haar_level(corner) {
            return level.split_in_place(values, scratch);
        }
        for start in self.row_starts(corner) {
            self.bank
                .split(&mut values[start..], across(corner), scratch);
        }
        for (first, axis) in self.strips(corner) {
            self.bank.split(&mut values[first..], axis, scratch);
        }
    }

    /// Where each row of the corner starts, unless there is nothing to split across.
    fn row_starts(&self, corner: Extent) -> impl Iterator<Item = usize> {
        let rows = if corner.width > 1 { corner.height } else { 0 };
        (0..rows).map(|row| row * self.extent.width)
    }

    /// The first column of each strip of the corner, and its axis, unless there is nothing to split
    /// down.
    fn strips(&self, corner: Extent) -> impl Iterator<Item = (usize, Axis)> {
        let columns = if corner.height > 1 { corner.width } else { 0 };
        let axis = move |lanes: usize| Axis {
            length: corner.height,
            lanes,
            stride: self.extent.width,
        };
        (0..columns)
            .step_by(STRIP)
            .map(move |first| (first, axis(STRIP.min(columns - first))))
    }
}

#[inline(always)]
fn across(corner: Extent) -> Axis {
    Axis {
        length: corner.width,
        lanes: 1,
        stride: 1,
    }
}

impl Operator for WaveletBasis {
    fn rows(&self) -> usize {
        self.columns()
    }

    fn columns(&self) -> usize {
        self.extent.entries()
    }

    fn apply(&self, f: &[f64], out: &mut [f64], scratch: &mut [f64]) {
        out.copy_from_slice(f);
        for &corner in self.corners.iter().rev() {
            self.merge(corner, f, out, scratch);
        }
    }

    fn apply_transpose(&self, r: &[f64], out: &mut [f64], scratch: &mut [f64]) {
        let mut corners = self.corners.iter().copied();
        // Haar's finest level reads the picture where it lies.
        match corners
            .clone()
            .next()
            .and_then(|whole| self.haar_level(whole))
        {
            Some(finest) => {
                finest.split(r, out);
                corners.next();
            }
            None => out.copy_from_slice(r),
        }
        corners.for_each(|corner| self.split(corner, out, scratch));
    }

    fn scratch_len(&self) -> usize {
        let axes = self
            .strips(self.extent)
            .map(|(_, axis)| axis)
            .chain([across(self.extent)]);
        axes.map(|axis| self.bank.scratch_len(axis)).fold(
            self.haar_tap.map_or(0, |_| self.extent.entries()),
            usize::max,
        )
    }
}

#[cfg(test)]
fn both_ways(basis: &dyn Operator, values: &[f64]) -> [Vec<f64>; 2] {
    let mut merged = vec![f64::NAN; values.len()];
    let mut split = merged.clone();
    let scratch = &mut vec![f64::NAN; basis.scratch_len()];
    basis.apply(values, &mut merged, scratch);
    basis.apply_transpose(values, &mut split, scratch);
    [merged, split]
}

#[test]
fn haars_quick_way_is_the_filter_banks() {
    for (height, width) in [(2, 2), (16, 8), (12, 20), (7, 4), (1, 8)] {
        let quick = WaveletBasis::new(Extent { height, width }, 1, 3).unwrap();
        let mut plain = WaveletBasis::new(quick.extent, 1, 3).unwrap();
        plain.haar_tap = None;
        let values: Vec<f64> = (0..height * width)
            .map(|j| libm::sin((j * j) as f64))
            .collect();
        assert_eq!(both_ways(&quick, &values), both_ways(&plain, &values));
    }
}

#[test]
fn haar_on_a_complex_picture_is_haar_on_each_part() {
    use trustspa_lasso::Layout;
    use trustspa_lasso::internal::lift;

    for (height, width, levels) in [(2, 2, 1), (16, 8, 1), (16, 8, 3), (12, 20, 2)] {
        let real = WaveletBasis::new(Extent { height, width }, 1, levels).unwrap();
        let quick = real.as_complex_haar().unwrap();
        let by_parts = lift(std::sync::Arc::new(real), Layout::COMPLEX);
        let values: Vec<f64> = (0..2 * height * width)
            .map(|j| libm::sin((j * j) as f64))
            .collect();
        assert_eq!(both_ways(&quick, &values), both_ways(&*by_parts, &values));
    }
    for (order, levels) in [(1, 0), (1, 3), (2, 1)] {
        let basis = WaveletBasis::new(Extent::square(12), order, levels).unwrap();
        assert!(basis.as_complex_haar().is_none());
    }
}
