//! Counts and examples of what is wrong in the world of all facts.

use std::sync::atomic::{AtomicBool, Ordering};

use klog_lang::{PropertyType, Row, Tick, Value};

use crate::cases::Candidate;
use crate::graph::{FrameGraph, Link, Records, Slot, Timeline, entity_of, fits};
use crate::layout::Form;
use crate::{Example, Fact, FrameCases, Problem, ProblemKind, Stopped};

/// The problems that were asked for, each with its least examples so far.
struct Findings {
    problems: Vec<Problem>,
    most: usize,
}

/// The problems of a graph are found by reading it. Those of cases were noted as they arose.
pub(crate) fn find(
    graph: FrameGraph<'_>,
    cases: &FrameCases,
    kinds: &[ProblemKind],
    most: usize,
    stop: &AtomicBool,
) -> Result<Vec<Problem>, Stopped> {
    let problems = kinds.iter().map(|&kind| Problem { kind, count: 0, examples: Vec::new() });
    let mut findings = Findings { problems: problems.collect(), most };
    let proceed = || (!stop.load(Ordering::Relaxed)).then_some(()).ok_or(Stopped);
    let is_of_graph = kinds.iter().any(|kind| ProblemKind::OF_GRAPH.contains(kind));
    for shard in graph.graph.shards().iter().filter(|_| is_of_graph) {
        let mut records = Records::of_shard(shard, &Row::EMPTY);
        while let Some(owner) = records.next_owner(&Row::EMPTY) {
            match entity_of(&owner) {
                Some((set, _)) => findings.check_entity(graph, &owner, set, &mut records),
                None => findings.check_rows(graph, &owner, &mut records),
            }
            proceed()?;
        }
    }
    for (kind, keys) in ProblemKind::OF_CASES.into_iter().zip([&cases.visible, &cases.contradicted])
    {
        for key in keys.iter().filter(|_| kinds.contains(&kind)) {
            findings.add(kind, key, || of_tuple(graph, kind, key));
            proceed()?;
        }
    }
    findings.problems.iter_mut().for_each(|problem| prune(&mut problem.examples, most));
    Ok(findings.problems)
}

fn prune(examples: &mut Vec<Example>, most: usize) {
    examples.sort_unstable();
    examples.truncate(most);
}

impl Findings {
    /// `describe` gives the facts at fault, and the rest of a sentence that starts with them.
    fn add(&mut self, kind: ProblemKind, of: &Row, describe: impl FnOnce() -> (Vec<Fact>, String)) {
        let Some(problem) = self.problems.iter_mut().find(|problem| problem.kind == kind) else {
            return;
        };
        problem.count += 1;
        if self.most == 0 {
            return;
        }
        let (mut facts, complaint) = describe();
        facts.sort_unstable();
        facts.dedup();
        let interpretation = of.values().next().unwrap_or(Value::Missing);
        let message = format!("{} {complaint}", spelled(&facts));
        problem.examples.push(Example { interpretation, facts, message });
        if problem.examples.len() / 2 > self.most {
            prune(&mut problem.examples, self.most);
        }
    }

    fn check_entity(
        &mut self,
        graph: FrameGraph<'_>,
        entity: &Row,
        set: u32,
        records: &mut Records<'_>,
    ) {
        let versions = last_versions(graph, set, records);
        if versions.len() > 1 {
            self.add(ProblemKind::KeyConflict, entity, || {
                let fact = |version: &Row| {
                    graph.layout.form(set).fact(entity.cells().skip(2), version.as_bytes())
                };
                let complaint = "describe one entity at once, so it is out of the graph";
                (versions.iter().map(fact).collect(), complaint.into())
            });
        }
        if versions.len() == 1
            || self.problems.iter().all(|p| p.kind != ProblemKind::DanglingReference)
        {
            return;
        }
        graph.for_each_group(records, |signature, column, records| {
            records.for_each_row(|row, stated| {
                let link = Link {
                    form: graph.layout.form(signature),
                    entity,
                    column,
                    rest: row.as_bytes(),
                };
                // It counts once, under the first of its entities that is missing.
                let exists = |(_, entity): (_, Row)| graph.life(&entity).contains(Tick::ALL);
                let mut earlier = link.named().take_while(|named| named.0 < column);
                if stated.contains(Tick::ALL) && earlier.all(exists) {
                    let describe =
                        || (vec![link.fact()], missing_entity(graph, link).unwrap_or_default());
                    self.add(ProblemKind::DanglingReference, entity, describe);
                }
            });
        });
    }

