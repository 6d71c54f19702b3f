//! Rows with the ticks between which they hold, and the cases and problems that the semantics give.

use std::collections::{BTreeMap, BTreeSet};

use klog_kernel::{Label, ProblemKind, case_key};
use klog_lang::{CaseSource, ColumnKind, Job, PropertyType, Row, Schema, Target, Tick, Value};

use crate::book::Feed;
use crate::obvious::{Atom, distinct, entity, normal};

/// Every tick that a history uses. Slices have the even ones, and their outcomes the odd ones.
pub const TICKS: [Tick; 10] = [
    Tick::FIRST,
    Tick(2),
    Tick(3),
    Tick(4),
    Tick(5),
    Tick(6),
    Tick(7),
    Tick(8),
    Tick::LATEST,
    Tick::ALL,
];

/// The rows of one interpretation, each with the tick at which it comes and any at which it goes.
pub type Rows = BTreeMap<(Feed, Vec<Value>), (Tick, Option<Tick>)>;

pub struct History<'a> {
    schema: &'a Schema,
    target: &'a Target,
    rows: &'a Rows,
    worlds: BTreeMap<Tick, Vec<Atom>>,
}

impl<'a> History<'a> {
    pub fn new(schema: &'a Schema, target: &'a Target, rows: &'a Rows) -> History<'a> {
        let mut history = History { schema, target, rows, worlds: BTreeMap::new() };
        history.worlds = TICKS.map(|tick| (tick, distinct(schema, &history.atoms(tick)))).into();
        history
    }

    pub fn atoms(&self, tick: Tick) -> Vec<Atom> {
        let there = self.rows.iter().filter(|(_, span)| holds(**span, tick));
        let atoms = there.filter_map(|((feed, args), _)| match feed {
            Feed::Signature(signature) => Some((*signature as usize, args.clone())),
            _ => None,
        });
        atoms.collect()
    }

    /// The tuples that are cases but for their labels, with the ticks that they read.
    pub fn tuples(&self) -> BTreeMap<Vec<Value>, Tick> {
        let mut tuples = BTreeSet::from([Vec::new()]);
        for column in &self.target.columns {
            let atoms = self.worlds.values().flatten().filter(|atom| atom.0 == column.set);
            let ids: BTreeSet<&Value> = atoms.map(|atom| &atom.1[0]).collect();
            let longer = |tuple: Vec<Value>| {
                ids.iter().map(move |&id| [&tuple[..], &[id.clone()][..]].concat())
            };
            tuples = tuples.into_iter().flat_map(longer).collect();
        }
        let is_tuple = |ids: &Vec<Value>| {
            let sets = self.target.columns.iter().map(|column| column.set);
            sets.zip(ids).collect::<BTreeSet<_>>().len() == ids.len() && self.key(ids) == *ids
        };
        tuples
            .into_iter()
            .filter(is_tuple)
            .filter_map(|ids| Some((ids.clone(), self.tick(&ids)?)))
            .collect()
    }

    fn key(&self, ids: &[Value]) -> Vec<Value> {
        Row::values(&case_key(self.target, &Value::Missing, ids)).skip(1).collect()
    }

    fn tick(&self, ids: &[Value]) -> Option<Tick> {
        let makers: Vec<_> = self.rows.iter().filter(|(row, _)| self.makes(row, ids)).collect();
        let stands = |tick: Tick| {
            let mut columns = self.target.columns.iter().zip(ids);
            let is_made =
                |(_, span): &(_, &(Tick, _))| holds((Tick::of_fact(span.0.slice()), span.1), tick);
            columns.all(|(c, id)| entity(self.schema, &self.worlds[&tick], c.set, id).is_some())
                && (self.target.cases == CaseSource::Tuples || makers.iter().any(is_made))
        };
        if ids.is_empty() {
            return self
                .rows
                .get(&(Feed::Interpretation, Vec::new()))
                .map(|span| span.0)
                .filter(|&tick| stands(tick));
        }
        match TICKS.into_iter().find(|&tick| tick.0 % 2 == 0 && stands(tick))? {
            Tick::FIRST => stands(Tick::LATEST).then_some(Tick::LATEST),
            tick => Some(tick),
        }
    }

    fn makes(&self, (feed, args): &(Feed, Vec<Value>), ids: &[Value]) -> bool {
        match (*feed, self.target.cases) {
            (Feed::Cases, CaseSource::Listed) => self.key(args) == ids,
            (Feed::Signature(signature), CaseSource::Atoms) => {
                let atom = || normal(self.schema, &(signature as usize, args.clone()));
                self.target.jobs.iter().any(|job| job.signature == signature as usize)
                    && atom().is_some_and(|atom| self.is_of(&atom, ids))
            }
            _ => false,
        }
    }

    fn is_of(&self, (signature, args): &Atom, ids: &[Value]) -> bool {
        self.schema.signatures[*signature].identifiers().map(|at| &args[at]).eq(ids)
    }

    /// The different labels that the world at `tick` gives a tuple.
    pub fn given(&self, job: &Job, ids: &[Value], tick: Tick) -> Vec<Label> {
        let mut labels = Vec::new();
        for atom in self.worlds[&tick].iter().filter(|a| a.0 == job.signature && self.is_of(a, ids))
        {
            let kind = |at: usize| self.schema.signatures[job.signature].columns[at].kind;
            let label = match job.column.map(|at| (kind(at), &atom.1[at])) {
                None => Label::Present(true),
                Some((_, Value::Missing)) => continue,
                Some(
                    (ColumnKind::Property(PropertyType::Categorical), value)
                    | (_, value @ Value::Atom(_)),
                ) => Label::Category(value.clone()),
                Some((_, number)) => Label::Number(number.as_f64().unwrap()),
            };
            if !labels.contains(&label) {
                labels.push(label);
            }
        }
        labels
    }

    pub fn label(&self, job: &Job, ids: &[Value], tick: Tick) -> Option<Label> {
        match &self.given(job, ids, tick)[..] {
            [] if job.column.is_none() => Some(Label::Present(false)),
            [label] => Some(label.clone()),
            _ => None,
        }
    }

    pub fn is_visible(&self, ids: &[Value], tick: Tick) -> bool {
        self.target.jobs.iter().any(|job| !self.given(job, ids, tick).is_empty())
    }

    pub fn count(&self, kind: ProblemKind) -> usize {
        let (schema, all) = (self.schema, &self.worlds[&Tick::ALL]);
        let is_there = |set, id: &Value| entity(schema, all, set, id).is_some();
        let has_two = |ids: &[Value]| {
            self.target.jobs.iter().any(|j| self.given(j, ids, Tick::ALL).len() > 1)
        };
        match kind {
            ProblemKind::DanglingReference => all.iter().filter(|(signature, args)| {
                let mut columns = schema.signatures[*signature].columns.iter().zip(args);
                columns.any(|(c, id)| matches!(c.kind, ColumnKind::Reference(set) if !is_there(set, id)))
            }).count(),
            ProblemKind::KeyConflict => {
                let entities = all.iter().filter(|atom| schema.signatures[atom.0].key().is_some());
                let keys: BTreeSet<_> = entities.map(|atom| (atom.0, &atom.1[0])).collect();
                keys.into_iter().filter(|&(set, id)| !is_there(set, id)).count()
            }
            ProblemKind::UnfitValue => {
                self.atoms(Tick::ALL).iter().filter(|atom| normal(schema, atom).is_none()).count()
            }
            ProblemKind::VisibleLabel => {
                self.tuples().iter().filter(|(ids, tick)| self.is_visible(ids, **tick)).count()
            }
            ProblemKind::TwoLabels => {
                let tuples = self.tuples();
                tuples.iter().filter(|(ids, at)| !self.is_visible(ids, **at) && has_two(ids)).count()
            }
        }
    }
}

fn holds((from, until): (Tick, Option<Tick>), tick: Tick) -> bool {
    from <= tick && until.is_none_or(|until| tick < until)
}
