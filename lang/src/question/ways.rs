//! Signatures seen as tables: which rows are about an entity, and which columns a row has.
//!
//! A relationship refers to entities in its own columns. An entity set cannot, so its references
//! are *links*: relationships of two identifiers and nothing else, the referring entity first.

use serde::{Deserialize, Serialize};

use crate::{Atom, Column, ColumnKind, Schema, Signature};

/// A table is at most so many entities away from the one that it is about.
const MOST_HOPS: usize = 2;

/// A densely linked schema has more ways than anyone could tell apart.
const MOST_PATHS: usize = 2000;

/// From an entity to those that a relationship of two identifiers pairs it with.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Hop {
    pub relation: Atom,
    /// From the first identifier to the second, as from an order to its customer.
    pub is_upward: bool,
}

/// From an entity to rows that are about it.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Way {
    pub hops: Vec<Hop>,
    pub table: Atom,
    /// The table's column that names the entities reached. Without one, they are the rows.
    pub column: Option<Atom>,
}

/// How a row names another entity.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Reference {
    Column(Atom),
    /// The name of a link from the row's entity set.
    Link(Atom),
}

/// A column of a row, or of an entity that the row refers to.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Field {
    pub through: Option<Reference>,
    pub column: Atom,
}

impl Way {
    /// To the entity itself.
    pub fn own(set: &Signature) -> Way {
        Way { hops: Vec::new(), table: set.name.clone(), column: None }
    }
}

impl Field {
    pub fn own(column: &Atom) -> Field {
        Field { through: None, column: column.clone() }
    }
}

impl Column {
    /// The entity set that it refers to.
    pub fn set(&self) -> Option<usize> {
        if let ColumnKind::Reference(set) = self.kind { Some(set) } else { None }
    }
}

impl Signature {
    /// The position of the column with this name.
    pub fn position(&self, name: &str) -> Option<usize> {
        self.columns.iter().position(|column| column.name == name)
    }

    /// Its identifier columns, if it pairs two entities in a fixed order and is no table of events.
    pub fn pair(&self) -> Option<[&Column; 2]> {
        let identifiers: Vec<&Column> = self.identifiers().map(|at| &self.columns[at]).collect();
        let pair: [&Column; 2] = identifiers.try_into().ok()?;
        (self.serial().is_none() && pair[0].role != pair[1].role).then_some(pair)
    }

    /// The same, if it has no other column.
    pub fn link(&self) -> Option<[&Column; 2]> {
        self.pair().filter(|_| self.columns.len() == 2)
    }
}

impl Schema {
    /// Each reference of a table's rows, with the column that holds it.
    pub fn references<'a>(&'a self, table: &'a Signature) -> Vec<(Reference, &'a Column)> {
        if table.key().is_none() {
            let columns = table.columns.iter().filter(|column| column.set().is_some());
            return columns
                .map(|column| (Reference::Column(column.name.clone()), column))
                .collect();
        }
        let link = |link: &'a Signature| {
            let [near, far] = link.link()?;
            (near.set() == self.find(&table.name))
                .then(|| (Reference::Link(link.name.clone()), far))
        };
        self.signatures.iter().filter_map(link).collect()
    }

    /// The ways to the rows that refer to an entity of a set, or to such rows, the shortest first.
    pub fn ways_down(&self, set: usize) -> Vec<Way> {
        self.ways(set, |relation, is_upward| !is_upward && relation.link().is_some())
    }

    /// The ways from a set by the hops that `may_hop` allows, the shortest first.
    pub fn ways(&self, set: usize, may_hop: impl Fn(&Signature, bool) -> bool) -> Vec<Way> {
        let (mut ways, mut paths, mut next) = (Vec::new(), vec![(Vec::<Hop>::new(), set)], 0);
        while let Some((hops, reached)) = paths.get(next).filter(|_| next < MOST_PATHS).cloned() {
            next += 1;
            if !hops.is_empty() {
                ways.push(Way { hops: hops.clone(), ..Way::own(&self.signatures[reached]) });
            }
            let is_new = |table: &&Signature| hops.iter().all(|hop| hop.relation != table.name);
            for table in self.signatures.iter().filter(is_new) {
                for (at, column) in table.columns.iter().enumerate() {
                    let shares_role = |other: &Column| other.role == column.role;
                    if column.set() != Some(reached) || table.columns[..at].iter().any(shares_role)
                    {
                        continue;
                    }
                    let (name, near) = (table.name.clone(), Some(column.name.clone()));
                    ways.push(Way { hops: hops.clone(), table: name.clone(), column: near });
                    let Some([first, second]) = table.pair() else { continue };
                    let is_upward = first.role == column.role;
                    let far = if is_upward { second } else { first }.set();
                    if hops.len() < MOST_HOPS && may_hop(table, is_upward) {
                        let hops = [&hops[..], &[Hop { relation: name, is_upward }]].concat();
                        paths.extend(far.map(|far| (hops, far)));
                    }
                }
            }
        }
        ways
    }

    /// The columns by which a way's rows reach the entity, the table's own first.
    pub fn columns_along(&self, way: &Way) -> Vec<Atom> {
        let referring = |hop: &Hop| Some(self.get(&hop.relation)?.pair()?[1].name.clone());
        way.column.iter().cloned().chain(way.hops.iter().rev().filter_map(referring)).collect()
    }

    /// A column that the way has and no other of these, and that `by` can therefore name.
    pub fn distinction(&self, way: &Way, all: &[Way]) -> Option<Atom> {
        let others = || all.iter().filter(|other| *other != way && other.table == way.table);
        let relations = way.hops.iter().map(|hop| hop.relation.clone());
        let mut names = self.columns_along(way).into_iter().chain(relations);
        names.find(|name| others().all(|other| !self.passes(other, name)))
    }

    /// Whether a way goes by a column or a relationship of this name.
    pub(super) fn passes(&self, way: &Way, name: &str) -> bool {
        let relations = way.hops.iter().map(|hop| hop.relation.clone());
        let name = super::fold(name);
        self.columns_along(way).into_iter().chain(relations).any(|own| super::fold(&own) == name)
    }
}
