//! The signatures. A table gives one, and a table of things one more for each of its references.
//!
//! Rows that must not reach the graph as they come, because they lack a time, mix kinds of things or
//! list only part of a set, are stored apart. Rules derive the table's own signatures from them.

use std::collections::BTreeMap;

use klog_lang::{ColumnKind, PropertyType};

use crate::design::{Design, Naming};
use crate::field::{Origin, is_absent};
use crate::names::{RESERVED, call, distinct_name};

/// Of more ways to fill a table's references, the rarest get no signature.
const MOST_VARIANTS: usize = 64;

#[derive(Clone, Copy, PartialEq)]
pub enum Level {
    Extensional,
    Intensional,
    Source,
    /// Stored, with no signature.
    Undeclared,
}

/// A column of a signature. The set of a reference is one of the design's.
#[derive(Clone)]
pub struct Arg {
    pub name: String,
    pub kind: ColumnKind,
    /// The column of the table, unless klog fills it in.
    pub field: Option<usize>,
}

pub struct Relation {
    pub name: String,
    pub table: usize,
    pub args: Vec<Arg>,
    pub level: Level,
    /// Where it has just the rows that fill its references: those that they leave empty.
    pub unfilled: Option<Vec<usize>>,
}

pub struct Relations {
    /// By table. One that is stored apart comes before those that are derived from it.
    pub all: Vec<Relation>,
    /// The name of each set's signature.
    pub sets: Vec<String>,
    taken: Vec<String>,
}

const SERIAL: ColumnKind = ColumnKind::Property(PropertyType::Serial);

impl Arg {
    /// The set that it refers to.
    pub fn set(&self) -> Option<usize> {
        if let ColumnKind::Reference(set) = self.kind { Some(set) } else { None }
    }

    pub fn is_identifier(&self) -> bool {
        !matches!(self.kind, ColumnKind::Property(_))
    }
}

impl Relation {
    pub fn is_in_graph(&self) -> bool {
        matches!(self.level, Level::Extensional | Level::Intensional)
    }

    pub fn is_entity_set(&self) -> bool {
        self.args.iter().any(|arg| arg.kind == ColumnKind::Key)
    }

    /// If so, its references may be empty.
    pub fn is_events(&self) -> bool {
        self.args.iter().any(|arg| arg.kind == SERIAL)
    }

    pub fn properties(&self) -> impl Iterator<Item = &Arg> {
        self.args.iter().filter(|arg| !arg.is_identifier() && arg.kind != SERIAL)
    }

    /// A goal on it, with `_` for each argument that gets no variable.
    pub fn goal<V: Into<String>>(&self, variable: impl Fn(&Arg) -> Option<V>) -> String {
        call(&self.name, self.args.iter().map(|arg| variable(arg).map_or("_".into(), Into::into)))
    }

    /// A goal that holds if a variable is one of the entities that it lists.
    pub fn lists(&self, variable: &str) -> String {
        self.goal(|arg| (arg.kind == ColumnKind::Key).then_some(variable))
    }
}

impl Relations {
    pub fn new(design: &Design) -> Relations {
        let sets = Vec::from_iter(design.sets.iter().map(|set| set.name.clone()));
        let tables = design.sheets.iter().map(|sheet| sheet.name.clone());
        let taken = tables.chain(sets.clone()).collect();
        let mut relations = Relations { all: Vec::new(), sets, taken };
        (0..design.tables.len()).for_each(|table| relations.add_table(design, table));
        relations
    }

    pub fn of_table(&self, table: usize) -> impl Iterator<Item = &Relation> {
        self.all.iter().filter(move |relation| relation.table == table)
    }

    /// The signature with a table's properties.
    pub fn main(&self, table: usize) -> Option<&Relation> {
        self.of_table(table).find(|relation| relation.is_in_graph())
    }

    /// The relation that a table's rows are stored in, if its signatures are derived.
    pub fn stored(&self, table: usize) -> Option<&Relation> {
        self.of_table(table).find(|relation| !relation.is_in_graph())
    }

    /// The first relation that has the rows of a set's table as entities.
    pub fn listing(&self, design: &Design, set: usize) -> Option<&Relation> {
        self.of_table(design.sets[set].home?.0).find(|relation| relation.is_entity_set())
    }

    /// A goal that holds if `variable` is in the set.
    pub fn member(&self, set: usize, variable: &str) -> String {
        let listing = self.all.iter().find(|own| own.name == self.sets[set] && own.is_entity_set());
        listing.map_or_else(|| call(&self.sets[set], [variable]), |own| own.lists(variable))
    }

