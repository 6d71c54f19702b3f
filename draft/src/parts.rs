//! The signatures. A table gives one, and an entity's table one more for each of its references.

use klog_formats::snake_case;
use klog_lang::{ColumnKind, PropertyType};

use crate::Terms;
use crate::names::{RESERVED, atom, call, distinct_name};
use crate::roles::{self, Role, Set};
use crate::table::Table;
use crate::target::Place;

pub struct Design<'a> {
    pub tables: &'a [Table],
    pub roles: Vec<Vec<Role>>,
    /// The entity sets, each under the name of its signature.
    pub sets: Vec<Set>,
    pub parts: Vec<Part>,
    pub terms: Terms<'a>,
    taken: Vec<String>,
}

/// One signature, made of some of a table's columns.
pub struct Part {
    pub name: String,
    pub table: usize,
    pub args: Vec<Arg>,
    /// Whether a rule picks it out of the stored rows.
    pub derived: bool,
}

#[derive(Clone)]
pub struct Arg {
    pub name: String,
    pub column: usize,
    /// The set of a key or of a reference.
    pub set: Option<usize>,
    pub kind: ColumnKind,
    /// Whether only some of the column's values are of this set.
    pub partial: bool,
}

impl<'a> Design<'a> {
    pub fn new(tables: &'a [Table], target: Option<Place>, terms: Terms<'a>) -> Design<'a> {
        let (sets, roles) = roles::assign(tables, target);
        let taken = tables.iter().map(|table| table.name.clone()).collect();
        let mut design = Design { tables, roles, sets, parts: Vec::new(), terms, taken };
        for set in 0..design.sets.len() {
            if design.sets[set].home.is_none() {
                design.sets[set].name = design.fresh(&snake_case(&design.sets[set].name));
            }
        }
        (0..tables.len()).for_each(|table| design.add_table(table));
        for part in &design.parts {
            if let Some(set) = part.declares() {
                design.sets[set].name.clone_from(&part.name);
            }
        }
        design
    }

    /// A predicate's name that no other has.
    pub fn unused(&self, wanted: &str) -> String {
        distinct_name(wanted, |name| self.taken.iter().any(|taken| taken == name))
    }

    fn fresh(&mut self, wanted: &str) -> String {
        let name = self.unused(wanted);
        self.taken.push(name.clone());
        name
    }

    fn add_table(&mut self, index: usize) {
        let (table, roles) = (&self.tables[index], self.roles[index].clone());
        let kept = (0..roles.len()).filter(|&at| !matches!(roles[at], Role::LeftOut(_)));
        let is_reference = |at: &usize| matches!(roles[*at], Role::Reference(_));
        let Some(key) = roles.iter().position(|role| matches!(role, Role::Key(_))) else {
            let kept: Vec<usize> = kept.collect();
            // Once its text is left out, a table of titles would say only that a film has one.
            let says_something = kept.len() > 1 || kept.len() == roles.len();
            let is_anchored = kept.iter().any(is_reference)
                || roles.is_empty()
                || table.describes_interpretations();
            if says_something && is_anchored {
                self.add_parts(index, &table.name, &kept, true);
            }
            return;
        };
        let (references, own): (Vec<usize>, Vec<usize>) = kept.partition(is_reference);
        self.add_parts(index, &table.name, &own, true);
        for at in references {
            let column = &table.columns[at];
            let other = column.identified().unwrap_or(&column.name);
            let name = format!("{}_{}", table.name, if other.is_empty() { "link" } else { other });
            self.add_parts(index, &name, &[key, at], false);
        }
    }

    /// Adds a signature on these columns, or one for each set if a column mixes several.
    fn add_parts(&mut self, index: usize, name: &str, columns: &[usize], is_main: bool) {
        let table = &self.tables[index];
        let mut variants = vec![Vec::new()];
        for &at in columns {
            let choices = self.args(index, at, is_main);
            let extend = |start: &Vec<Arg>| {
                choices
                    .iter()
                    .map(|arg| [start.clone(), vec![arg.clone()]].concat())
                    .collect::<Vec<_>>()
            };
            variants = variants.iter().flat_map(extend).take(16).collect();
        }
        let is_shared = self.tables.iter().filter(|other| other.name == table.name).count() > 1;
        let is_whole = is_main && columns.len() == table.columns.len() && !is_shared;
        for mut args in variants {
            let sets = args.iter().filter(|arg| arg.partial).filter_map(|arg| arg.set);
            let suffix: String = sets.map(|set| format!("_{}", self.sets[set].name)).collect();
            let derived = !suffix.is_empty() || (table.shape.is_none() && !is_whole);
            let keeps_name = is_main && !derived && !is_shared && !RESERVED.contains(&name);
            let name =
                if keeps_name { name.into() } else { self.fresh(&format!("{name}{suffix}")) };
            for at in 0..args.len() {
                args[at].name = distinct_name(&args[at].name, |name| {
                    args[..at].iter().any(|arg| arg.name == name)
                });
            }
            self.parts.push(Part { name, table: index, args, derived });
        }
    }

    /// What a column can be in a signature. In a link, the table's own key is a reference.
    fn args(&self, table: usize, column: usize, is_main: bool) -> Vec<Arg> {
        let header = &self.tables[table].columns[column].name;
        let arg = |kind, set: Option<usize>, partial| {
            let unnamed = match (kind, set) {
                (ColumnKind::Key, _) => "id",
                (_, Some(set)) => &self.sets[set].name,
                (_, None) => "value",
            };
            Arg {
                name: if header.is_empty() { unnamed } else { header }.into(),
                column,
                set,
                kind,
                partial,
            }
        };
        match &self.roles[table][column] {
            &Role::Key(set) if is_main => vec![arg(ColumnKind::Key, Some(set), false)],
            &Role::Key(set) => vec![arg(ColumnKind::Reference(set), Some(set), false)],
            Role::Reference(sets) => sets
                .iter()
                .map(|&set| arg(ColumnKind::Reference(set), Some(set), sets.len() > 1))
                .collect(),
            &Role::Property(kind) => vec![arg(ColumnKind::Property(kind), None, false)],
            Role::LeftOut(_) => Vec::new(),
        }
    }

    pub fn parts_of(&self, table: usize) -> impl Iterator<Item = &Part> {
        self.parts.iter().filter(move |part| part.table == table)
    }

    /// The sets that no table lists, and that some signature refers to.
    pub fn implied(&self) -> impl Iterator<Item = usize> {
        let args = || self.parts.iter().flat_map(|part| &part.args);
        let is_used = move |set: usize| args().any(|arg| arg.set == Some(set));
        (0..self.sets.len()).filter(move |&set| self.sets[set].home.is_none() && is_used(set))
    }

    /// Whether a table has a key, or references that nearly tell its rows apart.
    pub fn identifies_rows(&self, index: usize) -> bool {
        let (table, roles) = (&self.tables[index], &self.roles[index]);
        if roles.iter().any(|role| matches!(role, Role::Key(_))) {
            return true;
        }
        let references = (0..roles.len()).filter(|&at| matches!(roles[at], Role::Reference(_)));
        10 * table.distinct_rows(&Vec::from_iter(references)) >= 9 * table.rows.len()
    }

    /// The relation that holds a table's rows as they are.
    pub fn stored_name(&self, table: &Table) -> String {
        match table.shape {
            Some(_) => self.unused(&format!("{}_row", table.name)),
            None => table.name.clone(),
        }
    }

    /// The relation that lists a part's positive and negative examples, if the data has one.
    pub fn examples_of(&self, part: &Part) -> Option<String> {
        let name = format!("{}_example", self.tables[part.table].name);
        self.tables.iter().any(|table| table.name == name).then_some(name)
    }

    /// A goal that holds if `variable` is in the set.
    pub fn member(&self, set: usize, variable: &str) -> String {
        match self.parts.iter().find(|part| part.declares() == Some(set)) {
            Some(part) => part.goal(|_, arg| (arg.kind == ColumnKind::Key).then_some(variable)),
            None => call(&self.sets[set].name, [variable]),
        }
    }

    /// Rules for `name(X, Y)`: some part other than `except` links X of one set to Y of the other.
    pub fn links(&self, name: &str, from: usize, to: usize, except: &Part) -> Option<String> {
        let rule = |part: &Part| {
            let position = |set| part.args.iter().position(|arg| arg.set == Some(set));
            let (x, y) = (position(from)?, position(to)?);
            let goal = part.goal(|at, _| (at == x).then_some("X").or((at == y).then_some("Y")));
            Some(format!("{} :- {goal}.", call(name, ["X", "Y"])))
        };
        let rules: Vec<String> =
            self.parts.iter().filter(|part| part.name != except.name).filter_map(rule).collect();
        (!rules.is_empty()).then(|| rules.join("\n"))
    }

    /// A column of a signature, as in `age::property(numeric)`.
    pub fn declaration(&self, arg: &Arg) -> String {
        let kind = match arg.kind {
            ColumnKind::Key => "self".into(),
            ColumnKind::Reference(set) => atom(&self.sets[set].name),
            ColumnKind::Property(PropertyType::Inferred) => "property".into(),
            ColumnKind::Property(PropertyType::Numeric) => "property(numeric)".into(),
            ColumnKind::Property(PropertyType::Serial) => "property(serial)".into(),
            ColumnKind::Property(PropertyType::Categorical) => "property(categorical)".into(),
        };
        format!("{}::{kind}", atom(&arg.name))
    }
}

impl Part {
    /// The set whose entities it declares.
    pub fn declares(&self) -> Option<usize> {
        self.args.iter().find(|arg| arg.kind == ColumnKind::Key)?.set
    }

    pub fn identifiers(&self) -> impl Iterator<Item = &Arg> + Clone {
        self.args.iter().filter(|arg| arg.set.is_some())
    }

    pub fn properties(&self) -> impl Iterator<Item = &Arg> {
        self.args.iter().filter(|arg| arg.set.is_none())
    }

    /// A goal on it, with `_` for each argument that gets no variable.
    pub fn goal<'v>(&self, variable: impl Fn(usize, &Arg) -> Option<&'v str>) -> String {
        call(
            &self.name,
            self.args.iter().enumerate().map(|(at, arg)| variable(at, arg).unwrap_or("_")),
        )
    }
}
