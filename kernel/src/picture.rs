//! A bounded part of the graph at one tick, in an order that the facts alone decide.

use foldhash::{HashMap, HashSet};
use klog_lang::Tick;

use crate::graph::{AtomId, EntityId, Graph};
use crate::layout::{Kind, Layout};
use crate::{Edge, Extent, Fact, Picture, Vertex};

/// The graph around a viewpoint, or with none the whole graph.
pub(crate) fn draw(
    layout: &Layout,
    graph: &Graph,
    tick: Tick,
    viewpoint: &[EntityId],
    extent: Extent,
) -> Picture {
    let (shown, atoms, positions, folded) = Default::default();
    let picture = Picture { slice: tick.slice(), ..shown };
    let mut canvas = Canvas { layout, graph, tick, extent, picture, atoms, positions, folded };
    if viewpoint.is_empty() {
        canvas.draw_whole();
    } else {
        canvas.draw_around(viewpoint);
    }
    canvas.finish()
}

struct Canvas<'a> {
    layout: &'a Layout,
    graph: &'a Graph,
    tick: Tick,
    extent: Extent,
    picture: Picture,
    /// The atom of each of the picture's vertices.
    atoms: Vec<AtomId>,
    positions: HashMap<AtomId, usize>,
    /// The neighbours that a vertex left out, though another may yet show them.
    folded: Vec<(usize, AtomId)>,
}

impl Canvas<'_> {
    fn draw_around(&mut self, viewpoint: &[EntityId]) {
        let (graph, form) = (self.graph, self.layout.case_form());
        let versions = viewpoint.iter().filter_map(|&entity| graph.version(entity, self.tick));
        let mut roots: Vec<_> =
            versions.map(|atom| (graph.fact(self.layout, atom), atom)).collect();
        form.order_roles(&mut roots);
        for ((fact, atom), column) in roots.into_iter().zip(&form.identifiers) {
            if let Some(vertex) = self.show(fact, atom, Some(0)) {
                vertex.mark = Some(column.role.clone());
            }
        }
        self.spread(0);
    }

    fn draw_whole(&mut self) {
        let (graph, tick) = (self.graph, self.tick);
        let total = graph.vertices(tick).count();
        if total <= self.extent.vertices {
            self.extent.fanout = usize::MAX;
        }
        let is_start = |&atom: &AtomId| self.is_entity(atom) || graph.atoms[atom].ends.is_empty();
        for (fact, atom) in self.in_order(graph.vertices(tick).filter(is_start)) {
            let start = self.atoms.len();
            if !self.positions.contains_key(&atom) && self.show(fact, atom, None).is_some() {
                self.spread(start);
            }
        }
        self.picture.truncated = self.atoms.len() < total;
    }

    /// Shows the neighbours of the vertices from `next` on, and then theirs.
    fn spread(&mut self, mut next: usize) {
        while next < self.atoms.len() && !self.picture.truncated {
            let distance = self.picture.vertices[next].distance;
            if distance.is_some_and(|distance| distance >= self.extent.depth) {
                return;
            }
            let mut unseen = HashSet::default();
            self.graph.for_each_edge(self.layout, self.atoms[next], self.tick, |atom, _| {
                unseen.extend((!self.positions.contains_key(&atom)).then_some(atom));
            });
            let unseen = self.in_order(unseen.into_iter());
            // A link is shown with all its entities.
            let folds = self.is_entity(self.atoms[next]);
            for alike in unseen.chunk_by(|a, b| a.0.signature == b.0.signature) {
                let kept = if folds { self.extent.fanout.min(alike.len()) } else { alike.len() };
                for (fact, atom) in &alike[..kept] {
                    self.show(fact.clone(), *atom, distance.map(|distance| distance + 1));
                }
                self.folded.extend(alike[kept..].iter().map(|(_, atom)| (next, *atom)));
            }
            next += 1;
        }
    }

    /// Adds a vertex, if there is room.
    fn show(&mut self, fact: Fact, atom: AtomId, distance: Option<u32>) -> Option<&mut Vertex> {
        if self.atoms.len() >= self.extent.vertices {
            self.picture.truncated = true;
            return None;
        }
        self.positions.insert(atom, self.atoms.len());
        self.atoms.push(atom);
        let is_entity = self.is_entity(atom);
        let vertex = Vertex { fact, is_entity, distance, mark: None, degree: 0, folded: 0 };
        self.picture.vertices.push(vertex);
        self.picture.vertices.last_mut()
    }

    fn finish(mut self) -> Picture {
        let Picture { vertices, edges, .. } = &mut self.picture;
        for (at, (vertex, &atom)) in vertices.iter_mut().zip(&self.atoms).enumerate() {
            self.graph.for_each_edge(self.layout, atom, self.tick, |far, column| {
                vertex.degree += 1;
                if !vertex.is_entity
                    && let Some(&entity) = self.positions.get(&far)
                {
                    edges.push(Edge { relationship: at, entity, role: column.role.clone() });
                }
            });
        }
        edges.sort_by_key(|edge| (edge.relationship, edge.entity, edge.role.clone()));
        for (at, atom) in &self.folded {
            vertices[*at].folded += u64::from(!self.positions.contains_key(atom));
        }
        self.picture
    }

    fn is_entity(&self, atom: AtomId) -> bool {
        self.layout.form(self.graph.atoms[atom].signature).kind == Kind::EntitySet
    }

    fn in_order(&self, atoms: impl Iterator<Item = AtomId>) -> Vec<(Fact, AtomId)> {
        let mut facts: Vec<_> =
            atoms.map(|atom| (self.graph.fact(self.layout, atom), atom)).collect();
        facts.sort_unstable();
        facts
    }
}
