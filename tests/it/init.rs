//! `klog init` drafts programs that work with no edit.

use std::fs;

use serde_json::{Value, json};

use crate::harness::{Scratch, Server, assert_mentions, data, klog};

struct Drafted {
    folder: Scratch,
    inputs: String,
}

impl Drafted {
    fn new(inputs: &str, flags: &[&str]) -> Drafted {
        let folder = Scratch::new();
        klog(&[&["init", inputs, "-o", &folder.path("")], flags].concat()).ok();
        Drafted { folder, inputs: inputs.into() }
    }

    fn program(&self) -> String {
        fs::read_to_string(self.folder.path("domain.klog")).unwrap()
    }

    fn task(&self) -> Value {
        serde_json::from_slice(&fs::read(self.folder.path("task.json")).unwrap()).unwrap()
    }

    fn run(&self, command: &str, flags: &[&str]) -> Value {
        let (program, task) = (self.folder.path("domain.klog"), self.folder.path("task.json"));
        klog(&[&[command, &program, &self.inputs, "--task", &task, "--json"], flags].concat())
            .json()
    }

    fn mean_auroc(&self, flags: &[&str]) -> f64 {
        let auroc = self.run("eval", flags)["mean"]["auroc"].as_f64().unwrap();
        println!("the draft for {} has a mean AUROC of {auroc}", self.inputs);
        auroc
    }
}

#[test]
fn wide_tables_reach_a_served_model() {
    let draft = Drafted::new("examples/shop", &["--target", "churned"]);
    assert_eq!(draft.task()["target"], "customers.churned");
    assert_eq!(draft.task()["outcomes"], json!(["customers.exit_survey"]));
    let guesses = ["customer_id::customers", "age::property(numeric)", "all but determines"];
    assert_mentions(&draft.program(), &guesses);
    assert!(!draft.program().contains("name::"));
    assert!(draft.mean_auroc(&[]) > 0.8);
    let (server, program, task) =
        (Server::start(), draft.folder.path("domain.klog"), draft.folder.path("task.json"));
    server.klog(&["load", "shop", &program, "examples/shop", "--task", &task, "--train"]).ok();
    assert_mentions(server.klog(&["predict", "shop", "churned", "7"]).ok(), &["probability"]);
}

#[test]
fn sliced_facts_get_track_records() {
    let draft = Drafted::new("examples/restaurants/facts.pl", &["--target", "thrives"]);
    assert_mentions(&draft.program(), &["signature chef_record", "signature street_record"]);
    assert_eq!(draft.task()["outcomes"], json!(["closes"]));
    assert!(draft.mean_auroc(&["--from", "2020", "--to", "2024"]) > 0.75);
}

#[test]
fn an_entitys_references_become_links_and_its_layout_is_kept() {
    let tables = Scratch::new();
    let row = |n: u32| {
        let boss = if n < 4 { String::new() } else { format!("{}.0", n % 4) };
        format!("{n};{boss};t{};0{}/0{}/2020;{},5;{}\n", n % 3, n % 9 + 1, n % 4 + 1, n % 7, n % 2)
    };
    let rows: String = (0..40).map(row).collect();
    tables.write("Staff List.csv", format!("ID;Manager ID;Team ID;Hired On;mod;Left?\n{rows}"));
    let flags = [
        "--target",
        "left",
        "--slice-column",
        "hired on",
        "--date-order",
        "dmy",
        "--slice-by",
        "month",
    ];
    let draft = Drafted::new(&tables.path(""), &flags);
    let links = ["manager_id::staff_list", "team_id::team", "left::property(categorical)"];
    assert_mentions(&draft.program(), &links);
    assert_eq!(draft.run("check", &[])["problems"], json!([]));
    assert_eq!(draft.run("eval", &["--scheme", "folds", "--folds", "2"])["cases"], 40);
}

