//! The keys and references that a database declares. They stand over every guess.

use klog_formats::{DeclaredReference, fold};

use super::Design;

/// A declared reference, by the places of its tables and columns.
struct Foreign {
    table: usize,
    columns: Vec<usize>,
    home: usize,
    to: Vec<usize>,
}

impl Design<'_> {
    pub(super) fn take_declared(&mut self) {
        let of_table = |table: usize| {
            let references = self.sheets[table].declared.references.iter();
            Vec::from_iter(references.filter_map(|own| self.foreign(table, own)))
        };
        let all = Vec::from_iter((0..self.tables.len()).flat_map(of_table));
        let keys = Vec::from_iter((0..self.tables.len()).map(|table| self.key_among(table, &all)));
        for (table, key) in keys.iter().enumerate().filter_map(|own| Some((own.0, own.1.as_ref()?)))
        {
            let at = self.sheets[table].join(key);
            self.add_key((table, at));
        }
        for Foreign { table, columns, home, to } in &all {
            // Its columns may come in another order than the key's.
            let counterpart = |part: &usize| columns.get(to.iter().position(|own| own == part)?);
            let key = keys[*home].as_ref().filter(|key| key.len() == to.len());
            let parts =
                key.and_then(|key| key.iter().map(|part| counterpart(part).copied()).collect());
            match parts.zip(self.tables[*home].key) {
                Some::<(Vec<usize>, _)>((parts, (_, set))) => {
                    let at = self.sheets[*table].join(&parts);
                    self.refer((*table, at), set);
                }
                None => self.tables[*table].unfollowed.push((columns[0], *home)),
            }
            self.spend(*table, columns);
        }
    }

    /// There is none if the other table is not among the data, or the column is its table's time.
    fn foreign(&self, table: usize, declared: &DeclaredReference) -> Option<Foreign> {
        let home =
            self.sheets.iter().position(|sheet| fold(&sheet.name) == fold(&declared.table))?;
        let columns = self.sheets[table].find_all(&declared.columns)?;
        let to = self.sheets[home].find_all(&declared.to).or_else(|| self.declared_key(home))?;
        let is_taken = |&at: &usize| self.is_aside((table, at)) || self.aim.is_label((table, at));
        (!columns.iter().all(is_taken)).then_some(Foreign { table, columns, home, to })
    }

    pub(super) fn declared_key(&self, table: usize) -> Option<Vec<usize>> {
        self.sheets[table].find_all(&self.sheets[table].declared.key)
    }

    /// What other tables know the rows by, or else a primary key that is the table's own. One that
    /// is made of references belongs to a relationship.
    fn key_among(&self, table: usize, all: &[Foreign]) -> Option<Vec<usize>> {
        let (primary, uses) =
            (self.declared_key(table), all.iter().filter(|own| own.home == table));
        let is_primary = |own: &&Foreign| {
            primary.as_ref().is_some_and(|key| {
                key.len() == own.to.len() && key.iter().all(|at| own.to.contains(at))
            })
        };
        if uses.clone().any(|own| is_primary(&own)) {
            return primary;
        }
        let is_own = |key: &Vec<usize>| {
            let is_foreign = all.iter().any(|own| own.table == table && own.columns == *key);
            key.len() == 1 && !is_foreign && self.could_name((table, key[0]))
        };
        uses.map(|own| own.to.clone()).next().or(primary.filter(is_own))
    }
}
