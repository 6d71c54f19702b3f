//! The heap that holds a run's terms, and the account of the run's work.
//!
//! A term is an address. An address is valid until backtracking passes the moment it was made.

use std::cell::Cell;

use super::{Exceeded, Fault, Solved};
use crate::value::CONS;
use crate::{Atom, Limits};

/// The units of work in a step. A unit is about the cost of visiting one node.
const STEP: usize = 16;
/// Nodes that may be held for each step allowed. With the default limits that is 256 MB.
const NODES_PER_STEP: u64 = 4;
const MOST_NODES: u64 = 1 << 25;
/// Buffers larger than this are given back after a run.
pub(super) const KEPT: usize = 1 << 12;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Addr(pub(super) u32);

impl Addr {
    /// An argument, from 0, of the compound term whose resolved address this is.
    pub fn arg(self, index: usize) -> Addr {
        Addr(self.0 + 1 + index as u32)
    }

    pub fn args<const N: usize>(self) -> [Addr; N] {
        std::array::from_fn(|index| self.arg(index))
    }

    pub(super) fn index(self) -> usize {
        self.0 as usize
    }
}

/// The procedure that a goal was found to name when its clause was stored.
pub(super) type Link = std::num::NonZeroU32;

#[derive(Clone, Debug)]
pub(crate) enum Node {
    Unbound,
    Ref(Addr),
    Missing,
    Nil,
    Int(i64),
    Float(f64),
    Atom(Atom),
    /// Its arguments are the nodes that follow it.
    Compound {
        name: Atom,
        arity: u32,
        link: Option<Link>,
    },
}

#[derive(Clone, Copy, Default)]
pub(super) struct Mark {
    nodes: u32,
    trail: u32,
}

pub(crate) struct Heap {
    pub(super) nodes: Vec<Node>,
    /// Every variable that is bound, in order.
    trail: Vec<Addr>,
    /// Nodes that are kept elsewhere, and count towards the memory limit.
    pub(super) held: usize,
    most_nodes: usize,
    /// Units of work left. It may dip below zero between checks.
    fuel: Cell<i64>,
    pub limits: Limits,
}

impl Heap {
    pub fn new(limits: &Limits) -> Heap {
        let scale = limits.helper_steps.max(limits.term_size as u64);
        let heap = Heap {
            nodes: Vec::new(),
            trail: Vec::new(),
            held: 0,
            most_nodes: scale.saturating_mul(NODES_PER_STEP).min(MOST_NODES) as usize,
            fuel: Cell::new(0),
            limits: Limits { term_depth: limits.term_depth.min(Limits::DEEPEST_TERM), ..*limits },
        };
        heap.refuel();
        heap
    }

    pub(super) fn refuel(&self) {
        let units = self.limits.helper_steps.saturating_mul(STEP as u64);
        self.fuel.set(units.try_into().unwrap_or(i64::MAX));
    }

    /// Counts work that is too small to be worth a check.
    #[inline]
    pub(super) fn spend(&self, units: usize) {
        self.fuel.set(self.fuel.get().saturating_sub_unsigned(units as u64));
    }

    #[inline]
    pub fn charge(&self, units: usize) -> Solved<()> {
        self.spend(units);
        if self.fuel.get() < 0 { Err(Exceeded::HelperSteps.into()) } else { Ok(()) }
    }

    #[inline]
    pub fn step(&self) -> Solved<()> {
        self.charge(STEP)
    }

    /// Checks that memory allows this many more nodes.
    #[inline]
    pub(super) fn room_for(&self, nodes: usize) -> Solved<()> {
        let is_full = (self.nodes.len() + self.held).saturating_add(nodes) > self.most_nodes;
        if is_full { Err(Exceeded::HelperSteps.into()) } else { Ok(()) }
    }

    #[inline]
    pub fn check_size(&self, parts: usize) -> Solved<()> {
        if parts > self.limits.term_size { Err(Exceeded::TermSize.into()) } else { Ok(()) }
    }

    #[inline]
    pub fn check_depth(&self, depth: usize) -> Solved<()> {
        if depth > self.limits.term_depth { Err(Exceeded::TermDepth.into()) } else { Ok(()) }
    }

    #[inline]
    pub(super) fn mark(&self) -> Mark {
        Mark { nodes: self.nodes.len() as u32, trail: self.trail.len() as u32 }
    }

    #[inline]
    pub(super) fn undo(&mut self, mark: Mark) {
        for variable in self.trail.drain(mark.trail as usize..) {
            self.nodes[variable.index()] = Node::Unbound;
        }
        self.nodes.truncate(mark.nodes as usize);
    }

    pub(super) fn shrink(&mut self) {
        self.nodes.shrink_to(KEPT);
        self.trail.shrink_to(KEPT);
    }

    /// Runs a test and takes back what it bound.
    pub fn tentatively(&mut self, test: impl FnOnce(&mut Heap) -> Solved<bool>) -> Solved<bool> {
        let mark = self.mark();
        let holds = test(self)?;
        self.undo(mark);
        Ok(holds)
    }

