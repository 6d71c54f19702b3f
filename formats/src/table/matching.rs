//! Which of a table's columns gives which argument: by name, or by position if no name fits.

use klog_lang::{Column, ColumnKind, Schema, Signature};

use super::layout::alternatives;
use crate::error::{ReadError, Result, listed, quoted, suggest};
use crate::names::fold;

/// Other folded names for an identifier column: a table of `movie(id::self)` may well call it
/// `movie` or `movie_id`.
pub(super) fn aliases(schema: &Schema, signature: &Signature, column: &Column) -> Vec<String> {
    let set = match column.kind {
        ColumnKind::Key => fold(&signature.name),
        ColumnKind::Reference(set) => fold(&schema.signatures[set].name),
        ColumnKind::Property(_) => return Vec::new(),
    };
    let mut names = vec![format!("{}id", fold(&column.name)), format!("{set}id"), set];
    names.extend((column.kind == ColumnKind::Key).then(|| "id".into()));
    names
}

/// A table's column names. They are empty where it has none.
pub(super) struct Names(pub Vec<String>);

impl Names {
    /// The position of the column with this name, or with this number from 1.
    pub fn find(&self, name: &str) -> Result<Option<usize>> {
        let exact = self.only(name, |own| own == name)?;
        let alike = || self.only(name, |own| !own.is_empty() && fold(own) == fold(name));
        let numbered = name.parse().ok().filter(|number| (1..=self.0.len()).contains(number));
        Ok(if exact.is_some() { exact } else { alike()?.or(numbered.map(|number| number - 1)) })
    }

    /// Like `find`, for a name that the option `option` gave.
    pub fn require(&self, name: &str, option: &str) -> Result<usize> {
        self.find(name)?.ok_or_else(|| {
            let advice = match self.0.iter().all(String::is_empty) {
                true => "it has no header, so give the column's number".into(),
                false => suggest(name, self.0.iter().map(String::as_str)),
            };
            let message = format!("`{option}`: the table has no column {}; {advice}", quoted(name));
            ReadError::new("unknown_column", message)
        })
    }

    /// The first of the columns that an option names. Unless the table `may_lack` them, it has one.
    pub fn set_aside(
        &self,
        names: Option<&str>,
        option: &str,
        may_lack: bool,
    ) -> Result<Option<usize>> {
        let Some(names) = names else { return Ok(None) };
        match alternatives(names).find_map(|name| self.find(name).transpose()).transpose()? {
            None if !may_lack => self.require(names, option).map(Some),
            found => Ok(found),
        }
    }

    fn only(&self, name: &str, fits: impl Fn(&str) -> bool) -> Result<Option<usize>> {
        let mut found = (0..self.0.len()).filter(|&at| fits(&self.0[at]));
        match (found.next(), found.next()) {
            (Some(first), Some(second)) => {
                let (name, first, second) = (quoted(name), first + 1, second + 1);
                let message = format!(
                    "columns {first} and {second} are both called {name}: rename one, or give \
                     their numbers in `columns`"
                );
                Err(ReadError::new("duplicate_column", message))
            }
            (first, _) => Ok(first),
        }
    }

    /// What `find` knows the column by: its name, or its number if that has none or is shared.
    pub fn handle(&self, at: usize) -> String {
        let is_own = !self.0[at].is_empty() && self.find(&self.0[at]) == Ok(Some(at));
        if is_own { self.0[at].clone() } else { (at + 1).to_string() }
    }

    /// A column's name for messages.
    pub fn label(&self, at: usize) -> String {
        if self.0[at].is_empty() { format!("column {}", at + 1) } else { self.0[at].clone() }
    }

    /// The columns that are not set aside, less a row number that pandas or R wrote unnamed.
    pub fn free(&self, aside: &[usize]) -> Vec<usize> {
        let headed = self.0.iter().any(|name| !name.is_empty());
        let is_index =
            |at: usize| headed && matches!(&*self.0[at], "" | "Unnamed: 0" | "__index_level_0__");
        (0..self.0.len()).filter(|at| !aside.contains(at) && !is_index(*at)).collect()
    }

