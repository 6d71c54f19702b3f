//! One typed table gives the same facts in every format and dialect, whole and a row at a time.

use ::parquet::basic::Compression;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::store::Store;
use super::writers::{Frame, PLAIN, Style, Typed, database, workbook};
use super::*;

const WORDS: &[&str] = &[
    "ann",
    "New York",
    "007",
    "4.10",
    "4.1",
    "12",
    "+44",
    "1.2.3",
    "a,b",
    "a;b",
    "x|y",
    "24\" flat",
    "\"Weird Al\" Y",
    "two\nlines",
    "tab\there",
    r"C:\new",
    "Be\u{301}ra",
    "B\u{e9}ra",
    "東京",
    "TRUE",
    "NA",
    "none",
    "-",
    "$5",
    "2020-03",
];
const NAMES: [&str; 6] = ["alpha", "bravo", "charlie", "delta", "echo", "foxtrot"];

/// A value of the column with this kind, and the types that a signature may give such a column.
fn draw(kind: usize, rng: &mut ChaCha8Rng) -> (Typed, &'static [&'static str]) {
    const NUMBERS: &[&str] = &["property", "property(numeric)", "property(categorical)"];
    const OTHERS: &[&str] = &["property", "property(categorical)"];
    match kind {
        0 => (
            Typed::Integer(rng.random_range(-50..50) * 10_i64.pow(rng.random_range(0..12))),
            NUMBERS,
        ),
        // A spreadsheet cannot tell a whole float from an integer.
        1 => (
            Typed::Real(
                f64::from(2 * rng.random_range(-9000..9000) + 1)
                    / f64::from(1 << rng.random_range(1..5)),
            ),
            NUMBERS,
        ),
        2 => (
            Typed::Decimal(
                rng.random_range(-900..900) * 100 + [10, 25, 50, 99].choose(rng).unwrap(),
            ),
            NUMBERS,
        ),
        3 => (Typed::Flag(rng.random()), OTHERS),
        4 => (Typed::Text(WORDS.choose(rng).unwrap().to_string()), &["property(categorical)"]),
        5 => (
            Typed::Text(
                WORDS
                    .iter()
                    .filter(|w| !w.starts_with(['4', '1', '+', '$']))
                    .collect::<Vec<_>>()
                    .choose(rng)
                    .unwrap()
                    .to_string(),
            ),
            &["property"],
        ),
        6 => (Typed::Day(rng.random_range(0..20_000)), OTHERS),
        _ => (
            Typed::Moment(
                rng.random_range(0..20_000) * 86_400_000
                    + [0, 500, 37_800_000, 86_399_999].choose(rng).unwrap(),
            ),
            OTHERS,
        ),
    }
}

/// A table of entities with a reference, or of events among which some are equal, and its program.
fn table(rng: &mut ChaCha8Rng, are_events: bool) -> (Frame, String) {
    let kinds: Vec<usize> =
        (0..rng.random_range(1..=NAMES.len())).map(|_| rng.random_range(0..8)).collect();
    let mut columns =
        vec![("id", Typed::Integer(0)), ("at", Typed::Moment(0)), ("owner_id", Typed::Integer(0))];
    let (mut names, mut declared) = (String::new(), String::new());
    for (&kind, name) in kinds.iter().zip(NAMES) {
        let (example, types) = draw(kind, rng);
        columns.push((name, example));
        names += &format!(", {name}");
        declared += &format!(", {name}::{}", types.choose(rng).unwrap());
    }
    let mut rows: Vec<Vec<Typed>> = Vec::new();
    for id in 0..rng.random_range(1..12) {
        let mut row = vec![
            Typed::Integer(12_340 + id),
            draw(7, rng).0,
            Typed::Integer(rng.random_range(1..4)),
        ];
        // Only a column's earlier rows can show that `NA` is a word in it.
        let value = |&kind: &usize| {
            if kind == 5 && id == 0 { Typed::Text("ann".into()) } else { draw(kind, rng).0 }
        };
        row.extend(kinds.iter().map(value));
        row.iter_mut()
            .skip(2)
            .filter(|_| id > 0 && rng.random_bool(0.25))
            .for_each(|cell| *cell = Typed::Null);
        rows.extend(vec![row; if are_events { rng.random_range(1..3) } else { 1 }]);
    }
    let program = match are_events {
        true => format!(
            "signature t(id::owner, owner_id::owner{declared}, n::property(serial))::extensional.
            table_layout(t, [slice_column(at)])."
        ),
        false => format!(
            "signature t(id::self{declared})::extensional.
            signature t_owner(id::t, owner_id::owner)::extensional.
            table_layout(t, [columns([id{names}]), slice_column(at)]).
            table_layout(t, [relation(t_owner), columns([id, owner_id]), optional])."
        ),
    };
    (
        Frame { name: "t", columns, rows },
        format!("signature owner(id::self)::extensional. {program}"),
    )
}

