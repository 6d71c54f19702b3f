//! The guesses in words, which are printed and are the program's comments.

use crate::parts::Design;
use crate::property::DATES;
use crate::roles::Role;
use crate::table::Table;
use crate::target::Target;
use crate::words::{counted, joined};

pub fn all(design: &Design) -> Vec<String> {
    let tables = (0..design.tables.len()).map(|table| describe(design, table));
    tables.chain(design.implied().map(|set| describe_implied(design, set))).collect()
}

pub fn describe(design: &Design, index: usize) -> String {
    let (table, roles) = (&design.tables[index], &design.roles[index]);
    let (mut key, mut references, mut properties, mut left_out) = (vec![], vec![], vec![], vec![]);
    for (label, role) in (0..roles.len()).map(|at| table.label(at)).zip(roles) {
        match role {
            Role::Key(_) if table.is_numbered => key.push(format!("{label} (the row's number)")),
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
    let kind = match design.parts_of(index).next() {
        None => "stays out of the graph",
        Some(_) if key.is_empty() => "is a relationship",
        Some(_) => "is an entity set",
    };
    let mut text = format!("{} ({}) {kind}.", table.name, counted(table.rows.len(), "row"));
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
    if table.is_numbered {
        let name = table.label(0);
        text += &format!(" To add rows later, give them a column {name} with unused numbers.");
    }
    text + &repeats(design, index).unwrap_or_default() + &undated(design, index).unwrap_or_default()
}

/// Facts are a set, so rows that agree in all the columns that are kept count once.
fn repeats(design: &Design, index: usize) -> Option<String> {
    let part = design.parts_of(index).next().filter(|part| part.declares().is_none())?;
    let table = &design.tables[index];
    let facts = table.distinct_rows(&Vec::from_iter(part.args.iter().map(|arg| arg.column)));
    (facts < table.rows.len()).then(|| {
        format!(
            " Rows that are alike count once, which leaves {}. If their number matters, give each \
             row an id and make the table an entity set.",
            counted(facts, "fact")
        )
    })
}

fn undated(design: &Design, index: usize) -> Option<String> {
    let table = Some(&design.tables[index]).filter(|table| !table.is_sliced())?;
    let dates = design.roles[index].iter().position(|role| *role == Role::LeftOut(DATES));
    let advice = dates.filter(|_| table.shape.is_some()).map(|at| {
        let (name, option) = (table.label(at), design.terms.slice_column);
        format!(" If {name} dates the rows, name it in {option}, so that no case sees the future.")
    });
    if !design.tables.iter().any(Table::is_sliced) {
        return advice;
    }
    let advice = advice.unwrap_or_default();
    Some(format!(" It has no slices, so all its rows count as known from the start.{advice}"))
}

/// A row with two dates may hold a label that was not known until the second.
pub fn early_label(design: &Design, target: &Target) -> Option<String> {
    let (label, table) = (&target.label?.name, target.table);
    let dates = design.roles[target.part.table].iter().position(|r| *r == Role::LeftOut(DATES));
    let other = table.label(dates.filter(|_| table.is_sliced() && table.shape.is_some())?);
    Some(format!(
        "{label} is dated with its row. If it is known only at {other}, later cases see it too \
         early and the scores flatter: then give it a signature of its own, and a table_layout \
         with `optional` and that slice_column"
    ))
}

pub fn describe_implied(design: &Design, set: usize) -> String {
    let set = &design.sets[set];
    let size = counted(set.members.len(), "member");
    format!(
        "{} ({size}) is an entity set that no table lists: it holds whatever is referred to.",
        set.name
    )
}
