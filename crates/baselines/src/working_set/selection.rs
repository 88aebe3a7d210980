//! Picks the working set: the support, and the columns that violate the optimality conditions most.

use trustspa_lasso::internal::{Groups, Term, for_each_where, group_norm, norm_max, support_of};
use trustspa_lasso::{Matrix, Penalty};

use super::parallel_columns::ParallelColumns;
use super::schedule::Schedule;
use crate::iterate::Iterate;

/// Columns join from this share of their threshold on, so that few are found to be missing after
/// the round.
const NEAR_VIOLATION: f64 = 0.95;
/// A correlation that is predicted along a path is rarely off by this share of the step of τ.
const PREDICTION_ERROR: f64 = 0.15;
/// In a smaller set, parallel columns cost less than the search for them.
const LEAST_SET_FOR_A_SEARCH: usize = 128;

/// A round may admit this many, however large they are.
const LEAST_GROUPS: usize = 16;
const NEARLY_ALL: f64 = 0.97;

pub struct Selector<'a> {
    penalty: &'a Penalty,
    schedule: Schedule,
    parallel_columns: Option<ParallelColumns<'a>>,
    /// The columns of A behind each candidate, which are several for a group.
    columns_each: usize,
    /// The size of the last set, if it had to leave out violators.
    crowded_size: Option<usize>,
    /// The next set takes in columns from this share of their threshold on.
    near_violation: f64,
}

pub struct Selection {
    /// Ascending.
    pub set: Vec<usize>,
    /// Whether the columns that violate the optimality conditions are few enough for this set to be
    /// the last.
    pub is_complete: bool,
    /// Whether it had to leave out some of them.
    pub is_crowded: bool,
}

impl<'a> Selector<'a> {
    /// An operator has no `matrix`.
    pub fn new(matrix: Option<&'a Matrix>, penalty: &'a Penalty, schedule: Schedule) -> Self {
        // Under any other penalty, the shorter of two parallel columns may be needed too.
        let with_parallels = matrix.filter(|own| own.is_sparse() && penalty.is_l1());
        Self {
            penalty,
            schedule,
            parallel_columns: with_parallels.map(ParallelColumns::new),
            columns_each: 1,
            crowded_size: None,
            near_violation: NEAR_VIOLATION,
        }
    }

    /// The next set is picked at a point that was predicted over a `step` of this share of τ. Its
    /// correlations are nearly final, so it needs few columns to spare.
    pub fn expect_prediction(&mut self, step: f64) {
        self.near_violation = NEAR_VIOLATION.max(1.0 - PREDICTION_ERROR * step);
    }

    pub fn pick(&mut self, at: &Iterate, tau: f64) -> Selection {
        let penalty = self.penalty;
        if penalty.is_l1() {
            return self.pick_with(at, |_| Term::absolute(tau), |_| 1.0);
        }
        self.pick_with(at, |j| penalty.term(j, tau), |j| penalty.weight(j))
    }

    /// The same among `groups`, each of which counts as one entry with its norms. A column has
    /// `width` entries.
    pub fn pick_groups(
        &mut self,
        groups: &Groups,
        width: usize,
        at: &Iterate,
        tau: f64,
    ) -> Selection {
        let penalty = self.penalty;
        let size = |members: &[usize]| group_norm(members.iter().map(|&j| at.f[j]));
        let magnitude = |members: &[usize]| {
            let correlations = members.iter().map(|&j| at.correlation[j]);
            penalty.term(members[0], tau).group_magnitude(correlations)
        };
        let norms = Iterate {
            f: groups.iter().map(size).collect(),
            correlation: groups.iter().map(magnitude).collect(),
            residual: Vec::new(),
        };
        let first = |group: usize| groups.members(group)[0];
        // That search knows only single real columns.
        self.parallel_columns = None;
        self.columns_each = (groups.entries() / groups.count() / width).max(1);
        let term = |group| penalty.term(first(group), tau);
        self.pick_with(&norms, term, |group| penalty.weight(first(group)))
    }