#[test]
fn a_lone_table_with_no_identifier_gets_numbered_rows() {
    // Neither its first column nor the one that names things tells its rows apart.
    let row = |n: usize| {
        let (soil, depth) = (["clay", "sand"][n % 2], n % 5);
        format!("{soil},{},{depth}.5,{}\n", n % 7 + 1, soil == "clay" && depth > 0)
    };
    let tables = Scratch::new();
    let rows: String = (0..70).map(row).collect();
    let file = tables.write("plots.csv", format!("soil,farm_id,depth,floods\n{rows}"));
    let draft = Drafted::new(&file, &["--target", "floods"]);
    assert_eq!(draft.task()["target"], "plots.floods");
    let guesses = ["row::self", "row_number(row)", "soil::property(categorical)", "farm_id::farm"];
    assert_mentions(&draft.program(), &guesses);
    let scores = draft.run("eval", &[]);
    assert_eq!((&scores["cases"], &scores["pooled"]["auroc"]), (&json!(70), &json!(1.0)));

    let file = tables.write("sizes.csv", "width,height\n1.5,2.5\n1.5,3.5\n");
    assert_mentions(&Drafted::new(&file, &[]).program(), &["row::self"]);
}

#[test]
fn a_property_is_learned_from_facts_that_are_named_like_a_builtin_and_partly_left_out() {
    let fact = |n: usize| {
        let (sign, club) = (["+", "-"][n % 2], n % 4);
        let facts = [format!("select(m{n}, [tag], {sign})"), format!("joins(m{n}, c{club})")];
        facts.map(|fact| format!("interpretation(w({}), {fact}).\n", n / 8)).concat()
    };
    let (folder, clubs) =
        (Scratch::new(), (0..4).map(|n| format!("interpretation(w, club(c{n})).\n")));
    let file = folder.write("facts.pl", clubs.chain((0..40).map(fact)).collect::<String>());
    let draft = Drafted::new(&file, &["--target", "select"]);
    assert_mentions(&draft.program(), &["signature club_record"]);
    // The cases of slice 0 see no record yet, so slice 1 has nothing to learn from.
    assert_eq!(draft.mean_auroc(&["--from", "2"]), 1.0);
}

#[test]
fn the_row_that_brings_a_label_is_hidden_with_it_and_each_table_has_its_own_dates() {
    let tables = Scratch::new();
    let write = |name, header: &str, row: &dyn Fn(usize) -> String| {
        tables.write(name, (0..60).fold(format!("{header}\n"), |text, n| text + &row(n) + "\n"));
    };
    // An order is late if it arrives in the year after. Nothing else tells.
    write("orders.csv", "order_id,placed", &|n| format!("{n},{}", 2000 + n / 10));
    write("arrivals.csv", "order_id,arrived,dock,late", &|n| {
        format!("{n},{},north,{}", 2000 + n / 10 + n % 2, n % 2)
    });
    write("calls.csv", "order_id,placed,topic", &|n| format!("{},2000,price", n % 10));
    let draft =
        Drafted::new(&tables.path(""), &["--target", "late", "--slice-column", "placed,arrived"]);
    assert_eq!(draft.task()["outcomes"], json!(["arrivals"]));
    assert_mentions(
        &draft.program(),
        &["slice_column(arrived)", "slice_column(placed)", "10 facts"],
    );
    assert_eq!(draft.mean_auroc(&["--from", "2002"]), 0.5);
}

#[test]
fn a_label_beside_a_second_date_is_warned_of() {
    let folder = Scratch::new();
    let row = |n: u32| format!("{n},2024-0{}-01,2025-01-0{},{}\n", 1 + n % 9, 1 + n % 7, n % 2);
    let rows: String = (0..30).map(row).collect();
    let table = folder.write("loans.csv", format!("id,opened,closed,status\n{rows}"));
    let flags = ["--target", "status", "--slice-column", "opened", "-o", &folder.path("out")];
    let run = klog(&[&["init", &table], &flags[..]].concat());
    assert_mentions(&run.stderr, &["warning: status is dated with its row", "only at closed"]);
}

