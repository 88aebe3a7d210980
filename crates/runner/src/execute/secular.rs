//! Picks the two subproblems of a solve whose secular functions are drawn.
//!
//! In most, φ is so nearly straight, or its root so near zero, that a plot would show nothing.

use trustspa_solver::SecularFunction;

use crate::store::record::SecularCurve;

const SAMPLES: u32 = 120;
/// The plot goes on to the left of the last pole by this share of what lies to its right.
const BEYOND_THE_POLE: f64 = 0.15;
/// A feature can be seen from this share of the plot.
const VISIBLE: f64 = 0.07;

/// The clearest subproblem so far with φ(0) ≥ 0, and with φ(0) < 0.
#[derive(Default)]
pub struct SecularChoice([Option<Candidate>; 2]);

struct Candidate {
    clarity: f64,
    width: f64,
    iteration: usize,
    function: SecularFunction,
}

impl SecularChoice {
    pub fn offer(&mut self, function: &SecularFunction, iteration: usize) {
        let best = &mut self.0[usize::from(function.value(0.0) < 0.0)];
        let (width, clarity) = best_view(function);
        if clarity > best.as_ref().map_or(0.0, |best| best.clarity) {
            *best = Some(Candidate { clarity, width, iteration, function: function.clone() });
        }
    }

    pub fn curves(&self) -> Vec<SecularCurve> {
        self.0.iter().flatten().filter_map(curve).collect()
    }
}

/// The width of the plot to the right of the last pole that shows most, and how much that is.
fn best_view(function: &SecularFunction) -> (f64, f64) {
    let narrowest = 1.4 * (function.smallest_eigenvalue() + function.multiplier());
    let views = [1.0, 1.5, 2.5, 4.0, 7.0].map(|factor| (factor * narrowest, clarity(function, factor * narrowest)));
    views.into_iter().max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default()
}

/// How far φ bends from its chord, as a share of the plot; less if another feature is too small to see.
fn clarity(function: &SecularFunction, width: f64) -> f64 {
    let pole = -function.smallest_eigenvalue();
    let at = |share: f64| function.value(pole + share * width);
    let depth = function.radius().recip();
    let height = at(1.0) + depth;
    let bend = (at(0.55) - at(0.1).midpoint(at(1.0))) / height;
    let features = [function.value(0.0).abs() / height, depth / height, -pole / width];
    let visibility = features.into_iter().fold(VISIBLE, f64::min) / VISIBLE;
    Some(bend * visibility.powi(2)).filter(|clarity| clarity.is_finite()).unwrap_or(0.0)
}

fn curve(Candidate { width, iteration, function, .. }: &Candidate) -> Option<SecularCurve> {
    let pole = -function.smallest_eigenvalue();
    let (start, end) = (pole - BEYOND_THE_POLE * width, pole + width);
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
