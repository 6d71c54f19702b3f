//! The graph as one frame reads it. This is where outcomes are hidden: of the layers that hold a
//! signature, only the frame's own is ever read.

use klog_lang::{Cell, Row, Value};
use smallvec::SmallVec;

use super::{Graph, Period, Records, Slot, Timeline};
use crate::Fact;
use crate::layout::{Form, Identifier, Layout};

#[derive(Clone, Copy)]
pub(crate) struct FrameGraph<'a> {
    pub layout: &'a Layout,
    pub graph: &'a Graph,
}

/// A link, as one of its entities has it.
#[derive(Clone, Copy)]
pub(crate) struct Link<'a> {
    pub form: &'a Form,
    pub entity: &'a Row,
    /// The identifier column that names the entity.
    pub column: usize,
    /// The other identifiers, and then the properties.
    pub rest: &'a [u8],
}

/// The key of the entity that a column names with this identifier.
#[inline]
pub(crate) fn entity_key(interpretation: &[u8], column: &Identifier, id: &[u8]) -> Row {
    Row::from_parts([interpretation, column.set_cell.as_bytes(), id])
}

/// The set and the identifier in an entity's key. An interpretation's own key has none.
pub(crate) fn entity_of(key: &Row) -> Option<(u32, Cell<'_>)> {
    let mut cells = key.cells().skip(1);
    let Value::Int(set) = cells.next()?.value() else { return None };
    Some((set as u32, cells.next()?))
}

impl<'a> FrameGraph<'a> {
    /// Visits the properties of each version of the owner in hand. Its links can be read next.
    #[inline]
    pub fn for_each_version(
        self,
        set: u32,
        records: &mut Records<'_>,
        visit: impl FnMut(&Row, Timeline),
    ) {
        if records.enter((Slot::Own, self.layout.layer(set))) {
            records.for_each_row(visit);
        }
    }

    /// When an entity has exactly one version.
    pub fn life(self, entity: &Row) -> Timeline {
        let Some((set, _)) = entity_of(entity) else { return Timeline::Never };
        let mut versions = SmallVec::<[Timeline; 2]>::new();
        let mut records =
            Records::of_group(self.graph, entity, (Slot::Own, self.layout.layer(set)), &[]);
        records.for_each_row(|_, stated| versions.push(stated));
        Timeline::one(&versions)
    }

    /// Visits each group of links of the owner in hand, with its signature and its column.
    #[inline]
    pub fn for_each_group<'r>(
        self,
        records: &mut Records<'r>,
        mut visit: impl FnMut(u32, usize, &mut Records<'r>),
    ) {
        while let Some((slot, layer)) = records.next_group() {
            if let (Slot::Links(column), Some(signature)) = (slot, self.layout.signature_in(layer))
            {
                visit(signature, column, records);
            }
        }
    }

    /// Visits the changes within a period to how often each of an entity's links is stated.
    pub fn for_each_change(
        self,
        entity: &Row,
        period: Period,
        mut visit: impl FnMut(Link<'_>, i64),
    ) {
        let mut records = Records::of_owner(self.graph, entity, Slot::Links(0));
        self.for_each_group(&mut records, |signature, column, records| {
            let form = self.layout.form(signature);
            records.for_each_within(period, |_, rest, diff| {
                visit(Link { form, entity, column, rest }, diff)
            });
        });
    }
}

impl<'a> Link<'a> {
    /// Each identifier column, with the bytes of its identifier.
    #[inline]
    pub fn ids(self) -> impl Iterator<Item = (&'a Identifier, &'a [u8])> {
        let (own, mut others) = (Cell::split(self.entity.as_bytes(), 2).1, Cell::each(self.rest));
        self.form.identifiers.iter().enumerate().map(move |(at, column)| {
            (
                column,
                if at == self.column { own } else { others.next().map_or(&[][..], Cell::as_bytes) },
            )
        })
    }

    /// The key of the entity in each identifier column.
    #[inline]
    pub fn entities(self) -> impl Iterator<Item = Row> {
        let interpretation = Cell::split(self.entity.as_bytes(), 1).0;
        self.ids().map(move |(column, id)| entity_key(interpretation, column, id))
    }

    /// Each column that names an entity, with its key. An event may leave some columns empty.
    pub fn named(self) -> impl Iterator<Item = (usize, Row)> {
        let is_named = |entity: &Row| entity_of(entity).is_some_and(|(_, id)| !id.is_missing());
        self.entities().enumerate().filter(move |(_, entity)| is_named(entity))
    }

    #[inline]
    pub fn properties(self) -> &'a [u8] {
        Cell::split(self.rest, self.form.identifiers.len().saturating_sub(1)).1
    }

    /// The same link's `rest`, as the entity of another column has it.
    pub fn rest_for(self, column: usize) -> Row {
        let others = self.ids().enumerate().filter(|(at, _)| *at != column).map(|(_, (_, id))| id);
        Row::from_encoded(&others.chain([self.properties()]).collect::<Vec<_>>().concat())
    }

    pub fn fact(self) -> Fact {
        self.form.fact(self.ids().flat_map(|(_, id)| Cell::each(id)), self.properties())
    }
}
