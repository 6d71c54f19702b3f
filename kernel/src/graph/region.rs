//! The part of one interpretation's graph that a reader has touched, decoded and numbered.
//!
//! It grows entity by entity, and holds every tick, so cases of different times share it. Numbers
//! follow the order of reading, so no result may depend on them.

use std::hash::BuildHasher;
use std::ops::Range;

use foldhash::fast::RandomState;
use hashbrown::HashTable;
use klog_lang::{Cell, Row, Tick};
use smallvec::{SmallVec, smallvec};

use super::{FrameGraph, Link, Records, Slot, Timeline, entity_key, entity_of};
use crate::Fact;
use crate::layout::{Identifier, Kind};

pub(crate) type AtomId = u32;
pub(crate) type EntityId = u32;

#[derive(Default)]
pub(crate) struct Region {
    interpretation: Row,
    atoms: Vec<GroundAtom>,
    entities: Vec<Entity>,
    /// The links of each entity, each with the column that names it.
    mentions: Vec<(AtomId, u32)>,
    /// Each number with its hash. A link is here only if it has several ends to be reached from.
    entity_index: HashTable<(u32, u64)>,
    link_index: HashTable<(u32, u64)>,
    hasher: RandomState,
}

pub(crate) struct GroundAtom {
    pub signature: u32,
    /// One for each identifier column.
    pub ends: SmallVec<[EntityId; 4]>,
    pub properties: Row,
    /// When the world holds it. It is a vertex only while its entities exist too.
    pub stated: Timeline,
}

/// An identifier that some atom names, whether or not such an entity ever exists.
struct Entity {
    key: Row,
    set: u32,
    /// These three are none until they are needed.
    versions: Option<Range<AtomId>>,
    links: Option<Range<u32>>,
    size: Option<u32>,
    /// When it has exactly one version, once those are read.
    life: Timeline,
}

impl Region {
    /// Turns to an interpretation, and forgets any other.
    pub fn enter(&mut self, interpretation: &[u8]) {
        if self.interpretation.as_bytes() != interpretation {
            self.interpretation = Row::from_encoded(interpretation);
            self.clear();
        }
    }

    pub fn clear(&mut self) {
        // Clearing a table takes as long as it is large.
        for index in [&mut self.entity_index, &mut self.link_index] {
            if index.capacity() > 8 * index.len() + 256 {
                *index = HashTable::new()
            } else {
                index.clear()
            }
        }
        self.atoms.clear();
        self.entities.clear();
        self.mentions.clear();
    }

    /// A measure of the memory in use.
    pub fn size(&self) -> usize {
        self.atoms.len() + self.entities.len()
    }

    #[inline]
    pub fn atom(&self, atom: AtomId) -> &GroundAtom {
        &self.atoms[atom as usize]
    }

    pub fn key(&self, entity: EntityId) -> &Row {
        &self.entities[entity as usize].key
    }

    pub fn set(&self, entity: EntityId) -> u32 {
        self.entities[entity as usize].set
    }

    /// The entity with this key, which must be of the region's interpretation.
    #[inline]
    pub fn entity(&mut self, set: u32, key: Row) -> EntityId {
        let hash = self.hasher.hash_one(&key);
        let is_it =
            |entry: &(u32, u64)| entry.1 == hash && self.entities[entry.0 as usize].key == key;
        if let Some(known) = self.entity_index.find(hash, is_it) {
            return known.0;
        }
        let number = self.entities.len() as EntityId;
        let (versions, links, size, life) = Default::default();
        self.entities.push(Entity { key, set, versions, links, size, life });
        self.entity_index.insert_unique(hash, (number, hash), |entry| entry.1);
        number
    }

    #[inline]
    pub fn named(&mut self, column: &Identifier, id: &[u8]) -> EntityId {
        self.entity(column.set, entity_key(self.interpretation.as_bytes(), column, id))
    }

    /// The entities of a case's key.
    pub fn viewpoint(&mut self, graph: FrameGraph<'_>, key: &Row) -> SmallVec<[EntityId; 4]> {
        let ids = graph.layout.case_form().identifiers.iter().zip(key.cells().skip(1));
        ids.map(|(column, id)| self.named(column, id.as_bytes())).collect()
    }

