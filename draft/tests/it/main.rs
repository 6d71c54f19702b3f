//! What is drafted from small tables in the shapes that real ones have.

mod leaks;
mod questions;
mod schemas;
mod targets;

use klog_draft::{Error, Goal, Options, Terms, whole_tables};
use klog_formats::{Declared, ReadOptions};
use klog_lang::{Frame, Limits, Question};
use klog_proto::Draft;
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

const TERMS: Terms = Terms {
    author: "a test",
    target: "target",
    slice_column: "slice_column",
    date_order: "date_order",
    keep: "keep",
    hide: "hide",
};

/// A name and a text.
type File = (String, String);

/// A table with a row for each number below `rows`.
fn table(name: &str, header: &str, rows: usize, mut row: impl FnMut(usize) -> String) -> File {
    (format!("{name}.csv"), (0..rows).fold(format!("{header}\n"), |text, n| text + &row(n) + "\n"))
}

/// One of the 336 days of a year with short months.
fn day(n: usize) -> String {
    format!("2024-{:02}-{:02}", 1 + n / 28 % 12, 1 + n % 28)
}

fn random() -> ChaCha8Rng {
    ChaCha8Rng::seed_from_u64(1)
}

#[derive(Clone, Default)]
struct Request<'a> {
    target: Option<&'a str>,
    question: Option<&'a str>,
    parameters: Vec<(String, String)>,
    keep: Vec<String>,
    hide: Vec<String>,
    /// What a database would say of the tables, in their order.
    declared: Vec<Declared>,
}

impl<'a> Request<'a> {
    fn target(name: &'a str) -> Request<'a> {
        Request { target: Some(name), ..Request::default() }
    }

    fn question(text: &'a str) -> Request<'a> {
        Request { question: Some(text), ..Request::default() }
    }

    fn dated_by(mut self, column: &str) -> Request<'a> {
        self.parameters.push(("slice_column".into(), column.into()));
        self
    }

    #[track_caller]
    fn draft(&self, files: &[File]) -> Draft {
        self.try_draft(files).unwrap()
    }

    /// The draft, which must be a program that takes its task and reads the files.
    fn try_draft(&self, files: &[File]) -> Result<Draft, Error> {
        let (limits, mut reading) = (Limits::default(), ReadOptions::default());
        self.parameters.iter().for_each(|(name, value)| reading.set(name, value).unwrap());
        let named =
            |name: &String| ReadOptions { file_name: Some(name.clone()), ..whole_tables(&reading) };
        let read = |(name, text): &File| {
            klog_formats::read_tables(text.as_bytes(), &named(name), &limits).unwrap().remove(0).1
        };
        let mut readings = Vec::from_iter(files.iter().map(read));
        for (reading, declared) in readings.iter_mut().zip(&self.declared) {
            reading.table.as_mut().unwrap().declared = declared.clone();
        }
        let parsed = self.question.map(|text| (Question::parse(text).unwrap(), text));
        let goal =
            parsed.as_ref().map_or(Goal::Target(self.target), |own| Goal::Question(&own.0, own.1));
        let Request { parameters, keep, hide, .. } = self;
        let options = Options { goal, reading: &reading, parameters, keep, hide, terms: TERMS };
        let draft = klog_draft::draft(readings, &options)?;

        let checked = klog_lang::check(&draft.program, &limits);
        assert!(checked.diagnostics.is_empty(), "{:?}\n{}", checked.diagnostics, draft.program);
        let (program, task) = (checked.program.unwrap(), draft.task.clone().unwrap());
        let frame = Frame {
            targets: task.target.names().to_vec(),
            outcomes: task.outcomes,
            inputs: task.inputs,
            cases: task.cases,
            question: task.question,
            ..Frame::default()
        };
        program.target(&frame).unwrap_or_else(|cause| panic!("{cause}\n{}", draft.program));
        for (name, text) in files {
            let read = klog_formats::read(text.as_bytes(), &named(name), &program, &limits);
            read.unwrap_or_else(|cause| panic!("{cause}\n{}", draft.program));
        }
        Ok(draft)
    }
}

/// Checks for parts of the program, whatever its spacing. One that starts with `!` must be absent.
#[track_caller]
fn assert_has(draft: &Draft, parts: &[&str]) {
    let code = draft.program.lines().filter(|line| !line.starts_with('%'));
    let code: String = code.flat_map(str::split_whitespace).collect();
    for part in parts {
        let is_there = code.contains(&part.trim_start_matches('!').replace(' ', ""));
        assert_eq!(is_there, !part.starts_with('!'), "{part}\n{}", draft.program);
    }
}
