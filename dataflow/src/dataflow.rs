//! A program, its facts, and the computation that keeps all else current.
//!
//! A change is *staged* on the facts, *stepped* through the computation, and then either accepted or
//! reverted. Each of those makes a new snapshot and touches no old one. So whatever fails, and
//! wherever a panic strikes, the last accepted snapshot is whole, and reverting goes back to it.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use klog_facts::{Facts, Staged};
use klog_lang::{Batch, CheckedProgram, Frame, Limits};

use crate::computation::{Computation, Start};
use crate::derived::{Derived, Wanted, by_frame};
use crate::flow::{Coverage, Delta};
use crate::{Error, FeatureSpec, Placement, Snapshot, Stepped};

/// A dataflow that has lost its workers rests before it is built again, twice as long each time that
/// fails. Meanwhile calls are refused at once, rather than each waiting for a failure of its own.
const FIRST_REST: Duration = Duration::from_millis(500);
const LONGEST_REST: Duration = Duration::from_secs(8);

/// Ends a dataflow's call from another thread.
#[derive(Clone, Debug, Default)]
pub struct Interrupter(Arc<AtomicBool>);

impl Interrupter {
    /// Makes the call in progress, if there is one, fail with [`Error::Interrupted`].
    pub fn interrupt(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// The flag for a new call.
    fn reset(&self) -> &AtomicBool {
        self.0.store(false, Ordering::Relaxed);
        &self.0
    }
}

pub struct Dataflow {
    placement: Placement,
    interrupter: Interrupter,
    accepted: Snapshot,
    /// As of the last step. The computation, if there is one, stands here.
    stepped: Snapshot,
    /// With all that is staged.
    facts: Facts,
    /// What has not been accepted yet. The computation has seen the first `seen` of these.
    staged: Vec<Staged>,
    seen: usize,
    /// None after a failure, and while a call has it.
    running: Option<Computation>,
    outage: Option<Outage>,
    /// Whether the vectors that were kept before it was opened are yet to come.
    is_restoring: bool,
}

struct Outage {
    reason: String,
    since: Instant,
    rest: Duration,
}

impl Dataflow {
    /// Opens a domain on facts that have been accepted before.
    pub fn open(
        placement: &Placement,
        program: Arc<CheckedProgram>,
        limits: Limits,
        facts: Facts,
        wanted: &[FeatureSpec],
    ) -> Result<Dataflow, Error> {
        Dataflow::open_with(placement, &program, limits, &facts, &by_frame(wanted))
    }

    /// The same with the graph and the cases of these frames, but no vectors until `configure` asks
    /// for them. Meanwhile its snapshot can compute any vector on demand.
    pub fn open_without_vectors(
        placement: &Placement,
        program: Arc<CheckedProgram>,
        limits: Limits,
        facts: Facts,
        wanted: &[FeatureSpec],
    ) -> Result<Dataflow, Error> {
        let frames = by_frame(wanted).into_keys().map(|frame| (frame, Vec::new()));
        let flow = Dataflow::open_with(placement, &program, limits, &facts, &frames.collect())?;
        Ok(Dataflow { is_restoring: !wanted.is_empty(), ..flow })
    }

    fn open_with(
        placement: &Placement,
        program: &Arc<CheckedProgram>,
        limits: Limits,
        facts: &Facts,
        wanted: &Wanted,
    ) -> Result<Dataflow, Error> {
        let (facts, interrupter) = (facts.under(program.schema()), Interrupter::default());
        let (coverage, trusted) = (Coverage::of(wanted, false), facts.names().next().is_some());
        let plan = coverage.plan(program)?;
        let start = Start {
            placement,
            limits,
            plan,
            coverage,
            wanted,
            facts: &facts,
            known: None,
            trusted,
        };
        let (computation, derived) = Computation::start(start, &interrupter.0)?;
        let accepted = Snapshot::new(facts.clone(), Arc::new(derived), limits);
        Ok(Dataflow {
            placement: placement.clone(),
            interrupter,
            stepped: accepted.clone(),
            accepted,
            facts,
            staged: Vec::new(),
            seen: 0,
            running: Some(computation),
            outage: None,
            is_restoring: false,
        })
    }

    /// The facts, relations, graph and vectors as of the last step.
    pub fn snapshot(&self) -> &Snapshot {
        &self.stepped
    }

    /// The facts with all that is staged.
    pub fn staged_facts(&self) -> &Facts {
        &self.facts
    }

    /// The work of the rules: the rows that this process's operators have made since they were
    /// built. Each operator reports a few hundred at a time.
    pub fn rows_made(&self) -> u64 {
        self.running.as_ref().map_or(0, Computation::rows_made)
    }