    /// About how many links an entity has had, without reading them.
    #[inline]
    pub fn size_of(&mut self, graph: FrameGraph<'_>, entity: EntityId) -> usize {
        let Entity { key, links, size, .. } = &mut self.entities[entity as usize];
        let estimate = || u32::try_from(graph.graph.size_of(key)).unwrap_or(u32::MAX);
        links.as_ref().map_or_else(|| *size.get_or_insert_with(estimate) as usize, Range::len)
    }

    /// When an entity has exactly one version.
    #[inline]
    pub fn life(&mut self, graph: FrameGraph<'_>, entity: EntityId) -> &Timeline {
        if self.entities[entity as usize].versions.is_none() {
            let mut records = Records::of_owner(graph.graph, self.key(entity), Slot::Own);
            self.read_versions(graph, entity, &mut records);
        }
        &self.entities[entity as usize].life
    }

    /// The vertex that stands for an entity at a tick.
    #[inline]
    pub fn version(
        &mut self,
        graph: FrameGraph<'_>,
        entity: EntityId,
        tick: Tick,
    ) -> Option<AtomId> {
        self.life(graph, entity).contains(tick).then_some(())?;
        let mut versions = self.entities[entity as usize].versions.clone()?;
        versions.rfind(|&version| self.atom(version).stated.contains(tick))
    }

    /// The positions of an entity's links, for `mention`.
    #[inline]
    pub fn links(&mut self, graph: FrameGraph<'_>, entity: EntityId) -> Range<u32> {
        self.entities[entity as usize].links.clone().unwrap_or_else(|| {
            let mut records = Records::of_owner(graph.graph, self.key(entity), Slot::Links(0));
            self.read_links(graph, entity, &mut records)
        })
    }

    /// A link, and the column in which it names the entity. One that names it twice comes twice.
    #[inline]
    pub fn mention(&self, position: u32) -> (AtomId, usize) {
        let (atom, column) = self.mentions[position as usize];
        (atom, column as usize)
    }

    #[inline]
    pub fn is_vertex(&mut self, graph: FrameGraph<'_>, atom: AtomId, tick: Tick) -> bool {
        self.atom(atom).stated.contains(tick)
            && (0..self.atom(atom).ends.len())
                .all(|at| self.life(graph, self.atom(atom).ends[at]).contains(tick))
    }

    /// When an atom is a vertex.
    pub fn life_of_atom(&mut self, graph: FrameGraph<'_>, atom: AtomId) -> Timeline {
        self.atom(atom).ends.clone().into_iter().for_each(|end| _ = self.life(graph, end));
        let GroundAtom { ends, stated, .. } = self.atom(atom);
        Timeline::all(ends.iter().map(|&end| &self.entities[end as usize].life).chain([stated]))
    }

    /// Visits the far end of each edge of a vertex, with the column that makes the edge.
    #[inline]
    pub fn for_each_edge<'a>(
        &mut self,
        graph: FrameGraph<'a>,
        vertex: AtomId,
        tick: Tick,
        mut visit: impl FnMut(AtomId, &'a Identifier),
    ) {
        let form = graph.layout.form(self.atom(vertex).signature);
        if form.kind == Kind::EntitySet {
            for position in self.links(graph, self.atom(vertex).ends[0]) {
                let (link, column) = self.mention(position);
                if self.is_vertex(graph, link, tick) {
                    visit(link, &graph.layout.form(self.atom(link).signature).identifiers[column]);
                }
            }
        } else {
            for (at, column) in form.identifiers.iter().enumerate() {
                let version = self.version(graph, self.atom(vertex).ends[at], tick);
                version.into_iter().for_each(|version| visit(version, column));
            }
        }
    }

    /// Every entity of the interpretation with its versions read, and with `links` those too.
    pub fn read_entities(&mut self, graph: FrameGraph<'_>, links: bool) -> Vec<EntityId> {
        let (interpretation, mut entities) = (self.interpretation.clone(), Vec::new());
        for shard in graph.graph.shards() {
            let mut records = Records::of_shard(shard, &interpretation);
            while let Some(key) = records.next_owner(&interpretation) {
                let Some((set, _)) = entity_of(&key) else { continue };
                let entity = self.entity(set, key);
                if self.entities[entity as usize].versions.is_none() {
                    self.read_versions(graph, entity, &mut records);
                }
                if links && self.entities[entity as usize].links.is_none() {
                    self.read_links(graph, entity, &mut records);
                }
                entities.push(entity);
            }
        }
        entities
    }

