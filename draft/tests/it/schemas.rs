//! Whole databases in which every table is numbered from 1, so that any integers overlap.

use klog_formats::{Declared, DeclaredReference};
use klog_proto::Draft;
use rand::Rng;

use crate::{File, Request, assert_has, day, random, table};

/// A table whose first column counts from 1.
fn numbered(name: &str, header: &str, rows: usize, mut rest: impl FnMut(usize) -> String) -> File {
    table(name, header, rows, |n| format!("{},{}", n + 1, rest(n)))
}

/// For each table, its name and what follows a title in its guess.
fn listed(draft: &Draft, title: &str) -> Vec<String> {
    let part = |guess: &String| {
        let list = guess.split_once(title)?.1.split(". ").next()?.trim_end_matches('.');
        Some(format!("{}: {list}", guess.split(' ').next()?))
    };
    draft.guesses.iter().filter_map(part).collect()
}

/// Checks that a target and a question both get just these references, and the target these keys.
#[track_caller]
fn assert_schema(
    requests: [Request; 2],
    files: &[File],
    keys: &[&str],
    references: &[&str],
) -> [Draft; 2] {
    let drafts = requests.map(|request| request.draft(files));
    assert_eq!(listed(&drafts[0], " Key: "), keys);
    drafts.iter().for_each(|draft| assert_eq!(listed(draft, " References: "), references));
    drafts
}

#[test]
fn a_shop_with_orders_and_lines() {
    let mut random = random();
    let mut upto = |most: usize| random.random_range(1..=most);
    let files = [
        numbered("categories", "id,parent_id,margin", 8, |n| {
            format!("{},{}", if n < 2 { String::new() } else { (1 + n % 2).to_string() }, upto(8))
        }),
        numbered("customers", "id,age,children,referred_by", 60, |n| {
            format!(
                "{},{},{}",
                17 + upto(40),
                upto(4),
                if n < 30 { String::new() } else { upto(30).to_string() }
            )
        }),
        numbered("staff", "id,manager_id,grade", 12, |n| {
            format!(
                "{},{}",
                if n == 0 { String::new() } else { upto(n.min(3)).to_string() },
                upto(5)
            )
        }),
        numbered("products", "id,category_id,price,stock", 30, |_| {
            format!("{},{},{}", upto(8), upto(30), upto(12))
        }),
        numbered("orders", "id,cust_id,sales_rep_id,date,items,late", 300, |n| {
            format!("{},{},{},{},{}", upto(60), upto(12), day(n), upto(8), upto(2) == 1)
        }),
        table("order_lines", "order_id,line_no,product_id,quantity", 900, |n| {
            format!("{},{},{},{}", 1 + n / 3, 1 + n % 3, upto(30), upto(8))
        }),
    ];
    let keys = [
        "categories: id",
        "customers: id",
        "staff: id",
        "products: id",
        "orders: id",
        "order_lines: order_id with line_no",
    ];
    let references = [
        "categories: parent_id to categories",
        "customers: referred_by to customers",
        "staff: manager_id to staff",
        "products: category_id to categories",
        "orders: cust_id to customers, sales_rep_id to staff",
        "order_lines: order_id to orders, product_id to products",
    ];
    let question = Request::question("sum(order_lines.quantity, next 30 days) for customers");
    for draft in assert_schema(
        [Request::target("late").dated_by("date"), question],
        &files,
        &keys,
        &references,
    ) {
        assert_has(&draft, &["signature order_lines_row("]);
        assert_eq!(draft.warnings, [""; 0]);
    }
}

