//! Walks the largest ball around a root, and sums it up in a digest for every radius.

use super::ball::Ball;
use super::digest_store::{Code, DigestStore};
use super::hub::{Hubs, Unwalked};
use super::parameters::Scene;
use super::shape::Shapes;
use super::tally::{Entry, Tally};
use super::view::{Edge, Local, View};
use crate::Match;

#[derive(Default)]
pub(super) struct Digester {
    pub ball: Ball,
    unwalked: Vec<Unwalked>,
    shapes: Shapes,
    tally: Tally,
}

impl Digester {
    /// With `only`, which needs a radius of 2 or more, it leaves the root by those edges alone.
    pub fn walk(
        &mut self,
        scene: Scene<'_>,
        view: &mut View,
        hubs: &mut Hubs,
        root: Local,
        only: Option<&[Edge]>,
    ) {
        self.unwalked.clear();
        self.ball.start(root, only);
        if let Some(inner) = scene.parameters.radius.checked_sub(1) {
            self.ball.grow_to(scene, view, inner);
            hubs.finish(scene, view, &mut self.ball, &mut self.unwalked);
        }
    }

    /// Puts the digests of the ball last walked in a store.
    pub fn digest(&mut self, matching: Match, view: &View, store: &mut DigestStore) {
        match matching {
            Match::Soft => self.soft(view, store),
            Match::Hard => self.hard(view, store),
        }
    }

    fn soft(&mut self, view: &View, store: &mut DigestStore) {
        let Digester { ball, unwalked, tally, .. } = self;
        tally.clear();
        for radius in 0..=ball.radius() {
            for &member in &ball.members()[ball.layer(radius)] {
                tally.extend(view.traits(&view.vertex(member).look).iter().copied());
            }
            if radius == ball.radius() {
                let entry = |part: &Unwalked| Some(Entry { key: part.item.key?, weight: part.sum });
                tally.extend(unwalked.iter().filter_map(entry));
            }
            store.push(Code::default(), tally.sums().iter().copied());
        }
    }

    fn hard(&mut self, view: &View, store: &mut DigestStore) {
        let Digester { ball, unwalked, shapes, tally } = self;
        let has_numbers = shapes.begin(view, ball) || !unwalked.is_empty();
        for radius in 0..=ball.radius() {
            let unwalked = if radius == ball.radius() { &unwalked[..] } else { &[] };
            let code = shapes.code(ball, radius, unwalked);
            if has_numbers {
                shapes.locate(ball, radius);
                tally.clear();
                tally.extend(shapes.numbers(view, ball, unwalked));
                store.push(code, tally.sums().iter().copied());
            } else {
                store.push(code, []);
            }
        }
    }
}
