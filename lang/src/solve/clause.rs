//! Stored clauses, and finding those that a goal could match without copying any.

use std::hash::BuildHasher;

use foldhash::HashMap;
use foldhash::fast::FixedState;

use super::convert::{Names, unplaced};
use super::heap::Link;
use super::walk::Stored;
use super::{Addr, Heap, Node, Solved};
use crate::{Atom, Limits, Predicate, Term, TermKind};

/// Fewer clauses than this are scanned faster than they are looked up.
const LEAST_INDEXED: usize = 8;

/// The head and the body of a clause. Directives and terms that cannot be called have none.
pub(super) fn split_clause(clause: &Term) -> Option<(Predicate, &Term, Option<&Term>)> {
    let (head, body) = match clause.callable()? {
        (neck, [_]) if neck == ":-" || neck == "?-" => return None,
        (neck, [head, body]) if neck == ":-" => (head, Some(body)),
        _ => (clause, None),
    };
    let (name, args) = head.callable()?;
    Some((Predicate { name: name.clone(), arity: args.len() }, head, body))
}

/// Wraps the goals that are variables in `call/1`, so that a cut in one stays inside it.
pub(super) fn as_body(goal: &Term) -> Term {
    match &goal.kind {
        TermKind::Var(_) => unplaced(TermKind::Compound("call".into(), vec![goal.clone()])),
        TermKind::Compound(name, goals)
            if goals.len() == 2 && matches!(name.as_str(), "," | ";" | "->" | "*->") =>
        {
            unplaced(TermKind::Compound(name.clone(), goals.iter().map(as_body).collect()))
        }
        _ => goal.clone(),
    }
}

/// Finds the procedure with a name and an arity.
pub(super) type Linker<'a> = &'a dyn Fn(&Atom, usize) -> Option<Link>;

/// Stores terms that share their variables, and gives the address of each.
pub(super) fn store_terms(terms: &[Term], link_to: Linker<'_>) -> Solved<(Stored, Vec<Addr>)> {
    let mut heap = Heap::new(&Limits { helper_steps: u64::MAX, ..Limits::default() });
    let mut names = Names::default();
    let mut put = |term| heap.put_term(term, &mut names).map(|root| heap.resolve(root));
    let roots = terms.iter().map(&mut put).collect::<Solved<_>>()?;
    for node in &mut heap.nodes {
        if let Node::Compound { name, arity, link } = node {
            *link = link_to(name, *arity as usize);
        }
    }
    heap.nodes.shrink_to_fit();
    Ok((Stored(heap.nodes), roots))
}

pub(super) struct Clause {
    stored: Stored,
    head: Addr,
    body: Option<Addr>,
}

impl Clause {
    pub fn new(head: &Term, body: Option<&Term>, link_to: Linker<'_>) -> Solved<Clause> {
        let is_true = |body: &Term| body.as_atom().is_some_and(|name| name == "true");
        let body = body.filter(|body| !is_true(body)).map(as_body);
        let parts: Vec<Term> = std::iter::once(head.clone()).chain(body).collect();
        let (stored, roots) = store_terms(&parts, link_to)?;
        Ok(Clause { stored, head: roots[0], body: roots.get(1).copied() })
    }

    /// Copies the clause to the heap, and gives its head and its body.
    pub fn load(&self, heap: &mut Heap) -> Solved<(Addr, Option<Addr>)> {
        let base = heap.load(&self.stored)?;
        let moved = |part: Addr| Addr(base.0 + part.0);
        Ok((moved(self.head), self.body.map(moved)))
    }

    fn argument(&self, index: usize) -> &Node {
        match &self.stored.0[self.head.arg(index).index()] {
            Node::Ref(target) => &self.stored.0[target.index()],
            node => node,
        }
    }

    /// Whether no argument of the goal differs from the head's at the first node.
    pub fn may_match(&self, heap: &Heap, goal: Addr) -> bool {
        heap.spend(1);
        heap.arguments(goal).enumerate().all(|(index, arg)| {
            heap.spend(1);
            match (self.argument(index), heap.node(arg)) {
                (Node::Unbound, _) | (_, Node::Unbound) => true,
                (ours, theirs) => heap.alike(ours, theirs),
            }
        })
    }
}

/// The clauses of one predicate.
pub(super) struct Clauses {
    pub all: Vec<Clause>,
    /// Positions by first argument, for a table: many clauses, each with a constant there.
    index: Option<HashMap<u64, Vec<usize>>>,
}

impl Clauses {
    pub fn new(all: Vec<Clause>, arity: usize) -> Clauses {
        let index = (arity > 0 && all.len() >= LEAST_INDEXED).then(|| index(&all)).flatten();
        Clauses { all, index }
    }

    /// The first clause from position `from` on that may match.
    pub fn find(&self, heap: &Heap, goal: Addr, from: usize) -> Option<usize> {
        let may_match = |&position: &usize| self.all[position].may_match(heap, goal);
        match self.index.as_ref().and_then(|index| index_entry(index, heap, goal.arg(0))) {
            Some(positions) => positions[positions.partition_point(|&p| p < from)..]
                .iter()
                .copied()
                .find(may_match),
            None => (from..self.all.len()).find(may_match),
        }
    }
}

fn index(clauses: &[Clause]) -> Option<HashMap<u64, Vec<usize>>> {
    let mut index = HashMap::<u64, Vec<usize>>::default();
    for (position, clause) in clauses.iter().enumerate() {
        index.entry(key(clause.argument(0))?).or_default().push(position);
    }
    Some(index)
}

fn index_entry<'a>(
    index: &'a HashMap<u64, Vec<usize>>,
    heap: &Heap,
    first: Addr,
) -> Option<&'a [usize]> {
    Some(index.get(&key(heap.node(first))?).map_or(&[], Vec::as_slice))
}

/// Equal constants have equal keys. The start of a long atom is enough.
fn key(node: &Node) -> Option<u64> {
    match node {
        Node::Int(int) => Some(*int as u64),
        Node::Float(float) => Some(float.to_bits()),
        Node::Atom(text) => {
            Some(FixedState::default().hash_one(&text.as_bytes()[..text.len().min(256)]))
        }
        _ => None,
    }
}
