//! What a text's first lines say of its format.

use crate::ReadOptions;
use crate::format::Format;
use crate::json::Object;
use crate::options::OPS;
use crate::table::is_tabular;

/// Settles the format of a text that begins with `head`. The other learners write dialects of
/// Prolog, and JSON comes whole or by lines, so a declared format may be narrowed.
pub(crate) fn format(declared: Option<Format>, head: &str, options: &ReadOptions) -> Format {
    let head = head.trim_start();
    match declared {
        Some(Format::Json) => json_or_lines(head, options),
        Some(Format::Ndjson) if head.starts_with('[') => Format::Json,
        Some(format) if options.format.is_some() => format,
        Some(Format::Prolog) => dialect(head).unwrap_or(Format::Prolog),
        // `facts.txt` is BoostSRL's name, but anyone's too.
        Some(Format::BoostSrl) if lines(head).any(|line| line.starts_with("interpretation(")) => {
            Format::Prolog
        }
        Some(Format::BoostSrl) | None if is_table(head, options) => Format::Csv,
        // These names are short enough for a table to have them too.
        Some(Format::Aleph | Format::Tilde | Format::Alchemy) if is_plain_table(head) => {
            Format::Csv
        }
        Some(format) => format,
        None if is_json(head) => json_or_lines(head, options),
        None if options.file_name.is_some() && is_plain_table(head) => Format::Csv,
        None if is_alchemy(head) => Format::Alchemy,
        None => dialect(head).unwrap_or(Format::Prolog),
    }
}

fn lines(head: &str) -> impl Iterator<Item = &str> {
    head.lines().map(str::trim).filter(|line| !line.is_empty()).take(500)
}

/// Comments are not JSON, but the reader of JSON is the one to say so.
fn is_json(head: &str) -> bool {
    let is_remark = |line: &&str| ["//", "#", "```"].iter().any(|mark| line.starts_with(mark));
    let remarks = head.split_inclusive('\n').take_while(is_remark).map(str::len).sum();
    let head = head[remarks..].trim_start();
    head.starts_with('{')
        || head.strip_prefix('[').is_some_and(|rest| rest.trim_start().starts_with(['{', ']']))
}

fn json_or_lines(head: &str, options: &ReadOptions) -> Format {
    let (first, rest) = head.split_once('\n').unwrap_or((head, ""));
    let is_line = || serde_json::from_str::<Object>(first).is_ok();
    let is_row = || head.starts_with('{') && is_json_table(head, options);
    if (!rest.trim_start().is_empty() || is_row()) && is_line() {
        Format::Ndjson
    } else {
        Format::Json
    }
}

/// Whether the JSON objects are a table's rows, rather than facts or a document of changes.
pub(crate) fn is_json_table(head: &str, options: &ReadOptions) -> bool {
    if options.relation.is_none() && options.file_name.is_none() {
        return false;
    }
    let start = head.trim_start().trim_start_matches('[');
    let first = serde_json::Deserializer::from_str(start).into_iter::<Object>().next();
    first.and_then(Result::ok).is_some_and(|object| {
        let is_list = |json: &str| json.starts_with('[') && is_json(json);
        // `end` is also a likely name for a column.
        let is_op = |key: &str, json: &str| {
            OPS.iter().any(|(op, _)| *op == key) && (key != "end" || json == "null")
        };
        let has_changes =
            object.0.iter().all(|(key, value)| is_list(value.get()) || is_op(key, value.get()));
        let names_relation = options.relation.is_none() && object.get("relation").is_some();
        object.get("args").is_none_or(|args| !args.get().starts_with('['))
            && !names_relation
            && !has_changes
    })
}

/// Whether a line is written as a clause or a comment is: `name(...`, or ends with `).`.
fn is_clause(line: &str) -> bool {
    let rest = line
        .trim_start_matches(['!', '?'])
        .trim_start_matches(|c: char| c.is_alphanumeric() || c == '_');
    let is_call = rest.starts_with('(') && rest.len() < line.len();
    is_call || line.ends_with(").") || ["%", "/*", "//", ":-"].iter().any(|s| line.starts_with(s))
}

fn is_table(head: &str, options: &ReadOptions) -> bool {
    let says_table = [&options.relation, &options.slice_column, &options.until_column]
        .into_iter()
        .any(Option::is_some)
        || options.columns.is_some();
    let clauses = lines(head).filter(|line| is_clause(line) || line.ends_with('.')).count();
    let Some(first) = lines(head).next().filter(|_| !is_json(head)) else { return false };
    match says_table {
        true => clauses * 2 <= lines(head).count() && !(is_clause(first) && first.ends_with('.')),
        false => {
            !lines(head).take(5).any(is_clause)
                && clauses * 2 <= lines(head).count()
                && lines(head).any(|line| line.contains([',', ';', '\t', '|']))
        }
    }
}

/// Whether a text has rows of cells, and nothing like a clause.
fn is_plain_table(head: &str) -> bool {
    !lines(head).any(|line| is_clause(line) || line.ends_with('.')) && is_tabular(head)
}

pub(crate) fn is_prose(head: &str) -> bool {
    // A sentence may end with a bracket too, but has words before that.
    let has_facts = lines(head).any(|line| is_clause(line.strip_suffix(").").unwrap_or(line)));
    let has_words =
        lines(head).any(|line| line.split_whitespace().count() > 3 || line.ends_with('.'));
    has_words && !has_facts && dialect(head).is_none() && !is_json(head) && !is_tabular(head)
}

/// Alchemy writes an atom a line with no full stop, and its constants start with capitals.
fn is_alchemy(head: &str) -> bool {
    let mut atoms = lines(head).filter(|line| line.ends_with(')') && !line.starts_with(['%', '/']));
    let capital =
        |line: &str| line.split('(').take(2).any(|part| part.starts_with(char::is_uppercase));
    !lines(head).any(|line| line.contains(").") || line.starts_with("interpretation("))
        && atoms.any(capital)
}

fn dialect(head: &str) -> Option<Format> {
    let starts = |line: &str, words: &[&str]| words.iter().any(|word| line.starts_with(word));
    let is_tilde =
        |line: &str| starts(&line.replace(' ', ""), &["begin(model(", "begin(background)"]);
    if head.contains("begin") && head.lines().any(is_tilde) {
        return Some(Format::Tilde);
    }
    lines(head).find_map(|line| {
        let declaration = line.trim_start_matches(":-").trim_start();
        if starts(line, &["mode:", "setParam:", "import:", "usePrologVariables:", "useStdLogic"]) {
            Some(Format::BoostSrl)
        } else {
            let is_mode = starts(line, &[":- mode(", ":-mode("]);
            (is_mode || starts(declaration, &["modeh(", "modeb("])).then_some(Format::Aleph)
        }
    })
}
