//! The penalty on one entry of f, or on the norm of one group.

use crate::groups::group_norm;
use crate::kernels::shrink;

/// l1 |f| + ½ l2 f², perhaps with the constraint f ≥ 0. Or else MCP: l1 |f| − ½ bend · f², up to
/// the f at which that is largest, and constant from there.
#[derive(Debug, Clone, Copy)]
pub struct Term {
    /// The weight of |f|.
    pub l1: f64,
    /// The weight of ½f².
    pub l2: f64,
    /// The curvature that MCP takes away; 0 for a convex term.
    pub bend: f64,
    /// Whether f must not be negative.
    pub positive: bool,
    /// Whether the penalty leaves this entry out. Weights that merely underflow do not count.
    pub is_unpenalized: bool,
}

impl Term {
    /// l1 |f| alone.
    #[inline(always)]
    pub fn absolute(l1: f64) -> Self {
        Self {
            l1,
            l2: 0.0,
            bend: 0.0,
            positive: false,
            is_unpenalized: false,
        }
    }

    /// The same term. An inner loop is compiled once more with `IS_L1`, so that the LASSO does not
    /// test each entry for a ridge or a constraint.
    #[inline(always)]
    pub fn knowing<const IS_L1: bool>(self) -> Self {
        if IS_L1 { Self::absolute(self.l1) } else { self }
    }

    /// Its value at an f that meets the constraint.
    #[inline(always)]
    pub fn value(self, f: f64) -> f64 {
        if self.bend > 0.0 {
            let size = f.abs().min(self.l1 / self.bend);
            return size * (self.l1 - 0.5 * self.bend * size);
        }
        self.l1 * f.abs() + 0.5 * self.l2 * f * f
    }

    /// The derivative of all but its ridge, at an f that is not zero.
    #[inline(always)]
    pub fn slope(self, f: f64) -> f64 {
        (self.l1 - self.bend * f.abs()).max(0.0).copysign(f)
    }

    /// Its derivative at an f that is not zero.
    #[inline(always)]
    pub fn derivative(self, f: f64) -> f64 {
        self.slope(f) + self.l2 * f
    }

    /// Whether it is differentiable at zero too.
    pub fn is_smooth(self) -> bool {
        self.l1 == 0.0 && !self.positive
    }

    /// |aⱼᵀr|, or only its positive part under the constraint. An entry at zero is optimal while this is at most l1.
    #[inline(always)]
    pub fn magnitude(self, correlation: f64) -> f64 {
        if self.positive {
            correlation.max(0.0)
        } else {
            correlation.abs()
        }
    }

    /// Its convex conjugate at a correlation of this [magnitude](Self::magnitude), if it has a ridge.
    #[inline(always)]
    pub fn conjugate(self, magnitude: f64) -> f64 {
        let excess = (magnitude - self.l1).max(0.0);
        0.5 * excess * (excess / self.l2)
    }

    /// The proximal step: the f that minimises ½(f − value)² + step · term(f). Under MCP,
    /// step · bend must be below 1.
    #[inline(always)]
    pub fn proximal(self, value: f64, step: f64) -> f64 {
        let threshold = step * self.l1;
        let shrunk = if self.positive {
            (value - threshold).max(0.0)
        } else {
            shrink(value, threshold)
        };
        if self.l2 > 0.0 {
            shrunk / (1.0 + step * self.l2)
        } else if self.bend > 0.0 {
            let stretched = shrunk.abs() / (1.0 - step * self.bend);
            // Adding zero turns −0 into 0.
            stretched.min(value.abs()).copysign(value) + 0.0
        } else {
            shrunk
        }
    }

    /// [`Self::magnitude`] for a group with these `correlations`.
    #[inline(always)]
    pub fn group_magnitude(self, correlations: impl Iterator<Item = f64> + Clone) -> f64 {
        group_norm(correlations.map(move |own| self.magnitude(own)))
    }

    /// The proximal step on the `members` of a group. It keeps their direction, and takes the step
    /// of one entry on their norm.
    #[inline(always)]
    pub fn group_proximal(
        self,
        values: &mut [f64],
        members: impl Iterator<Item = usize> + Clone,
        step: f64,
    ) {
        let size = self.group_magnitude(members.clone().map(|j| values[j]));
        let shrunk = self.proximal(size, step);
        let share = if shrunk == 0.0 { 0.0 } else { shrunk / size };
        for j in members {
            let is_forbidden = self.positive && values[j] < 0.0;
            // Adding zero turns −0 into 0.
            values[j] = if is_forbidden {
                0.0
            } else {
                share * values[j] + 0.0
            };
        }
    }

    /// The term for a column that is multiplied by `scale`, and a y that is divided by `unit`.
    pub fn rescaled(self, scale: f64, unit: f64) -> Self {
        let l1 = (self.l1 * scale / unit).min(f64::MAX);
        let l2 = (self.l2 * scale * scale).min(f64::MAX);
        let bend = self.bend * scale * scale;
        Self {
            l1,
            l2,
            bend,
            ..self
        }
    }
}

#[test]
fn no_point_of_a_grid_beats_the_proximal_step() {
    for (l1, l2, bend, positive) in [
        (0.7, 0.0, 0.0, false),
        (0.7, 2.0, 0.0, false),
        (0.0, 2.0, 0.0, true),
        (0.3, 0.0, 0.0, true),
        (0.2, 0.0, 0.3, false),
    ] {
        let term = Term {
            l1,
            l2,
            bend,
            positive,
            is_unpenalized: false,
        };
        for value in [-3.0, -0.2, 0.0, 0.4, 2.5] {
            let cost = |f: f64| 0.5 * (f - value) * (f - value) + 1.5 * term.value(f);
            let best = term.proximal(value, 1.5);
            let least = if positive { 0 } else { -400 };
            assert!(!positive || best >= 0.0);
            assert!((least..400).all(|i| cost(best) <= cost(f64::from(i) / 100.0) + 1e-15));
        }
    }
}
