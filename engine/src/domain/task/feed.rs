//! A task's events, for its subscribers.
//!
//! An event holds the changed cases, not their predictions: scoring is left to the subscriber's
//! own time, and costs a write nothing. Recent events are kept for those who resume.

use std::collections::VecDeque;
use std::sync::Arc;

use klog_dataflow::Stepped;
use klog_kernel::{Case, Cases};
use klog_lang::Row;
use klog_proto::{CaseRef, Update};
use tokio::sync::broadcast;

use super::TaskHandle;
use crate::domain::DomainState;
use crate::domain::catalog::ModelVersion;
use crate::error::{Error, Result};
use crate::wire::key_out;

/// How far a subscriber may fall behind, and how many events are kept for one that resumes.
const EVENTS_KEPT: usize = 1024;
/// Kept events keep their vectors alive, so they may hold only this many values together.
const VALUES_KEPT: usize = 2_000_000;

pub struct Event {
    commit: u64,
    model: Option<Arc<ModelVersion>>,
    recomputed: u64,
    complete: bool,
    /// The changed cases by key, with `None` for a case that is gone.
    cases: Vec<(Row, Option<Case>)>,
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
        before: &DomainState,
        after: &DomainState,
        stepped: Option<&Stepped>,
    ) {
        let version = |state| live(state, task).map(|(model, _)| model.version);
        let promoted = version(before) != version(after);
        // If nobody has ever subscribed, nobody holds the last model's predictions.
        if promoted && self.sender.is_some() {
            self.push(Event::complete(after, task));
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
    fn since(&self, after: u64, state: &DomainState, task: &str) -> Vec<Arc<Event>> {
        if !(self.since..=state.commit).contains(&after) {
            return vec![Arc::new(Event::complete(state, task))];
        }
        let missed = |event: &&Arc<Event>| event.commit + u64::from(event.complete) > after;
        self.history.iter().filter(missed).cloned().collect()
    }
}

fn live<'a>(state: &'a DomainState, task: &str) -> Option<(&'a Arc<ModelVersion>, &'a Cases)> {
    let model = state.catalog.tasks.get(task)?.live()?;
    Some((model, state.snapshot.cases(&model.spec)?))
}

impl Event {
    fn complete(state: &DomainState, task: &str) -> Event {
        let (model, cases) = live(state, task).unzip();
        let cases = cases.into_iter().flat_map(Cases::iter);
        Event {
            commit: state.commit,
            model: model.cloned(),
            recomputed: 0,
            complete: true,
            cases: cases.map(|(key, case)| (key.clone(), Some(case.clone()))).collect(),
        }
    }

    /// Without a step to say which cases changed, as after a change of program, all are compared.
    fn between(
        before: &DomainState,
        after: &DomainState,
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
        };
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
        8 * self.cases.len() + vectors.map(|case| case.vector.values.len()).sum::<usize>()
    }

    /// Scores the changed cases.
    pub fn update(&self) -> Update {
        let (mut predictions, mut removed) = (Vec::new(), Vec::new());
        for (key, case) in &self.cases {
            match case.as_ref().zip(self.model.as_ref()) {
                Some((case, model)) => {
                    predictions.push(model.trained.predict(key, case.slice, &case.vector))
                }
                None => {
                    let (interpretation, case) = key_out(key);
                    removed.push(CaseRef { interpretation: Some(interpretation), case });
                }
            }
        }
        Update {
            commit: self.commit,
            model: self.model.as_ref().map(|model| model.version),
            cases_recomputed: self.recomputed,
            complete: self.complete,
            predictions,
            removed,
        }
    }
}
