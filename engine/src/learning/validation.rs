//! Folds within the training cases, for choosing settings, calibrating and stacking.
//!
//! They roll where the cases span several slices. Otherwise they hold out whole interpretations,
//! or else single cases. A way that leaves too little to train on gives way to the next.

use klog_learn::{Example, Fold};

use super::study::Study;

const FOLDS: usize = 5;
/// Rolling tests this many of the newest blocks of slices.
const ROLLING_FOLDS: usize = 3;
/// A block of slices has at least this fraction of the cases, and so has what comes before it.
const BLOCK_SHARE: usize = 8;

impl Study<'_> {
    /// Folds that can be trained, or none if the examples are too few.
    pub fn validation_folds(&self, examples: &[Example]) -> Vec<Fold> {
        let rolling = self.block_starts(examples);
        let rolling = self.rolling(examples, &rolling[..rolling.len().min(ROLLING_FOLDS)]);
        let usable = |mut folds: Vec<Fold>| {
            folds.retain(|fold| self.can_train(&fold.train));
            let tested: Vec<Example> = folds.iter().flat_map(|fold| &fold.test).copied().collect();
            self.can_train(&tested).then_some(folds)
        };
        usable(rolling).or_else(|| self.dealt(examples).find_map(usable)).unwrap_or_default()
    }

    /// Folds that test every example once, if there are enough examples.
    pub fn covering_folds(&self, examples: &[Example]) -> Option<Vec<Fold>> {
        let usable = |folds: &Vec<Fold>| folds.iter().all(|fold| self.can_train(&fold.train));
        let dealt = |examples| self.dealt(examples).find(usable);
        let starts = self.block_starts(examples);
        let rolling = starts.last().and_then(|&earliest| {
            Some([dealt(&examples[..earliest])?, self.rolling(examples, &starts)].concat())
        });
        rolling.filter(usable).or_else(|| dealt(examples))
    }

    /// Where blocks of whole slices begin among the examples, from the newest back.
    fn block_starts(&self, examples: &[Example]) -> Vec<usize> {
        let least = examples.len().div_ceil(BLOCK_SHARE);
        let tick = |at: usize| self.pool.tick(examples[at].row);
        let mut starts = Vec::new();
        for at in (least..examples.len()).rev().filter(|&at| tick(at - 1) != tick(at)) {
            if starts.last().unwrap_or(&examples.len()) - at >= least {
                starts.push(at);
            }
        }
        starts
    }

    /// Tests each block with what came before it, labelled as it was then.
    fn rolling(&self, examples: &[Example], starts: &[usize]) -> Vec<Fold> {
        let ends = std::iter::once(examples.len()).chain(starts.iter().copied());
        let fold = |(&start, end): (&usize, usize)| {
            let earlier = examples[..start].iter().map(|example| example.row);
            let train = self.pool.examples(self.job, earlier, self.pool.tick(examples[start].row));
            Fold { train, test: examples[start..end].to_vec() }
        };
        starts.iter().zip(ends).map(fold).collect()
    }

    /// Folds of whole interpretations, and then of single cases.
    fn dealt(&self, examples: &[Example]) -> impl Iterator<Item = Vec<Fold>> {
        let rows = || examples.iter().map(|example| example.row);
        let groupings = [self.pool.interpretations(rows()), rows().map(|row| vec![row]).collect()];
        let fold = |rows: Vec<usize>| {
            let (test, train) = examples.iter().partition(|e| rows.binary_search(&e.row).is_ok());
            Fold { train, test }
        };
        groupings.into_iter().map(move |groups| {
            self.pool.deal(self.job, &groups, FOLDS, self.seed()).into_iter().map(fold).collect()
        })
    }
}