#[test]
fn a_bank_with_accounts_and_two_kinds_of_party() {
    let mut random = random();
    let mut upto = |most: usize| random.random_range(1..=most);
    let files = [
        numbered("branches", "branch_id,floors", 6, |_| upto(4).to_string()),
        numbered("people", "person_id,age", 50, |_| (17 + upto(30)).to_string()),
        numbered("companies", "company_id,employees", 20, |_| upto(20).to_string()),
        numbered("accounts", "account_id,branch_id,owner_type,owner_id", 90, |n| {
            let (kind, most) = [("Person", 50), ("Person", 50), ("Company", 20)][n % 3];
            format!("{},{kind},{}", upto(6), upto(most))
        }),
        table("signers", "account_id,person_id,company_id", 90, |n| match n % 4 {
            0 => format!("{},,{}", n + 1, upto(20)),
            _ => format!("{},{},", n + 1, upto(50)),
        }),
        numbered("transfers", "transfer_id,from_account,to_account,date,amount", 600, |n| {
            format!("{},{},{},{}", upto(90), upto(90), day(n / 2), upto(50))
        }),
        numbered("loans", "loan_id,account_id,date,months,bad", 40, |n| {
            format!("{},{},{},{}", 1 + 2 * n, day(8 * n), 6 * upto(3), upto(3) == 1)
        }),
    ];
    let keys = [
        "branches: branch_id",
        "people: person_id",
        "companies: company_id",
        "accounts: account_id",
        "transfers: transfer_id",
        "loans: loan_id",
    ];
    let references = [
        "accounts: branch_id to branches, owner_id to people or companies",
        "signers: account_id to accounts, person_id to people, company_id to companies",
        "transfers: from_account to accounts, to_account to accounts",
        "loans: account_id to accounts",
    ];
    let question = Request::question("count(transfers by from_account, next 30 days) for accounts");
    let [target, _] = assert_schema(
        [Request::target("bad").dated_by("date"), question],
        &files,
        &keys,
        &references,
    );
    let parts = [
        "Owner_type == 'Company'",
        "signature signers_people(account_id::accounts, person_id::people)",
        "signature signers_companies(account_id::accounts, company_id::companies)",
    ];
    assert_has(&target, &parts);
}

#[test]
fn a_league_whose_results_are_dated_only_by_their_match() {
    let mut random = random();
    let mut upto = |most: usize| random.random_range(1..=most);
    for sides in ["home_team_id,away_team_id", "home_team,away_team", "home_id,away_id"] {
        let files = [
            numbered("teams", "id,founded", 12, |_| (1880 + upto(60)).to_string()),
            numbered("players", "id,team_id,shirt", 60, |n| format!("{},{}", 1 + n % 12, upto(11))),
            numbered("referees", "id,years", 15, |_| upto(12).to_string()),
            numbered("matches", &format!("id,date,round,referee_id,{sides}"), 200, |n| {
                format!(
                    "{},{},{},{},{}",
                    day(n),
                    1 + n / 20,
                    upto(15),
                    1 + n % 12,
                    1 + (n + upto(11)) % 12
                )
            }),
            table("results", "match_id,home_goals,away_goals,home_win", 200, |n| {
                let (home, away) = (upto(5) - 1, upto(4) - 1);
                format!("{},{home},{away},{}", n + 1, home > away)
            }),
        ];
        let (home, away) = sides.split_once(',').unwrap();
        let matches = format!("matches: referee_id to referees, {home} to teams, {away} to teams");
        let references = ["players: team_id to teams", &matches, "results: match_id to matches"];
        let keys = ["teams: id", "players: id", "referees: id", "matches: id"];
        let requests = [
            Request::target("home_win").dated_by("date"),
            Request::question("results.home_win = true for matches"),
        ];
        let drafts = assert_schema(requests, &files, &keys, &references);
        drafts.iter().for_each(|draft| {
            assert_has(
                draft,
                &["results_row(Match_id, Home_goals, Away_goals, Home_win), matches(Match_id, _)"],
            )
        });
        let task = drafts[0].task.as_ref().unwrap();
        assert_eq!(task.outcomes, ["results.home_goals", "results.away_goals"]);
        assert_eq!(task.inputs, ["results_row"]);
    }
}

#[test]
fn a_key_of_several_columns_is_found_however_its_parts_are_called() {
    for (own, theirs) in [
        ("bill_no", "bill_no"),
        ("number", "bill_number"),
        ("ticket_no", "ticket_no"),
        ("receipt_id", "receipt_id"),
        ("no", "no"),
        ("bill", "bill"),
    ] {
        let files = [
            numbered("shops", "shop_id,area", 4, |n| (n % 2).to_string()),
            table("bills", &format!("shop_id,{own},date,disputed"), 60, |n| {
                format!("{},{},{},{}", 1 + n % 4, 1 + n / 4, day(n), n % 7 < 3)
            }),
            table("items", &format!("{theirs},shop_id,material"), 150, |n| {
                format!("{},{},m{}", 1 + n % 60 / 4, 1 + n % 4, n % 3)
            }),
        ];
        let (key, reference) = (
            format!("bills: shop_id with {own}"),
            format!("items: shop_id with {theirs} to bills"),
        );
        let requests =
            [Request::target("disputed"), Request::question("count(items, next 7 days) for shops")];
        assert_schema(
            requests,
            &files,
            &["shops: shop_id", &key],
            &["bills: shop_id to shops", &reference],
        );
    }
}

