//! A made-up shop with planted tastes. Each customer mostly buys from one shelf, which no column
//! tells, and else one of a few bestsellers.

use std::collections::BTreeSet;

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};

use crate::harness::Server;
use crate::questions::Site;
use crate::questions::shop::{date, fact};

const PROGRAM: &str = "begin_domain.
signature customer(id::self)::extensional.
signature product(id::self, kind::property(categorical))::extensional.
signature sales(customer::customer, product::product, n::property(serial))::extensional.
signature buyer(id::self)::intensional.
buyer(C) :- sales(C, _, _).
signature bought(buyer::buyer, product::product, n::property(serial))::intensional.
bought(C, P, N) :- sales(C, P, N).
end_domain.
";

pub const ANY: &str = "top(5, sales.product, next 14 days) for customer";
pub const NEW: &str = "top(5, new sales.product, next 14 days) for customer";
pub const CUSTOMERS: usize = 100;
pub const DAYS: usize = 90;
const SHELVES: usize = 5;
const PRODUCTS: usize = 150;

pub struct Sale {
    pub day: usize,
    pub customer: String,
    pub product: String,
}

pub fn sales() -> Vec<Sale> {
    let (mut random, mut sales) = (ChaCha8Rng::seed_from_u64(3), Vec::new());
    for (day, at) in (0..DAYS).flat_map(|day| (0..CUSTOMERS).map(move |at| (day, at))) {
        if random.random_bool(0.2) {
            let product = match random.random_bool(0.85) {
                true => SHELVES * random.random_range(0..PRODUCTS / SHELVES) + at % SHELVES,
                false => random.random_range(0..10),
            };
            sales.push(Sale { day, customer: format!("c{at}"), product: format!("p{product}") });
        }
    }
    sales
}

/// What a customer bought on some days.
pub fn bought(sales: &[Sale], customer: &Value, days: std::ops::Range<usize>) -> BTreeSet<String> {
    let own = sales.iter().filter(|it| *customer == it.customer && days.contains(&it.day));
    own.map(|it| it.product.clone()).collect()
}

/// Each product with its kind, which has nothing to do with its shelf.
pub fn products() -> impl Iterator<Item = (String, &'static str)> {
    (0..PRODUCTS).map(|at| (format!("p{at}"), ["food", "tool", "toy"][at % 3]))
}

pub fn appended(sales: impl IntoIterator<Item = Sale>) -> Value {
    let sale = |it: Sale| fact("sales", json!([it.customer, it.product]), date(it.day));
    json!({"append": Value::from_iter(sales.into_iter().map(sale))})
}

impl Site {
    /// With the task `t`. The customer `nobody` has bought nothing.
    pub fn tastes_on(server: Server, sales: Vec<Sale>, question: &str) -> Site {
        let site = Site::on(server, PROGRAM);
        let names = (0..CUSTOMERS).map(|at| format!("c{at}")).chain(["nobody".into()]);
        let customers = names.map(|name| fact("customer", json!([name]), Value::Null));
        let products = products().map(|it| fact("product", json!([it.0, it.1]), Value::Null));
        site.post("/facts", json!({"insert": Value::from_iter(customers.chain(products))}));
        site.post("/facts", appended(sales));
        site.call("PUT", "/tasks/t", json!({"question": question, "every": "14 days"}));
        site
    }

    pub fn tastes(question: &str) -> Site {
        Site::tastes_on(Server::start(), sales(), question)
    }
}
