//! Chooses how to solve each subproblem, from the shape and the density of the data and from the
//! work so far.
//!
//! There are three layouts for coordinate descent, and each is several times the fastest on some
//! data: dense columns, sparse columns, and a Gram matrix. They share the update, `Term::proximal`,
//! and the gap, `InnerGap`.

use trustspa_lasso::Operator;
use trustspa_lasso::internal::Products;

use super::cache::{Cache, Copies};
use super::columns::Columns;
use super::gram::Gram;
use super::gram_descent::GramDescent;
use super::inner_stopping::{Costs, InnerStopping};
use super::panel::Members;
use super::sparse_descent;
use super::subproblem::{InnerOutcome, InnerStatus, MAX_EPOCHS, Subproblem};
use super::upkeep::Residual;
use crate::iterate::Iterate;

/// A Gram matrix and its columns may hold this many numbers, or as many as A if that is more.
const GRAM_ALLOWANCE: usize = 1 << 25;
/// The whole Gram matrix of this many columns costs about three passes over them.
const FEW_COLUMNS: usize = 128;
/// Shorter columns stay in the cache, so that reading them only once saves nothing.
const MANY_ROWS: usize = 2048;
/// Coordinate descent on columns takes at least this many epochs for each τ.
const EPOCHS_FOR_EACH_TAU: f64 = 8.0;
/// Conjugate gradients on the support take about as long as this many epochs.
const CONJUGATE_GRADIENT_EPOCHS: f64 = 20.0;
/// They get their turn on any set, once so many rounds have missed their gap.
const MOST_MISSED_GAPS: usize = 3;
const SMALL_SET: usize = 300;

/// Costs, in cycles of a CPU with AVX2.
const COLUMN_ENTRY: f64 = 0.2;
const SPARSE_ENTRY: f64 = 4.0;
const SKETCH_ENTRY: f64 = 0.1;
const COORDINATE: f64 = 50.0;
const SPARSE_COORDINATE: f64 = 10.0;
const PRODUCT_ENTRY: f64 = 1.0 / 14.0;
const COPIED_ENTRY: f64 = 1.5;
const GRAM_ENTRY: f64 = 0.15;

/// What coordinate descent runs on.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Layout {
    Gram,
    Columns(Costs),
}

pub struct InnerSolver<'a> {
    columns: Columns<'a>,
    whole_gram: Option<WholeGram>,
    cache: Box<dyn Cache + 'a>,
    is_double: bool,
    /// The best guess at how many epochs on columns are still to come.
    expected_epochs: f64,
    /// The rounds at this τ that were meant to be the last, and were not.
    pub missed_gaps: usize,
}

/// The Gram matrix of all columns, where they are few and long.
struct WholeGram {
    gram: Gram<f32>,
    members: Members,
    descent: GramDescent<f32>,
}

impl<'a> InnerSolver<'a> {
    /// For as many values of τ as `solves`.
    pub fn new(columns: Columns<'a>, solves: usize) -> Self {
        Self {
            columns,
            whole_gram: None,
            cache: Box::new(Copies::<f32>::new(columns)),
            is_double: false,
            expected_epochs: EPOCHS_FOR_EACH_TAU * solves as f64,
            missed_gaps: 0,
        }
    }

    /// Forms the Gram matrix of all columns of a narrow matrix, if most of them have |aⱼᵀr| above
    /// `threshold`.
    pub fn consider_whole_gram(&mut self, threshold: f64, at: &Iterate, a: &mut Products) {
        let matrix = self.columns.matrix;
        let is_narrow =
            !matrix.is_sparse() && matrix.columns() <= FEW_COLUMNS && matrix.rows() > MANY_ROWS;
        if !is_narrow {
            return;
        }
        let violators = at
            .correlation
            .iter()
            .filter(|correlation| correlation.abs() > threshold);
        if 2 * violators.count() > matrix.columns()
            && let Some((gram, members)) = Gram::whole(self.columns)
        {
            let descent = GramDescent::new(matrix.columns(), matrix.rows());
            self.whole_gram = Some(WholeGram {
                gram,
                members,
                descent,
            });
            a.charge(0.5 * (matrix.columns() + 1) as f64);
        }
    }

