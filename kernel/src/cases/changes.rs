//! Reads a step's changes to the graph for what they mean to one worker's cases of one frame.

use std::collections::BTreeMap;

use foldhash::HashMap;
use klog_lang::{Row, Tick};

use super::index::CaseIndex;
use super::{Share, Step};
use crate::graph::{FrameGraph, Link, Period, Records, Region, Slot, Timeline, entity_of};
use crate::layout::Layout;
use crate::nspdk::{HubChanges, Hubs};

#[derive(Default)]
pub(super) struct Changes {
    /// The tuples of the share whose atoms, or whose interpretation, changed.
    pub tuples: Vec<Row>,
    /// The entities of the target's sets whose life changed, each with whether it has any now.
    pub entities: Vec<(Row, bool)>,
    /// By interpretation, the vertices that came or went at a tick that some case reads.
    pub seen: BTreeMap<Row, Seen>,
    pub hubs: HubChanges,
}

/// The entities of such vertices, each with a period that holds those ticks. A vertex may have none.
#[derive(Default)]
pub(super) struct Seen {
    pub of_versions: Vec<(Row, Period)>,
    pub of_links: Vec<(Row, Period)>,
}

pub(super) struct ChangeReader<'a> {
    pub layout: &'a Layout,
    pub step: Step<'a>,
    pub share: Share,
    /// The cases before the step.
    pub index: &'a CaseIndex,
    pub hubs: &'a Hubs,
    /// Without it, nothing is noted as seen.
    pub follows_vectors: bool,
    pub memory: ChangeMemory,
}

/// What is remembered of the interpretation in hand.
#[derive(Default)]
pub(super) struct ChangeMemory {
    changes: Changes,
    interpretation: Row,
    is_watched: bool,
    /// For a tick, the first from there on that a case reads.
    first_read: HashMap<Tick, Option<Tick>>,
    /// The graph before the step, and after it.
    regions: [Region; 2],
}

impl<'a> ChangeReader<'a> {
    pub fn read(mut self, is_stopped: impl Fn() -> bool) -> Option<Changes> {
        for shard in self.step.changes.shards() {
            let mut records = Records::of_shard(shard, &Row::EMPTY);
            while let Some(owner) = records.next_owner(&Row::EMPTY) {
                self.enter(&owner);
                self.read_owner(&owner, &mut records);
                (!is_stopped()).then_some(())?;
            }
        }
        Some(self.memory.changes)
    }

    fn sides(&self) -> [FrameGraph<'a>; 2] {
        [self.step.before, self.step.after].map(|graph| FrameGraph { layout: self.layout, graph })
    }

    fn enter(&mut self, owner: &Row) {
        let memory = &mut self.memory;
        if memory.interpretation == Row::EMPTY || !owner.starts_with(&memory.interpretation) {
            let interpretation = owner.prefix(1);
            let has_cases = || self.index.within(&interpretation, Period::ALWAYS).next().is_some();
            memory.is_watched = self.follows_vectors && has_cases();
            memory.first_read = HashMap::default();
            memory.regions.iter_mut().for_each(|region| region.enter(interpretation.as_bytes()));
            memory.interpretation = interpretation;
        }
        memory.regions.iter_mut().filter(|region| region.size() > 1 << 14).for_each(Region::clear);
    }

    fn read_owner(&mut self, owner: &Row, records: &mut Records<'_>) {
        let (layout, set) = (self.layout, entity_of(owner).map(|(set, _)| set));
        let is_hub = self.hubs.has(owner);
        while let Some((slot, layer)) = records.next_group() {
            match (slot, set) {
                (Slot::Own, Some(set)) if layer == layout.layer(set) => {
                    self.read_versions(owner, set, records)
                }
                (Slot::Own, None)
                    if layer == layout.presence() && layout.case_form().identifiers.is_empty() =>
                {
                    self.touch(&[]);
                }
                (Slot::Tuples, _) if layout.tuple_layers().iter().any(|own| own.0 == layer) => {
                    records.for_each_tuple(|ids| self.touch(ids));
                }
                (Slot::Links(_), _) if !self.memory.is_watched && !is_hub => return,
                (Slot::Links(column), _) => {
                    let Some(signature) = layout.signature_in(layer) else { continue };
                    let form = layout.form(signature);
                    records.for_each_row(|row, change| {
                        let link = Link { form, entity: owner, column, rest: row.as_bytes() };
                        self.see_link(link, change.span());
                        if is_hub {
                            self.memory.changes.hubs.add(signature, link);
                        }
                    });
                }
                _ => {}
            }
        }
    }

