//! Files that hold several tables: which of those are read, and as which relations.

use crate::error::{ReadError, Result, listed, quoted, suggest};
use crate::format::stem_and_extension;
use crate::names::{fold, is_known, relation_of};
use crate::table::Layout;
use crate::{ReadOptions, Reader, Reading, Tables};

impl Reader<'_> {
    /// Reads those of the tables with these names that are wanted. `read` is given each one's index.
    pub(crate) fn read_several(
        &self,
        names: &[&str],
        mut read: impl FnMut(usize, &Layout) -> Result<Reading>,
    ) -> Result<Tables> {
        let chosen = self.choose(names)?;
        let mut tables = Tables::new();
        for &at in &chosen {
            let options = self.options_of(names, at, &chosen);
            let layout = Layout::new(&options, self.schema, self.source, self.limits);
            let reading = layout.and_then(|layout| read(at, &layout)).map_err(|mut error| {
                error.origin.source = Some(names[at].into());
                error
            })?;
            tables.push((Some(names[at].into()), reading));
            self.options
                .admit(tables.iter().map(|(_, reading)| reading.batch.changes.len()).sum())?;
        }
        if !self.options.among_others {
            self.options.check_found(tables.iter().map(|(_, reading)| reading))?;
        }
        if let Some((_, first)) = tables.first_mut() {
            first.warnings.extend(self.left_out(names, &chosen));
        }
        Ok(tables)
    }

    /// How to read one of the chosen tables.
    pub(crate) fn options_of(&self, names: &[&str], at: usize, chosen: &[usize]) -> ReadOptions {
        ReadOptions {
            relation: self.relation(names[at], names.len()),
            among_others: self.options.among_others || chosen.len() > 1,
            ..self.options.clone()
        }
    }

    /// A warning of the tables that were not chosen, unless the request names one.
    pub(crate) fn left_out(&self, names: &[&str], chosen: &[usize]) -> Option<String> {
        let unread = (0..names.len()).filter(|at| !chosen.contains(at)).map(|at| names[at]);
        (chosen.len() < names.len() && self.asked().is_none()).then(|| {
            format!("the program reads none of these, so they were left out: {}", listed(unread))
        })
    }

    /// The one table that the request names.
    fn asked(&self) -> Option<&String> {
        self.options.table.as_ref().or(self.options.relation.as_ref())
    }

    pub(crate) fn choose(&self, names: &[&str]) -> Result<Vec<usize>> {
        let named = |wanted: &str| names.iter().position(|name| fold(name) == fold(wanted));
        let is_read =
            |at: &usize| self.source.is_empty() || is_known(names[*at], self.schema, self.source);
        let chosen: Vec<usize> = match self.asked() {
            _ if names.len() == 1 && self.options.table.is_none() => vec![0],
            Some(wanted) => named(wanted).into_iter().collect(),
            None => (0..names.len()).filter(is_read).collect(),
        };
        let message = match self.asked() {
            _ if !chosen.is_empty() => return Ok(chosen),
            _ if names.is_empty() => "the file holds no table".into(),
            Some(wanted) => {
                let advice = suggest(wanted, names.iter().copied());
                format!(
                    "the input has no table {}, so choose one with `table`: {advice}",
                    quoted(wanted)
                )
            }
            None => format!(
                "the program reads none of {}: choose one with `table`, and name its `relation`",
                listed(names.iter().copied())
            ),
        };
        Err(ReadError::new("unknown_table", message))
    }

    /// A table is named by its own name. The only one goes by its file's if that says more, as
    /// `orders.xlsx` does of `Sheet1`.
    fn relation(&self, name: &str, count: usize) -> Option<String> {
        let is_telling = match self.source.is_empty() {
            true => !name.ends_with(|c: char| c.is_ascii_digit()) && fold(name) != "sheet",
            false => is_known(name, self.schema, self.source),
        };
        let has_file = self
            .options
            .file_name
            .as_deref()
            .is_some_and(|path| !stem_and_extension(path).0.is_empty());
        let own = (count > 1 || is_telling || !has_file).then(|| relation_of(name, self.schema));
        self.options.relation.clone().or(own)
    }
}
