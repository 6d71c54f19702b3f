//! The part of a scene that walks have seen, decoded once and numbered densely.

use std::ops::Range;

use super::dense::DenseMap;
use super::parameters::Scene;
use super::tally::Entry;
use super::traits::describe;
use crate::graph::{AtomId, EntityId, Region};
use crate::hash;
use crate::layout::{Form, Kind};

/// A vertex's number in a view.
pub(super) type Local = u32;

#[derive(Default)]
pub(super) struct View {
    /// The atoms that it is made from. They outlast the scene.
    pub region: Region,
    /// From atoms to their vertices.
    locals: DenseMap,
    /// From entities to their vertices.
    entities: DenseMap,
    vertices: Vec<Seen>,
    edges: Vec<Edge>,
    traits: Vec<Entry>,
    /// The viewpoint, each vertex with the look that it does not have just now.
    marks: Vec<(Local, Look)>,
}

pub(super) struct Seen {
    pub atom: AtomId,
    pub signature: u32,
    pub look: Look,
    edges: Option<Range<u32>>,
}

/// All of a vertex that a mark changes.
pub(super) struct Look {
    pub name: u64,
    /// Under hard match, the hash of its name and categories.
    pub label: u64,
    traits: Range<u32>,
}

#[derive(Clone, Copy)]
pub(super) struct Edge {
    pub to: Local,
    pub role: u64,
}

#[inline]
pub(super) fn part<'a, T>(items: &'a [T], range: &Range<u32>) -> &'a [T] {
    &items[range.start as usize..range.end as usize]
}

impl View {
    pub fn clear(&mut self) {
        self.locals.clear();
        self.entities.clear();
        self.vertices.clear();
        self.edges.clear();
        self.traits.clear();
        self.marks.clear();
    }

    /// A measure of the memory in use.
    pub fn size(&self) -> usize {
        2 * self.vertices.len() + self.edges.len() + self.traits.len()
    }

    #[inline]
    pub fn see(&mut self, scene: Scene<'_>, atom: AtomId) -> Local {
        self.locals.get(atom).unwrap_or_else(|| {
            let local = self.vertices.len() as Local;
            let signature = self.region.atom(atom).signature;
            let look = self.look(scene, atom, scene.graph.layout.form(signature).hash);
            self.vertices.push(Seen { atom, signature, look, edges: None });
            self.locals.set(atom, local);
            local
        })
    }

    /// Nothing if the entity does not exist in the scene.
    #[inline]
    fn see_entity(&mut self, scene: Scene<'_>, entity: EntityId) -> Option<Local> {
        self.entities.get(entity).or_else(|| {
            let version = self.region.version(scene.graph, entity, scene.tick)?;
            let local = self.see(scene, version);
            self.entities.set(entity, local);
            Some(local)
        })
    }

    fn look(&mut self, scene: Scene<'_>, atom: AtomId, name: u64) -> Look {
        let start = self.traits.len() as u32;
        let (atom, style) = (self.region.atom(atom), scene.parameters.style());
        let form = scene.graph.layout.form(atom.signature);
        let label = describe(form, atom.properties.as_bytes(), name, style, |entry| {
            self.traits.push(entry)
        });
        Look { name, label, traits: start..self.traits.len() as u32 }
    }

    #[inline]
    pub fn vertex(&self, local: Local) -> &Seen {
        &self.vertices[local as usize]
    }

    /// The form and the properties of a vertex's atom.
    pub fn atom<'a>(&'a self, scene: Scene<'a>, local: Local) -> (&'a Form, &'a [u8]) {
        let atom = self.region.atom(self.vertex(local).atom);
        (scene.graph.layout.form(atom.signature), atom.properties.as_bytes())
    }

    /// The traits that are counted.
    #[inline]
    pub fn traits(&self, look: &Look) -> &[Entry] {
        part(&self.traits, &look.traits)
    }

    #[inline]
    pub fn edges(&mut self, scene: Scene<'_>, local: Local) -> &[Edge] {
        let known = self.vertex(local).edges.clone();
        let range = known.unwrap_or_else(|| self.load_edges(scene, local));
        part(&self.edges, &range)
    }

    fn load_edges(&mut self, scene: Scene<'_>, local: Local) -> Range<u32> {
        let Scene { graph, tick, .. } = scene;
        let start = self.edges.len() as u32;
        let vertex = self.vertex(local).atom;
        let form = graph.layout.form(self.vertex(local).signature);
        if form.kind == Kind::EntitySet {
            self.region.for_each_edge(graph, vertex, tick, |to, column| {
                self.edges.push(Edge { to, role: column.role_hash });
            });
            for at in start as usize..self.edges.len() {
                self.edges[at].to = self.see(scene, self.edges[at].to);
            }
        } else {
            for (at, column) in form.identifiers.iter().enumerate() {
                let entity = self.region.atom(vertex).ends[at];
                let edge =
                    self.see_entity(scene, entity).map(|to| Edge { to, role: column.role_hash });
                self.edges.extend(edge);
            }
        }
        let range = start..self.edges.len() as u32;
        self.vertices[local as usize].edges = Some(range.clone());
        range
    }

    /// Moves the marks to these entities, one for each of the target's columns.
    pub fn mark(&mut self, scene: Scene<'_>, viewpoint: &[EntityId]) {
        self.toggle_marks();
        self.marks.clear();
        for (&entity, column) in viewpoint.iter().zip(&scene.graph.layout.case_form().identifiers) {
            let Some(local) = self.see_entity(scene, entity) else { continue };
            let name = hash::of_words([self.vertex(local).look.name, column.role_hash]);
            let look = self.look(scene, self.vertex(local).atom, name);
            self.marks.push((local, look));
        }
        self.toggle_marks();
    }

    /// Lends the view as it would be with no viewpoint.
    pub fn without_marks(&mut self, read: impl FnOnce(&View)) {
        self.toggle_marks();
        read(self);
        self.toggle_marks();
    }

    fn toggle_marks(&mut self) {
        for (local, other) in &mut self.marks {
            std::mem::swap(&mut self.vertices[*local as usize].look, other);
        }
    }

    /// The viewpoint, each vertex with the look that it would have without its mark.
    pub fn marks(&self) -> &[(Local, Look)] {
        &self.marks
    }
}
