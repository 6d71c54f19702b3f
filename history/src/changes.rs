//! Which of a plan's series one step of the graph can have changed, and through which records.

use std::collections::{BTreeMap, BTreeSet};

use klog_kernel::{Graph, Record, RowIndex, Tables, entity_beside};
use klog_lang::{Cell, Row, Tick, Value};

use crate::Plan;
use crate::entity::{Step, case_key};
use crate::gather::cells;
use crate::plan::Lookup;
use crate::source::{Naming, Parent, Source};

/// The graph before and after a step, with what the step added.
#[derive(Clone, Copy)]
pub struct Transition<'a> {
    pub before: Tables<'a>,
    pub after: Tables<'a>,
    pub changes: &'a Graph,
}

/// What may have changed of one owner's series.
#[derive(Default)]
pub struct Touched {
    /// Records of rows that name the owner: the identifier that does, the tick, and the rest.
    pub records: BTreeSet<(usize, Tick, Row)>,
    /// Entities one step from the owner, beneath which anything may have.
    pub children: BTreeSet<Row>,
    /// Whether the owner's own versions have.
    pub is_revised: bool,
}

/// Finds the owners for one source.
struct Tracer<'a> {
    source: &'a Source,
    transition: Transition<'a>,
    owners: BTreeMap<Row, Touched>,
    /// The entities that have been followed up to their owners, each with its depth.
    seen: BTreeSet<(usize, Row)>,
}

impl Transition<'_> {
    /// For each source of a plan, the owners whose series may differ.
    pub(crate) fn touched(self, plan: &Plan) -> Vec<BTreeMap<Row, Touched>> {
        let tracer = |source| Tracer {
            source,
            transition: self,
            owners: BTreeMap::new(),
            seen: BTreeSet::new(),
        };
        let mut tracers: Vec<Tracer> = plan.sources.iter().map(tracer).collect();
        self.after.over(self.changes).for_each_record(|entity, index, record| {
            tracers.iter_mut().for_each(|tracer| tracer.trace(entity, index, record));
        });
        tracers.into_iter().map(|tracer| tracer.owners).collect()
    }

    /// The entities that a step leads to from one in either graph, by links that have no slice or
    /// that change from a tick on.
    fn neighbours(self, step: Step, entity: &Row, from: Tick) -> BTreeSet<Row> {
        let mut found = BTreeSet::new();
        for tables in [self.before, self.after] {
            tables.records(entity, step.index, Tick::FIRST, |record| {
                let id = Cell::each(record.rest)
                    .next()
                    .filter(|_| record.tick == Tick::FIRST || record.tick >= from);
                found.extend(id.map(|id| entity_beside(entity, step.far_set, id)));
            });
        }
        found
    }

    /// For each of a case's entities, the keys of those that the step's facts are about: through
    /// their own rows, or those of an entity that they refer to. Where cases stay in their own
    /// slices, the latter reach none that is earlier.
    pub fn entities(self, plan: &Plan, in_own_slices: bool) -> Vec<BTreeSet<Row>> {
        let (touched, mut entities) = (self.touched(plan), vec![BTreeSet::new(); plan.sets.len()]);
        let mut earliest = Tick::ALL;
        self.after.over(self.changes).for_each_record(|entity, _, record| {
            earliest = earliest.min(record.tick);
            let set = entity.values().nth(1);
            for (own, found) in plan.sets.iter().zip(&mut entities) {
                found.extend((set == Some(Value::Int(*own as i64))).then(|| case_key(entity)));
            }
        });
        let from = if in_own_slices { earliest } else { Tick::FIRST };
        for access in &plan.accesses {
            let owners = touched[access.source].keys();
            match plan.subjects[access.subject] {
                Lookup::Own(at) => entities[at].extend(owners.map(case_key)),
                Lookup::Referred(own, step) if let Lookup::Own(at) = plan.subjects[own] => {
                    let referring =
                        owners.flat_map(|owner| self.neighbours(step.reversed(), owner, from));
                    entities[at].extend(referring.map(|entity| case_key(&entity)));
                }
                _ => {}
            }
        }
        entities
    }
}

impl Tracer<'_> {
    fn trace(&mut self, entity: &Row, index: RowIndex, record: Record<'_>) {
        let source = self.source;
        if source.indices.contains(&index) {
            self.row(entity, index, record.tick, record.rest);
        }
        for depth in 0..=source.steps.len() {
            let is_link = depth
                .checked_sub(1)
                .is_some_and(|last| source.steps[last].reversed().index == index);
            if is_link || index.signature == source.set_at(depth) {
                self.entity(depth, entity);
            }
        }
        for parent in &source.parents {
            if matches!(parent.named_by, Naming::Link(step) if step.index == index) {
                self.entity(source.steps.len(), entity);
            } else if index.signature == parent.set {
                self.children_of(*parent, entity, record.tick);
            }
        }
    }

    /// Notes a record of one of the source's rows.
    fn row(&mut self, entity: &Row, index: RowIndex, tick: Tick, rest: &[u8]) {
        if self.source.steps.is_empty() {
            let touched = self.owners.entry(entity.clone()).or_default();
            touched.records.insert((index.identifier, tick, Row::from_encoded(rest)));
        } else {
            self.entity(self.source.steps.len(), entity);
        }
    }

    /// Notes that anything beneath an entity, so many steps from its owners, may have changed.
    fn entity(&mut self, depth: usize, entity: &Row) {
        let Some(last) = depth.checked_sub(1) else {
            return self.owners.entry(entity.clone()).or_default().is_revised = true;
        };
        if !self.seen.insert((depth, entity.clone())) {
            return;
        }
        for above in
            self.transition.neighbours(self.source.steps[last].reversed(), entity, Tick::FIRST)
        {
            if last == 0 {
                self.owners.entry(above).or_default().children.insert(entity.clone());
            } else {
                self.entity(last, &above);
            }
        }
    }

    /// Notes the rows that refer to an entity whose columns differ from a tick on.
    fn children_of(&mut self, parent: Parent, entity: &Row, tick: Tick) {
        let (source, depth) = (self.source, self.source.steps.len());
        let identifier = match parent.named_by {
            Naming::Cell(identifier) => identifier,
            Naming::Link(step) => {
                let children = self.transition.neighbours(step.reversed(), entity, Tick::FIRST);
                return children.iter().for_each(|child| self.entity(depth, child));
            }
        };
        // Beneath a step, a row may be read as of a tick that is later than its own.
        let (by, from) = (
            RowIndex { signature: source.table, identifier },
            if depth == 0 { tick } else { Tick::FIRST },
        );
        self.transition.after.records(entity, by, from, |record| {
            for &index in &source.indices {
                let mut others = cells(entity, by, record.rest);
                let named =
                    entity_beside(entity, source.set_at(depth), others.remove(index.identifier));
                let rest: Vec<&[u8]> = others.iter().map(|cell| cell.as_bytes()).collect();
                self.row(&named, index, record.tick, &rest.concat());
            }
        });
    }
}
