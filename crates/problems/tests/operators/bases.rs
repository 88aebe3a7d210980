use std::f64::consts::{PI, SQRT_2};

use trustspa_problems::{Basis, Extent};

use crate::{
    EXTENTS, assert_close, assert_has_orthonormal_rows, assert_is_matrix, places, transpose_times,
    wave,
};

#[test]
fn the_dct_has_the_cosines_of_its_definition() {
    let cosine = |place: usize, k: usize, length: usize| {
        let scale = (if k == 0 { 1.0 } else { 2.0 } / length as f64).sqrt();
        scale * libm::cos(PI * (place as f64 + 0.5) * k as f64 / length as f64)
    };
    for extent in EXTENTS {
        let row = |(i, j)| {
            places(extent)
                .map(|(k, l)| cosine(i, k, extent.height) * cosine(j, l, extent.width))
                .collect()
        };
        let rows: Vec<Vec<f64>> = places(extent).map(row).collect();
        assert_is_matrix(Basis::Dct.on(extent).unwrap().as_ref(), &rows);
    }
}

#[test]
fn wavelets_have_the_coefficients_of_pywavelets() {
    let lines: Vec<&str> = include_str!("../data/wavelets.txt")
        .lines()
        .skip(1)
        .collect();
    assert_eq!(lines.len(), 13);
    for line in lines {
        let numbers: Vec<f64> = line.split(' ').map(|word| word.parse().unwrap()).collect();
        let [order, height, width, levels] = std::array::from_fn(|i| numbers[i] as usize);
        let basis = Basis::Daubechies { order, levels }
            .on(Extent { height, width })
            .unwrap();
        assert_close(
            &transpose_times(basis.as_ref(), &wave(height * width)),
            &numbers[4..],
        );
    }
}

#[test]
fn wavelets_are_orthonormal_at_any_size_and_depth() {
    for extent in EXTENTS {
        for (order, levels) in [(1, 1), (1, 20), (2, 2), (3, 3), (4, 20), (10, 2)] {
            assert_has_orthonormal_rows(
                Basis::Daubechies { order, levels }
                    .on(extent)
                    .unwrap()
                    .as_ref(),
            );
        }
    }
}

#[test]
fn the_last_entry_of_an_odd_length_joins_the_coarse_ones() {
    let haar = Basis::Daubechies {
        order: 1,
        levels: 1,
    }
    .on(Extent::line(5))
    .unwrap();
    let expected = [
        4.0 / SQRT_2,
        10.0 / SQRT_2,
        5.0,
        -2.0 / SQRT_2,
        6.0 / SQRT_2,
    ];
    assert_close(
        &transpose_times(haar.as_ref(), &[1.0, 3.0, 8.0, 2.0, 5.0]),
        &expected,
    );
}

#[test]
fn a_wavelet_without_a_filter_and_an_empty_signal_are_errors() {
    assert!([0, 11].into_iter().all(|order| {
        Basis::Daubechies { order, levels: 1 }
            .on(Extent::line(8))
            .is_err()
    }));
    assert!(Basis::Dct.on(Extent::line(0)).is_err());
}
