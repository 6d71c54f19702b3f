//! Which cases a selection means, and which of those have labels that can be trusted.
//!
//! A case with no slice comes after the last slice: `from` keeps it, and `to` and `window` do not.

use std::collections::BTreeSet;

use klog_kernel::{Case, Label};
use klog_lang::{Row, Slice, Tick, Value};
use klog_learn::MOST_TIMES;
use klog_proto::Selection;

use super::TaskCases;
use super::error::no_cases;
use super::filling::first_filling;
use crate::error::{Error, Result};
use crate::wire;

/// A selection, checked.
#[derive(Clone, Default)]
pub(super) struct Bounds {
    /// Each as a row of one cell.
    interpretations: Option<BTreeSet<Row>>,
    pub from: Option<Slice>,
    pub to: Option<Slice>,
    pub window: Option<usize>,
}

/// A case that has a label for some job.
#[derive(Clone)]
pub(super) struct Member<'a> {
    pub key: &'a Row,
    pub case: &'a Case,
    /// By job, from all facts.
    pub labels: Vec<Option<Label>>,
}

impl Member<'_> {
    /// The tick of the world that its vector is of.
    pub fn tick(&self) -> Tick {
        Tick::of_case(self.case.slice)
    }
}

/// The cases of a selection, labelled or not, by key.
pub fn select<'a>(data: TaskCases<'a>, selection: &Selection) -> Result<Vec<(&'a Row, &'a Case)>> {
    let mut bounds = Bounds::new(data, selection)?;
    if bounds.window.is_some() && has_slices(data) {
        let slices = slices(&bounds.members(data).0);
        let Some(&first) = slices.first() else { return Ok(Vec::new()) };
        (bounds.from, bounds.to) = (Some(first), slices.last().copied());
    }
    let selected = |(key, case): &(&Row, &Case)| bounds.has(key) && bounds.spans(case.slice);
    Ok(data.cases.iter().filter(selected).collect())
}

impl Bounds {
    pub fn new(data: TaskCases, selection: &Selection) -> Result<Bounds> {
        let (from, to) = wire::bounds_in(selection)?;
        let bounds = Bounds {
            interpretations: selection
                .interpretations
                .as_deref()
                .map(|n| named(data, n))
                .transpose()?,
            from,
            to,
            window: selection.window,
        };
        if selection.cutoffs.is_some() {
            return Err(bad(
                "`cutoffs` applies only to a forecast, whose question has a `next` window: use `from` and `to`",
            ));
        } else if bounds.window == Some(0) {
            return Err(bad("`window` must be 1 or more"));
        }
        for slice in bounds.from.into_iter().chain(bounds.to) {
            check_kind(data, slice)?;
        }
        match bounds.from.zip(bounds.to) {
            Some((from, to)) if from > to => {
                Err(bad(format!("`from` is {from}, which comes after `to`, {to}")))
            }
            _ => Ok(bounds),
        }
    }

    /// The same, without a bound on how far back it reaches.
    pub fn up_to(&self) -> Bounds {
        Bounds { from: None, window: None, ..self.clone() }
    }

    pub fn is_by_slices(&self) -> bool {
        self.from.is_some() || self.to.is_some() || self.window.is_some()
    }

    fn has(&self, key: &Row) -> bool {
        self.interpretations.as_ref().is_none_or(|names| names.contains(&key.prefix(1)))
    }

    fn spans(&self, slice: Option<Slice>) -> bool {
        let tick = Tick::of_case(slice);
        self.from.is_none_or(|from| Tick::of_case(Some(from)) <= tick)
            && self.to.is_none_or(|to| tick <= Tick::of_case(Some(to)))
    }

