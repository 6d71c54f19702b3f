//! What is to be predicted, as far as that bears on how the tables are read.
//!
//! It settles what the data cannot: whom the cases are about, and which columns must stay.

use klog_formats::fold;
use klog_lang::{Question, nearest};

use crate::error::{Error, Result};
use crate::sheet::Sheet;
use crate::words::joined;

const USUAL_TARGETS: &[&str] = &["target", "label", "class", "outcome", "y", "churn", "churned"];

/// A table, or one of its columns.
#[derive(Clone, Copy, PartialEq)]
pub struct Part {
    pub table: usize,
    pub column: Option<usize>,
}

/// It has a question or a target. With neither, the draft is a program alone.
#[derive(Default)]
pub struct Aim<'a> {
    pub question: Option<&'a Question>,
    pub target: Option<Part>,
    /// The names in the question but the one after `for`, folded.
    read: Vec<String>,
}

impl<'a> Aim<'a> {
    pub fn of_question(question: &'a Question, sheets: &[Sheet]) -> Aim<'a> {
        let (mut names, mut read) = (question.names(), Vec::new());
        let set = names.iter().rposition(|(_, name)| *name == question.set());
        set.into_iter().for_each(|set| _ = names.remove(set));
        for (table, name) in names {
            // A column without its table may be any table's.
            let is_bare = table.is_none() && sheets.iter().all(|s| fold(&s.name) != fold(name));
            let having = sheets.iter().filter(|sheet| is_bare && sheet.find(name).is_some());
            let tables = having.map(|sheet| sheet.name.as_str()).chain(table);
            read.extend(tables.chain([name]).map(fold));
        }
        Aim { question: Some(question), target: None, read }
    }

    /// Without a name, the target is a relation with listed examples, or has a usual name.
    pub fn of_target(name: Option<&str>, sheets: &[Sheet]) -> Result<Aim<'a>> {
        let guess = || {
            let table = sheets.iter().position(|sheet| examples_of(sheet, sheets).is_some());
            let usual =
                || USUAL_TARGETS.iter().find_map(|name| called(sheets, name).first().copied());
            table.map(|table| Part { table, column: None }).or_else(usual)
        };
        let named =
            name.map(|name| find(sheets, name).map_err(Error::UnknownTarget)).transpose()?;
        Ok(Aim { target: named.or_else(guess), ..Aim::default() })
    }

    pub fn is_forecast(&self) -> bool {
        self.question.is_some_and(Question::is_forecast)
    }

    /// Whether the question's `for` names this table or column.
    pub fn is_set(&self, name: &str) -> bool {
        self.question.is_some_and(|question| fold(name) == fold(question.set()))
    }

    /// Whether the rest of the question names it.
    pub fn reads(&self, name: &str) -> bool {
        self.read.contains(&fold(name))
    }

    /// Whether the question may mean this very column, and not a table or a column that is called so.
    pub fn reads_column(&self, sheets: &[Sheet], (table, at): (usize, usize)) -> bool {
        let means = |(own, name): (Option<&str>, &str)| {
            let is_table = |name: &str| sheets.iter().any(|sheet| fold(&sheet.name) == fold(name));
            sheets[table].find(name) == Some(at)
                && own.map_or(!is_table(name), |own| {
                    !is_table(own) || fold(own) == fold(&sheets[table].name)
                })
        };
        self.question.is_some_and(|question| question.names().into_iter().any(means))
    }

    /// Whether the target is this table, or lies in it.
    pub fn is_in(&self, table: usize) -> bool {
        self.target.is_some_and(|target| target.table == table)
    }

    pub fn is_label(&self, (table, at): (usize, usize)) -> bool {
        self.target == Some(Part { table, column: Some(at) })
    }
}

/// The table that lists a relation's positive and negative examples, if the data has one.
pub fn examples_of(sheet: &Sheet, sheets: &[Sheet]) -> Option<usize> {
    sheets.iter().position(|other| other.name.strip_suffix("_example") == Some(&sheet.name))
}

/// All that is called `name`: a table, or else `table.column` or `column`.
fn called(sheets: &[Sheet], name: &str) -> Vec<Part> {
    let is_it = |sheet: &Sheet| fold(&sheet.name) == fold(name) && !name.contains('.');
    if let Some(table) = sheets.iter().position(is_it) {
        return vec![Part { table, column: None }];
    }
    let column = |(table, sheet): (usize, &Sheet)| {
        let own = name.split_once('.').filter(|(table, _)| fold(table) == fold(&sheet.name));
        let at = own.and_then(|(_, column)| sheet.find(column)).or_else(|| sheet.find(name))?;
        Some(Part { table, column: Some(at) })
    };
    sheets.iter().enumerate().filter_map(column).collect()
}

/// The one table or column that is called `name`, or why there is none.
pub fn find(sheets: &[Sheet], name: &str) -> Result<Part, String> {
    let spelt = |part: &Part| {
        let sheet = &sheets[part.table];
        format!("{}.{}", sheet.name, joined(part.column.map(|at| sheet.label(at))))
    };
    Err(match called(sheets, name).as_slice() {
        [part] => return Ok(*part),
        [] => {
            let columns = sheets.iter().flat_map(|sheet| &sheet.fields).filter(|f| f.is_named);
            let tables = sheets.iter().map(|sheet| sheet.name.as_str());
            let own = name.rsplit('.').next().unwrap_or(name);
            let advice = match nearest(own, tables.clone().chain(columns.map(|f| &*f.name))) {
                Some(near) => format!(": did you mean `{near}`?"),
                None => format!("; the tables are {}", joined(tables)),
            };
            format!("no table or column is called `{name}`{advice}")
        }
        several => format!(
            "several columns are called `{name}`: choose from {}",
            joined(several.iter().map(spelt))
        ),
    })
}
