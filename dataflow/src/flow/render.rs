//! Builds the dataflow of a plan: an operator or a few for each of its nodes.

use std::sync::Arc;

use foldhash::HashMap;
use klog_kernel::Feed;
use klog_lang::{Index, Node, NodeId};
use timely::dataflow::operators::feedback::Handle;
use timely::dataflow::operators::{Concatenate, ConnectLoop, Feedback};
use timely::dataflow::{Scope, Stream};

use super::aggregate::aggregate;
use super::arrange::{self, Arrangement, Change, Rows};
use super::features::Features;
use super::guard::{Guard, Meters};
use super::listing::Listing;
use super::operators::{self, Caller, edit, pairs};
use super::sweep;
use super::time::{Rounds, Time};
use super::{Blueprint, Chunk, Command, Reply};

struct Renderer<'s, 'a> {
    scope: Scope<'s, Time>,
    blueprint: &'a Blueprint,
    meters: &'a Arc<Meters>,
    ports: Vec<Rows<'s>>,
    /// The rows of each node so far.
    rows: Vec<Rows<'s>>,
    indices: HashMap<Index, Arrangement<'s>>,
    variables: HashMap<NodeId, Handle<'s, Time, Vec<Change>>>,
    troubles: Vec<Rows<'s>>,
}

/// Chunks and commands come with the index of the worker that should take them.
pub(super) fn render<'s>(
    chunks: Stream<'s, Time, Vec<(usize, Chunk)>>,
    commands: Stream<'s, Time, Vec<(usize, Command)>>,
    blueprint: &Blueprint,
    meters: &Arc<Meters>,
) -> Stream<'s, Time, Vec<Reply>> {
    let (plan, scope) = (&blueprint.plan, chunks.scope());
    let guard = Guard::new(meters.clone(), blueprint, None);
    let mut renderer = Renderer {
        scope,
        blueprint,
        meters,
        ports: operators::ports(chunks, plan.ports_read(), guard.clone()),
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

    let relations = plan.relations.iter().map(|&(_, node)| renderer.listed(node)).collect();
    let troubles = operators::leave(scope.concatenate(std::mem::take(&mut renderer.troubles)));
    let troubles = arrange::arrange(pairs(troubles, vec![0, 1], None, Vec::new()));
    let (listing, listed) = Listing::new(relations, troubles);

    let signatures = plan.signatures.iter().zip(0..).map(|(&node, at)| (Feed::Signature(at), node));
    let others = [(Feed::Cases, plan.cases), (Feed::Interpretation, plan.horizon)];
    let others = others.into_iter().filter_map(|(feed, node)| Some((feed, node?)));
    let feeds = signatures.chain(others).map(|(feed, node)| (feed, renderer.rows[node].clone()));
    Features::new(blueprint, listing, guard).render(feeds.collect(), listed, commands)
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

    /// A relation's rows, an arrangement whose keys with a positive count they are, and its guard.
    fn listed(&mut self, id: NodeId) -> (Rows<'s>, Arrangement<'s>, Guard) {
        let arranged = match self.blueprint.plan.nodes[id].node {
            Node::Distinct(input) => self.whole(input),
            _ => self.whole(id),
        };
        (self.rows[id].clone(), arranged, self.guard(id))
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
                self.troubles.push(troubles);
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
                self.troubles.extend(troubles);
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
