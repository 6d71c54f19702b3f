//! Questions: what they mean in a program, and what is said of their mistakes.

use std::sync::Arc;

use klog_lang::{
    CheckedProgram, Interval, Limits, Operand, Question, Slice, Value, ValueKind, check,
};
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

const PROGRAM: &str = "begin_domain.
signature customers(id::self, plan::property(categorical), credit_limit::property)::extensional.
signature products(id::self, department::property, price::property(numeric))::extensional.
signature orders(id::self, total::property(numeric))::extensional.
signature orders_customer(id::orders, customer_id::customers)::extensional.
signature lines(order_id::orders, product_id::products, quantity::property, price::property(numeric), n::property(serial))::extensional.
signature transfers(payer::customers, payee::customers, amount::property(numeric), n::property(serial))::extensional.
signature refunds(order_id::orders, amount::property(numeric))::extensional.
signature islands(id::self, size::property)::extensional.
end_domain.
";

fn program() -> Arc<CheckedProgram> {
    check(PROGRAM, &Limits::default()).program.unwrap()
}

#[test]
fn names_find_their_tables_ways_and_kinds() {
    use ValueKind::*;
    let questions = [
        ("COUNT(Orders, NEXT 30 Days) > 0 FOR customers", Condition, "orders_customer orders"),
        (
            "sum(lines.quantity * lines.price, next 1 month) for CustomerID",
            Number,
            "orders_customer lines.order_id",
        ),
        (
            "sum(products.price * lines.quantity, next 2) for all customers",
            Number,
            "orders_customer lines.order_id",
        ),
        (
            "sum(quantity where products.department in ('a', \"b\"), next 2) for products",
            Number,
            "lines.product_id",
        ),
        ("count(transfers by payee, next 1 week) for customers", Number, "transfers.payee"),
        ("count(transfers, next 1 week) for payer", Number, "transfers.payer"),
        ("last(lines.product_id, next 1 year) for orders", Category, "lines.order_id"),
        (
            "refunds.amount > total / 2 for orders where customers.plan != 'free'",
            Condition,
            "refunds.order_id",
        ),
        ("`credit limit` for customers", Inferred, "customers"),
        ("customer_id for orders", Category, "orders_customer customers"),
    ];
    for (text, kind, way) in questions {
        let question = program().question(text).unwrap_or_else(|error| panic!("{text}: {error:?}"));
        let found = question.value.leaves()[0].way();
        let end = found
            .column
            .as_ref()
            .map_or(found.table.to_string(), |it| format!("{}.{it}", found.table));
        let steps: Vec<String> =
            found.hops.iter().map(|hop| hop.relation.to_string()).chain([end]).collect();
        assert_eq!((question.kind, &*steps.join(" ")), (kind, way), "{text}");
    }
    let two =
        "count(orders, next 3 weeks) > 0 for customers assuming count(lines, next 1 month) > 0";
    assert_eq!(program().question(two).unwrap().horizon, "1 month".parse().ok());
}

#[test]
fn a_mistake_is_placed_and_comes_with_advice() {
    let mistakes = [
        ("count(order, next 3 days) for customers", "order", "did you mean `orders`?"),
        ("sum(lines.quantty, next 3 days) for customers", "quantty", "did you mean `quantity`?"),
        ("count(orders, next 3 days) for custmers", "custmers", "did you mean `customers`?"),
        ("avg(orders.total, next 3 days) for customers", "avg", "did you mean `mean`?"),
        ("count(orders, next 3 dais) for customers", "dais", "did you mean `days`?"),
        ("count(orders, next 0 days) for customers", "0", "smaller unit"),
        ("count(orders) for customers", ")", "sum(orders.total, next 30 days)"),
        ("count(*, next 3 days) for customers", "*", "count(orders"),
        ("count(orders, next 3 days) > 0", "", "for customers"),
        ("count(orders, last 3 days) for customers", "last 3 days", "`next 30 days`"),
        (
            "plan for customers where count(orders, next 1 day) > 0",
            "next 1 day",
            "`last` or `ever`",
        ),
        (
            "count(orders, next 3 days) for customers where count(orders, last 2) > 0",
            "last 2",
            "every window needs one",
        ),
        ("count(transfers, next 3 days) for customers", "transfers", "`by payer`, `by payee`"),
        ("count(transfers by payor, next 3 days) for customers", "payor", "did you mean `payer`?"),
        (
            "count(islands, next 3 days) for customers",
            "islands",
            "a column that refers to `customers`",
        ),
        ("sum(orders, next 3 days) for customers", "orders", "`orders.total`"),
        (
            "sum(amount, next 3 days) for customers",
            "amount",
            "`transfers.amount`, `refunds.amount`",
        ),
        (
            "count(orders.total > 5, next 3 days) for customers",
            "orders.total > 5",
            "count(orders where orders.total > 5, next 3 days)",
        ),
        ("sum(lines.product_id, next 3 days) for orders", "lines.product_id", "`distinct`"),
        ("count(orders, next 3 days) for customers where plan", "plan", "compare it"),
        ("count(orders, next 3 days) for customers where plan = free", "free", "'quotes'"),
        (
            "count(orders, next 3 days) > '1' for customers",
            "count(orders, next 3 days) > '1'",
            "without quotes",
        ),
        ("1 < total < 5 for orders", "<", "`and`"),
        ("total > 1 && total < 5 for orders", "&", "`and`"),
        ("plan = 'free for customers", "'free for customers", "end it with '"),
        ("'plan' for customers", "'plan'", "only text"),
        ("top(0, lines.product_id, next 1 day) for customers", "0", "top(10, "),
        ("top(lines.product_id, next 1 day) for customers", "lines", "top(10, "),
        ("top(3, lines, next 1 day) for customers", "lines", "`lines.product_id`"),
        ("top(3, new lines.product_id, last 1 day) for customers", "last 1 day", "`next 30 days`"),
        ("top(3, orders.total > 1, next 1 day) for customers", "orders.total > 1", "`where`"),
        ("top(3, lines.product_id, next 1 day) > 0 for customers", ">", "top(10, "),
        ("1 + top(3, lines.product_id, next 1 day) for customers", "top", "top(10, "),
        ("orders for customers", "orders", "count(orders, next 30 days)"),
        ("refunds.amount is null for orders", "refunds.amount is null", "by when"),
        ("id for orders", "id", "another of its columns"),
        ("refunds.amount for orders where refunds.amount > 0", "refunds.amount", "`assuming`"),
        ("sum(count(lines, next 1 day), next 1 day) for orders", "count", "a rule"),
    ];
    for (text, place, advice) in mistakes {
        let mistake = program().question(text).expect_err(text);
        assert_eq!(&text[mistake.span.start..mistake.span.end], place, "{text}: {mistake:?}");
        assert!(
            mistake.help.as_ref().is_some_and(|help| help.contains(advice)),
            "{text}: {mistake:?}"
        );
    }
}

