//! The weights of a blend, from its components' held-out scores.
//!
//! Votes are handed out one at a time, each to the component that most lowers the loss of the blend
//! so far (Caruana and others, 2004). That is repeated on random samples of the cases, so a
//! component that wins only through a few large labels does not take all.
//!
//! Even so, the weights of a few hundred cases are mostly noise. Where there are usual weights to fall
//! back on, those stay unless the votes do clearly better.

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

use crate::{LabelKind, average};

/// Samples are drawn until a score is in two of them on average, within these bounds.
const LEAST_SAMPLES: u64 = 10;
const MOST_SAMPLES: u64 = 40;
const VOTES: usize = 10;
/// A sample has half the scores, or about so many if that is fewer. A few large errors decide the
/// squared loss of any sample that has them, so those of numbers are small, and most lack them.
const MOST_OF_CLASSES: f64 = 20_000.0;
const MOST_OF_NUMBERS: f64 = 1000.0;
/// A component with a smaller share of the votes is not worth fitting.
const LEAST_SHARE: f64 = 0.05;
/// The linear model's usual weight on sparse features. It reads them all, and trees only the commonest.
const USUAL_LINEAR: f64 = 0.7;
/// The votes must beat the usual weights by so many standard errors.
const TO_DEPART: f64 = 2.0;

/// Weights of zero or more that add up to 1, and are even where nothing was held out. Each
/// component has a score for each label, and `loss` takes a label and a score.
pub(super) fn weights(
    components: &[Vec<f64>],
    labels: &[f64],
    kind: LabelKind,
    loss: impl Fn(f64, f64) -> f64 + Sync,
    seed: u64,
) -> Vec<f64> {
    let count = components.len();
    if count == 1 || labels.is_empty() {
        return vec![1.0 / count as f64; count];
    }
    let most = if kind == LabelKind::Regression { MOST_OF_NUMBERS } else { MOST_OF_CLASSES };
    let share = (most / labels.len() as f64).min(0.5);
    let samples = ((2.0 / share) as u64).clamp(LEAST_SAMPLES, MOST_SAMPLES);
    let vote = |sample: u64| {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        random.set_stream(sample);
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
    let winners: Vec<usize> = (0..samples).into_par_iter().flat_map_iter(vote).collect();
    let votes = |component| winners.iter().filter(|&&winner| winner == component).count() as f64;
    let least = LEAST_SHARE * winners.len() as f64;
    let kept: Vec<f64> = (0..count).map(votes).map(|n| if n < least { 0.0 } else { n }).collect();
    kept.iter().map(|votes| votes / kept.iter().sum::<f64>()).collect()
}

/// The `voted` weights if their loss is clearly less than that of the usual ones for sparse features,
/// and else those. The linear model is the first of several components.
pub(super) fn or_usual(
    voted: Vec<f64>,
    components: &[Vec<f64>],
    labels: &[f64],
    outputs: usize,
    loss: impl Fn(f64, f64) -> f64,
) -> Vec<f64> {
    let mut usual = vec![(1.0 - USUAL_LINEAR) / (components.len() - 1) as f64; components.len()];
    usual[0] = USUAL_LINEAR;
    let loss_with = |weights: &[f64], at: usize| {
        loss(labels[at], weights.iter().zip(components).map(|(w, scores)| w * scores[at]).sum())
    };
    let cases = labels.len() / outputs;
    let gain = |case: usize| -> f64 {
        let places = (0..outputs).map(|output| output * cases + case);
        places.map(|at| loss_with(&usual, at) - loss_with(&voted, at)).sum()
    };
    let gains: Vec<f64> = (0..cases).map(gain).collect();
    let mean = average(gains.iter().copied()).unwrap_or(0.0);
    let spread = average(gains.iter().map(|gain| (gain - mean) * (gain - mean)));
    let is_clear = spread.is_some_and(|spread| mean > TO_DEPART * (spread / cases as f64).sqrt());
    if is_clear { voted } else { usual }
}
