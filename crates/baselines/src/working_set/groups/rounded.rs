//! The residual during block descent on a real, dense A, from copies in single precision.

use pulp::{Arch, Simd, WithSimd};
use trustspa_lasso::internal::{dot, extrapolate};

use super::lanes::Place;
use super::residuals::BlockResidual;
use crate::iterate::Iterate;
use crate::working_set::gram::Gram;
use crate::working_set::grid::Grid;
use crate::working_set::kernels::{self, add_multiples, dots};
use crate::working_set::panel::Panel;

/// It holds only the residual's change since the start, whose correlations are exact. So the error
/// of the rounded columns shrinks with the distance that is left to go.
pub struct Rounded<'a> {
    /// For each column of the set, its copy of length 1, and the norm that it had.
    copies: Vec<&'a [f32]>,
    norms: Vec<f64>,
    /// If this is given, the copies and the changes are their products with the panel's columns.
    on_gram: Option<OnGram>,
    /// For each column of the set, its product with each lane of the start's residual.
    start_correlations: Vec<f64>,
    start_squared_norm: f64,
    /// One column for each lane, in this `unit`.
    changes: Grid<f32>,
    previous: Grid<f32>,
    unit: f64,
    /// The start's residual times the change, now and at the last extrapolation.
    start_dot_change: f64,
    previous_dot: f64,
}

struct OnGram {
    /// The row in the Gram matrix of each column of the set.
    rows: Vec<usize>,
    /// For each lane, the multiples of the panel's columns that make up its change.
    multiples: Grid<f32>,
    previous: Grid<f32>,
}

impl<'a> Rounded<'a> {
    /// The `panel` holds the columns of the `set`, and any `gram` is that of the panel.
    pub fn new(
        panel: &'a Panel<f32>,
        gram: Option<&'a Gram<f32>>,
        set: &[usize],
        width: usize,
        at: &Iterate,
    ) -> Self {
        let position = |j: usize| panel.position(j).expect("the panel holds the set");
        let norm = |&j: &usize| Some(panel.members.scales[position(j)].recip());
        let of_lanes = |&j: &usize| &at.correlation[j * width..][..width];
        let source = gram.map_or(&panel.copies, |gram| &gram.entries);
        let zeros = || {
            let rows = gram.map_or(at.residual.len() / width, Gram::size);
            let mut grid = Grid::expecting(rows, width);
            grid.resize(rows, width);
            grid
        };
        let start_squared_norm = dot(&at.residual, &at.residual);
        let size = start_squared_norm.sqrt();
        Self {
            copies: (set.iter())
                .map(|&j| source.padded_column(position(j)))
                .collect(),
            norms: (set.iter())
                .map(|j| norm(j).filter(|own| own.is_finite()).unwrap_or(0.0))
                .collect(),
            on_gram: gram.map(|_| OnGram {
                rows: set.iter().map(|&j| position(j)).collect(),
                multiples: zeros(),
                previous: zeros(),
            }),
            start_correlations: set.iter().flat_map(of_lanes).copied().collect(),
            start_squared_norm,
            changes: zeros(),
            previous: zeros(),
            unit: if size > 0.0 { size } else { 1.0 },
            start_dot_change: 0.0,
            previous_dot: 0.0,
        }
    }

    /// Given the `product` of the place's copy with the change of its lane.
    #[inline(always)]
    fn correlation(&self, place: Place, product: f32) -> f64 {
        self.start_correlation(place) + f64::from(product) * self.unit * self.norms[place.position]
    }

    #[inline(always)]
    fn start_correlation(&self, place: Place) -> f64 {
        self.start_correlations[place.position * self.changes.columns() + place.lane]
    }
}

