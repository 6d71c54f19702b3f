//! History features as CSV and Parquet, with named columns.

use std::collections::HashMap;
use std::fs::File;

use klog_client::proto::{CaseFeatures, Family, FeatureFormat, FeaturesQuery, Targets};
use parquet::file::reader::{FileReader, SerializedFileReader};
use parquet::record::Field;

use super::*;
use crate::harness::{Scratch, assert_mentions, klog};

/// Its identifier is named like one of the leading columns, and its plans like formulas.
const CLUB: &str = "begin_domain.
signature member(label::self, plan::property(categorical))::extensional.
signature paid(who::member, sum::property(numeric), n::property(serial))::extensional.
signature rated(who::member, stars::property(numeric), mood::property)::extensional.
end_domain.
";
const QUESTION: &str = "sum(paid.sum, next 4) for member";
const PLANS: [&str; 4] = ["=1+1", "a,\"b\"", "-1", "basic"];

/// Forty members, whose payments over 500 slices are of either sign and of very different sizes.
fn club() -> String {
    let mut facts = String::new();
    for who in 0..40 {
        let plan = PLANS[who % 4];
        let plan = if plan == "-1" { plan.into() } else { format!("'{plan}'") };
        facts += &format!("interpretation(slice(default, 0), member({who}, {plan})).\n");
        for slice in (1..500).filter(|slice| (slice * 7 + who) % (3 + who % 11) == 0) {
            let sum = ((slice * who) as f64).sin() * 10f64.powi(who as i32 % 20 - 8);
            facts += &format!("interpretation(slice(default, {slice}), paid({who}, {sum:.9e})).\n");
        }
    }
    facts
}

fn open(server: &Server, task: &Task) -> (DomainClient, TaskClient) {
    let domain = server.client.domain("shop");
    domain.put_program(CLUB).unwrap();
    domain.push(club().as_bytes(), &Push::default()).unwrap();
    let client = domain.task("sells");
    client.put(task).unwrap();
    (domain, client)
}

fn read_csv(text: &str) -> Vec<Vec<String>> {
    let reader = csv::ReaderBuilder::new().has_headers(false).from_reader(text.as_bytes());
    reader.into_records().map(|row| row.unwrap().iter().map(String::from).collect()).collect()
}

/// The names, the rows, and the number of row groups.
fn read_parquet(path: &str) -> (Vec<String>, Vec<Vec<Field>>, usize) {
    let reader = SerializedFileReader::new(File::open(path).unwrap()).unwrap();
    let columns = reader.metadata().file_metadata().schema_descr().columns();
    let fields =
        |row: parquet::record::Row| row.into_columns().into_iter().map(|it| it.1).collect();
    (
        columns.iter().map(|column| column.name().into()).collect(),
        reader.get_row_iter(None).unwrap().map(|row| fields(row.unwrap())).collect(),
        reader.num_row_groups(),
    )
}

#[test]
fn both_tables_hold_the_bits_of_the_vectors() {
    let (server, scratch) = (Server::start(), Scratch::new());
    let extra = vec!["-max(paid.sum, last 2)".into()];
    let (_, task) = open(&server, &Task { extra, ..Task::asking(QUESTION) });
    let cutoffs = Vec::from_iter((80..500).map(|cutoff| cutoff.to_string()));
    let download = |format| {
        let query = FeaturesQuery { format, cutoffs: cutoffs.clone(), ..Default::default() };
        task.features(&query).unwrap()
    };
    let path = scratch.path("x.parquet");
    std::io::copy(&mut download(Some(FeatureFormat::Parquet)), &mut File::create(&path).unwrap())
        .unwrap();
    let (names, rows, groups) = read_parquet(&path);
    let lines = read_csv(&std::io::read_to_string(download(Some(FeatureFormat::Csv))).unwrap());
    let cases = Vec::from_iter(download(None).values::<CaseFeatures>().map(Result::unwrap));
    assert_eq!((groups, rows.len(), lines.len(), cases.len()), (2, 16_800, 16_801, 16_800));

    assert_eq!(names[..3], ["label_2", "at", "label"]);
    let guarded = |name: &String| name.replace("-max(", "'-max(");
    assert_eq!(lines[0], Vec::from_iter(names.iter().map(guarded)));
    assert!(names.iter().any(|name| name == "-max(paid.sum, last 2)"));

    let plan = names.iter().position(|name| name == "member.plan").unwrap();
    for ((row, line), case) in rows.iter().zip(&lines[1..]).zip(cases) {
        let (who, at) = (case.case[0].0.as_i64().unwrap(), case.at.unwrap().to_string());
        assert_eq!(row[..2], [Field::Long(who), Field::Long(at.parse().unwrap())]);
        assert_eq!(line[..2], [who.to_string(), at]);
        assert_eq!(row[2], case.label.0.as_f64().map_or(Field::Null, Field::Double));
        assert_eq!(line[2].parse().ok(), case.label.0.as_f64());

        assert_eq!(row[plan], Field::Str(PLANS[who as usize % 4].into()));
        assert_eq!(line[plan], ["'=1+1", "a,\"b\"", "-1", "basic"][who as usize % 4]);
        let values: HashMap<u32, f64> = case.indices.into_iter().zip(case.values).collect();
        for column in (3..names.len()).filter(|&column| column != plan) {
            let bits = values.get(&(column as u32 - 2)).map(|&value| (value as f32).to_bits());
            let stored = if let Field::Float(it) = row[column] { Some(it.to_bits()) } else { None };
            assert_eq!((stored, row[column] == Field::Null), (bits, bits.is_none()));
            assert_eq!(line[column].parse().ok().map(f32::to_bits), bits, "{}", names[column]);
            assert_eq!(line[column].is_empty(), bits.is_none());
        }
    }
    assert!(rows.iter().any(|row| row[2] == Field::Null), "the last windows are still open");
}

