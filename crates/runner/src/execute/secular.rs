//! Picks the subproblem of a solve whose secular function is drawn.
//!
//! Where a solve meets its radius, φ is all but straight, which is why Newton's method is so quick
//! on it. So the subproblem that bends most is drawn, with one radius for each of the two cases.

use trustspa_solver::SecularFunction;

use crate::store::record::SecularCurve;

const SAMPLES: u32 = 120;
/// The widths tried for the plot, from the last pole on, as multiples of that pole's distance from
/// zero.
const WIDTHS: [f64; 3] = [2.5, 4.0, 6.0];
/// The plot goes on to the left of the last pole by this share of its width.
const BEYOND_THE_POLE: f64 = 0.12;

#[derive(Default)]
pub struct SecularChoice(Option<Candidate>);

struct Candidate {
    bend: f64,
    width: f64,
    iteration: usize,
    function: SecularFunction,
}

impl SecularChoice {
    pub fn offer(&mut self, function: &SecularFunction, iteration: usize) {
        for width in WIDTHS.map(|factor| factor * function.smallest_eigenvalue()) {
            let bend = bend(function, width);
            if bend > self.0.as_ref().map_or(0.0, |best| best.bend) {
                self.0 = Some(Candidate {
                    bend,
                    width,
                    iteration,
                    function: function.clone(),
                });
            }
        }
    }

    /// First with twice the radius that the quasi-Newton step needs, then with one that it
    /// overshoots.
    pub fn curves(&self) -> Vec<SecularCurve> {
        let Some(best) = &self.0 else {
            return Vec::new();
        };
        let root = 0.35 * (best.width - best.function.smallest_eigenvalue());
        let cases = [
            (2.0 * best.function.step_norm(0.0), 0.0),
            (best.function.step_norm(root), root),
        ];
        cases
            .into_iter()
            .filter_map(|(radius, multiplier)| best.curve(radius, multiplier))
            .collect()
    }
}

/// How far φ lies above its chord, as a share of the plot's height. It counts for less if φ has
/// done most of its rising by σ = 0, since the second case then looks like the first.
fn bend(function: &SecularFunction, width: f64) -> f64 {
    let at = |share: f64| {
        function
            .step_norm(share * width - function.smallest_eigenvalue())
            .recip()
    };
    let rise_past_zero = 1.0 - function.step_norm(0.0).recip() / at(1.0);
    (at(0.55) - at(0.1).midpoint(at(1.0))) / at(1.0) * rise_past_zero.min(0.5)
}

impl Candidate {
    fn curve(&self, radius: f64, multiplier: f64) -> Option<SecularCurve> {
        let phi = |sigma: f64| self.function.step_norm(sigma).recip() - radius.recip();
        let pole = -self.function.smallest_eigenvalue();
        let start = pole - BEYOND_THE_POLE * self.width;
        let end = pole + self.width;
        let evenly =
            (0..=SAMPLES).map(|i| start + (end - start) * f64::from(i) / f64::from(SAMPLES));
        let poles = self
            .function
            .eigenvalues()
            .map(|lambda| -lambda)
            .filter(|&pole| pole > start);
        let mut sigmas: Vec<f64> = evenly.chain(poles).collect();
        sigmas.sort_by(f64::total_cmp);
        let mut points: Vec<(f32, f32)> = sigmas
            .into_iter()
            .map(|sigma| (sigma as f32, phi(sigma) as f32))
            .collect();
        points.retain(|(sigma, value)| sigma.is_finite() && value.is_finite());
        let iteration = self.iteration;
        let value_at_zero = phi(0.0);
        let is_drawable = !points.is_empty() && radius.is_normal() && value_at_zero.is_finite();
        is_drawable.then_some(SecularCurve {
            iteration,
            multiplier,
            value_at_zero,
            points,
            radius: Some(radius),
        })
    }
}
