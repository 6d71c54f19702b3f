//! Drafts for questions: what is made of small tables in the shapes that real ones have.

use klog_proto::Draft;

use crate::{File, Request, assert_has, day, table};

const BUYS: &str = "count(orders, next 7 days) > 0 for customers";

fn customers() -> File {
    table("customers", "customer_id,plan", 20, |n| format!("{n},{}", ["free", "paid"][n % 2]))
}

fn orders() -> File {
    table("orders", "order_id,customer_id,placed,total", 200, |n| {
        format!("{n},{},{},{}.5", n % 20, day(n), n % 7)
    })
}

#[track_caller]
fn drafts(question: &str, tables: &[File], parts: &[&str]) -> Draft {
    let draft = Request::question(question).draft(tables);
    assert_has(&draft, parts);
    draft
}

#[test]
fn rows_that_nothing_refers_to_are_events_and_keep_their_own_numbers() {
    let parts = [
        "signature customers(customer_id::self, plan::property(categorical))::extensional",
        "orders(customer_id::customers, total::property(numeric), order_id::property(serial))::extensional",
        "slice_column(placed)",
    ];
    assert!(drafts(BUYS, &[customers(), orders()], &parts).warnings.is_empty());
}

#[test]
fn lines_take_the_time_of_their_order() {
    let lines = table("lines", "order_id,quantity", 400, |n| format!("{},{}", n / 2, n % 3));
    let parts = [
        "signature orders(order_id::self, total::property(numeric))::extensional",
        "signature orders_customer(order_id::orders, customer_id::customers)::extensional",
        "signature lines_row(order_id::orders, quantity::property(numeric), serial::property(serial))::source",
        "lines(Order_id, Quantity, Serial) :- lines_row(Order_id, Quantity, Serial), orders(Order_id, _).",
    ];
    drafts(
        "sum(lines.quantity, next 7 days) for customers",
        &[customers(), lines, orders()],
        &parts,
    );
}

#[test]
fn a_set_that_no_table_lists_is_derived_and_an_invoice_is_none() {
    let row = |n: usize| {
        format!("{},{},{},{},{}", 5000 + n / 3, n / 3 % 9, n % 40, day(n / 3), 1 + n / 3 / 7)
    };
    let sales = [table("sales", "InvoiceNo,CustomerID,store_id,When,week", 600, row)];
    let parts = [
        "signature sales(customer_id::customer, store_id::store, serial::property(serial))",
        "signature customer(customer_id::self)::intensional",
        "!invoice",
        "!week",
    ];
    drafts("count(sales, next 7 days) for customer_id", &sales, &parts);
    let parts = ["signature customers(customer_id::self)", "invoice_no::property(categorical)"];
    drafts("distinct(sales.invoice_no, next 7 days) for customers", &sales, &parts);
}

#[test]
fn a_table_that_lists_some_of_the_set_is_completed_unless_the_question_names_it() {
    let some = table("profiles", "customer_id,plan", 5, |n| format!("{n},free"));
    let tables = [some, orders()];
    let parts =
        ["profiles_row(customer_id::self, plan::property(categorical))::source", "missing_value"];
    drafts("count(orders, next 7 days) for customer_id", &tables, &parts);
    let draft = drafts("count(orders, next 7 days) for profiles", &tables, &["!profiles_row"]);
    assert!(draft.warnings[0].contains("150 rows"), "{:?}", draft.warnings);
}

#[test]
fn numbers_that_lie_among_keys_by_chance_refer_to_nothing() {
    let row = |n: usize| format!("{},{},{},{},{}", n % 20, day(n), n % 5, n % 12, n % 3);
    let orders = table("orders", "customer_id,placed,quantity,campaign_id,customers", 200, row);
    let parts = [
        "quantity::property(numeric)",
        "campaign_id::property(categorical)",
        "customers::property(numeric)",
    ];
    drafts(BUYS, &[customers(), orders], &parts);
}

#[test]
fn columns_that_only_the_question_ties_to_its_set_refer_to_it() {
    let row = |n: usize| format!("{},{},{}", n % 20, n % 17, day(n));
    let tables = [customers(), table("messages", "sender_id,recipient_id,sent", 200, row)];
    let question = "count(messages by sender_id, next 7 days) for customers";
    drafts(question, &tables, &["messages(sender_id::customers, recipient_id::customers,"]);
}

#[test]
fn a_customer_is_dated_by_neither_birth_nor_last_visit() {
    let born = |n: usize| format!("{n},1980-01-{:02},{}", n + 1, day(300 + n));
    let tables = [table("customers", "id,birth_date,seen", 20, born), orders()];
    let parts = [
        "customers(id::self, birth_date::property)",
        "[columns([id, birth_date]), date_columns([birth_date])]",
    ];
    assert!(drafts(BUYS, &tables, &parts).warnings[0].contains("(seen)"));

    let joined = |n: usize| format!("{},{}", born(n), day(n));
    let tables = [table("customers", "id,birth_date,seen,joined", 20, joined), orders()];
    drafts(BUYS, &tables, &["slice_column(joined)", "birth_date::property", "!seen"]);
}

#[test]
fn an_event_is_dated_by_its_own_earliest_date() {
    let row = |n: usize| format!("{},{},{},2023-01-{:02}", n % 20, day(n + 3), day(n), 1 + n % 20);
    let tables = [customers(), table("orders", "customer_id,shipped,placed,joined", 200, row)];
    drafts(BUYS, &tables, &["slice_column(placed)", "joined::property", "!shipped"]);
}

