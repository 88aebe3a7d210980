//! Vector kernels, compiled for the widest instructions the CPU has at run time.
//!
//! Sums use a fixed number of lanes and no fused multiply-add, so every CPU rounds them alike.

use std::f64::consts::SQRT_2;
use std::ops::{Add, Div, Mul, Neg, Sub};

use pulp::Arch;

/// `f32` or `f64`.
pub trait Real:
    faer::traits::RealField
    + Copy
    + Default
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Neg<Output = Self>
{
    /// The distance from 1 to the next number.
    const PRECISION: f64;
    /// Rounds from double precision.
    fn narrow(value: f64) -> Self;
    /// Widens to double precision.
    fn widen(self) -> f64;
}

macro_rules! impl_real {
    ($float:ty) => {
        impl Real for $float {
            const PRECISION: f64 = <$float>::EPSILON as f64;
            #[inline(always)]
            fn narrow(value: f64) -> Self {
                value as $float
            }
            #[inline(always)]
            fn widen(self) -> f64 {
                self as f64
            }
        }
    };
}
impl_real!(f32);
impl_real!(f64);

/// Runs `body`, which must be `#[inline(always)]`, with the CPU's vector instructions enabled.
#[inline(always)]
pub fn vectorised<R>(body: impl FnOnce() -> R) -> R {
    Arch::new().dispatch(body)
}

pub(crate) fn has_avx512() -> bool {
    #[cfg(target_arch = "x86_64")]
    return pulp::x86::V4::is_available();
    #[cfg(not(target_arch = "x86_64"))]
    false
}

/// Asks for the entry at `index` to be brought into the cache. It may lie past the end.
#[inline(always)]
pub fn prefetch<T>(values: &[T], index: usize) {
    let address = values.as_ptr().wrapping_add(index);
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch reads nothing and never faults, whatever the address.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(address.cast());
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = address;
}

/// Folds `term(a[i], b[i])` with `join`, in `LANES` independent chains.
#[inline(always)]
pub(crate) fn reduce<T: Real, const LANES: usize>(
    a: &[T],
    b: &[T],
    term: impl Fn(T, T) -> T,
    join: impl Fn(T, T) -> T,
) -> T {
    assert_eq!(a.len(), b.len());
    let ((a_blocks, a_tail), (b_blocks, b_tail)) = (a.as_chunks::<LANES>(), b.as_chunks::<LANES>());
    let mut lanes = [T::default(); LANES];
    for (a, b) in a_blocks.iter().zip(b_blocks) {
        for lane in 0..LANES {
            lanes[lane] = join(lanes[lane], term(a[lane], b[lane]));
        }
    }
    let tail = a_tail.iter().zip(b_tail).map(|(&a, &b)| term(a, b));
    lanes.into_iter().chain(tail).fold(T::default(), join)
}

/// aᵀb.
pub fn dot<T: Real>(a: &[T], b: &[T]) -> T {
    vectorised(
        #[inline(always)]
        || reduce::<T, 16>(a, b, |a, b| a * b, |s, t| s + t),
    )
}

/// ‖a‖₂, even where the entries are too small to square.
pub fn norm(a: &[f64]) -> f64 {
    const LEAST_EXACT_SQUARE: f64 = 1e-280;
    let squared = dot(a, a);
    if squared < LEAST_EXACT_SQUARE {
        let unit = nearest_power_of_two(norm_max(a));
        return unit
            * a.iter()
                .map(|value| (value / unit).powi(2))
                .sum::<f64>()
                .sqrt()
                .abs();
    }
    squared.sqrt()
}

/// What to divide by, so that values of this size can be multiplied a few times over without
/// underflow or overflow. It is a power of two, which changes no digit, and it is 1 for all
/// ordinary sizes.
pub fn unit_for(size: f64) -> f64 {
    if (1e-30..=1e30).contains(&size) {
        1.0
    } else {
        nearest_power_of_two(size)
    }
}

/// A copy in this unit.
pub fn divided(values: &[f64], unit: f64) -> Vec<f64> {
    values.iter().map(|value| value / unit).collect()
}

/// ‖a − b‖₂².
pub fn squared_distance(a: &[f64], b: &[f64]) -> f64 {
    sum_of(a, b, |a, b| (a - b) * (a - b))
}

