//! Which relations differ between frames. Only those whose rules reach an outcome do.

use std::collections::{BTreeMap, BTreeSet};

use super::NodeId;
use crate::program::Framed;
use crate::{CheckedProgram, Frame, Hidden, Predicate};

/// A relation as some frames see it. Under one program, equal variants have equal rows.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Variant {
    predicate: Predicate,
    /// The outcomes that its rules reach.
    hidden: BTreeMap<Predicate, Hidden>,
    /// A derived outcome waits for its case, so what reaches one depends on the whole frame.
    frame: Option<Frame>,
}

/// The variants of one frame.
#[derive(Default)]
pub(super) struct Variants(BTreeMap<Predicate, Variant>);

/// For each predicate, those with a rule that reads it.
pub(super) struct Readers<'a>(BTreeMap<&'a Predicate, Vec<&'a Predicate>>);

impl<'a> Readers<'a> {
    pub fn new(program: &'a CheckedProgram) -> Readers<'a> {
        let mut readers = BTreeMap::<_, Vec<_>>::new();
        for (predicate, definition) in &program.rules {
            for (literal, _) in definition.literals() {
                readers.entry(&literal.predicate).or_default().push(predicate);
            }
        }
        Readers(readers)
    }

    pub fn variants(&self, frame: &Frame, framed: &Framed) -> Variants {
        let mut variants = Variants::default();
        for (outcome, hidden) in &framed.outcomes {
            let (mut rest, mut reached) = (vec![outcome], BTreeSet::from([outcome]));
            while let Some(read) = rest.pop() {
                let readers = self.0.get(read).into_iter().flatten();
                rest.extend(readers.filter(|reader| reached.insert(reader)));
            }
            for predicate in reached {
                let mut variant = variants.of(predicate);
                variant.hidden.insert(outcome.clone(), hidden.clone());
                if framed.delayed.contains_key(outcome) {
                    variant.frame = Some(frame.clone());
                }
                variants.0.insert(predicate.clone(), variant);
            }
        }
        variants
    }
}

impl Variants {
    pub fn of(&self, predicate: &Predicate) -> Variant {
        let plain =
            || Variant { predicate: predicate.clone(), hidden: BTreeMap::new(), frame: None };
        self.0.get(predicate).cloned().unwrap_or_else(plain)
    }
}

/// What has been planned for each variant, in any frame.
#[derive(Default)]
pub(super) struct Planned(BTreeMap<Variant, NodeId>);

impl Planned {
    /// The nodes that a frame with these variants can use as they are.
    pub fn shared_with(&self, variants: &Variants) -> BTreeMap<Predicate, NodeId> {
        let same =
            self.0.iter().filter(|(variant, _)| variants.of(&variant.predicate) == **variant);
        same.map(|(variant, node)| (variant.predicate.clone(), *node)).collect()
    }

    pub fn add(&mut self, variants: &Variants, nodes: &BTreeMap<Predicate, NodeId>) {
        self.0.extend(nodes.iter().map(|(predicate, node)| (variants.of(predicate), *node)));
    }
}
