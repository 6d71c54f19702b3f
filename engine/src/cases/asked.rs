//! A task's question under one program: which entities are cases, and what their labels are.

use klog_dataflow::Snapshot;
use klog_history::lists::ListPlan;
use klog_history::{Life, Memo, Moment, Plan, Reader, case_key, in_parallel};
use klog_kernel::{Case, Label, Labels, Tables, TupleError, entity_beside};
use klog_lang::{
    Amount, CheckedProgram, CheckedQuestion, Expression, Frame, Interval, Operand, Row, Slice,
    Tick, Value, ValueKind, Window,
};
use klog_proto::Task;

use super::CASES_AT_ONCE;
use crate::error::{Error, Result};
use crate::wire;

/// The places of the question's parts among its plan's amounts.
pub(super) const VALUE: usize = 0;
pub(super) const FILTER: usize = 1;
pub(super) const ASSUMING: usize = 2;

pub struct Asked {
    pub question: CheckedQuestion,
    /// If it asks for a list. Its value is then the number of items in the list's window.
    pub list: Option<ListPlan>,
    pub(super) frame: Frame,
    pub(super) plan: Plan,
    pub(super) every: Option<Interval>,
    pub(super) lateness: Option<Interval>,
}

/// An entity of a question's set.
pub(super) struct Entity {
    /// Its interpretation and its identifier.
    pub key: Row,
    /// The periods in which it can be a case.
    pub lives: Vec<Life>,
}

impl Entity {
    pub fn exists(&self, world: Tick) -> bool {
        self.lives.iter().any(|life| life.contains(world))
    }

    /// The first slice in which it exists, unless it never does. One with no slice has none.
    fn slice(&self) -> Option<Option<Slice>> {
        if self.exists(Tick::FIRST) {
            return self.exists(Tick::LATEST).then_some(None);
        }
        // What an outcome brings about exists from the next slice on.
        let first = |life: &Life| {
            Some(Tick(life.first.0.checked_next_multiple_of(2)?)).filter(|&it| life.contains(it))
        };
        self.lives.iter().find_map(first).map(Tick::slice)
    }
}

impl Asked {
    /// None for a task with a target.
    pub fn new(program: &CheckedProgram, task: &Task, frame: &Frame) -> Result<Option<Asked>> {
        let Some(text) = &task.question else { return Ok(None) };
        let question = program
            .question(text)
            .map_err(|mistake| wire::question_error(&mistake, text, "question"))?;
        let always = Expression::Constant(Value::Int(1));
        let [filter, assuming] =
            [&question.filter, &question.assuming].map(|it| it.as_ref().unwrap_or(&always));
        let plan = Plan::of_amounts(program, frame, &[&question.value, filter, assuming])?;
        let every =
            task.every.as_ref().map(|every| wire::interval_in("every", every)).transpose()?;
        let lateness =
            task.lateness.as_ref().map(|it| wire::interval_in("lateness", it)).transpose()?;
        let list = ListPlan::new(program, frame, &question)?;
        Ok(Some(Asked { question, list, frame: frame.clone(), plan, every, lateness }))
    }

    pub fn is_forecast(&self) -> bool {
        self.question.horizon.is_some()
    }

    /// The amounts that a label waits for, each with its place in the plan.
    pub(super) fn outcomes(&self) -> impl Iterator<Item = (usize, &Amount)> {
        [(VALUE, &self.question.value)]
            .into_iter()
            .chain(self.question.assuming.iter().map(|it| (ASSUMING, it)))
    }

    /// The end of the last of a cut-off's windows.
    pub(super) fn window_end(&self, cutoff: Slice) -> Slice {
        let end = |operand: &Operand| match operand.window() {
            Some(Window::Next(length)) => length.after(cutoff),
            _ => cutoff,
        };
        self.question.outcomes().into_iter().map(end).max().unwrap_or(cutoff)
    }

    /// The time from which a cut-off's labels are known.
    pub fn closes(&self, cutoff: Slice) -> Slice {
        let end = self.window_end(cutoff);
        self.lateness.map_or(end, |lateness| lateness.after(end))
    }

