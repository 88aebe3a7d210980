//! Kernels on four columns at a time. Like the others, they round alike on every CPU.
//!
//! Scattered columns are too short for the CPU to fetch ahead by itself, so a caller may name the
//! next four.

use std::array::from_fn;

use crate::kernels::{Real, axpy, dot, has_avx512, prefetch, reduce, vectorised};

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

#[inline(always)]
fn dot_4_with(columns: [&[f64]; 4], r: &[f64], at_row: impl Fn(usize)) -> [f64; 4] {
    vectorised(
        #[inline(always)]
        || {
            let lanes = in_lanes(columns, r, at_row);
            from_fn(|k| lanes[k].iter().sum::<f64>() + past_lanes(columns[k], r).sum::<f64>())
        },
    )
}

/// The products over whole blocks of eight rows. `at_row` is called once for each block.
#[inline(always)]
fn in_lanes(columns: [&[f64]; 4], r: &[f64], at_row: impl Fn(usize)) -> [[f64; 8]; 4] {
    let in_blocks = |k: usize| columns[k].as_chunks::<8>().0;
    let [a, b, c, d] = [in_blocks(0), in_blocks(1), in_blocks(2), in_blocks(3)];
    let mut lanes = [[0.0; 8]; 4];
    let in_step = r.as_chunks::<8>().0.iter().zip(a).zip(b).zip(c).zip(d);
    for (block, ((((r, a), b), c), d)) in in_step.enumerate() {
        at_row(8 * block);
        for (lanes, block) in lanes.iter_mut().zip([a, b, c, d]) {
            *lanes = from_fn(|lane| lanes[lane] + block[lane] * r[lane]);
        }
    }
    // Hiding the lanes stops the optimiser from vectorising across the columns instead.
    std::hint::black_box(lanes)
}

/// The products in the rows that are left over.
#[inline(always)]
fn past_lanes(column: &[f64], r: &[f64]) -> impl Iterator<Item = f64> {
    let done = r.len() / 8 * 8;
    column[done..].iter().zip(&r[done..]).map(|(a, r)| a * r)
}

/// Writes the product of `r` with each of the `columns`, which lie end to end.
pub(crate) fn dot_with_each(columns: &[f64], r: &[f64], out: &mut [f64]) {
    // Zen 3 delivers one unbroken stream fastest. Zen 5, which has AVX-512, delivers four.
    const LONG: usize = 512;
    if r.len() >= LONG && has_avx512() {
        dot_in_four_streams(columns, r, out);
    } else {
        dot_in_one_stream(columns, r, out);
    }
}

fn dot_in_one_stream(columns: &[f64], r: &[f64], out: &mut [f64]) {
    vectorised(
        #[inline(always)]
        || {
            for (out, column) in out.iter_mut().zip(columns.chunks_exact(r.len())) {
                *out = reduce::<f64, 8>(column, r, |a, b| a * b, |s, t| s + t);
            }
        },
    );
}

/// It rounds as [`dot_in_one_stream`] does.
fn dot_in_four_streams(columns: &[f64], r: &[f64], out: &mut [f64]) {
    let quarter = out.len() / 4;
    vectorised(
        #[inline(always)]
        || {
            for first in 0..quarter {
                let four = from_fn(|k| &columns[(first + k * quarter) * r.len()..][..r.len()]);
                let fetch = |row| {
                    four.into_iter()
                        .for_each(|own| prefetch(own, row + ROWS_AHEAD))
                };
                for (k, lanes) in in_lanes(four, r, fetch).into_iter().enumerate() {
                    let terms = lanes.into_iter().chain(past_lanes(four[k], r));
                    out[first + k * quarter] = terms.fold(0.0, |sum, term| sum + term);
                }
            }
        },
    );
    let done = 4 * quarter;
    dot_in_one_stream(&columns[done * r.len()..], r, &mut out[done..]);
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

#[test]
fn four_streams_give_the_bits_of_one() {
    for (rows, count) in [(1, 1), (7, 3), (16, 4), (21, 9), (518, 14)] {
        let uneven = |length: usize| (0..length).map(|i| (i as f64).sqrt() % 0.7).collect();
        let (columns, r): (Vec<f64>, Vec<f64>) = (uneven(rows * count), uneven(rows));
        let [mut in_one, mut in_four] = [vec![0.0; count], vec![f64::NAN; count]];
        dot_in_one_stream(&columns, &r, &mut in_one);
        dot_in_four_streams(&columns, &r, &mut in_four);
        assert_eq!(in_one, in_four);
    }
}
