//! The semantics of the market, written out slowly and from scratch: its worlds, its rules by
//! hand, and its cases. It shares no code with the planner or the dataflow.

use std::collections::{BTreeMap, BTreeSet};

use klog_kernel::Label;
use klog_lang::Value;

use crate::market::{Fact, Market, SLICES, Task};

/// The rows of each predicate.
#[derive(Default)]
pub struct World(pub BTreeMap<&'static str, BTreeSet<Vec<Value>>>);

/// A world's place in time. `None` is after the last slice.
pub type Moment = Option<i64>;

/// Before every slice, where only the facts with none are there.
const UNDATED: i64 = 0;

impl World {
    pub fn rows(&self, name: &str) -> Vec<Vec<Value>> {
        self.0.get(name).into_iter().flatten().cloned().collect()
    }

    fn has(&self, name: &str, args: &[&Value]) -> bool {
        self.rows(name).iter().any(|row| row.iter().eq(args.iter().copied()))
    }

    fn add(&mut self, name: &'static str, args: &[&Value]) -> bool {
        self.0.entry(name).or_default().insert(args.iter().copied().cloned().collect())
    }

    /// Applies the rules. `shown` says whether `dormant` of a person can be seen yet.
    fn derive(&mut self, shown: impl Fn(&Value) -> bool) {
        for link in self.rows("knows") {
            if !self.has("leaves", &[&link[1]]) {
                self.add("reaches", &[&link[0], &link[1]]);
            }
        }
        loop {
            let known = self.rows("reaches");
            let steps = known
                .iter()
                .flat_map(|a| known.iter().filter(|b| a[1] == b[0]).map(move |b| [&a[0], &b[1]]));
            if steps.filter(|pair| self.add("reaches", pair)).count() == 0 {
                break;
            }
        }
        for person in self.rows("person").iter().map(|row| &row[0]) {
            let friends = self.rows("knows").into_iter().filter(|link| link[0] == *person);
            let leavers = friends.filter(|link| self.has("leaves", &[&link[1]])).count() as i64;
            let near = self
                .rows("bought")
                .into_iter()
                .filter(|row| self.has("reaches", &[person, &row[0]]));
            self.add(
                "exposure",
                &[person, &Value::Int(leavers), &sum(near.map(|row| row[2].clone()).collect())],
            );
            if !self.has("visit", &[person]) && shown(person) {
                self.add("dormant", &[person]);
            }
        }
        for link in self.rows("knows") {
            let churned =
                self.rows("person").iter().any(|p| p[0] == link[1] && p[2] == Value::atom("yes"));
            if churned || self.has("dormant", &[&link[1]]) {
                self.add("worried", &[&link[0]]);
            }
        }
        for row in self.rows("complaint") {
            if !self.has("thriving", &[]) {
                self.add("worried", &[&row[0]]);
            }
        }
        for shop in self.rows("shop") {
            let stars = self
                .rows("rated")
                .into_iter()
                .filter(|row| row[1] == shop[1])
                .map(|row| row[2].clone());
            if let Some(best) = stars.filter(|stars| *stars != Value::Missing).max() {
                self.add("best", &[&shop[1], &best]);
            }
        }
    }
}

fn sum(mut values: Vec<Value>) -> Value {
    values.retain(|value| *value != Value::Missing);
    values.sort();
    values.iter().fold(Value::Int(0), |total, value| match (&total, value) {
        (Value::Int(a), Value::Int(b)) => Value::Int(a + b),
        _ => Value::Float(total.as_f64().unwrap() + value.as_f64().unwrap()),
    })
}

/// Whether an outcome of `slice` is in the world of `now`.
fn is_past(slice: Option<i64>, now: Moment) -> bool {
    slice.is_some_and(|slice| now.is_none_or(|now| slice < now))
}

pub struct Case {
    pub ids: Vec<Value>,
    pub slice: Moment,
}

impl Market {
    fn of<'a>(&'a self, town: &'a str, name: &'a str) -> impl Iterator<Item = &'a Fact> {
        self.facts.iter().filter(move |fact| fact.town == town && fact.name == name)
    }

    /// Whether a copy has arrived by `now`, and has not been replaced. It may have ended.
    fn is_current(&self, fact: &Fact, now: Moment) -> bool {
        let arrived = |fact: &Fact| now.is_none_or(|now| fact.slice <= Some(now));
        let replaces = |new: &Fact| new.same_entity(fact) && new.slice > fact.slice && arrived(new);
        arrived(fact) && !self.facts.iter().any(replaces)
    }

    /// The same, and it has not ended.
    fn holds(&self, fact: &Fact, now: Moment) -> bool {
        self.is_current(fact, now)
            && self.end_of(fact).is_none_or(|end| now.is_some_and(|now| now < end))
    }

    fn exists(&self, town: &str, set: &str, id: &Value, now: Moment) -> bool {
        self.of(town, set).any(|fact| fact.key() == Some(id) && self.holds(fact, now))
    }

    /// The world as of `now`, as a task sees it. Without a task, nothing is an outcome.
    pub fn world(&self, town: &str, now: Moment, task: Option<&Task>) -> World {
        let mut world = World::default();
        for fact in self.facts.iter().filter(|fact| fact.town == town && self.is_current(fact, now))
        {
            let mut args: Vec<&Value> = fact.args.iter().collect();
            let hidden =
                task.iter().flat_map(|task| task.hidden).find(|hidden| hidden.0 == fact.name);
            let is_there = match hidden {
                Some((_, None)) => is_past(fact.slice, now) && !is_past(self.end_of(fact), now),
                _ => self.holds(fact, now),
            };
            if let Some((_, Some(column))) = hidden.filter(|_| !is_past(fact.slice, now)) {
                args[*column] = &Value::Missing;
            }
            if is_there {
                world.add(fact.name, &args);
            }
        }
        // A derived target waits until its entity has come, in a slice that is over.
        let has_come = |person: &Value| {
            let exists = |now| self.exists(town, "person", person, now);
            exists(now.map(|now| now - 1)) && !exists(Some(UNDATED))
        };
        world.derive(|person| task.is_none_or(|task| task.target != "dormant") || has_come(person));
        world
    }

    /// Whether an atom makes a case of its tuple in a slice, though that case may not see it.
    fn makes_case(&self, atom: &Fact, task: &Task, now: Moment) -> bool {
        if task.target != "rated" {
            return self.holds(atom, now);
        }
        // An outcome with no slice counts from the start, unless a copy in a slice is seen first.
        let lasts = |copy: &Fact| {
            copy.same_atom(atom) && copy.slice.is_some() && self.end_of(copy).is_none()
        };
        match atom.slice {
            None => self.end_of(atom).is_none() && !self.facts.iter().any(lasts),
            Some(_) => self.is_current(atom, now) && !is_past(self.end_of(atom), now),
        }
    }

    pub fn cases(&self, town: &str, task: &Task) -> Vec<Case> {
        let mut tuples: BTreeMap<Vec<Value>, Moment> = BTreeMap::new();
        // A tuple that stands from the start comes after the last slice, if it still stands there.
        let mut place = |ids: &[Value], stands: &dyn Fn(Moment) -> bool| {
            let slice = match (UNDATED..=*SLICES.end()).find(|&slice| stands(Some(slice))) {
                Some(UNDATED) => stands(None).then_some(None),
                first => first.map(Some),
            };
            tuples.extend(slice.map(|slice| (ids.to_vec(), slice)));
        };
        match task.target {
            "thriving" => {
                let facts = || self.facts.iter().filter(|fact| fact.town == town);
                let last = facts()
                    .filter(|fact| fact.name != "thriving")
                    .filter_map(|fact| fact.slice)
                    .max();
                tuples.extend(facts().next().map(|_| (Vec::new(), last)));
            }
            "rated" | "rated.stars" => {
                for ids in self.of(town, "rated").map(|atom| &atom.args[..2]) {
                    place(ids, &|now| {
                        let mut atoms =
                            self.of(town, "rated").filter(|atom| atom.args.starts_with(ids));
                        atoms.any(|atom| self.makes_case(atom, task, now))
                            && self.exists(town, "person", &ids[0], now)
                            && self.exists(town, "shop", &ids[1], now)
                    });
                }
            }
            _ => {
                for ids in self.of(town, "person").map(|atom| &atom.args[..1]) {
                    place(ids, &|now| self.exists(town, "person", &ids[0], now));
                }
            }
        }
        let cases = tuples.into_iter().map(|(ids, slice)| Case { ids, slice });
        cases
            .filter(|case| {
                labels(&self.world(town, case.slice, Some(task)), task, &case.ids).is_empty()
            })
            .collect()
    }
}

/// The labels that a world holds for a tuple, other than "absent".
fn labels(world: &World, task: &Task, ids: &[Value]) -> Vec<Label> {
    let name = task.target.split('.').next().unwrap();
    let atoms = world.rows(name).into_iter().filter(|row| row.starts_with(ids));
    let label = |row: Vec<Value>| match row.get(2) {
        None => Some(Label::Present(true)),
        Some(Value::Missing) => None,
        Some(value) => Some(value.as_f64().map_or(Label::Category(value.clone()), Label::Number)),
    };
    atoms.filter_map(label).collect()
}

pub fn label(world: &World, task: &Task, ids: &[Value]) -> Option<Label> {
    match &labels(world, task, ids)[..] {
        [] if ["leaves", "thriving", "dormant"].contains(&task.target) => {
            Some(Label::Present(false))
        }
        [only] => Some(only.clone()),
        _ => None,
    }
}