    /// The vertices that have no identifier, and so no edge. Each call reads them anew.
    pub fn loose_vertices(&mut self, graph: FrameGraph<'_>, tick: Tick) -> Vec<AtomId> {
        let mut records = Records::of_owner(graph.graph, &self.interpretation, Slot::Links(0));
        let start = self.atoms.len() as AtomId;
        graph.for_each_group(&mut records, |signature, _, records| {
            records.for_each_row(|row, stated| {
                let atom = GroundAtom {
                    signature,
                    ends: SmallVec::new(),
                    properties: row.clone(),
                    stated,
                };
                self.atoms.extend(atom.stated.contains(tick).then_some(atom));
            });
        });
        (start..self.atoms.len() as AtomId).collect()
    }

    /// Visits an entity's vertex, and the links that name it first. So each vertex is some entity's.
    pub fn for_each_vertex_of(
        &mut self,
        graph: FrameGraph<'_>,
        entity: EntityId,
        tick: Tick,
        mut visit: impl FnMut(AtomId),
    ) {
        let Some(version) = self.version(graph, entity, tick) else { return };
        visit(version);
        for position in self.links(graph, entity) {
            let (link, column) = self.mention(position);
            if column == 0 && self.is_vertex(graph, link, tick) {
                visit(link);
            }
        }
    }

    pub fn fact(&self, graph: FrameGraph<'_>, atom: AtomId) -> Fact {
        let GroundAtom { signature, ends, properties, .. } = self.atom(atom);
        let ids = ends.iter().filter_map(|&end| self.key(end).cells().nth(2));
        graph.layout.form(*signature).fact(ids, properties.as_bytes())
    }

    fn read_versions(
        &mut self,
        graph: FrameGraph<'_>,
        entity: EntityId,
        records: &mut Records<'_>,
    ) {
        let (start, signature) = (self.atoms.len(), self.set(entity));
        graph.for_each_version(signature, records, |row, stated| {
            self.atoms.push(GroundAtom {
                signature,
                ends: smallvec![entity],
                properties: row.clone(),
                stated,
            });
        });
        let entity = &mut self.entities[entity as usize];
        entity.life = Timeline::one(self.atoms[start..].iter().map(|version| &version.stated));
        entity.versions = Some(start as AtomId..self.atoms.len() as AtomId);
    }

    fn read_links(
        &mut self,
        graph: FrameGraph<'_>,
        entity: EntityId,
        records: &mut Records<'_>,
    ) -> Range<u32> {
        let (start, key) = (self.mentions.len() as u32, self.key(entity).clone());
        graph.for_each_group(records, |signature, column, records| {
            let form = graph.layout.form(signature);
            records.for_each_row(|row, stated| {
                let atom = if form.identifiers.len() == 1 {
                    self.push(GroundAtom {
                        signature,
                        ends: smallvec![entity],
                        properties: row.clone(),
                        stated,
                    })
                } else {
                    let link = Link { form, entity: &key, column, rest: row.as_bytes() };
                    let end = |(at, (named, id))| {
                        if at == column { entity } else { self.named(named, id) }
                    };
                    let ends = link.ids().enumerate().map(end).collect();
                    let properties =
                        Row::from_encoded(Cell::split(link.rest, form.identifiers.len() - 1).1);
                    self.shared_link(GroundAtom { signature, ends, properties, stated })
                };
                self.mentions.push((atom, column as u32));
            });
        });
        self.entities[entity as usize].links.insert(start..self.mentions.len() as u32).clone()
    }

    #[inline]
    fn push(&mut self, atom: GroundAtom) -> AtomId {
        self.atoms.push(atom);
        self.atoms.len() as AtomId - 1
    }

    /// The number of a link that may have been read from another of its ends.
    fn shared_link(&mut self, link: GroundAtom) -> AtomId {
        let hash = self.hasher.hash_one((link.signature, &link.ends[..], &link.properties));
        let is_it = |&(atom, own): &(u32, u64)| {
            let old = self.atom(atom);
            own == hash
                && (old.signature, &old.ends, &old.properties)
                    == (link.signature, &link.ends, &link.properties)
        };
        if let Some(known) = self.link_index.find(hash, is_it) {
            return known.0;
        }
        let atom = self.push(link);
        self.link_index.insert_unique(hash, (atom, hash), |entry| entry.1);
        atom
    }
}
