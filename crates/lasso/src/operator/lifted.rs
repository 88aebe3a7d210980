//! One A for complex entries, or for several vectors.

use std::sync::Arc;

use super::linear_map::{Operator, Parts};
use crate::error::{Error, require};
use crate::four_columns::dot_4;
use crate::kernels::{axpy, dot};
use crate::layout::Layout;

/// Applies its parts to each lane of f. A dense part is read once for all the lanes.
struct Lifted {
    parts: Parts,
    layout: Layout,
}

/// The same A for vectors of this `layout`. A real one acts on the real and the imaginary parts
/// alike, and a complex one stays complex.
pub fn lift(operator: Arc<dyn Operator>, layout: Layout) -> Arc<dyn Operator> {
    let is_complex = layout.is_complex || operator.layout().is_complex;
    let layout = Layout::new(is_complex, layout.vectors);
    if operator.layout() == layout {
        return operator;
    }
    lift_parts(parts_of(&operator), layout)
}

/// The complex A with these real and imaginary parts, for so many `vectors`.
pub fn complex_operator(
    real: Arc<dyn Operator>,
    imaginary: Arc<dyn Operator>,
    vectors: usize,
) -> Result<Arc<dyn Operator>, Error> {
    require(
        (real.rows(), real.columns()) == (imaginary.rows(), imaginary.columns()),
        "the real and the imaginary part of the matrix differ in size",
    )?;
    let imaginary = Some(imaginary);
    let layout = Layout::new(true, vectors);
    Ok(lift_parts(Parts { real, imaginary }, layout))
}

/// The A of these `parts`. The `layout` must be complex if they are.
pub fn lift_parts(parts: Parts, layout: Layout) -> Arc<dyn Operator> {
    if parts.imaginary.is_none() && parts.real.layout() == layout {
        return parts.real;
    }
    Arc::new(Lifted { parts, layout })
}

fn parts_of(operator: &Arc<dyn Operator>) -> Parts {
    operator.as_parts().cloned().unwrap_or_else(|| Parts {
        real: operator.clone(),
        imaginary: None,
    })
}

/// Writes the entries of Aᵀr that belong to these `columns` of the `parts`, or all of them.
pub(crate) fn correlate_parts(
    (parts, layout): (&Parts, Layout),
    r: &[f64],
    columns: Option<&[usize]>,
    out: &mut [f64],
    scratch: &mut [f64],
) -> Result<(), Error> {
    let Sizes {
        rows,
        unit,
        lanes: count,
        ..
    } = Sizes::of(parts, layout);
    let width = layout.width();
    let (lanes, scratch) = scratch.split_at_mut(r.len());
    for (index, lane) in lanes.chunks_mut(rows).enumerate() {
        read_lane(r, (index, unit, width), lane);
    }
    let listed = columns.map_or(out.len() / width, <[usize]>::len);
    let wanted = || (0..listed).map(|i| columns.map_or(i, |columns| columns[i]));
    match columns {
        Some(_) => wanted().for_each(|j| out[j * width..][..width].fill(0.0)),
        None => out.fill(0.0),
    }

    for (position, part) in parts.iter().enumerate() {
        // Aᴴr is (Re A)ᵀr − i (Im A)ᵀr.
        let target_of = |lane: usize| source_of(lane, position);
        if let Some(matrix) = part.as_matrix().filter(|own| !own.is_sparse()) {
            for j in wanted() {
                correlate_lanes(matrix.column(j).values(), lanes, |lane, value| {
                    let (target, sign) = target_of(lane);
                    out[j * width + target] += sign * value;
                });
            }
            continue;
        }
        let (correlation, scratch) = scratch.split_at_mut(part.columns());
        for (index, lane) in lanes.chunks(rows).enumerate().take(count) {
            match (columns, part.as_matrix()) {
                (Some(columns), Some(matrix)) => matrix.correlate_some(lane, columns, correlation),
                _ => {
                    part.try_apply_transpose(lane, correlation, &mut scratch[..part.scratch_len()])?
                }
            }
            let (target, sign) = target_of(index);
            if columns.is_none() {
                add_lane(out, (target, unit, width), sign, correlation);
                continue;
            }
            for j in wanted() {
                for k in 0..unit {
                    out[j * width + target * unit + k] += sign * correlation[j * unit + k];
                }
            }
        }
    }
    Ok(())
}

/// Calls `found` with each lane's number, and its product with the `column`.
fn correlate_lanes(column: &[f64], lanes: &[f64], mut found: impl FnMut(usize, f64)) {
    let lane = |index: usize| &lanes[index * column.len()..][..column.len()];
    let count = lanes.len() / column.len();
    for first in (0..count / 4).map(|block| 4 * block) {
        let four = [first, first + 1, first + 2, first + 3];
        for (index, value) in four.into_iter().zip(dot_4(four.map(lane), column)) {
            found(index, value);
        }
    }
    for index in count / 4 * 4..count {
        found(index, dot(lane(index), column));
    }
}

/// The lane of f that the part at this `position` turns into `lane` of Af, and its sign.
#[inline(always)]
fn source_of(lane: usize, position: usize) -> (usize, f64) {
    if position == 0 {
        (lane, 1.0)
    } else {
        Layout::times_i(lane)
    }
}

/// The number of a lane, the real numbers in each of its entries, and those in an entry of all lanes.
type Lane = (usize, usize, usize);

