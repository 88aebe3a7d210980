//! ‖y − Af‖² and Aᵀ(y − Af) on the live columns, by the cheapest of three means.
//!
//! Columns of a dense matrix are used where they lie, then from a copy by rows, and at last through
//! their Gram matrix. Each of the two is built once the work that it would have saved equals its
//! cost. The choice rests on counts alone, never on a clock or the CPU, since it affects the
//! rounding.

mod gram;
mod members;
mod rows;
mod tile;

use trustspa_lasso::internal::{Products, dot};

use self::gram::Gram;
use self::rows::Rows;

pub struct LiveColumns<'a> {
    y: Vec<f64>,
    residual: Vec<f64>,
    dense: Option<(Rows<'a>, Gram<'a>)>,
}

impl<'a> LiveColumns<'a> {
    pub fn new(a: &Products<'a>, y: &[f64]) -> Self {
        let dense = a
            .dense()
            .map(|matrix| (Rows::new(matrix), Gram::new(matrix)));
        Self {
            y: y.to_vec(),
            residual: vec![0.0; y.len()],
            dense,
        }
    }

    pub fn replace_y(&mut self, y: &[f64]) {
        self.y.copy_from_slice(y);
        if let Some((_, gram)) = &mut self.dense {
            gram.forget_anchor();
        }
    }

    /// Writes the entries `live` of Aᵀr, and returns ‖r‖², for r = y − Af. f must be zero outside
    /// `live`.
    pub fn correlate_residual(
        &mut self,
        a: &mut Products,
        live: &[usize],
        f: &[f64],
        correlation: &mut [f64],
    ) -> f64 {
        if let Some((rows, gram)) = &mut self.dense {
            if gram.is_worth_using(live) {
                return gram.correlate_residual(a, live, f, &self.y, correlation);
            }
            rows.correlate_residual(a, live, f, &self.y, [&mut self.residual, correlation]);
        } else {
            a.residual(f, &self.y, &mut self.residual);
            a.correlate_some(&self.residual, live, correlation);
        }
        dot(&self.residual, &self.residual)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use trustspa_lasso::Matrix;

    use super::*;
    use crate::seeded;

    proptest! {
        #![proptest_config(ProptestConfig { cases: 24, ..seeded() })]

        /// The live set shrinks, drifts and jumps, so that every means is built, extended and
        /// dropped.
        #[test]
        fn every_means_agrees_with_plain_sums(m in 1..140usize, n in 1..170usize, seed in 0..1000usize) {
            let noise = |a: usize, b: usize| libm::sin(((a + 1) * (a + seed + 2) + 977 * b * (a + b)) as f64);
            let matrix = Matrix::from_columns(m, n, (0..m * n).map(|i| noise(i, 0)).collect()).unwrap();
            let y: Vec<f64> = (0..m).map(|i| noise(i, 1)).collect();
            let mut a = Products::new(&matrix);
            let mut columns = LiveColumns::new(&a, &y);
            for step in 0..200 {
                let bar = if step % 90 == 89 { 2.0 } else { 1.1 - step as f64 / 95.0 };
                let live: Vec<usize> = (0..n).filter(|&j| noise(j, 2) + 0.05 * noise(j, step) < bar).collect();
                let size = if step % 37 == 36 { 1e9 } else { 1.0 };
                let mut f = vec![0.0; n];
                live.iter().for_each(|&j| f[j] = size * noise(j, step + 3));

                let mut correlation = vec![0.0; n];
                let squared = columns.correlate_residual(&mut a, &live, &f, &mut correlation);
                let entry = |i: usize, j: usize| matrix.stored()[i + j * m];
                let r: Vec<f64> = (0..m).map(|i| y[i] - live.iter().map(|&j| entry(i, j) * f[j]).sum::<f64>()).collect();
                prop_assert!((squared / dot(&r, &r) - 1.0).abs() < 1e-11, "step {}", step);
                for (j, own) in correlation.iter().enumerate() {
                    let expected: f64 = (0..m).map(|i| entry(i, j) * r[i] * f64::from(live.contains(&j))).sum();
                    prop_assert!((own - expected).abs() <= 1e-10 * squared.sqrt(), "step {}", step);
                }
            }
        }
    }
}
