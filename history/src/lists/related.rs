//! Items that occur with an owner's own, found by two short walks through other owners.
//!
//! Both start from the owner's newest items, and go to the owners that named those last. The first
//! takes the owners that share the most, and all that they named lately: what such people like. The
//! second takes only what each named just around the shared item: what goes with it, or follows it.

use foldhash::HashMap;
use klog_lang::Tick;

use super::Id;
use super::index::Part;
use super::log::Entry;
use super::past::Past;
use super::rows::Mention;

/// The first walk: so many items, owners of each, owners in all, and rows of each of those.
const SEEDS: usize = 32;
const OWNERS_OF_A_SEED: usize = 48;
const NEIGHBOURS: usize = 24;
const ROWS_OF_A_NEIGHBOUR: usize = 64;

/// The second: so many items, owners of each, and rows up to the shared one's time and after it.
const RECENT_SEEDS: usize = 6;
const OWNERS_OF_A_RECENT_SEED: usize = 12;
const ROWS_AROUND: usize = 5;

#[derive(Clone, Copy, Default)]
pub struct Votes {
    /// How many of the most alike owners have the item, and their share by likeness.
    pub neighbours: u32,
    pub share: f32,
    /// How often it came just around one of the owner's newest items, weighted.
    pub beside: f32,
    /// The newest such item.
    pub seed: Option<Id>,
    /// The neighbour that voted last, counted from 1.
    voter: u32,
}

impl Votes {
    pub fn strength(&self) -> f32 {
        self.share + self.beside
    }
}

pub fn votes(part: &Part, (owner, past): (Id, &Past), world: Tick) -> HashMap<Id, Votes> {
    let mut votes = HashMap::<Id, Votes>::default();
    votes.reserve(part.items.len().min(NEIGHBOURS * ROWS_OF_A_NEIGHBOUR));
    let counts = |row: &&Entry<Mention>| row.key.counts && row.count > 0;
    let neighbours = neighbours(part, (owner, past), world);
    let total: f32 = neighbours.iter().map(|it| it.1).sum();
    for (voter, (other, likeness)) in (1..).zip(neighbours) {
        let Some(other) = part.owners.get(&other) else { continue };
        other.rows.back_from(world).take(ROWS_OF_A_NEIGHBOUR).filter(counts).for_each(|row| {
            let votes = votes.entry(row.key.item).or_default();
            if std::mem::replace(&mut votes.voter, voter) != voter {
                votes.neighbours += 1;
                votes.share += likeness / total;
            }
        });
    }
    for (rank, seed) in past.pairs.iter().take(RECENT_SEEDS).enumerate() {
        let Some(item) = part.items.get(&seed.item) else { continue };
        let weight = 1.0 / ((1 + rank) * OWNERS_OF_A_RECENT_SEED) as f32;
        let others = item.owners.back_from(world).take(OWNERS_OF_A_RECENT_SEED);
        for shared in others.filter(|entry| entry.key != owner) {
            let Some(other) = part.owners.get(&shared.key) else { continue };
            let later = other.rows.after(shared.tick).take_while(|row| row.tick <= world);
            let around = other.rows.back_from(shared.tick).take(ROWS_AROUND);
            for row in around.chain(later.take(ROWS_AROUND)).filter(counts) {
                if row.key.item != seed.item {
                    let votes = votes.entry(row.key.item).or_default();
                    votes.beside += weight;
                    votes.seed.get_or_insert(seed.item);
                }
            }
        }
    }
    votes
}

/// The owners that share the most of an owner's newest items, each with its likeness. A rare item
/// says more than a common one, and an owner of few rows more than one who has everything.
fn neighbours(part: &Part, (owner, past): (Id, &Past), world: Tick) -> Vec<(Id, f32)> {
    let mut shared = HashMap::<Id, (f32, usize)>::default();
    shared.reserve(part.owners.len().min(SEEDS * OWNERS_OF_A_SEED));
    for (rank, seed) in (1..).zip(past.pairs.iter().take(SEEDS)) {
        let Some(item) = part.items.get(&seed.item) else { continue };
        let rarity = 1.0 / libm::logf(3.0 + item.newcomers.position(world) as f32);
        let weight = rarity * SEEDS as f32 / (SEEDS + rank) as f32;
        item.owners.back_from(world).take(OWNERS_OF_A_SEED).for_each(|entry| {
            let (sum, last) = shared.entry(entry.key).or_default();
            *sum += if std::mem::replace(last, rank) == rank { 0.0 } else { weight };
        });
    }
    shared.remove(&owner);
    let most = strongest(shared.into_iter().map(|(other, (sum, _))| (other, sum)), 3 * NEIGHBOURS);
    let likeness = |(other, sum): (Id, f32)| {
        let rows = part.owners.get(&other).map_or(0, |other| other.rows.position(world));
        (other, sum * sum / ((SEEDS + rows) as f32).sqrt())
    };
    strongest(most.into_iter().map(likeness), NEIGHBOURS)
}

/// So many of the greatest weights, in order. None may be negative.
pub fn strongest(all: impl Iterator<Item = (Id, f32)>, count: usize) -> Vec<(Id, f32)> {
    let mut all = Vec::from_iter(all);
    let order = |&(id, weight): &(Id, f32)| u128::from(!weight.to_bits()) << 64 | u128::from(id);
    if all.len() > count {
        all.select_nth_unstable_by_key(count, order);
        all.truncate(count);
    }
    all.sort_unstable_by_key(order);
    all
}
