//! Finds the columns that were not known when the cases are, and so give their answer away.
//!
//! Data cannot prove when a cell was filled in. So a column is hidden only where the signs are
//! plain, and is otherwise a suspect, which the draft and every evaluation warn of. `hindsight` looks
//! at the cases' own columns, `summaries` at those of the things that events name, and `updates` at
//! those that came with a later date. The user's word stands over all three.

mod cases;
mod hindsight;
mod histories;
mod statistics;
mod summaries;
mod updates;
mod words;

use klog_proto::Task;

use crate::aim::{self, Part};
use crate::design::{Design, Fate};
use crate::error::{Error, Result};
use crate::program::{Arg, Relations};
use crate::{Options, Terms};

#[derive(Clone, Copy, PartialEq)]
pub enum Verdict {
    /// The task hides it from the cases of its own time, and later ones may learn from it.
    Outcome,
    /// No time is known from which a case may see it.
    LeftOut,
    Suspect,
    /// The user says that it is known in time.
    Cleared,
}

pub struct Leak {
    pub part: Part,
    pub verdict: Verdict,
    /// What follows "because".
    pub reason: String,
}

/// The leaks. The columns that are to be left out, or that the user keeps, get that fate.
pub fn find(design: &mut Design, options: &Options) -> Result<Vec<Leak>> {
    let parts = |names: &[String], option: &str| {
        let find = |name: &String| aim::find(&design.sheets, name);
        let parts: Result<Vec<Part>, String> = names.iter().map(find).collect();
        parts.map_err(|cause| Error::Overruled(format!("{option}: {cause}")))
    };
    let (kept, hidden) =
        (parts(options.keep, options.terms.keep)?, parts(options.hide, options.terms.hide)?);
    let mut leaks = Vec::new();
    for &part in &hidden {
        leaks.push(hide(design, part, &kept, options.terms)?);
    }
    let is_kept =
        |part: Part| kept.iter().any(|&own| own == part || own == Part { column: None, ..part });
    let is_read = |part: Part| {
        part.column.is_some_and(|at| design.aim.reads_column(&design.sheets, (part.table, at)))
    };
    let mut found = [summaries::find(design), updates::find(design), hindsight::find(design)]
        .into_iter()
        .flatten()
        .collect::<Vec<_>>();
    found.sort_by_key(|leak| leak.verdict == Verdict::Suspect);
    for mut leak in found {
        if is_kept(leak.part) {
            leak.verdict = Verdict::Cleared;
        } else if leak.verdict == Verdict::LeftOut && is_read(leak.part) {
            leak.verdict = Verdict::Suspect;
        }
        let covers = |own: &Leak| {
            own.part == leak.part
                || own.part == Part { column: None, ..leak.part } && own.verdict == Verdict::Outcome
        };
        if !leaks.iter().any(covers) {
            leaks.push(leak);
        }
    }
    for place in kept.iter().filter_map(|part| Some((part.table, part.column?))) {
        design.set_fate(place, design.kept(place));
        design.tables[place.0].idle = None;
    }
    for leak in leaks.iter().filter(|leak| leak.verdict == Verdict::LeftOut) {
        let place = leak.part.column.map(|at| (leak.part.table, at));
        place
            .into_iter()
            .for_each(|place| design.set_fate(place, Fate::LeftOut("known only later")));
    }
    Ok(leaks)
}

