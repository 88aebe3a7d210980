//! The inner loops on a [`Grid`]'s padded columns, with fused multiply-add where the CPU has it.

use std::array::from_fn;
use std::ops::Range;

use pulp::{Arch, Simd, WithSimd};
use trustspa_lasso::internal::{Real, prefetch, vectorised};

use super::grid::Grid;

/// Twelve accumulators and four operands fill the sixteen registers of AVX2.
const LEFT: usize = 3;
const RIGHT: usize = 4;
/// How far ahead a column is asked for.
const BYTES_AHEAD: usize = 8192;

/// A precision for the solver's copies, with its vector operations.
pub trait Precision: Real {
    type Lanes<S: Simd>: Copy;
    fn lanes<S: Simd>(padded: &[Self]) -> &[Self::Lanes<S>];
    fn lanes_mut<S: Simd>(padded: &mut [Self]) -> &mut [Self::Lanes<S>];
    fn splat<S: Simd>(self, simd: S) -> Self::Lanes<S>;
    fn add_lanes<S: Simd>(simd: S, a: Self::Lanes<S>, b: Self::Lanes<S>) -> Self::Lanes<S>;
    fn add_product<S: Simd>(
        simd: S,
        sum: Self::Lanes<S>,
        a: Self::Lanes<S>,
        b: Self::Lanes<S>,
    ) -> Self::Lanes<S>;
    fn total<S: Simd>(simd: S, lanes: Self::Lanes<S>) -> Self;
}

macro_rules! impl_precision {
    ($float:ty, $lanes:ident, $split:ident, $split_mut:ident, $splat:ident, $add:ident, $mul_add:ident, $sum:ident) => {
        impl Precision for $float {
            type Lanes<S: Simd> = S::$lanes;
            #[inline(always)]
            fn lanes<S: Simd>(padded: &[Self]) -> &[S::$lanes] {
                S::$split(padded).0
            }
            #[inline(always)]
            fn lanes_mut<S: Simd>(padded: &mut [Self]) -> &mut [S::$lanes] {
                S::$split_mut(padded).0
            }
            #[inline(always)]
            fn splat<S: Simd>(self, simd: S) -> S::$lanes {
                simd.$splat(self)
            }
            #[inline(always)]
            fn add_lanes<S: Simd>(simd: S, a: S::$lanes, b: S::$lanes) -> S::$lanes {
                simd.$add(a, b)
            }
            #[inline(always)]
            fn add_product<S: Simd>(
                simd: S,
                sum: S::$lanes,
                a: S::$lanes,
                b: S::$lanes,
            ) -> S::$lanes {
                simd.$mul_add(a, b, sum)
            }
            #[inline(always)]
            fn total<S: Simd>(simd: S, lanes: S::$lanes) -> Self {
                simd.$sum(lanes)
            }
        }
    };
}
impl_precision!(
    f32,
    f32s,
    as_simd_f32s,
    as_mut_simd_f32s,
    splat_f32s,
    add_f32s,
    mul_add_e_f32s,
    reduce_sum_f32s
);
impl_precision!(
    f64,
    f64s,
    as_simd_f64s,
    as_mut_simd_f64s,
    splat_f64s,
    add_f64s,
    mul_add_e_f64s,
    reduce_sum_f64s
);

/// `vector += factor · moved`, and then the product of `vector` with `next`, in one loop.
#[inline(always)]
pub fn axpy_then_dot<S: Simd, T: Precision>(
    simd: S,
    vector: &mut [T],
    factor: T,
    moved: &[T],
    next: &[T],
) -> T {
    // Asking ahead in a short column would fetch its neighbour, which may not be the next.
    let is_long = size_of_val(next) > 2 * BYTES_AHEAD;
    let factor = factor.splat(simd);
    let mut sums = [T::default().splat(simd); 4];
    let moved = T::lanes::<S>(moved).as_chunks::<4>().0;
    let next = T::lanes::<S>(next).as_chunks::<4>().0;
    for ((vector, moved), next) in T::lanes_mut::<S>(vector)
        .as_chunks_mut::<4>()
        .0
        .iter_mut()
        .zip(moved)
        .zip(next)
    {
        for k in 0..4 {
            if is_long {
                prefetch(next, k + BYTES_AHEAD / size_of::<T::Lanes<S>>());
            }
            vector[k] = T::add_product(simd, vector[k], factor, moved[k]);
            sums[k] = T::add_product(simd, sums[k], vector[k], next[k]);
        }
    }
    total_of_4::<S, T>(simd, sums)
}

