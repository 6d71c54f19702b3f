//! Which tuples of one interpretation are cases, kept current from the graph's changes.
//!
//! `register` is linear in the changes and makes `count` right. Only then, if that count is
//! bearable, does `review` list tuples.

mod candidate;
mod tuples;

use std::collections::BTreeSet;
use std::sync::Arc;

use foldhash::{HashMap, HashSet};
use klog_lang::{CaseSource, Row, Target, Tick, Value};
use smallvec::SmallVec;

use crate::graph::{AtomId, Changes, EntityId, Graph, Ids};
use crate::layout::Layout;
use crate::membership::set_member;
use crate::timeline::{Period, Timeline};
use crate::{Labels, Share, Vector};
pub(crate) use candidate::Candidate;
use tuples::Tuples;

#[derive(Default)]
pub(crate) struct Roster {
    /// The cases of this worker's share.
    pub cases: HashMap<Ids, Enrolled>,
    /// The tuples of the share that are no case because they can see their label.
    pub visible: HashSet<Ids>,
    /// The cases that have two labels.
    pub contradicted: HashSet<Ids>,
    /// Enters at the tick that the empty tuple reads.
    pub presence: Timeline,
    /// Each tuple's atoms of the targets and of the predicate that lists cases.
    atoms: HashMap<Ids, SmallVec<[AtomId; 4]>>,
    /// How many tuples have an atom that makes a case.
    made: u64,
    tuples: Tuples,
    /// The cases of several entities, by each of them.
    by_entity: BTreeSet<(EntityId, Ids)>,
    /// The cases by the tick that they read, the empty tuple aside.
    by_tick: BTreeSet<(Tick, Ids)>,
    /// The tuples whose atoms have changed since the last review.
    touched: Vec<Ids>,
}

pub(crate) struct Enrolled {
    pub key: Row,
    pub tick: Tick,
    pub labels: Labels,
    /// By the id of their settings.
    pub vectors: SmallVec<[(u32, Arc<Vector>); 1]>,
}

/// All that decides an interpretation's cases.
#[derive(Clone, Copy)]
pub(crate) struct Grounds<'a> {
    pub layout: &'a Layout,
    pub target: &'a Target,
    pub graph: &'a Graph,
    pub interpretation: &'a Value,
    pub share: Share,
}

/// What a review changed.
#[derive(Default)]
pub(crate) struct Review {
    /// The cases that are new, or read another tick.
    pub placed: Vec<Ids>,
    /// The other cases whose labels changed.
    pub relabelled: Vec<Ids>,
    pub gone: Vec<Enrolled>,
}

impl Enrolled {
    pub fn vector(&self, settings: u32) -> Option<&Arc<Vector>> {
        self.vectors.iter().find(|(id, _)| *id == settings).map(|(_, vector)| vector)
    }

    pub fn forget(&mut self, settings: u32) {
        self.vectors.retain(|(id, _)| *id != settings);
    }
}

impl<'a> Grounds<'a> {
    /// Nothing if there is no target.
    pub fn new(
        layout: &'a Layout,
        graph: &'a Graph,
        interpretation: &'a Value,
        share: Share,
    ) -> Option<Grounds<'a>> {
        Some(Grounds { layout, target: layout.target.as_ref()?, graph, interpretation, share })
    }
}

impl Roster {
    pub fn register(&mut self, grounds: Grounds<'_>, changes: &Changes) {
        let Grounds { layout, target, graph, .. } = grounds;
        if target.cases == CaseSource::Tuples {
            self.tuples.update(layout.case_form(), graph, &changes.entities);
        }
        let mut changed: Vec<(Ids, AtomId)> = Vec::new();
        for &(id, _) in &changes.atoms {
            let atom = &graph.atoms[id];
            if layout.is_target(atom.signature) || atom.signature == layout.listing() {
                let mut ids: Ids = atom.entities().collect();
                layout.case_form().order_roles(&mut ids);
                changed.push((ids, id));
            }
        }
        changed.sort_unstable();
        for of_tuple in changed.chunk_by(|a, b| a.0 == b.0) {
            self.register_atoms(grounds, &of_tuple[0].0, of_tuple.iter().map(|(_, atom)| *atom));
        }
    }

    fn register_atoms(
        &mut self,
        grounds: Grounds<'_>,
        ids: &Ids,
        changed: impl Iterator<Item = AtomId>,
    ) {
        let Grounds { layout, graph, .. } = grounds;
        let made = |atoms: &[AtomId]| {
            u64::from(atoms.iter().any(|&atom| layout.makes_cases(graph.atoms[atom].signature)))
        };
        let mut atoms = self.atoms.remove(ids).unwrap_or_default();
        self.made -= made(&atoms);
        atoms.extend(changed);
        atoms.sort_unstable();
        atoms.dedup();
        atoms.retain(|atom| !graph.atoms[*atom].stated.is_never());
        self.made += made(&atoms);
        if !atoms.is_empty() {
            self.atoms.insert(ids.clone(), atoms);
        }
        self.touched.push(ids.clone());
    }

