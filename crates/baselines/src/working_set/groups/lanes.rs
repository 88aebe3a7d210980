//! The working set's columns, for entries that each belong to one lane of f.
//!
//! The residual is held lane by lane. An entry of f reaches its own lane through the real part of
//! its column, and under a complex A the neighbouring lane through the imaginary part.

use std::borrow::Cow;

use trustspa_lasso::internal::{axpy, dot};
use trustspa_lasso::{Layout, Operator};

use crate::working_set::columns::Columns;
use crate::working_set::sparse_columns::{Residual, SparseColumns};

pub struct LaneColumns<'a> {
    layout: Layout,
    /// The columns of A, ascending.
    pub set: Vec<usize>,
    source: Columns<'a>,
    /// The real part, and any imaginary one.
    parts: Vec<Part<'a>>,
}

enum Part<'a> {
    Dense(Vec<Cow<'a, [f64]>>),
    /// With the position that it has given to each column of the set.
    Sparse(SparseColumns<'a>, Vec<usize>),
}

/// Where an entry of f acts.
#[derive(Clone, Copy)]
pub struct Place {
    /// Of its column in the set.
    pub position: usize,
    pub lane: usize,
}

impl<'a> LaneColumns<'a> {
    /// For the columns that these `entries` of f belong to.
    pub fn new(sources: &[Columns<'a>], layout: Layout, entries: &[usize]) -> Self {
        let mut set: Vec<usize> = entries.iter().map(|j| j / layout.width()).collect();
        set.sort_unstable();
        set.dedup();
        // Two parts share a residual, so neither may have a dense part of its own.
        let is_bare = |source: &Columns| {
            let has_offset = |&j: &usize| source.matrix.column(j).offset() != 0.0;
            source.projected.is_none() && !set.iter().any(has_offset)
        };
        let stays_sparse = sources.iter().all(|source| source.matrix.is_sparse())
            && (sources.len() == 1 || sources.iter().all(is_bare));
        let part = |&source: &Columns<'a>| Part::new(source, &set, stays_sparse);
        Self {
            layout,
            source: sources[0],
            parts: sources.iter().map(part).collect(),
            set,
        }
    }

    pub fn place_of(&self, entry: usize) -> Place {
        let width = self.layout.width();
        let position = self.set.binary_search(&(entry / width));
        Place {
            position: position.expect("the entry is in the set"),
            lane: entry % width,
        }
    }

    /// The lanes of a residual.
    pub fn split(&self, residual: &[f64]) -> Vec<Residual> {
        let lane = |index: usize| match &self.parts[0] {
            Part::Dense(_) => Residual::plain(self.layout.lane(residual, index)),
            Part::Sparse(own, _) => own.residual(self.source, self.layout.lane(residual, index)),
        };
        (0..self.layout.width()).map(lane).collect()
    }

    /// The multiplications in one product with the columns of the set, as a share of a full one.
    pub fn share_of_product(&self) -> f64 {
        self.set.len() as f64 / self.source.matrix.columns() as f64
    }

    /// The entry of Aᵀr at this place.
    #[inline]
    pub fn correlate(&self, Place { position, lane }: Place, lanes: &[Residual]) -> f64 {
        let of_real = self.parts[0].correlate(position, &lanes[lane]);
        let Some(imaginary) = self.parts.get(1) else {
            return of_real;
        };
        let (neighbour, sign) = Layout::times_i(lane);
        of_real - sign * imaginary.correlate(position, &lanes[neighbour])
    }

    /// Adds the image of an entry that has this `value`.
    #[inline]
    pub fn add(&self, Place { position, lane }: Place, value: f64, lanes: &mut [Residual]) {
        self.parts[0].add(position, value, &mut lanes[lane]);
        if let Some(imaginary) = self.parts.get(1) {
            let (neighbour, sign) = Layout::times_i(lane);
            imaginary.add(position, -sign * value, &mut lanes[neighbour]);
        }
    }

    /// Multiplies `values` by the Gram matrix of these `places`, which all lie in one vector.
    /// `zeros` are lanes of zeros, before and after.
    pub fn gram_times(&self, places: &[Place], values: &[f64], zeros: &mut [Residual]) -> Vec<f64> {
        let used = || places.iter().zip(values).filter(|(_, own)| **own != 0.0);
        used().for_each(|(&place, &value)| self.add(place, value, zeros));
        let product = places.iter().map(|&place| self.correlate(place, zeros));
        let product = product.collect();
        let parts = self.layout.parts();
        for lane in &mut zeros[places[0].lane / parts * parts..][..parts] {
            for part in &self.parts {
                match part {
                    Part::Dense(_) => lane.stored.fill(0.0),
                    Part::Sparse(own, positions) => {
                        own.clear(used().map(|(place, _)| positions[place.position]), lane);
                    }
                }
            }
        }
        product
    }
}

impl<'a> Part<'a> {
    fn new(source: Columns<'a>, set: &[usize], stays_sparse: bool) -> Self {
        if stays_sparse {
            let packed = SparseColumns::new(source, set);
            let mut positions: Vec<usize> = (0..set.len()).collect();
            positions.sort_unstable_by_key(|&i| packed.indices[i]);
            return Self::Sparse(packed, positions);
        }
        let column = |&j: &usize| {
            if !source.matrix.is_sparse() {
                return Cow::Borrowed(source.matrix.column(j).values());
            }
            let mut full = vec![0.0; source.matrix.rows()];
            source.write_scaled(j, 1.0, &mut full);
            Cow::Owned(full)
        };
        Self::Dense(set.iter().map(column).collect())
    }

    #[inline]
    fn correlate(&self, position: usize, lane: &Residual) -> f64 {
        match self {
            Self::Dense(columns) => dot(&columns[position], &lane.stored),
            Self::Sparse(packed, positions) => packed.correlate(positions[position], lane),
        }
    }

    #[inline]
    fn add(&self, position: usize, factor: f64, lane: &mut Residual) {
        match self {
            Self::Dense(columns) => axpy(&mut lane.stored, factor, &columns[position]),
            Self::Sparse(packed, positions) => packed.add(positions[position], factor, lane),
        }
    }
}
