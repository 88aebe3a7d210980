use crate::kernels::{axpy, count_nonzeros, dot, dot_beside_axpy, vectorised};
use crate::operator::{Matrix, Operator, Parts, correlate_parts};

/// An operator with its working space and a count of the work done, in full products.
pub struct Products<'a> {
    operator: &'a dyn Operator,
    scratch: Vec<f64>,
    count: f64,
}

impl<'a> Products<'a> {
    /// Starts the count at zero.
    pub fn new(operator: &'a dyn Operator) -> Self {
        Self {
            operator,
            scratch: vec![0.0; operator.scratch_len()],
            count: 0.0,
        }
    }

    /// The operator being applied.
    pub fn operator(&self) -> &'a dyn Operator {
        self.operator
    }

    /// The operator, if it is a dense matrix.
    #[doc(hidden)]
    pub fn dense(&self) -> Option<&'a Matrix> {
        self.operator
            .as_matrix()
            .filter(|matrix| !matrix.is_sparse())
    }

    /// The work so far.
    pub fn count(&self) -> f64 {
        self.count
    }

    /// Counts work done elsewhere.
    pub fn charge(&mut self, products: f64) {
        self.count += products;
    }

    /// Whether single columns can be read, and so skipped.
    #[doc(hidden)]
    pub fn is_stored(&self) -> bool {
        let operator = self.operator;
        operator.as_matrix().is_some()
            || operator.as_projected().is_some()
            || self.stored_parts().is_some()
    }

    /// The parts of a stored A that is complex, or that measures several vectors.
    #[doc(hidden)]
    pub fn stored_parts(&self) -> Option<&'a Parts> {
        self.operator.as_parts().filter(|parts| parts.are_stored())
    }

    /// Writes Af. A stored matrix is charged for the nonzeros of f only.
    pub fn apply(&mut self, f: &[f64], out: &mut [f64]) {
        self.operator.apply(f, out, &mut self.scratch);
        self.count += if self.is_stored() {
            count_nonzeros(f) as f64 / f.len() as f64
        } else {
            1.0
        };
    }

    /// Writes y − Af.
    pub fn residual(&mut self, f: &[f64], y: &[f64], out: &mut [f64]) {
        self.apply(f, out);
        vectorised(
            #[inline(always)]
            || out.iter_mut().zip(y).for_each(|(out, y)| *out = y - *out),
        );
    }

    /// Writes y − Σ fⱼaⱼ over the j in `which`. Panics unless the operator is a dense matrix.
    #[doc(hidden)]
    pub fn residual_of_some(&mut self, f: &[f64], which: &[usize], y: &[f64], out: &mut [f64]) {
        self.dense()
            .expect("a dense matrix")
            .apply_some(f, which, out);
        out.iter_mut().zip(y).for_each(|(out, y)| *out = y - *out);
        self.count += which.len() as f64 / f.len() as f64;
    }

    /// Writes Aᵀr.
    pub fn correlate(&mut self, r: &[f64], out: &mut [f64]) {
        self.operator.apply_transpose(r, out, &mut self.scratch);
        self.count += 1.0;
    }

    /// Writes (I + `weight` · AᵀA)⁻¹ f. Panics unless the operator has a resolvent.
    #[doc(hidden)]
    pub fn resolve(&mut self, weight: f64, f: &[f64], out: &mut [f64]) {
        let resolvent = self.operator.as_resolvent().expect("a resolvent");
        resolvent.resolve(weight, f, out, &mut self.scratch);
        self.count += 1.0;
    }

    /// The most that [`Self::correlate_roughly`] has added to the rounding of an entry of this Aᵀr,
    /// unless it rounded r.
    #[doc(hidden)]
    pub fn roughness(&self, r: &[f64], correlation: &[f64]) -> f64 {
        let matrix = self.operator.as_matrix();
        matrix.map_or(0.0, |matrix| matrix.roughness(r, correlation))
    }

    /// Writes an Aᵀr that is good enough to choose columns by.
    #[doc(hidden)]
    pub fn correlate_roughly(&mut self, r: &[f64], may_round_r: bool, out: &mut [f64]) {
        let Some(matrix) = self.operator.as_matrix() else {
            return self.correlate(r, out);
        };
        matrix.correlate_roughly(r, may_round_r, out);
        self.count += 1.0;
    }

    /// For each j in `which`, writes aⱼᵀr and dⱼ = `rule(j, aⱼᵀr)`. Then writes Ad, where d is zero
    /// outside `which`. A dense matrix is read once for all three.
    #[doc(hidden)]
    pub fn correlate_then_apply(
        &mut self,
        r: &[f64],
        which: &[usize],
        [correlation, d, image]: [&mut [f64]; 3],
        mut rule: impl FnMut(usize, f64) -> f64,
    ) {
        d.fill(0.0);
        let Some(matrix) = self.dense() else {
            self.correlate_some(r, which, correlation);
            which.iter().for_each(|&j| d[j] = rule(j, correlation[j]));
            return self.apply(d, image);
        };
        image.fill(0.0);
        // A column is applied from the cache, while the next one arrives from memory.
        let (mut waiting, mut applied) = (None, 0);
        for &j in which {
            let column = matrix.column(j).values();
            correlation[j] = match waiting {
                Some((factor, previous)) => dot_beside_axpy(column, r, image, factor, previous),
                None => dot(column, r),
            };
            d[j] = rule(j, correlation[j]);
            waiting = (d[j] != 0.0).then_some((d[j], column));
            applied += usize::from(waiting.is_some());
        }
        if let Some((factor, last)) = waiting {
            axpy(image, factor, last);
        }
        self.count += (which.len() + applied) as f64 / d.len() as f64;
    }

    /// Writes the entries `which` of Aᵀr, and perhaps the others.
    #[doc(hidden)]
    pub fn correlate_some(&mut self, r: &[f64], which: &[usize], out: &mut [f64]) {
        if let Some(matrix) = self.operator.as_matrix() {
            matrix.correlate_some(r, which, out);
        } else if let Some(projected) = self.operator.as_projected() {
            projected.correlate(r, Some(which), out, &mut self.scratch);
        } else if let Some(parts) = self.stored_parts() {
            let layout = self.operator.layout();
            let mut columns: Vec<usize> = which.iter().map(|j| j / layout.width()).collect();
            columns.sort_unstable();
            columns.dedup();
            correlate_parts((parts, layout), r, Some(&columns), out, &mut self.scratch)
                .expect("the products of a stored matrix cannot fail");
        } else {
            return self.correlate(r, out);
        }
        self.count += which.len() as f64 / out.len() as f64;
    }
}
