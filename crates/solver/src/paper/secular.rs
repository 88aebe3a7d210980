/// φ(σ) = 1/‖v(σ)‖ − 1/δ of one trust-region subproblem, with ‖v(σ)‖² = Σ g̃ᵢ² / (λᵢ + σ)².
#[derive(Debug, Clone, PartialEq)]
pub struct SecularFunction {
    /// (λᵢ, g̃ᵢ): eigenvalues of B, each with the part of g along its eigenvectors.
    terms: Vec<(f64, f64)>,
    radius: f64,
}

impl SecularFunction {
    pub(crate) fn new(terms: Vec<(f64, f64)>, radius: f64) -> Self {
        Self { terms, radius }
    }

    /// φ(σ), for σ ≥ 0.
    pub fn value(&self, sigma: f64) -> f64 {
        self.step_norm(sigma).recip() - self.radius.recip()
    }

    /// σ*: zero if φ(0) ≥ 0, otherwise the root of φ.
    pub fn multiplier(&self) -> f64 {
        // No single term of v may exceed δ at the root. Newton's method rises monotonically from
        // that bound, as it does from 0, and ‖v‖ cannot overflow there.
        let bound = |&(lambda, g): &(f64, f64)| g.abs() / self.radius - lambda;
        let mut sigma = self.terms.iter().map(bound).fold(0.0, f64::max);
        for _ in 0..100 {
            let length = self.step_norm(sigma);
            if length <= self.radius * (1.0 + 1e-13) {
                break;
            }
            let mut slope = 0.0;
            for (lambda, g) in &self.terms {
                let share_of_v = g / (lambda + sigma) / length;
                slope += share_of_v.powi(2) / (lambda + sigma);
            }
            sigma += (length / self.radius - 1.0) / slope;
        }
        sigma
    }

    /// The number of distinct eigenvalues that B may have: 1 for B = γI.
    pub fn order(&self) -> usize {
        self.terms.len()
    }

    /// The eigenvalues of B, in no order. At their negatives ‖v‖ has its poles, and φ is −1/δ.
    pub fn eigenvalues(&self) -> impl Iterator<Item = f64> {
        self.terms.iter().map(|term| term.0)
    }

    /// The smallest eigenvalue of B. φ is defined for σ above its negative.
    pub fn smallest_eigenvalue(&self) -> f64 {
        self.eigenvalues().fold(f64::INFINITY, f64::min)
    }

    /// −q(p(σ)), as a sum of positive terms.
    pub(crate) fn model_decrease(&self, sigma: f64) -> f64 {
        self.terms
            .iter()
            .map(|(lambda, g)| (g / (lambda + sigma)).powi(2) * (0.5 * lambda + sigma))
            .sum()
    }

    /// ‖v(σ)‖.
    pub fn step_norm(&self, sigma: f64) -> f64 {
        self.terms
            .iter()
            .map(|(lambda, g)| g / (lambda + sigma))
            .fold(0.0, libm::hypot)
    }
}
