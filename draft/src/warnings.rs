//! What may make the scores wrong, or not what was meant. Leaks have warnings of their own.

use crate::Terms;
use crate::clock::is_unread_time;
use crate::design::{DATES, Design, Fate, LATER_DATES};
use crate::field::Origin;
use crate::words::{counted, joined};

pub fn all(design: &Design, terms: Terms) -> Vec<String> {
    let is_timed = design.aim.question.is_some() || design.are_cases_dated();
    let tables = (0..design.tables.len()).filter(|&index| !design.is_apart(index) && is_timed);
    let of_table = |index| {
        [late_dates(design, index, terms), unread_time(design, index), lost_rows(design, index)]
    };
    let of_cases = [
        undated_cases(design, terms),
        unlisted_cases(design),
        other_kinds(design),
        open_windows(design),
    ];
    tables.flat_map(of_table).chain(of_cases).flatten().chain(unfollowed(design)).collect()
}

fn unfollowed(design: &Design) -> impl Iterator<Item = String> {
    design.sheets.iter().zip(&design.tables).flat_map(|(sheet, table)| {
        table.unfollowed.iter().map(|&(at, home)| {
            format!(
                "{}.{} is left out, since it refers to another column of {} than its key: join the \
                 two with a rule",
                sheet.name,
                sheet.label(at),
                design.sheets[home].name
            )
        })
    })
}

fn late_dates(design: &Design, index: usize, terms: Terms) -> Option<String> {
    let (sheet, table) = (&design.sheets[index], &design.tables[index]);
    let is_late = |&&(at, fate): &&(usize, Fate)| {
        fate == Fate::LeftOut(LATER_DATES) || fate == Fate::Date && design.is_late((index, at))
    };
    let late = joined(table.fates.iter().filter(is_late).map(|own| sheet.label(own.0)));
    let late = Some(late).filter(|late| !late.is_empty() && !sheet.is_facts)?;
    // A row with two dates may hold a label that was not known until the second.
    Some(match design.aim.target.filter(|own| own.table == index).and_then(|own| own.column) {
        Some(label) => format!(
            "{} is dated with its row. If it is known only at {late}, later cases see it too early \
             and the scores flatter: then give it a signature of its own, and a table_layout with \
             `optional` and that slice_column",
            sheet.label(label)
        ),
        None => format!(
            "{} has dates from after its rows count as known ({late}). If other columns were \
             filled in that late too, the scores flatter: drop those, or name the right time with {}",
            sheet.name, terms.slice_column
        ),
    })
}

fn unread_time(design: &Design, index: usize) -> Option<String> {
    let (sheet, table) = (&design.sheets[index], &design.tables[index]);
    // Beside a parent's date, a `time` is how long something took.
    let is_length = |at: usize| table.parent.is_some() && sheet.fields[at].name == "time";
    let is_unread = |&at: &usize| {
        table.clock.is_none() && !sheet.is_facts && !is_length(at) && is_unread_time(sheet, at)
    };
    Some(format!(
        "{} counts as known {}, since its {} could not be read as dates. If that is its time, the \
         scores flatter: write it like 2020-03-04",
        sheet.name,
        if table.parent.is_some() { "with its parent" } else { "from the start" },
        sheet.label(sheet.columns().find(is_unread)?)
    ))
}

fn lost_rows(design: &Design, index: usize) -> Option<String> {
    let (sheet, table) = (&design.sheets[index], &design.tables[index]);
    let undated = table.times.iter().filter(|time| time.is_none()).count();
    let are_lost = || table.key.is_none() && (table.parent.is_some() || design.has_events(index));
    (undated > 0 && !sheet.is_facts && are_lost()).then(|| {
        format!("{} has no time for {}, which will not count", sheet.name, counted(undated, "row"))
    })
}

/// Cases with no time see all that ever happened.
fn undated_cases(design: &Design, terms: Terms) -> Option<String> {
    let set = *design.cases.first().filter(|_| !design.are_cases_dated())?;
    let home = design.sets[set].home.map(|home| home.0);
    let has_dates = |&index: &usize| {
        let table = &design.tables[index];
        let is_dated = table.clock.is_some()
            || table.fates.iter().any(|own| own.1 == Fate::LeftOut(DATES))
                && design.clocks(index).next().is_some();
        Some(index) != home && !design.aim.is_in(index) && !table.references.is_empty() && is_dated
    };
    let dated = (0..design.tables.len()).filter(has_dates).map(|index| &design.sheets[index].name);
    let dated = Some(joined(dated)).filter(|names| !names.is_empty())?;
    Some(format!(
        "the cases have no time, so they see all the rows of {dated}, even those from after their \
         label was settled. If there are such, the scores flatter: date the cases with {}, or ask \
         a question about what comes next",
        terms.slice_column
    ))
}

/// A frame does not say how far ahead its labels look.
fn open_windows(design: &Design) -> Option<String> {
    let index = design.aim.target?.table;
    let recurs = |own: &(usize, usize)| !design.field((index, own.0)).is_unique();
    let is_open = design.is_frame
        && design.has_cutoffs(index)
        && design.tables[index].references.iter().all(recurs);
    is_open.then(|| {
        format!(
            "a case of {} sees the labels of earlier rows. If a label looks further ahead than the \
             same thing's next row, the scores flatter: give it a relation and a table_layout of its \
             own, with known_after",
            design.sheets[index].name
        )
    })
}

fn unlisted_cases(design: &Design) -> Option<String> {
    let &[set] = &design.cases[..] else { return None };
    let (subject, (unlisted, _)) = (&design.sets[set], design.unlisted(set));
    (unlisted > 0 && !subject.is_open).then(|| {
        let rows = counted(unlisted, "row");
        format!(
            "{} lacks what {rows} of other tables name, so those get no prediction",
            subject.name
        )
    })
}

fn other_kinds(design: &Design) -> Option<String> {
    let index = design.aim.target?.table;
    let is_picked =
        |own: &&(usize, usize)| matches!(design.field((index, own.0)).origin, Origin::Picked(..));
    let table = Some(&design.tables[index]).filter(|table| table.key.is_none())?;
    let &(at, set) = table.references.iter().find(is_picked)?;
    Some(format!(
        "the target's {} names things of several kinds, and only those of {} are cases",
        design.sheets[index].label(at),
        design.sets[set].name
    ))
}
