//! The slow, obvious evaluator of labels and history features. It lists what holds slice by slice,
//! filters rows, and takes a feature's meaning from its name. It shares no code with the server.

use std::collections::{BTreeMap, BTreeSet};

use klog_lang::ExactSum;
use serde_json::{Value, json};

use super::world::{Fact, LAST};

/// The slice in which facts with none begin.
pub const ALWAYS: i64 = -1;
const END: i64 = LAST + 40;

type Atom = Vec<Value>;

pub struct Obvious {
    /// By relation and first argument, the atoms that hold in each slice from `ALWAYS` on.
    held: BTreeMap<(&'static str, String), Vec<Vec<Atom>>>,
}

/// When a case is.
#[derive(Clone, Copy)]
pub struct Clock {
    /// The last slice whose rows and values are seen.
    pub seen: i64,
    /// The last slice of the past.
    pub past: i64,
    pub now: i64,
    /// Whether the status of an order's version from the last slice seen is still hidden.
    pub hides_status: bool,
}

#[derive(Clone)]
pub struct Row {
    pub time: i64,
    pub fields: BTreeMap<String, Value>,
}

fn text(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), String::from)
}

fn columns(relation: &str) -> &'static [&'static str] {
    match relation {
        "region" => &["id"],
        "customer" => &["id", "plan", "credit"],
        "product" => &["id", "kind", "weight"],
        "orders" => &["id", "status", "total"],
        "sales" => &["customer", "product", "price"],
        "lines" => &["order", "quantity"],
        "standing" => &["customer", "dear"],
        other => panic!("there is no table `{other}`"),
    }
}

fn row(relation: &str, atom: &Atom, time: i64) -> Row {
    let fields = columns(relation)
        .iter()
        .zip(atom)
        .map(|(name, value)| (format!("{relation}.{name}"), value.clone()));
    Row { time, fields: fields.collect() }
}

fn sum(values: &[Value]) -> f64 {
    let mut sum = ExactSum::default();
    values.iter().for_each(|value| sum.add_float(value.as_f64().unwrap(), 1));
    sum.to_float().unwrap()
}

impl Obvious {
    pub fn new(facts: &[Fact]) -> Obvious {
        let mut groups = BTreeMap::<_, Vec<&Fact>>::new();
        facts.iter().for_each(|fact| {
            groups.entry((fact.relation, text(&fact.args[0]))).or_default().push(fact)
        });
        let held = groups.into_iter().map(|(key, facts)| {
            let at = |slice: i64| {
                let begun = || facts.iter().filter(|fact| fact.slice.unwrap_or(ALWAYS) <= slice);
                let newest = begun().map(|fact| fact.slice).max().flatten();
                let is_replaced = |fact: &Fact| {
                    ["customer", "product", "orders"].contains(&key.0) && fact.slice < newest
                };
                let holding = begun()
                    .filter(|fact| !is_replaced(fact) && fact.until.is_none_or(|end| slice < end));
                Vec::from_iter(holding.map(|fact| fact.args.clone()))
            };
            let slices = (ALWAYS..=END).map(at).collect();
            (key, slices)
        });
        let mut world = Obvious { held: held.collect() };
        for customer in world.ids("customer") {
            let standing = |slice: i64| {
                let dear = world
                    .holding("sales", &customer, slice)
                    .iter()
                    .filter(|sale| sale[2].as_f64() > Some(8.0));
                let atom = vec![json!(customer), json!(dear.count())];
                Vec::from_iter(world.exists("customer", &customer, slice).then_some(atom))
            };
            let slices = (ALWAYS..=END).map(standing).collect();
            world.held.insert(("standing", customer), slices);
        }
        world
    }

    pub fn ids(&self, relation: &str) -> Vec<String> {
        self.held.keys().filter(|key| key.0 == relation).map(|key| key.1.clone()).collect()
    }

    fn holding(&self, relation: &'static str, id: &str, slice: i64) -> &[Atom] {
        self.held
            .get(&(relation, id.into()))
            .map_or(&[], |slices| &slices[(slice.min(END) - ALWAYS) as usize])
    }

    pub fn exists(&self, set: &'static str, id: &str, slice: i64) -> bool {
        !self.holding(set, id, slice).is_empty()
    }

    pub fn first(&self, set: &'static str, id: &str) -> Option<i64> {
        (ALWAYS..=END).find(|&slice| self.exists(set, id, slice))
    }

