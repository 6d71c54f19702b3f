//! NSPDK features: from the graph at one tick and a viewpoint to a vector, or to words about it.
//!
//! `walk` visits the pairs, `digest` says what each ball adds, and `values` or `explain` receives
//! it. Everything that is remembered on the way holds exact sums, so it cannot change a bit.

mod ball;
mod branches;
mod dense;
mod digest;
mod explain;
mod hub;
mod key;
mod press;
mod scheme;
mod shape;
mod shelf;
mod tally;
mod traits;
mod values;
mod view;
mod walk;
mod words;

use std::sync::atomic::AtomicBool;

use crate::graph::EntityId;
use crate::{Explanation, Vector};
pub(crate) use hub::Hubs;
pub(crate) use scheme::{Scene, Scheme};
use values::Values;
use walk::{Memory, Walker};

/// The buffers that all of a casebook's interpretations share.
#[derive(Default)]
pub(crate) struct Scratch {
    memory: Memory,
    values: Values,
}

/// Computes features in one scene. Its cases share the balls that they have in common.
pub(crate) struct Extractor<'a> {
    walker: Walker<'a>,
    values: &'a mut Values,
}

impl Scratch {
    /// Gives the memory back if a large scene has left much of it.
    pub fn trim(&mut self) {
        if self.memory.size() > Memory::LARGE {
            *self = Scratch::default();
        }
    }

    /// Once `stop` is set, what the extractor returns is incomplete.
    pub fn extractor<'a>(
        &'a mut self,
        scene: Scene<'a>,
        hubs: &'a mut Hubs,
        stop: &'a AtomicBool,
    ) -> Extractor<'a> {
        self.memory.clear();
        let walker = Walker { scene, hubs, memory: &mut self.memory, stop };
        Extractor { walker, values: &mut self.values }
    }
}

impl Extractor<'_> {
    /// The viewpoint's entities must exist in the scene. With none, it is the whole interpretation.
    pub fn vector(&mut self, viewpoint: &[EntityId]) -> Vector {
        self.walker.walk(viewpoint, self.values);
        self.values.finish(self.walker.scene.scheme)
    }

    /// Explains those of `indices` that the viewpoint's vector has, with at most `facts` each.
    pub fn explain(
        &mut self,
        viewpoint: &[EntityId],
        indices: &[u32],
        facts: usize,
    ) -> Vec<Explanation> {
        let present = self.vector(viewpoint).indices;
        let indices = indices.iter().copied().filter(|index| present.binary_search(index).is_ok());
        explain::explain(&mut self.walker, viewpoint, &indices.collect::<Vec<_>>(), facts)
    }
}
