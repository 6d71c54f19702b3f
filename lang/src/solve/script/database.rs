//! The clauses of a script. A goal sees none that is added after it was called.

use std::collections::BTreeMap;
use std::sync::Arc;

use foldhash::HashMap;

use crate::solve::clause::{Clause, split_clause};
use crate::solve::library::may_define;
use crate::solve::{Addr, Call, Heap, Library, Machine, Solved, Task, Untried};
use crate::{Predicate, Term, builtin};

#[derive(Clone, Copy)]
pub(super) enum End {
    First,
    Last,
}

#[derive(Default)]
pub(super) struct Database {
    predicates: HashMap<Predicate, BTreeMap<i64, Clause>>,
    /// A clause's key is this count, negated if it went first, so old keys lie between new ones.
    added: i64,
}

/// A clause that a goal may match, copied to the heap.
pub(super) struct Found {
    pub key: i64,
    pub head: Addr,
    pub body: Option<Addr>,
}

impl Database {
    pub fn defines(&self, predicate: &Predicate) -> bool {
        self.predicates.contains_key(predicate)
    }

    /// Makes a predicate known, in place of any builtin of its name.
    pub fn declare(&mut self, machine: &mut Machine, predicate: &Predicate) -> Solved<()> {
        if !may_define(predicate) {
            let message = format!("{predicate} is a control construct, and cannot be defined");
            return Err(machine.heap.complaint("permission_error", &message));
        }
        if !self.defines(predicate) {
            self.predicates.insert(predicate.clone(), BTreeMap::new());
            if builtin(&predicate.name, predicate.arity).is_some() {
                machine.library = Arc::new(Library::without(self.predicates.keys()));
            }
        }
        Ok(())
    }

    pub fn add(&mut self, machine: &mut Machine, clause: &Term, end: End) -> Solved<bool> {
        let Some((predicate, head, body)) = split_clause(clause) else {
            let message = format!("{clause} is no clause: its head must be an atom or compound");
            return Err(machine.heap.complaint("permission_error", &message));
        };
        self.declare(machine, &predicate)?;
        // Its goals stay unlinked, since what they name may change.
        let clause = Clause::new(head, body, &|_, _| None)?;
        self.added += 1;
        let key = match end {
            End::First => -self.added,
            End::Last => self.added,
        };
        self.predicates.entry(predicate).or_default().insert(key, clause);
        Ok(true)
    }

    pub fn call(&self, machine: &mut Machine, call: Call) -> Solved<bool> {
        let barrier = machine.height();
        match self.next(machine, call, call.goal)? {
            Some(found) => machine.enter(call.goal, (found.head, found.body), barrier),
            None => Ok(false),
        }
    }

    /// The next clause that may match `head`. If there is another, `call` will be tried again.
    pub fn next(&self, machine: &mut Machine, call: Call, head: Addr) -> Solved<Option<Found>> {
        let heap = &machine.heap;
        let Some(clauses) = self.predicates.get(&heap.predicate(head)?) else { return Ok(None) };
        let Untried { first, last } =
            call.untried.unwrap_or(Untried { first: i64::MIN, last: self.added });
        let mut matching = clauses.range(first..=last).filter(|(_, c)| c.may_match(heap, head));
        let Some((&key, clause)) = matching.next() else { return Ok(None) };
        if let Some((&first, _)) = matching.next() {
            machine.or_else(Task::Retry(call.goal, Untried { first, last }));
        }
        let (head, body) = clause.load(&mut machine.heap)?;
        Ok(Some(Found { key, head, body }))
    }

    pub fn remove(&mut self, predicate: &Predicate, key: i64) {
        if let Some(clauses) = self.predicates.get_mut(predicate) {
            clauses.remove(&key);
        }
    }

    pub fn remove_all(&mut self, machine: &mut Machine, head: Addr) -> Solved<bool> {
        let predicate = machine.heap.predicate(head)?;
        self.declare(machine, &predicate)?;
        let mut doomed = Vec::new();
        for (&key, clause) in self.predicates.get(&predicate).into_iter().flatten() {
            let unifies =
                |heap: &mut Heap| clause.load(heap).and_then(|own| heap.unify(own.0, head));
            if clause.may_match(&machine.heap, head) && machine.heap.tentatively(unifies)? {
                doomed.push(key);
            }
        }
        doomed.into_iter().for_each(|key| self.remove(&predicate, key));
        Ok(true)
    }
}
