//! Picks the working set.

use trustspa_lasso::Matrix;

use super::schedule::Schedule;
use super::twins::Twins;
use crate::iterate::Iterate;

/// Columns join from this share of τ, so that few are found wanting after a round.
const NEAR_VIOLATION: f64 = 0.95;
/// In a smaller set, twins cost less than the search for them.
const LEAST_FOR_TWINS: usize = 128;

pub struct Selector<'a> {
    schedule: Schedule,
    twins: Option<Twins<'a>>,
}

pub struct Selection {
    /// The support and the columns with the largest |aⱼᵀr|, ascending.
    pub set: Vec<usize>,
    /// Whether the columns that violate the optimality conditions are few enough for this set to be the last.
    pub is_complete: bool,
}

impl<'a> Selector<'a> {
    pub fn new(matrix: &'a Matrix, schedule: Schedule) -> Self {
        Self { schedule, twins: matrix.is_sparse().then(|| Twins::new(matrix)) }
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
        let quota = self.schedule.quota(set.len());
        let is_large = set.len() + joining.len() > LEAST_FOR_TWINS;
        if let Some(twins) = self.twins.as_mut().filter(|_| is_large) {
            joining.retain(|&j| !twins.is_needless(j));
            keep_strongest(&mut joining, 2 * quota, &at.correlation);
            joining.iter().for_each(|&j| twins.see(j));
            joining.retain(|&j| !twins.is_needless(j));
        }
        let violators = joining.iter().filter(|&&j| at.correlation[j].abs() > tau).count();
        let is_complete = violators <= Schedule::few_violators(set.len());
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
