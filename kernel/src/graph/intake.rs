//! From rows to atoms, and back to nothing. Rows that spell one atom differently share it.

use klog_lang::{Cell, PropertyType, Row, RowBuilder, Tick, Value};
use smallvec::SmallVec;

use super::{Atom, AtomId, End, Entity, EntityId, Graph, Ids, Mention};
use crate::arena::Index;
use crate::layout::{Form, Kind, Layout};

/// An atom is looked for among this many mentions of its first entity before it is in the index.
/// Most are never in the index, which saves its memory and a miss of the processor's cache.
const SCANNED: usize = 48;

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
            let cell = cells[column.position];
            ids.push(self.known_entity(column.set, cell.as_bytes()).unwrap_or_else(|| {
                push_symbol(builder, cell);
                self.intern_entity(column.set, builder.finish())
            }));
        }
        form.order_roles(&mut ids);
        for column in &form.properties {
            match column.kind {
                PropertyType::Categorical => push_symbol(builder, cells[column.position]),
                _ => builder.push_cell(cells[column.position]),
            }
        }
        let atom = self.intern_atom(form.kind, signature, &ids, builder.finish());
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

    fn mark_pending(&mut self, atom: AtomId) {
        if !std::mem::replace(&mut self.atoms[atom].is_pending, true) {
            self.pending.push(atom);
        }
    }

    pub fn find_entity(&self, set: u32, id: &Value) -> Option<EntityId> {
        self.known_entity(set, Row::new([id]).as_bytes())
    }

    #[inline]
    fn known_entity(&self, set: u32, id: &[u8]) -> Option<EntityId> {
        self.entity_index.find(Index::hash((set, id)), |entity| {
            self.entities[entity].set == set && self.entities[entity].id.as_bytes() == id
        })
    }

    fn intern_entity(&mut self, set: u32, id: Row) -> EntityId {
        self.known_entity(set, id.as_bytes()).unwrap_or_else(|| {
            let (hash, (life, versions, links)) =
                (Index::hash((set, id.as_bytes())), Default::default());
            let entity = self.entities.insert(Entity { set, id, life, versions, links });
            self.entity_index.insert(hash, entity);
            entity
        })
    }

    fn intern_atom(
        &mut self,
        kind: Kind,
        signature: u32,
        ids: &[EntityId],
        properties: Row,
    ) -> AtomId {
        let hash = Index::hash((signature, ids, &properties));
        let is_it = |atom: AtomId| {
            let atom = &self.atoms[atom];
            atom.signature == signature
                && atom.entities().eq(ids.iter().copied())
                && atom.properties == properties
        };
        let listed = ids.first().map(|&first| self.entities[first].mentions(kind));
        let mut scanned = listed.unwrap_or_default().iter().take(SCANNED);
        // A mention only ever moves forward, so an atom that starts out of the index can stay out.
        let is_crowded = listed.is_none_or(|listed| listed.len() >= SCANNED);
        let known = scanned.find(|m| m.hash == hash && is_it(m.atom)).map(|mention| mention.atom);
        if let Some(atom) =
            known.or_else(|| is_crowded.then(|| self.atom_index.find(hash, is_it))?)
        {
            return atom;
        }
        let (ends, stated, life) = Default::default();
        let atom = self.atoms.insert(Atom {
            signature,
            is_pending: false,
            ends,
            properties,
            stated,
            life,
        });
        if is_crowded {
            self.atom_index.insert(hash, atom);
        }
        for &entity in ids {
            let mentions = self.entities[entity].mentions_mut(kind);
            self.atoms[atom].ends.push(End { entity, slot: mentions.len() as u32 });
            mentions.push(Mention { atom, hash });
        }
        atom
    }

    /// Frees an atom, and the entities that only it named.
    pub(super) fn remove_atom(&mut self, layout: &Layout, id: AtomId) {
        let kind = layout.form(self.atoms[id].signature).kind;
        for column in 0..self.atoms[id].ends.len() {
            self.remove_mention(kind, self.atoms[id].ends[column]);
            // Its slot now belongs to another mention, which may be of this same atom.
            self.atoms[id].ends[column].slot = u32::MAX;
        }
        let atom = self.atoms.remove(id);
        let ids: Ids = atom.entities().collect();
        self.atom_index.remove(Index::hash((atom.signature, &ids[..], &atom.properties)), id);
    }

    fn remove_mention(&mut self, kind: Kind, End { entity, slot }: End) {
        let mentions = self.entities[entity].mentions_mut(kind);
        mentions.swap_remove(slot as usize);
        if let Some(moved) = mentions.get(slot as usize) {
            let atom = &mut self.atoms[moved.atom];
            let column = atom.column_of(End { entity, slot: mentions.len() as u32 });
            atom.ends[column].slot = slot;
        }
        let Entity { set, id, versions, links, .. } = &self.entities[entity];
        if versions.is_empty() && links.is_empty() {
            self.entity_index.remove(Index::hash((*set, id.as_bytes())), entity);
            self.entities.remove(entity);
        }
    }
}
