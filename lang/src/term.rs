//! Terms as they are written, with variables and their places in the source.

use crate::{Atom, Value};

/// A range of bytes in a source text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    pub start: usize,
    pub end: usize,
}

/// A line and a column in characters, both from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Position {
    pub line: u32,
    pub column: u32,
}

impl Span {
    /// Where the span starts in `source`.
    pub fn position(self, source: &str) -> Position {
        let before = &source[..source.floor_char_boundary(self.start)];
        let line = before.rsplit(['\n', '\r']).next().unwrap_or_default();
        let ends = before.matches(['\n', '\r']).count() - before.matches("\r\n").count();
        Position { line: ends as u32 + 1, column: line.chars().count() as u32 + 1 }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Term {
    pub kind: TermKind,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub enum TermKind {
    /// Each `_` is a variable of its own.
    Var(Atom),
    /// The reader gives atoms, numbers and `[]` in this form.
    Const(Value),
    /// At least one argument. `{a}` has the functor `{}`.
    Compound(Atom, Vec<Term>),
    /// At least one item, and the tail if `|` gives one.
    List(Vec<Term>, Option<Box<Term>>),
}

impl Term {
    /// The name and the arguments of an atom or a compound term.
    pub fn callable(&self) -> Option<(&Atom, &[Term])> {
        match &self.kind {
            TermKind::Const(Value::Atom(name)) => Some((name, &[])),
            TermKind::Compound(name, args) => Some((name, args)),
            _ => None,
        }
    }

    /// The terms directly inside this one, from left to right.
    pub fn children(&self) -> impl Iterator<Item = &Term> {
        let (items, tail) = match &self.kind {
            TermKind::Var(_) | TermKind::Const(_) => (&[][..], None),
            TermKind::Compound(_, args) => (&args[..], None),
            TermKind::List(items, tail) => (&items[..], tail.as_deref()),
        };
        items.iter().chain(tail)
    }

    /// Visits every occurrence of a variable, from left to right.
    pub fn visit_vars<'a>(&'a self, visit: &mut impl FnMut(&'a Atom, Span)) {
        match &self.kind {
            TermKind::Var(name) => visit(name, self.span),
            _ => self.children().for_each(|child| child.visit_vars(visit)),
        }
    }
}
