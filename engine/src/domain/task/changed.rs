//! What a commit changed for a model with a question or history features.
//!
//! The dataflow keeps no such vectors, so they are worked out from the states on either side, in
//! the subscriber's own time. Time passing changes every forecast, and is no event: a commit sends
//! the cases that its facts are about.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use klog_kernel::{Case, Graph};
use klog_lang::Row;

use crate::cases::Featurizer;
use crate::domain::DomainState;
use crate::domain::catalog::UsableModel;
use crate::domain::histories::transition;
use crate::error::Result;

pub struct Deferred {
    pub task: String,
    /// Without the earlier state, every case is new.
    pub before: Option<Arc<DomainState>>,
    pub after: Arc<DomainState>,
    /// What the step added to the graph, and the cases whose graph features it changed. Without
    /// these, any case may have changed.
    pub step: Option<(Graph, Vec<Row>)>,
}

/// The cases that may have changed.
struct Candidates<'a> {
    /// By the case's entity.
    entities: Vec<BTreeSet<Row>>,
    keys: &'a [Row],
}

impl Candidates<'_> {
    fn has(&self, key: &Row) -> bool {
        let is_touched = |(id, touched): (klog_lang::Cell<'_>, &BTreeSet<Row>)| {
            touched.contains(&Row::from_parts([key.prefix(1).as_bytes(), id.as_bytes()]))
        };
        self.keys.binary_search(key).is_ok()
            || key.cells().skip(1).zip(&self.entities).any(is_touched)
    }
}

impl Deferred {
    /// The changed cases by key, with `None` for a case that is gone.
    pub fn cases(
        &self,
        model: &UsableModel,
        featurizer: &Featurizer,
    ) -> Result<Vec<(Row, Option<Case>)>> {
        let candidates = match self.before.as_ref().zip(self.step.as_ref()) {
            Some((before, (changes, keys))) => {
                let step = transition(
                    [&before.snapshot, &self.after.snapshot],
                    &model.spec.frame,
                    changes,
                )?;
                Some(Candidates { entities: featurizer.touched(step), keys })
            }
            None => None,
        };
        let new = self.present(&self.after, model, candidates.as_ref())?;
        let earlier = self
            .before
            .as_ref()
            .and_then(|before| Some((before, before.catalog.tasks.get(&self.task)?.live()?)));
        let old = earlier.map(|(before, model)| self.present(before, model, candidates.as_ref()));
        let mut old = old.transpose()?.unwrap_or_default();
        let scored = |case: &Case| {
            let columns = Vec::from_iter(case.vector.columns.iter().map(|value| value.to_bits()));
            (case.slice, columns, case.vector.indices.clone(), case.vector.values.clone())
        };
        // A list's case has no vector that could show it to be the same.
        let differs = |old: Case, new: &Case| model.is_for_lists() || scored(&old) != scored(new);
        let changed = new
            .into_iter()
            .filter(|(key, case)| old.remove(key).is_none_or(|old| differs(old, case)));
        let changed: Vec<_> = changed.map(|(key, case)| (key, Some(case))).collect();
        Ok(changed.into_iter().chain(old.into_keys().map(|key| (key, None))).collect())
    }

    /// Those of the candidates that are cases in a state, or all its cases.
    fn present(
        &self,
        state: &DomainState,
        model: &UsableModel,
        candidates: Option<&Candidates>,
    ) -> Result<BTreeMap<Row, Case>> {
        let (Some(featurizer), snapshot) = (&model.featurizer, &state.snapshot) else {
            return Ok(BTreeMap::new());
        };
        let times = featurizer.default_times(snapshot);
        let at = |key: &Row| times.get(&key.prefix(1)).copied();
        let mut cases = match (&featurizer.asked, candidates) {
            (Some(asked), Some(candidates)) => {
                asked.cases_among(snapshot, candidates.entities.iter().flatten().cloned(), at)?
            }
            (Some(asked), None) => asked.cases(snapshot, None, at)?,
            (None, _) => {
                let kept = snapshot.cases(&model.spec).into_iter().flat_map(|cases| cases.iter());
                let kept =
                    kept.filter(|(key, _)| candidates.is_none_or(|candidates| candidates.has(key)));
                kept.map(|(key, case)| (key.clone(), case.clone())).collect()
            }
        };
        featurizer.fill(
            snapshot,
            state.histories.of(&self.task, model),
            &mut cases,
            None,
            &AtomicBool::new(false),
        )?;
        Ok(cases.into_iter().collect())
    }
}
