//! The symmetric QR algorithm: Golub and Van Loan, *Matrix Computations*, section 8.3.

use faer::Mat;
use trustspa_lasso::internal::nearest_power_of_two;

use super::vectors::{inner, subtract};

const MAX_STEPS_PER_VALUE: usize = 30;

/// The eigenvalues, in no order, and the eigenvectors as columns. `None` unless `a` is finite.
pub fn symmetric_eigen(mut a: Mat<f64>) -> Option<(Vec<f64>, Mat<f64>)> {
    let size = a.nrows();
    if !a.is_all_finite() {
        return None;
    }
    // With entries near 1, no square overflows, and one threshold serves.
    let unit = nearest_power_of_two(a.norm_max());
    for j in 0..size {
        for entry in a.col_as_slice_mut(j) {
            *entry /= unit;
        }
    }

    let mut form = Tridiagonal::of(a);
    let is_negligible = |coupling: &f64| coupling.abs() <= f64::EPSILON;
    for _ in 0..=MAX_STEPS_PER_VALUE * size {
        // Each step works on the last block of rows that are still coupled.
        let couplings = &form.couplings;
        let Some(last) = couplings.iter().rposition(|entry| !is_negligible(entry)) else {
            let eigenvalues = form.diagonal.iter().map(|value| value * unit).collect();
            return Some((eigenvalues, form.basis));
        };
        let split = couplings[..last].iter().rposition(is_negligible);
        let first = split.map_or(0, |i| i + 1);
        form.shifted_qr_step(first, last + 1);
    }
    None
}

/// T = VᵀAV.
struct Tridiagonal {
    diagonal: Vec<f64>,
    /// Entry i joins rows i and i + 1.
    couplings: Vec<f64>,
    basis: Mat<f64>,
}

impl Tridiagonal {
    /// By Householder reflections I − hhᵀ.
    fn of(mut a: Mat<f64>) -> Self {
        let size = a.nrows();
        let mut basis = Mat::<f64>::identity(size, size);
        let mut reflector = vec![0.0; size];
        let mut image = vec![0.0; size];
        for k in 1..size.saturating_sub(1) {
            let h = &mut reflector[k..];
            h.copy_from_slice(&a.col_as_slice(k - 1)[k..]);
            let length = inner(h, h).sqrt().copysign(h[0]);
            if length.abs() <= f64::EPSILON {
                continue;
            }
            a[(k, k - 1)] = -length;
            h[0] += length;
            let scale = (length * h[0]).sqrt().recip();
            h.iter_mut().for_each(|entry| *entry *= scale);

            let w = &mut image[k..];
            (k..size).for_each(|j| w[j - k] = inner(&a.col_as_slice(j)[k..], h));
            subtract(w, 0.5 * inner(w, h), h);
            for j in k..size {
                subtract(&mut a.col_as_slice_mut(j)[k..], w[j - k], h);
                subtract(&mut a.col_as_slice_mut(j)[k..], h[j - k], w);
            }

            image.fill(0.0);
            (k..size).for_each(|j| subtract(&mut image, -h[j - k], basis.col_as_slice(j)));
            (k..size).for_each(|j| subtract(basis.col_as_slice_mut(j), h[j - k], &image));
        }
        let diagonal = (0..size).map(|i| a[(i, i)]).collect();
        let couplings = (1..size).map(|i| a[(i, i - 1)]).collect();
        Self {
            diagonal,
            couplings,
            basis,
        }
    }

    /// One implicit step with Wilkinson's shift, on the rows from `first` to `last`.
    fn shifted_qr_step(&mut self, first: usize, last: usize) {
        let (d, e) = (&mut self.diagonal, &mut self.couplings);
        let half_gap = 0.5 * (d[last - 1] - d[last]);
        let squared = e[last - 1].powi(2);
        let shift = d[last]
            - squared / (half_gap + (half_gap * half_gap + squared).sqrt().copysign(half_gap));

        // Each rotation turns the bulge into the entry above it, and so moves the bulge one row
        // down.
        let (mut entry, mut bulge) = (d[first] - shift, e[first]);
        for k in first..last {
            let length = (entry * entry + bulge * bulge).sqrt();
            let (cos, sin) = if length > 0.0 {
                (entry / length, bulge / length)
            } else {
                (1.0, 0.0)
            };
            if k > first {
                e[k - 1] = length;
            }
            let mixed = sin * (d[k + 1] - d[k]) + 2.0 * cos * e[k];
            d[k] += sin * mixed;
            d[k + 1] -= sin * mixed;
            e[k] = cos * mixed - e[k];
            entry = e[k];
            if k + 1 < last {
                bulge = sin * e[k + 1];
                e[k + 1] *= cos;
            }
            let (left, right) = self.basis.two_cols_mut(k, k + 1);
            for (a, b) in left.iter_mut().zip(right.iter_mut()) {
                (*a, *b) = (cos * *a + sin * *b, cos * *b - sin * *a);
            }
        }
    }
}
