//! NSPDK features: from the graph at one tick and a viewpoint to a vector, or to words about it.
//!
//! `walk` visits the pairs, `digest` says what each ball adds, and `values` or `explain` receives
//! it. Everything that is remembered on the way holds exact sums, so it cannot change a bit.

mod ball;
mod branches;
mod dense;
mod digest;
mod digest_store;
mod digester;
mod explain;
mod hub;
mod key;
mod parameters;
mod shape;
mod summary;
mod tally;
mod traits;
mod values;
mod view;
mod walk;
mod words;

use std::sync::atomic::AtomicBool;

use klog_lang::{Cell, Row, Tick};
use smallvec::SmallVec;

use crate::graph::{EntityId, FrameGraph, Region};
use crate::{Explanation, Vector};
pub(crate) use hub::HubChanges;
pub use hub::Hubs;
pub(crate) use parameters::Parameters;
use parameters::Scene;
use values::Values;
use walk::{Memory, Walker};

/// A region is forgotten once it has this many atoms and entities, and has served enough cases to
/// have been worth reading. All workers together then hold about what so many cases touch.
const LARGE_REGION: usize = 1 << 14;
const CASES_AT_ONCE: usize = 4096;
const FEWEST_CASES: usize = 256;

/// Computes features on one graph. Ask for cases by interpretation and in order of time: those of
/// one tick share the balls that they have in common.
pub(crate) struct Extractor<'a> {
    walker: Walker<'a>,
    values: Values,
    /// The cases since the region was last forgotten, and how many it is to serve.
    served: usize,
    enough: usize,
}

impl<'a> Extractor<'a> {
    /// It is one of so many `workers`. Once `stop` is set, what it returns is incomplete.
    pub fn new(
        graph: FrameGraph<'a>,
        parameters: &'a Parameters,
        hubs: &'a mut Hubs,
        stop: &'a AtomicBool,
        workers: usize,
    ) -> Extractor<'a> {
        let scene = Scene { graph, tick: Tick::FIRST, parameters };
        let walker = Walker { scene, hubs, memory: Memory::default(), stop };
        let enough = FEWEST_CASES.max(CASES_AT_ONCE / workers);
        Extractor { walker, values: Values::default(), served: 0, enough }
    }

    /// Takes over what has been read of the same graph. Call it before anything else.
    pub fn start_from(&mut self, region: Region) {
        self.walker.memory.view.region = region;
    }

    /// The entities of the case's key must exist at the tick.
    pub fn vector(&mut self, key: &Row, tick: Tick) -> Vector {
        let viewpoint = self.turn_to(key, tick);
        self.walker.walk(&viewpoint, &mut self.values);
        self.values.finish(self.walker.scene.parameters)
    }

    /// Explains those of `indices` that the case's vector has, with at most `facts` each.
    pub fn explain(
        &mut self,
        key: &Row,
        tick: Tick,
        indices: &[u32],
        facts: usize,
    ) -> Vec<Explanation> {
        let present = self.vector(key, tick).indices;
        let indices = indices.iter().copied().filter(|index| present.binary_search(index).is_ok());
        let viewpoint = self.turn_to(key, tick);
        explain::explain(&mut self.walker, &viewpoint, &indices.collect::<Vec<_>>(), facts)
    }

    fn turn_to(&mut self, key: &Row, tick: Tick) -> SmallVec<[EntityId; 4]> {
        let Walker { scene, memory, .. } = &mut self.walker;
        let region = &mut memory.view.region;
        region.enter(Cell::split(key.as_bytes(), 1).0);
        if self.served >= self.enough && region.size() > LARGE_REGION {
            region.clear();
        }
        if region.size() == 0 {
            self.served = 0;
        }
        if self.served == 0 || scene.tick != tick {
            memory.clear();
        }
        (self.served, scene.tick) = (self.served + 1, tick);
        memory.view.region.viewpoint(scene.graph, key)
    }
}
