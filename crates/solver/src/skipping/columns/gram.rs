//! One triangle of the live columns' Gram matrix G, which is far smaller than they are when they
//! are few.
//!
//! With d = f − f₀ and c₀ = Aᵀr₀ at an anchor f₀, Aᵀr = c₀ − Gd and ‖r‖² = ‖r₀‖² − dᵀ(c₀ + Aᵀr).

use std::array::from_fn;

use trustspa_lasso::internal::{Products, dot, dot_4};
use trustspa_lasso::{Matrix, Operator};

use super::members::Members;
use super::tile::{SIDE, Tile, Tiles, apply_one_correlate_another};

/// 16 MB.
const MAX_MEMBERS: usize = 2048;
/// Building G takes about as long as one evaluation without it for every so many members.
const MEMBERS_PER_EVALUATION: usize = 8;
/// Members that are no longer live are dropped when they exceed this share.
const MOST_IDLE: f64 = 0.15;
/// The anchor moves when ‖r‖² is less than this share of the terms that it is made of.
const CANCELLATION: f64 = 1e-3;

pub struct Gram<'a> {
    matrix: &'a Matrix,
    /// T with G = T + Tᵀ: lower triangular, with half of G's diagonal. Band b has b + 1 tiles.
    tiles: Tiles,
    members: Members,
    capacity: usize,
    /// Evaluations in a row at which G would have been of use, but lacked members.
    waited: usize,
    anchor: Anchor,
    has_anchor: bool,
    difference: Vec<f64>,
    correlation: Vec<f64>,
}

/// f₀ and c₀ for the members, r₀ and ‖r₀‖².
struct Anchor {
    f: Vec<f64>,
    correlation: Vec<f64>,
    residual: Vec<f64>,
    squared_residual: f64,
}

impl<'a> Gram<'a> {
    pub fn new(matrix: &'a Matrix) -> Self {
        let capacity = matrix.columns().min(matrix.rows() * 7 / 4).min(MAX_MEMBERS);
        let residual = vec![0.0; matrix.rows()];
        Self {
            matrix,
            tiles: Tiles::new(first_tile_of(capacity.div_ceil(SIDE))),
            members: Members::none(matrix.columns()),
            capacity,
            waited: 0,
            anchor: Anchor {
                f: Vec::new(),
                correlation: Vec::new(),
                residual,
                squared_residual: 0.0,
            },
            has_anchor: false,
            difference: Vec::new(),
            correlation: Vec::new(),
        }
    }

    /// Counts one more evaluation, and says whether the wait has paid for the missing members.
    pub fn is_worth_using(&mut self, live: &[usize]) -> bool {
        // At twice as many columns as rows, the triangle is as large as they are.
        if live.len() > self.capacity.min(self.matrix.rows() * 3 / 2) {
            self.waited = 0;
            return false;
        }
        self.waited += 1;
        let missing = self.members.missing(live).count();
        let is_paid_for = self.waited * MEMBERS_PER_EVALUATION > missing;
        if is_paid_for {
            self.waited = 0;
        }
        is_paid_for
    }

    pub fn forget_anchor(&mut self) {
        self.has_anchor = false;
    }

    /// Writes the entries `live` of Aᵀr, and returns ‖r‖², for r = y − Af.
    pub fn correlate_residual(
        &mut self,
        a: &mut Products,
        live: &[usize],
        f: &[f64],
        y: &[f64],
        correlation: &mut [f64],
    ) -> f64 {
        let anchor_holds = self.update_members(a, live);
        let squared_residual = if anchor_holds {
            self.step_from_anchor(a, f)
        } else {
            None
        };
        if let Some(squared_residual) = squared_residual {
            self.members.scatter(&self.correlation, live, correlation);
            return squared_residual;
        }
        self.move_anchor_to(a, live, f, y);
        self.members
            .scatter(&self.anchor.correlation, live, correlation);
        self.anchor.squared_residual
    }

    /// Makes every live column a member. Says whether the anchor still holds.
    fn update_members(&mut self, a: &mut Products, live: &[usize]) -> bool {
        let grown = self.members.len() + self.members.missing(live).count();
        let idle = grown - live.len();
        let is_crowded = grown > self.capacity || idle as f64 > MOST_IDLE * grown as f64;
        if is_crowded {
            self.retain(live);
        }
        let old = self.members.len();
        live.iter().for_each(|&j| self.members.add(j));
        if self.members.len() > old {
            self.extend_from(old, a);
        }
        self.has_anchor && !is_crowded
    }

