//! What each column is: a key, a reference to an entity set, a property, or of no use.
//!
//! Text that lies within a set's identifiers refers to that set. Small integers do so by chance,
//! so for them the column's name must agree too.

use std::cmp::Reverse;

use foldhash::HashSet;
use klog_lang::{PropertyType, Value};

use crate::property::{classify, classify_label};
use crate::table::{Column, Scoped, Table};
use crate::target::Place;

#[derive(Clone, PartialEq)]
pub enum Role {
    /// It declares the entities of the set with this index.
    Key(usize),
    /// Each value is an entity of one of these sets.
    Reference(Vec<usize>),
    Property(PropertyType),
    /// The column stays out of the graph, and this says what it holds.
    LeftOut(&'static str),
}

pub struct Set {
    pub name: String,
    pub members: HashSet<Scoped>,
    /// The table and the column that list it. Otherwise it is implied by references.
    pub home: Option<(usize, usize)>,
}

/// The entity sets, and the role of each column of each table.
pub fn assign(tables: &[Table], target: Option<Place>) -> (Vec<Set>, Vec<Vec<Role>>) {
    let mut finder = Finder { tables, target, sets: Vec::new() };
    finder.find_keys();
    let mut roles: Vec<Vec<Role>> = (0..tables.len()).map(|table| finder.roles(table)).collect();
    for set in 0..finder.sets.len() {
        finder.demote_if_event(set, &mut roles);
    }
    (finder.sets, roles)
}

struct Finder<'a> {
    tables: &'a [Table],
    target: Option<Place>,
    sets: Vec<Set>,
}

/// Why a column is taken for a key, from the weakest reason to the strongest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Evidence {
    First,
    Alone,
    Name,
}

