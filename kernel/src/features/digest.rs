//! What the balls around a root add to any pair, worked out once for all pairs and cases.
//!
//! Balls that hold no vertex of the viewpoint are the same for every case of a scene. The others
//! last for one case: soft match corrects the shared ones for the marks, and hard match walks anew.

use std::ops::Range;

use super::ball::Ball;
use super::hub::{Hubs, Unwalked};
use super::scheme::Scene;
use super::shape::Shapes;
use super::tally::{Entry, Tally};
use super::view::{DenseMap, Local, View, part};
use crate::Match;

#[derive(Default)]
pub(super) struct Digests {
    shared: Shelf,
    marked: Shelf,
    press: Press,
}

/// Where the digests of one root are, for every radius.
#[derive(Clone, Copy)]
pub(super) struct Handle {
    pub root: Local,
    is_marked: bool,
    first: u32,
}

struct Digest {
    /// Under hard match, the ball's code.
    code: u64,
    traits: Range<u32>,
}

#[derive(Default)]
struct Shelf {
    roots: Vec<Local>,
    /// From a root to its digest of radius 0. Those of larger radii follow that one.
    firsts: DenseMap,
    digests: Vec<Digest>,
    traits: Vec<Entry>,
}

/// The buffers that make digests.
#[derive(Default)]
struct Press {
    ball: Ball,
    unwalked: Vec<Unwalked>,
    shapes: Shapes,
    tally: Tally,
}

impl Digests {
    pub fn clear(&mut self) {
        self.shared.clear();
        self.forget_marked();
    }

    pub fn forget_marked(&mut self) {
        self.marked.clear();
    }

    /// A measure of the memory in use.
    pub fn size(&self) -> usize {
        self.shared.digests.len() + self.shared.traits.len()
    }

    /// `around` has a ball for each of the view's marks, which holds `root` if the mark is within
    /// the scheme's radius of it.
    #[inline]
    pub fn of(
        &mut self,
        scene: Scene<'_>,
        view: &mut View,
        hubs: &mut Hubs,
        around: &[Ball],
        root: Local,
    ) -> Handle {
        let is_near = |ball: &Ball| ball.distance(root).is_some_and(|d| d <= scene.scheme.radius);
        let is_marked = around.iter().any(is_near);
        let shelf = if is_marked { &mut self.marked } else { &mut self.shared };
        let first = shelf.firsts.get(root).unwrap_or_else(|| match scene.scheme.matching {
            Match::Soft if is_marked => self.correct(scene, view, hubs, around, root),
            _ if is_marked => self.press.digest(scene, view, hubs, root, &mut self.marked),
            _ => self.press.digest(scene, view, hubs, root, &mut self.shared),
        });
        Handle { root, is_marked, first }
    }

    /// The code of a ball, and the sums of its traits.
    #[inline]
    pub fn get(&self, handle: Handle, radius: usize) -> (u64, &[Entry]) {
        let shelf = if handle.is_marked { &self.marked } else { &self.shared };
        shelf.get(handle.first, radius)
    }

    /// Copies a root's shared digests, and trades the viewpoint's traits for their marked ones.
    fn correct(
        &mut self,
        scene: Scene<'_>,
        view: &mut View,
        hubs: &mut Hubs,
        around: &[Ball],
        root: Local,
    ) -> u32 {
        view.toggle_marks();
        let shared = self.of(scene, view, hubs, &[], root).first;
        view.toggle_marks();
        let first = self.marked.open(root);
        for radius in 0..=scene.scheme.radius {
            let is_within = |ball: &Ball| ball.distance(root).is_some_and(|d| d <= radius);
            let marks = view.marks().iter().zip(around).filter(|(_, ball)| is_within(ball));
            let trades = marks.flat_map(|((vertex, plain), _)| {
                let marked = view.traits(&view.vertex(*vertex).look).iter().copied();
                marked.chain(view.traits(plain).iter().map(|entry| entry.times(-1)))
            });
            self.marked.push(0, self.shared.get(shared, radius).1.iter().copied().chain(trades));
        }
        first
    }
}

impl Shelf {
    fn clear(&mut self) {
        self.roots.drain(..).for_each(|root| self.firsts.unset(root));
        self.digests.clear();
        self.traits.clear();
    }

    /// Says that the next digests are those of `root`.
    fn open(&mut self, root: Local) -> u32 {
        self.roots.push(root);
        self.firsts.set(root, self.digests.len() as u32);
        self.digests.len() as u32
    }

    fn push(&mut self, code: u64, traits: impl Iterator<Item = Entry>) {
        let start = self.traits.len() as u32;
        self.traits.extend(traits);
        self.digests.push(Digest { code, traits: start..self.traits.len() as u32 });
    }

    #[inline]
    fn get(&self, first: u32, radius: usize) -> (u64, &[Entry]) {
        let digest = &self.digests[first as usize + radius];
        (digest.code, part(&self.traits, &digest.traits))
    }
}

impl Press {
    fn digest(
        &mut self,
        scene: Scene<'_>,
        view: &mut View,
        hubs: &mut Hubs,
        root: Local,
        shelf: &mut Shelf,
    ) -> u32 {
        self.unwalked.clear();
        self.ball.walk(scene, view, root, scene.scheme.radius.saturating_sub(1));
        if scene.scheme.radius > 0 {
            hubs.finish(scene, view, &mut self.ball, &mut self.unwalked);
        }
        let first = shelf.open(root);
        match scene.scheme.matching {
            Match::Soft => self.soft(view, shelf),
            Match::Hard => self.hard(view, shelf),
        }
        first
    }

    fn soft(&mut self, view: &View, shelf: &mut Shelf) {
        let Press { ball, unwalked, tally, .. } = self;
        tally.clear();
        for radius in 0..=ball.radius() {
            for &member in &ball.members[ball.layer(radius)] {
                tally.extend(view.traits(&view.vertex(member).look).iter().copied());
            }
            if radius == ball.radius() {
                let entry = |part: &Unwalked| Some(Entry { key: part.item.key?, weight: part.sum });
                tally.extend(unwalked.iter().filter_map(entry));
            }
            shelf.push(0, tally.sums().iter().copied());
        }
    }

    fn hard(&mut self, view: &View, shelf: &mut Shelf) {
        let Press { ball, unwalked, shapes, tally } = self;
        let has_numbers = shapes.begin(view, ball) || !unwalked.is_empty();
        for radius in 0..=ball.radius() {
            let unwalked = if radius == ball.radius() { &unwalked[..] } else { &[] };
            let code = shapes.code(ball, radius, unwalked);
            tally.clear();
            if has_numbers {
                shapes.locate(ball, radius);
                tally.extend(shapes.numbers(view, ball, unwalked));
            }
            shelf.push(code, tally.sums().iter().copied());
        }
    }
}
