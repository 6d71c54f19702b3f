//! What the balls around a root add to any pair, worked out once for all pairs and cases.
//!
//! Without marks, a root's balls are the same for every case of a scene. Those that hold a vertex
//! of the viewpoint last for one case, and are the shared ones with a correction where that pays.

use foldhash::HashMap;

use super::ball::Ball;
use super::branches::Branches;
use super::digest_store::{Code, Digest, DigestStore};
use super::digester::Digester;
use super::hub::{Hubs, hub_at};
use super::parameters::{Parameters, Scene};
use super::shape::shape;
use super::tally::Entry;
use super::view::{Local, View};
use crate::Match;

#[derive(Default)]
pub(super) struct Digests {
    shared: DigestStore,
    marked: DigestStore,
    /// Some branches of one hub, without the marks and then with them.
    grafts: DigestStore,
    branches: HashMap<Local, Branches>,
    digester: Digester,
}

/// Where the digests of one root are, for every radius.
#[derive(Clone, Copy)]
pub(super) struct Handle {
    pub root: Local,
    is_marked: bool,
    first: u32,
}

/// What digests are made from.
pub(super) struct Source<'a> {
    pub scene: Scene<'a>,
    pub view: &'a mut View,
    pub hubs: &'a mut Hubs,
    /// A ball for each of the view's marks, which holds every root that is within the parameters'
    /// radius of that mark and may be asked for.
    pub around: &'a [Ball],
}

impl Digests {
    pub fn clear(&mut self) {
        self.shared.clear();
        self.branches.clear();
        self.forget_marked();
    }

    pub fn forget_marked(&mut self) {
        self.marked.clear();
    }

    /// A measure of the memory in use.
    pub fn size(&self) -> usize {
        self.shared.digests.len() + self.shared.traits.len()
    }

    #[inline]
    pub fn of(&mut self, source: &mut Source<'_>, root: Local) -> Handle {
        let radius = source.scene.parameters.radius;
        let is_marked = source.around.iter().any(|ball| ball.has_within(root, radius));
        let first = match is_marked {
            true => self.marked.find(root).unwrap_or_else(|| self.make_marked(source, root)),
            false => self.shared.find(root).unwrap_or_else(|| self.make_shared(source, root)),
        };
        Handle { root, is_marked, first }
    }

    /// A root's digests by radius, and the traits that they point into.
    #[inline]
    pub fn get(&self, parameters: &Parameters, handle: Handle) -> (&[Digest], &[Entry]) {
        let store = if handle.is_marked { &self.marked } else { &self.shared };
        (&store.digests[handle.first as usize..][..=parameters.radius], &store.traits)
    }

    fn make_shared(&mut self, source: &mut Source<'_>, root: Local) -> u32 {
        let Source { scene, view, hubs, .. } = source;
        let first = self.shared.open(root);
        self.digester.walk(*scene, view, hubs, root, None);
        view.without_marks(|view| {
            self.digester.digest(scene.parameters.matching, view, &mut self.shared)
        });
        first
    }

    fn make_marked(&mut self, source: &mut Source<'_>, root: Local) -> u32 {
        let Source { scene, view, hubs, .. } = source;
        let first = self.marked.open(root);
        if scene.parameters.matching == Match::Soft {
            self.trade_traits(source, root);
        } else if scene.parameters.radius >= 2 && hub_at(*scene, view, root).is_some() {
            self.trade_branches(source, root);
        } else {
            self.digester.walk(*scene, view, hubs, root, None);
            self.digester.digest(Match::Hard, view, &mut self.marked);
        }
        first
    }

    /// Soft match: the shared digests, with the viewpoint's traits traded for their marked ones.
    fn trade_traits(&mut self, source: &mut Source<'_>, root: Local) {
        let shared = self.shared.find(root).unwrap_or_else(|| self.make_shared(source, root));
        let Source { scene, view, around, .. } = source;
        for radius in 0..=scene.parameters.radius {
            let marks = view.marks().iter().zip(*around);
            let marks = marks.filter(|(_, ball)| ball.has_within(root, radius));
            let trades = marks.flat_map(|((vertex, plain), _)| {
                let marked = view.traits(&view.vertex(*vertex).look).iter().copied();
                marked.chain(view.traits(plain).iter().map(|entry| entry.times(-1)))
            });
            let (code, traits) = self.shared.get(shared, radius);
            self.marked.push(code, traits.chain(trades));
        }
    }

    /// Hard match: the shared digests, with the viewpoint's branches traded for their marked ones.
    fn trade_branches(&mut self, source: &mut Source<'_>, root: Local) {
        let shared = self.shared.find(root).unwrap_or_else(|| self.make_shared(source, root));
        let Source { scene, view, hubs, .. } = source;
        let branches = self.branches.entry(root).or_insert_with(|| {
            self.digester.walk(*scene, view, hubs, root, None);
            Branches::new(&self.digester.ball)
        });
        let stems = branches.stems(view.marks().iter().map(|mark| mark.0));
        self.digester.walk(*scene, view, hubs, root, Some(&stems));
        self.grafts.clear();
        view.without_marks(|view| self.digester.digest(Match::Hard, view, &mut self.grafts));
        self.digester.digest(Match::Hard, view, &mut self.grafts);

        let radii = scene.parameters.radius + 1;
        for radius in 0..radii {
            let (whole, traits) = self.shared.get(shared, radius);
            let (plain, lost) = self.grafts.get(0, radius);
            let (marked, gained) = self.grafts.get(radii as u32, radius);
            let outward = whole.outward.wrapping_sub(plain.outward).wrapping_add(marked.outward);
            let code = Code { shape: shape(view.vertex(root).look.label, 0, outward), outward };
            self.marked.push(code, traits.chain(lost.map(|entry| entry.times(-1))).chain(gained));
        }
    }
}
