//! Warnings of what the cases see and should not, or should see and do not.

use std::collections::BTreeMap;

use klog_kernel::{Case, Label, RowIndex, Tables, entity_beside};
use klog_lang::{Frame, Hidden, Limits, Row, Signature, Term, TermKind, Tick, Value, read_terms};
use klog_learn::{determining_share, explained};

use super::TaskCases;
use crate::error::Result;

/// A case's own columns are judged on at most so many cases.
const MOST_CASES: usize = 2_000;
/// With fewer, one column may well happen to determine the label.
const FEWEST_TO_SUSPECT: usize = 200;

const ADVICE: &str = "If it is known only afterwards, the scores flatter";

pub fn suspects(data: TaskCases, frame: &Frame) -> Result<Vec<String>> {
    let is_settled = |name: &str| {
        let relation = name.split('.').next().unwrap_or(name);
        frame.outcomes.iter().any(|own| own == name || own == relation)
            || frame.inputs.iter().any(|own| own == name)
    };
    let (own, mut found) = (OwnColumns::new(data, frame)?, BTreeMap::new());
    found.extend(own.iter().flat_map(|own| own.determining(data)));
    found.extend(declared(data));
    found.retain(|name, _| !is_settled(name));
    let hidden = own.map(|own| own.hidden(data, frame)).transpose()?.flatten();
    Ok(hidden.into_iter().chain(found.into_values()).collect())
}

/// What the program's clauses `possible_leak(Name, Reason)` name, while that is in the graph.
fn declared(data: TaskCases) -> Vec<(String, String)> {
    let program = data.snapshot.program();
    let text = |term: &Term| match &term.kind {
        TermKind::Const(Value::Atom(text)) => Some(text.to_string()),
        _ => None,
    };
    let warn = |term: &Term| {
        let (functor, [name, reason]) = term.callable()? else { return None };
        let (name, reason) = (text(name).filter(|_| functor == "possible_leak")?, text(reason)?);
        let (relation, column) = name.split_once('.').unwrap_or((&name, ""));
        let mut columns = program.schema().get(relation)?.columns.iter();
        let warning = format!(
            "{name} may give the answer away, because {reason}. {ADVICE}: take it out of the \
             program. If not, delete its `possible_leak` clause"
        );
        (column.is_empty() || columns.any(|own| own.name == column))
            .then_some((name.clone(), warning))
    };
    let source = Some(program.source()).filter(|source| source.contains("possible_leak"));
    let terms = source.map(|source| read_terms(source, &Limits::default()).0);
    terms.iter().flatten().filter_map(warn).collect()
}

/// The properties of a sample of cases that are entities.
struct OwnColumns<'a> {
    set: &'a Signature,
    /// Each case, with its properties as it sees them, and as they are once its outcomes are in.
    cases: Vec<(&'a Case, [Vec<Value>; 2])>,
}

impl<'a> OwnColumns<'a> {
    fn new(data: TaskCases<'a>, frame: &Frame) -> Result<Option<OwnColumns<'a>>> {
        let ([column], false) = (&data.cases.target().columns[..], data.is_forecast()) else {
            return Ok(None);
        };
        let tables = data.snapshot.tables(frame)?;
        let read = |(key, case): (&Row, &'a Case)| {
            let entity = entity_beside(key, column.set, key.cells().nth(1)?);
            let at = |tick| properties(tables, &entity, column.set, tick);
            Some((case, [at(Tick::of_case(case.slice))?, at(Tick::of_outcome(case.slice))?]))
        };
        let step = data.cases.len().div_ceil(MOST_CASES).max(1);
        let cases = data.cases.iter().step_by(step).filter_map(read).collect();
        Ok(Some(OwnColumns {
            set: &data.snapshot.program().schema().signatures[column.set],
            cases,
        }))
    }

    /// Each property's place among them, its place in the signature, and its name.
    fn columns(&self) -> impl Iterator<Item = (usize, usize, String)> {
        let name = |at: usize| format!("{}.{}", self.set.name, self.set.columns[at].name);
        self.set.properties().enumerate().map(move |(place, at)| (place, at, name(at)))
    }

    /// The columns that all but determine a label, each with its warning.
    fn determining(&self, data: TaskCases) -> Vec<(String, String)> {
        let mut found = Vec::new();
        for (index, job) in data.cases.target().jobs.iter().enumerate() {
            let labelled =
                self.cases.iter().filter_map(|(case, own)| Some((&own[0], case.label(index)?)));
            let is_number = labelled.clone().any(|own| matches!(own.1, Label::Number(_)));
            let labelled = Vec::from_iter(labelled.map(|(own, label)| match label {
                Label::Present(is) => (own, Value::Int(is.into())),
                Label::Category(value) => (own, value),
                Label::Number(number) => (own, Value::Float(number)),
            }));
            for (place, _, name) in self.columns().filter(|_| labelled.len() >= FEWEST_TO_SUSPECT) {
                let share = explained(
                    labelled.iter().map(|(own, label)| (own.get(place), label)),
                    is_number,
                );
                let warning = format!(
                    "{name} may give the answer away, because alone it explains {:.0}% of `{}`. \
                     {ADVICE}: list it under `outcomes`. If not, list it under `inputs`",
                    100.0 * share,
                    job.name
                );
                found.extend((share >= determining_share(is_number)).then_some((name, warning)));
            }
        }
        found
    }

    /// Warns of a derived entity's properties that no case sees, only because a derived label reads
    /// what they are taken from.
    fn hidden(&self, data: TaskCases, frame: &Frame) -> Result<Option<String>> {
        let program = data.snapshot.program();
        let (_, outcomes) = program.cases_and_outcomes(frame)?;
        let is_named = |at: usize| match outcomes.get(&self.set.predicate()) {
            Some(Hidden::Columns(columns)) => columns.contains(&at),
            whole => whole.is_some(),
        };
        let has_any = |place: usize, world: usize| {
            self.cases
                .iter()
                .any(|(_, own)| own[world].get(place).is_some_and(|it| *it != Value::Missing))
        };
        let unseen = self
            .columns()
            .filter(|&(place, at, _)| !is_named(at) && !has_any(place, 0) && has_any(place, 1));
        let unseen = Vec::from_iter(unseen.map(|(.., name)| name));
        let is_listed =
            |name: &str| frame.outcomes.iter().any(|own| own.split('.').next() == Some(name));
        let sources = program
            .stored()
            .into_iter()
            .filter(|own| outcomes.contains_key(own) && !is_listed(&own.name));
        let sources = Vec::from_iter(sources.map(|own| format!("`{}`", own.name)));
        Ok((self.set.intensional && !unseen.is_empty() && !sources.is_empty()).then(|| {
            format!(
                "no case sees its own {}, since what a derived label's rules read is an outcome: list \
                 what is known beforehand of {} under `inputs`",
                unseen.join(", "),
                sources.join(", ")
            )
        }))
    }
}

/// An entity's properties in the world at a tick, if it is there.
fn properties(tables: Tables, entity: &Row, set: usize, tick: Tick) -> Option<Vec<Value>> {
    let mut stated = BTreeMap::<Row, i64>::new();
    tables.records(entity, RowIndex { signature: set, identifier: 0 }, Tick::FIRST, |record| {
        if record.tick <= tick {
            *stated.entry(Row::from_encoded(record.rest)).or_default() += record.diff;
        }
    });
    stated.into_iter().find(|own| own.1 > 0).map(|(row, _)| row.values().collect())
}
