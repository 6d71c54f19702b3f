//! A task's events, for its subscribers.
//!
//! An event holds the changed cases, not their predictions: scoring is left to the subscriber's
//! own time, and costs a write nothing. Recent events are kept for those who resume.

use std::collections::VecDeque;
use std::sync::Arc;

use klog_dataflow::Stepped;
use klog_kernel::{Case, Cases, Graph};
use klog_lang::Row;
use klog_proto::{CaseRef, Update};
use tokio::sync::broadcast;

use super::TaskHandle;
use super::changed::Deferred;
use crate::domain::DomainState;
use crate::domain::catalog::UsableModel;
use crate::error::{Error, Result};
use crate::learning::Progress;
use crate::wire::key_out;

/// How far a subscriber may fall behind, and how many events are kept for one that resumes.
const EVENTS_KEPT: usize = 1024;
/// Kept events keep their vectors alive, so they may hold only this many values together.
const VALUES_KEPT: usize = 2_000_000;

/// About as much memory as so many values stays alive with a state that a later one has replaced.
const VALUES_OF_A_STATE: usize = 8000;

pub struct Event {
    commit: u64,
    model: Option<Arc<UsableModel>>,
    recomputed: u64,
    complete: bool,
    /// The changed cases by key, with `None` for a case that is gone.
    cases: Vec<(Row, Option<Case>)>,
    /// In place of those, for a model whose vectors the dataflow does not keep.
    deferred: Option<Deferred>,
}

pub struct Feed {
    /// Made for the first subscriber.
    sender: Option<broadcast::Sender<Arc<Event>>>,
    history: VecDeque<Arc<Event>>,
    /// The history has every event after this commit.
    since: u64,
    values: usize,
}

pub struct Subscription {
    pub commit: u64,
    /// What a subscriber that resumes has missed.
    pub missed: Vec<Arc<Event>>,
    pub events: broadcast::Receiver<Arc<Event>>,
}

impl TaskHandle {
    /// The task's events from now on, and any since the commit `after`.
    pub fn subscribe(&self, after: Option<u64>) -> Result<Subscription> {
        let task = self.name.clone();
        self.domain.call(move |committer| {
            // Events tell of changed vectors, so those must be there first.
            if !committer.state().has_vectors {
                committer.flow()?;
            }
            let state = committer.state();
            state.catalog.task(&task)?;
            let feed = committer.feeds.get_mut(&task).ok_or_else(|| Error::internal("no feed"))?;
            let missed = after.map_or_else(Vec::new, |after| feed.since(after, &state, &task));
            let sender = feed.sender.get_or_insert_with(|| broadcast::Sender::new(EVENTS_KEPT));
            Ok(Subscription { commit: state.commit, missed, events: sender.subscribe() })
        })
    }
}

impl Feed {
    pub fn new(commit: u64) -> Feed {
        Feed { sender: None, history: VecDeque::new(), since: commit, values: 0 }
    }

    /// Tells what changed for a task from one state to the next.
    pub fn announce(
        &mut self,
        task: &str,
        before: &Arc<DomainState>,
        after: &Arc<DomainState>,
        stepped: Option<&Stepped>,
    ) {
        let version = |state: &Arc<DomainState>| live(state, task).map(|(model, _)| model.version);
        let promoted = version(before) != version(after);
        // If nobody has ever subscribed, nobody holds the last model's predictions.
        if promoted && self.sender.is_some() {
            self.push(Event::complete(after, task));
        } else if self.sender.is_none()
            && live(after, task).is_some_and(|(model, _)| model.featurizer.is_some())
        {
            // Such events would keep old states alive, for nobody.
            *self = Feed::new(after.commit);
        } else if after.commit > before.commit {
            self.push(Event::between(before, after, task, stepped));
        }
    }

    fn push(&mut self, event: Event) {
        let event = Arc::new(event);
        if let Some(sender) = &self.sender {
            // This fails only when nobody is listening.
            let _ = sender.send(event.clone());
        }
        self.values += event.values();
        self.history.push_back(event);
        while (self.history.len() > EVENTS_KEPT || self.values > VALUES_KEPT)
            && let Some(oldest) = self.history.pop_front()
        {
            self.values -= oldest.values();
            self.since = oldest.commit + u64::from(oldest.complete);
        }
    }

    /// A promotion makes no commit, so one at the commit `after` may have been missed too.
    fn since(&self, after: u64, state: &Arc<DomainState>, task: &str) -> Vec<Arc<Event>> {
        if !(self.since..=state.commit).contains(&after) {
            return vec![Arc::new(Event::complete(state, task))];
        }
        let missed = |event: &&Arc<Event>| event.commit + u64::from(event.complete) > after;
        self.history.iter().filter(missed).cloned().collect()
    }
}

