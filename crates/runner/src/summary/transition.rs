//! The rate of exact recovery, where a spec sweeps k/m, and perhaps m/n, without noise.

use std::collections::BTreeMap;

use super::crossing::Crossing;
use super::row::Row;
use crate::base::statistics::Share;
use crate::spec::Spec;

/// By the bits of the spec's k/m. Positive floats sort as their bits do.
type Points = BTreeMap<u64, Point>;

struct Point {
    /// k/m, after k was rounded.
    actual_ratio: f64,
    recoveries: Vec<bool>,
}

pub struct Transition {
    pub block: usize,
    pub solver: usize,
    pub columns: Vec<Column>,
}

pub struct Column {
    /// m/n.
    pub measurements_ratio: f64,
    /// The spec's k/m, ascending, and the share of trials recovered.
    pub rates: Vec<(f64, f64)>,
    /// The k/m at which half the trials succeed. `None` if the grid does not bracket it.
    pub half: Option<Crossing>,
}

impl Column {
    fn of(measurements_ratio: f64, points: Points) -> Self {
        let mut rates = Vec::new();
        let mut places = Vec::new();
        let mut shares = Vec::new();
        for (ratio, point) in points {
            let Some(share) = Share::of(point.recoveries) else {
                continue;
            };
            rates.push((f64::from_bits(ratio), share.rate()));
            // Two ratios that round to one k have the same trials.
            if places.last() != Some(&point.actual_ratio) {
                places.push(point.actual_ratio);
                shares.push(share);
            }
        }
        Self {
            measurements_ratio,
            rates,
            half: Crossing::fit(&places, &shares),
        }
    }

    pub fn half_point(&self) -> Option<f64> {
        self.half.as_ref().map(|half| half.at)
    }
}

pub fn maps(spec: &Spec, rows: &[Row]) -> Vec<Transition> {
    let is_mapped: Vec<bool> = spec
        .problem_blocks
        .iter()
        .map(|block| block.maps_a_transition())
        .collect();
    let mut trials: BTreeMap<(usize, usize), BTreeMap<u64, Points>> = BTreeMap::new();
    for row in rows.iter().filter(|row| row.best.success().is_some()) {
        let problem = &spec.problems[row.problem];
        let generated = problem
            .generated()
            .filter(|generated| is_mapped[problem.block] && generated.is_noiseless());
        let Some(generated) = generated else { continue };
        let Some((rho, k)) = generated.sparsity_ratio.zip(problem.sparsity) else {
            continue;
        };
        let delta = generated.matrix.undersampling();
        let actual_ratio = k as f64 / generated.matrix.rows as f64;
        let column = trials
            .entry((problem.block, row.solver))
            .or_default()
            .entry(delta.to_bits())
            .or_default();
        let point = column.entry(rho.to_bits()).or_insert(Point {
            actual_ratio,
            recoveries: Vec::new(),
        });
        point.recoveries.extend(row.best.recoveries());
    }
    let column = |(delta, points): (u64, Points)| Column::of(f64::from_bits(delta), points);
    trials
        .into_iter()
        .map(|((block, solver), all)| Transition {
            block,
            solver,
            columns: all.into_iter().map(column).collect(),
        })
        .collect()
}
