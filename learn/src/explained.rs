//! How much of a label one column explains alone, with no model.
//!
//! One test serves numbers, categories and mere presence: sort the cases by the column, and see
//! how much less neighbours disagree about the label than two cases drawn at random.

use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;

const FEWEST_CASES: usize = 12;

/// From what share on a column all but determines a label.
pub fn determining_share(is_number: bool) -> f64 {
    if is_number { 0.95 } else { 0.8 }
}

/// 1 if neighbours by value always share their label, and about 0 if value and label are unrelated.
/// Numbers disagree by the square of the distance between their ranks.
pub fn explained<V: Ord, L: Ord>(cases: impl Iterator<Item = (V, L)>, is_number: bool) -> f64 {
    let mut cases = Vec::from_iter(cases);
    // A file may be sorted by its label, which must not show among equal values.
    cases.shuffle(&mut ChaCha8Rng::seed_from_u64(0));
    cases.sort_by(|a, b| a.0.cmp(&b.0));
    let mut sorted: Vec<&L> = cases.iter().map(|(_, label)| label).collect();
    sorted.sort();
    let rank = |(_, label): &(V, L)| sorted.partition_point(|other| *other < label) as f64;
    let ranks: Vec<f64> = cases.iter().map(rank).collect();
    let count = ranks.len() as f64;
    let steps = ranks.windows(2).map(|pair| pair[0] - pair[1]);
    let (near, random) = if is_number {
        let mean = ranks.iter().sum::<f64>() / count;
        let variance = ranks.iter().map(|rank| (rank - mean).powi(2)).sum::<f64>() / count;
        (steps.map(|step| step * step).sum(), 2.0 * variance)
    } else {
        let shares = sorted.chunk_by(|a, b| a == b).map(|class| class.len() as f64 / count);
        (steps.filter(|&step| step != 0.0).count() as f64, 1.0 - shares.map(|p| p * p).sum::<f64>())
    };
    if cases.len() < FEWEST_CASES || random <= 0.0 {
        0.0
    } else {
        1.0 - near / (count - 1.0) / random
    }
}

#[cfg(test)]
mod tests {
    use super::explained;

    #[test]
    fn a_copy_explains_all_and_a_constant_nothing_of_sorted_labels() {
        for is_number in [false, true] {
            let labels = || (0..2000).map(|n| n / 1000);
            assert!(explained(labels().map(|label| (label, label)), is_number) > 0.99);
            assert!(explained(labels().map(|label| (0, label)), is_number).abs() < 0.1);
        }
    }
}
