//! Keeps Aᵀr exact where it matters, and estimated elsewhere.

use trustspa_lasso::internal::Products;
use trustspa_lasso::{Matrix, Operator, Problem};

use crate::iterate::Iterate;
use crate::sketch::Sketch;

/// A matrix of this many entries comes from memory in every pass, and rounding it hides behind the wait.
const BEYOND_CACHE: usize = 1 << 20;
/// A smaller one is rounded once this many passes are made or foreseen.
const PASSES_FOR_A_SKETCH: usize = 6;

pub struct Scorer<'a> {
    pub a: Products<'a>,
    matrix: &'a Matrix,
    sketch: Option<Sketch>,
    /// The exact passes that remain before one is replaced by the making of the sketch.
    passes_before_sketch: usize,
    /// Empty while there is no sketch, and all are.
    is_exact: Vec<bool>,
    /// The same at the last two solutions of a path.
    exact_at_ends: [Vec<bool>; 2],
}

impl<'a> Scorer<'a> {
    /// For as many values of τ as `solves`.
    pub fn new(matrix: &'a Matrix, solves: usize) -> Self {
        let passes_before_sketch = match matrix.stored_entries() {
            _ if !Sketch::suits(matrix) => usize::MAX,
            BEYOND_CACHE.. => 0,
            _ => PASSES_FOR_A_SKETCH.saturating_sub(solves),
        };
        Self {
            a: Products::new(matrix),
            matrix,
            sketch: None,
            passes_before_sketch,
            is_exact: Vec::new(),
            exact_at_ends: Default::default(),
        }
    }

    /// Recomputes r exactly, and Aᵀr perhaps roughly.
    pub fn refresh(&mut self, problem: &Problem, at: &mut Iterate) {
        self.a.residual(&at.f, problem.measurements(), &mut at.residual);
        if let Some(sketch) = &mut self.sketch {
            sketch.estimate(&at.residual, &mut at.correlation);
            self.a.charge(1.0);
            self.is_exact.fill(false);
        } else if self.passes_before_sketch == 0 {
            self.sketch = Some(Sketch::new(self.matrix, &at.residual, &mut at.correlation));
            self.a.charge(2.0);
            self.is_exact = vec![true; self.matrix.columns()];
        } else {
            self.a.correlate(&at.residual, &mut at.correlation);
            self.passes_before_sketch -= 1;
        }
    }

    pub fn end_solve(&mut self) {
        self.exact_at_ends.swap(0, 1);
        self.exact_at_ends[1].clone_from(&self.is_exact);
    }

    /// For an iterate on the line through the last two solutions. Aᵀr is exact there if it was at both.
    pub fn follow_prediction(&mut self) {
        let was_exact = |end: &Vec<bool>, j: usize| end.get(j).copied().unwrap_or(true);
        for (j, is_exact) in self.is_exact.iter_mut().enumerate() {
            *is_exact = self.exact_at_ends.iter().all(|end| was_exact(end, j));
        }
    }

    /// Makes the correlations of `columns` exact.
    pub fn sharpen(&mut self, columns: impl Iterator<Item = usize>, at: &mut Iterate) {
        if self.sketch.is_some() {
            let rough: Vec<usize> = columns.filter(|&j| !std::mem::replace(&mut self.is_exact[j], true)).collect();
            self.a.correlate_some(&at.residual, &rough, &mut at.correlation);
        }
    }

    /// Makes exact every correlation that could exceed τ. The gap depends on no other, so the
    /// gap computed after this is the true one.
    pub fn certify(&mut self, tau: f64, at: &mut Iterate) {
        let Some(sketch) = &self.sketch else { return };
        // Written without a branch, since which columns are in doubt is all but random.
        let (mut doubtful, mut count) = (vec![0; at.f.len()], 0);
        for (j, correlation) in at.correlation.iter().enumerate() {
            let is_safe = correlation.abs() + sketch.error_bound(j) <= tau;
            doubtful[count] = j;
            count += usize::from(!is_safe);
        }
        self.sharpen(doubtful[..count].iter().copied(), at);
    }
}