/// ‖a‖₁.
pub fn norm_1(a: &[f64]) -> f64 {
    sum_of(a, a, |a, _| a.abs())
}

/// Σ (aᵢ − origin).
pub fn sum_about(a: &[f64], origin: f64) -> f64 {
    sum_of(a, a, |a, _| a - origin)
}

/// Σ aᵢ and Σ aᵢ². It reads ahead, for a column whose neighbour comes next.
pub(crate) fn sum_and_squares(a: &[f64]) -> (f64, f64) {
    const AHEAD: usize = 1024;
    vectorised(
        #[inline(always)]
        || {
            let (blocks, tail) = a.as_chunks::<8>();
            let (mut sums, mut squares) = ([0.0; 8], [0.0; 8]);
            for block in blocks {
                prefetch(block, AHEAD);
                sums = std::array::from_fn(|lane| sums[lane] + block[lane]);
                squares = std::array::from_fn(|lane| squares[lane] + block[lane] * block[lane]);
            }
            let sum = sums.iter().chain(tail).sum();
            (sum, squares.iter().sum::<f64>() + dot(tail, tail))
        },
    )
}

/// Whether no entry is infinite or NaN.
pub fn are_finite(a: &[f64]) -> bool {
    sum_of(a, a, |a, _| a * 0.0) == 0.0
}

/// ‖a‖∞.
pub fn norm_max(a: &[f64]) -> f64 {
    largest_of(a, a, |a, _| a.abs())
}

/// The largest `term(aᵢ, bᵢ)`, or zero. `term` should have no branch.
#[inline(always)]
pub fn largest_of(a: &[f64], b: &[f64], term: impl Fn(f64, f64) -> f64) -> f64 {
    vectorised(
        #[inline(always)]
        || reduce::<f64, 16>(a, b, term, |s, t| if t > s { t } else { s }),
    )
}

/// Σ `term(aᵢ, bᵢ)`, likewise.
#[inline(always)]
pub(crate) fn sum_of(a: &[f64], b: &[f64], term: impl Fn(f64, f64) -> f64) -> f64 {
    vectorised(
        #[inline(always)]
        || reduce::<f64, 16>(a, b, term, |s, t| s + t),
    )
}

/// `out += factor · x`.
pub fn axpy<T: Real>(out: &mut [T], factor: T, x: &[T]) {
    assert_eq!(out.len(), x.len());
    vectorised(
        #[inline(always)]
        || {
            for (out, &x) in out.iter_mut().zip(x) {
                *out += factor * x;
            }
        },
    );
}

/// [`dot`] of `a` and `b`, and an unrelated [`axpy`], in one loop and with the same rounding.
pub(crate) fn dot_beside_axpy(
    a: &[f64],
    b: &[f64],
    out: &mut [f64],
    factor: f64,
    x: &[f64],
) -> f64 {
    assert!(b.len() == a.len() && out.len() == a.len() && x.len() == a.len());
    vectorised(
        #[inline(always)]
        || {
            let (blocks, tail) = out.as_chunks_mut::<16>();
            let [(a, a_tail), (b, b_tail), (x, x_tail)] = [a, b, x].map(<[f64]>::as_chunks::<16>);
            let mut lanes = [0.0; 16];
            for (((out, x), a), b) in blocks.iter_mut().zip(x).zip(a).zip(b) {
                lanes = std::array::from_fn(|lane| lanes[lane] + a[lane] * b[lane]);
                *out = std::array::from_fn(|lane| out[lane] + factor * x[lane]);
            }
            for (out, x) in tail.iter_mut().zip(x_tail) {
                *out += factor * x;
            }
            let rest = a_tail.iter().zip(b_tail).map(|(a, b)| a * b);
            lanes
                .into_iter()
                .chain(rest)
                .fold(0.0, |sum, term| sum + term)
        },
    )
}

/// `out = factor · x`, rounded to `T`.
pub fn assign_scaled<T: Real>(out: &mut [T], factor: f64, x: &[f64]) {
    assert_eq!(out.len(), x.len());
    vectorised(
        #[inline(always)]
        || {
            for (out, &x) in out.iter_mut().zip(x) {
                *out = T::narrow(factor * x);
            }
        },
    );
}

