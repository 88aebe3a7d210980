//! Picks the two subproblems of a solve whose secular functions are drawn.
//!
//! In most, φ is so nearly straight, or its root so near zero, that a plot would show nothing.

use trustspa_solver::SecularFunction;

use crate::store::record::SecularCurve;

const SAMPLES: u32 = 200;
/// The plot goes on to the left of the last pole by this share of what lies to its right.
const BEYOND_THE_POLE: f64 = 0.3;

/// The clearest subproblem so far with φ(0) ≥ 0, and with φ(0) < 0.
#[derive(Default)]
pub struct SecularChoice([Option<Candidate>; 2]);

struct Candidate {
    clarity: f64,
    iteration: usize,
    function: SecularFunction,
}

impl SecularChoice {
    pub fn offer(&mut self, function: &SecularFunction, iteration: usize) {
        let best = &mut self.0[usize::from(function.value(0.0) < 0.0)];
        let clarity = clarity(function);
        if clarity > best.as_ref().map_or(0.0, |best| best.clarity) {
            *best = Some(Candidate { clarity, iteration, function: function.clone() });
        }
    }

    pub fn curves(&self) -> Vec<SecularCurve> {
        self.0.iter().flatten().filter_map(curve).collect()
    }
}

/// From the last pole to well past σ*.
fn span(function: &SecularFunction) -> (f64, f64) {
    let pole = -function.smallest_eigenvalue();
    (pole, (2.5 * function.multiplier()).max(-2.0 * pole))
}

/// The size of the least visible feature, as a share of the plot.
fn clarity(function: &SecularFunction) -> f64 {
    let (pole, end) = span(function);
    let at = |share: f64| function.value(pole + share * (end - pole));
    let depth = function.radius().recip();
    let height = at(1.0) + depth;
    let bend = at(0.55) - at(0.1).midpoint(at(1.0));
    let features = [3.0 * bend / height, function.value(0.0).abs() / height, depth / height, -pole / (end - pole)];
    if features.iter().all(|feature| feature.is_finite()) { features.into_iter().fold(1.0, f64::min) } else { 0.0 }
}

fn curve(Candidate { iteration, function, .. }: &Candidate) -> Option<SecularCurve> {
    let (pole, end) = span(function);
    let start = pole - BEYOND_THE_POLE * (end - pole);
    let mut sigmas: Vec<f64> =
        (0..=SAMPLES).map(|i| start + (end - start) * f64::from(i) / f64::from(SAMPLES)).collect();
    sigmas.extend(function.eigenvalues().map(|lambda| -lambda).filter(|&pole| pole > start));
    sigmas.sort_by(f64::total_cmp);
    let mut points: Vec<(f32, f32)> =
        sigmas.into_iter().map(|sigma| (sigma as f32, function.value(sigma) as f32)).collect();
    points.retain(|(sigma, value)| sigma.is_finite() && value.is_finite());
    let (multiplier, value_at_zero) = (function.multiplier(), function.value(0.0));
    (!points.is_empty()).then_some(SecularCurve { iteration: *iteration, multiplier, value_at_zero, points })
}