impl BlockResidual for Rounded<'_> {
    fn correlate(&self, places: &[Place], out: &mut [f64]) {
        let Some(on_gram) = &self.on_gram else {
            return Arch::new().dispatch(Correlation(self, places, out));
        };
        for (out, &place) in out.iter_mut().zip(places) {
            let product = self.changes[(on_gram.rows[place.position], place.lane)];
            *out = self.correlation(place, product);
        }
    }

    fn subtract(&mut self, places: &[Place], changes: &[f64]) {
        Arch::new().dispatch(Subtraction(self, places, changes));
    }

    fn extrapolate(&mut self, momentum: f64) {
        let step = self.start_dot_change - self.previous_dot;
        self.previous_dot = self.start_dot_change;
        self.start_dot_change += momentum * step;
        for lane in 0..self.changes.columns() {
            let (now, before) = (
                self.changes.column_mut(lane),
                self.previous.column_mut(lane),
            );
            extrapolate(now, before, momentum);
            if let Some(OnGram {
                multiples,
                previous,
                ..
            }) = &mut self.on_gram
            {
                extrapolate(
                    multiples.column_mut(lane),
                    previous.column_mut(lane),
                    momentum,
                );
            }
        }
    }

    fn squared_norm(&self) -> (f64, f64) {
        let other = self
            .on_gram
            .as_ref()
            .map_or(&self.changes, |own| &own.multiples);
        let of_lane = |lane| f64::from(dot(self.changes.column(lane), other.column(lane)));
        let in_unit: f64 = (0..self.changes.columns()).map(of_lane).sum();
        let of_change = in_unit * self.unit * self.unit;
        let squared = self.start_squared_norm + 2.0 * self.start_dot_change + of_change;
        let rounding = f64::from(f32::EPSILON) * of_change + f64::EPSILON * squared;
        (squared, 16.0 * rounding)
    }
}

struct Correlation<'a>(&'a Rounded<'a>, &'a [Place], &'a mut [f64]);

impl WithSimd for Correlation<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self(own, places, out) = self;
        let copy = |place: Place| own.copies[place.position];
        let lane = |place: Place| own.changes.padded_column(place.lane);
        for (places, out) in places.chunks(4).zip(out.chunks_mut(4)) {
            // The last place stands in for any that are missing.
            let four = [0, 1, 2, 3].map(|k: usize| places[k.min(places.len() - 1)]);
            let [first, .., last] = four;
            let products = if places.len() > 1 && first.lane == last.lane {
                dots(simd, lane(first), four.map(copy))
            } else if places.len() > 1 && four.iter().all(|own| own.position == first.position) {
                dots(simd, copy(first), four.map(lane))
            } else {
                let mut products = [0.0; 4];
                for (product, &place) in products.iter_mut().zip(places) {
                    *product = kernels::dot(simd, copy(place), lane(place));
                }
                products
            };
            for ((out, &place), product) in out.iter_mut().zip(places).zip(products) {
                *out = own.correlation(place, product);
            }
        }
    }
}

struct Subtraction<'a, 'b>(&'a mut Rounded<'b>, &'a [Place], &'a [f64]);

impl WithSimd for Subtraction<'_, '_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self(own, places, changes) = self;
        for (places, changes) in places.chunks(4).zip(changes.chunks(4)) {
            let (mut factors, mut copies) = ([0.0; 4], [own.copies[places[0].position]; 4]);
            for (k, (&place, change)) in places.iter().zip(changes).enumerate() {
                own.start_dot_change -= change * own.start_correlation(place);
                factors[k] = (-change * own.norms[place.position] / own.unit) as f32;
                copies[k] = own.copies[place.position];
                if let Some(OnGram {
                    rows, multiples, ..
                }) = &mut own.on_gram
                {
                    multiples.column_mut(place.lane)[rows[place.position]] += factors[k];
                }
            }
            if places.len() > 1 && places[0].lane == places[places.len() - 1].lane {
                let lane = own.changes.padded_column_mut(places[0].lane);
                add_multiples(simd, lane, factors, copies);
                continue;
            }
            for (k, place) in places.iter().enumerate() {
                let lane = own.changes.padded_column_mut(place.lane);
                add_multiples(simd, lane, [factors[k]], [copies[k]]);
            }
        }
    }
}
