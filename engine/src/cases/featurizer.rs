//! Gives cases their features, for a task that has a question, history features or words.
//!
//! Training, serving and exports all come through here, so they agree bit for bit.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use klog_dataflow::{FeatureSpec, Snapshot};
use klog_history::{
    Columns, Kept, Memo, Moment, Plan, Reader, Survey, Transition, WordReader, in_parallel,
};
use klog_kernel::{Case, Explanation, Fact, Tuple, Vector};
use klog_lang::{Amount, Atom, CheckedProgram, Row, Slice, ValueKind};
use klog_proto::{Family, Prediction, Task};
use xxhash_rust::xxh3::xxh3_64;

use super::clock::{after_newest, check_unit, now, stray};
use super::{Asked, CASES_AT_ONCE};
use crate::error::{Error, Result};
use crate::settings::has_family;
use crate::wire;

/// The columns are chosen on at most so many cases.
const SURVEYED: usize = 1000;

/// The world in which cases are read: that of a slice, the latest, or else each case's own.
pub type World = Option<Option<Slice>>;

/// A task's settings under one program, with a list of columns once it has been given one.
pub struct Featurizer {
    pub spec: FeatureSpec,
    pub asked: Option<Asked>,
    pub has_graph: bool,
    has_history: bool,
    has_words: bool,
    /// Each with its text, and the case's entity that it is about.
    extra: Vec<(String, usize, Amount, ValueKind)>,
    pub columns: Arc<Columns>,
    plan: Plan,
    /// The predicates whose facts move a forecast's time on.
    timely: Vec<Atom>,
}

/// Whether a task's cases need more than the vectors that the dataflow keeps.
pub fn is_featurized(task: &Task) -> bool {
    let is_read = [Family::History, Family::Words].iter().any(|&it| has_family(task, it));
    task.question.is_some() || is_read || !task.extra.is_empty()
}

impl Featurizer {
    /// It has no columns yet.
    pub fn new(program: &CheckedProgram, task: &Task, spec: &FeatureSpec) -> Result<Featurizer> {
        let spec = spec.clone();
        let asked = Asked::new(program, task, &spec.frame)?;
        let entities = program.cases_and_outcomes(&spec.frame)?.0.columns;
        let further = |text: &String| {
            let mut tries =
                entities.iter().enumerate().map(|(at, it)| Ok((at, program.amount(it.set, text)?)));
            let first = tries.next().ok_or_else(|| Error::internal("a case has no entity"))?;
            let found = first.or_else(|mistake| tries.find(Result::is_ok).unwrap_or(Err(mistake)));
            let (at, (amount, kind)) =
                found.map_err(|mistake| wire::question_error(&mistake, text, "extra"))?;
            Ok((text.clone(), at, amount, kind))
        };
        if entities.is_empty() {
            let message = "history features, words and `extra` are about entities, and a case of this task is a whole interpretation";
            return Err(Error::invalid("invalid_task", message).with("field", "features"));
        }
        let extra = task.extra.iter().map(further).collect::<Result<_>>()?;
        let [has_graph, has_history, has_words] =
            [Family::Graph, Family::History, Family::Words].map(|it| has_family(task, it));
        let (columns, plan, timely) = Default::default();
        Ok(Featurizer {
            spec,
            asked,
            has_graph,
            has_history,
            has_words,
            extra,
            columns,
            plan,
            timely,
        })
    }

    /// The same with a list of columns, such as a model's.
    pub fn with_columns(
        self,
        program: &CheckedProgram,
        columns: Arc<Columns>,
    ) -> Result<Featurizer> {
        let plan = Plan::of_columns(program, &self.spec.frame, &columns)?;
        // Stored predictions are dated at their own time, and must not move it on.
        let is_idle = |predicate: &klog_lang::Predicate| {
            program.signature_of(predicate).is_some_and(|at| {
                let table = &program.schema().signatures[at];
                let is_asked = self.asked.iter().any(|asked| asked.plan.reads(at));
                table.key().is_none()
                    && table.serial().is_none()
                    && table.link().is_none()
                    && !plan.reads(at)
                    && !is_asked
                    && !program.is_read(predicate)
            })
        };
        let timely =
            program.stored().into_iter().filter(|it| !is_idle(it)).map(|it| it.name).collect();
        Ok(Featurizer { columns, plan, timely, ..self })
    }

