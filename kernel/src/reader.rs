//! Answers questions about one graph as one frame sees it: the vectors of any tuples, cases or not,
//! what their features mean, pictures and problems. It runs on its caller's thread.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use klog_lang::{Cell, Row, Slice, Tick, Value};

use crate::cases::Candidate;
use crate::graph::{FrameGraph, Records, Slot, entity_key};
use crate::nspdk::{Extractor, Hubs, Parameters};
use crate::{
    Case, Explanation, Extent, FrameCases, Graph, Labels, Layout, Picture, Problem, ProblemKind,
    Settings,
};
use crate::{Stopped, TupleError, picture, problems};

/// Entities of the target's columns, and the world to see them in.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Tuple {
    /// From [`case_key`](crate::case_key).
    pub key: Row,
    /// If none, the tick of the tuple's own slice.
    pub at: Option<Tick>,
}

pub struct Reader<'a> {
    graph: FrameGraph<'a>,
    hubs: Hubs,
    stop: &'a AtomicBool,
}

/// A tuple whose entities all exist at `tick`.
struct Located {
    tick: Tick,
    slice: Option<Slice>,
    labels: Labels,
}

/// An answer for each tuple, in the order asked.
type Answers<T> = Result<Vec<Result<T, TupleError>>, Stopped>;

impl<'a> Reader<'a> {
    /// `hubs` are empty, or a tracker's for this very graph and layout. `stop` ends any call early.
    pub fn new(
        layout: &'a Layout,
        graph: &'a Graph,
        hubs: Hubs,
        stop: &'a AtomicBool,
    ) -> Reader<'a> {
        Reader { graph: FrameGraph { layout, graph }, hubs, stop }
    }

    /// A tuple's `slice` is its own, whichever world its vector is of.
    pub fn vectors(&mut self, settings: &Settings, tuples: &[Tuple]) -> Answers<Case> {
        self.extract(settings, tuples.iter(), |extractor, at, Located { tick, slice, labels }| {
            Case { slice, labels, vector: Arc::new(extractor.vector(&tuples[at].key, tick)) }
        })
    }

    /// What those of the indices mean that each tuple's vector has, with at most `facts` for each.
    pub fn explain(
        &mut self,
        settings: &Settings,
        tuples: &[(Tuple, Vec<u32>)],
        facts: usize,
    ) -> Answers<Vec<Explanation>> {
        self.extract(settings, tuples.iter().map(|(tuple, _)| tuple), |extractor, at, located| {
            extractor.explain(&tuples[at].0.key, located.tick, &tuples[at].1, facts)
        })
    }

    /// The graph around a tuple, or the whole graph if its key is an interpretation alone. That
    /// one is of all facts unless the tuple has a tick or is a case.
    pub fn picture(
        &self,
        tuple: &Tuple,
        extent: Extent,
    ) -> Result<Result<Picture, TupleError>, Stopped> {
        let layout = self.graph.layout;
        let has_viewpoints = !layout.case_form().identifiers.is_empty();
        let tick = match tuple.key.cells().count() == 1
            && (has_viewpoints || layout.target.is_none())
        {
            true => self.check_interpretation(&tuple.key).map(|()| tuple.at.unwrap_or(Tick::ALL)),
            false => self.locate(tuple).map(|located| located.tick),
        };
        let picture =
            tick.map(|tick| picture::draw(self.graph, &tuple.key, tick, extent, self.stop));
        (!self.stop.load(Ordering::Relaxed)).then_some(picture).ok_or(Stopped)
    }

    /// One for each of the kinds, even if its count is 0, with at most `examples` of each.
    pub fn problems(
        &self,
        cases: &FrameCases,
        kinds: &[ProblemKind],
        examples: usize,
    ) -> Result<Vec<Problem>, Stopped> {
        problems::find(self.graph, cases, kinds, examples, self.stop)
    }

    /// Answers for each tuple, taking those of one scene together so that they share their balls.
    fn extract<'t, T>(
        &mut self,
        settings: &Settings,
        tuples: impl Iterator<Item = &'t Tuple>,
        answer: impl Fn(&mut Extractor<'_>, usize, Located) -> T,
    ) -> Answers<T> {
        let (mut answers, mut located, stop) = (Vec::new(), Vec::new(), self.stop);
        let proceed = || (!stop.load(Ordering::Relaxed)).then_some(()).ok_or(Stopped);
        for (at, tuple) in tuples.enumerate() {
            match self.locate(tuple) {
                Ok(found) => located.push((Cell::split(tuple.key.as_bytes(), 1).0, at, found)),
                Err(error) => answers.push((at, Err(error))),
            }
            proceed()?;
        }
        located.sort_by_key(|(interpretation, _, found)| (*interpretation, found.tick));
        let parameters = Parameters::new(self.graph.layout, settings);
        let mut extractor = Extractor::new(self.graph, &parameters, &mut self.hubs, stop, 1);
        for (_, at, found) in located {
            answers.push((at, Ok(answer(&mut extractor, at, found))));
            proceed()?;
        }
        answers.sort_by_key(|answer| answer.0);
        Ok(answers.into_iter().map(|answer| answer.1).collect())
    }

    fn check_interpretation(&self, key: &Row) -> Result<(), TupleError> {
        let unknown =
            || TupleError::UnknownInterpretation(key.values().next().unwrap_or(Value::Missing));
        self.graph.graph.has(&key.prefix(1)).then_some(()).ok_or_else(unknown)
    }

    fn locate(&self, Tuple { key, at }: &Tuple) -> Result<Located, TupleError> {
        self.check_interpretation(key)?;
        let (layout, ids) = (self.graph.layout, Vec::from_iter(key.values().skip(1)));
        let columns = &layout.case_form().identifiers;
        if ids.len() != columns.len() {
            return Err(TupleError::WrongLength { expected: columns.len(), found: ids.len() });
        }
        let Some(tuple) = Candidate::read(self.graph, key) else {
            return Ok(Located {
                tick: at.unwrap_or(Tick::LATEST),
                slice: None,
                labels: Labels::default(),
            });
        };
        let named = |at: usize| (layout.form(columns[at].set).name.clone(), ids[at].clone());
        let is_unknown = |at: &usize| {
            let entity = entity_key(
                key.prefix(1).as_bytes(),
                &columns[*at],
                Row::new([&ids[*at]]).as_bytes(),
            );
            !Records::of_owner(self.graph.graph, &entity, Slot::Own)
                .enter((Slot::Own, layout.layer(columns[*at].set)))
        };
        let lifeless = (0..ids.len()).filter(|&at| tuple.lives[at].is_never());
        if let Some((set, id)) = lifeless.into_iter().find(is_unknown).map(named) {
            return Err(TupleError::UnknownEntity { set, id });
        }
        if let Some((set, id)) = tuple.repeated.map(named) {
            return Err(TupleError::RepeatedEntity { set, id });
        }
        let own = tuple.case_tick().or_else(|| tuple.entities_tick());
        let tick = at.or(own).unwrap_or(Tick::LATEST);
        let absent = (0..ids.len()).filter(|&at| !tuple.lives[at].contains(tick));
        if let Some((set, id)) = absent.map(named).min() {
            return Err(TupleError::AbsentEntity { set, id });
        }
        Ok(Located { tick, slice: own.and_then(Tick::slice), labels: tuple.labels() })
    }
}