/// The frame in each format and dialect, with the parameters that a single row of it needs.
fn files(frame: &Frame) -> Vec<(Vec<u8>, &'static str)> {
    let text = |style| frame.delimited(style);
    let pandas = Style {
        flags: ["False", "True"],
        float_identifiers: true,
        moments: ("%Y-%m-%d %H:%M:%S%.f%:z", 1),
        ..PLAIN
    };
    let german = Style {
        delimiter: ";",
        decimal_comma: true,
        flags: ["FALSE", "TRUE"],
        line_end: "\r\n",
        ..PLAIN
    };
    let dump = Style {
        delimiter: "\t",
        null: r"\N",
        backslashes: true,
        moments: ("%Y-%m-%d %H:%M:%S%.f+00", 0),
        ..PLAIN
    };
    let utf16 = String::from_utf8(text(PLAIN))
        .unwrap()
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect::<Vec<_>>();
    let mut files = vec![
        (text(PLAIN), ""),
        (gzip(text(pandas)), ""),
        ([&[0xff, 0xfe], &utf16[..]].concat(), ""),
        (text(german), "decimal=comma"),
        (text(dump), "escape=backslash"),
        (text(Style { backslashes: true, ..PLAIN }), "escape=backslash"),
        (text(Style { delimiter: "\t", moments: ("%Y-%m-%dT%H:%M:%S%.9f%z", -5), ..PLAIN }), ""),
        (text(Style { delimiter: "|", short_rows: true, ..PLAIN }), ""),
        (text(Style { delimiter: "  ", ..PLAIN }), ""),
        (frame.objects(true).join("\n").into(), ""),
        (frame.objects(false).join("\n").into(), ""),
        (format!("[{}]", frame.objects(false).join(",")).into(), ""),
        (workbook(&[frame], None), ""),
        (database(&[frame], ""), ""),
    ];
    let brotli = Compression::BROTLI(Default::default());
    files.extend([Compression::SNAPPY, brotli].map(|codec| (frame.parquet(codec), "")));
    files
}

#[test]
fn every_route_gives_the_same_facts() {
    for seed in 0..40 {
        let are_events = seed % 2 == 1;
        let (frame, program) = table(&mut ChaCha8Rng::seed_from_u64(seed), are_events);
        let single = |row: &Vec<Typed>| files(&Frame { rows: vec![row.clone()], ..frame.clone() });
        let singles: Vec<_> = frame.rows.iter().map(single).collect();
        let mut expected = Store::new(&program);
        expected.send(frame.parquet(Compression::UNCOMPRESSED), "relation=t");
        assert_eq!(
            expected.world(None).iter().filter(|fact| fact.starts_with("t(")).count(),
            frame.rows.len()
        );
        for (route, (file, query)) in files(&frame).into_iter().enumerate() {
            let [mut whole, mut by_rows] = [0; 2].map(|_| Store::new(&program));
            whole.send(&file, &format!("relation=t&{query}"));
            for row in &singles {
                let op = if are_events { "append" } else { "insert" };
                by_rows.send(&row[route].0, &format!("relation=t&op={op}&{query}"));
            }
            for store in [whole, by_rows] {
                let context = format!(
                    "seed {seed}, route {route}\n{program}\n{}",
                    String::from_utf8_lossy(&file)
                );
                assert_eq!(store.world(None), expected.world(None), "{context}");
                assert!(store.facts == expected.facts, "the slices differ: {context}");
            }
        }
    }
}