    pub fn interrupter(&self) -> Interrupter {
        self.interrupter.clone()
    }

    /// Why the workers are lost, until `recover` has brought them back.
    pub fn outage(&self) -> Option<&str> {
        self.outage.as_ref().map(|outage| outage.reason.as_str())
    }

    /// Switches to this program and exactly these vectors, or changes nothing. Under the same
    /// program, the graph and the vectors that can stay do. Nothing may be staged.
    pub fn configure(
        &mut self,
        program: &Arc<CheckedProgram>,
        wanted: &[FeatureSpec],
    ) -> Result<(), Error> {
        self.configure_on(program, &self.facts.clone(), wanted)
    }

    /// The same, with the facts as another program has them. Its own program keeps its own facts.
    pub fn configure_on(
        &mut self,
        program: &Arc<CheckedProgram>,
        facts: &Facts,
        wanted: &[FeatureSpec],
    ) -> Result<(), Error> {
        let (old, wanted) = (self.accepted.derived.clone(), by_frame(wanted));
        let (is_same, kept) = (program.source() == old.plan.program.source(), old.wanted());
        let (facts, derived) = if is_same && kept.keys().eq(wanted.keys()) {
            self.recover()?;
            if kept == wanted {
                return Ok(());
            }
            let (derived, trusted) = (self.accepted.derived.clone(), self.is_restoring);
            let outcome = self.take()?.keep(&derived, &wanted, trusted, &self.interrupter.0);
            (self.facts.clone(), self.resume(outcome)?)
        } else {
            let facts = if is_same { &self.facts } else { facts }.under(program.schema());
            let trusted =
                is_same && wanted.keys().all(|frame| frame.is_none() || kept.contains_key(frame));
            let derived = self.start(program, &wanted, &facts, is_same.then_some(&old), trusted)?;
            (facts, derived)
        };
        self.accepted = self.accepted.next(facts.clone(), Arc::new(derived));
        (self.facts, self.stepped, self.is_restoring) = (facts, self.accepted.clone(), false);
        Ok(())
    }

    /// Builds the computation again if it has failed, and that has a chance. Every call that needs
    /// it does this by itself.
    pub fn recover(&mut self) -> Result<(), Error> {
        self.interrupter.reset();
        if let Some(error) = self.running.as_ref().and_then(Computation::failure) {
            self.running = None;
            self.note(&error);
        }
        let lacks_graph = self.is_graph_asked_for() && !self.stepped.derived.plan.has_graph;
        if self.running.as_ref().is_some_and(|computation| !computation.is_worn() && !lacks_graph) {
            return Ok(());
        }
        let resting = self.outage.as_ref().filter(|outage| outage.since.elapsed() < outage.rest);
        if let Some(reason) =
            self.placement.outage().or(resting.map(|outage| outage.reason.clone()))
        {
            return Err(Error::Unavailable(reason));
        }
        let Snapshot { facts, derived, .. } = self.stepped.clone();
        let started =
            self.start(&derived.plan.program, &derived.wanted(), &facts, Some(&derived), true);
        let rebuilt = started.inspect_err(|error| {
            if matches!(error, Error::Limit { .. } | Error::Outgrown { .. }) {
                self.rest(error.to_string());
            }
        })?;
        // The old snapshot says the same, but would keep a second listing alive.
        self.stepped = self.accepted.next(facts, Arc::new(rebuilt));
        if self.seen == 0 {
            self.accepted = self.stepped.clone();
        }
        Ok(())
    }

    /// Checks a batch and applies it to the facts, whole or not at all.
    pub fn stage(&mut self, batch: &Batch) -> Result<Staged, Error> {
        self.recover()?;
        let (facts, staged) = self.facts.stage(batch, self.stepped.program())?;
        // A batch that changes nothing needs no step, and must not wait for one.
        if staged.changes_anything() {
            self.staged.push(staged.clone());
            self.facts = facts;
        }
        Ok(staged)
    }

    /// Runs all that is staged through the computation. An error reverts all that is not accepted.
    pub fn step(&mut self) -> Result<Stepped, Error> {
        self.try_step().inspect_err(|_| drop(self.revert()))
    }

    /// The same, but a frame that the step would take past its limits is kept no longer, and the
    /// step goes on without it.
    pub fn step_dropping(&mut self) -> Result<Stepped, Error> {
        let mut dropped = Vec::new();
        loop {
            let outcome = match self.try_step() {
                Ok(stepped) => return Ok(Stepped { dropped, ..stepped }),
                Err(Error::Outgrown { frame, cause }) => {
                    dropped.push((Frame::clone(&frame), *cause));
                    self.drop_frame(*frame)
                }
                Err(error) => Err(error),
            };
            outcome.inspect_err(|_| drop(self.revert()))?;
        }
    }

