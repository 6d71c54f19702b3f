//! A small world of stored facts that changes at random: new events, late rows, new versions,
//! endings and retractions. Its slices are integers.

use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};

pub const PROGRAM: &str = "begin_domain.
signature region(id::self)::extensional.
signature customer(id::self, plan::property(categorical), credit::property(numeric))::extensional.
signature customer_region(id::customer, region::region)::extensional.
signature product(id::self, kind::property(categorical), weight::property(numeric))::extensional.
signature sales(customer::customer, product::product, price::property(numeric), n::property(serial))::extensional.
signature orders(id::self, status::property(categorical), total::property(numeric))::extensional.
signature orders_customer(id::orders, customer::customer)::extensional.
signature lines(order::orders, quantity::property(numeric), n::property(serial))::extensional.
signature standing(customer::customer, dear::property(numeric))::intensional.
standing(C, N) :- customer(C, _, _), aggregate_all(count, (sales(C, _, P, _), number(P), P > 8), N).
end_domain.
";

pub const LAST: i64 = 60;
const CUSTOMERS: usize = 7;
const PRODUCTS: usize = 4;
const ORDERS: usize = 120;

#[derive(Clone, Debug, PartialEq)]
pub struct Fact {
    pub relation: &'static str,
    pub args: Vec<Value>,
    pub slice: Option<i64>,
    pub until: Option<i64>,
}

/// One commit, and the first slice that it has any bearing on.
#[derive(Default)]
pub struct Change {
    retract: Vec<Fact>,
    insert: Vec<Fact>,
    end: Vec<Fact>,
    pub slices: Vec<i64>,
}

pub struct World {
    pub facts: Vec<Fact>,
    random: ChaCha8Rng,
    serial: u64,
}

impl Change {
    pub fn body(&self) -> Value {
        let dated = |it: &Fact| json!({"relation": it.relation, "args": it.args, "slice": it.slice, "until": it.until});
        let undated = |it: &Fact| json!({"relation": it.relation, "args": it.args});
        json!({
            "retract": Value::from_iter(self.retract.iter().map(undated)),
            "insert": Value::from_iter(self.insert.iter().map(dated)),
            "end": Value::from_iter(self.end.iter().map(dated)),
        })
    }
}

impl World {
    pub fn new(seed: u64) -> (World, Change) {
        let mut world =
            World { facts: Vec::new(), random: ChaCha8Rng::seed_from_u64(seed), serial: 0 };
        let mut change = Change::default();
        for region in ["north", "south"] {
            world.insert(&mut change, "region", vec![json!(region)], None, None);
        }
        (0..CUSTOMERS).for_each(|at| world.rewrite_customer(&mut change, at));
        (0..PRODUCTS).for_each(|at| world.rewrite_product(&mut change, at));
        (0..ORDERS).for_each(|at| world.rewrite_order(&mut change, at, 0));
        (0..900).for_each(|_| world.sale(&mut change, 0, false));
        (0..250).for_each(|_| world.line(&mut change, 0));
        (world, change)
    }

    pub fn change(&mut self) -> Change {
        let (mut change, from) =
            (Change::default(), *[0, 20, 40, 55, LAST].choose(&mut self.random).unwrap());
        let some = self.random.random_range(0..usize::MAX);
        match self.random.random_range(0..12) {
            0..=2 => (0..=some % 5).for_each(|_| self.sale(&mut change, from, false)),
            3 => self.sale(&mut change, from, true),
            4 => self.line(&mut change, from),
            5 | 6 => {
                let is_event =
                    |it: &Fact| ["sales", "lines"].contains(&it.relation) && it.slice >= Some(from);
                let events: Vec<Fact> =
                    self.facts.iter().filter(|it| is_event(it)).cloned().collect();
                let chosen: Vec<Fact> =
                    events.choose_multiple(&mut self.random, 3).cloned().collect();
                self.retract(&mut change, |it| chosen.contains(it));
            }
            7 => self.end_sale(&mut change),
            8 | 9 => self.rewrite_order(&mut change, some % ORDERS, from),
            10 => self.rewrite_product(&mut change, some % PRODUCTS),
            _ => self.rewrite_customer(&mut change, some % CUSTOMERS),
        }
        change
    }

    fn insert(
        &mut self,
        change: &mut Change,
        relation: &'static str,
        args: Vec<Value>,
        slice: Option<i64>,
        until: Option<i64>,
    ) {
        let fact = Fact { relation, args, slice, until };
        change.slices.push(slice.unwrap_or(i64::MIN));
        change.insert.push(fact.clone());
        self.facts.push(fact);
    }

    fn retract(&mut self, change: &mut Change, is_it: impl Fn(&Fact) -> bool) {
        for fact in self.facts.extract_if(.., |fact| is_it(fact)) {
            change.slices.push(fact.slice.unwrap_or(i64::MIN));
            change.retract.push(fact);
        }
    }

    fn pick(&mut self, names: &[&str]) -> Value {
        json!(names.choose(&mut self.random).unwrap())
    }

