//! A copy of the live columns by rows.
//!
//! Stored by columns, A must be read twice, since r is complete only after the last column. By rows
//! it is read once: each band gives its part of r, and is still in the cache for its part of Aᵀr.

use std::array::from_fn;

use trustspa_lasso::internal::{Products, vectorised};
use trustspa_lasso::{Matrix, Operator};

use super::members::Members;
use super::tile::{SIDE, Tile, Tiles, apply_one_correlate_another, four_from};

/// 64 MB. More columns than fit are used where they lie.
const MAX_TILES: usize = 1 << 19;
/// Copying a column takes about as long as reading it this many times.
const COPY_COST: usize = 4;
/// With fewer columns, a row is too short for the kernel.
const LEAST_COLUMNS: usize = 32;
/// So many tiles of a band are written together, which keeps both ends of the copy streaming.
const STRETCH: usize = 2;

pub struct Rows<'a> {
    matrix: &'a Matrix,
    tiles: Tiles,
    members: Members,
    /// The live columns that the copy lacks.
    uncopied: Vec<usize>,
    /// The reads of a column that a fresh copy would have saved so far.
    waste: usize,
    f: Vec<f64>,
    correlation: Vec<f64>,
}

impl<'a> Rows<'a> {
    pub fn new(matrix: &'a Matrix) -> Self {
        let n = matrix.columns();
        Self {
            matrix,
            tiles: Tiles::new(tile_count(matrix, n).min(MAX_TILES)),
            members: Members::none(n),
            uncopied: Vec::with_capacity(n),
            // No solve is so short that the first copy would not pay.
            waste: COPY_COST * n,
            f: Vec::with_capacity(n + SIDE),
            correlation: Vec::with_capacity(n + SIDE),
        }
    }

    /// Writes r = y − Af, and the entries `live` of Aᵀr.
    pub fn correlate_residual(
        &mut self,
        a: &mut Products,
        live: &[usize],
        f: &[f64],
        y: &[f64],
        [residual, correlation]: [&mut [f64]; 2],
    ) {
        let share = |columns: usize| columns as f64 / f.len() as f64;
        let missing = self.members.missing(live).count();
        let idle = self.members.len() + missing - live.len();
        self.waste += idle + missing;
        if self.waste > COPY_COST * live.len() {
            self.members.clear();
            self.waste = 0;
            if live.len() >= LEAST_COLUMNS && tile_count(self.matrix, live.len()) <= MAX_TILES {
                self.copy(live);
                a.charge(share(live.len()));
            }
        }

        self.uncopied.clear();
        self.uncopied.extend(self.members.missing(live));
        a.residual_of_some(f, &self.uncopied, y, residual);
        if self.members.len() > 0 {
            self.sweep(f, residual);
            self.members.scatter(&self.correlation, live, correlation);
            a.charge(2.0 * share(self.members.len()));
        }
        a.correlate_some(residual, &self.uncopied, correlation);
    }

    fn copy(&mut self, live: &[usize]) {
        live.iter().for_each(|&j| self.members.add(j));
        let matrix = self.matrix;
        let width = live.len().div_ceil(SIDE);
        let tiles = self.tiles.all();
        for (stretch, columns) in live.chunks(STRETCH * SIDE).enumerate() {
            // The last column fills up the last tile, where it meets zeros of f.
            let values = from_fn(|k| matrix.column(columns[k.min(columns.len() - 1)]).values());
            transpose(
                values,
                &mut tiles[stretch * STRETCH..],
                columns.len().div_ceil(SIDE),
                width,
            );
        }
    }

    /// Subtracts the members' part of Af from `residual`, and correlates them with the result.
    fn sweep(&mut self, f: &[f64], residual: &mut [f64]) {
        self.members.gather(f, &mut self.f);
        self.correlation.clear();
        self.correlation.resize(self.f.len(), 0.0);

        let f = self.f.as_chunks().0;
        let correlation = self.correlation.as_chunks_mut().0;
        let tiles = &*self.tiles.all();
        let mut previous_band = &tiles[..f.len()];
        let mut previous_r = [0.0; SIDE];
        for (band, r) in tiles.chunks(f.len()).zip(residual.chunks_mut(SIDE)) {
            let image =
                apply_one_correlate_another(band, f, previous_band, previous_r, correlation);
            r.iter_mut().zip(image).for_each(|(r, image)| *r -= image);
            previous_band = band;
            previous_r = four_from(r, 0);
        }
        apply_one_correlate_another(previous_band, f, previous_band, previous_r, correlation);
    }
}

/// Writes the first `count` tiles of each band. Bands are `width` tiles apart.
fn transpose(columns: [&[f64]; STRETCH * SIDE], tiles: &mut [Tile], count: usize, width: usize) {
    let whole = columns.map(|column| column.as_chunks::<SIDE>().0);
    let turned = |pieces: Tile| -> Tile { from_fn(|row| from_fn(|k| pieces[k][row])) };
    vectorised(
        #[inline(always)]
        || {
            for band in 0..whole[0].len() {
                for (i, tile) in tiles[band * width..][..count].iter_mut().enumerate() {
                    *tile = turned(from_fn(|k| whole[i * SIDE + k][band]));
                }
            }
        },
    );
    let band = whole[0].len();
    if band * SIDE < columns[0].len() {
        for (i, tile) in tiles[band * width..][..count].iter_mut().enumerate() {
            *tile = turned(from_fn(|k| four_from(columns[i * SIDE + k], band * SIDE)));
        }
    }
}

fn tile_count(matrix: &Matrix, columns: usize) -> usize {
    matrix.rows().div_ceil(SIDE) * columns.div_ceil(SIDE)
}
