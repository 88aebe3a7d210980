//! Ends the slow tail of the iteration with an exact solve on the variables still alive.

use trustspa_lasso::internal::{dot, fit_support_with_slopes, squared_distance};

use crate::paper::objective::{Objective, Point};

/// The estimate has settled when a window of steps moves it by less than this share of its length.
const SETTLED: f64 = 3e-3;
/// A variable above this size, in normalised units, is alive.
const LIVE: f64 = 1e-4;
/// Accepted steps between two looks at the estimate.
const WINDOW: usize = 10;
const MAX_PIVOTS: usize = 12;

pub struct Finish {
    earlier: Vec<f64>,
    steps: usize,
    window: usize,
}

impl Finish {
    pub fn new(unknowns: usize) -> Self {
        Self {
            earlier: vec![0.0; unknowns],
            steps: 0,
            window: WINDOW,
        }
    }

    /// Counts an accepted step, and says whether the estimate has all but stopped moving.
    pub fn has_settled(&mut self, point: &Point) -> bool {
        self.steps += 1;
        if self.steps < self.window {
            return false;
        }
        let moved = squared_distance(&point.estimate, &self.earlier);
        self.earlier.copy_from_slice(&point.estimate);
        self.steps = 0;
        moved <= SETTLED.powi(2) * dot(&point.estimate, &point.estimate)
    }

    /// The LASSO minimiser over the live variables, if pivoting on their signs reaches it.
    pub fn solve_live(&mut self, objective: &mut Objective, point: &Point) -> Option<Vec<f64>> {
        // A failure makes the next attempt wait longer.
        self.window *= 2;
        let y = objective.problem.measurements();
        let tau = objective.penalty.slope();
        let is_live = |&j: &usize| point.estimate[j].abs() > LIVE * objective.unit_of_entry(j);
        let live: Vec<usize> = (0..point.estimate.len()).filter(is_live).collect();
        if live.is_empty() || live.len() > y.len() {
            return None;
        }
        let mut signs: Vec<f64> = live.iter().map(|&j| point.estimate[j].signum()).collect();
        let mut correlation = vec![0.0; point.estimate.len()];
        for _ in 0..MAX_PIVOTS {
            let (support, slopes): (Vec<usize>, Vec<f64>) = live
                .iter()
                .zip(&signs)
                .filter(|(_, sign)| **sign != 0.0)
                .map(|(&j, sign)| (j, tau * sign))
                .unzip();
            let fit = fit_support_with_slopes(&mut objective.a, y, &support, &slopes);
            objective
                .a
                .correlate_some(&fit.residual, &live, &mut correlation);
            let mut optimal = true;
            for (&j, sign) in live.iter().zip(&mut signs) {
                if fit.estimate[j] * *sign < 0.0 {
                    (*sign, optimal) = (0.0, false);
                } else if fit.estimate[j] == 0.0 && correlation[j].abs() > tau * (1.0 + 1e-6) {
                    (*sign, optimal) = (correlation[j].signum(), false);
                }
            }
            if optimal {
                return Some(fit.estimate);
            }
        }
        None
    }
}
