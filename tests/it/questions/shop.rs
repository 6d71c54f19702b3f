//! A made-up shop with dates, in which each customer buys at a rate of their own.

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};

use super::Site;
use crate::harness::Server;

pub const PROGRAM: &str = "begin_domain.
signature customer(id::self, plan::property, born::property)::extensional.
signature sales(customer::customer, price::property(numeric), n::property(serial))::extensional.
signature ticket(id::self, urgent::property(categorical))::extensional.
signature ticket_customer(id::ticket, customer::customer)::extensional.
signature answers(ticket::ticket, hours::property(numeric))::extensional.
signature dear(customer::customer, price::property(numeric), n::property(serial))::intensional.
dear(C, P, N) :- sales(C, P, N), P > 5.
signature slow(ticket::ticket)::intensional.
slow(T) :- answers(T, Hours), Hours > 24.
signature verdict(ticket::ticket, days::property(numeric))::intensional.
verdict(T, Days) :- answers(T, Hours), Days is Hours // 24.
end_domain.
";

pub const BUYS: &str = "count(sales, next 7 days) > 0 for customer";
pub const CUSTOMERS: usize = 60;
pub const DAYS: usize = 120;

/// From 2024-01-01, a Monday, which is day 0.
pub fn date(day: usize) -> String {
    let (mut month, mut day) = (0, day);
    let lengths = [31, 29, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];
    while day >= lengths[month] {
        (month, day) = (month + 1, day - lengths[month]);
    }
    format!("2024-{:02}-{:02}", month + 1, day + 1)
}

pub fn fact(relation: &str, args: Value, slice: impl Into<Value>) -> Value {
    json!({"relation": relation, "args": args, "slice": slice.into()})
}

pub fn sale(customer: &str, price: f64, slice: &str) -> Value {
    json!({"append": [fact("sales", json!([customer, price]), slice)]})
}

/// With `are_shuffled`, each sale and each answer is dealt to a customer or a ticket at random.
pub fn facts(customers: usize, are_shuffled: bool) -> Value {
    let (mut random, mut facts) = (ChaCha8Rng::seed_from_u64(7), Vec::new());
    for at in 0..customers {
        let args = json!([
            format!("c{at}"),
            (["free", "paid"][at % 2]),
            format!("19{}-03-04", 50 + at % 40)
        ]);
        facts.push(fact("customer", args, Value::Null));
    }
    for (day, at) in (0..DAYS).flat_map(|day| (0..customers).map(move |at| (day, at))) {
        let dealt = if are_shuffled { random.random_range(0..customers) } else { at };
        if random.random_bool([0.01, 0.03, 0.1, 0.4][at / 2 % 4]) {
            facts.push(fact(
                "sales",
                json!([format!("c{dealt}"), random.random_range(1..10)]),
                date(day),
            ));
        }
        if random.random_bool(0.08) {
            let (ticket, is_urgent) = (format!("t{day}_{at}"), random.random_bool(0.5));
            facts.push(fact(
                "ticket",
                json!([ticket, if is_urgent { "yes" } else { "no" }]),
                date(day),
            ));
            facts.push(fact("ticket_customer", json!([ticket, format!("c{at}")]), date(day)));
            let is_quick = if are_shuffled { random.random_bool(0.5) } else { is_urgent };
            let hours = random.random_range(0..30) + if is_quick { 0 } else { 20 };
            facts.push(fact("answers", json!([ticket, hours]), date((day + at % 3).min(DAYS - 1))));
        }
    }
    json!({"insert": facts})
}

impl Site {
    pub fn shop_on(server: Server) -> Site {
        let site = Site::on(server, PROGRAM);
        site.post("/facts", facts(CUSTOMERS, false));
        site
    }

    /// With the task `t`.
    pub fn shop(task: Value) -> Site {
        let site = Site::shop_on(Server::start());
        site.call("PUT", "/tasks/t", task);
        site
    }
}
