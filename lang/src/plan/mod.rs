//! Rules planned as data: a graph of relational operators over rows.
//!
//! Every row starts with its interpretation, which each operator keeps and each join matches;
//! column numbers count the cells after it. Collections are bags, as Prolog's solutions are, and
//! a predicate becomes a set at its `Distinct`.
//!
//! A rule goes through three stages. `modes` follows the text to find what each goal needs and
//! binds, as Prolog would. `conjunction` is then free to order the goals by shared variables.
//! `nodes` makes the operators, and makes equal ones once.

mod agenda;
mod aggregate;
mod calls;
mod clauses;
mod conjunction;
mod cuts;
mod keys;
mod modes;
mod nodes;
mod outcomes;
mod pattern;
mod predicates;
mod roots;
mod steadfast;
mod steps;
mod subqueries;
mod variants;

use std::sync::Arc;

pub use aggregate::{Accumulator, Aggregate, FoldError};
pub use pattern::Pattern;
pub(crate) use roots::{check_frame, check_rules};
pub use variants::Variant;

use crate::{Atom, CheckedProgram, Frame, Hidden, Library, Predicate, Query, Span, Target};

/// An index into `Plan::nodes`.
pub type NodeId = usize;

/// What one dataflow computes for a program and some frames. They share every node in which they
/// see the same.
#[derive(Debug)]
pub struct Plan {
    /// Each comes after those that it reads.
    pub nodes: Vec<Operator>,
    /// Each `Variable`, and the node whose rows it takes in the next round.
    pub loops: Vec<(NodeId, NodeId)>,
    pub ports: Vec<Port>,
    pub calls: Vec<Call>,
    /// The clauses that nodes come from.
    pub rules: Vec<(Predicate, Span)>,
    pub frames: Vec<FramePlan>,
    pub has_graph: bool,
    pub program: Arc<CheckedProgram>,
}

/// The nodes that one frame reads. With no frame, nothing is an outcome.
#[derive(Debug)]
pub struct FramePlan {
    pub frame: Option<Frame>,
    pub target: Option<Arc<Target>>,
    /// The derived relations that can be listed.
    pub relations: Vec<(Predicate, NodeId)>,
    /// What the graph is made of: the rows of each signature.
    pub signatures: Vec<(Variant, NodeId)>,
    /// The rows of the frame's `cases`.
    pub cases: Option<(Variant, NodeId)>,
    /// The input that has each interpretation from the tick at which it is a case.
    pub presence: NodeId,
}

impl Plan {
    /// The helpers that `calls` run on.
    pub fn library(&self) -> Arc<Library> {
        self.program.library.clone()
    }

    /// For each port, whether rules read it, and not just the graph.
    pub fn ports_read(&self) -> Vec<bool> {
        let read = |port: &Port| matches!(port, Port::Stored(p, _) if self.program.is_read(p));
        self.ports.iter().map(read).collect()
    }

    /// For each node, whether any rows of a frame come from it.
    pub fn nodes_of(&self, frame: &FramePlan) -> Vec<bool> {
        let graph = frame.signatures.iter().chain(&frame.cases).map(|(_, node)| *node);
        let mut rest: Vec<NodeId> =
            frame.relations.iter().map(|(_, node)| *node).chain(graph).collect();
        let mut is_used = vec![false; self.nodes.len()];
        while let Some(id) = rest.pop() {
            if !std::mem::replace(&mut is_used[id], true) {
                rest.extend(self.nodes[id].node.inputs());
                if let Node::Variable(_) = self.nodes[id].node {
                    rest.extend(self.loops.iter().filter(|each| each.0 == id).map(|each| each.1));
                }
            }
        }
        is_used
    }
}

#[derive(Debug)]
pub struct Operator {
    pub node: Node,
    /// Its number of columns.
    pub width: usize,
    /// Whether its rows change from one round of a recursion to the next.
    pub looping: bool,
    /// The index in the plan's `rules` of the first that needed it.
    pub rule: Option<usize>,
}

/// Rows that come from outside.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Port {
    /// One row for each interpretation that has a fact, from the first tick.
    Interpretations,
    /// The same, from the last slice with a fact of a predicate that has none of these names.
    Horizon(Vec<Atom>),
    /// A predicate's facts, each from its tick on.
    Stored(Predicate, Option<Hidden>),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    /// The rows of the port with this index.
    Input(usize),
    Project {
        input: NodeId,
        columns: Vec<usize>,
    },
    /// Matches each row against `patterns`, and builds `output` from their slots.
    Select {
        input: NodeId,
        patterns: Vec<Pattern>,
        slots: usize,
        output: Vec<Pattern>,
    },
    /// Runs one of the plan's `calls` on each row. Its outputs are numbered after the row's
    /// columns; `equal` lists the pairs that must agree, and `output` those to keep.
    Call {
        input: NodeId,
        call: usize,
        equal: Vec<(usize, usize)>,
        output: Vec<usize>,
    },
    /// `output` numbers the key's columns, then the left values, then the right ones.
    Join {
        left: Index,
        right: Index,
        output: Vec<usize>,
    },
    /// Adds to each key one result for each part. A part's rows are a key and an item. With
    /// `asked`, the keys are exactly its rows, even those that have no item.
    Aggregate {
        keys: usize,
        asked: Option<NodeId>,
        parts: Vec<(Aggregate, NodeId)>,
    },
    Union(Vec<NodeId>),
    Negate(NodeId),
    /// The rows whose count is positive, once each.
    Distinct(NodeId),
    /// The same bag, without the changes that cancel out.
    Consolidate(NodeId),
    /// Moves each change to the tick of its slice's outcomes. What has no slice stays at the
    /// first tick, or with `undated` moves to the last.
    Delay {
        input: NodeId,
        undated: bool,
    },
    /// The previous round's rows of a recursion. The number only tells variables apart.
    Variable(usize),
    /// A recursion's rows once it has come to rest.
    Leave(NodeId),
}

impl Node {
    /// The nodes that it reads in the same round.
    pub fn inputs(&self) -> Vec<NodeId> {
        match self {
            Node::Input(_) | Node::Variable(_) => Vec::new(),
            Node::Project { input, .. }
            | Node::Select { input, .. }
            | Node::Call { input, .. }
            | Node::Delay { input, .. }
            | Node::Negate(input)
            | Node::Distinct(input)
            | Node::Consolidate(input)
            | Node::Leave(input) => vec![*input],
            Node::Join { left, right, .. } => vec![left.input, right.input],
            Node::Aggregate { asked, parts, .. } => {
                parts.iter().map(|part| part.1).chain(*asked).collect()
            }
            Node::Union(inputs) => inputs.clone(),
        }
    }
}

/// A node's rows by key. Joins that name equal indices share one arrangement.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Index {
    pub input: NodeId,
    pub key: Vec<usize>,
    pub values: Vec<usize>,
}

/// A goal that reads no facts.
#[derive(Debug)]
pub struct Call {
    pub query: Query,
    /// The columns that the query takes.
    pub inputs: Vec<usize>,
    /// The variable of each column as the user wrote it, for messages.
    pub names: Vec<Atom>,
}

/// A variable's or a made predicate's name, without the tag that keeps it apart from others.
pub(crate) fn written(name: &str) -> &str {
    name.split('#').next().unwrap_or(name)
}