    fn check_rows(
        &mut self,
        graph: FrameGraph<'_>,
        interpretation: &Row,
        records: &mut Records<'_>,
    ) {
        let layout = graph.layout;
        while let Some((slot, layer)) = records.next_group() {
            let listing =
                || layout.tuple_layers().iter().find(|own| own.0 == layer).map(|own| own.1);
            let signature =
                layout.signature_in(layer).or_else(listing).filter(|_| slot == Slot::Unfit);
            let Some(form) = signature.map(|signature| layout.form(signature)) else { continue };
            records.for_each_row(|args, stated| {
                let fact = || Fact { signature: form.name.clone(), args: args.values().collect() };
                let describe =
                    || (vec![fact()], format!("is out of the graph: {}", misfit(form, args)));
                if stated.contains(Tick::ALL) {
                    self.add(ProblemKind::UnfitValue, interpretation, describe);
                }
            });
        }
    }
}

/// The properties of each version that the owner in hand has in all facts.
fn last_versions(graph: FrameGraph<'_>, set: u32, records: &mut Records<'_>) -> Vec<Row> {
    let mut versions = Vec::new();
    let note = |row: &Row, stated: Timeline| {
        versions.extend(stated.contains(Tick::ALL).then(|| row.clone()))
    };
    graph.for_each_version(set, records, note);
    versions
}

fn missing_entity(graph: FrameGraph<'_>, link: Link<'_>) -> Option<String> {
    let named = link.named().filter_map(|(_, entity)| {
        let (set, id) = entity_of(&entity)?;
        let versions =
            last_versions(graph, set, &mut Records::of_owner(graph.graph, &entity, Slot::Own));
        Some((set, id.value(), versions.len()))
    });
    let (set, id, versions) = named.filter(|entity| entity.2 != 1).min()?;
    let why = if versions > 1 { "has two atoms" } else { "is not there" };
    let set = &graph.layout.form(set).name;
    let fate =
        if link.form.is_events { "counts only in history features" } else { "is out of the graph" };
    Some(format!("{fate}, because the {set} `{id}` {why}"))
}

fn of_tuple(graph: FrameGraph<'_>, kind: ProblemKind, key: &Row) -> (Vec<Fact>, String) {
    let Some(tuple) = Candidate::read(graph, key) else { return Default::default() };
    let (atoms, complaint): (Vec<_>, _) = match kind {
        ProblemKind::VisibleLabel => (
            tuple.case_tick().into_iter().flat_map(|at| tuple.labelling(at)).collect(),
            "can be seen as of the tuple's own slice, so the tuple is no case: a label must not be \
             in an earlier slice than its case, and a case with no slice comes after all slices",
        ),
        _ => (tuple.contradictions().collect(), "label one case differently, so it is unlabelled"),
    };
    let facts = atoms.into_iter().map(|atom| {
        graph.layout.form(atom.signature).fact(key.cells().skip(1), atom.properties.as_bytes())
    });
    (facts.collect(), complaint.into())
}

fn misfit(form: &Form, args: &Row) -> String {
    let kind = |at| form.properties.iter().find(|p| p.position == at).map(|property| property.kind);
    let mut cells = args.cells().enumerate();
    let Some((at, cell)) = cells.find(|&(at, cell)| !fits(form, cell, kind(at))) else {
        return format!("it must have {} arguments", form.arity());
    };
    let wanted = match kind(at) {
        None => "an identifier, which is an atom or a number",
        Some(PropertyType::Numeric) => "a number",
        Some(_) => "an atom or a number",
    };
    format!("argument {} is `{}`, and must be {wanted}", at + 1, cell.value())
}

/// The first few facts, as the subject of a sentence.
fn spelled(facts: &[Fact]) -> String {
    const MOST: usize = 3;
    let mut parts: Vec<String> = facts.iter().take(MOST).map(|fact| format!("`{fact}`")).collect();
    if facts.len() > MOST {
        parts.push(format!("{} more", facts.len() - MOST));
    }
    parts.join(" and ")
}
