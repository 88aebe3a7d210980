//! A task whose data is too small or too large to square, rescaled by powers of two.

use std::borrow::Cow;

use trustspa_lasso::Error;
use trustspa_lasso::internal::{Rescaling, divided, norm_max, unit_for};

use crate::design::Design;
use crate::penalty::Penalty;
use crate::task::Task;

/// Ordinary data is borrowed, and its units are 1.
pub struct Rescaled<'a> {
    design: Cow<'a, Design>,
    y: Cow<'a, [f64]>,
    penalty: Cow<'a, Penalty>,
    pub tau: f64,
    pub rescaling: Rescaling,
}

impl<'a> Rescaled<'a> {
    pub fn of(task: Task<'a>, tau: f64) -> Result<Self, Error> {
        let (of_a, of_y) = (task.design.unit(), unit_for(norm_max(task.y)));
        let design = if of_a == 1.0 { Cow::Borrowed(task.design) } else { Cow::Owned(task.design.in_own_unit()?) };
        let rescaling = Rescaling { of_a, of_y };
        if of_a == 1.0 && of_y == 1.0 {
            return Ok(Self { design, y: task.y.into(), penalty: Cow::Borrowed(task.penalty), tau, rescaling });
        }
        // The two terms of the penalty scale differently, so their ratio changes.
        let l1 = (tau * task.penalty.l1_ratio / of_a / of_y).min(f64::MAX / 2.0);
        let l2 = (tau * (1.0 - task.penalty.l1_ratio) / of_a / of_a).min(f64::MAX / 2.0);
        let tau = (l1 + l2).max(f64::MIN_POSITIVE);
        let l1_ratio = if l1 + l2 > 0.0 { l1 / (l1 + l2) } else { task.penalty.l1_ratio };
        let penalty = Cow::Owned(Penalty { l1_ratio, ..task.penalty.clone() });
        Ok(Self { design, y: divided(task.y, of_y).into(), penalty, tau, rescaling })
    }

    pub fn task(&self) -> Task<'_> {
        Task { design: &self.design, y: &self.y, penalty: &self.penalty }
    }
}
