//! The semantics of the market, written out slowly and from scratch: its worlds, its rules by
//! hand, and its cases. It shares no code with the planner or the dataflow.

use std::collections::{BTreeMap, BTreeSet};

use klog_kernel::Label;
use klog_lang::Value;

use crate::market::{Fact, Market, Task};

/// The rows of each predicate.
#[derive(Default)]
pub struct World(pub BTreeMap<&'static str, BTreeSet<Vec<Value>>>);

/// A world's place in time. `None` is after the last slice.
pub type Moment = Option<i64>;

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
        self.0.iter().filter(move |fact| fact.town == town && fact.name == name)
    }

    /// Each entity's first slice. One that has none is there from the start.
    fn debuts(&self, town: &str, set: &str) -> BTreeMap<Value, Option<i64>> {
        let first =
            |id| self.of(town, set).filter(|f| f.key() == id).map(|f| f.slice).min().unwrap();
        self.of(town, set).map(|fact| (fact.key().unwrap().clone(), first(fact.key()))).collect()
    }

    /// The world as of `now`, as a task sees it. Without a task, nothing is an outcome.
    pub fn world(&self, town: &str, now: Moment, task: Option<&Task>) -> World {
        let arrived =
            |fact: &&Fact| fact.town == town && now.is_none_or(|now| fact.slice <= Some(now));
        let mut world = World::default();
        for fact in self.0.iter().filter(arrived) {
            if self
                .0
                .iter()
                .filter(arrived)
                .any(|new| new.same_entity(fact) && new.slice > fact.slice)
            {
                continue;
            }
            let mut args: Vec<&Value> = fact.args.iter().collect();
            let hidden =
                task.iter().flat_map(|task| task.hidden).find(|hidden| hidden.0 == fact.name);
            match hidden.filter(|_| !is_past(fact.slice, now)) {
                Some((_, None)) => continue,
                Some((_, Some(column))) => args[*column] = &Value::Missing,
                None => {}
            }
            world.add(fact.name, &args);
        }
        let debuts = self.debuts(town, "person");
        world.derive(|person| {
            task.is_none_or(|task| task.target != "dormant") || is_past(debuts[person], now)
        });
        world
    }

    pub fn cases(&self, town: &str, task: &Task) -> Vec<Case> {
        let (people, shops) = (self.debuts(town, "person"), self.debuts(town, "shop"));
        let mut tuples: BTreeMap<Vec<Value>, Moment> = BTreeMap::new();
        match task.target {
            "thriving" => {
                let facts = || self.0.iter().filter(|fact| fact.town == town);
                let last = facts()
                    .filter(|fact| fact.name != "thriving")
                    .filter_map(|fact| fact.slice)
                    .max();
                tuples.extend(facts().next().map(|_| (Vec::new(), last)));
            }
            "rated" | "rated.stars" => {
                for atom in self.of(town, "rated") {
                    let same =
                        self.of(town, "rated").filter(|other| other.args[..2] == atom.args[..2]);
                    // An atom with no slice counts from the start, unless it is wholly an outcome
                    // and has a copy in a slice, which is then the first to be seen.
                    let seen = |fact: &Fact| {
                        let copies = self.of(town, "rated").filter(|copy| copy.args == fact.args);
                        let dated = copies.filter_map(|copy| copy.slice).min();
                        if task.target == "rated" { dated } else { fact.slice }
                    };
                    let first = same.map(seen).min().unwrap();
                    if let (Some(person), Some(shop)) =
                        (people.get(&atom.args[0]), shops.get(&atom.args[1]))
                    {
                        tuples.insert(atom.args[..2].to_vec(), first.max(*person).max(*shop));
                    }
                }
            }
            _ => tuples.extend(people.into_iter().map(|(id, slice)| (vec![id], slice))),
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
