use trustspa_lasso::{Error, Operator};

use super::daubechies::FILTERS;
use super::filter_bank::{Axis, FilterBank};
use crate::extent::Extent;

/// Columns are transformed this many at a time, which then stay in the cache.
const STRIP: usize = 32;

pub struct WaveletBasis {
    extent: Extent,
    bank: FilterBank,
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
            corners: corners.take(levels).collect(),
        })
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
            for (first, axis) in self.strips(corner) {
                self.bank.merge(&mut out[first..], axis, scratch);
            }
            for start in self.row_starts(corner) {
                self.bank.merge(&mut out[start..], across(corner), scratch);
            }
        }
    }

    fn apply_transpose(&self, r: &[f64], out: &mut [f64], scratch: &mut [f64]) {
        out.copy_from_slice(r);
        for &corner in &self.corners {
            for start in self.row_starts(corner) {
                self.bank.split(&mut out[start..], across(corner), scratch);
            }
            for (first, axis) in self.strips(corner) {
                self.bank.split(&mut out[first..], axis, scratch);
            }
        }
    }

    fn scratch_len(&self) -> usize {
        let axes = self
            .strips(self.extent)
            .map(|(_, axis)| axis)
            .chain([across(self.extent)]);
        axes.map(|axis| self.bank.scratch_len(axis))
            .fold(0, usize::max)
    }
}
