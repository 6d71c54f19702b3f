//! Positions for a connected graph, such that distances on the page follow distances along edges.
//!
//! This is the stochastic gradient descent of Zheng, Pawar and Goodman (2018). It takes time and
//! room in the square of the vertices, so the caller bounds them.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

pub type Point = [f64; 2];

const ROUNDS: u32 = 30;
/// Dijkstra's queue wants integers, so lengths are counted in hundredths.
const UNIT: u32 = 100;

struct Pair {
    ends: [u32; 2],
    distance: f32,
}

/// An ordinary edge comes out about 1 long. The same graph always gets the same positions.
pub fn positions(neighbours: &[Vec<usize>]) -> Vec<Point> {
    let mut pairs = Vec::new();
    for from in 0..neighbours.len() {
        let earlier = distances(neighbours, from).into_iter().take(from).enumerate();
        pairs.extend(earlier.map(|(to, distance)| Pair {
            ends: [from as u32, to as u32],
            distance: distance as f32 / UNIT as f32,
        }));
    }
    // One descent may leave a ring twisted. Small graphs can afford to take the best of several.
    let tries = (20_000 / pairs.len().max(1)).clamp(1, 8);
    let mut random = ChaCha8Rng::seed_from_u64(0);
    let found = (0..tries).map(|_| descend(neighbours.len(), &mut pairs, &mut random));
    found.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, points)| points).unwrap_or_default()
}

/// A busy vertex holds its neighbours further off, so that they have room around it.
fn edge_length(degree: usize) -> u32 {
    let degree = degree as f64;
    ((0.11 * degree).min(0.6 * degree.sqrt()).max(1.0) * f64::from(UNIT)) as u32
}

fn distances(neighbours: &[Vec<usize>], from: usize) -> Vec<u32> {
    let mut found = vec![u32::MAX; neighbours.len()];
    let mut queue = BinaryHeap::from([Reverse((0, from))]);
    while let Some(Reverse((distance, at))) = queue.pop() {
        if found[at] == u32::MAX {
            found[at] = distance;
            for &next in neighbours[at].iter().filter(|&&next| found[next] == u32::MAX) {
                let degree = neighbours[at].len().max(neighbours[next].len());
                queue.push(Reverse((distance + edge_length(degree), next)));
            }
        }
    }
    found
}

/// Gives the stress that is left, and the positions.
fn descend(count: usize, pairs: &mut [Pair], random: &mut ChaCha8Rng) -> (f64, Vec<Point>) {
    let mut points: Vec<Point> = (0..count).map(|_| random.random()).collect();
    let longest = pairs.iter().map(|pair| f64::from(pair.distance)).fold(1.0, f64::max);
    let (first_step, last_step) = (longest * longest, 0.02);
    let mut stress = 0.0;
    for round in 0..ROUNDS {
        let step = first_step * (last_step / first_step).powf(f64::from(round) / f64::from(ROUNDS));
        pairs.shuffle(random);
        stress = 0.0;
        for pair in &*pairs {
            let ([a, b], wanted) = (pair.ends.map(|end| end as usize), f64::from(pair.distance));
            let [dx, dy] = [points[a][0] - points[b][0], points[a][1] - points[b][1]];
            let actual = (dx * dx + dy * dy).sqrt().max(1e-9);
            stress += (actual / wanted - 1.0).powi(2);
            let pull = (step / (wanted * wanted)).min(1.0) * (actual - wanted) / (2.0 * actual);
            points[a] = [points[a][0] - pull * dx, points[a][1] - pull * dy];
            points[b] = [points[b][0] + pull * dx, points[b][1] + pull * dy];
        }
    }
    (stress, points)
}
