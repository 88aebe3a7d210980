//! Forward substitution for a few vectors at once, and back substitution for one. Along a path,
//! faer's took a third and two thirds longer.

use std::array::from_fn;

use pulp::{Arch, Simd, WithSimd};
use trustspa_lasso::internal::prefetch;

use super::grid::Grid;
use super::kernels::{Precision, add_multiples};

/// So many columns of L stay in the first cache level, while all the vectors pass by.
const BLOCK: usize = 8;

/// Overwrites each of the `vectors` with L⁻¹ times it, and its padding with zeros.
pub fn solve_lower<T: Precision>(l: &Grid<T>, vectors: &mut Grid<T>) {
    Arch::new().dispatch(Substitution { l, vectors });
}

/// Overwrites `vector` with L⁻ᵀ times it. A shorter one stands for the last rows, which do not
/// depend on the others.
pub fn solve_upper<T: Precision>(l: &Grid<T>, vector: &mut [T]) {
    Arch::new().dispatch(BackSubstitution { l, vector });
}

struct Substitution<'a, T: Copy> {
    l: &'a Grid<T>,
    vectors: &'a mut Grid<T>,
}

impl<T: Precision> WithSimd for Substitution<'_, T> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self { l, vectors } = self;
        let (size, count) = (l.columns(), vectors.columns());
        let in_blocks = size / BLOCK * BLOCK;
        for first in (0..in_blocks).step_by(BLOCK) {
            let below = first + BLOCK;
            let mut corner = [[T::default(); BLOCK]; BLOCK];
            for (j, own) in corner.iter_mut().enumerate() {
                own.copy_from_slice(&l.column(first + j)[first..below]);
            }
            let inverses: [T; BLOCK] = from_fn(|j| T::narrow(1.0) / corner[j][j]);
            for k in 0..count {
                let own = &mut vectors.column_mut(k)[first..below];
                let mut entries: [T; BLOCK] = from_fn(|i| own[i]);
                for j in 0..BLOCK {
                    entries[j] *= inverses[j];
                    for i in j + 1..BLOCK {
                        entries[i] -= entries[j] * corner[j][i];
                    }
                }
                own.copy_from_slice(&entries);
            }
            let rows = below..size.next_multiple_of(BLOCK);
            let columns = from_fn(|j| &l.padded_column(first + j)[rows.clone()]);
            for k in 0..count {
                let vector = &mut vectors.padded_column_mut(k)[..rows.end];
                let factors = from_fn(|j| -vector[first + j]);
                add_multiples::<S, T, BLOCK>(simd, &mut vector[below..], factors, columns);
            }
        }
        for k in 0..count {
            let (vector, padding) = vectors.padded_column_mut(k).split_at_mut(size);
            for j in in_blocks..size {
                vector[j] /= l[(j, j)];
                for i in j + 1..size {
                    vector[i] -= vector[j] * l[(i, j)];
                }
            }
            padding.fill(T::default());
        }
    }
}

struct BackSubstitution<'a, T: Copy> {
    l: &'a Grid<T>,
    vector: &'a mut [T],
}

impl<T: Precision> WithSimd for BackSubstitution<'_, T> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self { l, vector } = self;
        let skipped = l.columns() - vector.len();
        let column = |j: usize| &l.column(skipped + j)[skipped..];
        let mut end = vector.len();
        while end > 0 {
            // The first block may be short, and then repeats a column.
            let first = end.saturating_sub(BLOCK);
            let (open, solved) = vector.split_at_mut(end);
            let columns = from_fn(|j| &column((first + j).min(end - 1))[end..]);
            let next = from_fn(|j| &column((first + j).saturating_sub(BLOCK))[first..]);
            let taken = dots_before(simd, solved, columns, next);
            for j in (first..end).rev() {
                let own = &column(j)[..end];
                let mut entry = open[j] - taken[j - first];
                for i in (j + 1..end).rev() {
                    entry -= own[i] * open[i];
                }
                open[j] = entry * (T::narrow(1.0) / own[j]);
            }
            end = first;
        }
    }
}

/// The products of `shared` with the `columns`, for any length, while the `next` ones are asked for.
#[inline(always)]
fn dots_before<S: Simd, T: Precision>(
    simd: S,
    shared: &[T],
    columns: [&[T]; BLOCK],
    next: [&[T]; BLOCK],
) -> [T; BLOCK] {
    let lanes = T::lanes::<S>(shared);
    let width = size_of::<T::Lanes<S>>() / size_of::<T>();
    let mut in_lanes = [lanes; BLOCK];
    for j in 0..BLOCK {
        in_lanes[j] = &T::lanes::<S>(columns[j])[..lanes.len()];
    }
    let mut sums = [T::default().splat(simd); BLOCK];
    for (i, &entry) in lanes.iter().enumerate() {
        for j in 0..BLOCK {
            prefetch(next[j], i * width);
            sums[j] = T::add_product(simd, sums[j], entry, in_lanes[j][i]);
        }
    }
    let mut totals = [T::default(); BLOCK];
    for j in 0..BLOCK {
        totals[j] = T::total(simd, sums[j]);
        for i in lanes.len() * width..shared.len() {
            totals[j] += shared[i] * columns[j][i];
        }
    }
    totals
}

#[test]
fn l_times_each_result_is_its_vector_whatever_the_size_and_the_width_of_the_lanes() {
    let wave = |k: usize| libm::sin((k * k) as f64) as f32;
    for (size, is_wide) in (0..70).flat_map(|size| [(size, false), (size, true)]) {
        let (mut l, mut vectors) = (Grid::expecting(size, size), Grid::expecting(size, 3));
        l.resize(size, size);
        vectors.resize(size, 3);
        for j in 0..size {
            // Only the lower triangle may count.
            l.padded_column_mut(j).fill(f32::NAN);
            (j..size).for_each(|i| l.column_mut(j)[i] = 0.1 * wave(i + 70 * j));
            l.column_mut(j)[j] += 2.0;
            (0..3).for_each(|k| vectors.column_mut(k)[j] = wave(3 * j + k));
        }
        if is_wide {
            let (l, vectors) = (&l, &mut vectors);
            Substitution { l, vectors }.with_simd(pulp::Scalar512b);
        } else {
            solve_lower(&l, &mut vectors);
        }
        for k in 0..3 {
            for i in 0..size {
                let product: f32 = (0..=i).map(|j| l[(i, j)] * vectors[(j, k)]).sum();
                assert!((product - wave(3 * i + k)).abs() < 1e-5);
            }
            assert!(
                vectors.padded_column(k)[size..]
                    .iter()
                    .all(|&own| own == 0.0)
            );
        }
        for skipped in [0, size / 3] {
            let mut last_rows: Vec<f32> = (skipped..size).map(wave).collect();
            if is_wide {
                let (l, vector) = (&l, &mut last_rows[..]);
                BackSubstitution { l, vector }.with_simd(pulp::Scalar512b);
            } else {
                solve_upper(&l, &mut last_rows);
            }
            for j in skipped..size {
                let product: f32 = (j..size).map(|i| l[(i, j)] * last_rows[i - skipped]).sum();
                assert!((product - wave(j)).abs() < 1e-5);
            }
        }
    }
}
