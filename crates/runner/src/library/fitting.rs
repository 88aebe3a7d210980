//! Fitting a user's data.

use anyhow::{Result, ensure};
use trustspa_files::Data;
use trustspa_lasso::Layout;
use trustspa_regression::{OnSplits, RatioPath, Split};

use super::harness::Harness;
use super::names;
use crate::base::error::HarnessError;
use crate::solve::{
    self, Answer, Callback, Detail, FitData, FitOptions, Posed, Request, Setup, TauSource, Traits,
};

impl Harness {
    /// Fits a user's data, as `trustspa solve` does.
    pub fn fit(&self, data: Data, options: &FitOptions) -> Result<Answer, HarnessError> {
        let posed = self.pose(FitData::Stored(data), options)?;
        Ok(solve::fit(posed, Detail::Full, None, None)?)
    }

    /// Finds the faults of these options that [`Self::fit`] would, before any data has been read.
    pub fn check_fit_options(&self, options: &FitOptions) -> Result<(), HarnessError> {
        self.request(options, of_stored(Layout::REAL))?;
        Ok(())
    }

    /// The same as [`Self::fit`] for any operator, from a warm start, and with a callback. Its
    /// answer is brief, as are those of a path.
    #[doc(hidden)]
    pub fn fit_from(
        &self,
        data: FitData,
        options: &FitOptions,
        start: Option<&[f64]>,
        callback: Option<&mut Callback>,
    ) -> Result<Answer, HarnessError> {
        let posed = self.pose(data, options)?;
        Ok(solve::fit(posed, Detail::Brief, start, callback)?)
    }

    /// The τ from which every penalised coefficient is zero. The τ of the options is not used.
    #[doc(hidden)]
    pub fn tau_max(&self, data: Data, options: &FitOptions) -> Result<f64, HarnessError> {
        if !options.intercept {
            data.matrix.require_finite()?;
        }
        Ok(self.pose(FitData::Stored(data), options)?.model.tau_max()?)
    }

    /// Fits at each of `taus` in turn, each time from the last estimate.
    #[doc(hidden)]
    pub fn fit_path(
        &self,
        data: FitData,
        options: &FitOptions,
        taus: &[f64],
        callback: Option<&mut Callback>,
    ) -> Result<Vec<Answer>, HarnessError> {
        let request = self.request_for_path(options, traits_of(&data), taus)?;
        let posed = Posed::new(request, options, data, taus.len())?;
        Ok(solve::fit_path(posed, taus, callback)?)
    }

    /// The held-out errors of each split along `paths`, whose values of τ are meant for all the rows.
    #[doc(hidden)]
    pub fn validate(
        &self,
        mut data: Data,
        options: &FitOptions,
        splits: &[Split],
        paths: &[RatioPath],
        jobs: usize,
    ) -> Result<OnSplits, HarnessError> {
        let taus: Vec<f64> = paths.iter().flat_map(|(_, taus)| taus).copied().collect();
        let request = self.request_for_path(options, of_stored(data.layout), &taus)?;
        let setup = Setup::for_data(request, options, &mut data)?;
        Ok(solve::on_splits(&setup, &data, splits, paths, jobs)?)
    }

    fn pose(&self, data: FitData, options: &FitOptions) -> Result<Posed> {
        let request = self.request(options, traits_of(&data))?;
        Posed::new(request, options, data, 1)
    }

    fn request(&self, options: &FitOptions, traits: Traits) -> Result<Request> {
        if self.plug_ins.has_any() {
            names::check(&self.plug_ins)?;
        }
        Request::read(options, &self.plug_ins.methods, traits)
    }

    fn request_for_path(
        &self,
        options: &FitOptions,
        traits: Traits,
        taus: &[f64],
    ) -> Result<Request> {
        for key in ["tau", "tau_ratio"] {
            ensure!(
                options.solver.get(key).is_none(),
                "a path lists its own values of τ, so it takes no `{key}`"
            );
        }
        ensure!(!taus.is_empty(), "a path needs at least one τ");
        for tau in taus {
            ensure!(
                *tau > 0.0 && tau.is_finite(),
                "the path has τ = {tau}, but each must be a number above 0"
            );
        }
        let mut options = options.clone();
        options.solver = options.solver.with("tau", taus[0]);
        let request = self.request(&options, traits)?;
        let has_tau = !matches!(request.tau, TauSource::None);
        ensure!(has_tau, "`{}` has no τ, so it has no path", request.method);
        Ok(request)
    }
}

fn traits_of(data: &FitData) -> Traits {
    match data {
        FitData::Stored(data) => of_stored(data.layout),
        FitData::MatrixFree(operator, _) => Traits {
            layout: operator.layout(),
            has_matrix: false,
        },
    }
}

fn of_stored(layout: Layout) -> Traits {
    Traits {
        layout,
        has_matrix: true,
    }
}