    fn retain(&mut self, live: &[usize]) {
        let is_live = |&(_, j): &(usize, usize)| live.binary_search(&j).is_ok();
        let kept: Vec<(usize, usize)> = self
            .members
            .columns()
            .iter()
            .copied()
            .enumerate()
            .filter(is_live)
            .collect();
        self.members.clear();
        let tiles = self.tiles.all();
        // Entries move up and left, so none is overwritten before it has moved.
        for (row, &(old_row, j)) in kept.iter().enumerate() {
            self.members.add(j);
            for (column, &(old_column, _)) in kept[..=row].iter().enumerate() {
                *entry(tiles, row, column) = *entry(tiles, old_row, old_column);
            }
        }
    }

    /// Computes the rows from `first` on, and their members' part of the anchor.
    fn extend_from(&mut self, first: usize, a: &mut Products) {
        let members = self.members.columns();
        let tiles = self.tiles.all();
        let values = |place: usize| {
            self.matrix
                .column(members[place.min(members.len() - 1)])
                .values()
        };
        let mut dot_products = members.len() - first;
        for top in (first..members.len()).step_by(SIDE) {
            let rows = top..members.len().min(top + SIDE);
            let group = from_fn(|k| values(top + k));
            for column in 0..rows.end {
                let products = dot_4(group, values(column));
                for row in top.max(column)..rows.end {
                    let share = if row == column { 0.5 } else { 1.0 };
                    *entry(tiles, row, column) = share * products[row - top];
                }
            }
            dot_products += SIDE * rows.end;
        }
        a.charge(dot_products as f64 / self.matrix.columns() as f64);

        let Anchor {
            f,
            correlation,
            residual,
            ..
        } = &mut self.anchor;
        correlation.truncate(first);
        correlation.extend((first..members.len()).map(|place| dot(values(place), residual)));
        for vector in [f, correlation] {
            vector.resize(members.len().next_multiple_of(SIDE), 0.0);
        }
    }

    fn move_anchor_to(&mut self, a: &mut Products, live: &[usize], f: &[f64], y: &[f64]) {
        self.has_anchor = true;
        let anchor = &mut self.anchor;
        self.members.gather(f, &mut anchor.f);
        a.residual_of_some(f, live, y, &mut anchor.residual);
        anchor.squared_residual = dot(&anchor.residual, &anchor.residual);
        let columns = self
            .members
            .columns()
            .iter()
            .map(|&j| self.matrix.column(j).values());
        anchor.correlation.clear();
        anchor
            .correlation
            .extend(columns.map(|column| dot(column, &anchor.residual)));
        anchor.correlation.resize(anchor.f.len(), 0.0);
        a.charge(self.members.len() as f64 / f.len() as f64);
    }

    /// Finds Aᵀr, and returns ‖r‖² unless too many of its digits cancel.
    fn step_from_anchor(&mut self, a: &mut Products, f: &[f64]) -> Option<f64> {
        let anchor = &self.anchor;
        self.members.gather(f, &mut self.difference);
        for (f, anchor) in self.difference.iter_mut().zip(&anchor.f) {
            *f = anchor - *f;
        }
        self.correlation.clone_from(&anchor.correlation);

        let minus_d = self.difference.as_chunks().0;
        let correlation = self.correlation.as_chunks_mut().0;
        let tiles = self.tiles.all();
        let mut size_of_terms = anchor.squared_residual;
        for (b, &own) in minus_d.iter().enumerate() {
            let band = &tiles[first_tile_of(b)..=first_tile_of(b) + b];
            let image = apply_one_correlate_another(band, minus_d, band, own, correlation);
            correlation[b] = from_fn(|k| correlation[b][k] + image[k]);
            size_of_terms += (0..SIDE)
                .map(|k| 2.0 * band[b][k][k] * own[k] * own[k])
                .sum::<f64>();
        }
        a.charge(self.members.len().pow(2) as f64 / self.matrix.stored_entries() as f64);

        let change =
            dot(&self.difference, &anchor.correlation) + dot(&self.difference, &self.correlation);
        let squared_residual = anchor.squared_residual + change;
        (squared_residual >= CANCELLATION * size_of_terms).then_some(squared_residual)
    }
}

fn first_tile_of(band: usize) -> usize {
    band * (band + 1) / 2
}

/// For `column ≤ row`. What lies above the diagonal stays zero, and rows past the last member meet
/// only zeros of d.
fn entry(tiles: &mut [Tile], row: usize, column: usize) -> &mut f64 {
    &mut tiles[first_tile_of(row / SIDE) + column / SIDE][row % SIDE][column % SIDE]
}
