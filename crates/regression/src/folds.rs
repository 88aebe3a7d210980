use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;

/// The generators of problems use streams 1 to 3 of the same seed.
const STREAM: u64 = 4;

/// Deals `rows` rows at random into `folds` groups of nearly equal size, for cross-validation.
pub fn fold_of_each_row(rows: usize, folds: usize, seed: u64) -> Vec<usize> {
    let mut generator = ChaCha8Rng::seed_from_u64(seed);
    generator.set_stream(STREAM);
    let mut dealt: Vec<usize> = (0..rows).map(|row| row % folds.max(1)).collect();
    dealt.shuffle(&mut generator);
    dealt
}
