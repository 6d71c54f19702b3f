//! A database in the place of files, and as the place of predictions.

use super::*;
use crate::harness::data;

#[test]
#[ignore = "needs PostgreSQL"]
fn three_commands_make_live_predictions_that_go_back() {
    let site = Site::drafted(SHOP, Server::start());
    let (url, program) = (&site.database.url, site.files.path("domain.klog"));
    // Only the catalogue says that `buyer` is a customer.
    assert_mentions(&fs::read_to_string(&program).unwrap(), &["buyer::customers"]);
    assert_mentions(klog(&["check", &program, url]).ok(), &["no errors"]);
    let scores = klog(&["eval", &program, url, "--task", &site.files.path("task.json"), "--json"]);
    assert!(scores.json()["pooled"]["auroc"].is_number());
    site.load(&site.server, "shop", &[url, "--train"]).ok();
    let loaded = site.facts();
    assert_eq!(loaded.len(), 60 + 780 + 600);
    assert_mentions(site.follow_once(&[]).ok(), &["Read 1,440 rows of 3 tables"]);
    assert_eq!(site.facts(), loaded);
    site.load(&site.server, "shop", &[url]).fails(1, &["leave the URL out"]);

    let table = "odd \"scores\"; --";
    let write =
        |table| site.server.klog(&["predict", "shop", "task", "--into", url, "--table", table]);
    let seven = || {
        site.database.sql(
            r#"SELECT count(*), max(probability) FILTER (WHERE id = 7) FROM "odd ""scores""; --""#,
        )
    };
    write(table).ok();
    let before = seven();
    site.apply("INSERT INTO orders (buyer, total) SELECT 7, 20 FROM generate_series(1, 9)");
    assert_mentions(write(table).ok(), &["Wrote 60 predictions"]);
    assert_ne!(seven(), before);
    let served = site.server.klog(&["predict", "shop", "task", "7", "--json"]).json();
    let written: f64 = seven().strip_prefix("60|").unwrap().parse().unwrap();
    assert!((written - served["predictions"][0]["probability"].as_f64().unwrap()).abs() < 1e-9);
    write("visits").fails(1, &["klog did not make", "COMMENT ON TABLE"]);
    assert_eq!(site.database.sql("SELECT count(*) FROM visits"), "600");
    // A later draft must not learn from them.
    let again = klog(&["init", url, "--question", QUESTION, "-o", &site.files.path("again")]);
    assert!(!again.ok().contains("scores"));

    site.server.klog(&["unfollow", "shop", url]).ok();
    assert_eq!(site.slots(), "");
    assert_eq!(site.server.client.domain("shop").sources().unwrap().sources, []);
    site.server.klog(&["unfollow", "shop", url]).fails(1, &["no slot klog_shop"]);
}

#[test]
#[ignore = "needs PostgreSQL"]
fn each_type_gives_one_value_in_a_copy_and_in_the_stream() {
    let columns = "b bool, f float8, r real, n numeric, d date, t timestamp, z timestamptz, i interval, \
                   x bytea, c char(5), s text, u uuid, m mood, p price, a int[]";
    let names = Vec::from_iter(columns.split(", ").map(|own| format!("{}::property", &own[..1])));
    let site = Site::new(
        &format!(
            "CREATE TYPE mood AS ENUM ('glad'); CREATE DOMAIN cost AS int; CREATE DOMAIN price AS cost;
             CREATE TABLE things (id int PRIMARY KEY, {columns}, g int GENERATED ALWAYS AS (id) STORED);
             ALTER TABLE things REPLICA IDENTITY FULL;"
        ),
        &format!("signature things(id::self, {})::extensional.", names.join(", ")),
    );
    let rows = |first: u32| {
        format!(
        "INSERT INTO things VALUES ({first}, true, 0.1234567890123456, 1.1, 12.50, '2024-02-03', '2024-02-03 10:30', \
         '2024-02-03 10:30:00.25+02', '1 mon -2 days 3.5 seconds', '\\x00ff', 'ab', E'a\\tb\\\\N\\né', \
         'a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11', 'glad', 7, '{{1,2}}');
         INSERT INTO things (id, f, n, d, s) VALUES ({first} + 1, 'NaN', 'NaN', 'infinity', 'NA');"
    )
    };
    site.database.sql(&rows(1));
    assert_mentions(
        &site.server.klog(&["push", "shop", &site.database.url]).stderr,
        &["`g` is generated"],
    );
    site.follow_once(&[]).ok();
    site.apply(&rows(3));
    site.apply("ALTER TABLE things ADD COLUMN unread int; UPDATE things SET unread = 1");
    let full = "true,0.1234567890123456,1.1,12.5,2024-02-03,2024-02-03T10:30:00.000000Z,\
                2024-02-03T08:30:00.250000Z,2419203.5,00ff,ab,a\tb\\N\né,\
                a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11,glad,7,{1,2}";
    let wanted = [full, ",,,,9999-12-31,,,,,,NA,,,,"].repeat(2).into_iter().zip(1..);
    assert_eq!(
        site.facts(),
        Vec::from_iter(wanted.map(|(cells, id)| format!("things({id},{cells}) ..")))
    );
}

