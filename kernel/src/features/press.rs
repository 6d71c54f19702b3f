//! Walks the largest ball around a root, and presses it into a digest for every radius.

use super::ball::Ball;
use super::hub::{Hubs, Unwalked};
use super::scheme::Scene;
use super::shape::Shapes;
use super::shelf::{Code, Shelf};
use super::tally::{Entry, Tally};
use super::view::{Edge, Local, View};
use crate::Match;

#[derive(Default)]
pub(super) struct Press {
    pub ball: Ball,
    unwalked: Vec<Unwalked>,
    shapes: Shapes,
    tally: Tally,
}

impl Press {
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
        if let Some(inner) = scene.scheme.radius.checked_sub(1) {
            self.ball.grow_to(scene, view, inner);
            hubs.finish(scene, view, &mut self.ball, &mut self.unwalked);
        }
    }

    /// Puts the digests of the ball last walked on a shelf.
    pub fn press(&mut self, matching: Match, view: &View, shelf: &mut Shelf) {
        match matching {
            Match::Soft => self.soft(view, shelf),
            Match::Hard => self.hard(view, shelf),
        }
    }

    fn soft(&mut self, view: &View, shelf: &mut Shelf) {
        let Press { ball, unwalked, tally, .. } = self;
        tally.clear();
        for radius in 0..=ball.radius() {
            for &member in &ball.members()[ball.layer(radius)] {
                tally.extend(view.traits(&view.vertex(member).look).iter().copied());
            }
            if radius == ball.radius() {
                let entry = |part: &Unwalked| Some(Entry { key: part.item.key?, weight: part.sum });
                tally.extend(unwalked.iter().filter_map(entry));
            }
            shelf.push(Code::default(), tally.sums().iter().copied());
        }
    }

    fn hard(&mut self, view: &View, shelf: &mut Shelf) {
        let Press { ball, unwalked, shapes, tally } = self;
        let has_numbers = shapes.begin(view, ball) || !unwalked.is_empty();
        for radius in 0..=ball.radius() {
            let unwalked = if radius == ball.radius() { &unwalked[..] } else { &[] };
            let code = shapes.code(ball, radius, unwalked);
            if has_numbers {
                shapes.locate(ball, radius);
                tally.clear();
                tally.extend(shapes.numbers(view, ball, unwalked));
                shelf.push(code, tally.sums().iter().copied());
            } else {
                shelf.push(code, []);
            }
        }
    }
}
