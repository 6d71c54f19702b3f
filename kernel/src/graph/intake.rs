//! From rows to atoms, and back to nothing. Rows that spell one atom differently share it.

use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::LazyLock;

use foldhash::fast::RandomState;
use klog_lang::{Cell, PropertyType, Row, RowBuilder, Tick, Value};
use smallvec::SmallVec;

use super::{Atom, AtomId, End, Entity, EntityId, Graph, Ids, Mention};
use crate::layout::{Form, Layout};
use crate::timeline::Timeline;

static HASHER: LazyLock<RandomState> = LazyLock::new(RandomState::default);

/// One change to one row of a signature.
pub(crate) struct Intake<'a> {
    pub signature: u32,
    /// The interpretation, then the arguments.
    pub row: &'a Row,
    pub tick: Tick,
    pub diff: i64,
}

/// Whether a column can hold a value. `property` is none for an identifier column.
pub(crate) fn fits(cell: Cell<'_>, property: Option<PropertyType>) -> bool {
    cell.is_int()
        || cell.is_float()
        || cell.is_atom() && property != Some(PropertyType::Numeric)
        || cell.is_missing() && property.is_some()
}

fn all_fit(form: &Form, cells: &[Cell<'_>]) -> bool {
    cells.len() == form.arity()
        && form.identifiers.iter().all(|column| fits(cells[column.position], None))
        && form.properties.iter().all(|column| fits(cells[column.position], Some(column.kind)))
}

/// Adds an identifier or a category, in which a whole float is the integer.
fn push_symbol(builder: &mut RowBuilder, cell: Cell<'_>) {
    if cell.is_float() {
        builder.push(&cell.value().into_identifier());
    } else {
        builder.push_cell(cell);
    }
}

fn entity_hash(set: u32, id: &Row) -> u32 {
    HASHER.hash_one((set, id)) as u32
}

fn atom_hash(signature: u32, entities: impl Iterator<Item = EntityId>, properties: &Row) -> u32 {
    let mut hasher = HASHER.build_hasher();
    (signature, properties).hash(&mut hasher);
    entities.for_each(|entity| hasher.write_u32(entity));
    hasher.finish() as u32
}

impl Graph {
    /// Takes a change in. It reaches the vertices at the next `settle`.
    pub fn update(&mut self, layout: &Layout, builder: &mut RowBuilder, intake: Intake<'_>) {
        let Intake { signature, row, tick, diff } = intake;
        let form = layout.form(signature);
        let cells: SmallVec<[Cell<'_>; 8]> = row.cells().skip(1).collect();
        if !all_fit(form, &cells) {
            return self.update_unfit(intake);
        }
        let mut ids = Ids::new();
        for column in &form.identifiers {
            push_symbol(builder, cells[column.position]);
            ids.push(self.intern_entity(column.set, builder.finish()));
        }
        form.order_roles(&mut ids);
        for column in &form.properties {
            match column.kind {
                PropertyType::Categorical => push_symbol(builder, cells[column.position]),
                _ => builder.push_cell(cells[column.position]),
            }
        }
        let atom = self.intern_atom(form, signature, &ids, builder.finish());
        self.atoms[atom].stated.add(tick, diff);
        self.mark_pending(atom);
    }

    fn update_unfit(&mut self, intake: Intake<'_>) {
        let key = (intake.signature, intake.row.clone());
        let mut stated = self.unfit.remove(&key).unwrap_or_default();
        stated.add(intake.tick, intake.diff);
        if !stated.is_never() {
            self.unfit.insert(key, stated);
        }
    }

    pub(super) fn mark_pending(&mut self, atom: AtomId) {
        if !std::mem::replace(&mut self.atoms[atom].is_pending, true) {
            self.pending.push(atom);
        }
    }

    pub fn find_entity(&self, set: u32, id: &Value) -> Option<EntityId> {
        let id = Row::new([id]);
        self.entities.find(entity_hash(set, &id), |entity| entity.set == set && entity.id == id)
    }

    fn intern_entity(&mut self, set: u32, id: Row) -> EntityId {
        let hash = entity_hash(set, &id);
        let known = self.entities.find(hash, |entity| entity.set == set && entity.id == id);
        known.unwrap_or_else(|| {
            let (versions, links) = Default::default();
            self.entities.insert(hash, Entity { set, id, life: Timeline::Never, versions, links })
        })
    }

    fn intern_atom(&mut self, form: &Form, signature: u32, ids: &Ids, properties: Row) -> AtomId {
        let hash = atom_hash(signature, ids.iter().copied(), &properties);
        let known = self.atoms.find(hash, |atom| {
            atom.signature == signature
                && atom.entities().eq(ids.iter().copied())
                && atom.properties == properties
        });
        if let Some(atom) = known {
            return atom;
        }
        let (ends, stated, life) = Default::default();
        let atom = Atom { signature, is_pending: false, ends, properties, stated, life };
        let atom = self.atoms.insert(hash, atom);
        for (&entity, end) in ids.iter().zip(0..) {
            let mentions = self.entities[entity].mentions(form.kind);
            self.atoms[atom].ends.push(End { entity, slot: mentions.len() as u32 });
            mentions.push(Mention { atom, end });
        }
        atom
    }

    /// Frees an atom, and the entities that only it named.
    pub(super) fn remove_atom(&mut self, layout: &Layout, id: AtomId) {
        let atom = &self.atoms[id];
        let kind = layout.form(atom.signature).kind;
        let hash = atom_hash(atom.signature, atom.entities(), &atom.properties);
        for end in 0..atom.ends.len() {
            let End { entity, slot } = self.atoms[id].ends[end];
            let mentions = self.entities[entity].mentions(kind);
            mentions.swap_remove(slot as usize);
            if let Some(moved) = mentions.get(slot as usize) {
                self.atoms[moved.atom].ends[moved.end as usize].slot = slot;
            }
            let Entity { set, id, versions, links, .. } = &self.entities[entity];
            if versions.is_empty() && links.is_empty() {
                self.entities.remove(entity_hash(*set, id), entity);
            }
        }
        self.atoms.remove(hash, id);
    }
}
