//! A domain at one moment, which readers keep while the domain moves on.
//!
//! Every read runs on its caller's thread, and ends early once its `stop` is set. What the
//! computation does not keep is worked out here on demand, from the snapshot alone.

use std::panic::resume_unwind;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use klog_facts::Facts;
use klog_kernel::{Case, Cases, Problem, ProblemKind, Reader, Tables, Tuple, TupleError};
use klog_lang::{Batch, CheckedProgram, Frame, Limits, Row, Value};

use crate::computation::{Computation, Start};
use crate::derived::{Derived, Wanted, by_frame};
use crate::flow::{Coverage, Delta};
use crate::{Error, FeatureSpec, Placement, Stepped};

/// Fewer vectors than this are not worth another thread, which reads the graph for itself.
const TUPLES_PER_THREAD: usize = 512;

/// Immutable, and cheap to take and to clone: it shares all that has not changed since.
#[derive(Clone)]
pub struct Snapshot {
    pub(crate) facts: Facts,
    pub(crate) derived: Arc<Derived>,
    pub(crate) limits: Limits,
    /// Set once a reader has wanted the graph, and shared with the snapshots that follow.
    pub(crate) is_graph_asked_for: Arc<AtomicBool>,
    /// What was last worked out on demand. It serves further pages, and other readers.
    extra: Arc<Mutex<Option<Extra>>>,
}

#[derive(PartialEq)]
pub(crate) enum Demand {
    Rows(Coverage),
    Vectors(FeatureSpec),
}

/// What was derived to meet a demand.
type Extra = (Demand, Arc<Derived>);

impl Snapshot {
    pub(crate) fn new(facts: Facts, derived: Arc<Derived>, limits: Limits) -> Snapshot {
        Snapshot {
            facts,
            derived,
            limits,
            is_graph_asked_for: Arc::default(),
            extra: Arc::default(),
        }
    }

    /// Another snapshot of the same domain.
    pub(crate) fn next(&self, facts: Facts, derived: Arc<Derived>) -> Snapshot {
        Snapshot { facts, derived, extra: Arc::default(), ..self.clone() }
    }

    pub fn program(&self) -> &Arc<CheckedProgram> {
        &self.derived.plan.program
    }

    pub fn limits(&self) -> &Limits {
        &self.limits
    }

    pub fn facts(&self) -> &Facts {
        &self.facts
    }

    /// Whether the absence of a label in this interpretation means "false".
    pub fn is_labelled(&self, interpretation: &Value) -> bool {
        self.facts.is_labelled(interpretation)
    }

    /// The cases under some settings, if their vectors are kept.
    pub fn cases(&self, spec: &FeatureSpec) -> Option<&Cases> {
        self.derived.cases(spec)
    }

    /// The cases of a frame that is kept, for their keys, slices and labels. Their vectors may be any.
    pub fn cases_of(&self, frame: &Frame) -> Option<&Cases> {
        self.derived.frame_cases(Some(frame))?.any()
    }

    /// The same moment with the frame of `spec` kept. If it is not, that costs its rules and vectors.
    pub fn with_frame(&self, spec: &FeatureSpec, stop: &AtomicBool) -> Result<Snapshot, Error> {
        if self.cases_of(&spec.frame).is_some() {
            Ok(self.clone())
        } else {
            self.with_vectors(spec, stop)
        }
    }

    /// The same moment with all the vectors of `spec` kept, and perhaps no others.
    pub fn with_vectors(&self, spec: &FeatureSpec, stop: &AtomicBool) -> Result<Snapshot, Error> {
        if self.cases(spec).is_some() {
            return Ok(self.clone());
        }
        let derived = self.on_demand(Demand::Vectors(spec.clone()), || {
            let (Some(at), Some(cases)) =
                (self.derived.position(Some(&spec.frame)), self.cases_of(&spec.frame))
            else {
                let wanted = by_frame(std::slice::from_ref(spec));
                return self.derive(Coverage::of(&wanted, true), &wanted, stop);
            };
            let tuples: Vec<Tuple> =
                cases.iter().map(|(key, _)| Tuple { key: key.clone(), at: None }).collect();
            let computed = self.vectors(spec, &tuples, stop)?.into_iter().zip(tuples);
            let computed = computed.filter_map(|(case, tuple)| Some((tuple.key, case.ok()?)));
            let mut derived = Derived::clone(&self.derived);
            derived.cases[at].add(spec.settings.clone(), cases.like(computed));
            Ok(derived)
        })?;
        Ok(self.next(self.facts.clone(), derived))
    }

    /// The same moment with its graph. A domain with no task builds that when it is first wanted,
    /// and keeps it from then on.
    pub fn with_graph(&self, stop: &AtomicBool) -> Result<Snapshot, Error> {
        if self.derived.plan.has_graph {
            return Ok(self.clone());
        }
        self.is_graph_asked_for.store(true, Ordering::Relaxed);
        let (wanted, coverage) = (Wanted::new(), Coverage::Frames(vec![None]));
        let derived = self
            .on_demand(Demand::Rows(coverage.clone()), || self.derive(coverage, &wanted, stop))?;
        Ok(self.next(self.facts.clone(), derived))
    }

