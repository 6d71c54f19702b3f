//! The one walk over a case's pairs, which both vectors and explanations are made from.

use std::sync::atomic::{AtomicBool, Ordering};

use super::ball::Ball;
use super::digest::{Digests, Handle, Source};
use super::hub::Hubs;
use super::key::{Pair, Pairing};
use super::parameters::Scene;
use super::tally::Entry;
use super::view::{Local, View};
use crate::Match;
use crate::graph::EntityId;

/// Receives what the pairs add.
pub(super) trait Sink {
    /// Under hard match, each pair adds 1.
    fn pairs(&mut self, pairs: impl Iterator<Item = Pair>);
    /// `times` pairs like this one add the traits of the ball around `root`.
    fn traits(&mut self, pair: &Pair, root: Local, traits: &[Entry], times: usize);
}

/// What a walker remembers of its scene, and its buffers.
#[derive(Default)]
pub(super) struct Memory {
    pub view: View,
    digests: Digests,
    /// A ball around each vertex of the viewpoint, or one around the kernel point in hand.
    around: Vec<Ball>,
    /// The vertices that pair with a root at one distance.
    partners: Vec<Local>,
}

impl Memory {
    /// A `size` of about 50 MB.
    const LARGE: usize = 1 << 21;

    pub fn clear(&mut self) {
        self.view.clear();
        self.digests.clear();
    }

    pub fn size(&self) -> usize {
        self.view.size() + self.digests.size()
    }
}

pub(super) struct Walker<'a> {
    pub scene: Scene<'a>,
    pub hubs: &'a mut Hubs,
    /// Holds nothing of any other scene.
    pub memory: Memory,
    /// Once set, walks end early.
    pub stop: &'a AtomicBool,
}

