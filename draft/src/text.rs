//! The program as text.
//!
//! Entity sets come first, then relationships, then the drafted rules. The `table_layout` clauses
//! after the domain make every later command read the tables as this draft did.

use klog_lang::Value;

use crate::guesses::{describe, describe_implied};
use crate::leaks::Leak;
use crate::names::{atom, call};
use crate::parts::{Design, Part};
use crate::roles::Role;
use crate::target::Target;
use crate::words::joined;

const INTRO: &str = "Everything in it is a guess from the data, so read it, and edit it as you \
    like. Only signatures reach the graph that features are counted from.";
pub const LAYOUTS: &str = "How the tables are read, by every command and by the server.";

pub fn program(
    design: &Design,
    target: Option<&Target>,
    leaks: &[Leak],
    rules: &[String],
    parameters: &[(String, String)],
) -> String {
    let intro = comment(&format!("A draft by {}. {INTRO}", design.terms.author));
    let mut blocks = vec![format!("{intro}\nbegin_domain.")];
    let (entities, relationships): (Vec<usize>, Vec<usize>) = (0..design.tables.len())
        .partition(|&table| design.roles[table].iter().any(|role| matches!(role, Role::Key(_))));
    blocks.extend(entities.into_iter().map(|table| table_block(design, table, target, leaks)));
    blocks.extend(design.implied().map(|set| implied_block(design, set)));
    blocks.extend(relationships.into_iter().map(|table| table_block(design, table, target, leaks)));
    blocks.extend_from_slice(rules);
    blocks.push(format!("{}end_domain.", kernel_points(design, target)));
    let layouts: Vec<String> =
        (0..design.tables.len()).flat_map(|table| layouts(design, table, parameters)).collect();
    if !layouts.is_empty() {
        blocks.push(format!("{}\n{}", comment(LAYOUTS), layouts.join("\n")));
    }
    blocks.join("\n\n") + "\n"
}

fn table_block(design: &Design, table: usize, target: Option<&Target>, leaks: &[Leak]) -> String {
    let mut lines = vec![comment(&describe(design, table))];
    if design.parts_of(table).any(|part| part.derived) {
        // Its name may be a builtin's.
        let stored = &design.tables[table];
        let (name, arity) = (Value::atom(design.stored_name(stored)), stored.columns.len());
        let indicator = Value::compound("/".into(), vec![name, Value::Int(arity as i64)]);
        lines.push(format!(":- dynamic({indicator})."));
    }
    for part in design.parts_of(table) {
        let target = target.filter(|target| target.part.name == part.name);
        lines
            .extend(target.map(|target| comment(&format!("The target is {}.", target.describe()))));
        lines.extend(
            leaks.iter().filter(|leak| leak.part == part.name).map(|leak| comment(&leak.reason)),
        );
        lines.push(signature(design, part));
        lines.extend(part.derived.then(|| rule(design, part)));
    }
    lines.join("\n")
}

fn signature(design: &Design, part: &Part) -> String {
    let columns: Vec<String> = part.args.iter().map(|arg| design.declaration(arg)).collect();
    declaration(&part.name, &columns, if part.derived { "intensional" } else { "extensional" })
}

/// A signature, with a line for each column if they do not fit on one.
pub fn declaration(name: &str, columns: &[String], level: &str) -> String {
    let mut head = call(name, columns);
    if head.len() > 76 && !columns.is_empty() {
        head = format!("{}(\n    {}\n)", atom(name), columns.join(",\n    "));
    }
    format!("signature {head}::{level}.")
}

fn rule(design: &Design, part: &Part) -> String {
    let table = &design.tables[part.table];
    let variable = |column: usize| format!("C{}", column + 1);
    let is_used = |column: usize| part.args.iter().any(|arg| arg.column == column);
    let stored =
        (0..table.columns.len()).map(|at| if is_used(at) { variable(at) } else { "_".into() });
    let mut goals = vec![call(&design.stored_name(table), stored)];
    for arg in part.identifiers() {
        if let Some(set) = arg.set.filter(|_| arg.partial) {
            goals.push(design.member(set, &variable(arg.column)));
        } else if table.columns[arg.column].missing > 0 {
            goals.push(format!("\\+ is_missing({})", variable(arg.column)));
        }
    }
    format!(
        "{} :- {}.",
        call(&part.name, part.args.iter().map(|arg| variable(arg.column))),
        joined(goals)
    )
}