/// Goes on by `momentum` times the step from `previous`, which then takes the present values.
pub fn extrapolate<T: Real>(values: &mut [T], previous: &mut [T], momentum: f64) {
    let momentum = T::narrow(momentum);
    vectorised(
        #[inline(always)]
        || {
            for (now, before) in values.iter_mut().zip(previous) {
                extrapolate_one(now, before, momentum);
            }
        },
    );
}

/// The same for one entry.
#[inline(always)]
pub fn extrapolate_one<T: Real>(now: &mut T, before: &mut T, momentum: T) {
    (*now, *before) = (*now + momentum * (*now - *before), *now);
}

/// Moves `value` towards zero by `threshold`, stopping at zero.
#[inline(always)]
pub fn shrink(value: f64, threshold: f64) -> f64 {
    (value - threshold).max(0.0) + (value + threshold).min(0.0)
}

/// The power of two nearest to `value` on a log scale; 1 if there is none.
pub fn nearest_power_of_two(value: f64) -> f64 {
    const EXPONENT_BITS: u64 = 0x7FF << 52;
    if !value.is_normal() {
        return 1.0;
    }
    let below = f64::from_bits(value.to_bits() & EXPONENT_BITS);
    if value.abs() / below < SQRT_2 {
        below
    } else {
        2.0 * below
    }
}

/// The point `share` of the way from `from` to `to` on a log scale, alike on every platform.
pub fn log_spaced(from: f64, to: f64, share: f64) -> f64 {
    libm::pow(from, 1.0 - share) * libm::pow(to, share)
}

/// The number of nonzero entries.
pub fn count_nonzeros(f: &[f64]) -> usize {
    vectorised(
        #[inline(always)]
        || f.iter().map(|&entry| usize::from(entry != 0.0)).sum(),
    )
}

/// Calls `visit` with each j, ascending, at which `holds(a[j], b[j])`. That is tested for many at
/// once, so the search is quick where few qualify. `holds` should have no branch.
#[inline(always)]
pub fn for_each_where(
    a: &[f64],
    b: &[f64],
    holds: impl Fn(f64, f64) -> bool,
    mut visit: impl FnMut(usize),
) {
    const CHUNK: usize = 256;
    for (first, (a, b)) in (0..)
        .step_by(CHUNK)
        .zip(a.chunks(CHUNK).zip(b.chunks(CHUNK)))
    {
        let mut flags = [0u8; CHUNK];
        vectorised(
            #[inline(always)]
            || {
                for ((flag, &a), &b) in flags.iter_mut().zip(a).zip(b) {
                    *flag = u8::from(holds(a, b));
                }
            },
        );
        for (start, flags) in (first..).step_by(64).zip(flags.as_chunks::<64>().0) {
            let mut bits = as_bits(flags);
            while bits != 0 {
                visit(start + bits.trailing_zeros() as usize);
                bits &= bits - 1;
            }
        }
    }
}

/// Bit k is flag k, which is 0 or 1.
#[inline(always)]
fn as_bits(flags: &[u8; 64]) -> u64 {
    // The product gathers the lowest bit of each of eight bytes in the highest byte.
    let of_eight =
        |eight: &[u8; 8]| u64::from_le_bytes(*eight).wrapping_mul(0x0102_0408_1020_4080) >> 56;
    let eights = flags.as_chunks::<8>().0.iter().rev();
    eights.fold(0, |bits, eight| bits << 8 | of_eight(eight))
}

/// The indices of the nonzero entries.
pub fn support_of(f: &[f64]) -> Vec<usize> {
    // Growing from nothing would take as long as the search.
    let mut support = Vec::with_capacity(f.len().min(1024));
    for_each_where(f, f, |entry, _| entry != 0.0, |j| support.push(j));
    support
}

#[test]
fn the_quick_search_visits_what_a_plain_one_would() {
    for length in [0, 1, 63, 64, 65, 256, 700] {
        let a: Vec<f64> = (0..length).map(|j| libm::sin((j * j) as f64)).collect();
        let b: Vec<f64> = a.iter().rev().copied().collect();
        let mut visited = Vec::new();
        for_each_where(&a, &b, |a, b| a >= b, |j| visited.push(j));
        assert!(
            visited
                .into_iter()
                .eq((0..length).filter(|&j| a[j] >= b[j]))
        );
    }
}
