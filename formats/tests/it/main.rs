//! Each test gives bytes and options, and expects facts or an error that names its cause.

mod dates;
mod dialects;
mod endings;
mod json;
mod learners;
mod numbers;
mod packed;
mod parquet;
mod prolog;
mod routes;
mod several;
mod store;
mod tables;
mod text;
mod times;
mod upserts;
mod values;
mod writers;

use std::io::Write;
use std::sync::Arc;

use klog_formats::{ReadError, ReadOptions, Reading};
use klog_lang::{CheckedProgram, Limits, Op};

const PROGRAM: &str = "
begin_domain.
signature film(id::self)::extensional.
signature person(id::self)::extensional.
signature acted_in(actor::person, film::film)::extensional.
signature budget(film::film, usd::property)::extensional.
signature runtime(film::film, minutes::property(numeric))::extensional.
signature region(film::film, code::property(categorical))::extensional.
signature sale(id::self, total::property)::extensional.
signature sale_film(sale::sale, film::film)::extensional.

end_domain.
titled(F) :- title(F, _).
table_layout(till, [relation(sale), columns([no, total]), slice_column(day), slice_by(month)]).
table_layout(till, [relation(sale_film), columns([no, film]), optional]).
table_layout(loans, [relation(film), columns([no]), slice_column(opened), slice_by(year)]).
table_layout(loans, [relation(region), columns([no, status]), slice_column(closed), optional]).
table_layout(casts, [relation(acted_in), columns([who, in]), slice_column(from), until_column(to)]).
table_layout(casts, [relation(person), columns([who])]).
table_layout(casts, [relation(film), columns([in]), no_until]).
table_layout(runs, [relation(film), columns([no]), until_column(withdrawn)]).
table_layout(runs, [relation(region), columns([no, code]), until_column(licensed_to)]).
table_layout(disputed, [relation(film), decimal(comma)]).
table_layout(disputed, [relation(sale), decimal(point)]).
table_layout(totals, [relation(sale), row_number(id)]).
table_layout(ignored, [relation(sale), encoding(latin1)]).
table_layout(unlisted, [relation(sale), columns(total)]).
";

/// Options from a query string such as `relation=film&slice=1`.
fn options(query: &str) -> ReadOptions {
    let mut options = ReadOptions::default();
    for (name, value) in query.split('&').filter_map(|pair| pair.split_once('=')) {
        match name {
            "type" => options.content_type = Some(value.into()),
            "among_others" => options.among_others = true,
            "max_bytes" => options.max_bytes = value.parse().ok(),
            "max_facts" => options.max_facts = value.parse().ok(),
            _ => options.set(name, value).unwrap(),
        }
    }
    options
}

fn program(source: &str) -> Arc<CheckedProgram> {
    klog_lang::check(source, &Limits::default()).program.unwrap()
}

fn read(input: impl AsRef<[u8]>, query: &str) -> Result<Reading, ReadError> {
    klog_formats::read(input.as_ref(), &options(query), &program(PROGRAM), &Limits::default())
}

/// The facts as `-world:relation(args)@slice..until`, leaving out whatever is the default.
#[track_caller]
fn facts(input: impl AsRef<[u8]>, query: &str) -> String {
    shown(&read(input, query).unwrap().batch)
}

/// The same under another program.
#[track_caller]
fn facts_under(source: &str, input: impl AsRef<[u8]>, query: &str) -> String {
    let reading =
        klog_formats::read(input.as_ref(), &options(query), &program(source), &Limits::default());
    shown(&reading.unwrap().batch)
}

fn shown(batch: &klog_lang::Batch) -> String {
    let show = |change: &klog_lang::Change| {
        let values: Vec<String> = change.row.values().map(|value| value.to_string()).collect();
        let op = match change.op {
            Op::Insert => "",
            Op::Retract => "-",
            Op::Upsert => "=",
            Op::End => "!",
            Op::Append => "++",
            Op::Clear => "~",
        };
        let world = if values[0] == "default" { String::new() } else { format!("{}:", values[0]) };
        let slice = change.slice.map(|slice| format!("@{slice}")).unwrap_or_default();
        let until = change.until.map(|until| format!("..{until}")).unwrap_or_default();
        let relation = &batch.predicates()[change.predicate as usize].name;
        format!("{op}{world}{relation}({}){slice}{until}", values[1..].join(","))
    };
    batch.changes.iter().map(show).collect::<Vec<_>>().join(" ")
}

#[track_caller]
fn assert_mentions(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "`{part}` is not in: {text}");
    }
}

#[track_caller]
fn assert_refused(input: impl AsRef<[u8]>, query: &str, parts: &[&str]) {
    let error = read(input, query).unwrap_err();
    assert_mentions(&format!("{}: {error}", error.code), parts);
}

#[track_caller]
fn assert_warns(input: impl AsRef<[u8]>, query: &str, parts: &[&str]) {
    assert_mentions(&read(input, query).unwrap().warnings.join("\n"), parts);
}

fn gzip(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes.as_ref()).unwrap();
    encoder.finish().unwrap()
}
