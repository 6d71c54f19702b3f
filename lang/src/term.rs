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

    pub(crate) fn var(name: impl AsRef<str>, span: Span) -> Term {
        Term { kind: TermKind::Var(Atom::new(name)), span }
    }

    pub(crate) fn constant(value: Value, span: Span) -> Term {
        Term { kind: TermKind::Const(value), span }
    }

    /// `name(args)`, or the atom `name`.
    pub(crate) fn apply(name: &str, args: Vec<Term>, span: Span) -> Term {
        match args.is_empty() {
            true => Term::constant(Value::atom(name), span),
            false => Term { kind: TermKind::Compound(name.into(), args), span },
        }
    }

    /// The goals joined by commas, as a balanced tree so that their number is no depth.
    pub(crate) fn conjunction(goals: &[Term]) -> Term {
        match goals {
            [] => Term::apply("true", Vec::new(), Span::default()),
            [goal] => goal.clone(),
            _ => {
                let (left, right) = goals.split_at(goals.len() / 2);
                let halves = vec![Term::conjunction(left), Term::conjunction(right)];
                Term::apply(",", halves, goals[0].span)
            }
        }
    }

    pub(crate) fn as_var(&self) -> Option<&Atom> {
        match &self.kind {
            TermKind::Var(name) => Some(name),
            _ => None,
        }
    }

    pub(crate) fn as_atom(&self) -> Option<&Atom> {
        self.callable().filter(|(_, args)| args.is_empty()).map(|(name, _)| name)
    }

    /// The two sides, if this term is `left operator right`.
    pub(crate) fn sides(&self, operator: &str) -> Option<(&Term, &Term)> {
        match self.callable() {
            Some((name, [left, right])) if name == operator => Some((left, right)),
            _ => None,
        }
    }

    /// The operands of a chain of one operator, from left to right.
    pub(crate) fn operands(&self, operator: &str) -> Vec<&Term> {
        let (mut operands, mut rest) = (Vec::new(), vec![self]);
        while let Some(term) = rest.pop() {
            match term.sides(operator) {
                Some((left, right)) => rest.extend([right, left]),
                None => operands.push(term),
            }
        }
        operands
    }

    /// This term with the variables replaced for which `with` gives a term.
    pub(crate) fn replace(&self, with: &mut impl FnMut(&Atom, Span) -> Option<Term>) -> Term {
        let mut each = |terms: &[Term]| {
            // A plain loop keeps the frames of this recursion few, even in a debug build.
            let mut replaced = Vec::with_capacity(terms.len());
            for term in terms {
                replaced.push(term.replace(with));
            }
            replaced
        };
        let kind = match &self.kind {
            TermKind::Var(name) => return with(name, self.span).unwrap_or_else(|| self.clone()),
            TermKind::Const(_) => return self.clone(),
            TermKind::Compound(name, args) => TermKind::Compound(name.clone(), each(args)),
            TermKind::List(items, tail) => {
                TermKind::List(each(items), tail.as_ref().map(|tail| Box::new(tail.replace(with))))
            }
        };
        Term { kind, span: self.span }
    }

    /// The terms before each `^`, and the goal after the last.
    pub(crate) fn quantified(&self) -> (Vec<&Term>, &Term) {
        let (mut quantified, mut goal) = (Vec::new(), self);
        while let Some((vars, inner)) = goal.sides("^") {
            quantified.push(vars);
            goal = inner;
        }
        (quantified, goal)
    }

    /// This term as if all of it stood at `span`.
    pub(crate) fn placed(self, span: Span) -> Term {
        let each = |terms: Vec<Term>| terms.into_iter().map(|term| term.placed(span)).collect();
        let kind = match self.kind {
            TermKind::Compound(name, args) => TermKind::Compound(name, each(args)),
            TermKind::List(items, tail) => {
                TermKind::List(each(items), tail.map(|tail| Box::new(tail.placed(span))))
            }
            leaf => leaf,
        };
        Term { kind, span }
    }

    /// The number of terms in this one, itself included.
    pub(crate) fn parts(&self) -> usize {
        1 + self.children().map(Term::parts).sum::<usize>()
    }
}
