//! Views of stored results.

use std::collections::BTreeMap;

use trustspa_problems::psnr;

use crate::base::statistics::{Share, Spread};
use crate::methods::Told;
use crate::plan::{Cell, Pair, Plan};
use crate::spec::Tau;
use crate::store::Records;
use crate::store::record::{CONVERGED, Detail, Measures, Record};

#[derive(Clone, Copy)]
pub struct Results<'a> {
    pub plan: &'a Plan,
    pub records: &'a Records,
}

impl<'a> Results<'a> {
    pub fn of(self, cell: &Cell) -> Option<&'a Record> {
        self.records.get(&cell.key)
    }

    /// The cell and the reason, if it failed.
    pub fn failure(self, cell: &Cell) -> Option<String> {
        let record = self.of(cell).filter(|record| record.usable().is_none())?;
        Some(format!("{}: {}", self.plan.describe(cell), record.reason))
    }

    /// A solve that failed or ran out of time has not recovered the signal. `None` if the cell is
    /// missing, or there is no signal to recover.
    pub fn is_recovered(self, cell: &Cell) -> Option<bool> {
        let spec = &self.plan.spec;
        let record = self
            .of(cell)
            .filter(|_| spec.problems[cell.problem].has_truth())?;
        let error = record.usable().and_then(Measures::relative_error);
        Some(error.is_some_and(|error| error <= spec.sweep.success_threshold()))
    }

    /// One sample for each τ, ascending.
    pub fn samples(self, pair: &Pair) -> impl Iterator<Item = Sample<'a>> + use<'a> {
        let sweep = &self.plan.spec.sweep;
        self.plan.cells[pair.cells.clone()]
            .chunks(sweep.draw_count())
            .map(move |all| {
                let (cells, tuning_cells) = all.split_at(sweep.reported.len());
                Sample {
                    results: self,
                    tau: all[0].tau,
                    cells,
                    tuning_cells,
                }
            })
    }
}

/// The reported runs of one problem, solver and τ.
#[derive(Clone, Copy)]
pub struct Sample<'a> {
    results: Results<'a>,
    pub tau: Option<Tau>,
    pub cells: &'a [Cell],
    tuning_cells: &'a [Cell],
}

impl<'a> Sample<'a> {
    pub fn for_tuning(&self) -> Option<Self> {
        (!self.tuning_cells.is_empty()).then_some(Self {
            cells: self.tuning_cells,
            ..*self
        })
    }

    /// The runs on which τ is chosen.
    pub fn judged(&self) -> Self {
        self.for_tuning().unwrap_or(*self)
    }

    pub fn usable(&self) -> impl Iterator<Item = (&'a Record, &'a Measures)> {
        self.cells
            .iter()
            .filter_map(|cell| self.results.of(cell))
            .filter_map(|record| Some((record, record.usable()?)))
    }

    /// The cells that failed or are missing.
    pub fn lacking(&self) -> usize {
        self.cells.len() - self.usable().count()
    }

    pub fn unconverged(&self) -> usize {
        self.usable()
            .filter(|(record, _)| record.status != CONVERGED)
            .count()
    }

    /// What solvers had to say of runs that did not fail, and of how many.
    pub fn notes(&self) -> BTreeMap<&'a str, usize> {
        let mut counts = BTreeMap::new();
        for (record, _) in self
            .usable()
            .filter(|(record, _)| !record.reason.is_empty())
        {
            *counts.entry(record.reason.as_str()).or_default() += 1;
        }
        counts
    }

    pub fn spread(&self, measure: impl Fn(&Measures) -> Option<f64>) -> Option<Spread> {
        Spread::of(self.usable().filter_map(|(_, measures)| measure(measures)))
    }

    pub fn mean(&self, measure: impl Fn(&Measures) -> Option<f64>) -> Option<f64> {
        self.spread(measure).map(|spread| spread.mean)
    }

    /// `None` unless every usable run has a value, since a mean over some would not compare with a
    /// mean over all.
    pub fn metric_mean(&self, name: &str) -> Option<f64> {
        let spread = self.spread(|measures| measures.metric(name))?;
        (spread.count == self.usable().count() && !spread.mean.is_nan()).then_some(spread.mean)
    }

    pub fn mse(&self) -> Option<Spread> {
        self.spread(Measures::mse)
    }

    /// The mean of ‖f̂ − f‖² / ‖f‖², in decibels.
    pub fn nmse_db(&self) -> Option<f64> {
        let mean = self.mean(|measures| Some(measures.relative_error()?.powi(2)))?;
        Some(10.0 * libm::log10(mean))
    }

    /// The mean in decibels, if the truth is a picture.
    pub fn psnr(&self) -> Option<f64> {
        let is_picture = self.results.plan.spec.problems[self.cells[0].problem].is_picture();
        self.mean(|measures| measures.mse().filter(|_| is_picture).map(psnr))
    }

    pub fn recoveries(&self) -> impl Iterator<Item = bool> {
        self.cells
            .iter()
            .filter_map(|cell| self.results.is_recovered(cell))
    }

    pub fn success(&self) -> Option<Share> {
        Share::of(self.recoveries())
    }

    pub fn oracle_mse(&self) -> Option<f64> {
        self.mean(Measures::oracle_mse)
    }

    pub fn worst_gap(&self) -> Option<f64> {
        self.spread(|measures| measures.relative_gap)
            .map(|gaps| gaps.most)
    }

    /// τ itself; the mean over the runs if the spec gives it as a ratio.
    pub fn tau_value(&self) -> Option<f64> {
        let tau = self.tau?;
        if tau.is_ratio {
            self.mean(|measures| measures.tau)
        } else {
            Some(tau.value)
        }
    }

    pub fn tau_ratio(&self) -> Option<f64> {
        self.tau?.ratio()
    }

    pub fn told(&self) -> &'a Told {
        &self.results.plan.spec.solvers[self.cells[0].solver]
            .configured
            .told
    }

    pub fn is_timed_serially(&self) -> bool {
        self.results.plan.spec.sweep.serial_timing
            && self
                .usable()
                .all(|(record, _)| record.serial_seconds.is_some())
    }

    /// From the serial pass if it covers the whole sample.
    pub fn times(&self) -> impl Iterator<Item = f64> {
        let is_serial = self.is_timed_serially();
        self.usable()
            .filter_map(move |(record, _)| record.seconds(is_serial))
    }

    pub fn seconds(&self) -> Option<Spread> {
        Spread::of(self.times())
    }

    /// The pictured trial: the first.
    pub fn pictured(&self) -> Option<(&'a Measures, &'a Detail)> {
        let record = self.results.of(&self.cells[0])?;
        Some((record.usable()?, record.detail.as_deref()?))
    }
}
