use faer::Mat;

/// aᵀb, summed in order. At these lengths a vector kernel would only cost time.
pub fn inner(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// Ax.
pub fn product(a: &Mat<f64>, x: &[f64]) -> Vec<f64> {
    let mut out = vec![0.0; a.nrows()];
    for (j, x) in x.iter().enumerate() {
        subtract(&mut out, -x, a.col_as_slice(j));
    }
    out
}

/// `out −= factor · x`.
pub fn subtract(out: &mut [f64], factor: f64, x: &[f64]) {
    for (out, x) in out.iter_mut().zip(x) {
        *out -= factor * x;
    }
}
