//! Holds the tables of `docs/builtins.md` to the code. `UPDATE_DOCS=1 cargo test` rewrites them.

use super::functions::FUNCTIONS;
use super::{Builtin, SECTIONS, all};

const PAGE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/builtins.md");
const MARK: &str = "<!-- The rest is written by `UPDATE_DOCS=1 cargo test -p klog-lang`. -->\n";

fn code_spans(texts: impl Iterator<Item = String>) -> String {
    texts.map(|text| format!("`{text}`")).collect::<Vec<_>>().join(", ")
}

/// One row for builtins that share their summary.
fn row(twins: &[&Builtin]) -> String {
    let names = code_spans(twins.iter().map(|builtin| builtin.predicate().to_string()));
    let mut modes: Vec<_> = twins.iter().map(|builtin| builtin.modes).collect();
    modes.dedup();
    let modes = code_spans(modes.concat().into_iter().filter(|m| !m.is_empty()).map(Into::into));
    let difference = twins.iter().find_map(|builtin| builtin.difference).unwrap_or_default();
    format!("| {names} | {modes} | {} | {difference} |\n", twins[0].summary)
}

fn tables() -> String {
    let mut text =
        String::from("\n## Arithmetic functions\n\n| arguments | functions |\n|---|---|\n");
    for arity in 0..=2 {
        let functions = FUNCTIONS.iter().filter(|(_, rule)| rule.arity() == arity);
        text += &format!("| {arity} | {} |\n", code_spans(functions.map(|f| f.0.into())));
    }
    for (title, builtins) in SECTIONS {
        text += &format!("\n## {title}\n\n| predicate | modes | meaning | unlike SWI-Prolog |\n");
        text += "|---|---|---|---|\n";
        let public: Vec<&Builtin> = builtins.iter().filter(|builtin| builtin.is_public()).collect();
        let twins = public.chunk_by(|a, b| (a.summary, a.difference) == (b.summary, b.difference));
        text.extend(twins.map(row));
    }
    text
}

#[test]
fn the_manual_lists_every_builtin() {
    let page = std::fs::read_to_string(PAGE).unwrap().replace('\r', "");
    let (introduction, listed) = page.split_once(MARK).unwrap();
    if std::env::var_os("UPDATE_DOCS").is_some() {
        return std::fs::write(PAGE, format!("{introduction}{MARK}{}", tables())).unwrap();
    }
    assert!(listed == tables(), "run `UPDATE_DOCS=1 cargo test -p klog-lang`");
}

#[test]
fn entries_are_distinct_and_their_modes_fit() {
    let mut seen = std::collections::BTreeSet::new();
    for builtin in all() {
        assert!(seen.insert(builtin.predicate()), "{} is listed twice", builtin.name);
        for mode in builtin.modes {
            assert_eq!(mode.len(), builtin.arity, "{}", builtin.name);
            assert!(mode.chars().all(|c| "+-?".contains(c) || c.is_ascii_digit()), "{mode}");
        }
    }
}
