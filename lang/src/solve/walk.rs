//! Unification, the standard order and copying, by iteration.
//!
//! There is no occurs check. Instead every walk stops at the limit on a term's size, which
//! catches cyclic terms and those that sharing makes exponential.

use std::cmp::Ordering;

use foldhash::{HashMap, HashSet};
use smallvec::SmallVec;

use super::{Addr, Heap, Node, Solved};
use crate::value::compare_int_float;

/// What a walk has yet to visit, and how much it has met.
struct Walk<T> {
    pending: SmallVec<[T; 8]>,
    met: usize,
}

impl<T> Walk<T> {
    fn new() -> Walk<T> {
        Walk { pending: SmallVec::new(), met: 0 }
    }

    /// Queues one entry for each argument, so that the first is taken first.
    fn descend(&mut self, heap: &Heap, arity: u32, entry: impl Fn(usize) -> T) -> Solved<()> {
        self.met += arity as usize;
        // An item of a list is one part, but its cell has two arguments.
        heap.check_size(self.met / 2)?;
        heap.charge(arity as usize)?;
        self.pending.extend((0..arity as usize).rev().map(entry));
        Ok(())
    }
}

/// A term apart from any heap. Its addresses count from its first node, which is its root.
#[derive(Clone, Debug)]
pub(crate) struct Stored(pub(super) Vec<Node>);

impl Heap {
    /// After a failure some variables may be bound, until the caller backtracks.
    pub fn unify(&mut self, a: Addr, b: Addr) -> Solved<bool> {
        let (mut walk, mut next) = (Walk::new(), Some((a, b)));
        while let Some((a, b)) = next {
            let (a, b) = (self.resolve(a), self.resolve(b));
            match (self.node(a), self.node(b)) {
                _ if a == b => {}
                (Node::Unbound, Node::Unbound) => self.bind(a.max(b), Node::Ref(a.min(b))),
                (Node::Unbound, _) => self.bind(a, Node::Ref(b)),
                (_, Node::Unbound) => self.bind(b, Node::Ref(a)),
                (x, y) if !self.alike(x, y) => return Ok(false),
                (Node::Compound { arity, .. }, _) => {
                    walk.descend(self, *arity, |index| (a.arg(index), b.arg(index)))?;
                }
                _ => self.charge(0)?,
            }
            next = walk.pending.pop();
        }
        Ok(true)
    }

    /// Unifies a term with a number or a constant.
    #[inline]
    pub fn unify_atomic(&mut self, term: Addr, atomic: Node) -> bool {
        let term = self.resolve(term);
        if !self.is_unbound(term) {
            return self.alike(self.node(term), &atomic);
        }
        self.bind(term, atomic);
        true
    }

    /// Whether two nodes are the same constant, or the same functor.
    #[inline]
    pub(super) fn alike(&self, a: &Node, b: &Node) -> bool {
        let same_text = |a: &crate::Atom, b| {
            self.spend(a.len() / 64);
            a == b
        };
        match (a, b) {
            (Node::Int(a), Node::Int(b)) => a == b,
            (Node::Float(a), Node::Float(b)) => a.to_bits() == b.to_bits(),
            (Node::Atom(a), Node::Atom(b)) => same_text(a, b),
            (Node::Compound { name, arity, .. }, Node::Compound { name: other, arity: n, .. }) => {
                arity == n && same_text(name, other)
            }
            (Node::Nil, Node::Nil) | (Node::Missing, Node::Missing) => true,
            _ => false,
        }
    }

    /// The standard order of `Value`, with variables first, oldest first.
    pub fn compare(&self, a: Addr, b: Addr) -> Solved<Ordering> {
        self.compare_by(a, b, |a, b| a.cmp(&b))
    }

    /// Whether two terms are equal up to the naming of their variables.
    pub fn are_variants(&self, a: Addr, b: Addr) -> Solved<bool> {
        let mut numbers = [HashMap::default(), HashMap::default()];
        let mut number = |side: usize, variable| {
            let next = numbers[side].len();
            *numbers[side].entry(variable).or_insert(next)
        };
        Ok(self.compare_by(a, b, |a, b| number(0, a).cmp(&number(1, b)))?.is_eq())
    }

