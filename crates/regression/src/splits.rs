//! Solves the splits of a cross-validation side by side, and keeps what they can share.

use rayon::ThreadPool;
use rayon::prelude::*;
use trustspa_lasso::internal::giving_back_pages;
use trustspa_lasso::{Cancellation, Error};

use crate::engine::Engine;
use crate::fold::Fold;
use crate::fold_products::FoldProducts;
use crate::model::Refinement;
use crate::preparation::Preparation;
use crate::sample::{HeldOut, Sample, Split};
use crate::shared_gram::SharedGram;

/// Those of [`CrossValidation`](crate::CrossValidation).
pub struct SplitSettings {
    pub preparation: Preparation,
    pub refinement: Option<Refinement>,
    pub threads: usize,
    pub may_share_gram: bool,
}

pub struct Splits<'a> {
    settings: SplitSettings,
    count: usize,
    split_of: &'a (dyn Fn(usize) -> Split + Sync),
    pool: ThreadPool,
    products: Option<FoldProducts>,
}

impl<'a> Splits<'a> {
    pub fn new(
        settings: SplitSettings,
        sample: Sample,
        count: usize,
        split_of: &'a (dyn Fn(usize) -> Split + Sync),
    ) -> Result<Self, Error> {
        let cancellation = Cancellation::current();
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(settings.threads.clamp(1, count))
            .build();
        let pool =
            pool.map_err(|_| Error::Invalid("the threads for the folds could not be started"))?;
        let may_share = settings.may_share_gram && settings.refinement.is_none();
        let share = || FoldProducts::new(sample, settings.preparation, count, split_of);
        let products = may_share.then(|| pool.install(|| cancellation.during(share)));
        let products = products.flatten();
        if products.is_none() {
            sample.matrix.require_finite()?;
        }
        Ok(Self {
            settings,
            count,
            split_of,
            pool,
            products,
        })
    }

    /// The `sample` may differ from the first in its l1 ratio. The errors are in the square of
    /// [`Sample::unit_of_y`].
    pub fn solve(
        &self,
        sample: Sample,
        taus: &[f64],
        engine: Engine,
    ) -> Result<Vec<HeldOut>, Error> {
        let cancellation = Cancellation::current();
        let solve = |index: usize| {
            if let Some(shared) = self.shared_gram(sample)
                && let Some(errors) = shared.solve(index, taus, engine)?
            {
                return Ok(errors);
            }
            let fold = Fold {
                sample,
                split: (self.split_of)(index),
                preparation: self.settings.preparation,
                refinement: self.settings.refinement,
            };
            giving_back_pages(|| fold.solve(taus, engine))
        };
        let try_split = |index: usize| {
            cancellation.check()?;
            let errors = cancellation.during(|| solve(index));
            cancellation.check()?;
            errors
        };
        let indices = (0..self.count).into_par_iter().with_max_len(1);
        self.pool.install(|| indices.map(try_split).collect())
    }

    pub fn shared_gram<'s>(&'s self, sample: Sample<'s>) -> Option<SharedGram<'s>> {
        Some(SharedGram {
            sample,
            preparation: self.settings.preparation,
            products: self.products.as_ref()?,
        })
    }
}