#[inline(always)]
pub fn dot<S: Simd, T: Precision>(simd: S, a: &[T], b: &[T]) -> T {
    let mut sums = [T::default().splat(simd); 4];
    for (a, b) in T::lanes::<S>(a)
        .as_chunks::<4>()
        .0
        .iter()
        .zip(T::lanes::<S>(b).as_chunks::<4>().0)
    {
        for k in 0..4 {
            sums[k] = T::add_product(simd, sums[k], a[k], b[k]);
        }
    }
    total_of_4::<S, T>(simd, sums)
}

/// `out = factor · column`, from the cache, while `next` arrives from memory, and then the start of
/// `later`. Returns ‖next‖². The first two are taken about their means.
pub fn assign_beside_norm<T: Real>(
    out: &mut [T],
    factor: f64,
    [column, next, later]: [&[f64]; 3],
    [mean, next_mean]: [f64; 2],
) -> f64 {
    const LANES: usize = 16;
    let ahead = next.len().min(BYTES_AHEAD / size_of::<f64>());
    vectorised(
        #[inline(always)]
        || {
            let height = out.len();
            let (blocks, tail) = out.as_chunks_mut::<LANES>();
            let (own_blocks, own_tail) = column.as_chunks::<LANES>();
            let (next_blocks, next_tail) = next.as_chunks::<LANES>();
            let sources = own_blocks.iter().zip(next_blocks);
            let mut sums = [0.0; LANES];
            for (block, (out, (own, arriving))) in blocks.iter_mut().zip(sources).enumerate() {
                let wanted = block * LANES + ahead;
                let (from, row) = match wanted.checked_sub(next.len()) {
                    Some(row) => (later, row),
                    None => (next, wanted),
                };
                prefetch(from, row);
                prefetch(from, row + LANES / 2);
                // The next copy will go about here.
                prefetch(out, height);
                sums = from_fn(|lane| sums[lane] + (arriving[lane] - next_mean).powi(2));
                *out = from_fn(|lane| T::narrow(factor * (own[lane] - mean)));
            }
            for (out, own) in tail.iter_mut().zip(own_tail) {
                *out = T::narrow(factor * (own - mean));
            }
            let rest = next_tail.iter().map(|value| (value - next_mean).powi(2));
            sums.into_iter().chain(rest).sum()
        },
    )
}

/// The products of `shared` with four `others`.
#[inline(always)]
pub fn dots<S: Simd, T: Precision>(simd: S, shared: &[T], others: [&[T]; 4]) -> [T; 4] {
    let in_pairs = |own| T::lanes::<S>(own).as_chunks::<2>().0;
    let [a, b, c, d] = others;
    let mut sums = [[T::default().splat(simd); 2]; 4];
    let first_two = in_pairs(a).iter().zip(in_pairs(b));
    let last_two = in_pairs(c).iter().zip(in_pairs(d));
    for ((shared, (a, b)), (c, d)) in in_pairs(shared).iter().zip(first_two).zip(last_two) {
        for (sums, other) in sums.iter_mut().zip([a, b, c, d]) {
            sums[0] = T::add_product(simd, sums[0], shared[0], other[0]);
            sums[1] = T::add_product(simd, sums[1], shared[1], other[1]);
        }
    }
    let mut totals = [T::default(); 4];
    for (total, [even, odd]) in totals.iter_mut().zip(sums) {
        *total = T::total(simd, T::add_lanes(simd, even, odd));
    }
    totals
}

