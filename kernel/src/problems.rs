//! Counts and examples of what is wrong in the world of all facts.

use klog_lang::{PropertyType, Row, Tick};

use crate::graph::{AtomId, EntityId, Ids, fits};
use crate::interpretation::Interpretation;
use crate::layout::Layout;
use crate::{Casebook, Example, Fact, Problem, ProblemKind};

/// One problem of an interpretation.
#[derive(Clone, Copy)]
enum Fault<'a> {
    Dangling(AtomId),
    Conflict(EntityId),
    Unfit(u32, &'a Row),
    Visible(&'a Ids),
    Contradicted(&'a Ids),
}

impl Casebook {
    pub(crate) fn problem(&self, kind: ProblemKind, most: usize) -> Problem {
        let troubled = self.troubled.iter().map(|&number| &self.interpretations[number]);
        let counted = troubled.map(|troubled| (troubled, troubled.faults(kind).count() as u64));
        let mut counted: Vec<_> = counted.filter(|(_, count)| *count > 0).collect();
        let count = counted.iter().map(|(_, count)| count).sum();
        counted.sort_unstable_by(|a, b| a.0.name.cmp(&b.0.name));
        let examples = counted.iter().flat_map(|(of, _)| of.examples(&self.layout, kind, most));
        Problem { kind, count, examples: examples.take(most).collect() }
    }
}

impl Interpretation {
    pub(crate) fn is_troubled(&self) -> bool {
        let Interpretation { graph, roster, .. } = self;
        let of_graph = graph.dangling.len() + graph.conflicts.len() + graph.unfit.len();
        of_graph + roster.visible.len() + roster.contradicted.len() > 0
    }

    fn faults(&self, kind: ProblemKind) -> Box<dyn Iterator<Item = Fault<'_>> + '_> {
        let Interpretation { graph, roster, share, .. } = self;
        match kind {
            ProblemKind::VisibleLabel => Box::new(roster.visible.iter().map(Fault::Visible)),
            ProblemKind::TwoLabels => Box::new(roster.contradicted.iter().map(Fault::Contradicted)),
            _ if share.index != 0 => Box::new(std::iter::empty()),
            ProblemKind::DanglingReference => {
                Box::new(graph.dangling.iter().copied().map(Fault::Dangling))
            }
            ProblemKind::KeyConflict => {
                Box::new(graph.conflicts.iter().copied().map(Fault::Conflict))
            }
            ProblemKind::UnfitValue => {
                let rows = graph.unfit.iter().filter(|(_, stated)| stated.contains(Tick::ALL));
                Box::new(rows.map(|((signature, row), _)| Fault::Unfit(*signature, row)))
            }
        }
    }

    /// The least `most` examples. Two faults of one kind never have the same facts.
    fn examples(&self, layout: &Layout, kind: ProblemKind, most: usize) -> Vec<Example> {
        let mut least: Vec<(Vec<Fact>, Fault<'_>)> = Vec::new();
        let prune = |least: &mut Vec<(Vec<Fact>, Fault<'_>)>| {
            least.sort_by(|a, b| a.0.cmp(&b.0));
            least.truncate(most);
        };
        for fault in self.faults(kind) {
            least.push((self.facts(layout, fault), fault));
            if least.len() / 2 > most {
                prune(&mut least);
            }
        }
        prune(&mut least);
        let example = |(facts, fault): (Vec<Fact>, _)| {
            let message = format!("{} {}", spelled(&facts), self.complaint(layout, fault));
            Example { interpretation: self.name.clone(), facts, message }
        };
        least.into_iter().map(example).collect()
    }

    fn facts(&self, layout: &Layout, fault: Fault<'_>) -> Vec<Fact> {
        let graph = &self.graph;
        let candidate =
            |ids| self.grounds(layout).map(|grounds| self.roster.candidate(grounds, ids));
        let atoms: Vec<AtomId> = match fault {
            Fault::Unfit(signature, row) => {
                let signature = layout.form(signature).name.clone();
                return vec![Fact { signature, args: row.values().skip(1).collect() }];
            }
            Fault::Dangling(link) => vec![link],
            Fault::Conflict(entity) => {
                let versions = graph.entities[entity].versions.iter().map(|version| version.atom);
                versions.filter(|&atom| graph.atoms[atom].stated.contains(Tick::ALL)).collect()
            }
            Fault::Visible(ids) => (candidate(ids).iter())
                .flat_map(|tuple| tuple.case_tick().into_iter().flat_map(|at| tuple.labelling(at)))
                .collect(),
            Fault::Contradicted(ids) => {
                candidate(ids).iter().flat_map(|case| case.contradictions()).collect()
            }
        };
        let mut facts: Vec<Fact> = atoms.into_iter().map(|atom| graph.fact(layout, atom)).collect();
        facts.sort_unstable();
        facts.dedup();
        facts
    }

    /// The rest of a sentence that starts with the fault's facts.
    fn complaint(&self, layout: &Layout, fault: Fault<'_>) -> String {
        match fault {
            Fault::Dangling(link) => self.missing_entity(layout, link).unwrap_or_default(),
            Fault::Conflict(_) => "describe one entity at once, so it is out of the graph".into(),
            Fault::Unfit(signature, row) => {
                format!("is out of the graph: {}", misfit(layout, signature, row))
            }
            Fault::Visible(_) => {
                "can be seen as of the tuple's own slice, so the tuple is no case: \
                a label must not be in an earlier slice than its case, and a case with no slice \
                comes after all slices"
                    .into()
            }
            Fault::Contradicted(_) => "label one case differently, so it is unlabelled".into(),
        }
    }

    fn missing_entity(&self, layout: &Layout, link: AtomId) -> Option<String> {
        let graph = &self.graph;
        let named = graph.atoms[link].entities().map(|id| (&graph.entities[id], id));
        let missing = named.filter(|(entity, _)| !entity.life.contains(Tick::ALL));
        let (entity, id) = missing.min_by_key(|(entity, _)| (entity.set, entity.id()))?;
        let why = if graph.conflicts.contains(&id) { "has two atoms" } else { "is not there" };
        let set = &layout.form(entity.set).name;
        Some(format!("is out of the graph, because the {set} `{}` {why}", entity.id()))
    }
}

fn misfit(layout: &Layout, signature: u32, row: &Row) -> String {
    let form = layout.form(signature);
    let kind = |at| form.properties.iter().find(|p| p.position == at).map(|property| property.kind);
    let mut cells = row.cells().skip(1).enumerate();
    let Some((at, cell)) = cells.find(|&(at, cell)| !fits(cell, kind(at))) else {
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
