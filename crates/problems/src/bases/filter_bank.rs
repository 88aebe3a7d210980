//! One level of a periodic wavelet transform along one axis, in place.
//!
//! The even and the odd items are copied apart, each with the few that wrap around. Every tap is
//! then one pass over unbroken memory, whichever the axis.

use trustspa_lasso::internal::axpy;

pub struct FilterBank {
    low: &'static [f64],
    high: Vec<f64>,
}

/// `length` items, each of `lanes` neighbouring values, which start `stride` apart.
#[derive(Clone, Copy)]
pub struct Axis {
    pub length: usize,
    pub lanes: usize,
    pub stride: usize,
}

struct Workspace<'a> {
    /// The even items, and the odd ones.
    phases: [&'a mut [f64]; 2],
    coarse: &'a mut [f64],
    detail: &'a mut [f64],
    /// The last item of an odd number.
    carried: &'a mut [f64],
}

impl FilterBank {
    pub fn new(low: &'static [f64]) -> Self {
        let high = low
            .iter()
            .rev()
            .zip([1.0, -1.0].into_iter().cycle())
            .map(|(tap, sign)| sign * tap)
            .collect();
        Self { low, high }
    }

    pub fn scratch_len(&self, axis: Axis) -> usize {
        (2 * axis.length + self.low.len()) * axis.lanes
    }

    /// From the signal to its coarse part, followed by its detail.
    #[inline(always)]
    pub fn split(&self, values: &mut [f64], axis: Axis, scratch: &mut [f64]) {
        let (pairs, space) = (axis.length / 2, self.workspace(axis, scratch));
        let Workspace {
            mut phases,
            coarse,
            detail,
            carried,
        } = space;
        axis.read(values, 2 * pairs, carried);
        for (parity, phase) in phases.iter_mut().enumerate() {
            for (copy, item) in phase
                .chunks_exact_mut(axis.lanes)
                .zip(self.items(parity, pairs))
            {
                axis.read(values, item, copy);
            }
        }
        for (band, taps) in [(&mut *coarse, self.low), (&mut *detail, &self.high)] {
            band.fill(0.0);
            for (i, &tap) in taps.iter().enumerate() {
                axpy(
                    band,
                    tap,
                    &phases[i % 2][i / 2 * axis.lanes..][..pairs * axis.lanes],
                );
            }
        }
        axis.write(values, 0, coarse);
        axis.write(values, pairs, carried);
        axis.write(values, axis.length - pairs, detail);
    }

    /// The transpose of [`Self::split`], and so its inverse.
    #[inline(always)]
    pub fn merge(&self, values: &mut [f64], axis: Axis, scratch: &mut [f64]) {
        let (pairs, space) = (axis.length / 2, self.workspace(axis, scratch));
        let Workspace {
            mut phases,
            coarse,
            detail,
            carried,
        } = space;
        axis.read(values, 0, coarse);
        axis.read(values, pairs, carried);
        axis.read(values, axis.length - pairs, detail);
        phases.iter_mut().for_each(|phase| phase.fill(0.0));
        for (band, taps) in [(&*coarse, self.low), (&*detail, &self.high)] {
            for (i, &tap) in taps.iter().enumerate() {
                axpy(
                    &mut phases[i % 2][i / 2 * axis.lanes..][..pairs * axis.lanes],
                    tap,
                    band,
                );
            }
        }
        for (parity, phase) in phases.iter_mut().enumerate() {
            let (whole, wrapped) = phase.split_at_mut(pairs * axis.lanes);
            for lap in wrapped.chunks(whole.len()) {
                axpy(&mut whole[..lap.len()], 1.0, lap);
            }
            for (copy, item) in whole
                .chunks_exact(axis.lanes)
                .zip(self.items(parity, pairs))
            {
                axis.write(values, item, copy);
            }
        }
        axis.write(values, 2 * pairs, carried);
    }

    /// The items of one phase, round and round. The filter is centred on its pair.
    #[inline(always)]
    fn items(&self, parity: usize, pairs: usize) -> impl Iterator<Item = usize> {
        let period = 2 * pairs;
        let first = (parity as isize + 1 - self.low.len() as isize / 2).rem_euclid(period as isize)
            as usize;
        std::iter::successors(Some(first), move |item| {
            Some(if item + 2 < period {
                item + 2
            } else {
                item + 2 - period
            })
        })
    }

    #[inline(always)]
    fn workspace<'a>(&self, axis: Axis, mut scratch: &'a mut [f64]) -> Workspace<'a> {
        let (pairs, wrapped) = (axis.length / 2, self.low.len() / 2 - 1);
        let mut take = |items: usize| {
            scratch
                .split_off_mut(..items * axis.lanes)
                .expect("scratch_len covers it")
        };
        let phases = [take(pairs + wrapped), take(pairs + wrapped)];
        Workspace {
            phases,
            coarse: take(pairs),
            detail: take(pairs),
            carried: take(axis.length % 2),
        }
    }
}

impl Axis {
    /// Fills `out` with the items from `first` on.
    #[inline(always)]
    fn read(self, values: &[f64], first: usize, out: &mut [f64]) {
        // One value would cost a call of `copy_from_slice`.
        if let [only] = out {
            *only = values[first * self.stride];
            return;
        } else if self.stride == 1 {
            return out.copy_from_slice(&values[first..][..out.len()]);
        }
        for (item, out) in (first..).zip(out.chunks_exact_mut(self.lanes)) {
            out.copy_from_slice(&values[item * self.stride..][..self.lanes]);
        }
    }

    #[inline(always)]
    fn write(self, values: &mut [f64], first: usize, items: &[f64]) {
        if let [only] = items {
            values[first * self.stride] = *only;
            return;
        } else if self.stride == 1 {
            return values[first..][..items.len()].copy_from_slice(items);
        }
        for (item, source) in (first..).zip(items.chunks_exact(self.lanes)) {
            values[item * self.stride..][..self.lanes].copy_from_slice(source);
        }
    }
}