    fn pick_with(
        &mut self,
        at: &Iterate,
        term: impl Fn(usize) -> Term,
        weight: impl Fn(usize) -> f64,
    ) -> Selection {
        let penalty = self.penalty;
        let magnitude = |j: usize| term(j).magnitude(at.correlation[j]);
        let threshold = |j: usize| term(j).l1;
        let priority = |j: usize| magnitude(j) / weight(j);

        let (mut set, mut joining) = (support_of(&at.f), Vec::new());
        // Without weights, a quick first test leaves few to look at.
        let least = if penalty.weights().is_empty() {
            self.near_violation * threshold(0)
        } else {
            -1.0
        };
        // No negative correlation counts under the constraint.
        let least_negated = if penalty.is_positive() {
            f64::INFINITY
        } else {
            least
        };
        let may_join =
            move |f: f64, own: f64| (f == 0.0) & ((own > least) | (-own > least_negated));
        for_each_where(&at.f, &at.correlation, may_join, |j| {
            if magnitude(j) > self.near_violation * threshold(j) {
                joining.push(j);
            }
        });
        // Ridge regression is not sparse, so all its columns join at once.
        let is_sparse = penalty.l1_ratio() > 0.0;
        let mut most_admitted = if is_sparse {
            // Where nearly all of the last set was needed, the support is far from its size.
            let is_growing = self
                .crowded_size
                .is_some_and(|size| set.len() as f64 >= NEARLY_ALL * size as f64);
            let columns = set.len() * self.columns_each;
            let schedule = if is_growing {
                self.schedule.bold()
            } else {
                self.schedule
            };
            (schedule.most_admitted(columns) / self.columns_each).max(LEAST_GROUPS)
        } else {
            joining.len()
        };
        if set.is_empty() && self.schedule.trusts_the_start {
            let priorities: Vec<f64> = joining.iter().map(|&j| priority(j)).collect();
            most_admitted = most_admitted.max(count_outstanding(&priorities, at.f.len()));
        }
        let is_large = set.len() + joining.len() > LEAST_SET_FOR_A_SEARCH;
        if let Some(parallels) = self.parallel_columns.as_mut().filter(|_| is_large) {
            joining.retain(|&j| !parallels.is_redundant(j));
            keep_largest(&mut joining, 2 * most_admitted, priority);
            joining.iter().for_each(|&j| parallels.examine(j));
            joining.retain(|&j| !parallels.is_redundant(j));
        }
        let violators = joining
            .iter()
            .filter(|&&j| magnitude(j) > threshold(j))
            .count();
        let is_complete = !is_sparse
            || violators
                <= Schedule::few_violators(set.len() * self.columns_each) / self.columns_each;
        keep_largest(&mut joining, most_admitted, priority);
        set.append(&mut joining);
        // This sort merges the two ascending runs.
        set.sort();
        let is_crowded = violators > most_admitted;
        self.crowded_size = is_crowded.then_some(set.len());
        self.near_violation = NEAR_VIOLATION;
        Selection {
            set,
            is_complete,
            is_crowded,
        }
    }
}

/// How many of the `priorities` are near the largest. It is zero if that is over a quarter of all
/// `columns`, which then merely resemble each other.
fn count_outstanding(priorities: &[f64], columns: usize) -> usize {
    const NEAR_THE_LARGEST: f64 = 0.4;
    let least = NEAR_THE_LARGEST * norm_max(priorities);
    let count = priorities.iter().filter(|&&own| own > least).count();
    if 4 * count <= columns { count } else { 0 }
}

/// The columns stay in their order.
fn keep_largest(columns: &mut Vec<usize>, count: usize, priority: impl Fn(usize) -> f64) {
    if columns.len() <= count {
        return;
    }
    let with_place = |(place, &j): (usize, &usize)| (priority(j), place);
    let mut ranked: Vec<(f64, usize)> = columns.iter().enumerate().map(with_place).collect();
    ranked.select_nth_unstable_by(count, |a, b| b.0.total_cmp(&a.0));
    let mut is_kept = vec![false; columns.len()];
    for &(_, place) in &ranked[..count] {
        is_kept[place] = true;
    }
    let mut is_kept = is_kept.into_iter();
    columns.retain(|_| is_kept.next() == Some(true));
}
