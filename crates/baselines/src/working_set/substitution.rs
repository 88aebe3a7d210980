//! Forward substitution for a few vectors at once. With faer's, the factor's updates along a path,
//! which have 2 to 40 vectors each, took a third longer.

use std::array::from_fn;

use pulp::{Arch, Simd, WithSimd};

use super::grid::Grid;
use super::kernels::{Precision, add_multiples};

/// So many columns of L stay in the first cache level, while all the vectors pass by.
const BLOCK: usize = 8;

/// Overwrites each of the `vectors` with L⁻¹ times it, and its padding with zeros.
pub fn solve_lower<T: Precision>(l: &Grid<T>, vectors: &mut Grid<T>) {
    Arch::new().dispatch(Substitution { l, vectors });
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
        let size = l.columns();
        let in_blocks = size / BLOCK * BLOCK;
        for first in (0..in_blocks).step_by(BLOCK) {
            let below = first + BLOCK;
            let corner: [[T; BLOCK]; BLOCK] = from_fn(|j| from_fn(|i| l[(first + i, first + j)]));
            let inverses: [T; BLOCK] = from_fn(|j| T::narrow(1.0) / corner[j][j]);
            for k in 0..vectors.columns() {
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
            for k in 0..vectors.columns() {
                let vector = &mut vectors.padded_column_mut(k)[..rows.end];
                let factors = from_fn(|j| -vector[first + j]);
                add_multiples::<S, T, BLOCK>(simd, &mut vector[below..], factors, columns);
            }
        }
        for k in 0..vectors.columns() {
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
    }
}
