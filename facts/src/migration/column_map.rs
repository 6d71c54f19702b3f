//! Which column of a signature is which in a later program.

use klog_lang::{CheckedProgram, Column, ColumnKind, Schema, Signature};

/// One relation's signature in two programs.
pub struct ColumnMap<'a> {
    pub old: &'a Signature,
    pub new: &'a Signature,
    /// For each new column, the old one whose values it takes.
    pub sources: Vec<Option<usize>>,
    /// The new columns that are only guessed to be old ones under another name.
    pub(super) guessed: Vec<usize>,
    /// The old columns that the program says it has dropped.
    pub(super) disowned: Vec<usize>,
}

impl<'a> ColumnMap<'a> {
    /// One for each name that both programs declare.
    pub fn all(old: &'a Schema, program: &'a CheckedProgram) -> Vec<ColumnMap<'a>> {
        let map = |new: &'a Signature| {
            Some(ColumnMap::new((old, old.declared(&new.name)?), (program, new)))
        };
        program.schema().declarations().filter_map(map).collect()
    }

    fn new(
        (schema, old): (&Schema, &'a Signature),
        (program, new): (&CheckedProgram, &'a Signature),
    ) -> ColumnMap<'a> {
        let (sources, guessed, disowned) = (vec![None; new.columns.len()], Vec::new(), Vec::new());
        let mut map = ColumnMap { old, new, sources, guessed, disowned };
        let changes = || program.column_changes().iter().filter(|it| it.relation == new.name);
        // A directive that has done its work is harmless, and can stay in the program.
        map.pair(|(_, from), (_, to)| {
            changes().any(|it| it.column == from.name && it.new_name.as_ref() == Some(&to.name))
                && old.columns.iter().all(|column| column.name != to.name)
        });
        // An identifier may share its name with a property, or with another identifier.
        let set = |schema: &Schema, column: &Column| match column.kind {
            ColumnKind::Reference(set) => Some(schema.signatures[set].name.clone()),
            _ => None,
        };
        let is_alike = |from: &Column, to: &Column| {
            from.is_property() == to.is_property() && set(schema, from) == set(program.schema(), to)
        };
        map.pair(|(_, from), (_, to)| from.name == to.name && is_alike(from, to));
        map.pair(|(_, from), (_, to)| from.name == to.name);

        let is_disowned = |column: &Column| {
            changes().any(|change| change.column == column.name && change.new_name.is_none())
        };
        map.disowned = map.unused().filter(|&at| is_disowned(&old.columns[at])).collect();
        map.pair(|(_, from), (_, to)| {
            from.kind == to.kind && (from.kind == ColumnKind::Key || from.is_serial())
        });

        let unknown: Vec<usize> = map.added().collect();
        let is_same_width = old.columns.len() == new.columns.len();
        let alike = |signature: &Signature, test: &dyn Fn(&Column) -> bool| {
            signature.columns.iter().filter(|column| test(column)).count()
        };
        map.pair(|(_, from), (_, to)| {
            !from.is_property()
                && is_alike(from, to)
                && alike(old, &|other| is_alike(other, to)) == 1
                && alike(new, &|other| is_alike(from, other)) == 1
        });
        map.pair(|(from_at, from), (to_at, to)| {
            is_same_width && from_at == to_at && from.is_serial() == to.is_serial()
        });
        map.guessed = unknown.into_iter().filter(|&at| map.sources[at].is_some()).collect();
        map
    }

    /// Gives each new column that has no source the first unused one that `is_same`.
    fn pair(&mut self, is_same: impl Fn((usize, &Column), (usize, &Column)) -> bool) {
        let mut free: Vec<usize> = self.unused().filter(|at| !self.disowned.contains(at)).collect();
        for to in self.new.columns.iter().enumerate() {
            let fits = |&from: &usize| is_same((from, &self.old.columns[from]), to);
            if self.sources[to.0].is_none() {
                self.sources[to.0] = free.iter().position(fits).map(|at| free.remove(at));
            }
        }
    }

    /// The old columns that no new one takes.
    pub(super) fn unused(&self) -> impl Iterator<Item = usize> {
        (0..self.old.columns.len()).filter(|&at| !self.sources.contains(&Some(at)))
    }

    /// The new columns that take no old one.
    pub(super) fn added(&self) -> impl Iterator<Item = usize> {
        (0..self.sources.len()).filter(|&at| self.sources[at].is_none())
    }

    /// Each old column that stays, with the new one that it becomes.
    pub(super) fn kept(&self) -> impl Iterator<Item = (&Column, &Column)> {
        let columns = self.sources.iter().zip(&self.new.columns);
        columns.filter_map(|(source, new)| Some((&self.old.columns[(*source)?], new)))
    }

    /// Whether every value stays where it is.
    pub fn is_in_place(&self) -> bool {
        self.sources.iter().copied().eq((0..self.old.columns.len()).map(Some))
    }
}