#[test]
fn times_are_found_however_they_are_spelt() {
    type Spelling = fn(usize) -> String;
    let spellings: [(Spelling, &str); 8] = [
        (|n| format!("{}/1/2024", 1 + n % 28), "date_order(dmy)"),
        (|n| (1_700_000_000 + 3600 * n).to_string(), "epoch(seconds)"),
        (|n| (1_700_000_000_000 + 3600 * n).to_string(), "epoch(milliseconds)"),
        (|n| day(n).replace('-', ""), "epoch(yyyymmdd)"),
        (|n| day(n).replace('-', "")[2..].into(), "epoch(yymmdd)"),
        (|n| format!("05{}", &day(n).replace('-', "")[4..]), "epoch(yymmdd)"),
        (|n| (1_700_000_000_000_000 + 3600 * n).to_string(), "epoch(microseconds)"),
        (|n| (1_700_000_000_000_000_000 + 3600 * n).to_string(), "epoch(nanoseconds)"),
    ];
    for (spell, option) in spellings {
        let orders =
            table("orders", "customer_id,date", 200, |n| format!("{},{}", n % 20, spell(n)));
        drafts(BUYS, &[customers(), orders], &["slice_column(date)", option]);
    }
    let weekly = table("orders", "customer_id,week", 200, |n| format!("{},{}", n % 20, n / 9));
    drafts("count(orders, next 2) for customers", &[customers(), weekly], &["slice_column(week)"]);
}

#[test]
fn tables_with_one_row_for_each_flight_refer_to_the_flights() {
    let tables = [
        table("airports", "faa,alt", 9, |n| format!("AB{n},{n}")),
        table("arrivals", "flight_id,time,delay", 90, |n| {
            format!("{n},{}T12:00:00Z,{}", day(n), n % 30)
        }),
        table("flights", "flight_id,time,origin", 99, |n| format!("{n},{},AB{}", day(n), n % 9)),
        table("holidays", "date,name", 3, |n| format!("2030-01-0{},feast", n + 1)),
    ];
    let parts = [
        "signature arrivals(flight_id::flights, delay::property(numeric), serial::property(serial))",
        "signature flights_origin(flight_id::flights, origin::airports)",
        "!slice_column(date)",
    ];
    drafts("arrivals.delay > 15 for flights", &tables, &parts);
}

#[test]
fn a_lone_table_gets_row_numbers_and_any_name_will_do() {
    let loans = [table("loans", "Größe,is,金额,bad", 50, |n| {
        format!("{},a,{},{}", n % 9, n % 4, n % 2)
    })];
    drafts("bad = 1 for loans", &loans, &["loans(row::self,", "row_number(row)"]);
}

#[test]
fn a_time_that_cannot_be_read_gets_a_warning() {
    let calls = table("calls", "customer_id,date", 99, |n| format!("{},{}", n % 20, 45_000 + n));
    let draft = drafts(BUYS, &[calls, customers(), orders()], &[]);
    assert!(draft.warnings[0].starts_with("calls counts as known from the start"));
}

#[test]
fn what_cannot_be_drafted_says_why() {
    let refusal = |question, tables: &[_]| {
        Request::question(question).try_draft(tables).err().unwrap().to_string()
    };
    let misspelt = refusal("count(orders, next 7 days) for custmers", &[customers(), orders()]);
    assert!(misspelt.contains("did you mean `customers`"), "{misspelt}");
    let undated = table("orders", "customer_id,total", 40, |n| format!("{},1", n % 20));
    assert!(refusal(BUYS, &[customers(), undated]).contains("slice_column"));
    let when = |n: usize| if n == 70 { "2024-02-31".into() } else { day(n) };
    let calls = table("calls", "customer_id,made", 99, |n| format!("{},{}", n % 20, when(n)));
    assert!(refusal(BUYS, &[calls, customers(), orders()]).contains("2024-02-31"));
    let unclear =
        table("orders", "customer_id,on", 40, |n| format!("{},0{}/02/2024", n % 20, 1 + n % 9));
    assert!(refusal(BUYS, &[customers(), unclear]).contains("date_order"));
}

#[test]
fn a_time_of_day_joins_its_date_and_bare_days_count_from_their_end() {
    let clocks: [fn(usize) -> String; 2] =
        [|n| format!("{}:{:02}", n % 24, n % 60), |n| (n % 24 * 100 + n % 60).to_string()];
    for clock in clocks {
        let row = |n: usize| format!("{},{},{},{}", n % 20, day(n), clock(n), n % 50);
        let timed = table("orders", "customer_id,order_date,order_time,wait_time", 200, row);
        let memos = table("memos", "customer_id,written", 50, |n| format!("{},{}", n % 20, day(n)));
        let parts = [
            "slice_column(order_date), time_column(order_time)]",
            "slice_column(written), day_end",
            "wait_time::property(numeric)",
            "!order_time::",
        ];
        drafts(BUYS, &[customers(), timed, memos], &parts);
    }
    drafts(BUYS, &[customers(), orders()], &["!day_end"]);
}

#[test]
fn a_case_with_a_bare_day_stays_at_its_start() {
    let row = |n: usize| format!("{n},{},{},{}", n % 20, day(n), n % 7 / 4);
    let loans = table("loans", "id,customer_id,granted,bad", 100, row);
    let calls =
        table("calls", "customer_id,at", 100, |n| format!("{},{}T18:30:00Z", n % 20, day(n)));
    drafts(
        "bad = 1 for loans",
        &[customers(), loans, calls],
        &["slice_column(granted)", "!day_end"],
    );
}

#[test]
fn an_identifier_that_the_question_only_counts_is_no_reference() {
    let row = |n: usize| format!("{},{},{}", n % 20, day(n), n % 19);
    let tables = [customers(), table("orders", "customer_id,placed,product_id", 200, row)];
    let question = "distinct(orders.product_id, next 7 days) for customers";
    drafts(question, &tables, &["product_id::property(categorical)"]);
}
