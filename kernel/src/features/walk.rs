//! The one walk over a case's pairs, which both vectors and explanations are made from.

use std::sync::atomic::{AtomicBool, Ordering};

use super::ball::Ball;
use super::digest::{Digests, Handle};
use super::hub::Hubs;
use super::key::Pair;
use super::scheme::Scene;
use super::tally::Entry;
use super::view::{Local, View};
use crate::Match;
use crate::graph::EntityId;

/// Receives what the pairs add.
pub(super) trait Sink {
    /// A pair under hard match adds 1.
    fn pair(&mut self, pair: &Pair);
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
    /// The vertices that pair with a root at one distance, each with its name.
    partners: Vec<(u64, Local)>,
}

impl Memory {
    /// Beyond this `size`, about 100 MB, it forgets between two cases.
    const LIMIT: usize = 1 << 22;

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
    pub memory: &'a mut Memory,
    /// Once set, walks end early.
    pub stop: &'a AtomicBool,
}

impl Walker<'_> {
    /// Leaves the viewpoint marked in the view. Its entities must exist in the scene.
    pub fn walk(&mut self, viewpoint: &[EntityId], sink: &mut impl Sink) {
        let Scene { graph, tick, .. } = self.scene;
        if self.memory.size() > Memory::LIMIT {
            self.memory.clear();
        }
        let Memory { view, digests, around, .. } = self.memory;
        view.mark(self.scene, viewpoint.iter().filter_map(|&entity| graph.version(entity, tick)));
        digests.forget_marked();
        around.resize_with(viewpoint.len().max(1), Ball::default);
        if viewpoint.is_empty() { self.walk_whole(sink) } else { self.walk_viewpoint(sink) }
    }

    fn walk_whole(&mut self, sink: &mut impl Sink) {
        let scene @ Scene { graph, scheme, .. } = self.scene;
        for atom in graph.vertices(scene.tick) {
            if self.stop.load(Ordering::Relaxed) {
                return;
            }
            if scheme.kernel_points[graph.atoms[atom].signature as usize] {
                let Memory { view, around, .. } = self.memory;
                let root = view.see(scene, atom);
                around[0].walk(scene, view, root, scheme.distance);
                self.pair_up(0, sink);
            }
        }
    }

    fn walk_viewpoint(&mut self, sink: &mut impl Sink) {
        let Memory { view, around, .. } = self.memory;
        let (marks, scheme) = (view.marks().len(), self.scene.scheme);
        // These balls also tell which marks are in a root's own, and one entity's partner may have
        // another within the radius.
        let radius = if marks > 1 { scheme.distance.max(scheme.radius) } else { scheme.distance };
        for (at, ball) in around.iter_mut().enumerate().take(marks) {
            ball.walk(self.scene, view, view.marks()[at].0, radius);
        }
        (0..marks).for_each(|at| self.pair_up(at, sink));
    }

    /// Pairs the root of one of the balls in `around` with itself and its kernel points.
    fn pair_up(&mut self, at: usize, sink: &mut impl Sink) {
        let scheme = self.scene.scheme;
        let root = self.digests(self.memory.around[at].members[0]);
        let mut partners = std::mem::take(&mut self.memory.partners);
        for distance in 0..=scheme.distance {
            let Memory { view, around, .. } = &*self.memory;
            partners.clear();
            for &member in &around[at].members[around[at].layer(distance)] {
                let vertex = view.vertex(member);
                if distance == 0 || scheme.kernel_points[vertex.signature as usize] {
                    partners.push((vertex.look.name, member));
                }
            }
            match scheme.matching {
                Match::Soft => self.pair_softly(root, distance, &mut partners, sink),
                Match::Hard => {
                    partners.iter().for_each(|other| self.pair_hard(root, distance, other.1, sink));
                }
            }
        }
        self.memory.partners = partners;
    }

    /// In a whole interpretation both roots of a pair have a turn, and each adds its own ball.
    fn is_whole(&self) -> bool {
        self.memory.view.marks().is_empty()
    }

    fn pair_softly(
        &mut self,
        root: Handle,
        distance: usize,
        partners: &mut [(u64, Local)],
        sink: &mut impl Sink,
    ) {
        let own = (self.memory.view.vertex(root.root).look.name, root.root);
        partners.sort_unstable_by_key(|partner| partner.0);
        for namesakes in partners.chunk_by(|a, b| a.0 == b.0) {
            let add = |walker: &Self, sink: &mut _, ball: Handle, times| {
                for radius in 0..=walker.scene.scheme.radius {
                    let pair = walker.pair(radius, distance, [own, namesakes[0]]);
                    let traits = walker.memory.digests.get(ball, radius).1;
                    Sink::traits(sink, &pair, ball.root, traits, times);
                }
            };
            add(self, sink, root, namesakes.len());
            if distance > 0 && !self.is_whole() {
                for &(_, partner) in namesakes {
                    let ball = self.digests(partner);
                    add(self, sink, ball, 1);
                }
            }
        }
    }

    #[inline]
    fn pair_hard(&mut self, root: Handle, distance: usize, partner: Local, sink: &mut impl Sink) {
        let other = self.digests(partner);
        let is_whole = self.is_whole();
        let counts_pair = !is_whole || root.root <= partner;
        let digests = &self.memory.digests;
        if !counts_pair && digests.get(root, self.scene.scheme.radius).1.is_empty() {
            return;
        }
        for radius in 0..=self.scene.scheme.radius {
            let ((a, own), (b, others)) = (digests.get(root, radius), digests.get(other, radius));
            let pair = self.pair(radius, distance, [(a, root.root), (b, partner)]);
            if counts_pair {
                sink.pair(&pair);
            }
            if !own.is_empty() {
                sink.traits(&pair, root.root, own, 1);
            }
            if distance > 0 && !is_whole {
                sink.traits(&pair, partner, others, 1);
            }
        }
    }

    #[inline]
    fn pair(&self, radius: usize, distance: usize, [a, b]: [(u64, Local); 2]) -> Pair {
        let ends = if self.is_whole() && b.0 < a.0 { [b, a] } else { [a, b] };
        Pair::new(self.scene.scheme, radius, distance, ends)
    }

    #[inline]
    fn digests(&mut self, root: Local) -> Handle {
        let Memory { view, digests, around, .. } = self.memory;
        let marks = view.marks().len();
        digests.of(self.scene, view, self.hubs, &around[..marks], root)
    }
}