#[test]
fn an_unknown_target_and_an_earlier_draft_are_refused() {
    let folder = Scratch::new();
    let init =
        |target| klog(&["init", "examples/shop", "--target", target, "-o", &folder.path("")]);
    init("churnd").fails(1, &["did you mean `churned`"]);
    init("churned").ok();
    init("churned").fails(1, &["--force"]);
}

#[test]
#[ignore = "needs ../shared/data"]
fn the_movies_draft_hides_the_opening_weekend_and_scores_well() {
    let draft =
        Drafted::new(&data("movies/csv"), &["--target", "blockbuster", "--slice-column", "year"]);
    assert_eq!(draft.task()["outcomes"], json!(["opening_weekend"]));
    assert!(draft.mean_auroc(&["--window", "2", "--from", "1997", "--to", "2005"]) >= 0.90);
}

#[test]
#[ignore = "needs ../shared/data"]
fn the_uwcse_draft_works() {
    let draft = Drafted::new(&data("uwcse/facts.pl.gz"), &["--target", "advised_by"]);
    assert_eq!(draft.run("check", &[])["problems"], json!([]));
    assert!(draft.mean_auroc(&[]) > 0.8);
}

#[test]
fn the_layout_keeps_the_until_column() {
    let tables = Scratch::new();
    let row = |n: usize| format!("p{n},t{},2019,{}\n", n % 2, if n < 4 { "2021" } else { "" });
    let rows: String = (0..10).map(row).collect();
    let file = tables.write("staff.csv", format!("staff_id,team,joined,left\n{rows}"));
    let draft = Drafted::new(&file, &["--slice-column", "joined", "--until-column", "left"]);
    assert_mentions(&draft.program(), &["slice_column(joined), until_column(left)"]);
    let server = Server::start();
    server.klog(&["load", "firm", &draft.folder.path("domain.klog"), &file]).ok();
    let staff = |year| {
        let path = format!("/v1/domains/firm/relations/staff?as_of={year}");
        server.http("GET", &path, "").1["rows"].as_array().unwrap().len()
    };
    assert_eq!([staff(2020), staff(2021)], [10, 6]);
}

fn write_table(
    folder: &Scratch,
    name: &str,
    header: &str,
    rows: usize,
    row: impl Fn(usize) -> String,
) {
    folder.write(name, (0..rows).fold(format!("{header}\n"), |text, n| text + &row(n) + "\n"));
}

fn day(n: usize) -> String {
    format!("2024-{:02}-{:02}", 1 + n / 28 % 12, 1 + n % 28)
}

#[test]
fn lines_reach_their_bill_by_a_key_of_two_columns() {
    let (tables, is_glass) = (Scratch::new(), |bill: usize| bill * bill % 7 < 2);
    write_table(&tables, "bills.csv", "shop_id,bill_no,disputed", 60, |n| {
        format!("{},{},{}", n % 4, n / 4, is_glass(n))
    });
    write_table(&tables, "lines.csv", "shop_id,bill_no,material", 120, |n| {
        let material = if n < 60 && is_glass(n) { "glass" } else { "wood" };
        format!("{},{},{material}", n % 4, n % 60 / 4)
    });
    assert_eq!(
        Drafted::new(&tables.path(""), &["--target", "disputed"]).mean_auroc(&["--folds", "3"]),
        1.0
    );
}

#[test]
fn a_frame_s_cases_see_the_events_before_their_time_and_none_after() {
    let score = |first_day: usize| {
        let (tables, quits) = (Scratch::new(), |person: usize| person * person % 7 < 2);
        write_table(&tables, "labels.csv", "person_id,cutoff,quit", 90, |n| {
            format!("{n},{},{}", day(100 + n % 3), quits(n))
        });
        write_table(&tables, "visits.csv", "person_id,day,mood", 180, |n| {
            let (time, mood) = if n < 90 {
                (0, "fine")
            } else {
                (first_day, if quits(n - 90) { "cross" } else { "glad" })
            };
            format!("{},{}T09:00:00Z,{mood}", n % 90, day(time + n % 3))
        });
        Drafted::new(&tables.path(""), &["--target", "quit"]).mean_auroc(&[])
    };
    assert_eq!([score(99), score(100)], [1.0, 0.5]);
}

