//! ln(1 + eˣ) and its slope. They use only +, ×, ÷ and no branch, so they vectorise and round alike
//! on every CPU, which the system's `exp` and `log` do not.

use std::f64::consts::{LN_2, LOG2_E, SQRT_2};

use trustspa_lasso::internal::vectorised;

/// Below this, eˣ changes no sum, and its square would be a slow subnormal number.
pub const LEAST_EXPONENT: f64 = -300.0;

/// Writes softplus and its slope for each x. Both are zero below `cutoff`.
pub fn softplus(x: &[f64], cutoff: f64, values: &mut [f64], slopes: &mut [f64]) {
    vectorised(
        #[inline(always)]
        || {
            for ((&x, value), slope) in x.iter().zip(values).zip(slopes) {
                let small = exp_of_negative(x.abs());
                let (linear_part, numerator) = if x > 0.0 { (x, 1.0) } else { (0.0, small) };
                let uncut = (linear_part + ln_1p(small), numerator / (1.0 + small));
                (*value, *slope) = if x < cutoff { (0.0, 0.0) } else { uncut };
            }
        },
    );
}

pub fn softplus_of(x: f64) -> f64 {
    x.max(0.0) + ln_1p(exp_of_negative(x.abs()))
}

/// e⁻ᵗ for t ≥ 0, as 2ᵏeʳ with |r| ≤ ½ ln 2.
#[inline(always)]
fn exp_of_negative(t: f64) -> f64 {
    /// Adding this rounds to a whole number, and leaves that number in the lowest bits.
    const ROUNDER: f64 = 1.5 * (1u64 << 52) as f64;
    /// ln 2 in two parts, the first so short that its product with k is exact.
    const LN_2_HIGH: f64 = f64::from_bits(LN_2.to_bits() >> 21 << 21);
    const LN_2_LOW: f64 = (LN_2 - LN_2_HIGH) + 2.319_046_813_846_299_6e-17;
    const RECIPROCAL_FACTORIALS: [f64; 14] = {
        let (mut terms, mut i) = ([1.0; 14], 1);
        while i < terms.len() {
            terms[i] = terms[i - 1] / i as f64;
            i += 1;
        }
        terms
    };

    let x = if -t < LEAST_EXPONENT {
        LEAST_EXPONENT
    } else {
        -t
    };
    let shifted = x * LOG2_E + ROUNDER;
    let k = shifted - ROUNDER;
    let r = (x - k * LN_2_HIGH) - k * LN_2_LOW;
    let two_to_the_k = f64::from_bits(shifted.to_bits().wrapping_add(1023) << 52);
    two_to_the_k * polynomial(&RECIPROCAL_FACTORIALS, r)
}

/// ln(1 + t) for t from 0 to 1, from the series of 2 artanh s with |s| < 0.172.
#[inline(always)]
fn ln_1p(t: f64) -> f64 {
    const TWO_OVER_ODD_NUMBERS: [f64; 11] = {
        let (mut terms, mut i) = ([0.0; 11], 0);
        while i < terms.len() {
            terms[i] = 2.0 / (2 * i + 1) as f64;
            i += 1;
        }
        terms
    };

    let (offset, above, below) = if t > SQRT_2 - 1.0 {
        (LN_2, t - 1.0, t + 3.0)
    } else {
        (0.0, t, t + 2.0)
    };
    let s = above / below;
    offset + s * polynomial(&TWO_OVER_ODD_NUMBERS, s * s)
}

#[inline(always)]
fn polynomial<const TERMS: usize>(coefficients: &[f64; TERMS], x: f64) -> f64 {
    let mut sum = coefficients[TERMS - 1];
    for i in (0..TERMS - 1).rev() {
        sum = sum * x + coefficients[i];
    }
    sum
}

#[cfg(test)]
mod tests {
    use super::*;

    fn at(x: f64) -> (f64, f64) {
        let (mut value, mut slope) = ([0.0], [0.0]);
        softplus(&[x], -250.0, &mut value, &mut slope);
        (value[0], slope[0])
    }

    #[test]
    fn values_and_slopes_match_libm_to_rounding() {
        for x in (-250_000..60_000).step_by(7).map(|i| f64::from(i) / 1000.0) {
            let (value, slope) = at(x);
            assert!(
                (value / libm::log1p(libm::exp(x)) - 1.0).abs() < 1e-15,
                "{x}"
            );
            assert!((slope * (1.0 + libm::exp(-x)) - 1.0).abs() < 1e-15, "{x}");
        }
    }

    #[test]
    fn softplus_is_stable_at_both_ends() {
        assert_eq!(at(1e308), (1e308, 1.0));
        assert_eq!(at(-1e308), (0.0, 0.0));
        assert_eq!(at(0.0), (LN_2, 0.5));
        assert!(at(f64::NAN).0.is_nan());
    }
}