    /// The column of each of the signature's arguments that has one by its name.
    pub fn by_name(
        &self,
        schema: &Schema,
        signature: &Signature,
        aside: &[usize],
    ) -> Result<Vec<Option<usize>>> {
        let mut found = self.by_own_name(signature)?;
        self.add_aliases(schema, signature, aside, &mut found);
        Ok(found)
    }

    fn by_own_name(&self, signature: &Signature) -> Result<Vec<Option<usize>>> {
        let find = |column: &Column| {
            let twins = signature.columns.iter().filter(|other| other.name == column.name).count();
            if twins == 1 { self.find(&column.name) } else { Ok(None) }
        };
        signature.columns.iter().map(find).collect()
    }

    /// The column of each of the signature's arguments.
    pub fn assign(
        &self,
        schema: &Schema,
        signature: &Signature,
        aside: &[usize],
        warnings: &mut Vec<String>,
    ) -> Result<Vec<usize>> {
        let by_name = self.by_own_name(signature)?.iter().flatten().any(|at| !aside.contains(at));
        let found = self.by_name(schema, signature, aside)?;
        if let Some(all) = found.iter().copied().collect() {
            return Ok(all);
        }
        let with_unnamed = (0..self.0.len()).filter(|at| !aside.contains(at)).collect();
        let fits = |free: &Vec<usize>| {
            let agrees = |(found, at): (&Option<usize>, &usize)| found.is_none_or(|f| f == *at);
            !by_name && free.len() == found.len() && found.iter().zip(free).all(agrees)
        };
        let by_position = [self.free(aside), with_unnamed].into_iter().find(fits);
        let sources = by_position.ok_or_else(|| self.mismatch(signature, aside, &found))?;
        let guesses: Vec<String> = (sources.iter().zip(&signature.columns).zip(&found))
            .filter(|((at, _), found)| found.is_none() && !self.0[**at].is_empty())
            .map(|((at, column), _)| {
                format!("{} for {}", quoted(&self.0[*at]), quoted(&column.name))
            })
            .collect();
        if !guesses.is_empty() {
            warnings.push(format!(
                "the header's names do not fit {}, so columns were taken by position: {}. List \
                 them with `columns` to say which is which",
                signature.predicate(),
                guesses.join(", ")
            ));
        }
        Ok(sources)
    }

    /// Gives an argument a column under another name, if no other argument could claim it.
    fn add_aliases(
        &self,
        schema: &Schema,
        signature: &Signature,
        aside: &[usize],
        found: &mut [Option<usize>],
    ) {
        let unless_found = |(column, at): (&Column, &Option<usize>)| match at {
            Some(_) => Vec::new(),
            None => aliases(schema, signature, column),
        };
        let wanted: Vec<_> = signature.columns.iter().zip(&*found).map(unless_found).collect();
        for (argument, names) in wanted.iter().enumerate() {
            let own = names.iter().filter(|n| wanted.iter().filter(|w| w.contains(n)).count() == 1);
            let mut columns = own.filter_map(|name| self.find(name).ok().flatten());
            let column = columns.find(|at| !aside.contains(at) && !found.contains(&Some(*at)));
            found[argument] = found[argument].or(column);
        }
    }

    fn mismatch(
        &self,
        signature: &Signature,
        aside: &[usize],
        found: &[Option<usize>],
    ) -> ReadError {
        let names = || signature.columns.iter().map(|column| column.name.as_str());
        let lacking: Vec<&str> =
            names().zip(found).filter(|(_, at)| at.is_none()).map(|(n, _)| n).collect();
        let free: Vec<String> = self.free(aside).into_iter().map(|at| self.label(at)).collect();
        let near = lacking.iter().find_map(|name| {
            let near = klog_lang::nearest(name, free.iter().map(String::as_str))?;
            Some(format!(" (is {} meant for `{name}`?)", quoted(near)))
        });
        let message = format!(
            "{} takes {}, but the table has {}, and none is {}{}. Rename a column, list those to \
             take with `columns`, or set one aside with `slice_column`, `until_column` or \
             `interpretation_column`",
            signature.predicate(),
            listed(names()),
            listed(free.iter().map(String::as_str)),
            listed(lacking),
            near.unwrap_or_default(),
        );
        ReadError::new("column_mismatch", message)
    }
}
