//! A small domain with every awkward thing in it, and random changes to its facts.

use std::collections::BTreeSet;

use klog_dataflow::FeatureSpec;
use klog_kernel::{Counts, Match, Numbers};
use klog_lang::{Batch, Op, Slice, Value};
use rand::Rng;
use rand::seq::{IndexedRandom, IteratorRandom};
use rand_chacha::ChaCha8Rng;

use crate::harness::spec;

pub const PROGRAM: &str = r"
signature person(id::self, tier::property, churned::property)::extensional.
signature shop(size::property, id::self)::extensional.
signature knows(one@friend::person, other@friend::person)::extensional.
signature bought(who::person, at::shop, amount::property)::extensional.
signature rated(who::person, at::shop, stars::property)::extensional.
signature leaves(who::person)::extensional.
signature thriving::extensional.

signature reaches(from::person, to::person)::intensional.
reaches(A, B) :- knows(A, B), \+ leaves(B).
reaches(A, C) :- reaches(A, B), reaches(B, C).

signature exposure(who::person, leavers::property, spent::property)::intensional.
exposure(P, N, S) :-
    person(P, _, _),
    aggregate_all(count, (knows(P, F), leaves(F)), N),
    aggregate_all(sum(X), (reaches(P, R), bought(R, _, X)), S).

signature worried(who::person)::intensional.
worried(P) :- knows(P, F), ( person(F, _, yes) ; dormant(F) ) ; complaint(P), \+ thriving.

signature best(at::shop, stars::property)::intensional.
best(Shop, Stars) :- shop(_, Shop), aggregate_all(max(S), rated(_, Shop, S), Stars).

signature dormant(who::person)::intensional.
dormant(P) :- person(P, _, _), \+ visit(P).
";

pub const SLICES: std::ops::RangeInclusive<i64> = 1..=4;
pub const TOWNS: [&str; 2] = ["north", "south"];

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Fact {
    pub town: &'static str,
    pub slice: Option<i64>,
    pub until: Option<i64>,
    pub name: &'static str,
    pub args: Vec<Value>,
}

/// A task, and what the semantics say that it hides: predicates, or one column of them.
pub struct Task {
    pub spec: FeatureSpec,
    pub target: &'static str,
    pub hidden: &'static [(&'static str, Option<usize>)],
}

pub fn tasks() -> Vec<Task> {
    let task = |target, hidden| Task { spec: spec(PROGRAM, target, 1, 2), target, hidden };
    let mut tasks = vec![
        task("leaves", &[("leaves", None), ("complaint", None)][..]),
        task("person.churned", &[("person", Some(2))]),
        task("rated", &[("rated", None)]),
        task("rated.stars", &[("rated", Some(2))]),
        task("thriving", &[("thriving", None)]),
        task("dormant", &[("visit", None)]),
    ];
    tasks[0].spec.frame.outcomes.push("complaint".into());
    tasks[1].spec.settings.matching = Match::Hard;
    (tasks[3].spec.settings.counts, tasks[3].spec.settings.numbers) =
        (Counts::Linear, Numbers::Raw);
    tasks
}

/// The stored facts, kept in the plainest way.
#[derive(Clone, Default)]
pub struct Market {
    pub facts: BTreeSet<Fact>,
    /// What was sent with `Op::End`.
    pub endings: Vec<Fact>,
}

const NAMES: [&str; 13] = [
    "person",
    "person",
    "person",
    "shop",
    "knows",
    "knows",
    "bought",
    "rated",
    "rated",
    "leaves",
    "thriving",
    "complaint",
    "visit",
];

pub fn random_fact(name: &'static str, rng: &mut ChaCha8Rng) -> Fact {
    let mut pick = |values: &[Value]| values.choose(rng).unwrap().clone();
    let (people, shops) = ([1, 2, 3, 4, 5].map(Value::Int), [1, 2].map(Value::Int));
    let words = |a, b| [Value::atom(a), Value::atom(b), Value::Missing];
    let numbers = [Value::Int(1), Value::Int(4), Value::Float(0.3), Value::Missing];
    let args = match name {
        "person" => vec![pick(&people), pick(&words("gold", "basic")), pick(&words("yes", "no"))],
        "shop" => vec![pick(&numbers), pick(&shops)],
        "knows" => vec![pick(&people), pick(&people)],
        "bought" => vec![pick(&people), pick(&shops), pick(&numbers)],
        "rated" => vec![pick(&people), pick(&shops), pick(&people)],
        "thriving" => vec![],
        _ => vec![pick(&people)],
    };
    let slice = rng.random_bool(0.85).then(|| rng.random_range(SLICES));
    Fact { town: TOWNS[usize::from(rng.random_bool(0.25))], slice, until: None, name, args }
}

