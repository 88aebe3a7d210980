//! The rate of exact recovery, where a spec sweeps k/m, and perhaps m/n, without noise.

use std::collections::BTreeMap;

use super::row::Row;
use crate::spec::Spec;

/// The trials recovered and tried, by the bits of k/m.
type Counts = BTreeMap<u64, (f64, f64)>;

pub struct Transition {
    pub block: usize,
    pub solver: usize,
    pub columns: Vec<Column>,
}

pub struct Column {
    /// m/n.
    pub measurements_ratio: f64,
    /// k/m, ascending, and the share of trials recovered.
    pub rates: Vec<(f64, f64)>,
}

impl Column {
    /// The k/m at which half the trials succeed, as the area under the rate (the Spearman–Kärber
    /// estimate), which uses every trial. `None` if the grid does not bracket it.
    pub fn half_point(&self) -> Option<f64> {
        let (first, last) = (self.rates.first()?, self.rates.last()?);
        let area: f64 = self.rates.windows(2).map(|ends| (ends[1].0 - ends[0].0) * ends[0].1.midpoint(ends[1].1)).sum();
        (first.1 >= 0.5 && last.1 < 0.5).then_some(first.0 + area)
    }
}

pub fn maps(spec: &Spec, rows: &[Row]) -> Vec<Transition> {
    let is_mapped: Vec<bool> = spec.problem_blocks.iter().map(|block| block.maps_a_transition()).collect();
    // Positive floats sort as their bits do.
    let mut trials: BTreeMap<(usize, usize), BTreeMap<u64, Counts>> = BTreeMap::new();
    for row in rows {
        let problem = &spec.problems[row.problem];
        let generated = problem.generated().filter(|generated| is_mapped[problem.block] && generated.is_noiseless());
        let Some((matrix, rho)) = generated.and_then(|generated| Some((generated.matrix, generated.sparsity_ratio?)))
        else {
            continue;
        };
        let delta = matrix.undersampling();
        for is_recovered in row.best.recoveries() {
            let column = trials.entry((problem.block, row.solver)).or_default().entry(delta.to_bits()).or_default();
            let (recovered, tried) = column.entry(rho.to_bits()).or_default();
            *recovered += f64::from(is_recovered);
            *tried += 1.0;
        }
    }
    let column = |(delta, counts): (u64, Counts)| Column {
        measurements_ratio: f64::from_bits(delta),
        rates: counts.into_iter().map(|(rho, (recovered, tried))| (f64::from_bits(rho), recovered / tried)).collect(),
    };
    trials
        .into_iter()
        .map(|((block, solver), all)| Transition { block, solver, columns: all.into_iter().map(column).collect() })
        .collect()
}

#[test]
fn the_half_point_of_a_symmetric_fall_is_its_middle() {
    let column = |rates: [f64; 4]| Column {
        measurements_ratio: 0.5,
        rates: [0.2, 0.3, 0.4, 0.5].into_iter().zip(rates).collect(),
    };
    assert!((column([1.0, 0.8, 0.2, 0.0]).half_point().unwrap() - 0.35).abs() < 1e-12);
    assert_eq!(column([1.0, 1.0, 1.0, 0.9]).half_point(), None);
}
