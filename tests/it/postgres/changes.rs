//! What each kind of change to a table does to the facts.

use super::*;

pub const PEOPLE: &str = "
CREATE TABLE people (id int PRIMARY KEY, age int, boss int, note text, since date);
ALTER TABLE people ALTER note SET STORAGE EXTERNAL;
INSERT INTO people VALUES (1, 30, NULL, NULL, '2024-01-01'), (2, 40, 1, NULL, '2024-01-02');";

pub const PROGRAM: &str = "
signature people(id::self, age::property(numeric))::extensional.
signature people_boss(id::people, boss::people)::extensional.
table_layout(people, [columns([id, age]), slice_column(since)]).
table_layout(people, [relation(people_boss), columns([id, boss]), optional]).";

pub fn people() -> Site {
    let site = Site::new(PEOPLE, PROGRAM);
    site.follow_once(&[]).ok();
    site
}

#[test]
#[ignore = "needs PostgreSQL"]
fn updates_and_deletes_are_dated_by_their_commit() {
    let site = people();
    site.apply(
        "BEGIN; INSERT INTO people VALUES (3, 1, 1, NULL, '2024-01-03'); UPDATE people SET age = 50 WHERE id = 3;
         UPDATE people SET age = 31, boss = 2 WHERE id = 1; UPDATE people SET id = 4 WHERE id = 2; COMMIT;
         BEGIN; DELETE FROM people; ROLLBACK;
         ALTER TABLE people ADD COLUMN unread int DEFAULT 1;
         UPDATE people SET unread = 2; DELETE FROM people WHERE id = 3;",
    );
    let wanted = [
        "people(1,30) 2024-01-01..now",
        "people(1,31) now..",
        "people(2,40) 2024-01-02..now",
        "people(3,50) 2024-01-03..now",
        "people(4,40) now..",
        "people_boss(1,2) now..",
        "people_boss(2,1) 2024-01-02..now",
        "people_boss(3,1) 2024-01-03..now",
        "people_boss(4,1) now..",
    ];
    assert_eq!(site.facts(), wanted);
    site.apply("BEGIN; CREATE TEMP TABLE t AS TABLE people; TRUNCATE people; INSERT INTO people TABLE t; COMMIT");
    assert_eq!(site.facts(), wanted);
    site.database.sql("DELETE FROM people WHERE id = 1");
    site.follow_once(&["--erase"]).ok();
    assert_eq!(site.facts(), [&wanted[2..5], &wanted[6..]].concat());
    site.apply("TRUNCATE people");
    assert!(site.facts().iter().all(|fact| fact.ends_with("..now")));
}

