//! The guesses in words, which are printed and are the program's comments.

use klog_lang::PropertyType;

use crate::Terms;
use crate::design::{Design, Fate};
use crate::field::Origin;
use crate::words::{counted, joined};

pub fn all(design: &Design, terms: Terms) -> Vec<String> {
    let tables = (0..design.tables.len()).map(|table| describe(design, table, terms));
    tables.chain(design.open().map(|set| describe_open(design, set))).collect()
}

pub fn describe(design: &Design, index: usize, terms: Terms) -> String {
    let (sheet, table) = (&design.sheets[index], &design.tables[index]);
    let files = match sheet.files {
        2.. if !sheet.is_facts => format!(" in {}", counted(sheet.files, "file")),
        _ => String::new(),
    };
    let start = format!("{} ({}{files})", sheet.name, counted(sheet.rows, "row"));
    let why = table.idle.unwrap_or("no column ties it to another table");
    let (has_question, time) = (design.aim.question.is_some(), time(design, index));
    let kind = match table.key {
        _ if design.is_apart(index) && has_question => {
            return format!("{start} is not used: {why}.");
        }
        _ if design.is_apart(index) => return format!("{start} stays out of the graph: {why}."),
        Some((at, _)) if has_question => format!("lists things by {}", sheet.label(at)),
        Some(_) => "is an entity set".into(),
        None if !has_question => "is a relationship".into(),
        None if table.times.is_empty() => "describes things".into(),
        None => "holds events".into(),
    };
    let mut text = match (has_question, &time) {
        (true, Some(time)) => format!("{start} {kind}, dated by {time}."),
        (true, None) => format!("{start} {kind}, with no time, so known from the start."),
        (false, _) => format!("{start} {kind}."),
    };
    let (mut kept, mut texts, mut left_out) = (Vec::new(), Vec::new(), Vec::new());
    for &(at, fate) in &table.fates {
        match fate {
            Fate::LeftOut(reason) => left_out.push(format!("{} ({reason})", sheet.label(at))),
            Fate::Kept(PropertyType::Text) => texts.push(sheet.label(at)),
            _ => kept.push(sheet.label(at)),
        }
    }
    let key = table.key.map(|key| key.0).filter(|_| !has_question);
    let key =
        table.serial_within.into_iter().chain(table.serial).chain(key).map(|at| sheet.label(at));
    let lists = [
        ("Key", Vec::from_iter(key).join(" with ")),
        ("References", references(design, index)),
        ("Properties", joined(kept)),
        ("Free text", joined(texts)),
        ("Left out", joined(left_out)),
        ("Dated by", time.filter(|_| !has_question).unwrap_or_default()),
    ];
    for (title, list) in lists.iter().filter(|(_, list)| !list.is_empty()) {
        text += &format!(" {title}: {list}.");
    }
    if !has_question {
        text.extend(
            [numbered(design, index), repeats(design, index), undated(design, index, terms)]
                .into_iter()
                .flatten(),
        );
    }
    text
}

fn time(design: &Design, index: usize) -> Option<String> {
    let (sheet, table) = (&design.sheets[index], &design.tables[index]);
    let Some(clock) = &table.clock else {
        return table.parent.map(|(at, _)| format!("what {} names", sheet.label(at)));
    };
    let mut text = sheet.label(clock.field);
    text.extend(clock.epoch.map(|unit| format!(" in {}", unit.name())));
    text.extend(clock.time.as_ref().map(|time| format!(" and {}", sheet.label(time.0))));
    text.extend(table.day_end.then_some(", from the end of the day where it has no time"));
    Some(text)
}

/// Such as `customer_id to customers, owner_id to people or firms`.
fn references(design: &Design, index: usize) -> String {
    let mut columns: Vec<(String, Vec<&str>)> = Vec::new();
    for &(at, set) in &design.tables[index].references {
        let (label, set) = (design.sheets[index].label(at), design.sets[set].name.as_str());
        match columns.iter_mut().find(|own| own.0 == label) {
            Some((_, sets)) => sets.push(set),
            None => columns.push((label, vec![set])),
        }
    }
    joined(columns.iter().map(|(label, sets)| format!("{label} to {}", sets.join(" or "))))
}

fn numbered(design: &Design, index: usize) -> Option<String> {
    let key = design.field((index, design.tables[index].key?.0));
    let frame = (design.is_frame && design.aim.is_in(index)).then_some(
        " Each row is a case at its own time, and its label counts as known just after.",
    );
    let advice = (key.origin == Origin::RowNumber).then(|| {
        format!(" To add rows later, give them a column {} with unused numbers.", key.name)
    });
    Some(frame.into_iter().chain(advice.as_deref()).collect())
}

/// Facts are a set, so rows that agree in all the columns that are kept count once, but for events.
fn repeats(design: &Design, index: usize) -> Option<String> {
    let (sheet, table) = (&design.sheets[index], &design.tables[index]);
    let references = table.references.iter().map(|own| own.0);
    let kept = Vec::from_iter(references.chain(design.properties(index).map(|own| own.0)));
    let is_open = table.key.is_none() && table.serial.is_none();
    let facts = is_open.then(|| sheet.distinct_rows(&kept)).filter(|&facts| facts < sheet.rows)?;
    Some(match (design.has_events(index), counted(facts, "fact")) {
        (true, facts) => {
            format!(" Equal rows all count: without the serial they would be {facts}.")
        }
        (false, facts) => format!(" Rows that are alike count once, which leaves {facts}."),
    })
}

fn undated(design: &Design, index: usize, terms: Terms) -> Option<String> {
    let table = Some(&design.tables[index]).filter(|table| table.times.is_empty())?;
    let advice = design.clocks(index).next().filter(|_| table.clock.is_none()).map(|clock| {
        let (name, option) = (design.sheets[index].label(clock.field), terms.slice_column);
        format!(" If {name} dates the rows, name it in {option}, so that no case sees the future.")
    });
    if design.tables.iter().all(|table| table.times.is_empty()) {
        return advice;
    }
    let advice = advice.unwrap_or_default();
    Some(format!(" It has no slices, so all its rows count as known from the start.{advice}"))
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
