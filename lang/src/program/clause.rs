//! Clauses as they were written, and small operations on their terms.

use super::goal::vars_of;
use crate::{Atom, Span, Term, TermKind, Value};

#[derive(Clone, Debug)]
pub(crate) struct Clause {
    pub head: Term,
    pub body: Term,
}

impl Clause {
    pub fn from_term(term: Term) -> Clause {
        match term.callable() {
            Some((name, [head, body])) if name == ":-" => {
                Clause { head: head.clone(), body: body.clone() }
            }
            _ => Clause { body: Term::apply("true", Vec::new(), term.span), head: term },
        }
    }

    pub fn to_term(&self) -> Term {
        Term::apply(":-", vec![self.head.clone(), self.body.clone()], self.head.span)
    }

    pub fn is_ground_fact(&self) -> bool {
        self.body.as_atom().is_some_and(|name| name == "true") && vars_of([&self.head]).is_empty()
    }

    /// This clause with variables that no other has: each gets `tag`, and each `_` a number too.
    pub fn renamed(&self, tag: impl std::fmt::Display) -> Clause {
        let mut anonymous = 0;
        let mut rename = |name: &Atom, span| {
            anonymous += 1;
            Some(match name.as_str() {
                "_" => Term::var(format!("_#{tag}.{anonymous}"), span),
                name => Term::var(format!("{name}#{tag}"), span),
            })
        };
        Clause { head: self.head.replace(&mut rename), body: self.body.replace(&mut rename) }
    }
}

impl Term {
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
