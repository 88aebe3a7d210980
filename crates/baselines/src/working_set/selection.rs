//! Picks the working set.

use trustspa_lasso::Matrix;

use super::twins::Twins;
use crate::iterate::Iterate;

/// Columns join from this share of τ, so that few are found wanting after a round.
const NEAR_VIOLATION: f64 = 0.95;
/// A round admits this share of the support's size, and at least the second number of columns.
const QUOTA: (f64, usize) = (0.3, 128);
/// The share for a sparse matrix, where the columns that join late are short and cost little.
const SPARSE_QUOTA: f64 = 1.0;

pub struct Selector<'a> {
    twins: Option<Twins<'a>>,
}

pub struct Selection {
    /// The support and the columns with the largest |aⱼᵀr|, ascending.
    pub set: Vec<usize>,
    /// Whether the columns that violate the optimality conditions are few enough for this set to be the last.
    pub is_complete: bool,
}

impl<'a> Selector<'a> {
    pub fn new(matrix: &'a Matrix) -> Self {
        Self { twins: matrix.is_sparse().then(|| Twins::new(matrix)) }
    }

    pub fn pick(&mut self, at: &Iterate, tau: f64) -> Selection {
        let (mut set, mut joining, near) = (Vec::new(), Vec::new(), NEAR_VIOLATION * tau);
        for (j, (&value, correlation)) in at.f.iter().zip(&at.correlation).enumerate() {
            if value != 0.0 {
                set.push(j);
            } else if correlation.abs() > near {
                joining.push(j);
            }
        }
        let quota_for = |share: f64| ((share * set.len() as f64) as usize).max(QUOTA.1);
        let quota = quota_for(if self.twins.is_some() { SPARSE_QUOTA } else { QUOTA.0 });
        let is_large = set.len() + joining.len() > QUOTA.1;
        if let Some(twins) = self.twins.as_mut().filter(|_| is_large) {
            joining.retain(|&j| !twins.is_needless(j));
            keep_strongest(&mut joining, 2 * quota, &at.correlation);
            joining.iter().for_each(|&j| twins.see(j));
            joining.retain(|&j| !twins.is_needless(j));
        }
        let violators = joining.iter().filter(|&&j| at.correlation[j].abs() > tau).count();
        let is_complete = 2 * violators <= quota_for(QUOTA.0);
        keep_strongest(&mut joining, quota, &at.correlation);
        set.append(&mut joining);
        set.sort_unstable();
        Selection { set, is_complete }
    }
}

fn keep_strongest(columns: &mut Vec<usize>, count: usize, correlation: &[f64]) {
    if columns.len() > count {
        columns.select_nth_unstable_by(count, |&i, &j| correlation[j].abs().total_cmp(&correlation[i].abs()));
        columns.truncate(count);
    }
}
