//! The program as text, and the guesses in words.

use super::atom;
use super::leaks::Leak;
use super::parts::{Design, Part, call};
use super::property::DATES;
use super::roles::Role;
use super::table::Table;
use super::target::Target;
use crate::output::{counted, joined};

const INTRO: &str = "A draft by `klog init`. Everything in it is a guess from the data, so read it, \
    and edit it as you like. Only signatures reach the graph that features are counted from.";
const LAYOUTS: &str = "How the tables are read, by every command and by the server.";

pub fn program(
    design: &Design,
    target: Option<&Target>,
    leaks: &[Leak],
    rules: &[String],
    parameters: &[(String, String)],
) -> String {
    let mut blocks = vec![format!("{}\nbegin_domain.", comment(INTRO))];
    let (entities, relationships): (Vec<usize>, Vec<usize>) = (0..design.tables.len())
        .partition(|&table| design.roles[table].iter().any(|role| matches!(role, Role::Key(_))));
    blocks.extend(entities.into_iter().map(|table| table_block(design, table, target, leaks)));
    blocks.extend(implied(design).map(|set| implied_block(design, set)));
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

pub fn guesses(design: &Design) -> Vec<String> {
    let tables = (0..design.tables.len()).map(|table| describe(design, table));
    tables.chain(implied(design).map(|set| describe_implied(design, set))).collect()
}

fn parts_of<'d>(design: &'d Design, table: usize) -> impl Iterator<Item = &'d Part> {
    design.parts.iter().filter(move |part| part.table == table)
}

fn describe(design: &Design, index: usize) -> String {
    let (table, roles) = (&design.tables[index], &design.roles[index]);
    let (mut key, mut references, mut properties, mut left_out) = (vec![], vec![], vec![], vec![]);
    for (label, role) in (0..roles.len()).map(|at| table.label(at)).zip(roles) {
        match role {
            Role::Key(_) => key.push(label),
            Role::Reference(sets) => {
                let sets: Vec<&str> =
                    sets.iter().map(|&set| design.sets[set].name.as_str()).collect();
                references.push(format!("{label} to {}", sets.join(" or ")));
            }
            Role::Property(_) => properties.push(label),
            Role::LeftOut(reason) => left_out.push(format!("{label} ({reason})")),
        }
    }
    let kind = match parts_of(design, index).next() {
        None => "stays out of the graph",
        Some(_) if key.is_empty() => "is a relationship",
        Some(_) => "is an entity set",
    };
    let mut text = format!("{} ({}) {kind}.", table.name, counted(table.rows.len() as u64, "row"));
    let lists = [
        ("Key", key),
        ("References", references),
        ("Properties", properties),
        ("Left out", left_out),
    ];
    text.extend(
        lists
            .iter()
            .filter(|(_, list)| !list.is_empty())
            .map(|(title, list)| format!(" {title}: {}.", joined(list))),
    );
    if !table.is_sliced() && design.tables.iter().any(Table::is_sliced) {
        text.push_str(" It has no slices, so all its rows count as known from the start.");
        let dates = roles.iter().position(|role| *role == Role::LeftOut(DATES));
        text.extend(dates.map(|at| {
            format!(
                " If {} dates them, make that the slice_column of its table_layout.",
                table.label(at)
            )
        }));
    }
    text
}

fn table_block(design: &Design, table: usize, target: Option<&Target>, leaks: &[Leak]) -> String {
    let mut lines = vec![comment(&describe(design, table))];
    for part in parts_of(design, table) {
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
    let mut head = call(&part.name, &columns);
    if head.len() > 76 && !columns.is_empty() {
        head = format!("{}(\n    {}\n)", atom(&part.name), columns.join(",\n    "));
    }
    format!("signature {head}::{}.", if part.derived { "intensional" } else { "extensional" })
}

/// The relation that holds a table's rows as they are.
fn stored_name(design: &Design, table: &Table) -> String {
    if table.shape.is_some() {
        design.unused(&format!("{}_row", table.name))
    } else {
        table.name.clone()
    }
}

fn rule(design: &Design, part: &Part) -> String {
    let table = &design.tables[part.table];
    let variable = |column: usize| format!("C{}", column + 1);
    let is_used = |column: usize| part.args.iter().any(|arg| arg.column == column);
    let stored =
        (0..table.columns.len()).map(|at| if is_used(at) { variable(at) } else { "_".into() });
    let mut goals = vec![call(&stored_name(design, table), stored)];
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

/// The implied sets that some signature refers to.
fn implied<'d>(design: &'d Design) -> impl Iterator<Item = usize> + 'd {
    let is_used = |set: usize| {
        design.parts.iter().flat_map(|part| &part.args).any(|arg| arg.set == Some(set))
    };
    (0..design.sets.len()).filter(move |&set| design.sets[set].home.is_none() && is_used(set))
}

fn describe_implied(design: &Design, set: usize) -> String {
    let set = &design.sets[set];
    let size = counted(set.members.len() as u64, "member");
    format!(
        "{} ({size}) is an entity set that no table lists: it holds whatever is referred to.",
        set.name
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
    let listed = design.parts.iter().filter_map(Part::declares).chain(implied(design));
    format!("kernel_points([{}]).\n", joined(listed.map(|set| atom(&design.sets[set].name))))
}

fn layouts(design: &Design, index: usize, parameters: &[(String, String)]) -> Vec<String> {
    let table = &design.tables[index];
    let Some(shape) = &table.shape else { return Vec::new() };
    let applies = |name: &str| match name {
        "slice_column" | "slice_by" | "date_order" => shape.has_slice_column,
        "interpretation_column" => shape.has_interpretation_column,
        _ => ["header", "delimiter", "decimal"].contains(&name),
    };
    let clause = |relation: &str, columns: Vec<usize>, optional: bool| {
        let mut options =
            Vec::from_iter((relation != table.name).then(|| call("relation", [atom(relation)])));
        options.push(format!(
            "columns([{}])",
            joined(columns.iter().map(|&at| atom(&shape.columns[at])))
        ));
        options.extend(optional.then(|| "optional".into()));
        let shared = parameters.iter().filter(|(name, _)| applies(name));
        options.extend(shared.map(|(name, value)| call(name, [atom(value)])));
        format!("table_layout({}, [{}]).", atom(&table.name), joined(options))
    };
    let everything = || (0..table.columns.len()).collect();
    let direct = parts_of(design, index).filter(|part| !part.derived).map(|part| {
        let optional = part.declares().is_none()
            && (part.name != table.name
                || part.identifiers().any(|arg| table.columns[arg.column].missing > 0));
        clause(&part.name, part.args.iter().map(|arg| arg.column).collect(), optional)
    });
    let mut clauses: Vec<String> = direct.collect();
    if parts_of(design, index).any(|part| part.derived) {
        clauses.push(clause(&stored_name(design, table), everything(), false));
    } else if clauses.is_empty() {
        clauses.push(clause(&table.name, everything(), false));
    }
    clauses
}

/// Words as comment lines. Line ends in the user's names are spaces like any other.
fn comment(text: &str) -> String {
    let mut lines = vec![String::from("%")];
    for word in text.split_whitespace() {
        match lines.last_mut() {
            Some(line) if line.len() + word.len() < 100 => line.extend([" ", word]),
            _ => lines.push(format!("% {word}")),
        }
    }
    lines.join("\n")
}
