//! A way to an entity's rows, with what a plan reads of each, in the indices of one program.
//!
//! A row's cells are numbered as the graph keeps them: its identifiers, and then its properties.

use klog_kernel::RowIndex;
use klog_lang::{Cell, Expression, Field, Hop, Reference, Row, Schema, Signature, Value, Way};

use crate::Misfit;
use crate::entity::Step;
use crate::rows::{FIRST_CODE, NO_CODE, OTHER_CODE, Widths};

pub struct Source {
    /// Its place among its plan's.
    pub number: usize,
    pub way: Way,
    /// The set of the entities whose rows these are.
    pub set: usize,
    pub steps: Vec<Step>,
    pub table: usize,
    pub is_events: bool,
    /// The columns that name the entities reached: several if they share a role, and none if those
    /// entities are the rows.
    pub indices: Vec<RowIndex>,
    /// The entities that a row refers to, and whose columns are read.
    pub parents: Vec<Parent>,
    pub numbers: Vec<Lane>,
    pub codes: Vec<CodeLane>,
    pub values: Vec<Lane>,
    pub shape: Shape,
}

/// How a source's rows and totals are laid out.
#[derive(Default)]
pub struct Shape {
    pub widths: Widths,
    /// Where each code lane's counts start among those of one place.
    pub code_starts: Vec<usize>,
    /// How many counts a place has.
    pub counts: usize,
}

#[derive(Clone, Copy, PartialEq)]
pub struct Parent {
    pub named_by: Naming,
    pub set: usize,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Naming {
    Cell(usize),
    Link(Step),
}

/// A cell of a row, or of one of its parents.
#[derive(Clone, Copy, PartialEq)]
pub struct Place {
    pub parent: Option<usize>,
    pub cell: usize,
}

/// It is missing for a row that its filter does not hold for.
#[derive(PartialEq)]
pub struct Lane {
    pub value: Expression<Place>,
    pub filter: Option<Expression<Place>>,
}

pub struct CodeLane {
    pub place: Place,
    /// Each as a row of one cell.
    pub categories: Vec<Row>,
}

impl CodeLane {
    #[inline]
    pub fn code(&self, cell: Option<Cell<'_>>) -> u8 {
        let Some(cell) = cell.filter(|cell| !cell.is_missing()).map(Cell::as_bytes) else {
            return NO_CODE;
        };
        // Most categories differ in their last byte, which is cheaper to compare than all.
        let is_it = |own: &Row| own.as_bytes().last() == cell.last() && own.as_bytes() == cell;
        self.categories.iter().position(is_it).map_or(OTHER_CODE, |at| FIRST_CODE + at as u8)
    }
}

/// The place of an item in a list, to which it is added if it is new.
pub fn intern<T: PartialEq>(list: &mut Vec<T>, item: T) -> usize {
    list.iter().position(|own| *own == item).unwrap_or_else(|| {
        list.push(item);
        list.len() - 1
    })
}

pub fn table(schema: &Schema, name: &str) -> Result<usize, Misfit> {
    schema.find(name).ok_or_else(|| Misfit(format!("the program has no `{name}`")))
}

fn cell(table: &Signature, column: &str) -> Result<usize, Misfit> {
    let properties = (0..table.columns.len()).filter(|&at| table.columns[at].is_property());
    let mut cells = table.identifiers().chain(properties);
    let found = cells.position(|at| table.columns[at].name == column);
    found.ok_or_else(|| Misfit(format!("`{}` has no column `{column}`", table.name)))
}

fn referred(table: &Signature, column: &str) -> Option<usize> {
    table.columns[table.position(column)?].set()
}

fn misdirected(name: &str) -> Misfit {
    Misfit(format!("`{name}` no longer refers to the same entities"))
}

/// The step of a hop that starts from an entity of a set.
pub fn step(schema: &Schema, set: usize, hop: &Hop) -> Result<Step, Misfit> {
    let (signature, identifier) = (table(schema, &hop.relation)?, usize::from(!hop.is_upward));
    let pair =
        schema.signatures[signature].pair().filter(|pair| pair[identifier].set() == Some(set));
    let far_set = pair.and_then(|pair| pair[1 - identifier].set());
    let far_set = far_set.ok_or_else(|| misdirected(&hop.relation))?;
    Ok(Step { index: RowIndex { signature, identifier }, near_set: set, far_set })
}

impl Source {
    pub fn new(schema: &Schema, number: usize, set: usize, way: &Way) -> Result<Source, Misfit> {
        let (mut steps, mut reached) = (Vec::new(), set);
        for hop in &way.hops {
            steps.push(step(schema, reached, hop)?);
            reached = steps[steps.len() - 1].far_set;
        }
        let index = table(schema, &way.table)?;
        let (rows, mut indices) = (&schema.signatures[index], Vec::new());
        if way.column.as_ref().map_or(Some(index), |name| referred(rows, name)) != Some(reached) {
            return Err(misdirected(&way.table));
        }
        if let Some(own) = way.column.as_ref().and_then(|name| rows.position(name)) {
            let identifiers = rows.identifiers().enumerate();
            let alike =
                identifiers.filter(|(_, at)| rows.columns[*at].role == rows.columns[own].role);
            indices.extend(alike.map(|(identifier, _)| RowIndex { signature: index, identifier }));
        }
        let (parents, numbers, codes, values, shape) = Default::default();
        let way = way.clone();
        Ok(Source {
            number,
            way,
            set,
            steps,
            table: index,
            indices,
            is_events: rows.serial().is_some(),
            parents,
            numbers,
            codes,
            values,
            shape,
        })
    }

