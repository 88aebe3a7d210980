//! Centring and scaling in place, for rows of equal weight.

use trustspa_lasso::internal::{NOT_FINITE, ProjectedMatrix, are_finite, norm, require};
use trustspa_lasso::{Error, Matrix, Operator};

use crate::design::Design;
use crate::preparation::Preparation;
use crate::prepared::{Prepared, WayBack};

pub fn prepare(
    mut matrix: Matrix,
    mut measurements: Vec<f64>,
    preparation: Preparation,
    constant: &[bool],
) -> Result<Prepared, Error> {
    let (rows, columns) = (matrix.rows(), matrix.columns());
    let is_only_centred =
        preparation.intercept && !preparation.standardize && !constant.contains(&true);
    if is_only_centred
        && preparation.may_centre_implicitly
        && let Some(projected) = ProjectedMatrix::centring(&matrix)
    {
        return without_a_copy(projected, measurements);
    }
    let (mut mean, mut column_means) = (0.0, vec![0.0; columns]);
    if preparation.intercept {
        (matrix, column_means) = matrix.centred();
        require(are_finite(&column_means), NOT_FINITE)?;
        (measurements, mean) = centred(measurements)?;
    }
    let factor = |j: usize| match constant[j] {
        true => 0.0,
        false if preparation.standardize => {
            to_unit_size(matrix.column(j).squared_norm(), rows as f64, || {
                matrix.column(j).to_vec()
            })
        }
        false => 1.0,
    };
    let factors: Vec<f64> = (0..columns).map(factor).collect();
    if factors.iter().any(|&factor| factor != 1.0) {
        matrix = matrix.scaled(&factors)?;
    }
    Ok(Prepared {
        design: Design::Stored(matrix),
        measurements,
        way_back: WayBack {
            mean,
            column_means,
            factors,
            free: Vec::new(),
            absorption: None,
        },
    })
}

fn without_a_copy(projected: ProjectedMatrix, measurements: Vec<f64>) -> Result<Prepared, Error> {
    let columns = projected.columns();
    let (measurements, mean) = centred(measurements)?;
    let way_back = WayBack {
        mean,
        column_means: (0..columns).map(|j| projected.mean(j)).collect(),
        ..WayBack::unchanged(columns)
    };
    Ok(Prepared {
        design: Design::Projected(projected),
        measurements,
        way_back,
    })
}

/// With the mean that was taken out.
pub fn centred(measurements: Vec<f64>) -> Result<(Vec<f64>, f64), Error> {
    let (centred, means) = Matrix::from_columns(measurements.len(), 1, measurements)?.centred();
    Ok((centred.column(0).to_vec(), means[0]))
}

/// The factor that makes a mean square 1. `deviations` are only needed where their squares are out
/// of range.
pub fn to_unit_size(
    sum_of_squares: f64,
    total_weight: f64,
    deviations: impl FnOnce() -> Vec<f64>,
) -> f64 {
    let factor = (total_weight / sum_of_squares).sqrt();
    if factor.is_normal() && sum_of_squares > 1e-280 {
        return factor;
    }
    Some(total_weight.sqrt() / norm(&deviations()))
        .filter(|factor| factor.is_normal())
        .unwrap_or(1.0)
}
