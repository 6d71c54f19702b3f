//! The public data sets over HTTP: what their programs derive, and what an update recomputes.

use std::fs::{self, File};
use std::io::Read;

use klog_client::proto::{CaseRef, FeaturesQuery, PredictRequest, RelationQuery, TrainRequest};
use klog_client::{DomainClient, Push};

use crate::harness::{Server, data, put_task};

fn load(server: &Server, set: &str, program: &str) -> DomainClient {
    server.load(set, data(&format!("{set}/{program}")), data(&format!("{set}/facts.pl.gz")))
}

/// The lines of a set's facts that are wanted, and the others.
fn split_facts(set: &str, is_wanted: impl Fn(&str) -> bool) -> (String, String) {
    let mut text = String::new();
    let file = File::open(data(&format!("{set}/facts.pl.gz"))).unwrap();
    flate2::read::MultiGzDecoder::new(file).read_to_string(&mut text).unwrap();
    text.split_inclusive('\n').partition(|line| is_wanted(line))
}

#[track_caller]
fn assert_derives(set: &str, program: &str, expected: &[(&str, usize)]) {
    let server = Server::start();
    let domain = load(&server, set, program);
    let query = RelationQuery { limit: Some(10_000), ..RelationQuery::default() };
    for &(relation, count) in expected {
        assert_eq!(domain.rows(relation, &query).unwrap().len(), count, "{relation} in {set}");
    }
}

#[test]
#[ignore = "needs ../shared/data"]
fn the_programs_derive_the_rows_that_swi_prolog_does() {
    let uwcse = [("assisted", 138), ("assisted_graduate_course", 38), ("coauthors", 98)];
    assert_derives("uwcse", "domain.klog", &uwcse);
    assert_derives("bursi", "domain.klog", &[("heavy_atom", 73_283), ("bond", 77_534)]);
    let groups = [
        ("group", 26_532),
        ("part_of", 83_651),
        ("overlap", 6_505),
        ("joined", 7_618),
        ("on_chain", 9_070),
    ];
    assert_derives("bursi", "groups.klog", &groups);
    assert_derives("biodeg", "domain.klog", &[("heavy_atom", 3_581), ("heavy_bond", 3_629)]);
    let webkb =
        [("link", 1_268), ("leaves", 1_268), ("reaches", 1_268), ("course_number_in_url", 125)];
    assert_derives("webkb", "domain.klog", &webkb);
    assert_derives(
        "movies",
        "domain.klog",
        &[("person_record", 47_235), ("company_record", 8_366)],
    );
}

#[test]
#[ignore = "needs ../shared/data"]
fn a_new_year_of_movies_recomputes_its_own_cases_alone() {
    let (last_year, earlier) = split_facts("movies", |line| line.contains("imdb(2015)"));
    let server = Server::start();
    let domain = server.client.domain("movies");
    domain.put_program(&fs::read_to_string(data("movies/domain.klog")).unwrap()).unwrap();
    let task = put_task(&domain, data("movies/task.json"));
    domain.push(earlier.as_bytes(), &Push::default()).unwrap();
    let query = FeaturesQuery { to: Some(2014.into()), ..FeaturesQuery::default() };
    let vectors = || std::io::read_to_string(task.features(&query).unwrap()).unwrap();
    let before = vectors();
    assert_eq!(before.lines().count(), 8_660 - 343);
    assert_eq!(domain.push(last_year.as_bytes(), &Push::default()).unwrap().cases_recomputed, 343);
    assert!(vectors() == before, "an earlier vector changed");
}

#[test]
#[ignore = "needs ../shared/data"]
fn retracting_a_students_papers_lowers_the_next_score() {
    let server = Server::start();
    let domain = load(&server, "uwcse", "domain.klog");
    let task = put_task(&domain, data("uwcse/task.json"));
    let training = task.train(&TrainRequest::default()).unwrap().training;
    assert_eq!((training.cases, training.job.unwrap().classes["true"]), (2_824, 113));
    let (papers, _) =
        split_facts("uwcse", |line| line.contains("publication(") && line.contains("person380)"));
    let world = papers.strip_prefix("interpretation(").unwrap().split(',').next().unwrap();
    let cases = Some(vec![CaseRef::new(world, ["person380", "person79"])]);
    let request = PredictRequest { cases, ..PredictRequest::default() };
    let score = || task.predict(&request).unwrap().predictions[0].estimate.as_ref().unwrap().score;
    let before = score();
    domain.push(papers.as_bytes(), &Push::default().parameter("op", "retract")).unwrap();
    let after = score();
    println!("the score went from {before} to {after}");
    assert!((before - 0.44).abs() < 0.1 && (after + 0.95).abs() < 0.1, "{before} to {after}");
}
