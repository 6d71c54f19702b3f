//! The data files of other relational learners: Aleph, BoostSRL, Tilde and ACE, and Alchemy.

mod atoms;
mod models;
mod statements;

use klog_lang::{Batch, Change, Limits, Row};

use crate::error::{ReadError, Result, quoted};
use crate::format::{Format, stem_and_extension};
use crate::text::{Block, position_after};
use crate::{ReadOptions, Reading, prolog};
use atoms::Atoms;
use statements::{Statement, blank, is_setting};

/// What a file of examples holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Examples {
    Positive,
    Negative,
}

impl Examples {
    pub(crate) const NAMES: &[(&str, Examples)] =
        &[("positive", Examples::Positive), ("negative", Examples::Negative)];

    /// Aleph's are `NAME.f` and `NAME.n`, and BoostSRL's `NAME_pos.txt` and `NAME_neg.txt`.
    pub(crate) fn of_file(path: &str) -> Option<Examples> {
        let (stem, extension) = stem_and_extension(path);
        match (stem.rsplit(['_', '-', '.']).next()?, extension.as_str()) {
            (_, "f" | "pos") | ("pos", "txt") => Some(Examples::Positive),
            (_, "n" | "neg") | ("neg", "txt") => Some(Examples::Negative),
            _ => None,
        }
    }
}

/// What a learner's declarations are called, where they are written as facts.
const DECLARATIONS: &[&str] = &[
    "mode",
    "modeh",
    "modeb",
    "determination",
    "rmode",
    "warmode",
    "typed_language",
    "tilde_mode",
    "lookahead",
    "auto_lookahead",
    "max_lookahead",
    "minimal_cases",
    "output_options",
];
/// These are also ordinary words, so they count only outside Tilde's models.
const TILDE_SETTINGS: &[&str] = &["classes", "predict", "type", "talking", "load", "heuristic"];

pub(crate) fn read(
    source: &str,
    format: Format,
    options: &ReadOptions,
    program: &str,
    limits: &Limits,
) -> Result<Reading> {
    let (text, statements) = statements::split(source, format, options)?;
    let mut skipped = Skipped::default();
    let facts: Vec<_> = statements.iter().filter(|s| skipped.keeps(s, &text, format)).collect();
    let mut warnings = skipped.notes();
    let mut batch = match format {
        Format::Alchemy | Format::BoostSrl => {
            read_atoms(&text, &facts, options, program, &mut warnings)?
        }
        _ => prolog::parse(&only(&text, &facts), options, limits)?.batch,
    };
    if format == Format::Tilde {
        batch = models::regroup(&batch, limits, &mut warnings)?;
    }
    Ok(Reading { batch, warnings, ..Reading::default() })
}

/// The text with nothing but these statements, each where it was.
fn only(text: &str, statements: &[&Statement]) -> Block {
    let mut kept = String::with_capacity(text.len());
    for Statement { span, .. } in statements {
        let start = kept.len();
        blank(&mut kept, &text[start..span.start]);
        let stop = text[span.end..].find('.').map_or(span.end, |at| span.end + at + 1);
        kept.push_str(&text[span.start..stop]);
    }
    Block { text: kept, first_line: 1 }
}

fn read_atoms(
    text: &str,
    statements: &[&Statement],
    options: &ReadOptions,
    program: &str,
    warnings: &mut Vec<String>,
) -> Result<Batch> {
    let (mut atoms, mut batch) = (Atoms::new(program), Batch::default());
    let (mut line, mut counted) = (1, 0);
    let interpretation = options.default_interpretation();
    for Statement { span, .. } in statements {
        line += crate::text::count_lines(&text[counted..span.start]);
        counted = span.start;
        let (relation, args) = atoms.read(&text[span.clone()]).map_err(|message| {
            ReadError::new("syntax_error", message).at(line, position_after(&text[..counted], 1).1)
        })?;
        let predicate = batch.predicate_index(&relation, args.len());
        let row = Row::new(std::iter::once(&interpretation).chain(&args));
        batch.changes.push(Change {
            op: options.op,
            predicate,
            row,
            slice: options.slice,
            until: options.until,
            line,
            column: 0,
        });
    }
    if let Some((spelt, read)) = atoms.lowered {
        warnings.push(format!(
            "names were read in lower case: {} is {}",
            quoted(spelt),
            quoted(&read)
        ));
    }
    Ok(batch)
}

/// Counts of the statements that are no facts.
#[derive(Default)]
struct Skipped {
    directives: u64,
    rules: u64,
    untrue: u64,
    in_model: bool,
}

impl Skipped {
    fn keeps(&mut self, statement: &Statement, text: &str, format: Format) -> bool {
        let text = &text[statement.span.clone()];
        let is_prolog = matches!(format, Format::Aleph | Format::Tilde);
        let count = if self.is_directive(text, format) {
            &mut self.directives
        } else if statement.is_rule || (is_prolog && statement.has_variable) {
            &mut self.rules
        } else if !is_prolog && text.starts_with(['!', '?']) {
            &mut self.untrue
        } else {
            return true;
        };
        *count += 1;
        false
    }

    fn is_directive(&mut self, text: &str, format: Format) -> bool {
        let (name, args) = text.split_once('(').unwrap_or_default();
        if matches!(name, "begin" | "end") && args.trim_start().starts_with("model") {
            self.in_model = name == "begin";
        }
        // `mode(car1, automatic)` is a fact, and `mode(*, has(+car, -part))` is not.
        let declares =
            DECLARATIONS.contains(&name) && (name != "mode" || args.contains(['+', '#']));
        text.starts_with(":-")
            || text.starts_with("?-")
            || (declares && !self.in_model)
            || match format {
                Format::BoostSrl => is_setting(text),
                Format::Alchemy => text.starts_with('#') || text.ends_with('}'),
                Format::Tilde => !self.in_model && TILDE_SETTINGS.contains(&name),
                _ => false,
            }
    }

    fn notes(&self) -> Vec<String> {
        let rules = "skipped rules, which belong in the program";
        let untrue = "skipped atoms marked false or unknown, since what is absent is false";
        let counted = [(self.rules, rules), (self.untrue, untrue)].into_iter();
        let notes = counted.filter(|(count, _)| *count > 0).map(|(n, note)| format!("{note}: {n}"));
        prolog::directives_note(self.directives).into_iter().chain(notes).collect()
    }
}

/// Turns a file of examples into facts. A positive example is a fact, and a negative one is false
/// by its absence. Both are listed in `NAME_example`, which a task can name as its `cases`.
pub(crate) fn list_examples(reading: &mut Reading, examples: Examples) {
    let (read, batch) = (std::mem::take(&mut reading.batch), &mut reading.batch);
    for change in &read.changes {
        let predicate = &read.predicates()[change.predicate as usize];
        let own = (examples == Examples::Positive).then(|| predicate.name.to_string());
        for name in own.into_iter().chain([format!("{}_example", predicate.name)]) {
            let predicate = batch.predicate_index(&name, predicate.arity);
            batch.changes.push(Change { predicate, ..change.clone() });
        }
    }
    if let Some(first) = read.predicates().first().filter(|_| examples == Examples::Negative) {
        reading.warnings.push(format!(
            "negative examples are false by their absence, and are stored as `{0}_example` with \
             the positive ones: to learn from those alone, set the task's `cases` to `{0}_example`",
            first.name
        ));
    }
}