    fn try_step(&mut self) -> Result<Stepped, Error> {
        let (derived, stepped) =
            match Delta::between(&self.stepped.facts, &self.facts, &self.staged[self.seen..]) {
                None => (self.stepped.derived.clone(), Stepped::default()),
                Some(delta) => self.follow(delta)?,
            };
        self.stepped = self.accepted.next(self.facts.clone(), derived);
        self.seen = self.staged.len();
        Ok(stepped)
    }

    fn drop_frame(&mut self, frame: Frame) -> Result<(), Error> {
        let Snapshot { facts, derived, .. } = self.stepped.clone();
        let mut wanted = derived.wanted();
        wanted.remove(&Some(frame));
        let wanted = if wanted.is_empty() { by_frame(&[]) } else { wanted };
        let rebuilt = self.start(&derived.plan.program, &wanted, &facts, Some(&derived), true)?;
        self.stepped = self.accepted.next(facts, Arc::new(rebuilt));
        Ok(())
    }

    fn follow(&mut self, delta: Delta) -> Result<(Arc<Derived>, Stepped), Error> {
        let outcome = self.take()?.step(&self.stepped.derived, delta, &self.interrupter.0);
        self.resume(
            outcome
                .map(|(computation, derived, stepped)| (computation, (Arc::new(derived), stepped))),
        )
    }

    /// The stepped changes are final.
    pub fn accept(&mut self) {
        self.staged.drain(..std::mem::take(&mut self.seen));
        self.accepted = self.stepped.clone();
    }

    /// Undoes all that is not accepted. The snapshot is right again even after an error, which
    /// means only that the computation must be built anew.
    pub fn revert(&mut self) -> Result<(), Error> {
        let (running, staged) = (self.running.take(), std::mem::take(&mut self.staged));
        let stepped = std::mem::replace(&mut self.stepped, self.accepted.clone());
        self.facts = self.accepted.facts.clone();
        // One that has dropped a frame cannot go back to a snapshot that has it.
        let running =
            running.filter(|_| Arc::ptr_eq(&stepped.derived.plan, &self.accepted.derived.plan));
        match (
            running,
            Delta::between(&stepped.facts, &self.facts, &staged[..std::mem::take(&mut self.seen)]),
        ) {
            (Some(computation), Some(delta)) => {
                let outcome = computation.step_back(delta, self.interrupter.reset());
                self.resume(outcome.map(|computation| (computation, ())))
            }
            (running, _) => {
                self.running = running;
                Ok(())
            }
        }
    }

    /// Puts a new computation in place of any that runs.
    fn start(
        &mut self,
        program: &Arc<CheckedProgram>,
        wanted: &Wanted,
        facts: &Facts,
        known: Option<&Derived>,
        trusted: bool,
    ) -> Result<Derived, Error> {
        let (coverage, limits) =
            (Coverage::of(wanted, self.is_graph_asked_for()), self.accepted.limits);
        let plan = coverage.plan(program)?;
        // The old one goes first, so that its memory is there for the new.
        self.running = None;
        let start = Start {
            placement: &self.placement,
            limits,
            plan,
            coverage,
            wanted,
            facts,
            known,
            trusted,
        };
        let outcome = Computation::start(start, self.interrupter.reset());
        self.resume(outcome).inspect(|_| self.outage = None)
    }

    fn is_graph_asked_for(&self) -> bool {
        self.accepted.is_graph_asked_for.load(Ordering::Relaxed)
    }

    fn take(&mut self) -> Result<Computation, Error> {
        self.running.take().ok_or_else(|| Error::Unavailable("the workers have failed".into()))
    }

    /// Takes the computation back from a call that went well.
    fn resume<T>(&mut self, outcome: Result<(Computation, T), Error>) -> Result<T, Error> {
        let (computation, result) = outcome.inspect_err(|error| self.note(error))?;
        self.running = Some(computation);
        Ok(result)
    }

    fn note(&mut self, error: &Error) {
        if let Error::Unavailable(reason) = error {
            self.rest(reason.clone());
        }
    }

    fn rest(&mut self, reason: String) {
        let rest = self.outage.as_ref().map_or(FIRST_REST, |last| LONGEST_REST.min(2 * last.rest));
        self.outage = Some(Outage { reason, since: Instant::now(), rest });
    }
}
