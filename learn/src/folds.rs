//! Deals groups of cases into folds, so that each fold gets a like share of each stratum.

use std::cmp::Reverse;

use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;

/// Cases that stay together, as the stratum of each. Strata are small numbers, such as classes.
pub type Group = Vec<usize>;

/// Gives each group's fold. With at least as many groups as folds, no fold is empty.
///
/// From the largest group down, in a random order among equals, each goes to the fold that is
/// shortest of its strata, and among those to the smallest.
pub fn deal(groups: &[Group], folds: usize, seed: u64) -> Vec<usize> {
    let strata = groups.iter().flatten().max().map_or(0, |most| most + 1);
    let mut totals = vec![0.0; strata];
    groups.iter().flatten().for_each(|&stratum| totals[stratum] += 1.0);
    let mut order: Vec<usize> = (0..groups.len()).collect();
    order.shuffle(&mut ChaCha8Rng::seed_from_u64(seed));
    // One stratum after another, so that the folds' sizes stay level too.
    order.sort_by_key(|&group| (Reverse(groups[group].len()), groups[group].first()));

    let mut held = vec![vec![0.0; strata]; folds];
    let mut sizes = vec![0; folds];
    let mut dealt = vec![0; groups.len()];
    for group in order {
        let crowding = |fold: usize| -> f64 {
            groups[group].iter().map(|&stratum| held[fold][stratum] / totals[stratum]).sum()
        };
        let candidates = (0..folds).map(|fold| (crowding(fold), sizes[fold], fold));
        let best = candidates.min_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        let Some((_, _, fold)) = best else { break };
        groups[group].iter().for_each(|&stratum| held[fold][stratum] += 1.0);
        sizes[fold] += groups[group].len().max(1);
        dealt[group] = fold;
    }
    dealt
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_fold_gets_its_share_of_a_rare_class() {
        let groups: Vec<Group> = (0..103).map(|case| vec![usize::from(case % 10 == 0)]).collect();
        let dealt = deal(&groups, 10, 7);
        for fold in 0..10 {
            let members = || (0..103).filter(|&case| dealt[case] == fold);
            assert!((10..=11).contains(&members().count()));
            assert!((1..=2).contains(&members().filter(|case| case % 10 == 0).count()));
        }
        assert_eq!(dealt, deal(&groups, 10, 7));
        assert_ne!(dealt, deal(&groups, 10, 8));
    }

    #[test]
    fn uneven_groups_leave_no_fold_empty() {
        let groups = [vec![0; 50], vec![1], vec![0, 1, 2], vec![2; 4]];
        let mut dealt = deal(&groups, 4, 0);
        dealt.sort();
        assert_eq!(dealt, [0, 1, 2, 3]);
    }
}
