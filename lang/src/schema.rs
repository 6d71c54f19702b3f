//! The signatures of a program: which relations reach the graph, and what their columns mean.

use serde::{Deserialize, Serialize};

use crate::{Atom, Predicate};

/// Enough for five columns of one role.
const MOST_SPELLINGS: usize = 120;

/// Checked signatures: names are unique, and every reference names an entity set.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Schema {
    /// In the order of their declaration. Other types name a signature by its index here.
    pub signatures: Vec<Signature>,
    /// Stored relations that have columns like any signature, but that only rules read.
    pub sources: Vec<Signature>,
    /// The signatures listed in `kernel_points/1`, if the program has that declaration.
    pub kernel_points: Option<Vec<usize>>,
}

/// An entity set, which has one `self` column and no other identifier, or a relationship.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Signature {
    pub name: Atom,
    pub columns: Vec<Column>,
    pub intensional: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Column {
    pub name: Atom,
    pub kind: ColumnKind,
    /// What `@role` says, or else the column's position, from 1. Columns of one role are
    /// unordered, and name the same entity set.
    pub role: Atom,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ColumnKind {
    /// `self`: the identifier of the entity that the atom declares.
    Key,
    /// The identifier of an entity of the signature with this index.
    Reference(usize),
    Property(PropertyType),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PropertyType {
    /// A number if the value is one, and otherwise a category.
    Inferred,
    Categorical,
    Numeric,
    /// Free text, which only the family of words reads.
    Text,
    /// Tells equal rows apart, which makes its relationship a table of events. klog fills it in.
    Serial,
}

/// A column as an earlier program had it. Features are named by columns and roles, so a model goes
/// on reading the columns under the names that it learned.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Alias {
    pub relation: String,
    /// Where the column is now, from 0.
    pub position: u32,
    pub name: String,
    pub role: String,
}

impl Schema {
    /// The same with some columns under their earlier names and roles.
    #[must_use]
    pub fn aliased(&self, aliases: &[Alias]) -> Schema {
        let mut schema = self.clone();
        for Alias { relation, position, name, role } in aliases {
            let columns = self.find(relation).map(|at| &mut schema.signatures[at].columns);
            if let Some(column) = columns.and_then(|columns| columns.get_mut(*position as usize)) {
                (column.name, column.role) = (name.into(), role.into());
            }
        }
        schema
    }

    /// The index of the signature with this name.
    pub fn find(&self, name: &str) -> Option<usize> {
        self.signatures.iter().position(|signature| signature.name == name)
    }

    pub fn get(&self, name: &str) -> Option<&Signature> {
        self.find(name).map(|index| &self.signatures[index])
    }

    /// The signatures and then the sources: all that says how facts are read and stored.
    pub fn declarations(&self) -> impl Iterator<Item = &Signature> + Clone {
        self.signatures.iter().chain(&self.sources)
    }

    pub fn declared(&self, name: &str) -> Option<&Signature> {
        self.declarations().find(|signature| signature.name == name)
    }

    /// The declaration with this name and arity.
    pub fn declaration_of(&self, predicate: &Predicate) -> Option<&Signature> {
        self.declared(&predicate.name).filter(|found| found.columns.len() == predicate.arity)
    }
}

impl Signature {
    pub fn predicate(&self) -> Predicate {
        Predicate::new(&self.name, self.columns.len())
    }

    /// The position of the `self` column, if this is an entity set.
    pub fn key(&self) -> Option<usize> {
        self.columns.iter().position(|column| column.kind == ColumnKind::Key)
    }

    /// The positions of the identifier columns.
    pub fn identifiers(&self) -> impl Iterator<Item = usize> {
        (0..self.columns.len()).filter(|&at| !self.columns[at].is_property())
    }

    /// The positions of the property columns, but for the serial one, which describes nothing.
    pub fn properties(&self) -> impl Iterator<Item = usize> {
        let describes = |column: &Column| column.is_property() && !column.is_serial();
        (0..self.columns.len()).filter(move |&at| describes(&self.columns[at]))
    }

    /// The position of the serial column, if this is a table of events.
    pub fn serial(&self) -> Option<usize> {
        self.columns.iter().position(Column::is_serial)
    }

    /// An atom's arguments in each order of the identifiers that share a role, their own first.
    pub fn spellings<T: Clone>(&self, args: Vec<T>) -> Vec<Vec<T>> {
        let mut orders = vec![args];
        for last in self.identifiers() {
            let role = &self.columns[last].role;
            let earlier =
                self.identifiers().filter(|&at| at < last && self.columns[at].role == *role);
            let swaps = earlier.flat_map(|at| orders.iter().map(move |order| (at, order.clone())));
            let swapped = swaps.take(MOST_SPELLINGS - orders.len()).map(|(at, mut order)| {
                order.swap(at, last);
                order
            });
            orders.extend(swapped.collect::<Vec<_>>());
        }
        orders
    }
}

impl Column {
    pub fn is_text(&self) -> bool {
        self.kind == ColumnKind::Property(PropertyType::Text)
    }

    pub fn is_property(&self) -> bool {
        matches!(self.kind, ColumnKind::Property(_))
    }

    pub fn is_serial(&self) -> bool {
        self.kind == ColumnKind::Property(PropertyType::Serial)
    }
}
