//! Four transforms side by side, one in each lane of AVX2's vectors. Each rounds as it would alone.

use std::arch::x86_64::__m256d;
use std::mem::swap;

use bytemuck::{cast, cast_slice_mut};
use faer::c64;
use pulp::x86::V3;

use super::stockham::{Pass, Stockham};
use super::strips::WIDE_STRIP;

/// One entry of each line: the real parts, and the imaginary ones.
type Four = [[f64; 4]; 2];

/// Transforms four `lines`, which lie end to end. Their length is a power of two, above 1.
/// `scratch` is twice as long, and a cache line more.
pub fn transform(simd: V3, plan: &Stockham, lines: &mut [c64], scratch: &mut [c64]) {
    let length = lines.len() / 4;
    let (input, spare) = aligned(scratch, 2 * length).split_at_mut(length);
    // Two entries of each line are a square of numbers, whose transpose is two of `Four`.
    let pairs: &mut [[f64; 4]] = cast_slice_mut(lines);
    let (upper, lower) = pairs.split_at_mut(length);
    let ((a, b), (c, d)) = (
        upper.split_at_mut(length / 2),
        lower.split_at_mut(length / 2),
    );
    simd.vectorize(
        #[inline(always)]
        || {
            let squares = cast_slice_mut::<_, [[f64; 4]; 4]>(input).iter_mut();
            for ((((square, a), b), c), d) in squares.zip(&*a).zip(&*b).zip(&*c).zip(&*d) {
                *square = transposed(simd, [*a, *b, *c, *d]);
            }
            let output = run_passes(simd, plan, input, spare);
            let squares = cast_slice_mut::<_, [[f64; 4]; 4]>(output).iter();
            for ((((square, a), b), c), d) in squares.zip(a).zip(b).zip(c).zip(d) {
                [*a, *b, *c, *d] = transposed(simd, *square);
            }
        },
    );
}

/// The same for every column of a `picture` that is stored row by row. [`WIDE_STRIP`] divides its
/// `width`. `scratch` holds four columns more than such a strip, and a cache line.
pub fn transform_columns(
    simd: V3,
    plan: &Stockham,
    picture: &mut [c64],
    width: usize,
    scratch: &mut [c64],
) {
    const FOURS: usize = WIDE_STRIP / 4;
    let height = picture.len() / width;
    let (buffers, spare) = aligned(scratch, (FOURS + 1) * height).split_at_mut(FOURS * height);
    let pieces = cast_slice_mut::<_, Four>(picture)
        .as_chunks_mut::<FOURS>()
        .0;
    let strips = width / WIDE_STRIP;
    simd.vectorize(
        #[inline(always)]
        || {
            for strip in 0..strips {
                for (i, row) in pieces.chunks_exact(strips).enumerate() {
                    for (k, &numbers) in row[strip].iter().enumerate() {
                        buffers[k * height + i] = interleaved(simd, numbers);
                    }
                }
                for buffer in buffers.chunks_exact_mut(height) {
                    run_passes(simd, plan, buffer, spare);
                    if plan.passes.len() % 2 == 1 {
                        buffer.copy_from_slice(spare);
                    }
                }
                for (i, row) in pieces.chunks_exact_mut(strips).enumerate() {
                    for (k, numbers) in row[strip].iter_mut().enumerate() {
                        *numbers = interleaved(simd, buffers[k * height + i]);
                    }
                }
            }
        },
    );
}

/// So many entries of the `scratch`, from the start of a cache line on.
fn aligned(scratch: &mut [c64], entries: usize) -> &mut [Four] {
    let scratch: &mut [f64] = cast_slice_mut(scratch);
    let to_cache_line = scratch.as_ptr().addr().wrapping_neg() % 64 / size_of::<f64>();
    cast_slice_mut(&mut scratch[to_cache_line..][..8 * entries])
}

/// Returns whichever buffer then holds the transform.
#[inline(always)]
fn run_passes<'a>(
    simd: V3,
    plan: &Stockham,
    mut from: &'a mut [Four],
    mut to: &'a mut [Four],
) -> &'a mut [Four] {
    for pass in &plan.passes {
        match pass.radix {
            4 => in_quarters(simd, pass, from, to),
            _ => in_halves(simd, pass, from, to),
        }
        swap(&mut from, &mut to);
    }
    from
}