    /// Each atom that has ever held up to a slice, with the first in which it did.
    fn entered(&self, relation: &'static str, id: &str, last: i64) -> Vec<(i64, Atom)> {
        let (mut seen, mut entered) = (BTreeSet::new(), Vec::new());
        for slice in ALWAYS..=last.min(END) {
            // Each atom is tried in the slices in which it is new.
            let before = if slice > ALWAYS { self.holding(relation, id, slice - 1) } else { &[] };
            let (mut old, now) = (before.iter().peekable(), self.holding(relation, id, slice));
            for atom in
                now.iter().filter(|atom| old.next_if(|old| old.last() == atom.last()).is_none())
            {
                entered
                    .extend(seen.insert(text(atom.last().unwrap())).then(|| (slice, atom.clone())));
            }
        }
        entered
    }

    /// An entity's first slice, or if it has none, that of the first dated fact that names it.
    pub fn begins(&self, set: &'static str, id: &str) -> Option<i64> {
        let first = self.first(set, id)?;
        let names = |(relation, own): &(&str, String), atom: &Atom| match (set, *relation) {
            ("customer", "sales" | "standing" | "customer_region") => own == id,
            ("customer", "orders_customer") | ("region", "customer_region") => atom[1] == id,
            _ => false,
        };
        // An ending is a dated fact too.
        let changes = |slice: &i64| {
            self.held.iter().any(|(key, slices)| {
                let at = |slice: i64| {
                    slices[(slice - ALWAYS) as usize].iter().filter(|atom| names(key, atom))
                };
                !at(*slice).eq(at(slice - 1))
            })
        };
        if first > ALWAYS { Some(first) } else { (0..=END).find(changes) }
    }

    /// The parent of an entity. One that has ended with its link keeps its last.
    pub fn parent(&self, set: &'static str, id: &str, slice: i64) -> Option<String> {
        let (link, parents) = if set == "orders" {
            ("orders_customer", "customer")
        } else {
            ("customer_region", "region")
        };
        let mut parent: Option<String> = None;
        for slice in ALWAYS..=slice.min(END) {
            let is_gone = |parent: &String| {
                self.exists(set, id, slice) && self.exists(parents, parent, slice)
            };
            parent = self
                .holding(link, id, slice)
                .first()
                .map(|atom| text(&atom[1]))
                .or(parent.filter(|it| !is_gone(it)));
        }
        parent
    }

    /// An entity's last version up to a slice.
    fn version(&self, set: &'static str, id: &str, last: i64) -> Option<Atom> {
        (ALWAYS..=last.min(END))
            .rev()
            .find_map(|slice| self.holding(set, id, slice).first().cloned())
    }

    fn entity_row(&self, set: &'static str, id: &str, clock: Clock, facts: &[Fact]) -> Option<Row> {
        let mut atom = self.version(set, id, clock.seen)?;
        let is_new =
            |it: &Fact| it.relation == "orders" && it.args[0] == id && it.slice == Some(clock.seen);
        if set == "orders" && clock.hides_status && facts.iter().any(is_new) {
            atom[1] = Value::Null;
        }
        Some(row(set, &atom, self.first(set, id)?))
    }