    fn touch(&mut self, ids: &[u8]) {
        let key = self.memory.interpretation.followed_by(&Row::from_encoded(ids));
        self.memory.changes.tuples.extend(self.share.has(&key).then_some(key));
    }

    /// The part of a period from the first tick in it that a case reads.
    fn read_within(&mut self, period: Option<Period>) -> Option<Period> {
        let ChangeMemory { interpretation, is_watched, first_read, .. } = &mut self.memory;
        let period = period.filter(|_| *is_watched)?;
        let later = Period { last: Tick::ALL, ..period };
        let first = || self.index.within(interpretation, later).next().map(|case| case.0);
        period.meet(Period {
            first: (*first_read.entry(period.first).or_insert_with(first))?,
            ..later
        })
    }

    fn seen(&mut self) -> &mut Seen {
        self.memory.changes.seen.entry(self.memory.interpretation.clone()).or_default()
    }

    fn read_versions(&mut self, entity: &Row, set: u32, records: &mut Records<'_>) {
        let mut changed = None;
        records.for_each_row(|_, change| {
            changed = changed.into_iter().chain(change.span()).reduce(Period::hull)
        });
        let seen = self.read_within(changed);
        seen.inspect(|&period| self.seen().of_versions.push((entity.clone(), period)));

        let columns = &self.layout.case_form().identifiers;
        if let ([column], Some((_, id))) = (&columns[..], entity_of(entity))
            && column.set == set
        {
            self.touch(id.as_bytes());
        }
        let is_of_tuples = columns.len() > 1 && columns.iter().any(|column| column.set == set);
        if !is_of_tuples && seen.is_none() && self.hubs.is_empty() {
            return;
        }
        let lives = self.sides().map(|graph| graph.life(entity));
        let Some(differing) = Timeline::one(&lives).within(Period::ALWAYS) else { return };
        if is_of_tuples {
            self.memory.changes.entities.push((entity.clone(), !lives[1].is_never()));
        }
        let seen = self.read_within(Some(differing));
        if seen.is_some() || !self.hubs.is_empty() {
            self.follow_links(entity, seen);
        }
    }

    /// An entity's links come and go with it.
    fn follow_links(&mut self, entity: &Row, seen: Option<Period>) {
        let [_, graph] = self.sides();
        let mut records = Records::of_owner(graph.graph, entity, Slot::Links(0));
        graph.for_each_group(&mut records, |signature, column, records| {
            let form = graph.layout.form(signature);
            records.for_each_row(|row, stated| {
                let link = Link { form, entity, column, rest: row.as_bytes() };
                let period = seen.and_then(|seen| stated.within(seen));
                for (column, far) in link.entities().enumerate() {
                    if far != *entity && self.hubs.has(&far) {
                        let rest = link.rest_for(column);
                        let theirs = Link { form, entity: &far, column, rest: rest.as_bytes() };
                        self.memory.changes.hubs.add(signature, theirs);
                    }
                    period.inspect(|&period| self.seen().of_links.push((far, period)));
                }
            });
        });
    }

    /// Notes a link whose being stated has changed within `period`, unless it is no vertex then.
    fn see_link(&mut self, link: Link<'_>, period: Option<Period>) {
        let (mut period, sides) = (self.read_within(period), self.sides());
        for (column, id) in link.ids() {
            let Some(bounds) = period else { return };
            let lives = self.memory.regions.iter_mut().zip(sides).filter_map(|(region, graph)| {
                let entity = region.named(column, id);
                region.life(graph, entity).within(bounds)
            });
            period = lives.reduce(Period::hull);
        }
        match self.read_within(period) {
            Some(_) if link.form.identifiers.is_empty() => _ = self.seen(),
            Some(period) => {
                let noted = &mut self.seen().of_links;
                match noted.last_mut().filter(|last| last.0 == *link.entity) {
                    Some(last) => last.1 = last.1.hull(period),
                    None => noted.push((link.entity.clone(), period)),
                }
            }
            None => {}
        }
    }
}