fn live<'a>(state: &'a DomainState, task: &str) -> Option<(&'a Arc<UsableModel>, &'a Cases)> {
    let model = state.catalog.tasks.get(task)?.live()?;
    Some((model, state.snapshot.cases(&model.spec)?))
}

impl Event {
    fn complete(state: &Arc<DomainState>, task: &str) -> Event {
        let (model, cases) = live(state, task).unzip();
        let is_deferred = model.is_some_and(|model| model.featurizer.is_some());
        let cases = cases.filter(|_| !is_deferred).into_iter().flat_map(Cases::iter);
        Event {
            commit: state.commit,
            model: model.cloned(),
            recomputed: 0,
            complete: true,
            deferred: is_deferred.then(|| Deferred {
                task: task.into(),
                before: None,
                after: state.clone(),
                step: None,
            }),
            cases: cases.map(|(key, case)| (key.clone(), Some(case.clone()))).collect(),
        }
    }

    /// Without a step to say which cases changed, as after a change of program, all are compared.
    fn between(
        before: &Arc<DomainState>,
        after: &Arc<DomainState>,
        task: &str,
        stepped: Option<&Stepped>,
    ) -> Event {
        let model = live(after, task).map(|(model, _)| model.clone());
        let spec =
            model.as_ref().map(|m| &m.spec).or(after.catalog.tasks.get(task).map(|t| &t.spec));
        let step = stepped.zip(spec).and_then(|(stepped, spec)| stepped.features.get(spec));
        let mut event = Event {
            commit: after.commit,
            recomputed: step.map_or(0, |step| step.count),
            model,
            complete: false,
            cases: Vec::new(),
            deferred: None,
        };
        if event.model.as_ref().is_some_and(|model| model.featurizer.is_some()) {
            let keys = step.map(|step| step.changed.clone()).unwrap_or_default();
            let step = stepped
                .map(|stepped| (stepped.changes.clone().unwrap_or_else(|| Graph::empty(1)), keys));
            event.deferred = Some(Deferred {
                task: task.into(),
                before: Some(before.clone()),
                after: after.clone(),
                step,
            });
            return event;
        }
        let (Some((_, old)), Some((_, new))) = (live(before, task), live(after, task)) else {
            return event;
        };
        let keys: Vec<&Row> = match stepped {
            Some(_) => step.iter().flat_map(|step| &step.changed).collect(),
            None => {
                let gone = old.iter().filter(|(key, _)| new.get(key).is_none());
                new.iter().chain(gone).map(|(key, _)| key).collect()
            }
        };
        let scored =
            |cases: &Cases, key| cases.get(key).map(|case| (case.slice, case.vector.clone()));
        let changed = keys.into_iter().filter(|key| scored(old, key) != scored(new, key));
        event.cases = changed.map(|key| (key.clone(), new.get(key).cloned())).collect();
        event
    }

    fn values(&self) -> usize {
        let vectors = self.cases.iter().filter_map(|(_, case)| case.as_ref());
        let steps = self.deferred.iter().flat_map(|deferred| &deferred.step);
        let records: u64 =
            steps.flat_map(|(changes, _)| changes.shards()).map(|shard| shard.len()).sum();
        let states =
            self.deferred.as_ref().map_or(0, |_| VALUES_OF_A_STATE + 16 * records as usize);
        states + 8 * self.cases.len() + vectors.map(|case| case.vector.values.len()).sum::<usize>()
    }

    /// Scores the changed cases.
    pub fn update(&self) -> Result<Update> {
        let featurized =
            self.model.as_ref().and_then(|model| Some((model, model.featurizer.as_ref()?)));
        let deferred = self.deferred.as_ref().zip(featurized);
        let deferred =
            deferred.map(|(it, (model, featurizer))| it.cases(model, featurizer)).transpose()?;
        let (mut present, mut removed) = (Vec::new(), Vec::new());
        for (key, case) in deferred.as_ref().unwrap_or(&self.cases) {
            match case.as_ref().filter(|_| self.model.is_some()) {
                Some(case) => present.push((key.clone(), case.clone())),
                None => {
                    let (interpretation, case) = key_out(key);
                    removed.push(CaseRef { interpretation: Some(interpretation), case });
                }
            }
        }
        let predictions = match (&self.model, &self.deferred) {
            (Some(model), Some(Deferred { after, task, .. }))
                if let Some(lists) = after.lists(task, model)? =>
            {
                model.trained.lists(&lists, (&present, 0), &Progress::default())?
            }
            (Some(model), _) => {
                present.iter().map(|it| model.predict((&it.0, &it.1), None)).collect()
            }
            (None, _) => Vec::new(),
        };
        Ok(Update {
            commit: self.commit,
            model: self.model.as_ref().map(|model| model.version),
            cases_recomputed: deferred
                .filter(|_| !self.complete)
                .map_or(self.recomputed, |_| predictions.len() as u64),
            complete: self.complete,
            predictions,
            removed,
        })
    }
}