impl Fact {
    /// The identifier, if this is an entity.
    pub fn key(&self) -> Option<&Value> {
        ["person", "shop"].iter().position(|set| *set == self.name).map(|at| &self.args[at])
    }

    pub fn same_entity(&self, other: &Fact) -> bool {
        (self.town, self.name) == (other.town, other.name)
            && self.key().is_some()
            && self.key() == other.key()
    }

    pub fn same_atom(&self, other: &Fact) -> bool {
        (self.town, self.name, &self.args) == (other.town, other.name, &other.args)
    }

    /// Whether an ending of the one is an ending of the other.
    pub fn same_thing(&self, other: &Fact) -> bool {
        self.same_atom(other) || self.same_entity(other)
    }

    fn add_to(&self, batch: &mut Batch, op: Op) {
        let slice = self.slice.map(|slice| Slice::integer(slice).unwrap());
        batch.push(op, &Value::atom(self.town), slice, self.name, &self.args);
        let until = self.until.filter(|_| matches!(op, Op::Insert | Op::Upsert));
        batch.changes.last_mut().unwrap().until = until.map(|until| Slice::integer(until).unwrap());
    }
}

impl Market {
    /// Inserts the fact, in place of its entity's atom in that slice.
    pub fn put(&mut self, fact: Fact, batch: &mut Batch) {
        let rival = self
            .facts
            .iter()
            .find(|old| old.same_entity(&fact) && old.slice == fact.slice)
            .cloned();
        match rival {
            Some(rival) if fact.slice.is_some() => {
                self.facts.remove(&rival);
                fact.add_to(batch, Op::Upsert);
            }
            Some(rival) => {
                self.retract(rival, batch);
                fact.add_to(batch, Op::Insert);
            }
            None => {
                fact.add_to(batch, Op::Insert);
                let copy =
                    self.facts.iter().find(|old| old.same_atom(&fact) && old.slice == fact.slice);
                match copy.cloned() {
                    Some(copy) if fact.until.is_none() || fact.until == self.end_of(&copy) => {
                        return;
                    }
                    copy => _ = copy.map(|copy| self.facts.remove(&copy)),
                }
            }
        }
        self.facts.insert(fact);
    }

    /// The atom must be there, in the slice if it names one.
    pub fn retract(&mut self, fact: Fact, batch: &mut Batch) {
        self.facts.retain(|old| {
            !(old.same_atom(&fact) && (fact.slice.is_none() || old.slice == fact.slice))
        });
        if !self.facts.iter().any(|old| old.same_thing(&fact)) {
            self.endings.retain(|ending| !ending.same_thing(&fact));
        }
        fact.add_to(batch, Op::Retract);
    }

    pub fn end(&mut self, fact: Fact, batch: &mut Batch) {
        self.facts.retain(|old| !(old.same_thing(&fact) && old.slice == fact.slice));
        fact.add_to(batch, Op::End);
        self.endings.push(fact);
    }

    /// The first slice in which a copy is gone.
    pub fn end_of(&self, copy: &Fact) -> Option<i64> {
        let endings = self
            .endings
            .iter()
            .filter(|ending| ending.same_thing(copy) && ending.slice > copy.slice);
        endings.filter_map(|ending| ending.slice).chain(copy.until).min()
    }

    /// Makes so many changes, of which about the share `retractions` take a fact away. Of the others,
    /// about the share `endings` end one, and as many have an `until`.
    pub fn change(
        &mut self,
        count: usize,
        [retractions, endings]: [f64; 2],
        rng: &mut ChaCha8Rng,
    ) -> Batch {
        let mut batch = Batch::default();
        for _ in 0..count {
            let (old, mut new) = (
                self.facts.iter().choose(rng).cloned(),
                random_fact(NAMES.choose(rng).unwrap(), rng),
            );
            if let Some(old) = old.clone().filter(|_| rng.random_bool(retractions)) {
                self.retract(
                    Fact { slice: old.slice.filter(|_| rng.random_bool(0.8)), ..old },
                    &mut batch,
                );
            } else if rng.random_bool(endings) {
                let ended = old.filter(|_| rng.random_bool(0.8)).unwrap_or(new);
                self.end(Fact { slice: Some(rng.random_range(SLICES)), ..ended }, &mut batch);
            } else {
                new.until = rng
                    .random_bool(endings)
                    .then(|| new.slice.unwrap_or(0) + rng.random_range(1..3));
                self.put(new, &mut batch);
            }
        }
        batch
    }
}
