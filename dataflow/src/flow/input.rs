//! From a change of the facts to the rows of a plan's ports.
//!
//! The facts come by reference. Their updates exist only a few chunks at a time.

use std::collections::BTreeMap;
use std::sync::Arc;

use klog_facts::{Edit, Facts, Staged, Update};
use klog_lang::{Node, Port, Predicate, Row, Tick};
use serde::{Deserialize, Serialize};
use timely::dataflow::Stream;
use timely::dataflow::channels::pact::Exchange;
use timely::dataflow::operators::generic::builder_rc::OperatorBuilder;
use timely::progress::operate::FrontierInterest;

use super::Blueprint;
use super::arrange::Rows;
use super::guard::Guard;
use super::records::{Packer, Parcels};
use super::time::Time;
use crate::layers::Source;

const UPDATES_PER_CHUNK: usize = 2048;

/// Two states of the facts, and where they differ.
pub(crate) struct Delta {
    before: Facts,
    after: Facts,
    /// None if `before` has no facts at all.
    edits: Option<BTreeMap<Predicate, Edit>>,
    touched: Vec<Row>,
}

/// Some updates for one of the plan's ports.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Chunk {
    port: usize,
    updates: Vec<Update>,
    /// Held until a worker has taken the chunk in, or it has left the process.
    #[serde(skip)]
    pub ticket: Arc<()>,
}

/// What takes one port's rows.
#[derive(Clone, Default)]
pub(super) struct PortUse {
    /// Whether a node reads them, or they are listed.
    is_streamed: bool,
    /// The layers that hold them as they are.
    layers: Vec<Source>,
}

impl PortUse {
    /// For each of the plan's ports.
    pub fn of_each(Blueprint { plan, layers, .. }: &Blueprint) -> Vec<PortUse> {
        let mut uses = vec![PortUse::default(); plan.ports.len()];
        let port = |node: usize| {
            if let Node::Input(port) = plan.nodes[node].node { Some(port) } else { None }
        };
        let listed = plan.frames.iter().flat_map(|frame| &frame.relations).map(|(_, node)| *node);
        let read = plan.nodes.iter().flat_map(|operator| operator.node.inputs());
        read.chain(listed).filter_map(port).for_each(|port| uses[port].is_streamed = true);
        for source in layers.sources() {
            port(source.node).inspect(|&port| uses[port].layers.push(source.clone()));
        }
        uses
    }

    /// Whether the facts that a computation starts from must pass the port.
    pub fn needs_all(&self) -> bool {
        self.is_streamed || self.layers.iter().any(|source| source.is_new)
    }
}

impl Delta {
    pub fn of_all(facts: &Facts) -> Delta {
        Delta {
            before: Facts::default(),
            after: facts.clone(),
            edits: None,
            touched: facts.names().collect(),
        }
    }

    /// The batches lead from one state to the other, in either direction. Nothing if they edit none.
    pub fn between(before: &Facts, after: &Facts, batches: &[Staged]) -> Option<Delta> {
        let mut edits = BTreeMap::<Predicate, Edit>::new();
        for edit in batches.iter().flat_map(|batch| &batch.edits) {
            let sum = edits.get(&edit.predicate).map_or_else(|| edit.clone(), |sum| sum.then(edit));
            edits.insert(edit.predicate.clone(), sum);
        }
        let mut touched: Vec<Row> =
            batches.iter().flat_map(|batch| batch.touched.clone()).collect();
        touched.sort_unstable();
        touched.dedup();
        (!edits.is_empty()).then(|| Delta {
            before: before.clone(),
            after: after.clone(),
            edits: Some(edits),
            touched,
        })
    }

    /// Gives `emit` the updates of the port with this index.
    pub(super) fn feed(&self, index: usize, port: &Port, mut emit: impl FnMut(Chunk)) {
        let mut updates = Vec::new();
        self.updates(port, |update| {
            updates.push(update);
            if updates.len() == UPDATES_PER_CHUNK {
                emit(Chunk {
                    port: index,
                    updates: std::mem::replace(&mut updates, Vec::with_capacity(UPDATES_PER_CHUNK)),
                    ticket: Arc::default(),
                });
            }
        });
        if !updates.is_empty() {
            emit(Chunk { port: index, updates, ticket: Arc::default() });
        }
    }

    fn updates(&self, port: &Port, mut emit: impl FnMut(Update)) {
        let Delta { before, after, edits, touched } = self;
        if let Port::Stored(predicate, hidden) = port {
            let edit = edits.as_ref().map(|edits| edits.get(predicate));
            if edit.is_none_or(|edit| edit.is_some()) {
                after.relation(predicate).updates(
                    &before.relation(predicate),
                    edit.flatten(),
                    hidden.as_ref(),
                    emit,
                );
            }
            return;
        }
        for row in touched {
            let [old, new] = [before, after].map(|facts| {
                facts.has(row).then(|| match port {
                    Port::Horizon(outcomes) => Tick::of_case(facts.last_slice(row, outcomes)),
                    _ => Tick::FIRST,
                })
            });
            if old != new {
                old.into_iter().for_each(|tick| emit((row.clone(), tick, -1)));
                new.into_iter().for_each(|tick| emit((row.clone(), tick, 1)));
            }
        }
    }
}

/// Deals the chunks to the workers. Gives each port's rows, and the records of those that are layers.
pub(super) fn ports<'s>(
    chunks: Stream<'s, Time, Vec<(usize, Chunk)>>,
    blueprint: &Blueprint,
    mut packer: Packer,
    guard: Guard,
) -> (Vec<Rows<'s>>, Parcels<'s>) {
    let (uses, read) = (PortUse::of_each(blueprint), blueprint.plan.ports_read());
    let mut builder = OperatorBuilder::new("Ports".into(), chunks.scope());
    let mut input =
        builder.new_input(chunks, Exchange::new(|(lane, _): &(usize, Chunk)| *lane as u64));
    builder.set_notify_for(0, FrontierInterest::Never);
    let (mut outputs, streams): (Vec<_>, Vec<Rows>) =
        read.iter().map(|_| builder.new_output()).unzip();
    let (mut packed, parcels) = builder.new_output();
    builder.build(move |_| {
        move |_| {
            input.for_each(|stamp, chunks| {
                let step = stamp.stamp().iter().next().map_or(0, |time| time.step);
                for (_, Chunk { port, updates, ticket: _held }) in chunks.drain(..) {
                    if read[port] {
                        guard.facts(updates.iter().map(|update| update.2));
                    }
                    for source in
                        uses[port].layers.iter().filter(|source| source.is_new || step > 0)
                    {
                        updates.iter().for_each(|(row, tick, diff)| {
                            packer.add_to_layer(&source.layer, row, *tick, *diff)
                        });
                    }
                    if uses[port].is_streamed {
                        let timed = |(row, tick, diff)| (row, Time { step, round: 0, tick }, diff);
                        outputs[port]
                            .activate()
                            .give(&stamp, &mut updates.into_iter().map(timed).collect());
                    }
                }
                packed.activate().give(&stamp, &mut packer.finish());
            });
        }
    });
    (streams, parcels)
}
