use trustspa_lasso::internal::{Resolvent, assign_scaled, require};
use trustspa_lasso::{Error, Operator};

/// Some entries of a signal.
pub struct Mask {
    unknowns: usize,
    seen: Vec<usize>,
    /// Whether it sees every entry in order, and so only copies.
    is_identity: bool,
}

impl Mask {
    /// The entries numbered `seen`, of a signal of length `unknowns`.
    pub fn new(unknowns: usize, seen: Vec<usize>) -> Result<Self, Error> {
        require(!seen.is_empty(), "a mask needs at least one entry")?;
        require(
            seen.iter().all(|&j| j < unknowns),
            "an entry lies outside the signal",
        )?;
        let is_identity = seen.iter().copied().eq(0..unknowns);
        Ok(Self {
            unknowns,
            seen,
            is_identity,
        })
    }
}

impl Operator for Mask {
    fn rows(&self) -> usize {
        self.seen.len()
    }

    fn columns(&self) -> usize {
        self.unknowns
    }

    fn apply(&self, f: &[f64], out: &mut [f64], _: &mut [f64]) {
        if self.is_identity {
            return out.copy_from_slice(f);
        }
        for (out, &j) in out.iter_mut().zip(&self.seen) {
            *out = f[j];
        }
    }

    fn apply_transpose(&self, r: &[f64], out: &mut [f64], _: &mut [f64]) {
        if self.is_identity {
            return out.copy_from_slice(r);
        }
        out.fill(0.0);
        r.iter().zip(&self.seen).for_each(|(r, &j)| out[j] += r);
    }

    fn as_resolvent(&self) -> Option<&dyn Resolvent> {
        Some(self)
    }
}

impl Resolvent for Mask {
    fn resolve(&self, weight: f64, f: &[f64], out: &mut [f64], _: &mut [f64]) {
        if self.is_identity {
            return assign_scaled(out, (1.0 + weight).recip(), f);
        }
        // The diagonal of the matrix, first. An entry may be seen more than once.
        out.fill(1.0);
        self.seen.iter().for_each(|&j| out[j] += weight);
        out.iter_mut().zip(f).for_each(|(out, f)| *out = f / *out);
    }

    fn is_identity(&self) -> bool {
        self.is_identity
    }
}