    /// The same with the columns that suit some training cases.
    pub fn surveyed<'c>(
        self,
        snapshot: &Snapshot,
        cases: impl Iterator<Item = &'c (Row, Case)>,
    ) -> Result<Featurizer> {
        let mut sample: Vec<_> =
            cases.map(|(key, case)| (xxh3_64(key.as_bytes()), key, case.slice)).collect();
        if sample.len() > SURVEYED {
            sample.select_nth_unstable(SURVEYED);
            sample.truncate(SURVEYED);
        }
        sample.sort_unstable();
        let sample: Vec<_> = sample
            .into_iter()
            .map(|(_, key, slice)| (key.clone(), self.moment(slice, None)))
            .collect();
        let survey = Survey {
            program: snapshot.program(),
            frame: &self.spec.frame,
            tables: snapshot.tables(&self.spec.frame)?,
            sample: &sample,
            question: self.asked.as_ref().map(|asked| &asked.question),
            extra: &self.extra,
            is_whole: self.has_history,
            has_words: self.has_words,
        };
        let columns = Arc::new(survey.columns()?);
        self.with_columns(snapshot.program(), columns)
    }

    /// Refuses lengths of time that do not suit the facts' slices.
    pub fn check_units(&self, snapshot: &Snapshot) -> Result<()> {
        let further = self.extra.iter().flat_map(|(_, _, amount, _)| amount.leaves());
        let operands = self.asked.iter().flat_map(|asked| asked.question.operands()).chain(further);
        let windows =
            operands.filter_map(|operand| Some(("a window", operand.window()?.interval()?)));
        let settings = self
            .asked
            .iter()
            .flat_map(|asked| [("`every`", asked.every), ("`lateness`", asked.lateness)]);
        let settings =
            settings.filter_map(|(what, length)| Some((what, length.filter(|it| it.count > 0)?)));
        windows
            .chain(settings)
            .try_for_each(|(what, length)| check_unit(snapshot.facts(), what, length))
    }

    /// Whether it gives features that have an index and no name: the graph's, or words.
    pub fn has_hashed(&self) -> bool {
        self.has_graph || self.has_words
    }

    pub fn is_forecast(&self) -> bool {
        self.asked.as_ref().is_some_and(Asked::is_forecast)
    }

    /// When a case of this slice is read. A forecast's slice is its cut-off.
    pub fn moment(&self, slice: Option<Slice>, world: World) -> Moment {
        match slice.filter(|_| self.is_forecast()) {
            Some(cutoff) => Moment::cutoff(cutoff),
            None => Moment::own(world.unwrap_or(slice)),
        }
    }

    /// The time of an interpretation's forecasts, if a request names none.
    pub fn default_time(&self, snapshot: &Snapshot, name: &Row) -> Option<Slice> {
        after_newest(self.newest(snapshot, name))
    }

    /// The last time, within a horizon of that one, up to which every table that is still arriving has
    /// its rows. One that is sent a little later than the others does not look empty then.
    pub fn common_time(&self, snapshot: &Snapshot, name: &Row) -> Option<Slice> {
        let newest = self.default_time(snapshot, name)?;
        let earliest = self.asked.as_ref()?.question.horizon?.before(newest);
        let end = |table: &Atom| {
            after_newest(snapshot.facts().newest_slices(name, now(), |own| own == table.as_bytes()))
        };
        self.timely.iter().filter_map(end).filter(|&end| end >= earliest).chain([newest]).min()
    }

    /// The slices of an interpretation's facts up to the server's clock, the newest first.
    fn newest<'a>(
        &'a self,
        snapshot: &'a Snapshot,
        name: &'a Row,
    ) -> impl Iterator<Item = Slice> + 'a {
        snapshot
            .facts()
            .newest_slices(name, now(), |own| self.timely.iter().any(|it| it.as_bytes() == own))
    }

    /// A warning if that time is due to a stray row.
    pub fn stray_warning(&self, snapshot: &Snapshot, name: &Row) -> Option<String> {
        let [stray, rest] =
            stray(self.newest(snapshot, name), self.asked.as_ref()?.question.horizon?)?;
        Some(format!(
            "a stray fact at {stray}, long after the rest, which end at {rest}, sets the time of \
             this prediction: retract it, or name a time with `at`"
        ))
    }

    /// The same for each interpretation that has one.
    pub fn default_times(&self, snapshot: &Snapshot) -> BTreeMap<Row, Slice> {
        let names = snapshot.facts().names().filter(|_| self.is_forecast());
        names.filter_map(|name| Some((name.clone(), self.default_time(snapshot, &name)?))).collect()
    }

    /// Gives cases their features. Those of one entity should come together. `kept` must be of this
    /// snapshot and these columns.
    pub fn fill(
        &self,
        snapshot: &Snapshot,
        kept: Option<&Kept>,
        cases: &mut [(Row, Case)],
        world: World,
        stop: &AtomicBool,
    ) -> Result<()> {
        if self.asked.is_some() && self.has_graph {
            let tuples: Vec<Tuple> =
                cases.iter().map(|(key, case)| self.tuple(key, case, world)).collect();
            for ((_, case), computed) in
                cases.iter_mut().zip(snapshot.vectors(&self.spec, &tuples, stop)?)
            {
                case.vector = computed?.vector;
            }
        }
        let (tables, memo) = (snapshot.tables(&self.spec.frame)?, Memo::default());
        let start = || (Reader::new(&self.plan, tables, kept, &memo), WordReader::default());
        let vectors = in_parallel(cases, CASES_AT_ONCE, start, |(reader, words), (key, case)| {
            (!stop.load(Ordering::Relaxed)).then(|| {
                let columns = reader.turn_to(key, self.moment(case.slice, world)).columns();
                Arc::new(Vector { columns, ..joined(&case.vector, words.features(reader)) })
            })
        });
        for ((_, case), vector) in cases.iter_mut().zip(vectors) {
            case.vector = vector.ok_or_else(Error::cancelled)?;
        }
        Ok(())
    }

    /// Says when a question's prediction is made. A forecast's has its cut-off as its slice so far.
    pub fn date(&self, prediction: &mut Prediction, world: World) {
        if self.is_forecast() {
            prediction.case.truncate(1);
            prediction.at = prediction.slice.take();
        } else if self.asked.is_some() {
            prediction.at =
                world.map_or_else(|| prediction.slice.clone(), |at| at.map(wire::slice_out));
        }
    }

    /// A case as the graph's features take it.
    pub fn tuple(&self, key: &Row, case: &Case, world: World) -> Tuple {
        match &self.asked {
            Some(_) => Tuple { key: key.prefix(2), at: Some(self.moment(case.slice, world).world) },
            None => Tuple { key: key.clone(), at: world.map(klog_lang::Tick::of_case) },
        }
    }

    /// For each of some columns of a case, the newest rows that it was counted from, and their number.
    pub fn rows_behind(
        &self,
        snapshot: &Snapshot,
        (key, moment): (&Row, Moment),
        columns: &[usize],
        most: usize,
    ) -> Result<Vec<(Vec<Fact>, u64)>> {
        let memo = Memo::default();
        let mut reader = Reader::new(&self.plan, snapshot.tables(&self.spec.frame)?, None, &memo);
        reader.turn_to(key, moment);
        Ok(columns.iter().map(|&column| reader.rows_behind(column, most)).collect())
    }

    /// Those of some indices of a case that are words, each with so many of the rows that have it.
    pub fn words_behind(
        &self,
        snapshot: &Snapshot,
        (key, moment): (&Row, Moment),
        indices: &[u32],
        most: usize,
    ) -> Result<Vec<Explanation>> {
        let memo = Memo::default();
        let mut reader = Reader::new(&self.plan, snapshot.tables(&self.spec.frame)?, None, &memo);
        Ok(WordReader::default().explain(reader.turn_to(key, moment), indices, most))
    }

    /// Names those of some indices that are words which any of the cases has, in whichever window.
    pub fn name_words(
        &self,
        snapshot: &Snapshot,
        cases: &[(Row, Case)],
        mut wanted: BTreeSet<u32>,
    ) -> Result<Vec<(u32, String)>> {
        let (memo, mut words, mut named) = (Memo::default(), WordReader::default(), Vec::new());
        let mut reader = Reader::new(&self.plan, snapshot.tables(&self.spec.frame)?, None, &memo);
        for (key, case) in cases {
            if !wanted.is_empty() {
                reader.turn_to(key, self.moment(case.slice, None));
                named.extend(words.name(&mut reader, &mut wanted));
            }
        }
        Ok(named)
    }

    /// The series that serving reads, gathered from a snapshot.
    pub fn keep(&self, snapshot: &Snapshot) -> Result<Kept> {
        let names: Vec<Row> = snapshot.facts().names().collect();
        Ok(Kept::new(&self.plan, snapshot.tables(&self.spec.frame)?, &names))
    }

    /// The same series after a step.
    pub fn follow(&self, kept: &Kept, step: Transition<'_>) -> Kept {
        kept.after(&self.plan, step)
    }

    /// For each of a case's entities, the keys of those that a step's facts are about.
    pub fn touched(&self, step: Transition<'_>) -> Vec<BTreeSet<Row>> {
        let mut touched = step.entities(&self.plan, !self.is_forecast());
        for (asked, own) in self.asked.iter().zip(&mut touched) {
            own.extend(step.entities(&asked.plan, !self.is_forecast()).into_iter().flatten());
        }
        touched
    }
}

/// The graph's features with those of words. Features that share an index are added.
fn joined(graph: &Vector, mut words: Vec<(u32, f64)>) -> Vector {
    if words.is_empty() {
        return graph.clone();
    }
    words.extend(graph.indices.iter().copied().zip(graph.values.iter().copied()));
    words.sort_by_key(|(index, _)| *index);
    let sum = |same: &[(u32, f64)]| (same[0].0, same.iter().map(|it| it.1).sum::<f64>());
    let features = words.chunk_by(|a, b| a.0 == b.0).map(sum).filter(|it| it.1 != 0.0);
    let (indices, values): (Vec<u32>, Vec<f64>) = features.unzip();
    Vector { indices: indices.into(), values: values.into(), columns: Box::default() }
}