impl Finder<'_> {
    /// Named keys and then larger sets come first, so that a table about some of their members is
    /// seen to refer to them.
    fn find_keys(&mut self) {
        let key = |table: usize| {
            let columns = 0..self.tables[table].columns.len();
            let (evidence, at) = columns
                .rev()
                .filter_map(|at| Some((self.evidence(table, at)?, at)))
                .max_by_key(|key| key.0)?;
            Some((evidence, self.tables[table].columns[at].distinct.len(), table, at))
        };
        let mut keys: Vec<_> = (0..self.tables.len()).filter_map(key).collect();
        keys.sort_by_key(|&(evidence, size, ..)| {
            Reverse((evidence == Evidence::Name, size, evidence))
        });
        for (evidence, _, table, at) in keys {
            let (name, column) = (&self.tables[table].name, &self.tables[table].columns[at]);
            // Two sets of integers overlap by chance, and `thing(1)` says what 1 is.
            let declares =
                evidence == Evidence::Alone && column.is_numeric() && column.name.is_empty();
            if evidence == Evidence::Name || declares || self.referred(table, at).is_empty() {
                let members = column.distinct.clone();
                self.sets.push(Set { name: name.clone(), members, home: Some((table, at)) });
            }
        }
    }

    fn evidence(&self, index: usize, at: usize) -> Option<Evidence> {
        let (table, column) = (&self.tables[index], &self.tables[index].columns[at]);
        if table.is_numbered {
            return (at == 0).then_some(Evidence::Name);
        }
        let is_label = self.target.is_some_and(|t| {
            t.table == index && t.column.map_or(table.columns.len() == 1, |c| c == at)
        });
        if is_label
            || !column.is_nominal()
            || table.describes_interpretations()
            || is_apart(self.tables, table).is_some()
        {
            return None;
        }
        let named = column.identified() == Some("")
            || (column.is_named_after(&table.name) && (at == 0 || column.identified().is_some()));
        let unique = column.distinct.len() == table.rows.len();
        if named && table.is_unique_in_slices(column) {
            Some(Evidence::Name)
        } else if table.columns.len() == 1 {
            Some(Evidence::Alone)
        } else {
            (at == 0 && unique).then_some(Evidence::First)
        }
    }

    /// The sets that a column refers to: one, or several that hold its values between them.
    fn referred(&self, table: usize, at: usize) -> Vec<usize> {
        let column = &self.tables[table].columns[at];
        if !column.is_nominal() {
            return Vec::new();
        }
        let size = column.distinct.len() as f64;
        let share = |set: usize| {
            column.distinct.intersection(&self.sets[set].members).count() as f64 / size
        };
        let shares: Vec<f64> = (0..self.sets.len()).map(share).collect();
        let all = || 0..self.sets.len();
        let named = |set: &usize| self.is_named_for(column, &self.sets[*set]);
        if let Some(set) = all().filter(named).find(|&set| shares[set] > 0.0) {
            return vec![set];
        }
        let plausible = |set: &usize| {
            let is_wide = at == 0 || 3 * column.distinct.len() >= self.sets[*set].members.len();
            !column.is_numeric()
                || column.identified().is_some()
                || (column.name.is_empty() && is_wide)
        };
        let holders = all().filter(plausible).filter(|&set| shares[set] >= 0.9);
        if let Some(set) = holders.min_by_key(|&set| self.sets[set].members.len()) {
            return vec![set];
        }
        let partial: Vec<usize> =
            all().filter(|&set| shares[set] >= 0.02 && !column.is_numeric()).collect();
        let held =
            |value: &&Scoped| partial.iter().any(|&set| self.sets[set].members.contains(*value));
        if column.distinct.iter().filter(held).count() as f64 >= 0.8 * size {
            partial
        } else {
            Vec::new()
        }
    }

    fn is_named_for(&self, column: &Column, set: &Set) -> bool {
        let key = set.home.map(|(table, at)| &self.tables[table].columns[at].name);
        column.is_named_after(&set.name)
            || (!column.name.is_empty() && column.name != "id" && key == Some(&column.name))
    }

    fn roles(&mut self, index: usize) -> Vec<Role> {
        let table = &self.tables[index];
        if let Some(reason) = is_apart(self.tables, table) {
            return vec![Role::LeftOut(reason); table.columns.len()];
        }
        let mut roles: Vec<Option<Role>> =
            (0..table.columns.len()).map(|at| self.known_role(index, at)).collect();
        // A table that names nothing known is taken to link what its first columns name.
        let is_loose =
            !roles.iter().any(|role| matches!(role, Some(Role::Key(_) | Role::Reference(_))))
                && !table.describes_interpretations();
        let is_target =
            self.target.is_some_and(|target| target.table == index && target.column.is_none());
        for (at, column) in table.columns.iter().enumerate() {
            let is_link = is_loose
                && column.is_nominal()
                && (at == 0 || (at == 1 && !column.is_numeric() && column.kinds().len() > 20));
            if roles[at].is_none() && (is_link || names_things(column)) {
                roles[at] = Some(Role::Reference(self.imply(index, at)));
            }
        }
        let rest = if is_target { classify_label } else { classify };
        roles
            .into_iter()
            .zip(&table.columns)
            .map(|(role, column)| role.unwrap_or_else(|| rest(column)))
            .collect()
    }

    fn known_role(&mut self, table: usize, at: usize) -> Option<Role> {
        if let Some(set) = self.sets.iter().position(|set| set.home == Some((table, at))) {
            return Some(Role::Key(set));
        }
        if self.target == Some(Place { table, column: Some(at) }) {
            return Some(classify_label(&self.tables[table].columns[at]));
        }
        let sets = self.referred(table, at);
        self.widen(&sets, table, at);
        (!sets.is_empty()).then_some(Role::Reference(sets))
    }

    /// The set of a column whose entities no table lists. An earlier column may have begun it.
    fn imply(&mut self, table: usize, at: usize) -> Vec<usize> {
        let column = &self.tables[table].columns[at];
        let name = column.identified().or(Some(&column.name)).filter(|name| !name.is_empty());
        let name = name.or_else(|| common_stem(column)).unwrap_or("thing");
        let overlaps = |set: &Set| {
            !column.is_numeric()
                && 4 * column.distinct.intersection(&set.members).count() > column.distinct.len()
        };
        let is_same = |set: &Set| {
            set.home.is_none() && ((set.name == name && name != "thing") || overlaps(set))
        };
        let set = self.sets.iter().position(is_same).unwrap_or_else(|| {
            self.sets.push(Set { name: name.into(), members: HashSet::default(), home: None });
            self.sets.len() - 1
        });
        self.widen(&[set], table, at);
        vec![set]
    }

    /// An implied set holds whatever refers to it.
    fn widen(&mut self, sets: &[usize], table: usize, at: usize) {
        if let &[set] = sets
            && self.sets[set].home.is_none()
        {
            self.sets[set].members.extend(self.tables[table].columns[at].distinct.iter().cloned());
        }
    }

    /// Rows that link other things, and that nothing refers to, are a relationship. That keeps the
    /// ends half as far apart as an entity between them would.
    fn demote_if_event(&self, set: usize, roles: &mut [Vec<Role>]) {
        let Some((index, key)) = self.sets[set].home else { return };
        let table = &self.tables[index];
        let is_referred = roles
            .iter()
            .flatten()
            .any(|role| matches!(role, Role::Reference(sets) if sets.contains(&set)));
        let mut references = roles[index]
            .iter()
            .zip(&table.columns)
            .filter(|(role, _)| matches!(role, Role::Reference(_)))
            .peekable();
        let links =
            references.peek().is_some() && references.all(|(_, column)| column.missing == 0);
        if links && !is_referred && self.target.is_none_or(|target| target.table != index) {
            roles[index][key] = Role::LeftOut(
                "row numbers that nothing refers to (rows that differ only in them count once)",
            );
        }
    }
}

/// Why a whole table has no place in the graph, if it has none.
fn is_apart(tables: &[Table], table: &Table) -> Option<&'static str> {
    let listed = table.name.strip_suffix("_example");
    match table.columns.as_slice() {
        _ if tables.iter().any(|other| Some(other.name.as_str()) == listed) => {
            Some("the list of examples")
        }
        [one, other] if one.values == other.values => Some("each thing beside itself"),
        _ => None,
    }
}

/// Whether a column names things that recur: by its own name, or by many values like `paper12`.
fn names_things(column: &Column) -> bool {
    let recurs = 4 * column.distinct.len() <= 3 * (column.values.len() - column.missing);
    let numbered = || column.kinds().len() > 20 && common_stem(column).is_some();
    column.is_nominal() && recurs && (column.identified().is_some() || numbered())
}

/// The letters with which every value starts, if only digits follow them.
fn common_stem(column: &Column) -> Option<&str> {
    let mut stems = column.present().map(|value| match value {
        Value::Atom(text) if text.ends_with(|c: char| c.is_ascii_digit()) => {
            Some(text.trim_end_matches(|c: char| c.is_ascii_digit() || "_-".contains(c)))
        }
        _ => None,
    });
    let first = stems.next()?.filter(|stem| stem.starts_with(char::is_alphabetic))?;
    stems.all(|stem| stem == Some(first)).then_some(first)
}
