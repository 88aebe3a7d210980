//! Aᵀr for a method that needs only its large entries exactly.
//!
//! A large dense matrix is read in its 8-bit [`Sketch`], which gives each entry to within a known
//! bound. That only rules entries out. Any that may matter is then computed in full, so the method
//! takes the steps that it would take anyway.

use std::mem::replace;

use trustspa_lasso::internal::{Groups, Products, ProjectedMatrix, group_norm};

use crate::iterate::Iterate;
use crate::normalised::Normalised;
use crate::sketch::Sketch;

pub struct Screening {
    sketch: Option<Sketch>,
    /// The exact passes that remain before the sketch is made.
    passes_before_sketch: usize,
    /// What each column is multiplied by. It is empty if they are taken as they are.
    scales: Vec<f64>,
    /// Whether each entry of the last Aᵀr is exact. It is empty while there is no sketch, since all
    /// are then.
    pub is_exact: Vec<bool>,
}

impl Screening {
    /// Makes the sketch after so many exact passes, if the matrix suits one. The pass that makes it
    /// yields Aᵀr for free, but rounds differently on each CPU.
    pub fn after_passes(passes_before_sketch: usize) -> Self {
        Self {
            sketch: None,
            passes_before_sketch,
            scales: Vec::new(),
            is_exact: Vec::new(),
        }
    }

    /// For a method that must round alike on every CPU. A sketch costs about three passes over A,
    /// so it is made only if the method `expects_many_passes`.
    pub fn reproducible(a: &mut Normalised, expects_many_passes: bool) -> Self {
        let mut screening = Self::after_passes(usize::MAX);
        screening.scales.clone_from(&a.scales);
        if expects_many_passes {
            let mut discarded = a.origin();
            screening.make_sketch(&mut discarded, &mut a.products);
        }
        screening
    }

    /// Writes Aᵀr, perhaps only to within the sketch's bounds. Those may be wide on the support, and
    /// for entries that are sure to be below `least`, unless that is zero.
    pub fn correlate(&mut self, least: f64, at: &mut Iterate, a: &mut Products) {
        if let Some(sketch) = &mut self.sketch {
            let share = sketch.estimate(&at.residual, &at.f, least, &mut at.correlation);
            a.charge(share);
            self.is_exact.fill(false);
        } else if self.passes_before_sketch > 0 || !self.make_sketch(at, a) {
            a.correlate(&at.residual, &mut at.correlation);
            self.passes_before_sketch = self.passes_before_sketch.saturating_sub(1);
        }
        for (correlation, scale) in at.correlation.iter_mut().zip(&self.scales) {
            *correlation *= scale;
        }
    }

    /// Writes Aᵀr, exactly at least where |aⱼᵀr| / wⱼ may be the largest.
    pub fn correlate_for_largest(
        &mut self,
        at: &mut Iterate,
        weight: impl Fn(usize) -> f64,
        a: &mut Products,
    ) {
        self.correlate(0.0, at, a);
        let Some(sketch) = &self.sketch else { return };
        let mut largest_lower_bound = 0.0;
        for (j, correlation) in at.correlation.iter().enumerate() {
            let lower_bound = correlation.abs() - sketch.error_bound(j) * self.scale(j);
            if lower_bound > largest_lower_bound * weight(j) {
                largest_lower_bound = lower_bound / weight(j);
            }
        }
        let may_be_largest = |j, _, upper_bound| upper_bound >= largest_lower_bound * weight(j);
        self.make_exact_where(may_be_largest, at, a);
    }

    /// Makes exact each entry that `matters`, given j, fⱼ and the most that |aⱼᵀr| can be. Returns
    /// how many were not exact before.
    pub fn make_exact_where(
        &mut self,
        matters: impl Fn(usize, f64, f64) -> bool,
        at: &mut Iterate,
        a: &mut Products,
    ) -> usize {
        let Some(sketch) = &self.sketch else { return 0 };
        // This loop has no branch, since the CPU could not predict which columns matter.
        let mut columns = vec![0; at.f.len()];
        let mut count = 0;
        let estimates = at.correlation.iter().zip(sketch.error_bounds());
        for (j, (&f, (correlation, error))) in at.f.iter().zip(estimates).enumerate() {
            let upper_bound = correlation.abs() + error * self.scale(j);
            columns[count] = j;
            count += usize::from(matters(j, f, upper_bound));
        }
        self.make_exact(columns[..count].iter().copied(), at, a)
    }

    /// Makes exact each group that is not zero, or whose norm may be above the `threshold` of its
    /// entries.
    pub fn make_groups_exact(
        &mut self,
        groups: &Groups,
        threshold: impl Fn(usize) -> f64,
        at: &mut Iterate,
        a: &mut Products,
    ) {
        let Some(sketch) = &self.sketch else { return };
        let upper_bound = |&j: &usize| at.correlation[j].abs() + sketch.error_bound(j);
        let matters = |members: &&[usize]| {
            members.iter().any(|&j| at.f[j] != 0.0)
                || group_norm(members.iter().map(upper_bound)) > threshold(members[0])
        };
        let columns: Vec<usize> = groups.iter().filter(matters).flatten().copied().collect();
        self.make_exact(columns.into_iter(), at, a);
    }

    /// Makes the entries of these columns exact. Returns how many were not exact before.
    pub fn make_exact(
        &mut self,
        columns: impl Iterator<Item = usize>,
        at: &mut Iterate,
        a: &mut Products,
    ) -> usize {
        let Some(sketch) = &mut self.sketch else {
            return 0;
        };
        let mut estimated: Vec<usize> = columns.collect();
        estimated.retain(|&j| !replace(&mut self.is_exact[j], true));
        a.correlate_some(&at.residual, &estimated, &mut at.correlation);
        sketch.learn(&at.residual, &estimated, &at.correlation);
        for &j in &estimated {
            at.correlation[j] *= self.scale(j);
        }
        estimated.len()
    }

    /// Also writes Aᵀr. Returns false, and does nothing, if the matrix does not suit a sketch.
    fn make_sketch(&mut self, at: &mut Iterate, a: &mut Products) -> bool {
        // Residuals have no part along what is projected out, so the stored entries give their Aᵀr.
        let before_projection = a.operator().as_projected().map(ProjectedMatrix::stored);
        let Some(matrix) = a
            .dense()
            .or(before_projection)
            .filter(|matrix| Sketch::suits(matrix))
        else {
            return false;
        };
        self.sketch = Some(Sketch::new(matrix, &at.residual, &mut at.correlation));
        self.is_exact = vec![true; at.f.len()];
        a.charge(2.0);
        true
    }

    #[inline(always)]
    fn scale(&self, j: usize) -> f64 {
        self.scales.get(j).copied().unwrap_or(1.0)
    }
}
