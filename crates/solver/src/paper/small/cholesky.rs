use faer::Mat;

use super::vectors::subtract;

/// A vector that keeps less than this share of its squared length lies in the span of the others.
const DEPENDENT: f64 = 1e-14;

/// L with LLᵀ = `gram`, and only as many columns as the rank. Row i holds the coordinates of vector
/// i in an orthonormal basis of their span, so Lᵀ is the R of a pivoted QR.
///
/// The shared `Cholesky` takes its columns in order, and drops a dependent one. The columns of Ψ
/// are often nearly dependent, so this one pivots, and gives every vector its coordinates.
pub fn rank_revealing_cholesky(gram: &Mat<f64>) -> Mat<f64> {
    let size = gram.nrows();
    let mut l = Mat::<f64>::zeros(size, size);
    let mut remainders: Vec<f64> = (0..size).map(|i| gram[(i, i)]).collect();
    let mut column = vec![0.0; size];
    for rank in 0..size {
        let share = |i: usize| remainders[i] / gram[(i, i)];
        let independent = (0..size).filter(|&i| share(i) > DEPENDENT);
        let Some(pivot) = independent.max_by(|&i, &j| share(i).total_cmp(&share(j))) else {
            l.truncate(size, rank);
            break;
        };
        column.copy_from_slice(gram.col_as_slice(pivot));
        (0..rank).for_each(|j| subtract(&mut column, l[(pivot, j)], l.col_as_slice(j)));
        let scale = remainders[pivot].sqrt().recip();
        // The rows of earlier pivots, whose remainders are zero, are complete.
        for i in 0..size {
            if remainders[i] != 0.0 {
                l[(i, rank)] = scale * column[i];
                remainders[i] = (remainders[i] - l[(i, rank)].powi(2)).max(f64::MIN_POSITIVE);
            }
        }
        remainders[pivot] = 0.0;
    }
    l
}