    /// The rows of a table that are about an entity.
    pub fn rows(
        &self,
        (set, id): (&'static str, &str),
        table: &str,
        clock: Clock,
        facts: &[Fact],
    ) -> Vec<Row> {
        let seen = clock.seen;
        let sale = |(time, atom): (i64, Atom)| {
            let mut sale = row("sales", &atom, time);
            let product =
                self.version("product", &text(&atom[1]), time).unwrap_or(vec![Value::Null; 3]);
            sale.fields.extend(row("product", &product, time).fields);
            sale
        };
        match (set, table) {
            _ if set == table => Vec::from_iter(self.entity_row(set, id, clock, facts)),
            ("customer", "sales") => {
                self.entered("sales", id, seen).into_iter().map(sale).collect()
            }
            ("customer", "standing") => self
                .entered("standing", id, seen)
                .iter()
                .map(|(time, atom)| row(table, atom, *time))
                .collect(),
            ("orders", "lines") => self
                .entered("lines", id, seen)
                .iter()
                .map(|(time, atom)| row(table, atom, *time))
                .collect(),
            ("product", "sales") => {
                let all = self
                    .ids("sales")
                    .into_iter()
                    .flat_map(|customer| self.entered("sales", &customer, seen));
                all.filter(|(_, atom)| atom[1] == id).map(sale).collect()
            }
            ("customer", _) => {
                let own = self
                    .ids("orders")
                    .into_iter()
                    .filter(|order| self.parent("orders", order, seen).as_deref() == Some(id));
                let lines = own.flat_map(|order| {
                    let first = self.first("orders", &order).unwrap();
                    let dated = move |line: Row| {
                        if line.time == ALWAYS { Row { time: first, ..line } } else { line }
                    };
                    self.rows(("orders", &order), table, clock, facts).into_iter().map(dated)
                });
                lines.collect()
            }
            // What has no slice takes that in which its customer came to the region.
            ("region", _) => {
                let is_here = |customer: &str, slice| {
                    self.parent("customer", customer, slice).as_deref() == Some(id)
                };
                let own =
                    self.ids("customer").into_iter().filter(|customer| is_here(customer, seen));
                let rows = own.flat_map(|customer| {
                    let since = (ALWAYS..=seen)
                        .rev()
                        .take_while(|&slice| is_here(&customer, slice))
                        .last()
                        .unwrap();
                    let dated = move |row: Row| {
                        if row.time == ALWAYS { Row { time: since, ..row } } else { row }
                    };
                    self.rows(("customer", &customer), table, clock, facts).into_iter().map(dated)
                });
                rows.collect()
            }
            _ => panic!("`{table}` is not about `{set}`"),
        }
    }
}

/// One case, which remembers the rows that it has listed.
pub struct Case<'a> {
    pub world: &'a Obvious,
    pub facts: &'a [Fact],
    pub entity: (&'static str, String),
    pub clock: Clock,
    pub listed: BTreeMap<(String, String), Vec<Row>>,
}

fn within(mut rows: Vec<Row>, window: &str, clock: Clock) -> Vec<Row> {
    let Clock { past, .. } = clock;
    rows.sort_by_key(|row| row.time);
    let count = |word: &str| word.parse::<i64>().unwrap();
    let kth = |k: usize| {
        let times = rows.iter().rev().map(|row| row.time).filter(|&time| time <= past);
        times.take(k).last().unwrap_or(ALWAYS)
    };
    let (first, last) = match window.split(' ').collect::<Vec<_>>()[..] {
        ["ever"] => (ALWAYS, past),
        ["last", "row"] => (kth(1), past),
        ["last", k, "rows"] => (kth(count(k) as usize), past),
        ["last", length] => ((past - count(length) + 1).max(0), past),
        ["next", length] => (past + 1, past + count(length)),
        [from, "to", to, "ago"] => ((past - count(from) + 1).max(0), (past - count(to)).max(-2)),
        _ => panic!("`{window}` is no window"),
    };
    rows.into_iter().filter(|row| (first..=last).contains(&row.time)).collect()
}

/// The value for a row of `table.column`, of that `= 'text'`, or of that `* 2`.
fn of_row(row: &Row, expression: &str) -> Value {
    let field =
        |name: &str| row.fields.get(name).unwrap_or_else(|| panic!("there is no `{name}`")).clone();
    if let Some((name, value)) = expression.split_once(" = ") {
        let own = field(name);
        return if own.is_null() { own } else { json!(u8::from(own == value.trim_matches('\''))) };
    }
    match expression.strip_suffix(" * 2") {
        Some(name) => json!(field(name).as_f64().map(|number| 2.0 * number)),
        None => field(expression),
    }
}

fn days(rows: &[Row]) -> Vec<i64> {
    Vec::from_iter(
        rows.iter().map(|row| row.time).filter(|&time| time > ALWAYS).collect::<BTreeSet<_>>(),
    )
}

impl Case<'_> {
    fn rows(&mut self, entity: &(&'static str, String), mentioned: &str, window: &str) -> Vec<Row> {
        let table = match mentioned.split(['.', ' ']).next().unwrap() {
            "product" => "sales",
            table => table,
        };
        let list = || self.world.rows((entity.0, &entity.1), table, self.clock, self.facts);
        let rows = self.listed.entry((entity.1.clone(), table.into())).or_insert_with(list).clone();
        within(rows, window, self.clock)
    }

    /// The values that a feature may have. Only the last row's category leaves several: it is the
    /// commonest of those that the model lists, which the names of `all` its features show in part.
    pub fn feature(&mut self, name: &str, all: &[&String]) -> Vec<Value> {
        let whose = name.find(" of its ").map_or("", |at| &name[at..]);
        let (own, world) = (self.entity.clone(), self.world);
        let (name, subject) = match name.split_once(" of its ") {
            None => (name, Some(own)),
            Some((name, "latest product")) => {
                let last = self
                    .rows(&own, "sales", "last row")
                    .into_iter()
                    .map(|row| row.fields["sales.product"].clone());
                (name, last.filter(|id| !id.is_null()).map(|id| ("product", text(&id))).max())
            }
            Some((name, set)) => {
                let set = if set == "region" { "region" } else { "customer" };
                (name, world.parent(own.0, &own.1, self.clock.seen).map(|id| (set, id)))
            }
        };
        let Some(subject) = subject else { return vec![Value::Null] };
        let Some(field) = name.strip_suffix(" in the last row") else {
            return vec![self.value(&subject, name)];
        };
        let values: Vec<Value> =
            self.rows(&subject, field, "last row").iter().map(|row| of_row(row, field)).collect();
        let count = |value: &Value| {
            values.iter().filter(|other| *other == value && !other.is_null()).count()
        };
        let is_listed = |value: &&Value| {
            let share = format!("mean({field} = '{}', ever){whose}", text(value));
            all.contains(&&share)
        };
        let most = values.iter().filter(is_listed).map(count).max();
        let commonest = values.iter().filter(|it| count(it) >= most.unwrap_or(1)).cloned();
        match Vec::from_iter(commonest) {
            none if none.is_empty() => vec![Value::Null],
            some => some.into_iter().chain(most.is_none().then(|| json!("(other)"))).collect(),
        }
    }

    pub fn own(&mut self, name: &str) -> Value {
        self.value(&self.entity.clone(), name)
    }

    fn value(&mut self, subject: &(&'static str, String), name: &str) -> Value {
        let now = self.clock.now as f64;
        if let Some((left, right)) = name.split_once(" - ") {
            return json!(
                self.value(subject, left).as_i64().unwrap()
                    - self.value(subject, right).as_i64().unwrap()
            );
        }
        if name == "age" || name.starts_with("age of the") {
            let begins =
                self.world.begins(subject.0, &subject.1).filter(|&slice| slice <= self.clock.seen);
            return json!(begins.map(|slice| now - slice as f64));
        }
        if let Some((table, window)) =
            name.strip_prefix("days with ").and_then(|rest| rest.split_once(", "))
        {
            return json!(days(&self.rows(subject, table, window)).len());
        }
        if name.starts_with("time since") || name.starts_with("mean gap") {
            let table = name.trim_end_matches(", in mean gaps").rsplit(' ').next().unwrap();
            let days = days(&self.rows(subject, table, "ever"));
            let Some((&first, &last)) = days.first().zip(days.last()) else { return Value::Null };
            let gap = (days.len() > 1).then(|| (last - first) as f64 / (days.len() - 1) as f64);
            return json!(match name {
                _ if name.starts_with("mean gap") => gap,
                _ if name.ends_with("mean gaps") => gap.map(|gap| (now - last as f64) / gap),
                _ if name.contains("first") => Some(now - first as f64),
                _ => Some(now - last as f64),
            });
        }
        let Some((function, rest)) = name.strip_suffix(')').and_then(|call| call.split_once('('))
        else {
            let rows = self.world.rows(
                (subject.0, &subject.1),
                name.split('.').next().unwrap(),
                self.clock,
                self.facts,
            );
            return rows.first().map_or(Value::Null, |row| of_row(row, name));
        };
        let (argument, window) = rest.rsplit_once(", ").unwrap();
        let (argument, filter) =
            argument.split_once(" where ").map_or((argument, None), |(it, test)| (it, Some(test)));
        let mut rows = self.rows(subject, argument, window);
        rows.retain(|row| filter.is_none_or(|test| of_row(row, test) == 1));
        if !argument.contains('.') {
            return json!(rows.len());
        }
        rows.retain(|row| !of_row(row, argument).is_null());
        let at = |time: Option<i64>| {
            rows.iter().filter(move |row| time.is_none_or(|time| row.time == time))
        };
        let values: Vec<Value> = at(None).map(|row| of_row(row, argument)).collect();
        let numbers = |time| at(time).map(|row| of_row(row, argument).as_f64().unwrap());
        match function {
            "count" => json!(values.len()),
            "distinct" => json!(values.iter().map(text).collect::<BTreeSet<_>>().len()),
            "sum" => json!(sum(&values)),
            "mean" => json!((!values.is_empty()).then(|| sum(&values) / values.len() as f64)),
            "min" => json!(numbers(None).reduce(f64::min)),
            "max" => json!(numbers(None).reduce(f64::max)),
            "first" => json!(numbers(rows.first().map(|row| row.time)).reduce(f64::min)),
            "last" => json!(numbers(rows.last().map(|row| row.time)).reduce(f64::max)),
            _ => panic!("`{name}` is no feature"),
        }
    }
}
