//! Drafts for a target: its cases, flags, events, and the task's features.

use klog_proto::{Family, LearnerKind};

use crate::{File, Request, assert_has, day, table};

fn facts(rows: usize, row: impl Fn(usize) -> String) -> [File; 1] {
    [("facts.pl".into(), (0..rows).map(|n| row(n) + "\n").collect())]
}

fn people() -> File {
    table("people", "person_id,plan", 40, |n| format!("{n},{}", ["a", "b", "c"][n % 3]))
}

#[test]
fn rows_of_a_thing_a_time_and_a_label_are_cases() {
    let visits = table("visits", "person_id,day", 300, |n| format!("{},{}", n % 40, day(n)));
    let row = |n: usize| format!("{},{},{}", n % 40, day(100 + n), n % 7 < 3);
    let joined = table("people", "person_id,signup", 40, |n| format!("{n},{}", day(0)));
    for (rows, things) in
        [(40, Some(people())), (120, Some(people())), (40, Some(joined)), (40, None)]
    {
        let labels = table("labels", "person_id,at,quit", rows, row);
        let files = Vec::from_iter([labels, visits.clone()].into_iter().chain(things));
        for request in [Request::target("quit"), Request::target("quit").dated_by("at")] {
            let parts = ["labels(row::self, quit::", "slice_column(at)", "slice_column(day)"];
            let draft = request.draft(&files);
            assert_has(&draft, &parts);
            assert_eq!(draft.warnings.concat().contains("known_after"), rows > 40);
        }
    }
}

#[test]
fn an_arrival_is_the_label_of_its_order_and_no_case() {
    let files = [
        table("orders", "order_id,placed", 40, |n| format!("{n},{}", day(n))),
        table("arrivals", "order_id,date,late", 40, |n| {
            format!("{n},{},{}", day(n + 5), n % 3 == 0)
        }),
    ];
    let parts = ["arrivals(order_id::orders, late::", "slice_column(placed)"];
    assert_has(&Request::target("late").dated_by("date").draft(&files), &parts);
}

#[test]
fn equal_events_all_count_with_or_without_an_identifier() {
    let buyers = table("buyers", "id,loyal", 20, |n| format!("{n},{}", n % 2));
    for (header, serial) in
        [("sale_id", "sale_id"), ("id", "id"), ("txn_no", "txn_no"), ("till", "serial")]
    {
        let own = |n: usize| if serial == header { n } else { 1 };
        let sales = table("sales", &format!("{header},buyer_id,item"), 80, |n| {
            format!("{},{},tea", own(n), n % 20)
        });
        let draft = Request::target("loyal").draft(&[buyers.clone(), sales]);
        assert_has(&draft, &[&format!("{serial}::property(serial)")]);
    }
    let row = |n: usize| format!("buyer(b{0}). loyal(b{1}). sale(s{n}, b{0}, tea).", n % 20, n % 7);
    assert_has(
        &Request::target("loyal").draft(&facts(80, row)),
        &["sale(serial::property(serial), buyer::buyer,"],
    );
}

#[test]
fn lists_of_some_members_are_flags_over_their_set() {
    let flagged = |rented: fn(usize) -> usize| {
        facts(60, move |n| {
            format!("locker({}). rented({}). free({}).", n + 1, rented(n), 1 + n % 7 * 5)
        })
    };
    for files in [flagged(|n| 3 + n / 3 * 3), flagged(|n| 1 + n % 20)] {
        assert_has(&Request::target("free").draft(&files), &["signature rented(locker::locker)"]);
    }
    let files = [
        table("lockers", "id,free", 60, |n| format!("{n},{}", n % 5 < 2)),
        table("rented", "id", 20, |n| (3 * n).to_string()),
        table("broken", "locker_id", 9, |n| n.to_string()),
    ];
    assert_has(
        &Request::target("free").draft(&files),
        &["rented(id::lockers)", "broken(locker_id::lockers)"],
    );

    let row =
        |n: usize| format!("person({n}). film({0}). saw({n}, {0}). fan({1}).", n % 20, n % 9 * 4);
    assert_has(
        &Request::target("fan").draft(&facts(50, row)),
        &["film(id::self)", "saw(person::person, film::film)"],
    );
}

#[test]
fn a_link_between_things_of_mixed_kinds_keeps_both_ends() {
    for start in ["k", ""] {
        let row = |n: usize| {
            let (kind, own) = (["cup", "box", "jar", "mug", "pot"][(n + n / 6) % 5], n % 6);
            let on = if own > 1 {
                format!("on({start}{own}, {start}{})", own - 1 - n % 2)
            } else {
                "lit".into()
            };
            let all = [
                format!("{kind}({start}{own})"),
                on,
                if (n / 6).is_multiple_of(3) { "tidy" } else { "lit" }.into(),
            ];
            all.map(|fact| format!("interpretation(s{}, {fact}). ", n / 6)).concat()
        };
        let parts = ["on(thing::thing, thing_2::thing)", "cup(thing::thing)", "pot(thing::thing)"];
        assert_has(&Request::target("tidy").draft(&facts(180, row)), &parts);
    }
}

#[test]
fn a_table_with_no_rows_is_named() {
    let bins = table("bins", "bin_id,full", 0, |_| String::new());
    let refusal =
        |request: Request, files: &[File]| request.try_draft(files).unwrap_err().to_string();
    assert_eq!(
        refusal(Request::target("full"), std::slice::from_ref(&bins)),
        "bins.csv has no rows"
    );
    assert_eq!(refusal(Request::target("full"), &[people(), bins.clone()]), "bins.csv has no rows");
    assert_eq!(
        refusal(Request::question("count(bins, next 1) for people"), &[people(), bins.clone()]),
        "bins.csv has no rows"
    );
    assert_eq!(
        Request::target("plan").draft(&[people(), bins]).warnings,
        ["bins.csv has no rows, and is left out"]
    );
}

#[test]
fn tables_of_events_get_history_and_the_blend_and_facts_the_graph_alone() {
    let visits = table("visits", "person_id,minutes", 300, |n| format!("{},{}", n % 40, n % 11));
    let task = Request::target("plan").draft(&[people(), visits]).task.unwrap();
    assert_eq!(task.features, Some(vec![Family::Graph, Family::History]));
    assert_eq!(task.learner.unwrap().kind, Some(LearnerKind::Auto));
    let row = |n: usize| format!("person(p{n}, {}). rich(p{}).", n % 9, n % 7);
    let task = Request::target("rich").draft(&facts(40, row)).task.unwrap();
    assert_eq!((task.features, task.learner), (None, None));
}

#[test]
fn each_table_has_its_own_unit_of_time() {
    let jobs = table("jobs", "id,at,failed", 40, |n| {
        format!("{n},{},{}", 1_700_000_000_000 + 9_000_000 * n, n % 3 == 0)
    });
    let memos =
        table("memos", "job_id,at", 60, |n| format!("{},{}", n % 40, 1_700_000_000 + 9_000 * n));
    let notes = table("notes", "job_id,at", 60, |n| format!("{},{}", n % 40, day(n)));
    let parts = [
        "slice_column(at), epoch(milliseconds)]",
        "slice_column(at), epoch(seconds)]",
        "slice_column(at), day_end]",
    ];
    assert_has(&Request::target("failed").dated_by("at").draft(&[jobs, memos, notes]), &parts);
}
