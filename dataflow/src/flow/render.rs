//! Builds the dataflow of a plan: an operator or a few for each of its nodes.

use std::collections::BTreeSet;
use std::sync::Arc;

use foldhash::HashMap;
use klog_lang::{Index, Node, NodeId};
use timely::dataflow::operators::feedback::Handle;
use timely::dataflow::operators::{Concatenate, ConnectLoop, Feedback};
use timely::dataflow::{Scope, Stream};

use super::aggregate::aggregate;
use super::arrange::{self, Arrangement, Change, Rows};
use super::guard::{Guard, Meters};
use super::input::{self, Chunk};
use super::operators::{self, Caller, edit, pairs};
use super::records::{self, Packer, Parcels};
use super::shards::Shards;
use super::time::{Rounds, Time};
use super::{Blueprint, Command, Reply, cases, sweep};
use crate::listing::Kind;

struct Renderer<'s, 'a> {
    scope: Scope<'s, Time>,
    blueprint: &'a Blueprint,
    meters: &'a Arc<Meters>,
    ports: Vec<Rows<'s>>,
    /// The rows of each node so far.
    rows: Vec<Rows<'s>>,
    indices: HashMap<Index, Arrangement<'s>>,
    variables: HashMap<NodeId, Handle<'s, Time, Vec<Change>>>,
    /// The errors of each node that can have any.
    troubles: Vec<(NodeId, Rows<'s>)>,
}

/// Chunks and commands come with the index of the worker that should take them.
pub(super) fn render<'s>(
    chunks: Stream<'s, Time, Vec<(usize, Chunk)>>,
    commands: Stream<'s, Time, Vec<(usize, Command)>>,
    blueprint: &Blueprint,
    meters: &Arc<Meters>,
    shards: &Arc<Shards>,
) -> Stream<'s, Time, Vec<Reply>> {
    let (plan, scope) = (&blueprint.plan, chunks.scope());
    let guard = Guard::new(meters.clone(), blueprint, None);
    let packer = || Packer::new(shards.count(), blueprint.processes);
    let (ports, stored) = input::ports(chunks, blueprint, packer(), guard.clone());
    let mut renderer = Renderer {
        scope,
        blueprint,
        meters,
        ports,
        rows: Vec::new(),
        indices: HashMap::default(),
        variables: HashMap::default(),
        troubles: Vec::new(),
    };
    for id in 0..plan.nodes.len() {
        let rows = renderer.node(id);
        renderer.rows.push(rows);
    }
    plan.loops.iter().for_each(|&(variable, rows)| renderer.close_loop(variable, rows));

    let parcels =
        scope.concatenate(renderer.pack(packer).into_iter().chain([stored]).collect::<Vec<_>>());
    let stored = records::store(parcels, shards.clone());
    cases::track(stored, commands, blueprint.layers.clone(), shards.clone(), guard)
}