    pub(super) fn label(&self, value: Value) -> Option<Label> {
        Some(match (self.question.kind, value.as_f64()) {
            _ if value == Value::Missing => return None,
            // No list can be right or wrong for a window with no item.
            (_, Some(0.0)) if self.list.is_some() => return None,
            (ValueKind::Condition, number) => Label::Present(number != Some(0.0)),
            (ValueKind::Category, _) | (_, None) => Label::Category(value),
            (_, Some(number)) => Label::Number(number + 0.0),
        })
    }

    fn entity(&self, tables: Tables<'_>, key: Row) -> Entity {
        let (set, id) = (self.question.set, key.cells().nth(1));
        let Some(entity) = id.map(|id| entity_beside(&key, set, id)) else {
            return Entity { key, lives: Vec::new() };
        };
        let mut lives = Life::of_entity(tables, &entity, set);
        if self.is_forecast()
            && !self.question.for_all
            && lives.first().is_some_and(|it| it.first == Tick::FIRST)
        {
            // Tomorrow's customers are in today's export.
            let named = tables.first_named(&entity).unwrap_or(Tick::ALL);
            lives.retain(|life| named <= life.last);
            lives.iter_mut().for_each(|life| life.first = life.first.max(named));
        }
        Entity { key, lives }
    }

    /// Those of some interpretations, or of all, in order.
    pub(super) fn entities(
        &self,
        snapshot: &Snapshot,
        names: Option<&[klog_proto::Value]>,
    ) -> Result<Vec<Entity>> {
        let named = |name: &klog_proto::Value| {
            let (name, facts) = (wire::interpretation_in(name)?, snapshot.facts());
            let row = Some(Row::new([&name])).filter(|row| facts.has(row));
            row.ok_or_else(|| {
                Error::invalid("unknown_interpretation", TupleError::UnknownInterpretation(name))
            })
        };
        let mut names: Vec<Row> = match names {
            Some(names) => names.iter().map(named).collect::<Result<_>>()?,
            None => snapshot.facts().names().collect(),
        };
        names.sort();
        names.dedup();
        let tables = snapshot.tables(&self.frame)?;
        let all: Vec<Row> =
            names.iter().flat_map(|name| tables.entities(name, self.question.set)).collect();
        let mut entities =
            in_parallel(&all, 16 * CASES_AT_ONCE, || (), |_, it| self.entity(tables, case_key(it)));
        entities.retain(|entity| !entity.lives.is_empty());
        Ok(entities)
    }

    /// How many entities can be cases.
    pub fn count(&self, snapshot: &Snapshot) -> Result<u64> {
        let entities = self.entities(snapshot, None)?;
        Ok(entities.iter().filter(|it| !self.is_forecast() || it.exists(Tick::LATEST)).count()
            as u64)
    }

