//! The table of builtins. Each entry holds all there is to know of one: its modes, its line in
//! the manual, and its code, in Rust or in Prolog. To add one, add an entry to a section.
//!
//! None can reach a file, the network, the clock or a source of chance. Code that loops must
//! charge the heap for its work, as the heap's own walks and constructors do.

mod apply;
mod arithmetic;
mod atoms;
mod collection;
mod control;
mod functions;
mod lists;
#[cfg(test)]
mod manual;
mod number;
mod patterns;
mod sets;
mod sorting;
mod terms;

use std::sync::LazyLock;

use foldhash::HashMap;
pub(crate) use number::Number;

use crate::Predicate;
use crate::solve::{Addr, Call, Heap, Machine, Solved};

/// Each section's title in the manual, and its builtins.
const SECTIONS: &[(&str, &[Builtin])] = &[
    ("Control", control::BUILTINS),
    ("All solutions", collection::BUILTINS),
    ("Terms", terms::BUILTINS),
    ("Arithmetic", arithmetic::BUILTINS),
    ("Lists", lists::BUILTINS),
    ("Sorting and pairs", sorting::BUILTINS),
    ("Sets", sets::BUILTINS),
    ("Goals over lists", apply::BUILTINS),
    ("Atoms", atoms::BUILTINS),
    ("Searching and splitting text", patterns::BUILTINS),
];

#[derive(Debug)]
pub struct Builtin {
    pub name: &'static str,
    pub arity: usize,
    /// The ways to call it, with a character for each argument: `+` must be bound, `-` is bound
    /// afterwards (and may be before), `?` is neither needed nor bound, and a digit is a goal
    /// that is called with that many more arguments.
    pub modes: &'static [&'static str],
    /// On ground input it never raises or loops, and has at most one solution.
    pub total: bool,
    /// It is a control construct, which a program cannot override.
    pub fixed: bool,
    pub summary: &'static str,
    /// How it differs from SWI-Prolog's, if it does.
    pub difference: Option<&'static str>,
    pub(crate) code: Code,
}

/// Functions get the resolved goal, whose `args` are theirs.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Code {
    /// Succeeds at most once.
    Function(fn(&mut Heap, Addr) -> Solved<bool>),
    /// Gives the terms to unify the goal with, one after another.
    Solutions(fn(&mut Heap, Addr) -> Solved<Vec<Addr>>),
    Control(fn(&mut Machine, Call) -> Solved<bool>),
    /// Other predicates that these define are visible to all builtins, and to no program.
    Clauses(&'static str),
}

type Modes = &'static [&'static str];

impl Builtin {
    const fn new(name: &'static str, modes: Modes, summary: &'static str, code: Code) -> Builtin {
        let arity = modes[0].len();
        Builtin { name, arity, modes, total: false, fixed: false, summary, difference: None, code }
    }

    const fn total(self) -> Builtin {
        Builtin { total: true, ..self }
    }

    const fn fixed(self) -> Builtin {
        Builtin { fixed: true, ..self }
    }

    const fn differs(self, difference: &'static str) -> Builtin {
        Builtin { difference: Some(difference), ..self }
    }

    /// A name that starts with `$` is for other builtins only.
    fn is_public(&self) -> bool {
        !self.name.starts_with('$')
    }

    pub fn predicate(&self) -> Predicate {
        Predicate::new(self.name, self.arity)
    }
}

const fn function(
    name: &'static str,
    modes: Modes,
    summary: &'static str,
    code: fn(&mut Heap, Addr) -> Solved<bool>,
) -> Builtin {
    Builtin::new(name, modes, summary, Code::Function(code))
}

const fn solutions(
    name: &'static str,
    modes: Modes,
    summary: &'static str,
    code: fn(&mut Heap, Addr) -> Solved<Vec<Addr>>,
) -> Builtin {
    Builtin::new(name, modes, summary, Code::Solutions(code))
}

const fn control(
    name: &'static str,
    modes: Modes,
    summary: &'static str,
    code: fn(&mut Machine, Call) -> Solved<bool>,
) -> Builtin {
    Builtin::new(name, modes, summary, Code::Control(code))
}

const fn clauses(
    name: &'static str,
    modes: Modes,
    summary: &'static str,
    source: &'static str,
) -> Builtin {
    Builtin::new(name, modes, summary, Code::Clauses(source))
}

pub(crate) fn all() -> impl Iterator<Item = &'static Builtin> {
    SECTIONS.iter().flat_map(|(_, builtins)| *builtins)
}

/// Every control construct, builtin and library predicate that a rule can call.
pub fn builtins() -> impl Iterator<Item = &'static Builtin> {
    all().filter(|builtin| builtin.is_public())
}

pub fn builtin(name: &str, arity: usize) -> Option<&'static Builtin> {
    static BY_NAME: LazyLock<HashMap<Predicate, &Builtin>> =
        LazyLock::new(|| builtins().map(|builtin| (builtin.predicate(), builtin)).collect());
    BY_NAME.get(&Predicate::new(name, arity)).copied()
}
