//! From exact sums to a vector. Every float operation here runs in the order of the keys.

use super::key::{Pair, block_of, index_of};
use super::parameters::Parameters;
use super::tally::{Entry, Tally, UNIT, finite};
use super::view::Local;
use super::walk::Sink;
use crate::{Counts, Numbers, Vector};

#[derive(Default)]
pub(super) struct Values {
    tally: Tally,
    features: Vec<(u64, f64)>,
    /// One number for each block.
    blocks: Vec<f64>,
}

impl Sink for Values {
    #[inline]
    fn pairs(&mut self, pairs: impl Iterator<Item = Pair>) {
        self.tally.extend(pairs.map(|pair| Entry { key: pair.own_key(), weight: UNIT }));
    }

    #[inline]
    fn traits(&mut self, pair: &Pair, _: Local, traits: &[Entry], times: usize) {
        let keyed = |entry: &Entry| Entry { key: pair.trait_key(entry.key), weight: entry.weight };
        self.tally.extend(traits.iter().map(|entry| keyed(entry).times(times as i64)));
    }
}

impl Values {
    /// The vector of all that was added since the last one.
    pub fn finish(&mut self, parameters: &Parameters) -> Vector {
        self.features.clear();
        for bands in self.tally.sums().chunk_by(Entry::is_like) {
            let sum = bands.iter().fold(0.0, |sum, band| finite(sum + band.value()));
            let value = match parameters.counts {
                Counts::Sqrt => sum.abs().sqrt().copysign(sum),
                Counts::Linear => sum,
            };
            self.features.push((bands[0].key, value));
        }
        self.tally.clear();
        if parameters.normalize {
            if parameters.numbers == Numbers::Raw {
                self.tame(parameters);
            }
            self.normalize(parameters);
        }
        self.collide();
        Vector {
            columns: Box::default(),
            indices: self.features.iter().map(|feature| index_of(feature.0)).collect(),
            values: self.features.iter().map(|feature| feature.1).collect(),
        }
    }

    fn fold_blocks(&mut self, parameters: &Parameters, fold: impl Fn(f64, f64) -> f64) {
        self.blocks.clear();
        self.blocks.resize(parameters.blocks(), 0.0);
        for &(key, value) in &self.features {
            let block = &mut self.blocks[block_of(key)];
            *block = fold(*block, value);
        }
    }

    /// Divides each block by its largest value, so that no square overflows. That value is never
    /// zero, since every block counts something.
    fn tame(&mut self, parameters: &Parameters) {
        self.fold_blocks(parameters, |largest, value| largest.max(value.abs()));
        self.features.iter_mut().for_each(|(key, value)| *value /= self.blocks[block_of(*key)]);
    }

    fn normalize(&mut self, parameters: &Parameters) {
        self.fold_blocks(parameters, |squares, value| squares + value * value);
        let filled = self.blocks.iter().filter(|&&squares| squares > 0.0).count() as f64;
        self.blocks.iter_mut().for_each(|block| *block = 1.0 / (*block * filled).sqrt());
        self.features.iter_mut().for_each(|(key, value)| *value *= self.blocks[block_of(*key)]);
    }

    /// Sums the features that share an index, and drops those that come to zero.
    fn collide(&mut self) {
        self.features.dedup_by(|later, first| {
            let collides = index_of(later.0) == index_of(first.0);
            if collides {
                first.1 = finite(first.1 + later.1);
            }
            collides
        });
        self.features.retain(|feature| feature.1 != 0.0);
    }
}