/// `vector += Σ factors[k] · columns[k]`, for any length.
#[inline(always)]
pub fn add_multiples<S: Simd, T: Precision, const N: usize>(
    simd: S,
    vector: &mut [T],
    factors: [T; N],
    columns: [&[T]; N],
) {
    let lanes = T::lanes_mut::<S>(vector);
    let done = size_of_val(lanes) / size_of::<T>();
    let (pairs, last) = lanes.as_chunks_mut::<2>();
    let mut terms = [(T::default().splat(simd), &[][..]); N];
    for k in 0..N {
        let (column, rest) = T::lanes::<S>(columns[k]).split_at(2 * pairs.len());
        terms[k] = (factors[k].splat(simd), column.as_chunks::<2>().0);
        if let [entry] = last {
            *entry = T::add_product(simd, *entry, terms[k].0, rest[0]);
        }
    }
    for (i, pair) in pairs.iter_mut().enumerate() {
        let [mut even, mut odd] = *pair;
        for (factor, column) in terms {
            even = T::add_product(simd, even, factor, column[i][0]);
            odd = T::add_product(simd, odd, factor, column[i][1]);
        }
        *pair = [even, odd];
    }
    for (i, entry) in vector.iter_mut().enumerate().skip(done) {
        for k in 0..N {
            *entry += factors[k] * columns[k][i];
        }
    }
}

#[inline(always)]
fn total_of_4<S: Simd, T: Precision>(simd: S, [a, b, c, d]: [T::Lanes<S>; 4]) -> T {
    T::total(
        simd,
        T::add_lanes(simd, T::add_lanes(simd, a, b), T::add_lanes(simd, c, d)),
    )
}

/// Adds to the columns of `gram` from `first` on, down to the diagonal, the products of `columns`
/// over `rows`.
///
/// It reads columns where they lie, so adding a few costs no more per entry than adding many; a
/// general matrix product repacks all of them each time.
pub fn add_triangle<T: Precision>(
    gram: &mut Grid<T>,
    first: usize,
    columns: &Grid<T>,
    rows: Range<usize>,
) {
    Arch::new().dispatch(Triangle {
        gram,
        first,
        columns,
        rows,
    });
}

struct Triangle<'a, T: Copy> {
    gram: &'a mut Grid<T>,
    first: usize,
    columns: &'a Grid<T>,
    rows: Range<usize>,
}

impl<T: Precision> WithSimd for Triangle<'_, T> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        // A tile's right-hand columns stay in the first cache level, and a band in the second.
        const BAND: usize = 24 * LEFT;
        let Self {
            gram,
            first,
            columns,
            rows,
        } = self;
        let size = columns.columns();
        let parts: Vec<_> = (0..size)
            .map(|j| T::lanes::<S>(&columns.padded_column(j)[rows.clone()]))
            .collect();
        for band in (0..size).step_by(BAND) {
            for j in (first.max(band)..size).step_by(RIGHT) {
                let right = from_fn(|k| parts[(j + k).min(size - 1)]);
                for i in (band..size.min(band + BAND).min(j + RIGHT)).step_by(LEFT) {
                    let left = from_fn(|k| parts[(i + k).min(size - 1)]);
                    for (j, sums) in (j..size).zip(tile::<S, T>(simd, left, right)) {
                        for (entry, sum) in gram.column_mut(j)[i..].iter_mut().zip(sums) {
                            *entry += sum;
                        }
                    }
                }
            }
        }
    }
}

/// The dot product of each column on the left with each on the right.
#[inline(always)]
fn tile<S: Simd, T: Precision>(
    simd: S,
    [a, b, c]: [&[T::Lanes<S>]; LEFT],
    [w, x, y, z]: [&[T::Lanes<S>]; RIGHT],
) -> [[T; LEFT]; RIGHT] {
    let mut sums = [[T::default().splat(simd); LEFT]; RIGHT];
    for ((((((&a, &b), &c), w), x), y), z) in a.iter().zip(b).zip(c).zip(w).zip(x).zip(y).zip(z) {
        for (sums, &other) in sums.iter_mut().zip([w, x, y, z]) {
            sums[0] = T::add_product(simd, sums[0], a, other);
            sums[1] = T::add_product(simd, sums[1], b, other);
            sums[2] = T::add_product(simd, sums[2], c, other);
        }
    }
    let mut tile = [[T::default(); LEFT]; RIGHT];
    for j in 0..RIGHT {
        for i in 0..LEFT {
            tile[j][i] = T::total(simd, sums[j][i]);
        }
    }
    tile
}
