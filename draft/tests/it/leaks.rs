//! Columns that give the answer away are hidden or warned of, and honest ones are left alone.

use klog_proto::Draft;
use rand::Rng;

use crate::{File, Request, assert_has, day, random, table};

const BUYS: &str = "count(orders, next 30 days) > 0 for customers";

fn outcomes(draft: &Draft) -> &[String] {
    &draft.task.as_ref().unwrap().outcomes
}

/// What the draft warns may give the answer away.
fn suspects(draft: &Draft) -> Vec<&str> {
    let named = draft.warnings.iter().filter_map(|own| own.split_once(" may give the answer away"));
    named.map(|own| own.0).collect()
}

/// One flight in `cancelled` never leaves.
fn flights(cancelled: usize) -> [File; 1] {
    let mut random = random();
    let header = "id,date,distance,sched_dep_time,dep_time,dep_delay,air_time,arr_delay";
    [table("flights", header, 600, |n| {
        let (planned, distance) = (random.random_range(300..1200), random.random_range(200..2000));
        let delay = random.random_range(0..12_i32).pow(2) - 10;
        let later = [planned + delay, delay, distance / 8, delay + random.random_range(-30..30)];
        let later =
            later.map(|own| if (n + 1) % cancelled == 0 { "NA".into() } else { own.to_string() });
        format!("{n},{},{distance},{planned},{}", day(n / 2), later.join(","))
    })]
}

#[test]
fn what_comes_after_a_departure_is_hidden() {
    for request in [
        Request::target("dep_delay").dated_by("date"),
        Request::question("dep_delay > 15 for flights"),
    ] {
        let draft = request.draft(&flights(50));
        assert_eq!(outcomes(&draft), ["flights.dep_time", "flights.air_time", "flights.arr_delay"]);
        assert_eq!(draft.warnings, [""; 0]);
        assert_eq!(
            outcomes(&request.draft(&flights(1000))),
            ["flights.dep_time", "flights.arr_delay"]
        );
    }
}

#[test]
fn a_weaker_sign_is_a_warning_and_the_user_has_the_last_word() {
    let mut random = random();
    let loans = [table("loans", "id,income,calls,flagged,recovered,bad", 500, |n| {
        let is_bad = random.random_bool(0.4);
        let income = random.random_range(20..80) - 15 * i32::from(is_bad);
        let mut some =
            |share| if is_bad && random.random_bool(share) { random.random_range(1..9) } else { 0 };
        let (calls, recovered) = (some(0.3), some(0.3));
        format!("{n},{income},{calls},{},{recovered},{is_bad}", is_bad != random.random_bool(0.07))
    })];
    let draft = Request::target("bad").draft(&loans);
    assert_eq!(outcomes(&draft), ["loans.recovered"]);
    assert_eq!(suspects(&draft), ["loans.calls", "loans.flagged"]);
    assert_has(&draft, &["possible_leak('loans.calls',"]);

    let (keep, hide) = (vec!["recovered".into(), "loans.calls".into()], vec!["flagged".into()]);
    let draft = Request { keep, hide, ..Request::target("bad") }.draft(&loans);
    assert_eq!((outcomes(&draft), &draft.warnings[..]), (&["loans.flagged".into()][..], &[][..]));
    assert_has(&draft, &["!possible_leak"]);

    for (name, why) in
        [("flaged", "did you mean `flagged`"), ("bad", "to be predicted"), ("id", "a key")]
    {
        let refusal =
            Request { hide: vec![name.into()], ..Request::target("bad") }.try_draft(&loans);
        assert!(refusal.unwrap_err().to_string().contains(why), "{name}");
    }
}

