use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;

/// The generators of problems use streams 1 to 3 of the same seed.
const STREAM: u64 = 4;

/// Deals `rows` rows at random into `folds` groups of nearly equal size, for cross-validation.
pub fn fold_of_each_row(rows: usize, folds: usize, seed: u64) -> Vec<usize> {
    let mut dealt: Vec<usize> = (0..rows).map(|row| row % folds.max(1)).collect();
    dealt.shuffle(&mut generator(seed));
    dealt
}

/// The same, but rows with equal `groups` share a fold. The largest groups are dealt first, each to
/// the fold with the fewest rows so far. With fewer groups than folds, some folds stay empty.
pub fn fold_of_each_grouped_row(groups: &[usize], folds: usize, seed: u64) -> Vec<usize> {
    let mut sizes = BTreeMap::<usize, usize>::new();
    for &group in groups.iter() {
        *sizes.entry(group).or_default() += 1;
    }
    let mut order: Vec<(usize, usize)> = sizes.into_iter().collect();
    order.shuffle(&mut generator(seed));
    order.sort_by_key(|&(_, size)| Reverse(size));

    let mut emptiest: BinaryHeap<Reverse<(usize, usize)>> =
        (0..folds.max(1)).map(|fold| Reverse((0, fold))).collect();
    let mut fold_of_group = BTreeMap::new();
    for (group, size) in order {
        let Reverse((rows, fold)) = emptiest.pop().unwrap_or_default();
        fold_of_group.insert(group, fold);
        emptiest.push(Reverse((rows + size, fold)));
    }
    groups.iter().map(|group| fold_of_group[group]).collect()
}

fn generator(seed: u64) -> ChaCha8Rng {
    let mut generator = ChaCha8Rng::seed_from_u64(seed);
    generator.set_stream(STREAM);
    generator
}
