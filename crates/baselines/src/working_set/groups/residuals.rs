//! The residual during block descent, and its exact form, which serves any A.

use super::lanes::{LaneColumns, Place};
use crate::working_set::sparse_columns::Residual;

pub trait BlockResidual {
    /// Writes the entries of Aᵀr at the places of one group, which come vector after vector.
    fn correlate(&self, places: &[Place], out: &mut [f64]);
    /// Takes off the image of these `changes` of that group.
    fn subtract(&mut self, places: &[Place], changes: &[f64]);
    /// Goes on by `momentum` times its change since the last call.
    fn extrapolate(&mut self, momentum: f64);
    /// ‖r‖², and about the most that rounding has added to that.
    fn squared_norm(&self) -> (f64, f64);
}

pub struct Exact<'a> {
    columns: &'a LaneColumns<'a>,
    lanes: Vec<Residual>,
    previous: Vec<Residual>,
}

impl<'a> Exact<'a> {
    pub fn new(columns: &'a LaneColumns<'a>, residual: &[f64]) -> Self {
        let lanes = columns.split(residual);
        Self {
            columns,
            previous: lanes.clone(),
            lanes,
        }
    }
}

impl BlockResidual for Exact<'_> {
    fn correlate(&self, places: &[Place], out: &mut [f64]) {
        for (out, &place) in out.iter_mut().zip(places) {
            *out = self.columns.correlate(place, &self.lanes);
        }
    }

    fn subtract(&mut self, places: &[Place], changes: &[f64]) {
        for (&place, &change) in places.iter().zip(changes) {
            if change != 0.0 {
                self.columns.add(place, -change, &mut self.lanes);
            }
        }
    }

    fn extrapolate(&mut self, momentum: f64) {
        for (lane, previous) in self.lanes.iter_mut().zip(&mut self.previous) {
            lane.extrapolate(previous, momentum);
        }
    }

    fn squared_norm(&self) -> (f64, f64) {
        let squared: f64 = self.lanes.iter().map(Residual::squared_norm).sum();
        (squared, 16.0 * f64::EPSILON * squared)
    }
}