    fn compare_by(
        &self,
        a: Addr,
        b: Addr,
        mut variables: impl FnMut(Addr, Addr) -> Ordering,
    ) -> Solved<Ordering> {
        let (mut walk, mut next) = (Walk::new(), Some((a, b)));
        while let Some((a, b)) = next {
            self.charge(1)?;
            let (a, b) = (self.resolve(a), self.resolve(b));
            let order = match (self.node(a), self.node(b)) {
                (Node::Unbound, Node::Unbound) => variables(a, b),
                (x, y) => self.compare_nodes(x, y),
            };
            if order.is_ne() {
                return Ok(order);
            }
            if let Node::Compound { arity, .. } = self.node(a) {
                walk.descend(self, *arity, |index| (a.arg(index), b.arg(index)))?;
            }
            next = walk.pending.pop();
        }
        Ok(Ordering::Equal)
    }

    fn compare_nodes(&self, a: &Node, b: &Node) -> Ordering {
        let texts = |a: &str, b: &str| {
            self.spend(a.len().min(b.len()) / 64);
            a.cmp(b)
        };
        rank(a).cmp(&rank(b)).then_with(|| match (a, b) {
            (Node::Int(a), Node::Int(b)) => a.cmp(b),
            (Node::Float(a), Node::Float(b)) => a.total_cmp(b),
            (Node::Int(a), Node::Float(b)) => compare_int_float(*a, *b).then(Ordering::Greater),
            (Node::Atom(a), Node::Atom(b)) => texts(a, b),
            (Node::Compound { name, arity, .. }, Node::Compound { name: other, arity: n, .. }) => {
                arity.cmp(n).then_with(|| texts(name, other))
            }
            (Node::Float(_), Node::Int(_)) => self.compare_nodes(b, a).reverse(),
            _ => Ordering::Equal,
        })
    }

    /// The distinct variables of a term, from left to right.
    pub fn variables(&self, term: Addr) -> Solved<Vec<Addr>> {
        let (mut found, mut seen) = (Vec::new(), HashSet::default());
        let (mut walk, mut next) = (Walk::new(), Some(term));
        while let Some(term) = next {
            self.charge(1)?;
            let term = self.resolve(term);
            match self.node(term) {
                Node::Unbound if seen.insert(term) => found.push(term),
                Node::Compound { arity, .. } => walk.descend(self, *arity, |i| term.arg(i))?,
                _ => {}
            }
            next = walk.pending.pop();
        }
        Ok(found)
    }

    pub fn store(&self, term: Addr) -> Solved<Stored> {
        let (mut nodes, mut variables) = (vec![Node::Unbound], HashMap::default());
        let (mut walk, mut next) = (Walk::new(), Some((term, Addr(0))));
        while let Some((term, slot)) = next {
            self.charge(1)?;
            let term = self.resolve(term);
            nodes[slot.index()] = match self.node(term) {
                Node::Unbound => match *variables.entry(term).or_insert(slot) {
                    first if first == slot => Node::Unbound,
                    first => Node::Ref(first),
                },
                functor @ Node::Compound { arity, .. } => {
                    let copy = Addr(nodes.len() as u32);
                    walk.descend(self, *arity, |index| (term.arg(index), copy.arg(index)))?;
                    self.room_for(copy.arg(*arity as usize).index())?;
                    nodes.push(functor.clone());
                    nodes.resize(nodes.len() + *arity as usize, Node::Unbound);
                    Node::Ref(copy)
                }
                atomic => atomic.clone(),
            };
            next = walk.pending.pop();
        }
        nodes.shrink_to_fit();
        Ok(Stored(nodes))
    }

    /// Puts a copy with new variables on the heap.
    pub fn load(&mut self, stored: &Stored) -> Solved<Addr> {
        self.room_for(stored.0.len())?;
        self.spend(stored.0.len());
        let base = self.nodes.len() as u32;
        self.nodes.extend(stored.0.iter().map(|node| match node {
            Node::Ref(target) => Node::Ref(Addr(base + target.0)),
            other => other.clone(),
        }));
        Ok(Addr(base))
    }
}

fn rank(node: &Node) -> u8 {
    match node {
        Node::Unbound | Node::Ref(_) => 0,
        Node::Missing => 1,
        Node::Int(_) | Node::Float(_) => 2,
        Node::Nil => 3,
        Node::Atom(_) => 4,
        Node::Compound { .. } => 5,
    }
}