#[test]
fn a_target_has_a_slice_and_a_label_for_each_job() {
    let server = Server::start();
    let features = Some(vec![Family::Graph, Family::History]);
    let task = Task { target: Targets::One("rated".into()), features, ..Task::default() };
    let (domain, _) = open(&server, &task);
    let rating = "interpretation(slice(default, 0), rated(0, -2.5, '@home')).";
    domain.push(rating.as_bytes(), &Push::default()).unwrap();
    let path = format!("{T}/features?format=csv");
    let reply = get(&server, &path);
    assert_eq!(reply.headers["content-type"], "text/csv; charset=utf-8");
    let lines = read_csv(&reply.text);
    assert_eq!(lines[0][..4], ["who", "slice", "label.rated.stars", "label.rated.mood"]);
    assert_eq!(
        [&lines[1][..4], &lines[2][..4]],
        [["0", "0", "-2.5", "'@home"], ["1", "0", "", ""]]
    );

    domain
        .push("interpretation(north(3), member(a, basic)).".as_bytes(), &Push::default())
        .unwrap();
    let lines = read_csv(&get(&server, &format!("{path}&interpretations=north")).text);
    assert_eq!(
        [&lines[0][..3], &lines[1][..3]],
        [["interpretation", "who", "slice"], ["north", "a", "3"]]
    );
    assert_mentions(
        &get(&server, &format!("{path}&bits=8")).refused(422, "invalid_parameter"),
        &["`bits`"],
    );
}

#[test]
fn the_graphs_features_make_no_table() {
    let server = Server::start();
    Shop::open(&server.client);
    for format in ["csv", "parquet"] {
        let reply = get(&server, &format!("{T}/features?format={format}"));
        assert_mentions(&reply.refused(422, "invalid_parameter"), &["libsvm", "`history`"]);
    }
}

#[test]
fn the_command_writes_a_table_by_the_files_name() {
    let scratch = Scratch::new();
    let (program, facts) = (scratch.write("club.klog", CLUB), scratch.write("club.pl", club()));
    let features = |flags: &[&str]| {
        klog(&[&["features", &program, &facts, "--question", QUESTION], flags].concat())
    };
    let (parquet, csv) = (scratch.path("x.parquet"), scratch.path("x.csv"));
    assert_mentions(features(&["--cutoffs", "100,200", "-o", &parquet]).ok(), &["80 rows"]);
    assert_eq!(read_parquet(&parquet).1[40][..2], [Field::Long(0), Field::Long(200)]);

    features(&["--id", "7", "--at", "200", "-o", &csv]).ok();
    let lines = read_csv(&std::fs::read_to_string(&csv).unwrap());
    assert_eq!((lines.len(), &lines[1][..3]), (2, &["7", "200", ""].map(String::from)[..]));

    // Before anyone has joined there is no case, and the file still has its columns.
    features(&["--at", "0", "-o", &parquet]).ok();
    let (names, rows, _) = read_parquet(&parquet);
    assert_eq!((&names, rows.len()), (&lines[0], 0));

    features(&["-o", &facts, "--output-format", "csv"]).fails(2, &["one of the tables"]);
}