#[test]
fn missing_values_spread_as_nulls_do_and_a_margin_has_the_sign_of_its_condition() {
    let conditions = [
        ("total + 2 * 3 = 10", Some(1e-6)),
        ("-total < -5", Some(-1.0)),
        ("not total >= 7", Some(3.0)),
        ("total > 1 and total < 6", Some(2.0)),
        ("total > 4", Some(0.0)),
        ("total not in (3, 4.0)", Some(-1.0)),
        ("total / 0 > 1", None),
        ("refunds.amount > 1 and total > 1", None),
        ("refunds.amount > 1 or total > 1", Some(3.0)),
        ("refunds.amount > 1 and total > 5", Some(-1.0)),
        ("refunds.amount is null", Some(1.0)),
    ];
    for (text, margin) in conditions {
        let (condition, _) = program().amount(2, text).unwrap();
        let mut read =
            |it: &Operand| if it.way().table == "orders" { Value::Int(4) } else { Value::Missing };
        assert_eq!(condition.margin(&mut read), margin, "{text}");
        assert_eq!(condition.holds(&mut read), margin > Some(0.0), "{text}");
    }
}

#[test]
fn intervals_follow_the_calendar_and_stop_at_the_ends_of_time() {
    let moved = |length: &str, from: &str| {
        let (length, from): (Interval, Slice) = (length.parse().unwrap(), from.parse().unwrap());
        [length.before(from), length.after(from)].map(|slice| slice.to_string())
    };
    assert_eq!(moved("1 month", "2024-03-31"), ["2024-02-29", "2024-04-30"]);
    assert_eq!(moved("1year", "2024-02-29"), ["2023-02-28", "2025-02-28"]);
    assert_eq!(moved("36 Hours", "2024-01-02"), ["2023-12-31T12:00:00Z", "2024-01-03T12:00:00Z"]);
    assert_eq!(moved("3", "1"), ["-2", "4"]);
    assert!(moved("999999999999 years", "2024-01-01")[1].starts_with("9999-12"));
}

#[test]
fn no_text_makes_a_panic() {
    let words: Vec<&str> = "count ( ) , . next last ever 3 1e999 days for all where assuming by in is not null and or \
        lines orders customers total plan payer product_id 'é' ` - * / > = sum é".split(' ').collect();
    let (program, mut random) = (program(), ChaCha8Rng::seed_from_u64(0));
    let valid = "sum ( lines . price * 2 where quantity in ( 1 , 2 ) , next 3 days ) > 3 for all customers where plan is not null";
    let mut accepted = 0;
    for _ in 0..20_000 {
        let mut text: Vec<&str> = valid.split(' ').collect();
        for _ in 0..random.random_range(1..4) {
            let at = random.random_range(0..text.len());
            text.splice(
                at..at + random.random_range(0..2),
                words.choose(&mut random).copied().filter(|_| random.random()),
            );
        }
        let text = text.join(" ");
        match program.question(&text) {
            Ok(_) => accepted += 1,
            Err(mistake) => {
                assert!(mistake.render(&text, "question", false).contains(&mistake.message))
            }
        }
    }
    assert!(accepted > 1000);
    for deep in [
        "(".repeat(100_000),
        "not ".repeat(300) + "a",
        "- ".repeat(300) + "a",
        "a + ".repeat(100_000),
    ] {
        assert!(Question::parse(&format!("{deep} for x")).is_err());
    }
}
