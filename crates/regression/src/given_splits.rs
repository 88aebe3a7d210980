//! Chooses τ and the l1 ratio on splits that the caller has made.

use trustspa_lasso::internal::require;
use trustspa_lasso::{Error, Operator};

use crate::engine::Engine;
use crate::sample::{HeldOut, Sample, Split};
use crate::shared_gram::WholeFit;
use crate::splits::Splits;
use crate::validation::{CrossValidation, NO_TAUS};

/// An l1 ratio, and the values of τ to try with it.
#[doc(hidden)]
pub type RatioPath = (f64, Vec<f64>);

#[doc(hidden)]
pub struct OnSplits {
    /// For each path, the errors of each split.
    pub paths: Vec<Vec<HeldOut>>,
    /// The path, and the position in it, with the least error. Each split counts alike.
    pub best: (usize, usize),
    /// The fit there, if it could be made without reading the rows again.
    pub whole_fit: Option<WholeFit>,
}

impl CrossValidation {
    /// The ratios of the `paths` take the place of the sample's own.
    #[doc(hidden)]
    pub fn run_splits(
        &self,
        sample: Sample,
        splits: &[Split],
        paths: &[RatioPath],
        engine: Engine,
    ) -> Result<OnSplits, Error> {
        sample.check()?;
        let has_taus = !paths.is_empty() && paths.iter().all(|(_, taus)| !taus.is_empty());
        require(has_taus, NO_TAUS)?;
        require(
            !splits.is_empty(),
            "cross-validation needs at least one split",
        )?;
        splits
            .iter()
            .try_for_each(|split| sample.check_split(split))?;
        let mut objective = sample.objective.clone();
        for (l1_ratio, _) in paths {
            objective.l1_ratio = *l1_ratio;
            objective.check(sample.matrix.rows(), sample.matrix.columns())?;
        }
        let split_of = |index: usize| splits[index].clone();
        let splits = Splits::new(self.of_splits(), sample, splits.len(), &split_of)?;

        let mut all = Vec::new();
        for (l1_ratio, taus) in paths {
            objective.l1_ratio = *l1_ratio;
            let sample = Sample {
                objective: &objective,
                ..sample
            };
            all.push(splits.solve(sample, taus, engine)?);
        }
        let (path, position) = least_error(&all);
        let unit = sample.unit_of_y();
        for (error, _) in all.iter_mut().flatten().flat_map(|own| &mut own.errors) {
            *error = *error * unit * unit;
        }

        let (l1_ratio, taus) = &paths[path];
        objective.l1_ratio = *l1_ratio;
        let whole_fit = match splits.shared_gram(Sample {
            objective: &objective,
            ..sample
        }) {
            Some(shared) => shared.solve_whole(taus[position], engine)?,
            None => None,
        };
        Ok(OnSplits {
            paths: all,
            best: (path, position),
            whole_fit,
        })
    }
}

/// The first, if several are equal.
fn least_error(paths: &[Vec<HeldOut>]) -> (usize, usize) {
    let (mut best, mut least) = ((0, 0), f64::INFINITY);
    for (path, splits) in paths.iter().enumerate() {
        for position in 0..splits[0].errors.len() {
            let total: f64 = splits.iter().map(|own| own.errors[position].0).sum();
            if total < least {
                (best, least) = ((path, position), total);
            }
        }
    }
    best
}