#[inline(always)]
fn in_quarters(simd: V3, pass: &Pass, from: &[Four], to: &mut [Four]) {
    let (stride, quarter) = (pass.stride, from.len() / 4);
    let groups = to.chunks_exact_mut(4 * stride);
    for (p, (group, turns)) in groups.zip(pass.twiddles.as_chunks::<3>().0).enumerate() {
        let input = |k: usize| &from[k * quarter + p * stride..][..stride];
        let (a, b, c, d) = (input(0), input(1), input(2), input(3));
        let (first, rest) = group.split_at_mut(stride);
        let (second, rest) = rest.split_at_mut(stride);
        let (third, fourth) = rest.split_at_mut(stride);
        for q in 0..stride {
            let (even_sum, even_difference) = sum_and_difference(simd, a[q], c[q]);
            let (odd_sum, [re, im]) = sum_and_difference(simd, b[q], d[q]);
            let negated = simd
                .avx
                ._mm256_xor_pd(cast(re), simd.avx._mm256_set1_pd(-0.0));
            let (zeroth, half_turn) = sum_and_difference(simd, even_sum, odd_sum);
            let (forward, back) = sum_and_difference(simd, even_difference, [im, cast(negated)]);
            first[q] = zeroth;
            second[q] = times(simd, forward, turns[0]);
            third[q] = times(simd, half_turn, turns[1]);
            fourth[q] = times(simd, back, turns[2]);
        }
    }
}

#[inline(always)]
fn in_halves(simd: V3, pass: &Pass, from: &[Four], to: &mut [Four]) {
    let (stride, half) = (pass.stride, from.len() / 2);
    let groups = to.chunks_exact_mut(2 * stride);
    for (p, (group, &turn)) in groups.zip(&pass.twiddles).enumerate() {
        for q in 0..stride {
            let place = p * stride + q;
            let (sum, difference) = sum_and_difference(simd, from[place], from[half + place]);
            (group[q], group[stride + q]) = (sum, times(simd, difference, turn));
        }
    }
}

#[inline(always)]
fn sum_and_difference(V3 { avx, .. }: V3, a: Four, b: Four) -> (Four, Four) {
    let (a, b): ([__m256d; 2], [__m256d; 2]) = (cast(a), cast(b));
    let sum = [avx._mm256_add_pd(a[0], b[0]), avx._mm256_add_pd(a[1], b[1])];
    let difference = [avx._mm256_sub_pd(a[0], b[0]), avx._mm256_sub_pd(a[1], b[1])];
    (cast(sum), cast(difference))
}

#[inline(always)]
fn times(V3 { avx, .. }: V3, entries: Four, factor: c64) -> Four {
    let [re, im]: [__m256d; 2] = cast(entries);
    let (cos, sin) = (avx._mm256_set1_pd(factor.re), avx._mm256_set1_pd(factor.im));
    cast([
        avx._mm256_sub_pd(avx._mm256_mul_pd(re, cos), avx._mm256_mul_pd(im, sin)),
        avx._mm256_add_pd(avx._mm256_mul_pd(re, sin), avx._mm256_mul_pd(im, cos)),
    ])
}

#[inline(always)]
fn transposed(V3 { avx, .. }: V3, square: [[f64; 4]; 4]) -> [[f64; 4]; 4] {
    const LOW_HALVES: i32 = 0x20;
    const HIGH_HALVES: i32 = 0x31;
    let [a, b, c, d]: [__m256d; 4] = cast(square);
    let even = [avx._mm256_unpacklo_pd(a, b), avx._mm256_unpacklo_pd(c, d)];
    let odd = [avx._mm256_unpackhi_pd(a, b), avx._mm256_unpackhi_pd(c, d)];
    cast([
        avx._mm256_permute2f128_pd::<LOW_HALVES>(even[0], even[1]),
        avx._mm256_permute2f128_pd::<LOW_HALVES>(odd[0], odd[1]),
        avx._mm256_permute2f128_pd::<HIGH_HALVES>(even[0], even[1]),
        avx._mm256_permute2f128_pd::<HIGH_HALVES>(odd[0], odd[1]),
    ])
}

/// From four complex numbers to their real and imaginary parts, or back.
#[inline(always)]
fn interleaved(V3 { avx, .. }: V3, numbers: Four) -> Four {
    let [a, b]: [__m256d; 2] = cast(numbers);
    cast([avx._mm256_unpacklo_pd(a, b), avx._mm256_unpackhi_pd(a, b)])
}