    /// The moment that a batch would lead to, with no vectors kept, and with the batch's warnings.
    /// It takes a computation of its own, and so costs all the rules, but holds up no write.
    pub fn supposing(
        &self,
        batch: &Batch,
        stop: &AtomicBool,
    ) -> Result<(Snapshot, Stepped, Vec<String>), Error> {
        let (facts, staged) = self.facts.stage(batch, self.program())?;
        let Some(delta) = Delta::between(&self.facts, &facts, std::slice::from_ref(&staged)) else {
            return Ok((
                self.next(facts, self.derived.clone()),
                Stepped::default(),
                staged.warnings,
            ));
        };
        let wanted: Wanted =
            self.derived.wanted().into_keys().map(|frame| (frame, Vec::new())).collect();
        let (computation, before) =
            self.compute(Coverage::of(&wanted, true), &wanted, true, stop)?;
        let (_, after, stepped) = computation.step(&before, delta, stop)?;
        Ok((self.next(facts, Arc::new(after)), stepped, staged.warnings))
    }

    /// Reads the graph as a frame that is kept sees it. Without one it reads as any does, and
    /// `with_graph` must come first.
    pub fn reader<'a>(
        &'a self,
        frame: Option<&Frame>,
        stop: &'a AtomicBool,
    ) -> Result<Reader<'a>, Error> {
        let (Derived { layers, graph, hubs, .. }, at) = (&*self.derived, self.position(frame)?);
        Ok(Reader::new(&layers.layouts[at], graph, hubs[at].clone(), stop))
    }

    /// The rows of every signature, as a frame that is kept sees them.
    pub fn tables(&self, frame: &Frame) -> Result<Tables<'_>, Error> {
        Ok(Tables::new(
            &self.derived.layers.layouts[self.position(Some(frame))?],
            &self.derived.graph,
        ))
    }

    /// The vectors of any tuples under any settings, in the order asked. Their frame must be kept.
    pub fn vectors(
        &self,
        spec: &FeatureSpec,
        tuples: &[Tuple],
        stop: &AtomicBool,
    ) -> Result<Vec<Result<Case, TupleError>>, Error> {
        let compute = |tuples: &[Tuple]| {
            Ok(self.reader(Some(&spec.frame), stop)?.vectors(&spec.settings, tuples)?)
        };
        // Threads of their own, so that no write's parallel part waits behind them in a pool.
        let threads = || std::thread::available_parallelism().map_or(1, usize::from);
        let each =
            if tuples.len() > TUPLES_PER_THREAD { tuples.len().div_ceil(threads()) } else { 0 };
        let mut parts = tuples.chunks(each.max(TUPLES_PER_THREAD));
        let own = parts.next().unwrap_or_default();
        std::thread::scope(|scope| {
            let others: Vec<_> = parts.map(|part| scope.spawn(move || compute(part))).collect();
            let others = others
                .into_iter()
                .map(|thread| thread.join().unwrap_or_else(|panic| resume_unwind(panic)));
            let parts: Result<Vec<_>, Error> =
                std::iter::once(compute(own)).chain(others).collect();
            Ok(parts?.into_iter().flatten().collect())
        })
    }

    /// Those of the kinds that occur, each with at most so many examples.
    pub fn problems(
        &self,
        frame: Option<&Frame>,
        kinds: &[ProblemKind],
        examples: usize,
        stop: &AtomicBool,
    ) -> Result<Vec<Problem>, Error> {
        let whole = self.with_graph(stop)?;
        let cases = &whole.derived.cases[whole.position(frame)?];
        let mut problems = whole.reader(frame, stop)?.problems(cases, kinds, examples)?;
        problems.retain(|problem| problem.count > 0);
        Ok(problems)
    }

    /// The interpretation that a request means if it names none: the only one, or else `default`.
    pub fn default_interpretation(&self) -> Value {
        match &Vec::from_iter(self.facts.names().take(2))[..] {
            [only] => Row::values(only).next().unwrap_or(Value::Missing),
            _ => Value::atom("default"),
        }
    }

    fn position(&self, frame: Option<&Frame>) -> Result<usize, Error> {
        let gone = || Error::Unavailable("the task has changed meanwhile: try again".into());
        frame.map_or(Some(0), |frame| self.derived.position(Some(frame))).ok_or_else(gone)
    }

    /// Readers take turns here, so that they do not multiply the work or its memory.
    pub(crate) fn on_demand(
        &self,
        demand: Demand,
        derive: impl FnOnce() -> Result<Derived, Error>,
    ) -> Result<Arc<Derived>, Error> {
        let mut extra = self.extra.lock().unwrap_or_else(PoisonError::into_inner);
        extra.take_if(|extra| extra.0 != demand);
        match &*extra {
            Some((_, derived)) => Ok(derived.clone()),
            None => Ok(extra.insert((demand, Arc::new(derive()?))).1.clone()),
        }
    }

    /// Runs a computation of its own to its first result, in this process.
    pub(crate) fn derive(
        &self,
        coverage: Coverage,
        wanted: &Wanted,
        stop: &AtomicBool,
    ) -> Result<Derived, Error> {
        // With no frame, these are the rules that have passed the limits already.
        let trusted = coverage == Coverage::Frames(vec![None]);
        Ok(self.compute(coverage, wanted, trusted, stop)?.1)
    }

    fn compute(
        &self,
        coverage: Coverage,
        wanted: &Wanted,
        trusted: bool,
        stop: &AtomicBool,
    ) -> Result<(Computation, Derived), Error> {
        let (facts, limits, plan) = (&self.facts, self.limits, coverage.plan(self.program())?);
        let placement = &Placement::local(self.derived.graph.shards().len());
        let known = matches!(coverage, Coverage::Frames(_)).then_some(&*self.derived);
        let start = Start { placement, limits, plan, coverage, wanted, facts, known, trusted };
        Computation::start(start, stop)
    }
}
