//! Conjugate gradients on the support, with its signs fixed.
//!
//! Under a ridge the support can far outnumber the rows. Its Gram matrix is then too large to form, and coordinate
//! descent crawls along the null space of A. Conjugate gradients do not, since the Hessian has one eigenvalue there.

use trustspa_lasso::internal::{ConjugateGradients, Ending, Products, support_of};

use super::subproblem::Subproblem;
use crate::iterate::Iterate;

const MOST_STEPS: usize = 200;

/// Lowers the objective, and leaves Aᵀr out of date. An entry that reaches zero stays there.
pub fn descend(subproblem: Subproblem, y: &[f64], at: &mut Iterate, a: &mut Products) {
    a.residual(&at.f, y, &mut at.residual);
    let objective = at.objective(subproblem.penalty, subproblem.tau);
    let mut steps_left = MOST_STEPS;
    loop {
        let support = support_of(&at.f);
        let slopes: Vec<f64> = support.iter().map(|&j| subproblem.term(j).l1.copysign(at.f[j])).collect();
        let ridges: Vec<f64> = support.iter().map(|&j| subproblem.term(j).l2).collect();
        // The squared gradient over the ridge is twice the support's share of the duality gap.
        let least_ridge = ridges.iter().copied().filter(|&ridge| ridge > 0.0).fold(f64::INFINITY, f64::min);
        let on_face = ConjugateGradients {
            slopes: &slopes,
            ridges: &ridges,
            keeps_signs: !support.iter().all(|&j| subproblem.term(j).is_smooth()),
            negligible: subproblem.attainable_tolerance() * objective * least_ridge,
            ..ConjugateGradients::on(&support)
        };
        if on_face.run(a, &mut at.f, &mut at.residual, &mut steps_left) != Ending::ReachedZero {
            return;
        }
    }
}
