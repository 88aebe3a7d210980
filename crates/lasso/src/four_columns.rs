//! Kernels on four columns at a time. Like the others, they round alike on every CPU.
//!
//! Scattered columns are too short for the CPU to fetch ahead by itself, so a caller may name the
//! next four.

use crate::kernels::{Real, axpy, dot, prefetch, vectorised};

const ROWS_AHEAD: usize = 384;

/// Four dot products with `r` at once, which keeps more loads in flight than one does.
pub fn dot_4(columns: [&[f64]; 4], r: &[f64]) -> [f64; 4] {
    dot_4_with(columns, r, |_| {})
}

/// The same, while the `next` columns are on their way.
pub(crate) fn dot_4_before(columns: [&[f64]; 4], next: [&[f64]; 4], r: &[f64]) -> [f64; 4] {
    dot_4_with(
        columns,
        r,
        #[inline(always)]
        |row| fetch_ahead(columns, next, row),
    )
}

/// `at_row` is called once for each cache line of a column.
#[inline(always)]
fn dot_4_with(columns: [&[f64]; 4], r: &[f64], at_row: impl Fn(usize)) -> [f64; 4] {
    vectorised(
        #[inline(always)]
        || {
            let (blocks, tail) = r.as_chunks::<8>();
            let in_blocks = |k: usize| columns[k].as_chunks::<8>().0;
            let [a, b, c, d] = [in_blocks(0), in_blocks(1), in_blocks(2), in_blocks(3)];
            let mut lanes = [[0.0; 8]; 4];
            let in_step = blocks.iter().zip(a).zip(b).zip(c).zip(d);
            for (block, ((((r, a), b), c), d)) in in_step.enumerate() {
                at_row(8 * block);
                for (lanes, block) in lanes.iter_mut().zip([a, b, c, d]) {
                    *lanes = std::array::from_fn(|lane| lanes[lane] + block[lane] * r[lane]);
                }
            }
            // Hiding the lanes stops the optimiser from vectorising across the columns instead.
            let lanes = std::hint::black_box(lanes);
            std::array::from_fn(|k| {
                let rest = columns[k][r.len() - tail.len()..].iter().zip(tail);
                lanes[k].iter().sum::<f64>() + rest.map(|(a, r)| a * r).sum::<f64>()
            })
        },
    )
}

/// `out += Σ factors[k] · columns[k]`.
pub fn axpy_4<T: Real>(out: &mut [T], factors: [T; 4], columns: [&[T]; 4]) {
    vectorised(
        #[inline(always)]
        || add_four(out, factors, columns),
    );
}

/// The same, while the `next` columns are on their way.
pub(crate) fn axpy_4_before(
    out: &mut [f64],
    factors: [f64; 4],
    columns: [&[f64]; 4],
    next: [&[f64]; 4],
) {
    vectorised(
        #[inline(always)]
        || {
            let (blocks, tail) = out.as_chunks_mut::<8>();
            let done = 8 * blocks.len();
            let in_blocks = |k: usize| columns[k].as_chunks::<8>().0;
            let [a, b, c, d] = [in_blocks(0), in_blocks(1), in_blocks(2), in_blocks(3)];
            let in_step = blocks.iter_mut().zip(a).zip(b).zip(c).zip(d);
            for (block, ((((out, &a), &b), &c), &d)) in in_step.enumerate() {
                fetch_ahead(columns, next, 8 * block);
                // On copies, the compiler can see that nothing overlaps.
                let mut sums = *out;
                add_four(&mut sums, factors, [&a, &b, &c, &d]);
                *out = sums;
            }
            add_four(tail, factors, columns.map(|own| &own[done..]));
        },
    );
}

#[inline(always)]
fn add_four<T: Real>(out: &mut [T], factors: [T; 4], [a, b, c, d]: [&[T]; 4]) {
    for ((((out, &a), &b), &c), &d) in out.iter_mut().zip(a).zip(b).zip(c).zip(d) {
        *out += (factors[0] * a + factors[1] * b) + (factors[2] * c + factors[3] * d);
    }
}

/// Asks for what lies ahead of `row` in the `columns`, or past their end in the `next` ones.
#[inline(always)]
fn fetch_ahead(columns: [&[f64]; 4], next: [&[f64]; 4], row: usize) {
    let length = columns[0].len();
    let wanted = row + length.min(ROWS_AHEAD);
    match wanted.checked_sub(length) {
        Some(row) => next.into_iter().for_each(|own| prefetch(own, row)),
        None => columns.into_iter().for_each(|own| prefetch(own, wanted)),
    }
}

/// Writes the dot product of each of `columns` with `r`.
pub fn dot_each(columns: &[Vec<f64>], r: &[f64], out: &mut [f64]) {
    let (groups, rest) = columns.as_chunks::<4>();
    let (grouped, single) = out.split_at_mut(4 * groups.len());
    for (out, group) in grouped.as_chunks_mut().0.iter_mut().zip(groups) {
        *out = dot_4(group.each_ref().map(Vec::as_slice), r);
    }
    for (out, column) in single.iter_mut().zip(rest) {
        *out = dot(column, r);
    }
}

/// `out += Σ factors[k] · columns[k]`.
pub fn add_combination(out: &mut [f64], factors: &[f64], columns: &[Vec<f64>]) {
    add_combination_of(out, factors, columns);
}

/// The same for columns that may be borrowed.
pub fn add_combination_of(out: &mut [f64], factors: &[f64], columns: &[impl AsRef<[f64]>]) {
    let ((factor_groups, last_factors), (groups, rest)) =
        (factors.as_chunks(), columns.as_chunks());
    for (&factors, group) in factor_groups.iter().zip(groups) {
        axpy_4(out, factors, group.each_ref().map(AsRef::as_ref));
    }
    for (&factor, column) in last_factors.iter().zip(rest) {
        axpy(out, factor, column.as_ref());
    }
}