    /// The labelled cases, by slice and then by key, with a note if some slices were too new.
    /// Having none is an error that says why.
    pub fn labelled<'a>(&self, data: TaskCases<'a>) -> Result<(Vec<Member<'a>>, Option<String>)> {
        let (members, note) = self.members(data);
        if !members.is_empty() {
            return Ok((members, note));
        }
        let mut selected =
            data.cases.iter().filter(|(k, case)| self.has(k) && self.spans(case.slice));
        let cause = match note {
            Some(note) => note,
            None if data.cases.is_empty() && data.is_asked() => {
                "no entity is there, meets the question's conditions and has a label".into()
            }
            None if data.cases.is_empty() => {
                "the task has no cases: send its facts first, or, if rules derive its entities \
                 from what the target reads, list that under `inputs`"
                    .into()
            }
            None if selected.next().is_none() => "no case is in the selection".into(),
            None => "no selected case has a label in a labelled interpretation".into(),
        };
        Err(no_cases(format!("there is no case to learn from: {cause}")))
    }

    /// The first slice in which some job's labels may still be arriving.
    pub fn first_filling(&self, data: TaskCases) -> Option<Slice> {
        self.filling(data, &self.trusted(data)).into_iter().flatten().min()
    }

    /// The same for each job. Naming a slice with `to` declares it complete.
    fn filling(&self, data: TaskCases, cases: &[(&Row, &Case)]) -> Vec<Option<Slice>> {
        // A question's case has a label only once that is complete.
        let may_fill = self.to.is_none() && !data.is_asked();
        let of_job = |job| may_fill.then(|| first_filling(data, cases, job)).flatten();
        (0..data.cases.target().jobs.len()).map(of_job).collect()
    }

    /// The cases, in any slice, of the selected interpretations that have labels.
    fn trusted<'a>(&self, data: TaskCases<'a>) -> Vec<(&'a Row, &'a Case)> {
        let is_trusted = |(key, _): &(&Row, &Case)| {
            self.has(key) && data.snapshot.is_labelled(&interpretation(key))
        };
        data.cases.iter().filter(is_trusted).collect()
    }

    fn members<'a>(&self, data: TaskCases<'a>) -> (Vec<Member<'a>>, Option<String>) {
        let jobs = &data.cases.target().jobs;
        let cases = self.trusted(data);
        let open = self.filling(data, &cases);

        let mut left_out = None;
        let mut members = Vec::new();
        for &(key, case) in cases.iter().filter(|(_, case)| self.spans(case.slice)) {
            let label = |job: usize| match open[job].filter(|&open| Some(open) <= case.slice) {
                Some(open) => {
                    left_out = Some(left_out.map_or(open, |other: Slice| other.min(open)));
                    None
                }
                None => case.label(job),
            };
            let labels: Vec<_> = (0..jobs.len()).map(label).collect();
            if labels.iter().any(Option::is_some) {
                members.push(Member { key, case, labels });
            }
        }
        members.sort_by_key(Member::tick);
        self.keep_window(&mut members);
        let note = left_out.map(|slice| {
            format!(
                "the cases from slice {slice} on were left out, since their labels may still be \
                 arriving; name the last complete slice with `to` to use them"
            )
        });
        (members, note)
    }

    fn keep_window(&self, members: &mut Vec<Member>) {
        let Some(window) = self.window else { return };
        let slices = slices(members);
        if let Some(&first) = slices.get(slices.len().saturating_sub(window)) {
            members.retain(|member| member.case.slice >= Some(first));
        }
    }
}

/// The different slices of members that are in order.
pub(super) fn slices(members: &[Member]) -> Vec<Slice> {
    let mut slices: Vec<Slice> = members.iter().filter_map(|member| member.case.slice).collect();
    slices.dedup();
    slices
}

/// The slices as an answer lists them: all, or of many the first and the last, with their number.
pub(super) fn slices_out(members: &[Member]) -> (Vec<klog_proto::Slice>, Option<u64>) {
    listed_slices(members.iter().filter_map(|member| member.case.slice))
}

/// The same for slices in order, which may repeat.
pub(super) fn listed_slices(
    slices: impl Iterator<Item = Slice>,
) -> (Vec<klog_proto::Slice>, Option<u64>) {
    let mut slices = Vec::from_iter(slices);
    slices.dedup();
    let count = Some(slices.len()).filter(|&count| count > MOST_TIMES);
    if let Some(count) = count {
        slices.drain(1..count - 1);
    }
    (slices.into_iter().map(wire::slice_out).collect(), count.map(|count| count as u64))
}

pub(super) fn interpretation(key: &Row) -> Value {
    key.values().next().unwrap_or(Value::Missing)
}

fn has_slices(data: TaskCases) -> bool {
    data.cases.iter().any(|(_, case)| case.slice.is_some())
}

/// Refuses a name without cases, which is most likely misspelt.
fn named(data: TaskCases, names: &[klog_proto::Value]) -> Result<BTreeSet<Row>> {
    let known: BTreeSet<Row> = data.cases.iter().map(|(key, _)| key.prefix(1)).collect();
    let row = |name| {
        let row = Row::new([&wire::interpretation_in(name)?]);
        if known.contains(&row) {
            return Ok(row);
        }
        let message = format!("the task has no case in an interpretation named `{name}`");
        Err(Error::invalid("unknown_interpretation", message))
    };
    names.iter().map(row).collect()
}

/// Integers and dates are ordered, but a bound of the wrong kind would select all or nothing.
fn check_kind(data: TaskCases, bound: Slice) -> Result<()> {
    let mut slices = data.cases.iter().filter_map(|(_, case)| case.slice).peekable();
    let example = slices.peek().copied();
    let alike = |slice: Slice| slice.as_integer().is_some() == bound.as_integer().is_some();
    match example {
        _ if data.cases.is_empty() || slices.any(alike) => Ok(()),
        Some(example) => Err(bad(format!("the cases' slices are like {example}, not {bound}"))),
        None => Err(bad("the cases are not in slices, so `from` and `to` do not apply")),
    }
}

fn bad(message: impl ToString) -> Error {
    Error::invalid("invalid_selection", message)
}
