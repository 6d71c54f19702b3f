//! Carries the stored facts over to another program.
//!
//! Values follow the names of their columns. The result is an ordinary set of edits, so the store
//! logs it with the program in one commit, and a restart has nothing to do again. No value is
//! thrown away unless the program says so.

mod added_columns;
mod column_map;
mod rows;

use klog_lang::{Cell, CheckedProgram, ColumnKind, PropertyType, Row, Usage};

pub use self::added_columns::AddedColumns;
pub use self::column_map::ColumnMap;
use crate::facts::Edited;
use crate::{Edit, Facts, Multiset, Relation, Staged};

/// Why the stored facts cannot be carried over.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Unfit(String);

pub struct Migration {
    pub facts: Facts,
    /// The edits that make them, and the warnings.
    pub staged: Staged,
    pub added: AddedColumns,
}

fn rows(count: u64) -> String {
    format!("{count} stored row{}", if count == 1 { "" } else { "s" })
}

impl Facts {
    /// These facts, which are under `old`, as `new` has them.
    pub fn migrate(
        &self,
        [old, new]: [&CheckedProgram; 2],
        added: &AddedColumns,
    ) -> Result<Migration, Unfit> {
        let under = self.under(new.schema());
        let (mut staged, mut edited, mut now_added) =
            (Staged::default(), Vec::new(), AddedColumns::new());
        for map in ColumnMap::all(old.schema(), new) {
            let (from, to) = (map.old.predicate(), map.new.predicate());
            // Rules may go on reading the old rows, to derive the new.
            if map.old.intensional
                || map.new.intensional
                || from != to && new.usage(&from) == Usage::Read
            {
                continue;
            }
            let relation = self.relation(&from);
            let before = added.get(from.name.as_str()).map_or(&[][..], Vec::as_slice);
            let lists = map.added_after(before, relation.count() > 0);
            now_added.extend((!lists.is_empty()).then(|| (to.name.to_string(), lists)));
            if relation.entries.is_empty() {
                continue;
            }
            self.check(&map, &relation)?;
            staged.warnings.extend(self.notes(&map, &relation));
            if map.is_in_place() && !map.normalizes() {
                continue;
            }
            let [source, target] = [&from, &to].map(|predicate| under.relation(predicate));
            let (gone, entries) = (negated(&source.entries), map.entries(&relation, &target.shape));
            let edit = |predicate, before: &Relation, changes| {
                Edited::new(before, Edit { predicate, shape: before.shape.clone(), changes })
            };
            let arrived = match from == to {
                true => edit(to, &target, entries.plus(&gone)),
                false => {
                    edited.push(edit(from, &source, gone));
                    edit(to, &target, entries)
                }
            };
            staged.warnings.extend(check_merged(&map, relation.count(), arrived.relation.count())?);
            edited.push(arrived);
        }
        edited.retain(|edited| !edited.edit.is_empty());
        staged.edits = edited.iter().map(|edited| edited.edit.clone()).collect();
        let facts = under.with(edited).0;
        staged.warnings.extend(facts.unread([old, new]));
        Ok(Migration { facts, staged, added: now_added })
    }

    /// How many of a relation's facts have a value in a column.
    fn values(&self, map: &ColumnMap<'_>, relation: &Relation, column: usize) -> u64 {
        relation.count().saturating_sub(self.missing(&map.old.predicate(), column))
    }

