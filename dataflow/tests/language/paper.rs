//! The paper's listings and the programs of the data sets, on the real facts.

use std::fs::{self, File};
use std::io::read_to_string;

use flate2::read::GzDecoder;
use klog_lang::{Limits, check};

use crate::session::{Session, batch};

const SHARED: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../shared");

/// The first listing that has this word, as plain text.
fn listing(word: &str) -> String {
    let paper = fs::read_to_string(format!("{SHARED}/paper/klog.tex")).expect("the paper is there");
    let listings = paper.split("\\begin{Verbatim}").skip(1);
    let mut listings = listings.filter_map(|text| text.split("\\end{Verbatim}").next());
    let (_options, text) =
        listings.find(|text| text.contains(word)).unwrap().split_once('\n').unwrap();
    let text = text.replace("\\textit{", "").replace("\\textbf{", "").replace('}', "");
    text.replace("\\textbackslash", "\\")
}

/// Checks the number of rows of each of the program's intensional signatures.
fn derives(program: &str, set: &str, expected: &[(&str, u64)]) {
    assert_eq!(check(program, &Limits::default()).diagnostics, [], "in the program for {set}");
    let file = File::open(format!("{SHARED}/data/{set}/facts.pl.gz")).expect("the data are there");
    let mut session = Session::open(program, 2).unwrap();
    session.apply(batch(&read_to_string(GzDecoder::new(file)).unwrap())).unwrap();
    let signed = session.domain.snapshot().derived_counts();
    let signed = signed
        .iter()
        .filter(|(p, _)| session.domain.snapshot().program().signature_of(p).is_some());
    let counts: Vec<_> = signed.map(|(predicate, rows)| (predicate.name.as_str(), *rows)).collect();
    assert_eq!(counts, expected, "on {set}");
    assert_eq!(session.errors(), [""; 0]);
}

fn program(path: &str) -> String {
    fs::read_to_string(format!("{SHARED}/data/{path}.klog")).expect("the data are there")
}

#[test]
#[ignore = "needs ../shared"]
fn the_listings_for_uwcse_load_together() {
    let (signatures, rules) = (listing("professor_id"), listing("n_common_papers"));
    let program = format!("begin_domain.\n{signatures}{rules}end_domain.\n");
    let rows = [("n_common_papers", 98), ("on_same_course", 138), ("on_same_paper", 98)];
    derives(&program, "uwcse", &rows);
}

#[test]
#[ignore = "needs ../shared"]
fn the_listing_for_bursi_loads() {
    let orders = [(1, "single"), (2, "double"), (3, "triple"), (7, "aromatic")];
    let orders = orders.map(|(code, name)| format!("describeBondType({code}, {name}).\n"));
    let rows = [
        ("atm", 73_283),
        ("bnd", 77_534),
        ("fg_connected", 7618),
        ("fg_fused", 6505),
        ("fg_linked", 9070),
        ("fgmember", 83_651),
        ("fgroup", 26_532),
    ];
    derives(&(listing("describeBondType") + &orders.concat()), "bursi", &rows);
}

#[test]
#[ignore = "needs ../shared"]
fn the_programs_of_the_data_sets_derive_their_rows_without_a_warning() {
    let uwcse = [("assisted", 138), ("assisted_graduate_course", 38), ("coauthors", 98)];
    derives(&program("uwcse/domain"), "uwcse", &uwcse);
    derives(&program("biodeg/domain"), "biodeg", &[("heavy_atom", 3581), ("heavy_bond", 3629)]);
    let webkb =
        [("course_number_in_url", 125), ("leaves", 1268), ("link", 1268), ("reaches", 1268)];
    derives(&program("webkb/domain"), "webkb", &webkb);
    let movies = [("company_record", 8366), ("person_record", 47_235)];
    derives(&program("movies/domain"), "movies", &movies);
    let groups = [
        ("bond", 77_534),
        ("group", 26_532),
        ("heavy_atom", 73_283),
        ("joined", 7618),
        ("on_chain", 9070),
        ("overlap", 6505),
        ("part_of", 83_651),
    ];
    derives(&program("bursi/groups"), "bursi", &groups);
    for path in ["bursi/domain", "baseball/domain"] {
        assert_eq!(check(&program(path), &Limits::default()).diagnostics, [], "in {path}");
    }
}
