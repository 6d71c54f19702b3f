//! Clauses as they were written.

use super::goal::vars_of;
use crate::{Atom, Term};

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