    /// How many tuples could be cases, in all shares.
    pub fn count(&self, grounds: Grounds<'_>) -> u64 {
        match grounds.target.cases {
            CaseSource::Tuples if grounds.target.columns.is_empty() => {
                u64::from(!self.presence.is_never())
            }
            CaseSource::Tuples => self.tuples.count(grounds.layout.case_form()),
            CaseSource::Atoms | CaseSource::Listed => self.made,
        }
    }

    /// Looks again at every tuple whose atoms or entities have changed.
    pub fn review(&mut self, grounds: Grounds<'_>, changes: &Changes) -> Review {
        let mut touched = std::mem::take(&mut self.touched);
        if grounds.target.columns.is_empty() {
            touched.push(Ids::new());
        }
        let lists_tuples = grounds.target.cases == CaseSource::Tuples && self.count(grounds) > 0;
        for &entity in &changes.entities {
            self.for_each_case_of(entity, |ids, _| touched.push(ids.clone()));
            if lists_tuples {
                self.tuples.with(grounds.layout.case_form(), entity, &mut touched);
            }
        }
        touched.sort_unstable();
        touched.dedup();
        let mut review = Review::default();
        touched.into_iter().for_each(|ids| self.review_tuple(grounds, ids, &mut review));
        review
    }

    fn review_tuple(&mut self, grounds: Grounds<'_>, ids: Ids, review: &mut Review) {
        let candidate = self.candidate(grounds, &ids);
        let place = candidate.case_tick().map(|tick| (candidate.key(grounds.interpretation), tick));
        let place = place.filter(|(key, _)| grounds.share.has(key));
        let visible = place.as_ref().is_some_and(|p| candidate.labelling(p.1).next().is_some());
        let new = place.filter(|_| !visible).map(|(key, tick)| (key, tick, candidate.labels()));
        let contradicted = new.is_some() && candidate.contradictions().next().is_some();
        set_member(&mut self.visible, &ids, visible);
        set_member(&mut self.contradicted, &ids, contradicted);

        let old = self.strike(&ids);
        let Some((key, tick, labels)) = new else { return review.gone.extend(old) };
        match &old {
            Some(old) if old.tick == tick && old.labels == labels => {}
            Some(old) if old.tick == tick => review.relabelled.push(ids.clone()),
            _ => review.placed.push(ids.clone()),
        }
        let vectors = old.map(|old| old.vectors).unwrap_or_default();
        self.enrol(ids, Enrolled { key, tick, labels, vectors });
    }

    fn enrol(&mut self, ids: Ids, case: Enrolled) {
        if ids.len() > 1 {
            self.by_entity.extend(ids.iter().map(|&entity| (entity, ids.clone())));
        }
        if !ids.is_empty() {
            self.by_tick.insert((case.tick, ids.clone()));
        }
        self.cases.insert(ids, case);
    }

    fn strike(&mut self, ids: &Ids) -> Option<Enrolled> {
        let case = self.cases.remove(ids)?;
        for &entity in ids {
            self.by_entity.remove(&(entity, ids.clone()));
        }
        self.by_tick.remove(&(case.tick, ids.clone()));
        Some(case)
    }

    pub fn candidate<'a>(&'a self, grounds: Grounds<'a>, ids: &'a Ids) -> Candidate<'a> {
        let Grounds { layout, target, graph, .. } = grounds;
        let atoms = self.atoms.get(ids).map_or(&[][..], |atoms| atoms);
        let whole = self.presence.flips().next().map(|flip| flip.0);
        Candidate { layout, target, graph, ids, atoms, whole }
    }

    pub fn for_each_case_of(&self, entity: EntityId, mut visit: impl FnMut(&Ids, &Enrolled)) {
        let alone = Ids::from_slice(&[entity]);
        let from = self.by_entity.range((entity, Ids::new())..);
        let with_others = from.take_while(|entry| entry.0 == entity).map(|entry| &entry.1);
        for ids in with_others.chain([&alone]) {
            self.cases.get(ids).into_iter().for_each(|case| visit(ids, case));
        }
    }

    /// The cases of one or more entities that read a tick within `bounds`, in order of time.
    pub fn cases_within(&self, bounds: Period) -> impl DoubleEndedIterator<Item = &(Tick, Ids)> {
        let after_all = Ids::from_slice(&[EntityId::MAX]);
        self.by_tick.range((bounds.first, Ids::new())..(bounds.last, after_all))
    }

    /// The least period that holds the ticks within `bounds` that any case reads.
    pub fn read_within(&self, bounds: Period) -> Option<Period> {
        let mut ticks = self.cases_within(bounds).map(|(tick, _)| *tick);
        let whole = || self.cases.get(&Ids::new()).map(|case| case.tick);
        let first = ticks.next().or_else(whole).filter(|&tick| bounds.contains(tick))?;
        Some(Period { first, last: ticks.next_back().unwrap_or(first) })
    }
}
