//! One interpretation's graph, at every tick at once.
//!
//! The vertices are atoms: links, which are the atoms of relationships, and versions, which are
//! those of entity sets. A link is joined to entities, and at any tick an entity stands for its one
//! version there. Numbers of atoms and entities follow the order of arrival, so no result may
//! depend on them.

mod intake;
mod settle;

use foldhash::{HashMap, HashSet};
use klog_lang::{Row, Tick, Value};
use smallvec::SmallVec;

use crate::Fact;
use crate::arena::{Arena, Index};
use crate::layout::{Identifier, Kind, Layout};
use crate::timeline::Timeline;
pub(crate) use intake::{Intake, fits};
pub(crate) use settle::Changes;

pub(crate) type AtomId = u32;
pub(crate) type EntityId = u32;
/// One entity for each identifier column. Those of one role ascend.
pub(crate) type Ids = SmallVec<[EntityId; 4]>;

#[derive(Default)]
pub(crate) struct Graph {
    pub atoms: Arena<Atom>,
    pub entities: Arena<Entity>,
    entity_index: Index,
    /// The atoms that are not among the first few that their first entity lists.
    atom_index: Index,
    /// The links of all facts that are out of the graph for want of an entity.
    pub dangling: HashSet<AtomId>,
    /// The entities that have several versions in all facts.
    pub conflicts: HashSet<EntityId>,
    /// The rows that are no atom of their signature.
    pub unfit: HashMap<(u32, Row), Timeline>,
    /// The atoms whose `life` may be out of date.
    pending: Vec<AtomId>,
}

pub(crate) struct Atom {
    pub signature: u32,
    is_pending: bool,
    /// One for each identifier column.
    pub ends: SmallVec<[End; 2]>,
    pub properties: Row,
    /// When the world holds it.
    pub stated: Timeline,
    /// When it is a vertex: while it is stated and its entities exist.
    pub life: Timeline,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct End {
    pub entity: EntityId,
    /// Where the entity lists this atom, so that leaving a hub takes no search.
    slot: u32,
}

/// An identifier that some atom names, whether or not such an entity ever exists.
pub(crate) struct Entity {
    pub set: u32,
    id: Row,
    /// When it has exactly one version.
    pub life: Timeline,
    pub versions: SmallVec<[Mention; 2]>,
    pub links: SmallVec<[Mention; 2]>,
}

/// An atom that names an entity. One that names it twice has two mentions.
#[derive(Clone, Copy)]
pub(crate) struct Mention {
    pub atom: AtomId,
    /// The hash of its contents.
    hash: u32,
}

impl Atom {
    pub fn entities(&self) -> impl Iterator<Item = EntityId> + Clone {
        self.ends.iter().map(|end| end.entity)
    }

    /// Which of its identifier columns made a mention of it.
    #[inline]
    fn column_of(&self, end: End) -> usize {
        self.ends.iter().position(|other| *other == end).unwrap_or(0)
    }
}

impl Entity {
    pub fn id(&self) -> Value {
        self.id.values().next().unwrap_or(Value::Missing)
    }

    fn mentions(&self, kind: Kind) -> &[Mention] {
        if kind == Kind::EntitySet { &self.versions } else { &self.links }
    }

    fn mentions_mut(&mut self, kind: Kind) -> &mut SmallVec<[Mention; 2]> {
        if kind == Kind::EntitySet { &mut self.versions } else { &mut self.links }
    }
}

impl Graph {
    pub fn is_empty(&self) -> bool {
        self.atoms.len() == 0 && self.unfit.is_empty()
    }

    /// The vertex that stands for an entity at a tick.
    #[inline]
    pub fn version(&self, entity: EntityId, tick: Tick) -> Option<AtomId> {
        let mut versions = self.entities[entity].versions.iter().map(|version| version.atom);
        versions.rfind(|&version| self.atoms[version].life.contains(tick))
    }

    pub fn vertices(&self, tick: Tick) -> impl Iterator<Item = AtomId> {
        self.atoms.iter().filter(move |(_, atom)| atom.life.contains(tick)).map(|(id, _)| id)
    }

    /// Visits the far end of each edge of a vertex, with the column that makes the edge.
    #[inline]
    pub fn for_each_edge<'a>(
        &self,
        layout: &'a Layout,
        vertex: AtomId,
        tick: Tick,
        mut visit: impl FnMut(AtomId, &'a Identifier),
    ) {
        let atom = &self.atoms[vertex];
        let form = layout.form(atom.signature);
        if form.kind == Kind::EntitySet {
            let entity = atom.ends[0].entity;
            for (mention, slot) in self.entities[entity].links.iter().zip(0..) {
                let link = &self.atoms[mention.atom];
                if link.life.contains(tick) {
                    let column = link.column_of(End { entity, slot });
                    visit(mention.atom, &layout.form(link.signature).identifiers[column]);
                }
            }
        } else {
            for (entity, column) in atom.entities().zip(&form.identifiers) {
                self.version(entity, tick).into_iter().for_each(|version| visit(version, column));
            }
        }
    }

    pub fn fact(&self, layout: &Layout, atom: AtomId) -> Fact {
        let atom = &self.atoms[atom];
        let form = layout.form(atom.signature);
        let mut ids: Vec<Value> = atom.entities().map(|id| self.entities[id].id()).collect();
        form.order_roles(&mut ids);
        let mut args = vec![Value::Missing; form.arity()];
        for (column, id) in form.identifiers.iter().zip(ids) {
            args[column.position] = id;
        }
        for (column, value) in form.properties.iter().zip(atom.properties.values()) {
            args[column.position] = value;
        }
        Fact { signature: form.name.clone(), args }
    }
}
