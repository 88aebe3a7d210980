use faer::c64;

use super::chirp::Chirp;
use super::stockham::Stockham;
use super::strips::{STRIP, WIDE_STRIP, for_each_strip};

/// Xₖ = Σ xⱼ e^(−2πijk/n), for any length n ≥ 1.
pub enum Fourier {
    /// For a length whose prime factors are small.
    Direct(Stockham),
    /// For a length with a large prime factor.
    Chirp(Chirp),
}

impl Fourier {
    /// Prepares the tables.
    pub fn new(length: usize) -> Self {
        Stockham::new(length).map_or_else(|| Self::Chirp(Chirp::new(length)), Self::Direct)
    }

    /// The working space of a transform, in complex numbers.
    pub fn scratch_len(&self) -> usize {
        match self {
            Self::Direct(plan) => plan.scratch_len(),
            Self::Chirp(plan) => plan.scratch_len(),
        }
    }

    /// In place.
    pub fn transform(&self, values: &mut [c64], scratch: &mut [c64]) {
        match self {
            Self::Direct(plan) => plan.transform(values, scratch),
            Self::Chirp(plan) => plan.transform(values, scratch),
        }
    }

    /// The working space of [`Self::transform_each`], for so many `lines`.
    pub fn scratch_len_for(&self, lines: usize) -> usize {
        match self {
            Self::Direct(plan) if lines >= 4 => 8 * plan.scratch_len() + 4,
            _ => self.scratch_len(),
        }
    }

    /// Transforms each of the `lines` of this `length`, which lie end to end. Four at a time are
    /// about twice as fast.
    pub fn transform_each(&self, lines: &mut [c64], length: usize, scratch: &mut [c64]) {
        for some in lines.chunks_mut(4 * length) {
            #[cfg(target_arch = "x86_64")]
            if let (Self::Direct(plan), Some(simd)) = (self, pulp::x86::V3::try_new())
                && length.is_power_of_two()
                && length > 1
                && some.len() == 4 * length
            {
                super::four_lines::transform(simd, plan, some, scratch);
                continue;
            }
            for line in some.chunks_mut(length) {
                self.transform(line, scratch);
            }
        }
    }

    /// The working space of [`Self::transform_columns`].
    pub fn scratch_len_for_columns(&self, height: usize, width: usize) -> usize {
        WIDE_STRIP.min(width) * height + self.scratch_len_for(width)
    }

    /// Transforms each column of a `picture` that is stored row by row.
    pub fn transform_columns(&self, picture: &mut [c64], width: usize, scratch: &mut [c64]) {
        let height = picture.len() / width;
        if height == 1 {
            return;
        }
        #[cfg(target_arch = "x86_64")]
        if let (Self::Direct(plan), Some(simd)) = (self, pulp::x86::V3::try_new())
            && height.is_power_of_two()
            && width.is_multiple_of(WIDE_STRIP)
        {
            return super::four_lines::transform_columns(simd, plan, picture, width, scratch);
        }
        let (strip, scratch) = scratch.split_at_mut(STRIP.min(width) * height);
        for_each_strip(picture, width, strip, |columns| {
            self.transform_each(columns, height, scratch);
        });
    }
}

#[test]
fn every_length_matches_the_definition() {
    use super::roots::root_of_unity;
    for n in (1..=130).chain([256, 360, 509, 1001, 1024]) {
        let input: Vec<c64> = (0..n)
            .map(|j| c64::new(libm::sin((j * j) as f64), libm::cos(j as f64)))
            .collect();
        let (plan, mut output) = (Fourier::new(n), input.clone());
        plan.transform(
            &mut output,
            &mut vec![c64::new(7.0, 7.0); plan.scratch_len()],
        );
        for (k, output) in output.iter().enumerate() {
            let expected: c64 = (0..n).map(|j| input[j] * root_of_unity(j * k % n, n)).sum();
            assert!((output - expected).l1_norm() < 1e-11, "entry {k} of {n}");
        }
    }
}

#[test]
fn lines_that_are_transformed_together_round_as_they_do_alone() {
    for (length, count) in [(1, 4), (2, 5), (8, 4), (64, 11), (12, 8), (17, 4)] {
        let wave = |j: usize| c64::new(libm::sin((j * j) as f64), libm::cos(j as f64));
        let mut together: Vec<c64> = (0..length * count).map(wave).collect();
        let mut alone = together.clone();
        let plan = Fourier::new(length);
        let mut scratch = vec![c64::default(); plan.scratch_len_for(count)];
        plan.transform_each(&mut together, length, &mut scratch);
        (alone.chunks_mut(length)).for_each(|line| plan.transform(line, &mut scratch));
        assert_eq!(together, alone, "{count} lines of {length}");
    }
}

#[test]
fn the_columns_of_a_picture_round_as_they_do_alone() {
    for (height, width) in [
        (1, 16),
        (2, 16),
        (16, 48),
        (64, 32),
        (16, 7),
        (12, 16),
        (17, 1),
    ] {
        let wave = |j: usize| c64::new(libm::sin((j * j) as f64), libm::cos(j as f64));
        let mut picture: Vec<c64> = (0..height * width).map(wave).collect();
        let plan = Fourier::new(height);
        let mut scratch = vec![c64::default(); plan.scratch_len_for_columns(height, width)];
        plan.transform_columns(&mut picture, width, &mut scratch);
        for k in 0..width {
            let mut alone: Vec<c64> = (0..height).map(|i| wave(i * width + k)).collect();
            plan.transform(&mut alone, &mut scratch);
            assert!(picture[k..].iter().step_by(width).eq(&alone));
        }
    }
}
