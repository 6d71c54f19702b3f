//! Answers questions about tuples, whether or not they are cases.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use klog_lang::{Row, Slice, Tick, Value};

use crate::features::{Extractor, Scene, Scheme};
use crate::graph::{EntityId, Ids};
use crate::interpretation::Interpretation;
use crate::layout::Layout;
use crate::{Answer, Case, Casebook, Extent, Labels, Picture, Question, Settings, Tuple};
use crate::{TupleError, picture};

/// A tuple whose entities all exist at `tick`.
struct Located {
    interpretation: Row,
    tick: Tick,
    ids: Ids,
    slice: Option<Slice>,
    labels: Labels,
}

impl Casebook {
    /// Answers for this worker's share, as of the last `settle`. Join all workers' answers with
    /// [`Answer::merge`].
    pub fn ask(&mut self, question: &Question) -> Answer {
        match question {
            Question::Vectors { settings, tuples } => {
                Answer::Vectors(self.extract(settings, tuples.iter(), |extractor, _, tuple| Case {
                    slice: tuple.slice,
                    labels: tuple.labels.clone(),
                    vector: Arc::new(extractor.vector(&tuple.ids)),
                }))
            }
            Question::Explain { settings, tuples, facts } => {
                let asked = tuples.iter().map(|(tuple, _)| tuple);
                Answer::Explain(self.extract(settings, asked, |extractor, at, tuple| {
                    extractor.explain(&tuple.ids, &tuples[at].1, *facts)
                }))
            }
            Question::Graph { tuple, extent } => Answer::Graph(self.picture(tuple, *extent)),
            Question::Problems { kinds, examples } => {
                let problems = kinds.iter().map(|&kind| self.problem(kind, *examples)).collect();
                Answer::Problems { problems, examples: *examples }
            }
        }
    }

    /// Answers for each tuple, taking those of one scene together so that they share their balls.
    fn extract<'a, T>(
        &mut self,
        settings: &Settings,
        tuples: impl Iterator<Item = &'a Tuple>,
        answer: impl Fn(&mut Extractor<'_>, usize, &Located) -> T,
    ) -> Vec<Result<T, TupleError>> {
        let (mut answers, mut located) = (Vec::new(), Vec::new());
        for (at, tuple) in tuples.enumerate() {
            let interpretation = self.holder(tuple, |holder| holder.share.has(&tuple.key));
            match interpretation.and_then(|holder| holder.locate(&self.layout, tuple)) {
                Ok(tuple) => located.push((at, tuple)),
                Err(error) => answers.push((at, Err(error))),
            }
        }
        located.sort_by(|a, b| a.1.scene().cmp(&b.1.scene()));
        let Casebook { layout, interpretations, numbers, scratch, .. } = self;
        let (scheme, never) = (&Scheme::new(layout, settings), AtomicBool::new(false));
        for together in located.chunk_by(|a, b| a.1.scene() == b.1.scene()) {
            let (name, tick) = together[0].1.scene();
            let holder = &mut interpretations[numbers[name]];
            let scene = Scene { layout, graph: &holder.graph, tick, scheme };
            let mut extractor = scratch.extractor(scene, &mut holder.hubs, &never);
            for (at, tuple) in together {
                answers.push((*at, Ok(answer(&mut extractor, *at, tuple))));
            }
        }
        scratch.trim();
        answers.sort_by_key(|answer| answer.0);
        answers.into_iter().map(|answer| answer.1).collect()
    }

    fn picture(&self, tuple: &Tuple, extent: Extent) -> Result<Picture, TupleError> {
        let Casebook { layout, .. } = self;
        let holder = self.holder(tuple, |holder| holder.share.index == 0)?;
        let has_viewpoints = !layout.case_form().identifiers.is_empty();
        if tuple.key.cells().count() == 1 && (has_viewpoints || layout.target.is_none()) {
            let tick = tuple.at.unwrap_or(Tick::ALL);
            return Ok(picture::draw(layout, &holder.graph, tick, &[], extent));
        }
        let Located { tick, ids, .. } = holder.locate(layout, tuple)?;
        Ok(picture::draw(layout, &holder.graph, tick, &ids, extent))
    }

    /// The tuple's interpretation, if this worker has it and is the one to answer.
    fn holder(
        &self,
        tuple: &Tuple,
        answers: impl Fn(&Interpretation) -> bool,
    ) -> Result<&Interpretation, TupleError> {
        let holder = self.numbers.get(&tuple.key.prefix(1)).map(|&at| &*self.interpretations[at]);
        holder.filter(|holder| answers(holder)).ok_or_else(|| {
            TupleError::UnknownInterpretation(tuple.key.values().next().unwrap_or(Value::Missing))
        })
    }
}

impl Located {
    fn scene(&self) -> (&Row, Tick) {
        (&self.interpretation, self.tick)
    }
}

impl Interpretation {
    fn locate(&self, layout: &Layout, tuple: &Tuple) -> Result<Located, TupleError> {
        let ids = self.entities(layout, &tuple.key)?;
        let candidate = self.grounds(layout).map(|grounds| self.roster.candidate(grounds, &ids));
        let named = |entity: EntityId| {
            let entity = &self.graph.entities[entity];
            (layout.form(entity.set).name.clone(), entity.id())
        };
        if let Some((set, id)) = candidate.as_ref().and_then(|c| c.repeated()).map(named) {
            return Err(TupleError::RepeatedEntity { set, id });
        }
        let own = candidate.as_ref().and_then(|c| c.case_tick().or_else(|| c.entities_tick()));
        let tick = tuple.at.or(own).unwrap_or(Tick::LATEST);
        let absent = ids.iter().copied().filter(|&id| !self.graph.entities[id].life.contains(tick));
        if let Some((set, id)) = absent.map(named).min() {
            return Err(TupleError::AbsentEntity { set, id });
        }
        let labels = candidate.map(|candidate| candidate.labels()).unwrap_or_default();
        let slice = own.and_then(Tick::slice);
        Ok(Located { interpretation: self.key.clone(), tick, ids, slice, labels })
    }

    fn entities(&self, layout: &Layout, key: &Row) -> Result<Ids, TupleError> {
        let form = layout.case_form();
        let (expected, found) = (form.identifiers.len(), key.cells().skip(1).count());
        if found != expected {
            return Err(TupleError::WrongLength { expected, found });
        }
        let mut ids = Ids::new();
        for (column, id) in form.identifiers.iter().zip(key.values().skip(1)) {
            let entity = self.graph.find_entity(column.set, &id);
            let entity = entity.filter(|&entity| !self.graph.entities[entity].versions.is_empty());
            let set = layout.form(column.set).name.clone();
            ids.push(entity.ok_or(TupleError::UnknownEntity { set, id })?);
        }
        form.order_roles(&mut ids);
        Ok(ids)
    }
}