    fn slice(&mut self, from: i64) -> i64 {
        self.random.random_range(from..=LAST.max(from))
    }

    /// Tenths, which floats cannot hold, and now and then none or one of a wild size.
    fn amount(&mut self) -> Value {
        match self.random.random_range(0..100) {
            0..=7 => Value::Null,
            8 => json!(1e-40),
            _ => json!(f64::from(self.random.random_range(-10..100)) / 10.0 + 0.05),
        }
    }

    /// Half of all rows are the first customer's, whose series thus has several chunks.
    fn customer(&mut self) -> Value {
        json!(format!("c{}", self.random.random_range(0..2 * CUSTOMERS).saturating_sub(CUSTOMERS)))
    }

    fn sale(&mut self, change: &mut Change, from: i64, ends: bool) {
        let product = match self.random.random_range(0..PRODUCTS + 2) {
            0 => Value::Null,
            // The last is in no table.
            at => json!(format!("p{}", at - 1)),
        };
        self.serial += 1;
        let (args, slice) =
            (vec![self.customer(), product, self.amount(), json!(self.serial)], self.slice(from));
        self.insert(change, "sales", args, Some(slice), ends.then_some(slice + 3));
    }

    fn end_sale(&mut self, change: &mut Change) {
        let open =
            |at: &usize| self.facts[*at].relation == "sales" && self.facts[*at].until.is_none();
        let open: Vec<usize> = (0..self.facts.len()).filter(open).collect();
        let at = *open.choose(&mut self.random).unwrap();
        let end = self.slice(self.facts[at].slice.unwrap() + 1);
        change.end.push(Fact { slice: Some(end), ..self.facts[at].clone() });
        change.slices.push(end);
        self.facts[at].until = Some(end);
    }

    fn line(&mut self, change: &mut Change, from: i64) {
        self.serial += 1;
        let order = json!(format!("o{}", self.random.random_range(0..ORDERS)));
        let slice = Some(self.slice(from)).filter(|_| self.random.random_bool(0.6));
        let args = vec![order, self.amount(), json!(self.serial)];
        self.insert(change, "lines", args, slice, None);
    }

    /// Puts one to three versions of an entity in place of all it had, and gives their slices.
    fn versions(
        &mut self,
        change: &mut Change,
        (set, id): (&'static str, &Value),
        words: &[&str],
        first: Option<i64>,
        until: Option<i64>,
    ) {
        self.retract(change, |it| it.relation.starts_with(set) && it.args[0] == *id);
        let mut slice = first;
        for _ in 0..self.random.random_range(1..=3) {
            let args = vec![id.clone(), self.pick(words), self.amount()];
            self.insert(change, set, args, slice, until);
            slice = Some(slice.unwrap_or(0) + self.random.random_range(1..10));
            if until.is_some() && slice >= until {
                return;
            }
        }
    }

    /// Links an entity to one parent, and perhaps from some slice on to another, or to none.
    fn link(
        &mut self,
        change: &mut Change,
        (link, id): (&'static str, &Value),
        [one, other]: [Value; 2],
        first: Option<i64>,
        until: Option<i64>,
    ) {
        let moved = first.unwrap_or(0) + self.random.random_range(1..30);
        if one == other || until.is_some_and(|until| until <= moved) || self.random.random_bool(0.6)
        {
            return self.insert(change, link, vec![id.clone(), one], first, until);
        }
        self.insert(change, link, vec![id.clone(), one], first, Some(moved));
        if self.random.random_bool(0.8) {
            self.insert(change, link, vec![id.clone(), other], Some(moved), until);
        }
    }

    fn rewrite_customer(&mut self, change: &mut Change, at: usize) {
        let id = json!(format!("c{at}"));
        let first = Some(self.random.random_range(0..20)).filter(|_| at % 2 == 1);
        let until = Some(self.slice(40)).filter(|_| at == CUSTOMERS - 1);
        self.versions(change, ("customer", &id), &["free", "paid"], first, until);
        let regions = [json!(["north", "south"][at % 2]), self.pick(&["north", "south"])];
        self.link(change, ("customer_region", &id), regions, first, until);
    }

    fn rewrite_product(&mut self, change: &mut Change, at: usize) {
        let first = Some(self.slice(0) / 2).filter(|_| at % 2 == 1);
        self.versions(
            change,
            ("product", &json!(format!("p{at}"))),
            &["food", "tool", "toy"],
            first,
            None,
        );
    }

    fn rewrite_order(&mut self, change: &mut Change, at: usize, from: i64) {
        let (id, first) = (json!(format!("o{at}")), self.slice(from));
        let until =
            Some(first + self.random.random_range(1..20)).filter(|_| self.random.random_bool(0.25));
        self.versions(change, ("orders", &id), &["late", "open", "sent"], Some(first), until);
        let customers = [self.customer(), self.customer()];
        self.link(change, ("orders_customer", &id), customers, Some(first), until);
    }
}