    /// A predicate's name that no other has.
    pub fn unused(&self, wanted: &str) -> String {
        distinct_name(wanted, |name| self.taken.iter().any(|taken| taken == name))
    }

    fn fresh(&mut self, wanted: &str) -> String {
        self.taken.push(self.unused(wanted));
        self.taken[self.taken.len() - 1].clone()
    }

    fn push(&mut self, table: usize, name: String, args: Vec<Arg>, level: Level) {
        self.all.push(Relation { name, table, args, level, unfilled: None });
    }

    fn add_table(&mut self, design: &Design, index: usize) {
        let (sheet, table) = (&design.sheets[index], &design.tables[index]);
        let columns = Columns { design, table: index };
        if design.is_apart(index) {
            return match design.aim.question {
                Some(_) => {
                    let args = columns.args(&[], true);
                    self.push(index, distinct_name(&sheet.name, |_| false), args, Level::Source)
                }
                None => self.push(index, sheet.name.clone(), columns.as_given(), Level::Undeclared),
            };
        }
        let variants = columns.variants();
        let is_mixed =
            table.references.iter().any(|own| !design.picked_from((index, own.0)).is_empty());
        let own = match table.key {
            Some((at, _)) => {
                columns.ordered([columns.arg(at, ColumnKind::Key)], columns.args(&[], false))
            }
            None => columns.args(&table.references, design.has_events(index)),
        };
        let is_shared = design.sheets.iter().filter(|other| other.name == sheet.name).count() > 1;
        let is_misnamed = is_shared || RESERVED.contains(&&*sheet.name);
        let lacks = |arg: &Arg| {
            arg.is_identifier() && arg.field.is_some_and(|at| sheet.fields[at].counts[0] > 0)
        };
        let is_reshaped = sheet.is_facts
            && (own.len() != sheet.columns().len() || is_misnamed || own.iter().any(lacks));
        let is_derived = table.parent.is_some() || is_mixed || variants.is_some() || is_reshaped;
        let level = if is_derived { Level::Intensional } else { Level::Extensional };
        let is_open = table.key.is_some_and(|key| design.sets[key.1].is_open);
        if sheet.is_facts && is_derived {
            self.push(index, sheet.name.clone(), columns.as_given(), Level::Undeclared);
        } else if is_derived || is_open {
            let name = self.fresh(&format!("{}_row", sheet.name));
            self.push(
                index,
                name,
                if is_open { own.clone() } else { columns.source() },
                Level::Source,
            );
        }
        let mut name = table.key.map_or(&sheet.name, |key| &self.sets[key.1]).clone();
        if let Some(variants) = variants {
            return self.add_variants(&columns, variants);
        } else if is_misnamed || sheet.is_facts && is_derived {
            name = self.fresh(&name);
        }
        self.push(index, name.clone(), own, if is_open { Level::Intensional } else { level });
        let Some(key @ (_, set)) = table.key else { return };
        self.sets[set] = name;
        for &other @ (at, set) in &table.references {
            let field = &sheet.fields[at];
            let is_plain = field.is_named && !matches!(field.origin, Origin::Joined(_));
            let end = if is_plain { field.stem() } else { &design.sets[set].name };
            let name = self.fresh(&format!("{}_{end}", sheet.name));
            self.push(
                index,
                name,
                distinct(vec![columns.reference(key), columns.reference(other)]),
                level,
            );
        }
    }

    /// Adds a signature for each way in which rows fill the references.
    fn add_variants(&mut self, columns: &Columns, variants: Vec<Vec<Naming>>) {
        let (design, index) = (columns.design, columns.table);
        let (all, is_events) = (&design.tables[index].references, design.has_events(index));
        let is_telling = |own: &&Naming| design.field((index, own.0)).has_gaps();
        for filled in variants {
            let sets = filled.iter().filter(is_telling).map(|own| &*design.sets[own.1].name);
            let name =
                Vec::from_iter([&*design.sheets[index].name].into_iter().chain(sets)).join("_");
            let unfilled =
                Some(all.iter().filter(|own| !filled.contains(own)).map(|own| own.0).collect());
            let (name, args) = (self.fresh(&name), columns.args(&filled, is_events));
            self.all.push(Relation {
                name,
                table: index,
                args,
                level: Level::Intensional,
                unfilled,
            });
        }
    }
}

/// A table's columns as arguments.
struct Columns<'a> {
    design: &'a Design<'a>,
    table: usize,
}

