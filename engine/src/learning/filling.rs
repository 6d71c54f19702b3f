//! The slices whose labels may still be arriving, and so are not learned from.
//!
//! A stored value is a label once it is there. But an absent atom reads as "false", and a sum or a
//! negation over facts has a value before all those facts have come.

use std::collections::BTreeSet;

use klog_kernel::{Case, Label};
use klog_lang::{Atom, Node, Plan, Port, Row, Slice};

use super::TaskCases;

/// The first slice of these cases whose labels for a job may still change.
pub(super) fn first_filling(data: TaskCases, cases: &[(&Row, &Case)], job: usize) -> Option<Slice> {
    let is_presence = data.cases.target().jobs[job].column.is_none();
    let awaiting_atoms = is_presence.then(|| awaiting_atoms(cases, job)).flatten();
    awaiting_atoms.into_iter().chain(awaiting_sources(data, cases, job)).min()
}

/// The first slice in which the absence of a job's atom may not yet mean "false": the newest, or
/// the one after the last that holds a label.
fn awaiting_atoms(cases: &[(&Row, &Case)], job: usize) -> Option<Slice> {
    let slices = || cases.iter().filter_map(|(_, case)| case.slice);
    let holding = cases.iter().filter(|(_, case)| case.label(job) == Some(Label::Present(true)));
    let last_held = holding.filter_map(|(_, case)| case.slice).max();
    slices().filter(|&slice| Some(slice) > last_held).min().or_else(|| slices().max())
}

/// The first slice that may lack facts which a job's rules sum up or negate: the one that the
/// newest such fact falls in, unless just one more has begun since.
fn awaiting_sources(data: TaskCases, cases: &[(&Row, &Case)], job: usize) -> Option<Slice> {
    let sources = sources(data, job)?;
    let facts = data.snapshot.facts();
    let names = facts.relations().map(|(predicate, _)| predicate.name.clone());
    let others: Vec<Atom> = names.filter(|name| !sources.contains(name)).collect();
    let interpretations: BTreeSet<Row> = cases.iter().map(|(key, _)| key.prefix(1)).collect();
    let newest_fact =
        interpretations.iter().filter_map(|name| facts.last_slice(name, &others)).max();

    let slices: BTreeSet<Slice> = cases.iter().filter_map(|(_, case)| case.slice).collect();
    match newest_fact {
        // Several later slices are a calendar made ahead, which says nothing of how far time is.
        Some(newest) if slices.iter().filter(|&&slice| slice > newest).count() > 1 => {
            slices.range(..=newest).next_back().or(slices.first()).copied()
        }
        _ => slices.last().copied(),
    }
}

/// The names of the stored predicates that a derived target aggregates or negates, if any.
fn sources(data: TaskCases, job: usize) -> Option<BTreeSet<Atom>> {
    let program = data.snapshot.program();
    let target = program.schema().signatures[data.cases.target().jobs[job].signature].predicate();
    program.rules().find(|rule| **rule == target)?;
    let plan = Plan::only(program, None, &target).ok()?;
    let (_, root) = plan.frames.first()?.relations.iter().find(|(name, _)| *name == target)?;

    let (mut joined, mut summed) = (BTreeSet::new(), BTreeSet::new());
    let (mut rest, mut seen) = (vec![(*root, false)], BTreeSet::new());
    while let Some((id, is_summed)) = rest.pop() {
        if !seen.insert((id, is_summed)) {
            continue;
        }
        match &plan.nodes[id].node {
            Node::Input(port) => {
                if let Port::Stored(predicate, _) = &plan.ports[*port] {
                    let names = if is_summed { &mut summed } else { &mut joined };
                    names.insert(predicate.name.clone());
                }
            }
            Node::Negate(input) => rest.push((*input, true)),
            Node::Aggregate { asked, parts, .. } => {
                rest.extend(asked.map(|asked| (asked, is_summed)));
                rest.extend(parts.iter().map(|(_, items)| (*items, true)));
            }
            Node::Variable(_) => {
                let rounds = plan.loops.iter().filter(|(variable, _)| *variable == id);
                rest.extend(rounds.map(|(_, next)| (*next, is_summed)));
            }
            node => rest.extend(node.inputs().into_iter().map(|input| (input, is_summed))),
        }
    }
    // What is joined too mostly just says which sums are wanted, and may be a calendar. If all
    // are, as where one clause negates another, the entity sets are the likeliest to be that.
    let is_set = |name: &Atom| program.schema().get(name).is_some_and(|s| s.key().is_some());
    let relationships = summed.iter().filter(|name| !is_set(name)).cloned().collect();
    [&summed - &joined, relationships, summed].into_iter().find(|names| !names.is_empty())
}
