//! The vertices around a root, layer by layer. The graph is bipartite, so layers of entities and
//! of links alternate, and every edge joins two neighbouring layers.

use std::ops::Range;

use super::dense::DenseMap;
use super::parameters::Scene;
use super::view::{Edge, Local, View};

#[derive(Default)]
pub(super) struct Ball {
    /// From each member to its position, which is its index in `members`.
    positions: DenseMap,
    /// By the layer of their outer ends.
    spokes: Vec<Spoke>,
    /// For each layer, where its members and its spokes end.
    ends: Vec<(usize, usize)>,
}

/// An edge, between the members at two positions.
#[derive(Clone, Copy)]
pub(super) struct Spoke {
    pub inner: u32,
    pub outer: u32,
    pub role: u64,
}

impl Ball {
    /// Becomes the whole ball of this radius around `root`.
    pub fn walk(&mut self, scene: Scene<'_>, view: &mut View, root: Local, radius: usize) {
        self.start(root, None);
        self.grow_to(scene, view, radius);
    }

    /// Becomes the root alone, or with `stems`, the root and the layer that those edges lead to.
    pub fn start(&mut self, root: Local, stems: Option<&[Edge]>) {
        self.positions.clear();
        self.spokes.clear();
        self.ends.clear();
        self.positions.number(root);
        self.end_layer();
        if let Some(stems) = stems {
            self.follow(0, stems);
            self.end_layer();
        }
    }

    pub fn grow_to(&mut self, scene: Scene<'_>, view: &mut View, radius: usize) {
        (self.radius()..radius).for_each(|_| self.grow(scene, view, &[]));
    }

    /// Adds a layer, without the vertices that only the `closed` positions of the rim lead to.
    pub fn grow(&mut self, scene: Scene<'_>, view: &mut View, closed: &[u32]) {
        let rim = self.layer(self.radius());
        for inner in rim.start as u32..rim.end as u32 {
            if closed.is_empty() || !closed.contains(&inner) {
                self.follow(inner, view.edges(scene, self.members()[inner as usize]));
            }
        }
        if !closed.is_empty() {
            self.join_closed(scene, view, rim.end, closed);
        }
        self.end_layer();
    }

    /// Takes those edges of the member at `inner` that lead outward.
    #[inline]
    fn follow(&mut self, inner: u32, edges: &[Edge]) {
        for edge in edges {
            let outer = self.positions.number(edge.to);
            if outer > inner {
                self.spokes.push(Spoke { inner, outer, role: edge.role });
            }
        }
    }

    fn end_layer(&mut self) {
        self.ends.push((self.members().len(), self.spokes.len()));
    }

    /// Adds the spokes between the closed members and those from `start` on, from their side.
    fn join_closed(&mut self, scene: Scene<'_>, view: &mut View, start: usize, closed: &[u32]) {
        for outer in start..self.members().len() {
            for edge in view.edges(scene, self.members()[outer]) {
                if let Some(inner) = self.positions.get(edge.to).filter(|at| closed.contains(at)) {
                    self.spokes.push(Spoke { inner, outer: outer as u32, role: edge.role });
                }
            }
        }
    }

    /// Nearest first.
    #[inline]
    pub fn members(&self) -> &[Local] {
        self.positions.keys()
    }

    pub fn radius(&self) -> usize {
        self.ends.len() - 1
    }

    /// The positions of the members at this distance from the root.
    #[inline]
    pub fn layer(&self, distance: usize) -> Range<usize> {
        distance.checked_sub(1).map_or(0, |inner| self.ends[inner].0)..self.ends[distance].0
    }

    /// The edges that lead inward from a layer.
    #[inline]
    pub fn spokes(&self, distance: usize) -> &[Spoke] {
        let start = distance.checked_sub(1).map_or(0, |inner| self.ends[inner].1);
        &self.spokes[start..self.ends[distance].1]
    }

    /// How far from the root a vertex is, if it is a member.
    #[inline]
    pub fn distance(&self, vertex: Local) -> Option<usize> {
        let position = self.positions.get(vertex)? as usize;
        self.ends.iter().position(|end| position < end.0)
    }

    #[inline]
    pub fn has_within(&self, vertex: Local, radius: usize) -> bool {
        self.distance(vertex).is_some_and(|distance| distance <= radius)
    }
}