fn read_lane(values: &[f64], (index, unit, width): Lane, out: &mut [f64]) {
    // One complex vector is the commonest case, and a fixed width lets the loop be vectorised.
    if (unit, width) == (1, 2) {
        let pairs = out.iter_mut().zip(values.as_chunks::<2>().0);
        return pairs.for_each(|(out, &[re, im])| *out = if index == 0 { re } else { im });
    }
    for (place, entry) in out
        .chunks_mut(unit)
        .zip(values[index * unit..].chunks(width))
    {
        place
            .iter_mut()
            .zip(entry)
            .for_each(|(to, from)| *to = *from);
    }
}

/// Adds `sign` times the `values` to that lane of `out`.
fn add_lane(out: &mut [f64], (index, unit, width): Lane, sign: f64, values: &[f64]) {
    if (unit, width) == (1, 2) {
        let pairs = out.as_chunks_mut::<2>().0.iter_mut().zip(values);
        return pairs.for_each(|(out, value)| out[index % 2] += sign * value);
    }
    for (place, entry) in out[index * unit..]
        .chunks_mut(width)
        .zip(values.chunks(unit))
    {
        place
            .iter_mut()
            .zip(entry)
            .for_each(|(to, from)| *to += sign * from);
    }
}

struct Sizes {
    /// Of one part, in real numbers.
    rows: usize,
    columns: usize,
    /// The real numbers of an entry that a part takes together: two if it is complex itself.
    unit: usize,
    lanes: usize,
}

impl Sizes {
    fn of(parts: &Parts, layout: Layout) -> Self {
        let unit = parts.real.layout().parts();
        Self {
            rows: parts.real.rows(),
            columns: parts.real.columns(),
            unit,
            lanes: layout.width() / unit,
        }
    }
}

impl Lifted {
    fn sizes(&self) -> Sizes {
        Sizes::of(&self.parts, self.layout)
    }

    /// Writes the product of the real part to the `lanes` of Af, or adds that of the imaginary one.
    fn add_product(
        &self,
        (position, part): (usize, &dyn Operator),
        f: &[f64],
        lanes: &mut [f64],
        scratch: &mut [f64],
    ) -> Result<(), Error> {
        let Sizes {
            rows,
            columns,
            unit,
            ..
        } = self.sizes();
        let width = self.layout.width();
        if let Some(matrix) = part.as_matrix().filter(|own| !own.is_sparse()) {
            if position == 0 {
                lanes.fill(0.0);
            }
            for (j, entries) in f.chunks(width).enumerate() {
                for (index, lane) in lanes.chunks_mut(rows).enumerate() {
                    let (source, sign) = source_of(index, position);
                    if entries[source] != 0.0 {
                        axpy(lane, sign * entries[source], matrix.column(j).values());
                    }
                }
            }
            return Ok(());
        }
        let (input, scratch) = scratch.split_at_mut(columns);
        let (image, scratch) = scratch.split_at_mut(rows);
        for (index, lane) in lanes.chunks_mut(rows).enumerate() {
            let (source, sign) = source_of(index, position);
            read_lane(f, (source, unit, width), input);
            let scratch = &mut scratch[..part.scratch_len()];
            if position == 0 {
                part.try_apply(input, lane, scratch)?;
            } else {
                part.try_apply(input, image, scratch)?;
                axpy(lane, sign, image);
            }
        }
        Ok(())
    }
}

impl Operator for Lifted {
    fn rows(&self) -> usize {
        self.sizes().rows * self.sizes().lanes
    }

    fn columns(&self) -> usize {
        self.sizes().columns * self.sizes().lanes
    }

    fn apply(&self, f: &[f64], out: &mut [f64], scratch: &mut [f64]) {
        self.try_apply(f, out, scratch)
            .unwrap_or_else(|_| out.fill(f64::NAN));
    }

    fn apply_transpose(&self, r: &[f64], out: &mut [f64], scratch: &mut [f64]) {
        self.try_apply_transpose(r, out, scratch)
            .unwrap_or_else(|_| out.fill(f64::NAN));
    }

    fn try_apply(&self, f: &[f64], out: &mut [f64], scratch: &mut [f64]) -> Result<(), Error> {
        let Sizes { rows, unit, .. } = self.sizes();
        let (lanes, scratch) = scratch.split_at_mut(out.len());
        for part in self.parts.iter().enumerate() {
            self.add_product(part, f, lanes, scratch)?;
        }
        if (unit, self.layout.width()) == (1, 2) {
            let (pairs, (first, second)) = (out.as_chunks_mut().0, lanes.split_at(rows));
            for ((pair, first), second) in pairs.iter_mut().zip(first).zip(second) {
                *pair = [0.0 + first, 0.0 + second];
            }
            return Ok(());
        }
        out.fill(0.0);
        for (index, lane) in lanes.chunks(rows).enumerate() {
            add_lane(out, (index, unit, self.layout.width()), 1.0, lane);
        }
        Ok(())
    }

    fn try_apply_transpose(
        &self,
        r: &[f64],
        out: &mut [f64],
        scratch: &mut [f64],
    ) -> Result<(), Error> {
        correlate_parts((&self.parts, self.layout), r, None, out, scratch)
    }

    fn scratch_len(&self) -> usize {
        let Sizes { rows, columns, .. } = self.sizes();
        let of_parts = self.parts.iter().map(|part| part.scratch_len());
        self.rows() + columns + rows + of_parts.fold(0, usize::max)
    }

    fn common_column_norm(&self) -> Option<f64> {
        let mut norms = self.parts.iter().map(|part| part.common_column_norm());
        norms.try_fold(0.0, |total, norm| Some(libm::hypot(total, norm?)))
    }

    fn layout(&self) -> Layout {
        self.layout
    }

    fn as_parts(&self) -> Option<&Parts> {
        Some(&self.parts)
    }
}
