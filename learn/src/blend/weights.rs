//! The weights of a blend, from its components' held-out scores.
//!
//! Votes are handed out one at a time, each to the component that most lowers the loss of the blend
//! so far (Caruana and others, 2004). That is repeated on random halves of the cases, so a component
//! that wins only through a few large labels does not take all.

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

const HALVES: u64 = 10;
const VOTES: usize = 10;
/// A half has about so many scores at most.
const MOST_SCORES: usize = 20_000;
/// A component with a smaller share of the votes is not worth fitting.
const LEAST_SHARE: f64 = 0.05;

/// Weights of zero or more that add up to 1, and are even where nothing was held out. Each
/// component has a score for each label, and `loss` takes a label and a score.
pub(super) fn weights(
    components: &[Vec<f64>],
    labels: &[f64],
    loss: impl Fn(f64, f64) -> f64 + Sync,
    seed: u64,
) -> Vec<f64> {
    let count = components.len();
    if count == 1 || labels.is_empty() {
        return vec![1.0 / count as f64; count];
    }
    let vote = |half: u64| {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        random.set_stream(half);
        let share = (MOST_SCORES as f64 / labels.len() as f64).min(0.5);
        let mut sums: Vec<(usize, f64)> =
            (0..labels.len()).filter(|_| random.random_bool(share)).map(|at| (at, 0.0)).collect();
        let mut winners = Vec::new();
        for votes in 1..=VOTES {
            let loss_with = |scores: &Vec<f64>| -> f64 {
                let blend = |at: usize, sum: f64| (sum + scores[at]) / votes as f64;
                sums.iter().map(|&(at, sum)| loss(labels[at], blend(at, sum))).sum()
            };
            let losses = components.iter().map(loss_with).enumerate();
            let winner = losses.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |best| best.0);
            sums.iter_mut().for_each(|(at, sum)| *sum += components[winner][*at]);
            winners.push(winner);
        }
        winners
    };
    let winners: Vec<usize> = (0..HALVES).into_par_iter().flat_map_iter(vote).collect();
    let votes = |component| winners.iter().filter(|&&winner| winner == component).count() as f64;
    let least = LEAST_SHARE * winners.len() as f64;
    let kept: Vec<f64> = (0..count).map(votes).map(|n| if n < least { 0.0 } else { n }).collect();
    kept.iter().map(|votes| votes / kept.iter().sum::<f64>()).collect()
}