    /// Maps entities, each with a reader of the question.
    pub(super) fn read<T: Send>(
        &self,
        snapshot: &Snapshot,
        entities: &[Entity],
        read: impl Fn(&mut Reader<'_>, &Entity) -> T + Sync,
    ) -> Result<Vec<T>> {
        let (tables, memo) = (snapshot.tables(&self.frame)?, Memo::default());
        Ok(in_parallel(
            entities,
            CASES_AT_ONCE / 4,
            || Reader::new(&self.plan, tables, None, &memo),
            read,
        ))
    }

    /// A one-off's cases, with no features, and how many entities are none since they can see
    /// their own label.
    pub(super) fn one_offs(
        &self,
        snapshot: &Snapshot,
        entities: &[Entity],
    ) -> Result<(Vec<(Row, Case)>, usize)> {
        let cases = self.read(snapshot, entities, |reader, entity| {
            let slice = entity.slice()?;
            let moment = Moment::own(slice);
            reader.turn_to(&entity.key, moment).holds(FILTER).then_some(())?;
            if reader.amount(VALUE) != Value::Missing {
                return Some(None);
            }
            reader.turn_to(&entity.key, moment.seen_from(Tick::ALL));
            let label = self.label(reader.amount(VALUE)).filter(|_| reader.holds(ASSUMING));
            let known = reader.settled(VALUE).max(reader.settled(ASSUMING));
            let labels = label.map(|label| Labels::known_from(known, label)).unwrap_or_default();
            Some(Some((entity.key.clone(), Case { slice, labels, vector: Default::default() })))
        })?;
        let visible = cases.iter().filter(|case| matches!(case, Some(None))).count();
        Ok((cases.into_iter().flatten().flatten().collect(), visible))
    }

    /// Of some entities, those that are cases, with no features. A forecast's have no labels, and
    /// are at the time that `at` gives for their key.
    fn among(
        &self,
        snapshot: &Snapshot,
        entities: &[Entity],
        at: impl Fn(&Row) -> Option<Slice> + Sync,
    ) -> Result<Vec<(Row, Case)>> {
        if !self.is_forecast() {
            return Ok(self.one_offs(snapshot, entities)?.0);
        }
        let cases = self.read(snapshot, entities, |reader, entity| {
            let (slice, key) = (at(&entity.key), entity.key.clone());
            let moment = Moment::cutoff(slice?);
            (entity.exists(moment.world) && reader.turn_to(&key, moment).holds(FILTER))
                .then(|| (key, bare(slice)))
        })?;
        Ok(cases.into_iter().flatten().collect())
    }

    /// The cases of some interpretations, or of all.
    pub fn cases(
        &self,
        snapshot: &Snapshot,
        names: Option<&[klog_proto::Value]>,
        at: impl Fn(&Row) -> Option<Slice> + Sync,
    ) -> Result<Vec<(Row, Case)>> {
        self.among(snapshot, &self.entities(snapshot, names)?, at)
    }

    /// Those of some keys that are cases.
    pub fn cases_among(
        &self,
        snapshot: &Snapshot,
        keys: impl Iterator<Item = Row>,
        at: impl Fn(&Row) -> Option<Slice> + Sync,
    ) -> Result<Vec<(Row, Case)>> {
        let tables = snapshot.tables(&self.frame)?;
        self.among(snapshot, &Vec::from_iter(keys.map(|key| self.entity(tables, key))), at)
    }

    /// Whether a list is wanted for someone whom a set that rules derive does not hold yet. Such a set
    /// is whoever has rows, so it could never have an entity with no past.
    pub fn is_newcomer(&self, snapshot: &Snapshot, key: &Row, at: Option<Slice>) -> bool {
        let (set, world) = (self.question.set, at.map_or(Tick::LATEST, Tick::before));
        let is_absent = |id| {
            let lives = |tables| Life::of_entity(tables, &entity_beside(key, set, id), set);
            let lives = snapshot.tables(&self.frame).map(lives);
            lives.is_ok_and(|lives| lives.iter().all(|life| life.first > world))
        };
        self.list.is_some()
            && snapshot.program().schema().signatures[set].intensional
            && snapshot.facts().has(&key.prefix(1))
            && key.cells().nth(1).is_some_and(is_absent)
    }

    /// An entity that a request names, whether or not it meets `where`. It must be there at the time
    /// asked for, which for a forecast is its cut-off.
    pub fn named(&self, snapshot: &Snapshot, key: &Row, at: Option<Slice>) -> Result<Case> {
        let (set, tables) = (self.question.set, snapshot.tables(&self.frame)?);
        let [name, id] = <[Value; 2]>::try_from(Vec::from_iter(key.values()))
            .map_err(|found| TupleError::WrongLength { expected: 1, found: found.len() - 1 })?;
        let lives =
            key.cells().nth(1).map(|id| Life::of_entity(tables, &entity_beside(key, set, id), set));
        let entity = Entity { key: key.clone(), lives: lives.unwrap_or_default() };
        let (slice, world) = match (self.is_forecast(), entity.slice().flatten()) {
            (true, _) => (at, at.map_or(Tick::LATEST, Tick::before)),
            (false, own) => (own, Tick::of_case(at.or(own))),
        };
        let set = snapshot.program().schema().signatures[set].name.clone();
        Err(match entity.exists(world) || self.is_newcomer(snapshot, key, at) {
            true => return Ok(bare(slice)),
            false if !snapshot.facts().has(&key.prefix(1)) => {
                TupleError::UnknownInterpretation(name)
            }
            false if entity.lives.is_empty() => TupleError::UnknownEntity { set, id },
            false => TupleError::AbsentEntity { set, id },
        }
        .into())
    }
}

/// A case with no label and no features.
pub(super) fn bare(slice: Option<Slice>) -> Case {
    Case { slice, labels: Labels::default(), vector: Default::default() }
}