fn implied_block(design: &Design, set: usize) -> String {
    let name = atom(&design.sets[set].name);
    let mut lines = vec![
        comment(&describe_implied(design, set)),
        format!("signature {name}(id::self)::intensional."),
    ];
    for part in &design.parts {
        for (at, _) in
            part.args.iter().enumerate().filter(|(_, arg)| arg.set == Some(set) && !arg.partial)
        {
            lines.push(format!("{name}(X) :- {}.", part.goal(|own, _| (own == at).then_some("X"))));
        }
    }
    lines.join("\n")
}

/// An entity's neighbours say most about it. Other targets take every signature, by default.
fn kernel_points(design: &Design, target: Option<&Target>) -> String {
    if target.is_none_or(|target| target.sets().len() != 1) {
        return String::new();
    }
    let listed = design.parts.iter().filter_map(Part::declares).chain(design.implied());
    format!("kernel_points([{}]).\n", joined(listed.map(|set| atom(&design.sets[set].name))))
}

fn layouts(design: &Design, index: usize, parameters: &[(String, String)]) -> Vec<String> {
    let table = &design.tables[index];
    let Some(shape) = &table.shape else { return Vec::new() };
    let applies = |name: &str| match name {
        "slice_by" | "date_order" => shape.slice_column.is_some() || shape.until_column.is_some(),
        "interpretation_column" => shape.has_interpretation_column,
        _ => ["header", "delimiter", "decimal"].contains(&name),
    };
    let dated = shape.slice_column.iter().map(|column| call("slice_column", [atom(column)]));
    let ended = shape.until_column.iter().map(|column| call("until_column", [atom(column)]));
    let numbered = table.is_numbered.then(|| call("row_number", [atom(&shape.columns[0])]));
    let shared = parameters.iter().filter(|(name, _)| applies(name));
    // What the first clause says of the whole table holds for the others too.
    let mut whole: Vec<String> = dated
        .chain(ended)
        .chain(numbered)
        .chain(shared.map(|(name, value)| call(name, [atom(value)])))
        .collect();
    let mut clause = |relation: &str, columns: Vec<usize>, optional: bool| {
        let mut options =
            Vec::from_iter((relation != table.name).then(|| call("relation", [atom(relation)])));
        let columns = joined(columns.iter().map(|&at| atom(&shape.columns[at])));
        options.push(format!("columns([{columns}])"));
        options.extend(optional.then(|| "optional".into()));
        options.append(&mut whole);
        format!("table_layout({}, [{}]).", atom(&table.name), joined(options))
    };
    let everything = || (0..table.columns.len()).collect();
    let direct = design.parts_of(index).filter(|part| !part.derived).map(|part| {
        let optional = part.declares().is_none()
            && (part.name != table.name
                || part.identifiers().any(|arg| table.columns[arg.column].missing > 0));
        clause(&part.name, part.args.iter().map(|arg| arg.column).collect(), optional)
    });
    let mut clauses: Vec<String> = direct.collect();
    if design.parts_of(index).any(|part| part.derived) {
        clauses.push(clause(&design.stored_name(table), everything(), false));
    } else if clauses.is_empty() {
        clauses.push(clause(&table.name, everything(), false));
    }
    clauses
}

/// Words as comment lines. Line ends in the user's names are spaces like any other.
pub fn comment(text: &str) -> String {
    let mut lines = vec![String::from("%")];
    for word in text.split_whitespace() {
        match lines.last_mut() {
            Some(line) if line.len() + word.len() < 100 => line.extend([" ", word]),
            _ => lines.push(format!("% {word}")),
        }
    }
    lines.join("\n")
}
