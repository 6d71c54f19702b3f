//! Random transactions from several clients, while each part is killed again and again.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};

use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;

const KILLS: usize = 10;
const CUTOFFS: [&str; 3] = ["2024-03-01", "2024-07-01", "2024-11-01"];

/// Each transaction keeps the sum of the orders' totals, so one that is split shows.
fn transaction(random: &mut ChaCha8Rng) -> String {
    let some = |table: &str| format!("ctid = (SELECT ctid FROM {table} ORDER BY random() LIMIT 1)");
    let [customer, order, visit] = ["customers", "orders", "visits"].map(some);
    let mut statement = || match (random.random_range(0..9), random.random_range(1..90)) {
        (0, id) => {
            format!("INSERT INTO customers VALUES ({id}, 'free', now()) ON CONFLICT DO NOTHING")
        }
        (1, id) => format!("UPDATE customers SET plan = 'plan' || {id} % 3 WHERE {customer}"),
        (2, _) => format!(
            "INSERT INTO orders (buyer, total) SELECT id, 0 FROM customers WHERE {customer}"
        ),
        (3, id) => format!(
            "UPDATE orders SET buyer = (SELECT min(id) FROM customers WHERE id >= {id} % 50) WHERE {order}"
        ),
        (4, id) => format!(
            "DELETE FROM customers WHERE id = {id} AND id NOT IN (SELECT buyer FROM orders) AND id > 60"
        ),
        (5, id) => format!(
            "INSERT INTO visits (customer_id, pages) VALUES ({id} % 9 + 1, 1), ({id} % 9 + 1, 1)"
        ),
        (6, id) => format!("UPDATE visits SET pages = {id} % 4 WHERE {visit}"),
        (7, _) => format!("DELETE FROM visits WHERE {visit}"),
        (_, id) => format!(
            "WITH gone AS (DELETE FROM orders WHERE {order} AND id > 9 RETURNING total) \
             UPDATE orders SET total = total + coalesce((TABLE gone), 0) WHERE id = {id} % 9 + 1"
        ),
    };
    let statements = Vec::from_iter((0..4).map(|_| statement())).join("; ");
    let end = if random.random_bool(0.1) { "ROLLBACK" } else { "COMMIT" };
    format!("BEGIN; {statements}; {end}; SELECT 'done', pg_sleep(0.03);\n")
}

/// The facts that hold now, without the serials of visits, and the sum of their totals.
fn current(server: &Server) -> (Vec<String>, f64) {
    let mut facts = stored(server, "shop");
    facts.retain(|fact| fact["until"].is_null());
    let orders = facts.iter().filter(|fact| fact["relation"] == "orders");
    let sum = orders.map(|fact| fact["args"][1].as_f64().unwrap()).sum();
    for visit in facts.iter_mut().filter(|fact| fact["relation"] == "visits") {
        visit["args"].as_array_mut().unwrap().pop();
    }
    (sorted(facts.iter().map(atom)), sum)
}

#[test]
#[ignore = "needs PostgreSQL"]
fn two_servers_end_with_the_rows_and_keep_the_past_through_kills() {
    let store = Scratch::new();
    let serve = |address: &str| {
        Server::spawn(command().args([
            "serve",
            "--listen",
            address,
            "--data-dir",
            &store.path("data"),
        ]))
    };
    let address = format!("127.0.0.1:{}", database::free_port());
    let (mut site, standby) = (Site::drafted(SHOP, serve(&address)), Server::start());
    let url = site.database.url.clone();
    site.load(&site.server, "shop", &[&url, "--train"]).ok();
    site.load(&standby, "shop", &[]).ok();
    let (mut follower, mut second) =
        (site.follower(), Follower::start(&standby.url, &url, &["--slot", "standby"]));
    for own in [&mut follower, &mut second] {
        own.until(|it| it.said().contains("Following"));
    }
    standby.klog(&["train", "shop", "task"]).ok();
    let (past, sum) = (features(&site.server, "shop", &CUTOFFS), current(&site.server).1);

    let (is_over, done) = (AtomicBool::new(false), AtomicU64::new(0));
    // The clients stop at this many, so that they cannot outrun a slow machine.
    let wanted = AtomicU64::new(0);
    let allow_more = || wanted.store(done.load(Ordering::Relaxed) + 20, Ordering::Relaxed);
    std::thread::scope(|scope| {
        for seed in 0..3 {
            let (url, is_over, done, wanted) = (&url, &is_over, &done, &wanted);
            scope.spawn(move || {
                let mut random = ChaCha8Rng::seed_from_u64(seed);
                while !is_over.load(Ordering::Relaxed) {
                    std::thread::sleep(Duration::from_millis(30));
                    if done.load(Ordering::Relaxed) >= wanted.load(Ordering::Relaxed) {
                        continue;
                    }
                    // It fails while the database is down, and on a deadlock.
                    let run = database::psql(
                        url,
                        &String::from_iter((0..8).map(|_| transaction(&mut random))),
                    );
                    assert!(!run.stderr.contains("syntax"), "{run:?}");
                    done.fetch_add(run.stdout.matches("done").count() as u64, Ordering::Relaxed);
                }
            });
        }
        let mut random = ChaCha8Rng::seed_from_u64(9);
        let mut victims = [0, 1, 2].repeat(KILLS);
        victims.shuffle(&mut random);
        let kill_all = std::panic::AssertUnwindSafe(|| {
            for victim in victims {
                // Each kill meets a follower that is at work.
                let commit = |server: &Server| server.client.domain("shop").info().unwrap().commit;
                let before = commit(&site.server);
                allow_more();
                follower.until(|_| commit(&site.server) > before);
                assert_eq!(current(&site.server).1, sum);
                allow_more();
                std::thread::sleep(Duration::from_millis(random.random_range(0..200)));
                match victim {
                    0 => {
                        assert!(!follower.said().contains("anew"), "{}", follower.said());
                        follower.process.kill().unwrap();
                        follower = site.follower();
                    }
                    1 => {
                        site.server
                            .process
                            .kill()
                            .and_then(|()| site.server.process.wait())
                            .unwrap();
                        site.server = serve(&address);
                    }
                    _ => {
                        site.database.kill();
                        site.database.start();
                    }
                }
            }
        });
        let outcome = std::panic::catch_unwind(kill_all);
        is_over.store(true, Ordering::Relaxed);
        outcome.unwrap();
    });

    follower.catch_up(&site.server, &site.database, "klog_shop");
    second.catch_up(&standby, &site.database, "standby");
    let rows = site.database.sql(
        "SELECT format('customers(%s,%s)', id, plan) FROM customers;
         SELECT format('orders(%s,%s,%s)', buyer, trim_scale(total), id) FROM orders;
         SELECT format('visits(%s,%s)', customer_id, pages) FROM visits;",
    );
    println!("{done:?} transactions, {} rows", rows.lines().count());
    assert!(done.into_inner() > 100);
    assert_eq!(current(&site.server), (sorted(rows.lines().map(Into::into)), sum));
    assert_eq!(features(&site.server, "shop", &CUTOFFS), past);
    assert!(stored(&standby, "shop") == stored(&site.server, "shop"));
    let times = [&CUTOFFS[..], &["2099-01-01"]].concat();
    assert!(features(&standby, "shop", &times) == features(&site.server, "shop", &times));
}