fn hide(design: &Design, part: Part, kept: &[Part], terms: Terms) -> Result<Leak> {
    let (sheet, table) = (&design.sheets[part.table], &design.tables[part.table]);
    let name = part.column.map_or(sheet.name.clone(), |at| sheet.label(at));
    let refuse = |why: &str| Err(Error::Overruled(format!("{}: `{name}` {why}", terms.hide)));
    let is_of_cases = cases::case_columns(design, part.table).is_some();
    let is_listing = table.key.is_some_and(|key| design.cases.contains(&key.1));
    let verdict = match part.column {
        _ if kept.contains(&part) => return refuse(&format!("is under {} too", terms.keep)),
        None if design.aim.is_forecast() => {
            return refuse("is a table, which a forecast cannot hide: leave its file out");
        }
        None if is_listing => return refuse("lists the cases: name its columns"),
        None => Verdict::Outcome,
        Some(at)
            if design.aim.is_label((part.table, at))
                || design.aim.reads_column(&design.sheets, (part.table, at)) =>
        {
            return refuse("is part of what is to be predicted");
        }
        Some(at) if is_listing && is_of_cases && table.references.iter().any(|own| own.0 == at) => {
            Verdict::Outcome
        }
        Some(at) if table.fates.iter().all(|own| own.0 != at) => {
            return refuse("is a key, a reference or a time");
        }
        Some(at) if is_of_cases && design.properties(part.table).any(|own| own.0 == at) => {
            Verdict::Outcome
        }
        Some(_) => Verdict::LeftOut,
    };
    Ok(Leak { part, verdict, reason: format!("{} names it", terms.hide) })
}

/// Lists the outcomes in a task. What the user has cleared is an input, of which nothing warns.
pub fn list_in(task: &mut Task, leaks: &[Leak], design: &Design, relations: &Relations) {
    let named = |verdict| {
        leaks
            .iter()
            .filter(move |leak| leak.verdict == verdict)
            .map(|leak| (leak, leak.name(design, relations)))
    };
    for (_, name) in named(Verdict::Outcome) {
        task.outcomes.extend((!task.outcomes.contains(&name)).then_some(name));
    }
    let is_own =
        |leak: &Leak| design.tables[leak.part.table].key.is_some() && leak.part.column.is_some();
    task.inputs.extend(named(Verdict::Cleared).filter(|own| is_own(own.0)).map(|own| own.1));
}

impl Leak {
    /// What a task calls it: a relation, or `relation.column`.
    pub fn name(&self, design: &Design, relations: &Relations) -> String {
        let Part { table, column } = self.part;
        let mut own = relations.of_table(table).filter(|own| own.is_in_graph());
        let holds = |arg: &&Arg| arg.field.is_some() && arg.field == column;
        let found = own.find_map(|relation| {
            let Some(arg) = relation.args.iter().find(holds) else {
                return column.is_none().then(|| relation.name.clone());
            };
            // A row with nothing else in it would still tell that it is there.
            let is_all = !relation.is_entity_set()
                && relation.properties().count() == 1
                && self.verdict == Verdict::Outcome
                && !design.aim.is_in(table);
            Some(match arg.is_identifier() || is_all {
                true => relation.name.clone(),
                false => format!("{}.{}", relation.name, arg.name),
            })
        });
        found.unwrap_or_else(|| self.in_data(design))
    }

    /// What the user's options call it.
    fn in_data(&self, design: &Design) -> String {
        let sheet = &design.sheets[self.part.table];
        match self.part.column {
            Some(at) => format!("{}.{}", sheet.name, sheet.fields[at].name),
            None => sheet.name.clone(),
        }
    }

    pub fn describe(&self, design: &Design, relations: &Relations, terms: Terms) -> String {
        let (name, own, reason) =
            (self.name(design, relations), self.in_data(design), &self.reason);
        let Terms { keep, hide, .. } = terms;
        match self.verdict {
            Verdict::Outcome => format!(
                "{name} is listed under the task's outcomes, because {reason}. If it is really known \
                 beforehand, take it off that list, or draft with {keep} {own}."
            ),
            Verdict::LeftOut => format!(
                "{name} is left out, because {reason}. If it is really known beforehand, draft with \
                 {keep} {own}."
            ),
            Verdict::Suspect => format!(
                "{name} may give the answer away, because {reason}. If it is known only afterwards, \
                 the scores flatter: hide it with {hide} {own}. If not, say so with {keep} {own}"
            ),
            Verdict::Cleared => format!("{name} is kept as {keep} says, although {reason}."),
        }
    }
}
