//! The ℓ₁ norm of complex entries, in vector instructions. The general code for groups takes ten
//! times as long. The entries must be in ordinary units, since they are squared.

use crate::kernels::vectorised;

const LANES: usize = 8;

/// Folds the squared moduli with `join`, after `map`.
#[inline(always)]
fn reduce(values: &[f64], map: impl Fn(f64) -> f64, join: impl Fn(f64, f64) -> f64) -> f64 {
    let of_entry = |&[re, im]: &[f64; 2]| map(re * re + im * im);
    let (blocks, tail) = values.as_chunks::<2>().0.as_chunks::<LANES>();
    vectorised(
        #[inline(always)]
        || {
            let mut lanes = [0.0; LANES];
            for block in blocks {
                for k in 0..LANES {
                    lanes[k] = join(lanes[k], of_entry(&block[k]));
                }
            }
            let rest = tail.iter().map(of_entry);
            lanes.into_iter().chain(rest).fold(0.0, &join)
        },
    )
}

pub fn sum(values: &[f64]) -> f64 {
    reduce(values, f64::sqrt, |s, t| s + t)
}

pub fn largest(values: &[f64]) -> f64 {
    reduce(values, |squared| squared, |s, t| if t > s { t } else { s }).sqrt()
}

/// Lowers each modulus by `threshold`, stopping at zero.
pub fn shrink(values: &mut [f64], threshold: f64) {
    vectorised(
        #[inline(always)]
        || {
            for [re, im] in values.as_chunks_mut::<2>().0 {
                let size = (*re * *re + *im * *im).sqrt();
                let share = if size <= threshold {
                    0.0
                } else {
                    (size - threshold) / size
                };
                // Adding zero turns −0 into 0.
                (*re, *im) = (share * *re + 0.0, share * *im + 0.0);
            }
        },
    );
}