    /// Whether every subproblem has all columns.
    pub fn has_whole_gram(&self) -> bool {
        self.whole_gram.is_some()
    }

    /// Whether single precision has proved too rough.
    pub fn is_double(&self) -> bool {
        self.is_double
    }

    /// For columns so nearly dependent that single precision cannot tell them apart.
    pub fn use_double_precision(&mut self) {
        if !self.is_double {
            self.whole_gram = None;
            self.cache = Box::new(Copies::<f64>::new(self.columns));
            self.is_double = true;
        }
    }

    /// Decides how to solve on `set`, and drops the copies that would be in the way.
    pub fn choose_layout(&mut self, set: &[usize], subproblem: Subproblem) -> Layout {
        if self.has_whole_gram() {
            return Layout::Gram;
        }
        // The Gram matrix is formed once the epochs to be expected would cost as much.
        let epoch = self.cost_of_an_epoch(set);
        let outside_gram = self.cache.count_missing(set, self.cache.gram_size());
        let mut gram_in_epochs = self.cost_of_gram(set.len(), outside_gram, epoch) / epoch;
        // Under a ridge the support can far outnumber the rows, and conjugate gradients then beat
        // Newton steps.
        if subproblem.penalty.has_ridge() && self.is_far_wider_than_tall(set) {
            gram_in_epochs = f64::INFINITY;
        }
        let uses_gram = gram_in_epochs <= self.expected_epochs;
        self.drop_idle_columns(set, uses_gram);
        if uses_gram {
            return Layout::Gram;
        }
        let mut costs = Costs {
            stronger_method: gram_in_epochs,
            round: self.cost_of_a_round(epoch) / epoch,
        };
        if self.may_crawl(set, subproblem) {
            costs.stronger_method = gram_in_epochs.min(CONJUGATE_GRADIENT_EPOCHS);
        }
        Layout::Columns(costs)
    }

    /// Whether descent on columns may crawl along the null space of A, so that conjugate gradients
    /// are the faster.
    pub fn may_crawl(&self, set: &[usize], subproblem: Subproblem) -> bool {
        let has_failed = self.missed_gaps >= MOST_MISSED_GAPS;
        subproblem.penalty.has_ridge() && (self.is_far_wider_than_tall(set) || has_failed)
    }

    /// The Gram matrix of a small set is cheap whatever its shape.
    fn is_far_wider_than_tall(&self, set: &[usize]) -> bool {
        set.len() > (2 * self.columns.matrix.rows()).max(SMALL_SET)
    }

    /// The columns outside its working set that a descent in this layout may update too.
    pub fn further_columns(&self, layout: Layout) -> &[usize] {
        match (&self.whole_gram, layout) {
            (Some(whole), _) => &whole.members.indices,
            (None, Layout::Gram) => self.cache.members(),
            (None, Layout::Columns(_)) => &[],
        }
    }

    /// What a descent in this layout leaves of r.
    pub fn residual_after(&self, layout: Layout, subproblem: Subproblem) -> Residual {
        match layout {
            Layout::Columns(_) if self.columns.matrix.is_sparse() => Residual::Updated,
            Layout::Columns(_) if subproblem.is_loose() => Residual::Rounded,
            _ => Residual::Stale,
        }
    }

    /// Improves `at.f` on `set`, and may leave the rest of `at` out of date.
    pub fn solve(
        &mut self,
        layout: Layout,
        set: &[usize],
        subproblem: Subproblem,
        at: &mut Iterate,
        a: &mut Products,
    ) -> InnerStatus {
        let outcome = match layout {
            Layout::Gram => self.descend_on_gram(set, subproblem, at),
            Layout::Columns(costs) => self.descend_on_columns(set, subproblem, costs, at),
        };
        a.charge(outcome.multiplications / self.columns.matrix.stored_entries().max(1) as f64);
        outcome.status
    }

