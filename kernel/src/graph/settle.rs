//! Works out when entities exist and when atoms are vertices, for all that updates have touched.

use klog_lang::Tick;

use super::{AtomId, EntityId, Graph};
use crate::layout::{Kind, Layout};
use crate::membership::set_member;
use crate::timeline::Timeline;

/// What one `settle` did. Everything named here stays in the graph's arenas until `sweep`.
pub(crate) struct Changes {
    /// The atoms that were updated or whose entities changed, each with the life that it had.
    pub atoms: Vec<(AtomId, Timeline)>,
    /// The entities whose life changed.
    pub entities: Vec<EntityId>,
}

impl Graph {
    pub fn settle(&mut self, layout: &Layout) -> Changes {
        let updated = self.pending.iter().map(|&atom| &self.atoms[atom]);
        let versions = updated.filter(|atom| layout.form(atom.signature).kind == Kind::EntitySet);
        let mut entities: Vec<EntityId> = versions.map(|atom| atom.ends[0].entity).collect();
        entities.sort_unstable();
        entities.dedup();
        entities.retain(|&entity| self.settle_entity(entity));
        let pending = std::mem::take(&mut self.pending).into_iter();
        let atoms = pending.map(|atom| (atom, self.settle_atom(layout, atom))).collect();
        Changes { atoms, entities }
    }

    /// Says whether the entity's life changed, and if so leaves all that name it pending.
    fn settle_entity(&mut self, id: EntityId) -> bool {
        let entity = &self.entities[id];
        let stated = entity.versions.iter().map(|version| &self.atoms[version.atom].stated);
        let last_versions = stated.clone().filter(|stated| stated.contains(Tick::ALL)).count();
        set_member(&mut self.conflicts, &id, last_versions > 1);
        let life = Timeline::one(stated);
        if life == entity.life {
            return false;
        }
        for mention in entity.versions.iter().chain(&entity.links) {
            if !std::mem::replace(&mut self.atoms[mention.atom].is_pending, true) {
                self.pending.push(mention.atom);
            }
        }
        self.entities[id].life = life;
        true
    }

    /// Returns the life that the atom had.
    fn settle_atom(&mut self, layout: &Layout, id: AtomId) -> Timeline {
        let atom = &self.atoms[id];
        let kind = layout.form(atom.signature).kind;
        let entities = atom.ends.iter().map(|end| &self.entities[end.entity].life);
        let life = match kind {
            Kind::Listing => Timeline::Never,
            _ => Timeline::all(entities.chain([&atom.stated])),
        };
        if kind == Kind::Relationship {
            let dangles = atom.stated.contains(Tick::ALL) && !life.contains(Tick::ALL);
            set_member(&mut self.dangling, &id, dangles);
        }
        let atom = &mut self.atoms[id];
        atom.is_pending = false;
        std::mem::replace(&mut atom.life, life)
    }

    /// Frees what is no longer stated at any tick.
    pub fn sweep(&mut self, layout: &Layout, changes: Changes) {
        // Most interpretations are sent once, and never need the room that growing has left.
        let all_changed = changes.atoms.len() == self.atoms.len();
        for (atom, _) in changes.atoms {
            if self.atoms[atom].stated.is_never() {
                self.remove_atom(layout, atom);
            }
        }
        if all_changed {
            self.atoms.shrink_to_fit();
            self.entities.shrink_to_fit();
        }
    }
}