#[test]
#[ignore = "needs PostgreSQL"]
fn odd_names_stay_names() {
    let table = r#""Odd 'schema'"."Sales""; DROP TABLE kept; --\""#;
    let site = Site::new(
        &format!(
            r#"CREATE TABLE kept (id int); CREATE SCHEMA "Odd 'schema'";
               CREATE TABLE {table} ("select" int PRIMARY KEY, "größe"", 1 FROM kept; --" int, "$1 %s" text);
               CREATE TABLE "Odd 'schema'".other (id int);
               INSERT INTO {table} VALUES (1, 2, 'a'), (2, 3, 'b');"#
        ),
        "",
    );
    let url = format!(
        "{}?schema=Odd%20'schema'&tables=Sales\"; DROP TABLE kept; --\\",
        site.database.url
    );
    klog(&["init", &url, "--target", "1_s", "-o", &site.files.path(""), "--force"]).ok();
    site.load(&site.server, "shop", &[&url]).ok();
    let follow = || site.server.klog(&["follow", "shop", &url, "--once"]);
    follow().ok();
    site.database.sql(&format!(r#"UPDATE {table} SET "$1 %s" = 'c' WHERE "select" = 2"#));
    follow().ok();
    assert_eq!(
        site.facts(),
        ["sales_drop_table_kept(1,2,a) ..", "sales_drop_table_kept(2,3,c) .."]
    );
    assert_eq!(site.database.sql("SELECT count(*) FROM kept"), "0");
    site.server.klog(&["follow", "shop", &url, "--slot", "a\"b"]).fails(2, &["a slot's name"]);
    let lacking = format!("{}?tables=kept'", site.database.url);
    site.load(&site.server, "other", &[&lacking]).fails(1, &["no table `kept'` among `kept`"]);
}

#[test]
#[ignore = "needs PostgreSQL and ../shared/data"]
fn retail_gives_the_cases_and_scores_of_its_files() {
    let (files, mut script) = (
        data("retail/tables"),
        String::from(
            r#"CREATE TABLE lines ("InvoiceNo" text, "StockCode" text, "Description" text, "Quantity" int,
           "InvoiceDate" timestamp, "UnitPrice" numeric, "CustomerID" numeric, "Country" text);
        "#,
        ),
    );
    script +=
        &format!("\\copy lines FROM PROGRAM 'zcat {files}/lines/* | grep -v ^InvoiceNo' CSV\n");
    let database = Database::with(&script);
    assert_eq!(database.sql("SELECT count(*) FROM lines"), "541909");
    let question = "count(lines, next 30 days) > 0 for customer_id";
    let [ours, theirs] = [&database.url, &files].map(|tables| {
        klog(&["ask", question, tables, "--cutoffs", "2011-09-02,2011-10-02,2011-11-01", "--json"])
            .json()
    });
    let (tested, pooled) = (&ours["evaluation"]["predictions"], &ours["evaluation"]["pooled"]);
    println!("{} cases: {pooled}", tested.as_array().unwrap().len());
    assert!(pooled["auroc"].as_f64().unwrap() > 0.7);
    assert_eq!(*pooled, theirs["evaluation"]["pooled"]);
    assert!(
        *tested == theirs["evaluation"]["predictions"]
            && ours["predictions"] == theirs["predictions"]
    );
}
