//! The matrix-free operators and bases, against their dense forms.

mod bases;
mod complex;
mod given;
mod measurements;

use trustspa_lasso::Operator;
use trustspa_lasso::internal::{axpy, dot};
use trustspa_problems::Extent;

/// Lines and pictures with even, odd and prime sides.
const EXTENTS: [Extent; 9] = [
    Extent {
        height: 1,
        width: 1,
    },
    Extent {
        height: 1,
        width: 16,
    },
    Extent {
        height: 1,
        width: 37,
    },
    Extent {
        height: 9,
        width: 1,
    },
    Extent {
        height: 2,
        width: 2,
    },
    Extent {
        height: 8,
        width: 8,
    },
    Extent {
        height: 6,
        width: 7,
    },
    Extent {
        height: 7,
        width: 10,
    },
    Extent {
        height: 3,
        width: 35,
    },
];

/// Values with no pattern that a transform could profit from.
fn wave(length: usize) -> Vec<f64> {
    (0..length)
        .map(|j| libm::sin(0.37 * (j * j) as f64))
        .collect()
}

/// The output and the scratch start as NaN, so an operator that reads either shows.
fn times(a: &dyn Operator, f: &[f64]) -> Vec<f64> {
    let mut out = vec![f64::NAN; a.rows()];
    a.apply(f, &mut out, &mut vec![f64::NAN; a.scratch_len()]);
    out
}

fn transpose_times(a: &dyn Operator, r: &[f64]) -> Vec<f64> {
    let mut out = vec![f64::NAN; a.columns()];
    a.apply_transpose(r, &mut out, &mut vec![f64::NAN; a.scratch_len()]);
    out
}

fn unit(length: usize, place: usize) -> Vec<f64> {
    (0..length).map(|j| f64::from(j == place)).collect()
}

fn rows_of(a: &dyn Operator) -> Vec<Vec<f64>> {
    (0..a.rows())
        .map(|i| transpose_times(a, &unit(a.rows(), i)))
        .collect()
}

#[track_caller]
fn assert_close(found: &[f64], expected: &[f64]) {
    assert_eq!(found.len(), expected.len());
    assert!(
        found
            .iter()
            .zip(expected)
            .all(|(a, b)| (a - b).abs() < 1e-11),
        "{found:?}\n{expected:?}"
    );
}

/// Both products, entry by entry, which includes the adjoint test. Also any resolvent.
#[track_caller]
fn assert_is_matrix(a: &dyn Operator, rows: &[Vec<f64>]) {
    assert_close(&rows_of(a).concat(), &rows.concat());
    for j in 0..a.columns() {
        let column: Vec<f64> = rows.iter().map(|row| row[j]).collect();
        assert_close(&times(a, &unit(a.columns(), j)), &column);
    }
    let (f, r) = (wave(a.columns()), wave(a.rows()));
    assert_close(
        &[dot(&times(a, &f), &r)],
        &[dot(&f, &transpose_times(a, &r))],
    );
    if let Some(resolvent) = a.as_resolvent() {
        let mut x = vec![f64::NAN; f.len()];
        resolvent.resolve(0.7, &f, &mut x, &mut vec![f64::NAN; a.scratch_len()]);
        let gram_times_x = transpose_times(a, &times(a, &x));
        axpy(&mut x, 0.7, &gram_times_x);
        assert_close(&x, &f);
    }
}

#[track_caller]
fn assert_has_orthonormal_rows(a: &dyn Operator) {
    let rows = rows_of(a);
    assert_is_matrix(a, &rows);
    for (i, row) in rows.iter().enumerate() {
        assert_close(&times(a, row), &unit(a.rows(), i));
    }
}

/// The row and the column of each entry.
fn places(extent: Extent) -> impl Iterator<Item = (usize, usize)> {
    (0..extent.entries()).map(move |j| (j / extent.width, j % extent.width))
}
