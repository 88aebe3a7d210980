//! Conjugate gradients on one face of the ball, where the signs and the norm of f stay as they are.
//!
//! With about as many nonzeros as measurements the face is so ill-conditioned that gradient steps
//! all but stop.

use trustspa_lasso::internal::{ConjugateGradients, Ending, count_nonzeros, dot, support_of};

use crate::iterate::Iterate;
use crate::normalised::Normalised;

/// The most steps, for each nonzero.
const STEPS: usize = 4;
/// The gradient is rounding error below this share of ‖y‖.
const ROUNDING: f64 = 1e-16;

/// Lowers the residual, and leaves Aᵀr out of date. An entry that reaches zero stays there.
pub fn descend(at: &mut Iterate, weights: &[f64], a: &mut Normalised) {
    let mut steps_left = STEPS * count_nonzeros(&at.f);
    while count_nonzeros(&at.f) > 1 {
        let support = support_of(&at.f);
        let normal: Vec<f64> = support
            .iter()
            .map(|&j| weights[j].copysign(at.f[j]))
            .collect();
        let on_face = ConjugateGradients {
            scales: &a.scales,
            normal: &normal,
            keeps_signs: true,
            negligible: ROUNDING.powi(2) * dot(&a.y, &a.y),
            ..ConjugateGradients::on(&support)
        };
        if on_face.run(
            &mut a.products,
            &mut at.f,
            &mut at.residual,
            &mut steps_left,
        ) != Ending::ReachedZero
        {
            break;
        }
    }
    a.residual(&at.f, &mut at.residual);
}