    #[inline]
    pub(super) fn bind(&mut self, variable: Addr, node: Node) {
        self.nodes[variable.index()] = node;
        self.trail.push(variable);
    }

    /// Follows references to the term itself.
    #[inline]
    pub fn resolve(&self, mut term: Addr) -> Addr {
        while let Node::Ref(next) = self.nodes[term.index()] {
            self.spend(1);
            term = next;
        }
        term
    }

    /// A term's node, which is never a reference.
    #[inline]
    pub fn node(&self, term: Addr) -> &Node {
        &self.nodes[self.resolve(term).index()]
    }

    pub fn is_unbound(&self, term: Addr) -> bool {
        matches!(self.node(term), Node::Unbound)
    }

    /// The name and arity of an atom or a compound term.
    #[inline]
    pub fn functor(&self, term: Addr) -> Option<(&Atom, usize)> {
        match self.node(term) {
            Node::Atom(name) => Some((name, 0)),
            Node::Compound { name, arity, .. } => Some((name, *arity as usize)),
            _ => None,
        }
    }

    pub fn callable(&self, term: Addr) -> Solved<(&Atom, usize)> {
        self.functor(term).ok_or(Fault::Type("callable", term))
    }

    /// The arguments of any term: none unless it is compound.
    pub fn arguments(&self, term: Addr) -> impl DoubleEndedIterator<Item = Addr> + use<> {
        let term = self.resolve(term);
        (0..self.functor(term).map_or(0, |(_, arity)| arity)).map(move |index| term.arg(index))
    }

    /// The arguments of a term, if it has this name and `N` of them.
    #[inline]
    pub fn matching<const N: usize>(&self, term: Addr, name: &str) -> Option<[Addr; N]> {
        let term = self.resolve(term);
        self.functor(term).filter(|found| found.1 == N && found.0 == name).map(|_| term.args())
    }

    pub fn integer(&self, term: Addr) -> Solved<i64> {
        match self.node(term) {
            Node::Int(int) => Ok(*int),
            _ => Err(Fault::Type("integer", term)),
        }
    }

    /// An integer, or nothing for a variable.
    pub fn optional_integer(&self, term: Addr) -> Solved<Option<i64>> {
        if self.is_unbound(term) { Ok(None) } else { self.integer(term).map(Some) }
    }

    /// The items that a term starts with, and the tail after them.
    pub fn items_and_tail(&self, mut list: Addr) -> Solved<(Vec<Addr>, Addr)> {
        let mut items = Vec::new();
        while let Some([item, rest]) = self.matching(list, CONS) {
            items.push(self.resolve(item));
            self.charge(1)?;
            self.check_size(items.len())?;
            list = rest;
        }
        Ok((items, self.resolve(list)))
    }

    pub fn items(&self, list: Addr) -> Solved<Vec<Addr>> {
        let (items, tail) = self.items_and_tail(list)?;
        match self.node(tail) {
            Node::Nil => Ok(items),
            Node::Unbound => Err(Fault::Unbound),
            _ => Err(Fault::Type("list", list)),
        }
    }

    #[inline]
    pub fn put(&mut self, node: Node) -> Solved<Addr> {
        self.spend(1);
        self.room_for(1)?;
        self.nodes.push(node);
        Ok(Addr(self.nodes.len() as u32 - 1))
    }

    pub fn put_atom(&mut self, text: &str) -> Solved<Addr> {
        self.check_size(text.len() / 8)?;
        self.charge(text.len())?;
        self.put(Node::Atom(Atom::new(text)))
    }

    /// A compound term whose arguments are new variables.
    pub fn put_functor(&mut self, name: Atom, arity: usize) -> Solved<Addr> {
        self.room_for(arity)?;
        self.spend(arity);
        let term = self.put(Node::Compound { name, arity: arity as u32, link: None })?;
        self.nodes.resize(self.nodes.len() + arity, Node::Unbound);
        Ok(term)
    }

    /// `name(args)`, which is an atom if there are none.
    pub fn put_compound(&mut self, name: impl Into<Atom>, args: &[Addr]) -> Solved<Addr> {
        if args.is_empty() {
            return self.put(Node::Atom(name.into()));
        }
        let term = self.put_functor(name.into(), args.len())?;
        for (index, &arg) in args.iter().enumerate() {
            self.nodes[term.arg(index).index()] = Node::Ref(arg);
        }
        Ok(term)
    }

    pub fn put_list(&mut self, items: &[Addr]) -> Solved<Addr> {
        let nil = self.put(Node::Nil)?;
        items.iter().rev().try_fold(nil, |rest, &item| self.put_compound(CONS, &[item, rest]))
    }

    /// A list of new terms.
    pub fn put_each<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        mut put: impl FnMut(&mut Heap, T) -> Solved<Addr>,
    ) -> Solved<Addr> {
        let mut terms = Vec::new();
        for item in items {
            terms.push(put(self, item)?);
            self.check_size(terms.len())?;
        }
        self.put_list(&terms)
    }
}
