//! A bounded part of the graph at one tick, in an order that the facts alone decide.

use std::sync::atomic::{AtomicBool, Ordering};

use foldhash::{HashMap, HashSet};
use klog_lang::{Row, Tick};

use crate::graph::{AtomId, EntityId, FrameGraph, Region};
use crate::layout::Kind;
use crate::{Edge, Fact, Picture, Vertex};

/// How much of a graph to show.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Extent {
    /// Edges from the viewpoint. A whole interpretation has no such bound.
    pub depth: u32,
    /// Of one vertex's neighbours of one signature, those beyond this many are folded away.
    /// A whole interpretation that fits in `vertices` is never folded.
    pub fanout: usize,
    pub vertices: usize,
}

/// The graph around the entities of a case's key, or with none the whole graph. Once `stop` is
/// set, it is incomplete.
pub(crate) fn draw(
    graph: FrameGraph<'_>,
    key: &Row,
    tick: Tick,
    extent: Extent,
    stop: &AtomicBool,
) -> Picture {
    let (shown, mut region, atoms, positions, folded) = <(_, Region, _, _, _)>::default();
    region.enter(key.prefix(1).as_bytes());
    let (picture, viewpoint) =
        (Picture { slice: tick.slice(), ..shown }, region.viewpoint(graph, key));
    let mut canvas =
        Canvas { graph, region, tick, extent, stop, picture, atoms, positions, folded };
    if viewpoint.is_empty() {
        canvas.draw_whole();
    } else {
        canvas.draw_around(&viewpoint);
    }
    canvas.finish()
}

struct Canvas<'a> {
    graph: FrameGraph<'a>,
    region: Region,
    tick: Tick,
    extent: Extent,
    stop: &'a AtomicBool,
    picture: Picture,
    /// The atom of each of the picture's vertices.
    atoms: Vec<AtomId>,
    positions: HashMap<AtomId, usize>,
    /// The neighbours that a vertex left out, though another may yet show them.
    folded: Vec<(usize, AtomId)>,
}

impl Canvas<'_> {
    fn draw_around(&mut self, viewpoint: &[EntityId]) {
        let (graph, form) = (self.graph, self.graph.layout.case_form());
        let root = |&entity: &EntityId| {
            let atom = self.region.version(graph, entity, self.tick)?;
            Some((self.region.fact(graph, atom), atom))
        };
        let mut roots: Vec<_> = viewpoint.iter().filter_map(root).collect();
        form.order_roles(&mut roots);
        for ((fact, atom), column) in roots.into_iter().zip(&form.identifiers) {
            if let Some(vertex) = self.show(fact, atom, Some(0)) {
                vertex.mark = Some(column.role.clone());
            }
        }
        self.spread(0);
    }

    fn draw_whole(&mut self) {
        let Canvas { graph, region, tick, extent, .. } = self;
        let (mut starts, entities) =
            (region.loose_vertices(*graph, *tick), region.read_entities(*graph, false));
        // The vertices are counted only as far as they might fit.
        let mut total = starts.len();
        for entity in entities {
            starts.extend(region.version(*graph, entity, *tick));
            if total <= extent.vertices {
                region.for_each_vertex_of(*graph, entity, *tick, |_| total += 1);
            }
        }
        if total <= extent.vertices {
            extent.fanout = usize::MAX;
        }
        for (fact, atom) in self.in_order(starts.into_iter()) {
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
            self.region.for_each_edge(self.graph, self.atoms[next], self.tick, |atom, _| {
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
        if self.atoms.len() >= self.extent.vertices || self.stop.load(Ordering::Relaxed) {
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
            self.region.for_each_edge(self.graph, atom, self.tick, |far, column| {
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
        self.graph.layout.form(self.region.atom(atom).signature).kind == Kind::EntitySet
    }

    fn in_order(&self, atoms: impl Iterator<Item = AtomId>) -> Vec<(Fact, AtomId)> {
        let mut facts: Vec<_> =
            atoms.map(|atom| (self.region.fact(self.graph, atom), atom)).collect();
        facts.sort_unstable();
        facts
    }
}