impl Columns<'_> {
    fn arg(&self, at: usize, kind: ColumnKind) -> Arg {
        let field = self.design.field((self.table, at));
        let name = match kind {
            _ if field.is_named || self.design.aim.question.is_some() => &field.name,
            ColumnKind::Key => "id",
            ColumnKind::Reference(set) => &self.design.sets[set].name,
            SERIAL => "serial",
            ColumnKind::Property(_) => "value",
        };
        Arg { name: name.into(), kind, field: Some(at) }
    }

    fn reference(&self, (at, set): Naming) -> Arg {
        self.arg(at, ColumnKind::Reference(set))
    }

    /// Some references, the properties, and for events the serial.
    fn args(&self, references: &[Naming], is_events: bool) -> Vec<Arg> {
        let (sheet, table) = (&self.design.sheets[self.table], &self.design.tables[self.table]);
        let property = |(at, kind)| self.arg(at, ColumnKind::Property(kind));
        let serial = is_events.then(|| match table.serial {
            Some(at) => self.arg(at, SERIAL),
            None => Arg { name: sheet.unused("serial"), kind: SERIAL, field: None },
        });
        let rest = self.design.properties(self.table).map(property).chain(serial).collect();
        self.ordered(references.iter().map(|&own| self.reference(own)), rest)
    }

    /// For a question the identifiers come first. For a target the data's order stays, as that of
    /// facts must.
    fn ordered(&self, first: impl IntoIterator<Item = Arg>, rest: Vec<Arg>) -> Vec<Arg> {
        let mut args = Vec::from_iter(first.into_iter().chain(rest));
        let place = |at: usize| match &self.design.field((self.table, at)).origin {
            Origin::Data => 1 + at,
            Origin::Picked(from, _) => 1 + from,
            Origin::Joined(_) | Origin::RowNumber => 0,
        };
        if self.design.aim.question.is_none() {
            args.sort_by_key(|arg| arg.field.map_or(usize::MAX, place));
        }
        distinct(args)
    }

    /// Every column that the data has, but those of its time and interpretation.
    fn as_given(&self) -> Vec<Arg> {
        let columns = self.design.sheets[self.table].columns();
        let columns = columns.filter(|&at| !self.design.is_aside((self.table, at)));
        columns.map(|at| self.arg(at, ColumnKind::Property(PropertyType::Inferred))).collect()
    }

    /// All that the table's signatures are derived from.
    fn source(&self) -> Vec<Arg> {
        let (design, table) = (self.design, &self.design.tables[self.table]);
        let from = |own: &Naming| design.picked_from((self.table, own.0));
        let plain = table.key.iter().chain(&table.references).filter(|own| from(own).is_empty());
        let plain = Vec::from_iter(plain.copied());
        let has_gaps = plain.iter().any(|own| design.field((self.table, own.0)).has_gaps());
        let is_events =
            table.key.is_some() || has_gaps || plain.is_empty() || design.has_events(self.table);
        let mut args = self.args(&plain, is_events);
        for at in table.references.iter().flat_map(from) {
            if args.iter().all(|arg| arg.field != Some(at)) {
                args.insert(0, self.arg(at, ColumnKind::Property(PropertyType::Categorical)));
            }
        }
        self.ordered([], args)
    }

    /// The graph has a relationship only with all that it names. So where most rows leave some
    /// reference empty, each way to fill them is a relationship of its own, the commonest first.
    fn variants(&self) -> Option<Vec<Vec<Naming>>> {
        let (design, table) = (self.design, &self.design.tables[self.table]);
        let is_free = design.aim.question.is_none() && !design.aim.is_in(self.table);
        let field = |own: &Naming| design.field((self.table, own.0));
        if !is_free
            || table.key.is_some()
            || table.references.len() < 2
            || !table.references.iter().any(|own| field(own).has_gaps())
        {
            return None;
        }
        let (rows, mut counts) =
            (design.sheets[self.table].rows, BTreeMap::<Vec<Naming>, usize>::new());
        for row in 0..rows {
            let filled = table.references.iter().filter(|own| !is_absent(field(own).cell(row)));
            *counts.entry(filled.copied().collect()).or_default() += 1;
        }
        let is_needed = 2 * counts.get(&table.references).unwrap_or(&0) < rows;
        let mut counts = Vec::from_iter(counts.into_iter().filter(|own| !own.0.is_empty()));
        counts.sort_by_key(|own| std::cmp::Reverse(own.1));
        is_needed.then(|| counts.into_iter().take(MOST_VARIANTS).map(|own| own.0).collect())
    }
}

/// The same with no name twice.
fn distinct(mut args: Vec<Arg>) -> Vec<Arg> {
    for at in 0..args.len() {
        let is_taken = |name: &str| args[..at].iter().any(|arg| arg.name == name);
        if is_taken(&args[at].name) {
            args[at].name = distinct_name(&args[at].name, is_taken);
        }
    }
    args
}