impl Walker<'_> {
    /// Leaves the viewpoint marked in the view. Its entities must exist in the scene.
    pub fn walk(&mut self, viewpoint: &[EntityId], sink: &mut impl Sink) {
        // A view of the whole region always fits, or each case would walk the largest hubs anew.
        if self.memory.size() > Memory::LARGE + 16 * self.memory.view.region.size() {
            self.memory.clear();
        }
        let Memory { view, digests, around, .. } = &mut self.memory;
        view.mark(self.scene, viewpoint);
        digests.forget_marked();
        around.resize_with(viewpoint.len().max(1), Ball::default);
        if viewpoint.is_empty() { self.walk_whole(sink) } else { self.walk_viewpoint(sink) }
    }

    fn walk_whole(&mut self, sink: &mut impl Sink) {
        let scene @ Scene { graph, parameters, .. } = self.scene;
        let region = &mut self.memory.view.region;
        let mut vertices = region.loose_vertices(graph, scene.tick);
        for entity in region.read_entities(graph, true) {
            region.for_each_vertex_of(graph, entity, scene.tick, |atom| vertices.push(atom));
        }
        for atom in vertices {
            if self.stop.load(Ordering::Relaxed) {
                return;
            }
            if parameters.kernel_points[self.memory.view.region.atom(atom).signature as usize] {
                let Memory { view, around, .. } = &mut self.memory;
                let root = view.see(scene, atom);
                around[0].walk(scene, view, root, parameters.distance);
                self.pair_up(0, sink);
            }
        }
    }

    fn walk_viewpoint(&mut self, sink: &mut impl Sink) {
        let Memory { view, around, .. } = &mut self.memory;
        let (marks, parameters) = (view.marks().len(), self.scene.parameters);
        // These balls also tell which marks are in a root's own, and one entity's partner may have
        // another within the radius.
        let radius = if marks > 1 {
            parameters.distance.max(parameters.radius)
        } else {
            parameters.distance
        };
        for (at, ball) in around.iter_mut().enumerate().take(marks) {
            ball.walk(self.scene, view, view.marks()[at].0, radius);
        }
        (0..marks).for_each(|at| self.pair_up(at, sink));
    }

    /// Pairs the root of one of the balls in `around` with itself and its kernel points.
    fn pair_up(&mut self, at: usize, sink: &mut impl Sink) {
        let parameters = self.scene.parameters;
        let root = self.digests(self.memory.around[at].members()[0]);
        // Under hard match, a pair of a whole interpretation is counted from its later root.
        let is_once = parameters.matching == Match::Hard && self.is_whole();
        let last = if is_once { root.root } else { Local::MAX };
        let mut partners = std::mem::take(&mut self.memory.partners);
        for distance in 0..=parameters.distance {
            let Memory { view, around, .. } = &self.memory;
            let layer = &around[at].members()[around[at].layer(distance)];
            let is_point =
                |vertex| parameters.kernel_points[view.vertex(vertex).signature as usize];
            partners.clear();
            partners.extend(layer.iter().filter(|&&u| u <= last && (distance == 0 || is_point(u))));
            match parameters.matching {
                Match::Soft => self.pair_softly(root, distance, &mut partners, sink),
                Match::Hard => {
                    let stop = self.stop;
                    let others = partners.iter().take_while(|_| !stop.load(Ordering::Relaxed));
                    others.for_each(|other| self.pair_hard(root, distance, *other, sink));
                }
            }
        }
        self.memory.partners = partners;
    }

    fn is_whole(&self) -> bool {
        self.memory.view.marks().is_empty()
    }

    /// The root's ball is added once for all partners of one name. In a whole interpretation, a
    /// partner adds its ball in its own turn as a root.
    fn pair_softly(
        &mut self,
        root: Handle,
        distance: usize,
        partners: &mut [Local],
        sink: &mut impl Sink,
    ) {
        partners.sort_unstable_by_key(|&partner| self.name(partner));
        let mut rest = &*partners;
        while let Some(&first) = rest.first() {
            let count = rest.partition_point(|&other| self.name(other) == self.name(first));
            self.add_softly([root.root, first], distance, root, count, sink);
            if distance > 0 && !self.is_whole() {
                for &partner in &rest[..count] {
                    if self.stop.load(Ordering::Relaxed) {
                        return;
                    }
                    let balls = self.digests(partner);
                    self.add_softly([root.root, first], distance, balls, 1, sink);
                }
            }
            rest = &rest[count..];
        }
    }

    fn add_softly(
        &self,
        roots: [Local; 2],
        distance: usize,
        balls: Handle,
        times: usize,
        sink: &mut impl Sink,
    ) {
        let (digests, traits) = self.memory.digests.get(self.scene.parameters, balls);
        let (pairing, names) = (self.pairing(roots, distance), roots.map(|root| self.name(root)));
        for (radius, digest) in digests.iter().enumerate() {
            sink.traits(&pairing.at(radius, names), balls.root, digest.traits(traits), times);
        }
    }

    #[inline]
    fn pair_hard(&mut self, root: Handle, distance: usize, partner: Local, sink: &mut impl Sink) {
        let sides = [root, self.digests(partner)];
        let pairing = self.pairing([root.root, partner], distance);
        let (digests, parameters) = (&self.memory.digests, self.scene.parameters);
        let (a, b) = (digests.get(parameters, sides[0]), digests.get(parameters, sides[1]));
        let codes = a.0.iter().zip(b.0).map(|(a, b)| [a.code.shape, b.code.shape]);
        let pairs = codes.enumerate().map(|(radius, codes)| pairing.at(radius, codes));
        sink.pairs(pairs.clone());
        for (side, (digests, traits)) in
            sides.iter().zip([a, b]).take(if distance == 0 { 1 } else { 2 })
        {
            if !traits.is_empty() {
                for (pair, digest) in pairs.clone().zip(digests) {
                    sink.traits(&pair.side(digest.code.shape), side.root, digest.traits(traits), 1);
                }
            }
        }
    }

    fn name(&self, vertex: Local) -> u64 {
        self.memory.view.vertex(vertex).look.name
    }

    #[inline]
    fn pairing(&self, roots: [Local; 2], distance: usize) -> Pairing {
        Pairing::new(self.scene.parameters, roots, distance, self.is_whole())
    }

    #[inline]
    fn digests(&mut self, root: Local) -> Handle {
        let Memory { view, digests, around, .. } = &mut self.memory;
        let around = &around[..view.marks().len()];
        digests.of(&mut Source { scene: self.scene, view, hubs: self.hubs, around }, root)
    }
}
