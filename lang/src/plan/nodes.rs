//! Makes operators, each once, and keeps what is known of their rows.

use foldhash::HashMap;

use super::{Index, Node, NodeId, Operator, Pattern, Port};
use crate::program::{Vars, vars_of};
use crate::{Atom, Term};

/// The solutions of the goals so far: a node, and the variable in each of its columns.
#[derive(Clone, Debug)]
pub(super) struct Table {
    pub node: NodeId,
    pub columns: Vec<Atom>,
}

impl Table {
    pub fn vars(&self) -> Vars {
        self.columns.iter().cloned().collect()
    }

    /// The columns of those `vars` that the table has, in the order given.
    pub fn positions<'a>(&self, vars: impl IntoIterator<Item = &'a Atom>) -> Vec<usize> {
        vars.into_iter().filter_map(|var| self.columns.iter().position(|c| c == var)).collect()
    }

    fn among(&self, wanted: impl Fn(&Atom) -> bool) -> Vec<Atom> {
        self.columns.iter().filter(|var| wanted(var)).cloned().collect()
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct Traits {
    pub width: usize,
    /// No row is there twice.
    pub set: bool,
    /// Its changes may name rows that were never there, in pairs that cancel.
    pub phantoms: bool,
    /// The recursion whose rounds it depends on.
    pub looping: Option<usize>,
}

#[derive(Default)]
pub(super) struct Nodes {
    pub list: Vec<Operator>,
    pub ports: Vec<Port>,
    /// The rule that new nodes are blamed on.
    pub rule: Option<usize>,
    traits: Vec<Traits>,
    known: HashMap<Node, NodeId>,
    port_indices: HashMap<Port, usize>,
}

fn covers(columns: impl Iterator<Item = usize> + Clone, width: usize) -> bool {
    (0..width).all(|at| columns.clone().any(|column| column == at))
}

impl Nodes {
    pub fn traits(&self, node: NodeId) -> Traits {
        self.traits[node]
    }

    pub fn add(&mut self, node: Node, traits: Traits) -> NodeId {
        *self.known.entry(node).or_insert_with_key(|node| {
            self.list.push(Operator {
                node: node.clone(),
                width: traits.width,
                looping: traits.looping.is_some(),
                rule: self.rule,
            });
            self.traits.push(traits);
            self.list.len() - 1
        })
    }

    pub fn input(&mut self, port: Port, width: usize, set: bool) -> NodeId {
        let index = *self.port_indices.entry(port).or_insert_with_key(|port| {
            self.ports.push(port.clone());
            self.ports.len() - 1
        });
        self.add(Node::Input(index), Traits { width, set, ..Traits::default() })
    }

    /// The table of no goals: one empty solution in each interpretation.
    pub fn unit(&mut self) -> Table {
        Table { node: self.input(Port::Interpretations, 0, true), columns: Vec::new() }
    }

    pub fn is_unit(&self, node: NodeId) -> bool {
        matches!(self.list[node].node, Node::Input(port) if self.ports[port] == Port::Interpretations)
    }

    pub fn variable(&mut self, width: usize, looping: usize) -> NodeId {
        let traits = Traits { width, set: true, phantoms: false, looping: Some(looping) };
        self.add(Node::Variable(self.list.len()), traits)
    }

    pub fn leave(&mut self, input: NodeId) -> NodeId {
        self.add(Node::Leave(input), Traits { looping: None, ..self.traits[input] })
    }

    /// The traits of a bag of `width` columns that is made from `inputs`.
    pub fn mixed(&self, width: usize, inputs: impl Iterator<Item = NodeId> + Clone) -> Traits {
        let mut traits = inputs.map(|input| self.traits[input]);
        let phantoms = traits.clone().any(|traits| traits.phantoms);
        Traits { width, set: false, phantoms, looping: traits.find_map(|traits| traits.looping) }
    }

    pub fn union(&mut self, width: usize, inputs: Vec<NodeId>) -> NodeId {
        match inputs[..] {
            [only] => only,
            _ => {
                let traits = self.mixed(width, inputs.iter().copied());
                self.add(Node::Union(inputs), traits)
            }
        }
    }

    /// `all` without `some`, which is part of it.
    pub fn without(&mut self, all: NodeId, some: NodeId) -> NodeId {
        let negated = self.add(Node::Negate(some), self.traits[some]);
        let looping = self.traits[all].looping.or(self.traits[some].looping);
        let traits = Traits { phantoms: true, looping, ..self.traits[all] };
        self.add(Node::Union(vec![all, negated]), traits)
    }

    pub fn distinct(&mut self, input: NodeId) -> NodeId {
        if self.traits[input].set { input } else { self.force_distinct(input) }
    }

    /// A recursion only comes to rest if its changes are added up, set or not.
    pub fn force_distinct(&mut self, input: NodeId) -> NodeId {
        self.add(Node::Distinct(input), Traits { set: true, phantoms: false, ..self.traits[input] })
    }

    pub fn consolidate(&mut self, input: NodeId) -> NodeId {
        match self.traits[input] {
            Traits { phantoms: false, .. } => input,
            traits => self.add(Node::Consolidate(input), Traits { phantoms: false, ..traits }),
        }
    }

    pub fn delay(&mut self, input: NodeId, undated: bool) -> NodeId {
        let traits = Traits { set: false, phantoms: true, ..self.traits[input] };
        self.add(Node::Delay { input, undated }, traits)
    }

    pub fn project(&mut self, input: NodeId, columns: Vec<usize>) -> NodeId {
        let traits = self.traits[input];
        if columns.iter().copied().eq(0..traits.width) {
            return input;
        }
        let set = traits.set && covers(columns.iter().copied(), traits.width);
        let width = columns.len();
        self.add(Node::Project { input, columns }, Traits { width, set, ..traits })
    }

    /// The table with only those of its columns that are `needed`.
    pub fn narrow(&mut self, table: &Table, needed: &Vars) -> Table {
        let columns = table.among(|var| needed.contains(var));
        Table { node: self.project(table.node, table.positions(&columns)), columns }
    }

    /// The rows of `input` that match `args`, as a table of their variables.
    pub fn scan(&mut self, input: NodeId, args: &[Term]) -> Table {
        let mut columns = Vec::new();
        let patterns: Vec<Pattern> =
            args.iter().map(|arg| Pattern::new(arg, &mut columns)).collect();
        let output: Vec<Pattern> = (0..columns.len()).map(Pattern::Slot).collect();
        if patterns == output {
            return Table { node: input, columns };
        }
        let traits = Traits { width: columns.len(), ..self.traits[input] };
        let select = Node::Select { input, patterns, slots: columns.len(), output };
        Table { node: self.add(select, traits), columns }
    }

    /// A row of `terms` for each solution. The table has all their variables.
    pub fn build(&mut self, table: &Table, terms: &[Term]) -> NodeId {
        if terms.iter().all(|term| term.as_var().is_some()) {
            return self
                .project(table.node, table.positions(terms.iter().filter_map(Term::as_var)));
        }
        let (used, mut slots) = (vars_of(terms), table.columns.clone());
        let output = terms.iter().map(|term| Pattern::new(term, &mut slots)).collect();
        let pattern = |(at, var)| if used.contains(var) { Pattern::Slot(at) } else { Pattern::Any };
        let patterns = table.columns.iter().enumerate().map(pattern).collect();
        let input = self.traits[table.node];
        let traits = Traits { width: terms.len(), set: input.set && table.vars() == used, ..input };
        self.add(Node::Select { input: table.node, patterns, slots: slots.len(), output }, traits)
    }

    /// The solutions of both tables, with those of their variables that are `needed`.
    pub fn join(&mut self, left: &Table, right: &Table, needed: &Vars) -> Table {
        if self.is_unit(left.node) {
            return right.clone();
        }
        let key = right.among(|var| left.columns.contains(var));
        let values = |table: &Table| table.among(|var| needed.contains(var) && !key.contains(var));
        let index = |table: &Table| Index {
            input: table.node,
            key: table.positions(&key),
            values: table.positions(&values(table)),
        };
        let all = [key.clone(), values(left), values(right)].concat();
        let output: Vec<usize> = (0..all.len()).filter(|&at| needed.contains(&all[at])).collect();
        let columns: Vec<Atom> = output.iter().map(|&at| all[at].clone()).collect();
        let whole = |table: &Table| self.traits[table.node].set && table.vars().is_subset(needed);
        let traits = Traits {
            set: whole(left) && whole(right),
            phantoms: true,
            ..self.mixed(columns.len(), [left.node, right.node].into_iter())
        };
        let join = Node::Join { left: index(left), right: index(right), output };
        Table { node: self.add(join, traits), columns }
    }
}