impl<'s> Renderer<'s, '_> {
    fn guard(&self, node: NodeId) -> Guard {
        Guard::new(self.meters.clone(), self.blueprint, self.blueprint.plan.nodes[node].rule)
    }

    fn index(&mut self, index: &Index) -> Arrangement<'s> {
        let arrange = || {
            let rows = self.rows[index.input].clone();
            arrange::arrange(pairs(rows, index.key.clone(), None, index.values.clone()))
        };
        self.indices.entry(index.clone()).or_insert_with(arrange).clone()
    }

    fn whole_index(&self, input: NodeId) -> Index {
        Index {
            input,
            key: (0..self.blueprint.plan.nodes[input].width).collect(),
            values: Vec::new(),
        }
    }

    /// The node's rows as keys.
    fn whole(&mut self, node: NodeId) -> Arrangement<'s> {
        self.index(&self.whole_index(node))
    }

    /// Keeps an arrangement whose keys are the rows of the node `id`, and gives those rows.
    fn keys(&mut self, id: NodeId, arranged: Arrangement<'s>) -> Rows<'s> {
        self.indices.insert(self.whole_index(id), arranged.clone());
        arrange::rows(arranged)
    }

    /// The records of the derived layers, of the relations that can be listed, and of errors.
    fn pack(&self, packer: impl Fn() -> Packer) -> Vec<Parcels<'s>> {
        let (Blueprint { plan, layers, .. }, mut parcels) = (self.blueprint, Vec::new());
        let mut pack =
            |rows: &Rows<'s>, add| parcels.push(records::pack(rows.clone(), packer(), add));
        for source in layers
            .sources()
            .filter(|source| !matches!(plan.nodes[source.node].node, Node::Input(_)))
        {
            let (rows, source) = (&self.rows[source.node], source.clone());
            pack(
                rows,
                Box::new(move |packer, changes| {
                    for (row, time, diff) in
                        changes.iter().filter(|change| source.is_new || change.1.step > 0)
                    {
                        packer.add_to_layer(&source.layer, row, time.tick, *diff);
                    }
                }),
            );
        }
        let listed = plan.frames.iter().flat_map(|frame| &frame.relations).map(|(_, node)| *node);
        for node in listed.collect::<BTreeSet<_>>() {
            let guard = self.guard(node);
            pack(
                &self.rows[node],
                Box::new(move |packer, changes| guard.live(packer.list(Kind::Row, node, changes))),
            );
        }
        for &(node, ref errors) in &self.troubles {
            pack(
                errors,
                Box::new(move |packer, changes| _ = packer.list(Kind::Trouble, node, changes)),
            );
        }
        parcels
    }

    fn node(&mut self, id: NodeId) -> Rows<'s> {
        let (plan, guard) = (&self.blueprint.plan, self.guard(id));
        let of = |node: &NodeId| self.rows[*node].clone();
        match &plan.nodes[id].node {
            Node::Input(port) => self.ports[*port].clone(),
            Node::Project { input, columns } => operators::project(of(input), columns.clone()),
            Node::Select { input, patterns, slots, output } => {
                operators::select(of(input), patterns.clone(), *slots, output.clone(), guard)
            }
            Node::Call { input, call, equal, output } => {
                let (equal, output, rule) = (equal.clone(), output.clone(), plan.nodes[id].rule);
                let caller = Caller { plan: plan.clone(), call: *call, equal, output, rule, guard };
                let (solutions, troubles) = caller.render(of(input));
                self.troubles.push((id, troubles));
                solutions
            }
            Node::Join { left, right, output } => {
                arrange::join(self.index(left), self.index(right), output.clone(), guard)
            }
            Node::Aggregate { keys, asked, parts } => {
                let parts = parts.iter().map(|(aggregate, items)| (*aggregate, of(items)));
                let (asked, parts) = (asked.as_ref().map(of), parts.collect());
                let (results, troubles) =
                    aggregate(self.scope, &plan.nodes[id], *keys, asked, parts, guard);
                self.troubles.extend(troubles.map(|troubles| (id, troubles)));
                results
            }
            Node::Union(inputs) => {
                self.scope.concatenate(inputs.iter().map(of).collect::<Vec<_>>())
            }
            Node::Negate(input) => edit(of(input), Box::new(|change| change.2 = -change.2)),
            Node::Distinct(input) => {
                let counted = self.whole(*input);
                match plan.nodes[id].looping {
                    true => self.keys(id, arrange::distinct(counted)),
                    false => sweep::distinct(counted),
                }
            }
            Node::Consolidate(input) => {
                let arranged = self.whole(*input);
                self.keys(id, arranged)
            }
            Node::Delay { input, undated } => operators::delay(of(input), *undated),
            Node::Variable(_) => {
                let (handle, rows) = self.scope.feedback(Rounds::NEXT);
                self.variables.insert(id, handle);
                rows
            }
            Node::Leave(input) => operators::leave(of(input)),
        }
    }

    fn close_loop(&mut self, variable: NodeId, rows: NodeId) {
        let guard = self.guard(rows);
        let next = move |(row, time, _): &mut Change| {
            time.round += 1;
            guard.round(time.round);
            guard.row(row);
        };
        if let Some(handle) = self.variables.remove(&variable) {
            edit(self.rows[rows].clone(), Box::new(next)).connect_loop(handle);
        }
    }
}