    /// Whether an entity can have more than one row, short of a fault in the data.
    pub fn is_plural(&self) -> bool {
        self.way.column.is_some() || self.way.hops.iter().any(|hop| !hop.is_upward)
    }

    /// The set of the entities that so many steps reach.
    pub fn set_at(&self, depth: usize) -> usize {
        depth.checked_sub(1).map_or(self.set, |last| self.steps[last].far_set)
    }

    pub fn parent(&self, schema: &Schema, reference: &Reference) -> Result<Parent, Misfit> {
        let rows = &schema.signatures[self.table];
        Ok(match reference {
            Reference::Column(name) => {
                let named_by = Naming::Cell(cell(rows, name)?);
                Parent { named_by, set: referred(rows, name).ok_or_else(|| misdirected(name))? }
            }
            Reference::Link(name) => {
                let step =
                    step(schema, self.table, &Hop { relation: name.clone(), is_upward: true })?;
                Parent { named_by: Naming::Link(step), set: step.far_set }
            }
        })
    }

    /// Where a row has the identifier of an entity that it refers to.
    pub fn place_of_id(&mut self, parent: Parent) -> Place {
        match parent.named_by {
            Naming::Cell(cell) => Place { parent: None, cell },
            Naming::Link(_) => Place { parent: Some(intern(&mut self.parents, parent)), cell: 0 },
        }
    }

    pub fn place(&mut self, schema: &Schema, field: &Field) -> Result<Place, Misfit> {
        let Some(reference) = &field.through else {
            return Ok(Place {
                parent: None,
                cell: cell(&schema.signatures[self.table], &field.column)?,
            });
        };
        let parent = self.parent(schema, reference)?;
        Ok(match cell(&schema.signatures[parent.set], &field.column)? {
            0 => self.place_of_id(parent),
            cell => Place { parent: Some(intern(&mut self.parents, parent)), cell },
        })
    }

    /// The code lane of a place, and a category's code there.
    pub fn code(&mut self, place: Place, category: &Value) -> Result<(usize, u8), Misfit> {
        let lane = self.codes.iter().position(|lane| lane.place == place).unwrap_or_else(|| {
            self.codes.push(CodeLane { place, categories: Vec::new() });
            self.codes.len() - 1
        });
        let code = intern(&mut self.codes[lane].categories, Row::new([category]));
        let code = u8::try_from(code + usize::from(FIRST_CODE));
        Ok((lane, code.map_err(|_| Misfit("a column lists too many categories".into()))?))
    }

    /// Lays out the rows and totals, once the source has all its lanes.
    pub fn finish(&mut self) {
        let (numbers, codes, values) = (self.numbers.len(), self.codes.len(), self.values.len());
        self.shape =
            Shape { widths: Widths { numbers, codes, values }, code_starts: Vec::new(), counts: 1 };
        for lane in &self.codes {
            self.shape.code_starts.push(self.shape.counts);
            self.shape.counts += usize::from(FIRST_CODE) + lane.categories.len();
        }
    }
}
