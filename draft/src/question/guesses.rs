//! The guesses in words, which are printed and are the program's comments.

use super::columns::{Fate, LATER_DATES};
use super::design::Design;
use super::time::is_unread_time;
use crate::Terms;
use crate::words::{counted, joined};

pub fn describe(design: &Design, index: usize, fates: &[(usize, Fate)]) -> String {
    let (sheet, table) = (&design.sheets[index], &design.tables[index]);
    let name = |at: usize| sheet.fields.get(at).map_or("the row's number", |field| &field.name);
    let files = if sheet.files > 1 {
        format!(" in {}", counted(sheet.files, "file"))
    } else {
        String::new()
    };
    let start = format!("{} ({}{files})", sheet.name, counted(sheet.rows, "row"));
    let kind = match table.key {
        _ if design.is_apart(index) => {
            return format!("{start} is not used: no column ties it to another table.");
        }
        Some((at, _)) => format!("lists things by {}", name(at)),
        None if table.times.is_empty() => "describes things".into(),
        None => "holds events".into(),
    };
    let time = match (&table.clock, table.parent) {
        (Some(clock), _) => format!("dated by {}", name(clock.field)),
        (_, Some((at, _))) => format!("dated by what {} names", name(at)),
        _ => "with no time, so known from the start".into(),
    };
    let references = table
        .references
        .iter()
        .map(|&(at, set)| format!("{} to {}", name(at), design.sets[set].name));
    let (mut kept, mut left_out) = (Vec::new(), Vec::new());
    for &(at, fate) in fates {
        match fate {
            Fate::LeftOut(reason) => left_out.push(format!("{} ({reason})", name(at))),
            _ => kept.push(name(at)),
        }
    }
    let lists = [
        ("References", joined(references)),
        ("Properties", joined(kept)),
        ("Left out", joined(left_out)),
    ];
    let lists = lists.iter().filter(|(_, list)| !list.is_empty());
    lists.fold(format!("{start} {kind}, {time}."), |text, (title, list)| {
        format!("{text} {title}: {list}.")
    })
}

pub fn describe_open(design: &Design, set: usize) -> String {
    let name = &design.sets[set].name;
    match design.sets[set].home {
        None => format!("{name} is a set that no table lists: it holds whatever is referred to."),
        Some(_) => format!(
            "{name} also holds what {} refer to and its table lacks, with no properties.",
            counted(design.unlisted(set).0, "row")
        ),
    }
}

/// What may make the answer wrong, or not what was meant.
pub fn warnings(design: &Design, fates: &[Vec<(usize, Fate)>], terms: Terms) -> Vec<String> {
    let mut warnings = Vec::new();
    for (index, (sheet, table)) in design.sheets.iter().zip(&design.tables).enumerate() {
        let is_late = |&&(at, fate): &&(usize, Fate)| {
            fate == Fate::LeftOut(LATER_DATES) || fate == Fate::Date && design.is_late((index, at))
        };
        let late =
            joined(fates[index].iter().filter(is_late).map(|&(at, _)| &sheet.fields[at].name));
        if !late.is_empty() {
            warnings.push(format!(
                "{} has dates from after its rows count as known ({late}). If other columns were \
                 filled in that late too, the scores flatter: drop those, or name the right time \
                 with {}",
                sheet.name, terms.slice_column
            ));
        }
        let is_timeless = table.times.is_empty() && !design.is_apart(index);
        let mut fields = sheet.fields.iter().filter(|_| is_timeless);
        if let Some(field) = fields.find(|field| is_unread_time(field)) {
            warnings.push(format!(
                "{} counts as known from the start, since its {} could not be read as dates. If \
                 that is its time, the scores flatter: write it like 2020-03-04",
                sheet.name, field.name
            ));
        }
        let undated = table.times.iter().filter(|time| time.is_none()).count();
        if undated > 0 && table.key.is_none() {
            let rows = counted(undated, "row");
            warnings.push(format!("{} has no time for {rows}, which will not count", sheet.name));
        }
    }
    let (subject, (unlisted, _)) = (&design.sets[design.subject], design.unlisted(design.subject));
    if unlisted > 0 && !subject.is_open {
        let rows = counted(unlisted, "row");
        warnings.push(format!(
            "{} lacks what {rows} of other tables name, so those get no prediction",
            subject.name
        ));
    }
    warnings
}