#[test]
fn results_take_the_time_of_their_match_and_hide_its_goals() {
    let (tables, sides) = (Scratch::new(), |n: usize| (1 + n % 8, 1 + (n + 1 + n / 8 % 7) % 8));
    write_table(&tables, "teams.csv", "id,town", 8, |n| format!("{},t", n + 1));
    write_table(&tables, "matches.csv", "id,date,home_team,away_team", 240, |n| {
        format!("{},{},{},{}", n + 1, day(n / 40 * 28), sides(n).0, sides(n).1)
    });
    // The team with the higher number wins, but for an upset in one match of five.
    write_table(&tables, "results.csv", "match_id,home_goals,away_goals,won", 240, |n| {
        let is_won = (sides(n).0 > sides(n).1) != (n % 5 == 0);
        format!(
            "{},{},{},{is_won}",
            n + 1,
            n % 3 + usize::from(is_won),
            n % 3 + usize::from(!is_won)
        )
    });
    let draft = Drafted::new(&tables.path(""), &["--target", "won", "--slice-column", "date"]);
    assert_eq!(draft.run("check", &[])["problems"], json!([]));
    assert!((0.6..0.9).contains(&draft.mean_auroc(&["--from", "2024-03-01"])));
}

#[test]
fn an_owner_is_a_person_or_a_firm_as_its_type_says() {
    let tables = Scratch::new();
    write_table(&tables, "people.csv", "id,rich", 30, |n| format!("{},{}", n + 1, n % 2 == 0));
    write_table(&tables, "firms.csv", "id,rich", 30, |n| format!("{},{}", n + 1, n % 2 == 1));
    write_table(&tables, "accounts.csv", "id,owner_type,owner_id,gold", 60, |n| {
        format!("{},{},{},{}", n + 1, ["person", "firm"][n / 30], 1 + n % 30, n % 2 == n / 30)
    });
    let draft = Drafted::new(&tables.path(""), &["--target", "gold"]);
    assert_eq!(draft.run("check", &[])["problems"], json!([]));
    assert_eq!(draft.mean_auroc(&["--folds", "3"]), 1.0);
}

#[test]
fn an_evaluation_repeats_what_the_draft_suspects() {
    let tables = Scratch::new();
    write_table(&tables, "loans.csv", "id,size,calls,bad", 150, |n| {
        format!("{n},{},{},{}", n % 7, if n % 6 == 0 { 1 + n % 5 } else { 0 }, n % 3 == 0)
    });
    let warnings = |flags: &[&str]| {
        let draft = Drafted::new(&tables.path(""), &[&["--target", "bad"], flags].concat());
        draft.run("eval", &["--folds", "2"])["warnings"].to_string()
    };
    assert_mentions(&warnings(&[]), &["loans.calls may give the answer away", "one class only"]);
    assert_eq!([warnings(&["--keep", "calls"]), warnings(&["--hide", "calls"])], ["[]", "[]"]);
}

#[test]
fn dated_labels_among_facts_date_their_cases_and_a_fact_may_lack_an_identifier() {
    let fact = |n: usize| {
        let (year, quits) = (2000 + n / 10, n.is_multiple_of(3));
        let friend = if n < 5 { "_".into() } else { format!("p{}", n / 2) };
        format!(
            "person(p{n}, {}). knows(p{n}, {friend}). interpretation(default({year}), quit(p{n}, {quits})).\n",
            n % 4
        )
    };
    let folder = Scratch::new();
    let draft = Drafted::new(
        &folder.write("facts.pl", String::from_iter((0..40).map(fact))),
        &["--target", "quit"],
    );
    let scores = draft.run("eval", &[]);
    assert_eq!((&scores["scheme"], &scores["cases"]), (&json!("rolling"), &json!(30)));
}
