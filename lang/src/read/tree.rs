//! Terms under construction. Each knows its depth, so none is ever built far past the limit.

use crate::value::CONS;
use crate::{Atom, Span, Term, TermKind, Value};

pub(super) struct Tree {
    pub term: Term,
    pub depth: usize,
    /// That of its operator; 0 without one, and in brackets.
    pub priority: u16,
}

/// Boxed, since the parser's recursion holds several in each frame.
pub(super) type Node = Box<Tree>;

pub(super) fn leaf(kind: TermKind, span: Span) -> Node {
    Box::new(Tree { term: Term { kind, span }, depth: 0, priority: 0 })
}

/// The terms directly inside one that is being read.
#[derive(Default)]
pub(super) struct Children {
    terms: Vec<Term>,
    depth: usize,
}

impl FromIterator<Node> for Children {
    fn from_iter<I: IntoIterator<Item = Node>>(nodes: I) -> Children {
        let mut children = Children::default();
        nodes.into_iter().for_each(|node| children.push(*node));
        children
    }
}

impl Children {
    pub fn push(&mut self, child: Tree) {
        self.depth = self.depth.max(child.depth);
        self.terms.push(child.term);
    }

    pub fn compound(self, name: &str, span: Span, priority: u16) -> Node {
        if name == CONS && self.terms.len() == 2 {
            return self.list(true, span);
        }
        let kind = TermKind::Compound(Atom::new(name), self.terms);
        Box::new(Tree { term: Term { kind, span }, depth: self.depth + 1, priority })
    }

    /// A list in its one representation: a tail that is a list joins the items.
    pub fn list(mut self, last_is_tail: bool, span: Span) -> Node {
        let tail = match self.terms.pop_if(|_| last_is_tail) {
            Some(Term { kind: TermKind::List(items, tail), .. }) => {
                self.terms.extend(items);
                tail
            }
            None | Some(Term { kind: TermKind::Const(Value::List(_)), .. }) => None,
            Some(tail) => Some(Box::new(tail)),
        };
        let kind = TermKind::List(self.terms, tail);
        Box::new(Tree { term: Term { kind, span }, depth: self.depth + 1, priority: 0 })
    }
}

pub(super) fn binary(name: &str, left: Node, right: Node, priority: u16) -> Node {
    let span = Span { start: left.term.span.start, end: right.term.span.end };
    Children::from_iter([left, right]).compound(name, span, priority)
}

/// Joins neighbours with commas, which halves their number.
pub(super) fn pair_up(goals: impl IntoIterator<Item = Node>) -> Vec<Node> {
    let mut goals = goals.into_iter();
    let pairs = std::iter::from_fn(|| {
        let left = goals.next()?;
        Some(goals.next().into_iter().fold(left, |left, right| binary(",", left, right, 1000)))
    });
    pairs.collect()
}