#[test]
#[ignore = "needs PostgreSQL"]
fn an_updated_event_is_no_new_row() {
    let site = Site::drafted(SHOP, Server::start());
    site.load(&site.server, "shop", &[&site.database.url, "--train"]).ok();
    site.follow_once(&[]).ok();
    let past = features(&site.server, "shop", &["2024-06-01"]);
    site.apply("UPDATE orders SET total = total * 2 WHERE id % 3 = 0; UPDATE visits SET pages = 9 WHERE customer_id < 30");
    site.apply("UPDATE orders SET total = total / 2 WHERE id % 6 = 0");
    site.load(&site.server, "anew", &[&site.database.url]).ok();
    // The question's own amounts, at a time after the updates.
    let amounts = |domain: &str| {
        let extra = [
            "count(orders, ever)",
            "sum(orders.total, ever)",
            "count(visits, last 100 years)",
            "sum(visits.pages, ever)",
        ];
        let task = serde_json::json!({"question": QUESTION, "extra": extra}).to_string();
        site.server.client.domain(domain).task("task").delete().unwrap();
        assert!(site.server.http("PUT", &format!("/v1/domains/{domain}/tasks/task"), task).0 < 300);
        let table = features(&site.server, domain, &["2099-01-01"]);
        let rows = csv::Reader::from_reader(table.as_bytes()).into_deserialize();
        let rows = rows.map(Result::<std::collections::HashMap<String, String>, _>::unwrap);
        Vec::from_iter(rows.map(|row| extra.map(|name| row[name].clone())))
    };
    assert_eq!(features(&site.server, "shop", &["2024-06-01"]), past);
    assert_eq!(amounts("shop"), amounts("anew"));
    assert_eq!(amounts("shop").len(), 60);
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_long_value_that_an_update_leaves_out_is_kept() {
    let program = "signature people(id::self, age::property, note::property)::extensional.";
    let site = Site::new(PEOPLE, program);
    site.follow_once(&[]).ok();
    let [a, b] = ["a", "b"].map(|letter| letter.repeat(9_000));
    site.apply(&format!("UPDATE people SET note = '{a}' WHERE id = 1"));
    site.apply(&format!(
        "BEGIN; UPDATE people SET note = '{b}' WHERE id = 2; UPDATE people SET age = age + 1; COMMIT;
         UPDATE people SET id = 3 WHERE id = 1"
    ));
    // Where nothing has a date, nothing has a past.
    assert_eq!(site.facts(), [format!("people(2,41,{b}) .."), format!("people(3,31,{a}) ..")]);
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_table_with_no_key_needs_its_old_rows_and_equal_rows_count() {
    let site = Site::new(
        "CREATE TABLE sales (who text, day date);
         INSERT INTO sales SELECT 'ann', '1970-01-01' FROM generate_series(1, 3);",
        "signature buyer(id::self)::extensional.
         signature sales(who::buyer, n::property(serial))::extensional.
         table_layout(sales, [columns([who]), slice_column(day)]).
         table_layout(sales, [relation(buyer), columns([who])]).",
    );
    let statement = r#"ALTER TABLE "public"."sales" REPLICA IDENTITY FULL;"#;
    site.follow_once(&[]).fails(1, &[statement]);
    assert_eq!(site.slots(), "");
    site.database.sql(statement);
    site.follow_once(&[]).ok();
    let open = || {
        Vec::from_iter(
            site.facts().into_iter().filter(|it| it.ends_with("01..")).map(|it| it[..9].to_owned()),
        )
    };
    for left in [2, 1] {
        site.apply("DELETE FROM sales WHERE ctid = (SELECT min(ctid) FROM sales)");
        assert_eq!(open(), [vec!["buyer(ann"], vec!["sales(ann"; left]].concat());
    }
    site.apply("DELETE FROM sales");
    assert_eq!(open(), [""; 0]);
}

#[test]
#[ignore = "needs PostgreSQL"]
fn partitions_are_one_table_even_as_they_go() {
    let site = Site::new(
        "CREATE TABLE people (id int PRIMARY KEY, age int, boss int, since date) PARTITION BY RANGE (id);
         CREATE TABLE low PARTITION OF people FOR VALUES FROM (0) TO (10);
         CREATE TABLE high (since date, boss int, age int, id int NOT NULL);
         ALTER TABLE people ATTACH PARTITION high FOR VALUES FROM (10) TO (20);
         INSERT INTO people VALUES (1, 30, NULL, '2024-01-01'), (11, 40, NULL, '2024-01-02');",
        PROGRAM,
    );
    let mut follower = site.follower();
    follower.until(|it| it.said().contains("Following 1 table"));
    site.database.sql("UPDATE people SET age = 41 WHERE id = 11");
    follower.catch_up(&site.server, &site.database, "klog_shop");
    assert_eq!(site.facts()[2], "people(11,41) now..");
    // The stream says nothing of this.
    site.database.sql("TRUNCATE low");
    follower.until(|_| site.facts()[0] == "people(1,30) 2024-01-01..now");
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_new_program_reads_a_new_column() {
    let site = people();
    let mut follower = site.follower();
    follower.until(|it| it.said().contains("Following"));
    site.database.sql("ALTER TABLE people ADD COLUMN height int DEFAULT 170");
    site.put(
        &PROGRAM
            .replace("(numeric)", "(numeric), height::property")
            .replace("id, age", "id, age, height"),
    );
    follower.until(|_| {
        site.facts()[..2] == ["people(1,30,170) 2024-01-01..", "people(2,40,170) 2024-01-02.."]
    });
    drop(follower);
    site.database.sql("ALTER TABLE people DROP COLUMN height");
    site.follow_once(&[]).fails(1, &["people", "height"]);
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_refused_row_stops_the_stream_or_is_set_aside() {
    let site = Site::new(&PEOPLE.replace("age int", "age text"), PROGRAM);
    site.follow_once(&[]).ok();
    site.database.sql(
        "INSERT INTO people (id, age, since) VALUES (3, 5, '2024-01-03');
         INSERT INTO people (id, age, since) VALUES (4, 6, '2024-01-04'), (5, 'old', '2024-01-05');",
    );
    let has = |id: u32| site.facts().iter().any(|fact| fact.starts_with(&format!("people({id},")));
    site.follow_once(&[]).fails(1, &["people, the row with id = \"5\"", "`old` is not a number"]);
    assert_eq!([3, 4, 5].map(has), [true, false, false]);
    let file = site.files.path("refused.ndjson");
    site.follow_once(&["--set-aside", &file]).ok();
    assert_eq!([3, 4, 5].map(has), [true, true, false]);
    let line: Value = serde_json::from_str(&fs::read_to_string(&file).unwrap()).unwrap();
    assert_eq!([&line["table"], &line["key"]["id"], &line["row"]["age"]], ["people", "5", "old"]);
    // A copy that fails leaves no slot behind.
    site.follow_once(&["--copy"]).fails(1, &["the row with id = \"5\""]);
    assert_eq!(site.database.sql("SELECT count(*) FROM pg_replication_slots"), "0");
    site.follow_once(&["--set-aside", &file]).ok();
    site.apply("UPDATE people SET age = 7 WHERE id = 5");
    assert!(has(5));
}