/// Customers who order at a rate that their `size` sets, until some of them leave.
fn shop() -> [File; 3] {
    let (mut random, mut orders, mut lines) = (random(), Vec::new(), Vec::new());
    let header = "id,size,total_spent,orders,x2,status,lifetime_value";
    let customers = table("customers", header, 150, |id| {
        let (size, end) = (random.random_range(2..12), [336, 336, 200][id % 3]);
        let days = Vec::from_iter((0..end).filter(|_| random.random_bool(f64::from(size) / 100.0)));
        let mut spent = 0;
        for &n in &days {
            let (quantity, price) = (random.random_range(1..5), random.random_range(1..30));
            lines.push(format!("{},{quantity},{price}", orders.len()));
            orders.push(format!("{},{id},{}", orders.len(), day(n)));
            spent += quantity * price;
        }
        let (status, idle) =
            (if end < 336 { "gone" } else { "here" }, 336 - days.last().unwrap_or(&0));
        format!(
            "{id},{size},{spent},{},{idle},{status},{}",
            days.len(),
            random.random_range(0..900)
        )
    });
    [
        customers,
        table("orders", "id,customer_id,date", orders.len(), |n| orders[n].clone()),
        table("lines", "order_id,quantity,price", lines.len(), |n| lines[n].clone()),
    ]
}

#[test]
fn columns_that_sum_up_the_future_are_left_out_and_their_cause_stays() {
    let labels = table("labels", "customer_id,cutoff,quit", 150, |n| {
        format!("{n},{},{}", day(150), n % 7 < 3)
    });
    let framed = [&shop()[..], &[labels]].concat();
    for draft in [Request::question(BUYS).draft(&shop()), Request::target("quit").draft(&framed)] {
        assert_has(
            &draft,
            &["customers(id::self, size::property(numeric), lifetime_value::property(numeric))"],
        );
        assert_eq!(suspects(&draft), ["customers.lifetime_value"]);
        let told = "customers.total_spent is left out, because it goes with the sum of lines.price times quantity";
        assert!(draft.guesses.iter().any(|guess| guess.starts_with(told)), "{:?}", draft.guesses);
    }
    let (keep, hide) = (vec!["customers.orders".into()], vec!["lifetime_value".into()]);
    let draft = Request { keep, hide, ..Request::question(BUYS) }.draft(&shop());
    assert_has(
        &draft,
        &["customers(id::self, size::property(numeric), orders::property(numeric))"],
    );

    let draft = Request::question(&format!("{BUYS} where total_spent > 100")).draft(&shop());
    assert_eq!(suspects(&draft), ["customers.total_spent", "customers.lifetime_value"]);
}

#[test]
fn a_price_and_a_loan_s_amount_sum_up_nothing() {
    let mut random = random();
    let amounts = Vec::from_iter((0..60).map(|_| random.random_range(1..500)));
    let files = [
        table("loans", "id,date,amount", 60, |n| format!("{n},{},{}", day(n), 4 * amounts[n])),
        table("payments", "loan_id,date,paid", 240, |n| {
            format!("{},{},{}", n % 60, day(n + 9), amounts[n % 60])
        }),
        table("products", "id,price", 60, |n| format!("{n},{}", amounts[n])),
        table("sales", "loan_id,product_id,date,price", 900, |n| {
            let product = random.random_range(0..60);
            format!("{},{product},{},{}", n % 60, day(60 + n / 4), amounts[product])
        }),
    ];
    let draft = Request::question("count(payments, next 30 days) for loans").draft(&files);
    assert_has(
        &draft,
        &["loans(id::self, amount::", "products(id::self, price::", "!possible_leak"],
    );
}

#[test]
fn what_came_with_a_later_date_is_left_out_with_it() {
    let customers = table("customers", "id,plan", 20, |n| format!("{n},{}", n % 2));
    let orders = table("orders", "customer_id,placed,total,returned_on,refund,status", 200, |n| {
        let later = if n % 7 == 0 { format!("{},{n},back", day(n + 9)) } else { ",0,sent".into() };
        format!("{},{},{},{later}", n % 20, day(n), n % 13)
    });
    let draft = Request::question(BUYS).draft(&[customers, orders]);
    assert_has(&draft, &["total::", "!refund", "!status"]);
}
