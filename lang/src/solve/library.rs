//! Procedures by name: a program's own, over the builtins.
//!
//! The builtins that are written in Prolog are linked among themselves, once, so a program that
//! overrides `append/3` changes no other, and cannot see their auxiliary predicates.

use std::fmt;
use std::sync::{Arc, LazyLock};

use foldhash::HashMap;

use super::clause::{Clause, Clauses, as_body, split_clause, store_terms};
use super::convert::unplaced;
use super::heap::Link;
use super::walk::Stored;
use super::{Addr, Solved};
use crate::builtins::{self, Code};
use crate::{Atom, Limits, Predicate, Term, TermKind, read_terms};

pub(super) enum Procedure {
    Builtin(Code),
    Clauses(Clauses),
    /// Left to whoever runs the machine.
    Foreign,
}

/// Procedures whose links count on from `before`.
struct Procedures {
    links: HashMap<Predicate, Link>,
    all: Vec<Procedure>,
    before: usize,
}

impl Procedures {
    fn after(before: usize) -> Procedures {
        Procedures { links: HashMap::default(), all: Vec::new(), before }
    }

    fn declare(&mut self, predicate: Predicate, procedure: Procedure) -> Link {
        *self.links.entry(predicate).or_insert_with(|| {
            self.all.push(procedure);
            Link::MIN.saturating_add((self.before + self.all.len() - 1) as u32)
        })
    }

    fn position(&self, link: Link) -> Option<usize> {
        (link.get() as usize - 1).checked_sub(self.before)
    }

    fn link(&self, name: &Atom, arity: usize) -> Option<Link> {
        self.links.get(&Predicate { name: name.clone(), arity }).copied()
    }

    /// Adds clauses, whose goals name these procedures or else those that `outer` finds.
    fn define<'a>(
        &mut self,
        clauses: impl Iterator<Item = (Predicate, &'a Term, Option<&'a Term>)>,
        outer: fn(&Atom, usize) -> Option<Link>,
    ) {
        let mut groups = HashMap::<_, Vec<_>>::default();
        for (predicate, head, body) in clauses {
            let key = (predicate.arity, self.declare(predicate, Procedure::Foreign));
            groups.entry(key).or_default().push((head, body));
        }
        for ((arity, link), group) in groups {
            let link_to =
                |name: &Atom, arity| self.link(name, arity).or_else(|| outer(name, arity));
            let clauses = group.into_iter().map(|(head, body)| Clause::new(head, body, &link_to));
            // A clause too large for any heap leaves its predicate unknown.
            if let (Ok(clauses), Some(position)) = (clauses.collect(), self.position(link)) {
                self.all[position] = Procedure::Clauses(Clauses::new(clauses, arity));
            }
        }
    }
}

static BUILTINS: LazyLock<Procedures> = LazyLock::new(|| {
    let (mut procedures, mut clauses) = (Procedures::after(0), Vec::new());
    for builtin in builtins::all() {
        procedures.declare(builtin.predicate(), Procedure::Builtin(builtin.code));
        if let Code::Clauses(source) = builtin.code {
            let (terms, errors) = read_terms(source, &Limits::default());
            debug_assert_eq!(errors, [], "in {}", builtin.name);
            clauses.extend(terms);
        }
    }
    procedures.define(clauses.iter().filter_map(split_clause), |_, _| None);
    procedures
        .links
        .retain(|predicate, _| builtins::builtin(&predicate.name, predicate.arity).is_some());
    procedures
});

/// The clauses of a program that read no facts, over the builtins.
pub struct Library(Procedures);

impl Library {
    /// Directives are skipped, and so are clauses for control constructs such as `,` and `!`.
    pub fn new(clauses: &[Term]) -> Library {
        let mut own = Procedures::after(BUILTINS.all.len());
        let clauses = clauses.iter().filter_map(split_clause);
        own.define(clauses.filter(|clause| may_define(&clause.0)), |name, arity| {
            BUILTINS.link(name, arity)
        });
        Library(own)
    }

    /// The builtins but for these predicates, which are left to whoever runs the machine.
    pub(super) fn without<'a>(predicates: impl Iterator<Item = &'a Predicate>) -> Library {
        let mut own = Procedures::after(BUILTINS.all.len());
        predicates.for_each(|predicate| _ = own.declare(predicate.clone(), Procedure::Foreign));
        Library(own)
    }

    /// Compiles a goal. `inputs` name the variables that each run gives values, and `outputs`
    /// those that are read from each solution. Only a machine on this library can run it.
    pub fn query(&self, goal: &Term, inputs: &[Atom], outputs: &[Atom]) -> Query {
        let variables = inputs.iter().chain(outputs).map(|v| unplaced(TermKind::Var(v.clone())));
        let terms: Vec<Term> = std::iter::once(as_body(goal)).chain(variables).collect();
        let compiled = store_terms(&terms, &|name, arity| self.link(name, arity));
        let compiled = compiled.map(|(stored, roots)| {
            let (inputs, outputs) = roots[1..].split_at(inputs.len());
            Arc::new(Compiled {
                stored,
                goal: roots[0],
                inputs: inputs.into(),
                outputs: outputs.into(),
            })
        });
        Query { compiled, text: goal.to_string().into() }
    }

    pub(super) fn link(&self, name: &Atom, arity: usize) -> Option<Link> {
        self.0.link(name, arity).or_else(|| BUILTINS.link(name, arity))
    }

    #[inline]
    pub(super) fn procedure(&self, link: Link) -> Option<&Procedure> {
        match self.0.position(link) {
            Some(position) => self.0.all.get(position),
            None => BUILTINS.all.get(link.get() as usize - 1),
        }
    }
}

pub(super) fn may_define(predicate: &Predicate) -> bool {
    builtins::builtin(&predicate.name, predicate.arity).is_none_or(|builtin| !builtin.fixed)
}

impl fmt::Debug for Library {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Library({} predicates)", self.0.all.len())
    }
}

/// A goal, ready to be run many times.
#[derive(Clone)]
pub struct Query {
    pub(super) compiled: Solved<Arc<Compiled>>,
    text: Arc<str>,
}

/// Its addresses hold on a heap that starts with it.
pub(super) struct Compiled {
    pub stored: Stored,
    pub goal: Addr,
    pub inputs: Vec<Addr>,
    pub outputs: Vec<Addr>,
}

impl fmt::Debug for Query {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Query({})", self.text)
    }
}
