use std::f64::consts::TAU;

use trustspa_lasso::internal::{dot, norm};
use trustspa_problems::{Basis, Composed, Convolution, Ensemble, Extent, Mask, PartialFourier};

use crate::{
    EXTENTS, assert_close, assert_has_orthonormal_rows, assert_is_matrix, places, rows_of, times,
    unit, wave,
};

#[test]
fn a_mask_has_rows_of_the_identity_and_at_a_ratio_of_one_all_of_them() {
    assert_is_matrix(
        &Mask::new(5, vec![3, 0, 3]).unwrap(),
        &[unit(5, 3), unit(5, 0), unit(5, 3)],
    );
    assert!(Mask::new(5, vec![5]).is_err());
    assert_eq!(
        times(Ensemble::Mask.draw(9, 9, 1).unwrap().as_ref(), &wave(9)),
        wave(9)
    );
    assert_has_orthonormal_rows(Ensemble::Mask.draw(11, 30, 1).unwrap().as_ref());
}

#[test]
fn a_convolution_is_circulant() {
    for extent @ Extent { height, width } in EXTENTS {
        let kernel = &wave(extent.entries() + 1)[1..];
        let tap =
            |(i, j), (k, l)| kernel[(i + height - k) % height * width + (j + width - l) % width];
        let row = |to| places(extent).map(|from| tap(to, from)).collect();
        let rows: Vec<Vec<f64>> = places(extent).map(row).collect();
        assert_is_matrix(&Convolution::new(extent, kernel).unwrap(), &rows);
    }
}

#[test]
fn a_blur_keeps_the_mean_and_the_centre_and_has_its_width() {
    let extent = Extent {
        height: 31,
        width: 40,
    };
    let blur = Ensemble::Blur(1.5).draw_for(1240, extent, 1).unwrap();
    let spot = times(blur.as_ref(), &unit(1240, 15 * 40 + 20));
    let moments = |power: i32| {
        let down: Vec<f64> = places(extent)
            .map(|(i, _)| (i as f64 - 15.0).powi(power))
            .collect();
        let across: Vec<f64> = places(extent)
            .map(|(_, j)| (j as f64 - 20.0).powi(power))
            .collect();
        [dot(&spot, &down), dot(&spot, &across)]
    };
    assert_close(
        &[0, 1, 2].map(moments).concat(),
        &[1.0, 1.0, 0.0, 0.0, 2.25, 2.25],
    );
}

#[test]
fn a_fourier_transform_has_real_and_imaginary_parts_as_rows() {
    for extent in EXTENTS {
        let frequencies: Vec<_> = PartialFourier::frequencies(extent).collect();
        let mut rows: Vec<Vec<f64>> = Vec::new();
        for &(down, across) in &frequencies {
            let turns = |(i, j)| {
                (i * down) as f64 / extent.height as f64 + (j * across) as f64 / extent.width as f64
            };
            for part in [libm::cos, libm::sin] {
                let row: Vec<f64> = places(extent)
                    .map(|place| part(-TAU * turns(place)))
                    .collect();
                if norm(&row) > 1e-9 {
                    rows.push(row.iter().map(|value| value / norm(&row)).collect());
                }
            }
        }
        assert_eq!(rows.len(), extent.entries());
        assert_is_matrix(&PartialFourier::new(extent, &frequencies).unwrap(), &rows);
    }
}

#[test]
fn random_frequencies_are_orthonormal_hold_the_mean_and_favour_the_low() {
    for extent in EXTENTS {
        for rows in [
            1,
            extent.entries().div_ceil(3),
            extent.entries().div_ceil(2),
            extent.entries(),
        ] {
            let a = Ensemble::PartialFourier(1.0)
                .draw_for(rows, extent, 3)
                .unwrap();
            assert_eq!(a.rows(), rows);
            assert_has_orthonormal_rows(a.as_ref());
            assert_close(
                &[norm(&times(a.as_ref(), &vec![1.0; extent.entries()]))],
                &[(extent.entries() as f64).sqrt()],
            );
        }
    }
    let smooth: Vec<f64> = (0..1000).map(|j| f64::from(j) - 499.5).collect();
    let energy_kept = |falloff| {
        let draw = |seed| {
            Ensemble::PartialFourier(falloff)
                .draw(50, 1000, seed)
                .unwrap()
        };
        let shares =
            (0..200).map(|seed| norm(&times(draw(seed).as_ref(), &smooth)) / norm(&smooth));
        shares.map(|share| share * share).sum::<f64>() / 200.0
    };
    // A uniform choice keeps m/n on average.
    assert!((energy_kept(0.0) - 0.05).abs() < 0.03 && energy_kept(2.0) > 0.95);
}

#[test]
fn every_measurement_composed_with_every_basis_is_the_product_of_the_two() {
    let extent = Extent {
        height: 6,
        width: 7,
    };
    let ensembles = [
        Ensemble::Mask,
        Ensemble::Blur(1.0),
        Ensemble::Convolution,
        Ensemble::PartialFourier(2.0),
    ];
    for ensemble in ensembles.into_iter().chain([Ensemble::Gaussian]) {
        for basis in [
            Basis::Dct,
            Basis::Daubechies {
                order: 2,
                levels: 2,
            },
        ] {
            let (outer, inner) = (
                ensemble.draw_for(20, extent, 1).unwrap(),
                basis.on(extent).unwrap(),
            );
            let atoms: Vec<Vec<f64>> = (0..42)
                .map(|j| times(inner.as_ref(), &unit(42, j)))
                .collect();
            let row = |row: &Vec<f64>| atoms.iter().map(|atom| dot(row, atom)).collect();
            let rows: Vec<Vec<f64>> = rows_of(outer.as_ref()).iter().map(row).collect();
            assert_is_matrix(&Composed::new(outer, inner).unwrap(), &rows);
        }
    }
}