    fn check(&self, map: &ColumnMap<'_>, relation: &Relation) -> Result<(), Unfit> {
        let (name, to) = (&map.new.name, map.new.predicate());
        let in_the_way = self.relation(&to).entries.len();
        if to != map.old.predicate() && in_the_way > 0 {
            return Err(Unfit(format!(
                "the {} of `{}` would be mixed with {} of `{to}` from an earlier program: retract \
                 those that are out of date first",
                rows(relation.count()),
                map.old.predicate(),
                rows(in_the_way)
            )));
        }
        let has_text = |column: usize| {
            let is_text = |row: Row| row.cells().nth(column + 1).is_some_and(Cell::is_atom);
            relation.facts(&Row::EMPTY).any(|fact| is_text(fact.row))
        };
        let is_numeric =
            |at: &&usize| map.new.columns[**at].kind == ColumnKind::Property(PropertyType::Numeric);
        let misguessed = map.guessed.iter().filter(is_numeric).filter_map(|&at| map.sources[at]);
        let unused = map.unused().filter(|at| !map.disowned.contains(at));
        for at in unused.chain(misguessed.filter(|&at| has_text(at))) {
            let (column, count) = (&map.old.columns[at], self.values(map, relation, at));
            if count > 0 && !column.is_serial() {
                let (column, new) = (&column.name, map.added().chain(map.guessed.clone()).next());
                let renamed = new.map(|at| {
                    let new = &map.new.columns[at].name;
                    format!("`:- renamed({name}, {column}, {new}).` to keep them, or ")
                });
                return Err(Unfit(format!(
                    "`{name}` has no column `{column}` any more, and {} would lose a value there: \
                     have the program say {}`:- dropped({name}, {column}).` to delete them for good",
                    rows(count),
                    renamed.unwrap_or_default()
                )));
            }
        }
        let is_needed = |at: &usize| !map.new.columns[*at].is_property();
        match map.added().find(is_needed).filter(|_| map.new.serial().is_none()) {
            Some(at) if relation.count() > 0 => Err(Unfit(format!(
                "the new column `{name}.{}` is an identifier, which cannot be missing, and {} have \
                 no value for it: retract them first, or give the relation another name",
                map.new.columns[at].name,
                rows(relation.count())
            ))),
            _ => Ok(()),
        }
    }

    /// What became of the columns that did not simply stay or move.
    fn notes(&self, map: &ColumnMap<'_>, relation: &Relation) -> Vec<String> {
        let (name, all) = (&map.new.name, rows(relation.count()));
        let added = map.added().map(|at| &map.new.columns[at]).filter(|it| !it.is_serial());
        let added = added.map(|column| {
            let fate =
                if column.is_property() { "" } else { ", which count only in history features" };
            format!(
                "the new column `{name}.{}` is missing in {all}{fate}: send the rows again to fill \
                 it in",
                column.name
            )
        });
        let guessed = map.guessed.iter().filter_map(|&at| {
            let (old, new) = (&map.old.columns[map.sources[at]?].name, &map.new.columns[at].name);
            Some(format!(
                "`{name}.{new}` is taken to be `{old}` renamed, and keeps its values in {all}. If \
                 it is another column, put the last program back, and then this one with \
                 `:- dropped({name}, {old}).`"
            ))
        });
        let dropped = map.disowned.iter().map(|&at| {
            let (column, count) = (&map.old.columns[at].name, self.values(map, relation, at));
            format!("`{name}.{column}` was dropped, with its values in {}", rows(count))
        });
        added.chain(guessed).chain(dropped).filter(|_| relation.count() > 0).collect()
    }

    /// Warns of the facts that a program leaves unread, though they were read or look as if they are.
    fn unread(&self, [old, new]: [&CheckedProgram; 2]) -> Vec<String> {
        let unread = self.counts().filter(|(predicate, _)| new.usage(predicate) != Usage::Read);
        let warning = |(predicate, count): (&klog_lang::Predicate, u64)| {
            let cause = match new.schema().declared(&predicate.name).filter(|it| !it.intensional) {
                Some(signature) => format!("they do not fit `{}`", signature.predicate()),
                None if old.usage(predicate) == Usage::Read => {
                    "this program does not read it".into()
                }
                None => return None,
            };
            Some(format!("`{predicate}` keeps its {}, but {cause}", rows(count)))
        };
        unread.filter_map(warning).collect()
    }
}

/// Warns of rows that have become equal. For events to do so, the program must drop their serial.
fn check_merged(map: &ColumnMap<'_>, before: u64, after: u64) -> Result<Option<String>, Unfit> {
    let (name, merged) = (&map.new.name, before.saturating_sub(after));
    let serial =
        map.unused().find(|at| Some(*at) == map.old.serial() && !map.disowned.contains(at));
    match serial.map(|at| &map.old.columns[at].name) {
        _ if merged == 0 => Ok(None),
        Some(serial) => Err(Unfit(format!(
            "without its serial, `{name}` would lose {merged} of its {}, which equal others: add \
             `:- dropped({name}, {serial}).` to the program to delete them for good",
            rows(before)
        ))),
        None => Ok(Some(format!(
            "{merged} of the {} of `{name}` now equal others, and count once with them",
            rows(before)
        ))),
    }
}

fn negated(entries: &Multiset) -> Multiset {
    Multiset::from_sorted(|push| entries.for_each(&[], |key, count| push(key, -count)))
}