    /// Cached columns outside the working set lengthen every epoch on a Gram matrix, and every new
    /// column of it.
    fn drop_idle_columns(&mut self, set: &[usize], uses_gram: bool) {
        let members = self.cache.members().len();
        let with_set = members + self.cache.count_missing(set, members);
        let slack = if uses_gram { 1.15 } else { 1.5 };
        let are_too_many = with_set as f64 > slack * set.len() as f64;
        let would_cost_products = self.cache.gram_size() < members || !self.gram_fits(with_set);
        if are_too_many || (uses_gram && would_cost_products) {
            self.cache.retain(set);
        }
    }

    fn descend_on_gram(
        &mut self,
        set: &[usize],
        subproblem: Subproblem,
        at: &mut Iterate,
    ) -> InnerOutcome {
        let outcome = match &mut self.whole_gram {
            Some(WholeGram {
                gram,
                members,
                descent,
            }) => descent.descend(gram, members, subproblem, at),
            None => self.cache.descend_on_gram(set, subproblem, at),
        };
        if outcome.status == InnerStatus::TooSlow {
            self.use_double_precision();
        }
        self.expected_epochs += 2.0 * outcome.epochs as f64;
        outcome
    }

    fn descend_on_columns(
        &mut self,
        set: &[usize],
        subproblem: Subproblem,
        costs: Costs,
        at: &mut Iterate,
    ) -> InnerOutcome {
        let stopping = InnerStopping::new(subproblem, costs);
        let outcome = if self.columns.matrix.is_sparse() {
            sparse_descent::descend(self.columns, set, stopping, at)
        } else {
            self.cache.descend_on_columns(set, stopping, at)
        };
        // The next working set is larger, and so is the cost of its Gram matrix.
        let needed = match outcome.status {
            InnerStatus::TooSlow => 2.5 * costs.stronger_method,
            _ => 2.0 * outcome.epochs as f64,
        };
        self.expected_epochs = self.expected_epochs.max(needed.min(f64::from(u32::MAX)));
        outcome
    }

    fn gram_fits(&self, size: usize) -> bool {
        let matrix = self.columns.matrix;
        size * (size + matrix.rows()) <= GRAM_ALLOWANCE.max(matrix.stored_entries())
    }

    fn cost_of_an_epoch(&self, set: &[usize]) -> f64 {
        let matrix = self.columns.matrix;
        let rows = matrix.rows() as f64;
        let size = set.len().max(1) as f64;
        if !matrix.is_sparse() {
            return size * (COORDINATE + COLUMN_ENTRY * rows);
        }
        let entries: usize = set.iter().map(|&j| matrix.column(j).values().len()).sum();
        SPARSE_ENTRY * entries as f64 + SPARSE_COORDINATE * size + rows
    }

    fn cost_of_a_round(&self, epoch: f64) -> f64 {
        let matrix = self.columns.matrix;
        let entry = if matrix.is_sparse() {
            SPARSE_ENTRY
        } else {
            SKETCH_ENTRY
        };
        4.0 * epoch + entry * matrix.stored_entries() as f64
    }

    /// For a Gram matrix of `size` columns, of which `missing` are still to be computed.
    fn cost_of_gram(&self, size: usize, missing: usize, epoch: f64) -> f64 {
        if !self.gram_fits(size) {
            return f64::INFINITY;
        }
        let matrix = self.columns.matrix;
        let (size, missing) = (size as f64, missing as f64);
        let copying = if matrix.is_sparse() {
            COPIED_ENTRY
        } else {
            0.0
        };
        let for_each_entry = copying + PRODUCT_ENTRY * (size - 0.5 * missing);
        let forming = missing * matrix.rows() as f64 * for_each_entry;
        // Where its epochs are the slower ones, a Gram matrix can pay only through Newton steps.
        let slowdown = (GRAM_ENTRY * size * size - epoch).max(0.0);
        forming + MAX_EPOCHS as f64 * slowdown
    }
}
