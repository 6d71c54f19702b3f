//! Folders of tables as their writers leave them, and names as requests spell them.

use crate::harness::{Scratch, Server, assert_mentions, klog};

const PROGRAM: &str = "
signature ride(id::self, fare::property, zone::property(categorical))::extensional.
signature ride_van(id::ride, van::van)::extensional.
signature van(id::self)::extensional.
signature late(id::ride)::extensional.
table_layout(ride, [columns([id, fare, zone])]).
table_layout(ride, [relation(ride_van), columns([id, van]), optional]).";

fn stored(server: &Server, relation: &str) -> String {
    let rows = server.client.domain("d").rows(relation, &Default::default()).unwrap();
    let shown = rows.iter().map(|row| serde_json::to_string(&row.args).unwrap());
    shown.collect::<Vec<_>>().join(" ")
}

#[test]
fn a_partitioned_table_is_one_table_and_its_warning_is_told_once() {
    let (scratch, server) = (Scratch::new(), Server::start());
    for (at, zone) in ["n", "s", "w"].into_iter().enumerate() {
        scratch.write(
            &format!("t/ride/zone={zone}/part-0.csv"),
            format!("id,fare,van\n{at},${at},\n"),
        );
    }
    scratch.write("t/ride/_SUCCESS", "");
    scratch.write("t/ride/_committed_12", "{}");
    scratch.write("t/SOURCE.txt", "Exported from the rides database.\n");
    let run = server.klog(&["load", "d", &scratch.write("p.klog", PROGRAM), &scratch.path("t")]);
    run.ok();
    assert_eq!(stored(&server, "ride"), r#"[0,0,"n"] [1,1,"s"] [2,2,"w"]"#);
    assert_eq!(run.stderr.matches("without the `$`").count(), 1, "{}", run.stderr);
    assert_mentions(&run.stderr, &["likewise in 2 more files", "as notes", "SOURCE.txt"]);

    let draft = klog(&["init", &scratch.path("t/ride"), "--output", &scratch.path("out")]);
    assert_mentions(draft.ok(), &["ride (3 rows in 3 files)"]);
    scratch.write("t/ride/_delta_log/0.json", "{}");
    server.klog(&["push", "d", &scratch.path("t")]).fails(1, &["Delta table"]);
}

#[test]
fn several_files_upsert_as_one_file_would() {
    let (scratch, server) = (Scratch::new(), Server::start());
    let first = scratch.write("ride.csv", "id,fare,zone,van,at\n1,5,n,red,2024-01-01\n");
    let monthly = ["--op", "upsert", "--slice-column", "at", "--slice-by", "month"];
    server
        .klog(&[&["load", "d", &scratch.write("p.klog", PROGRAM), &first], &monthly[..]].concat())
        .ok();
    scratch.write("t/ride/1.csv", "id,fare,zone,van,at\n1,unknown,s,blue,2024-02-20\n");
    scratch.write("t/ride/2.csv", "id,fare,zone,van,at\n1,7,n,tan,2024-02-10\n");
    server.klog(&[&["push", "d", &scratch.path("t")], &monthly[..]].concat()).ok();
    assert_eq!(stored(&server, "ride"), r#"[1,null,"s"]"#);
    assert_eq!(stored(&server, "ride_van"), r#"[1,"blue"]"#);
}

#[test]
fn an_identifier_in_a_request_names_what_it_named_in_the_table() {
    let (scratch, server) = (Scratch::new(), Server::start());
    let ids = ["4.1", "4.10", "250.0", "2024-01-01 10:00", "Be\u{301}ra"];
    let rows: String = ids.iter().map(|id| format!("{id},5,n,\n")).collect();
    scratch.write("t/ride.csv", format!("id,fare,zone,van\n{rows}"));
    scratch.write(
        "t/more.pl",
        "ride('7.0', 9, s). ride(7, 5, n). ride('2024-01-02 10:00', 9, s). late('7.0').",
    );
    let program = scratch.write("p.klog", PROGRAM);
    server.klog(&["load", "d", &program, &scratch.path("t"), "--target", "late", "--train"]).ok();
    let case = |id| {
        server.klog(&["predict", "d", "late", id, "--json"]).json()["predictions"][0]["case"][0]
            .to_string()
    };
    let expected =
        ["4.1", r#"{"atom":"4.10"}"#, "250", r#""2024-01-01T10:00:00.000000Z""#, "\"B\u{e9}ra\""];
    assert_eq!(ids.map(case), expected);
    assert_eq!(
        ["7.0", "7", "2024-01-02 10:00"].map(case),
        [r#"{"atom":"7.0"}"#, "7", r#""2024-01-02 10:00""#]
    );
    server.klog(&["predict", "d", "late", "4.100"]).fails(1, &["4.100"]);
}
