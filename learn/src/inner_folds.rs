//! Folds within the training cases, for choosing settings, calibrating and stacking.
//!
//! They roll where the cases span several times. Otherwise they hold out whole groups,
//! or else single cases. A way that leaves too little to train on gives way to the next.

use crate::{Example, Fold, Study};

const FOLDS: usize = 5;
/// Rolling tests this many of the newest blocks of times.
const ROLLING_FOLDS: usize = 3;
/// A block of times has at least this fraction of the cases, and so has what comes before it.
const BLOCK_SHARE: usize = 8;

impl Study<'_> {
    /// Folds that can be trained, or none if the examples are too few.
    pub fn validation_folds(&self, examples: &[Example]) -> Vec<Fold> {
        self.folds_that_train_on(0, examples)
    }

    /// Validation folds that each train on at least so many examples.
    pub(crate) fn folds_that_train_on(&self, least: usize, examples: &[Example]) -> Vec<Fold> {
        let rolling = self.block_starts(examples);
        let rolling = self.rolling(examples, &rolling[..rolling.len().min(ROLLING_FOLDS)]);
        let usable = |mut folds: Vec<Fold>| {
            folds.retain(|fold| fold.train.len() >= least && self.can_train(&fold.train));
            let tested: Vec<Example> = folds.iter().flat_map(|fold| &fold.test).copied().collect();
            self.can_train(&tested).then_some(folds)
        };
        usable(rolling).or_else(|| self.dealt(examples).find_map(usable)).unwrap_or_default()
    }

    /// Folds that test every example once, if there are enough examples.
    pub(crate) fn covering_folds(&self, examples: &[Example]) -> Option<Vec<Fold>> {
        let usable = |folds: &Vec<Fold>| folds.iter().all(|fold| self.can_train(&fold.train));
        let dealt = |examples| self.dealt(examples).find(usable);
        let starts = self.block_starts(examples);
        let rolling = starts.last().and_then(|&earliest| {
            Some([dealt(&examples[..earliest])?, self.rolling(examples, &starts)].concat())
        });
        rolling.filter(usable).or_else(|| dealt(examples))
    }

    /// Where blocks of whole times begin among the examples, from the newest back.
    fn block_starts(&self, examples: &[Example]) -> Vec<usize> {
        let least = examples.len().div_ceil(BLOCK_SHARE);
        let time = |at: usize| self.pool.time(examples[at].row);
        let mut starts = Vec::new();
        for at in (least..examples.len()).rev().filter(|&at| time(at - 1) != time(at)) {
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
            let train = self.pool.examples(self.job, earlier, self.pool.time(examples[start].row));
            Fold { train, test: examples[start..end].to_vec() }
        };
        starts.iter().zip(ends).map(fold).collect()
    }

    /// Folds of whole groups, and then of single cases.
    fn dealt(&self, examples: &[Example]) -> impl Iterator<Item = Vec<Fold>> {
        let rows = || examples.iter().map(|example| example.row);
        let groupings = [self.pool.groups(rows()), rows().map(|row| vec![row]).collect()];
        let fold = |rows: Vec<usize>| {
            let (test, train) = examples.iter().partition(|e| rows.binary_search(&e.row).is_ok());
            Fold { train, test }
        };
        groupings.into_iter().map(move |groups| {
            self.pool
                .deal(self.job, &groups, FOLDS, self.recipe.seed)
                .into_iter()
                .map(fold)
                .collect()
        })
    }
}
