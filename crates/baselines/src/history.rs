/// A step is accepted if it is above the ceiling by no more than this share, which is rounding
/// error. Without that allowance a solve would stall at a gap near 1e-8.
const ROUNDING: f64 = 1e-14;

/// The last few objectives, for the non-monotone line search of Grippo, Lampariello and Lucidi.
pub struct History<const LENGTH: usize>([f64; LENGTH]);

impl<const LENGTH: usize> History<LENGTH> {
    pub fn starting_at(objective: f64) -> Self {
        Self([objective; LENGTH])
    }

    pub fn push(&mut self, objective: f64) {
        self.0.rotate_right(1);
        self.0[0] = objective;
    }

    /// What the next objective must be below.
    pub fn ceiling(&self) -> f64 {
        (1.0 + ROUNDING) * self.0.iter().copied().fold(0.0, f64::max)
    }
}