#[test]
fn a_number_within_a_shop_is_not_the_id_beside_it_and_an_item_is_no_line() {
    let files = [
        numbered("bills", "id,shop_id,bill_no,disputed", 60, |n| {
            format!("{},{},{}", 1 + n % 4, 1 + n / 4, n % 7 < 3)
        }),
        table("lines", "shop_id,bill_no,item_id", 120, |n| {
            format!("{},{},{}", 1 + n % 4, 1 + n % 60 / 4, 1 + n % 7)
        }),
    ];
    let references = listed(&Request::target("disputed").draft(&files), " References: ");
    assert_eq!(
        references,
        ["bills: shop_id to shop", "lines: item_id to item, shop_id with bill_no to bills"]
    );
}

#[test]
fn a_return_names_its_line_and_each_role_has_its_own_table() {
    let files = [
        numbered("customers", "id,vip", 100, |n| (n % 2).to_string()),
        numbered("merchants", "id,size", 30, |n| (n % 4).to_string()),
        numbered("orders", "id,payer_id,payee_id,date", 200, |n| {
            format!("{},{},{}", 1 + n % 100, 1 + n % 30, day(n))
        }),
        table("lines", "order_id,line,quantity", 400, |n| {
            format!("{},{},{}", 1 + n / 2, 1 + n % 2, n % 5)
        }),
        table("returns", "order_id,line,date", 50, |n| {
            format!("{},{},{}", 1 + 3 * n, 1 + n % 2, day(3 * n + 9))
        }),
    ];
    let keys = ["customers: id", "merchants: id", "orders: id", "lines: order_id with line"];
    let references = [
        "orders: payer_id to customers, payee_id to merchants",
        "lines: order_id to orders",
        "returns: order_id with line to lines",
    ];
    let requests =
        [Request::target("vip"), Request::question("count(returns, next 30 days) for customers")];
    assert_schema(requests, &files, &keys, &references);
}

#[test]
fn integers_that_only_overlap_refer_to_no_table() {
    let files = [
        numbered("customers", "id,age", 20, |n| (20 + n % 7).to_string()),
        numbered("trips", "trip_id,customer_id,driver_id,source_id,stops,tipped", 100, |n| {
            format!(
                "{},{},{},{},{}",
                1 + n % 20,
                1 + n * 7 % 20,
                1 + n * 3 % 20,
                1 + n % 19,
                n % 3 == 0
            )
        }),
    ];
    let references = listed(&Request::target("tipped").draft(&files), " References: ");
    assert_eq!(
        references,
        ["trips: customer_id to customers, driver_id to driver, source_id to source"]
    );
}

#[test]
fn things_are_known_by_the_column_that_others_use() {
    let files = [
        numbered("accounts", "id,account_number,closed", 30, |n| {
            format!("{},{}", 70 + 3 * n, n % 3 == 0)
        }),
        table("payments", "account_number,amount", 90, |n| {
            format!("{},{}", 70 + n % 30 * 3, n % 7)
        }),
    ];
    assert_has(
        &Request::target("closed").draft(&files),
        &["account_number::self", "account_number::accounts"],
    );
}

#[test]
fn declared_keys_stand_over_every_guess() {
    let names = |text: &str| Vec::from_iter(text.split(',').map(String::from));
    let declared = |key: &str, references: &[(&str, &str, &str)]| Declared {
        key: names(key),
        references: Vec::from_iter(references.iter().map(|&(columns, table, to)| {
            DeclaredReference { columns: names(columns), table: table.into(), to: names(to) }
        })),
    };
    let files = [
        table("t1", "size,k,flag", 20, |n| format!("{},{},{}", 100 + n, n + 1, n % 3 == 0)),
        table("t2", "a,b,date", 60, |n| format!("{},{},{}", 1 + n % 20, 1 + n / 20, day(n))),
        numbered("t3", "n,y,x,t1_id,other", 120, |n| {
            format!("{},{},{},{}", 1 + n % 3, 1 + n % 20, 1 + n % 120, 100 + n % 9)
        }),
    ];
    let declared = vec![
        declared("k", &[]),
        declared("a,b", &[("a", "t1", "k")]),
        declared("n", &[("y,x", "t2", "b,a"), ("t1_id", "t3", "n"), ("other", "t1", "size")]),
    ];
    let requests = [Request::target("flag"), Request::question("count(t2, next 7 days) for t1")];
    let requests = requests.map(|request| Request { declared: declared.clone(), ..request });
    let references = ["t2: a to t1", "t3: t1_id to t3, x with y to t2"];
    let [_, draft] =
        assert_schema(requests, &files, &["t1: k", "t2: a with b", "t3: n"], &references);
    assert!(draft.warnings[0].starts_with("t3.other is left out"), "{:?}", draft.warnings);
}
