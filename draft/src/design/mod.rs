//! What each table is: its time, its key, its references, and the sets that they name.
//!
//! Drafts for a target and for a question go through the same steps, from the surest evidence to
//! the weakest. Each step looks only at the columns that the earlier ones have left free.

mod cases;
mod columns;
mod composite;
mod dating;
mod declared;
mod keys;
mod mixed;
mod references;
mod roles;
mod sets;
mod subject;
mod text;

use klog_formats::{ReadOptions, fold};
use klog_lang::Slice;

pub use self::columns::{DATES, Fate, LATER_DATES};
use crate::aim::{Aim, examples_of};
use crate::clock::Clock;
use crate::error::{Error, Result};
use crate::field::{Field, Origin, Pick};
use crate::names::distinct_name;
use crate::sheet::Sheet;

/// With no more values than this, an identifier that no table lists says more as a category.
const FEW_KINDS: usize = 30;

/// A column of a table.
pub type Place = (usize, usize);
/// A column of a table, and the set whose members it names.
pub type Naming = (usize, usize);

pub struct Design<'a> {
    pub sheets: Vec<Sheet>,
    pub aim: Aim<'a>,
    pub options: &'a ReadOptions,
    /// One for each sheet.
    pub tables: Vec<Table>,
    pub sets: Vec<Set>,
    /// The set of each of a case's identifiers. A whole interpretation has none.
    pub cases: Vec<usize>,
    /// Whether the cases are rows that each name a thing, a time and a label.
    pub is_frame: bool,
}

#[derive(Default)]
pub struct Table {
    pub clock: Option<Clock>,
    /// Whether the user has named the clock.
    is_told: bool,
    /// Whether a row with no time of day counts from the end of its day.
    pub day_end: bool,
    pub until: Option<usize>,
    pub interpretation: Option<usize>,
    /// The column that lists a set.
    pub key: Option<Naming>,
    /// The column that tells its events apart, if they have one of their own.
    pub serial: Option<usize>,
    /// The reference within which that column counts, as a line's number does within its order.
    pub serial_within: Option<usize>,
    pub references: Vec<Naming>,
    /// The declared references to another column than its table's key, each with that table.
    pub unfollowed: Vec<(usize, usize)>,
    /// The columns that a key or a reference is made of, and that say nothing else.
    spent: Vec<usize>,
    /// The reference whose entity's time the rows take.
    pub parent: Option<Naming>,
    /// When each row is known. It is empty if they are from the start.
    pub times: Vec<Option<Slice>>,
    /// What becomes of each of the other columns.
    pub fates: Vec<(usize, Fate)>,
    /// Why it has no place in the graph, although it may name things.
    pub idle: Option<&'static str>,
}

pub struct Set {
    pub name: String,
    /// The column that lists its members.
    pub home: Option<Place>,
    /// Whether whatever is referred to is a member too, listed or not.
    pub is_open: bool,
}

impl<'a> Design<'a> {
    pub fn new(sheets: Vec<Sheet>, aim: Aim<'a>, options: &'a ReadOptions) -> Result<Design<'a>> {
        let tables = sheets.iter().map(|sheet| Table::new(sheet, &sheets, options)).collect();
        let (sets, cases) = Default::default();
        let mut design = Design { sheets, aim, options, tables, sets, cases, is_frame: false };
        design.check_options()?;
        design.find_clocks();
        design.take_declared();
        design.find_composite_keys();
        design.find_keys();
        design.find_references();
        match design.aim.question {
            Some(question) => design.find_subject(question)?,
            None => design.find_cases(),
        }
        design.drop_idle_keys();
        design.date_tables();
        if design.aim.question.is_some() {
            design.imply_lasting_sets();
        }
        design.open_sets();
        design.find_serials();
        design.tables.iter_mut().for_each(|table| table.references.sort_unstable());
        design.decide_fates();
        Ok(design)
    }

    pub fn field(&self, (table, at): Place) -> &Field {
        &self.sheets[table].fields[at]
    }

    /// The columns of the data.
    pub fn places(&self) -> impl Iterator<Item = Place> + use<> {
        let sheets = self.sheets.iter().enumerate();
        let places = sheets.flat_map(|(table, sheet)| sheet.columns().map(move |at| (table, at)));
        Vec::from_iter(places).into_iter()
    }

    /// Whether the column holds slices, ends or interpretations.
    pub fn is_aside(&self, (table, at): Place) -> bool {
        let Table { clock, until, interpretation, .. } = &self.tables[table];
        let time = clock.as_ref().and_then(|clock| Some(clock.time.as_ref()?.0));
        [clock.as_ref().map(|clock| clock.field), time, *until, *interpretation].contains(&Some(at))
    }

    /// Whether the column has no part to play so far.
    pub fn is_free(&self, place @ (table, at): Place) -> bool {
        let Table { key, serial, references, spent, .. } = &self.tables[table];
        let mut taken = key.iter().chain(references).map(|(at, _)| at).chain(serial).chain(spent);
        !self.is_aside(place) && !taken.any(|taken| *taken == at)
    }

    /// Whether the column is free, and could name things.
    fn could_name(&self, place: Place) -> bool {
        self.is_free(place)
            && self.tables[place.0].idle.is_none()
            && !self.aim.is_label(place)
            && self.field(place).is_nominal()
            && !self.is_only_read(place)
    }

    /// Whether a column is free text that nothing uses as a name, however unique it is.
    fn is_only_read(&self, place: Place) -> bool {
        let field = self.field(place);
        let is_shared = |other: Place| {
            let other = self.field(other);
            other.lies_within(field) || field.lies_within(other)
        };
        !field.is_identifier()
            && !self.aim.is_set(&field.name)
            && text::is_free_text(field)
            && !self.namesakes(place).any(is_shared)
    }

    /// The columns of a table that are not set aside.
    fn own_columns(&self, table: usize) -> impl Iterator<Item = usize> {
        self.sheets[table].columns().filter(move |&at| !self.is_aside((table, at)))
    }

    /// The columns of other tables that have the same name.
    fn namesakes(&self, place: Place) -> impl Iterator<Item = Place> {
        let field = self.field(place);
        let is_it =
            move |other: &Place| other.0 != place.0 && self.field(*other).name == field.name;
        self.places().filter(is_it).filter(|_| field.is_named)
    }

    fn add_set(&mut self, name: &str, home: Option<Place>) -> usize {
        let set = self.sets.len();
        self.sets.push(Set { name: name.into(), home, is_open: home.is_none() });
        home.into_iter().for_each(|(table, at)| self.tables[table].key = Some((at, set)));
        set
    }

    /// Makes a column the key of a set that is called after its table.
    fn add_key(&mut self, place: Place) -> usize {
        self.add_set(&self.sheets[place.0].name.clone(), Some(place))
    }

    fn refer(&mut self, (table, at): Place, set: usize) {
        self.tables[table].references.push((at, set));
    }

    /// The sets that tables list, each with its column.
    pub fn listed_sets(&self) -> impl Iterator<Item = (usize, Place)> {
        self.tables
            .iter()
            .enumerate()
            .filter_map(|(index, table)| table.key.map(|(at, set)| (set, (index, at))))
    }

    /// The columns that refer to a set.
    pub fn mentions(&self, set: usize) -> impl Iterator<Item = Place> {
        self.tables.iter().enumerate().flat_map(move |(index, table)| {
            table.references.iter().filter(move |own| own.1 == set).map(move |own| (index, own.0))
        })
    }

    /// Whether a table's rows name a set's members, directly or through what they refer to.
    pub fn reaches(&self, table: usize, set: usize) -> bool {
        let (mut rest, mut seen) = (vec![table], vec![false; self.sets.len()]);
        while let Some(table) = rest.pop() {
            for &(_, other) in &self.tables[table].references {
                let is_new = !std::mem::replace(&mut seen[other], true);
                rest.extend(self.sets[other].home.filter(|_| is_new).map(|home| home.0));
            }
        }
        seen[set]
    }

    /// Whether a table stays out of the graph: mostly, since nothing ties it to the others.
    pub fn is_apart(&self, index: usize) -> bool {
        let (sheet, table) = (&self.sheets[index], &self.tables[index]);
        let is_whole = self.aim.question.is_none() && sheet.describes_interpretations();
        let is_tied = table.key.is_some() || !table.references.is_empty() || is_whole;
        table.idle.is_some() || !is_tied && !self.aim.reads(&sheet.name)
    }

    /// Whether a table only says more about one kind of thing, in one row for each, and has no
    /// time of its own.
    pub fn is_profile(&self, index: usize) -> bool {
        let table = &self.tables[index];
        let is_lone =
            matches!(table.references[..], [(at, _)] if self.field((index, at)).is_unique());
        is_lone && table.key.is_none() && table.serial.is_none() && table.clock.is_none()
    }

    /// Whether equal rows of a table with no key all count, as events do.
    pub fn has_events(&self, index: usize) -> bool {
        let (sheet, table) = (&self.sheets[index], &self.tables[index]);
        if self.aim.question.is_some() {
            return !self.is_profile(index);
        }
        let references = Vec::from_iter(table.references.iter().map(|own| own.0));
        let can_repeat = !sheet.is_facts && table.until.is_none() && !self.aim.is_in(index);
        // Dated rows that name the same things may well come to be equal.
        let told_apart_by = match table.clock {
            Some(_) => references,
            None => references.into_iter().chain(self.properties(index).map(|own| own.0)).collect(),
        };
        table.serial.is_some()
            || can_repeat
                && !table.references.is_empty()
                && sheet.distinct_rows(&told_apart_by) < sheet.rows
    }

    /// A relation's name that no table or set has.
    pub fn unused(&self, wanted: &str) -> String {
        let taken = || self.sheets.iter().map(|s| &s.name).chain(self.sets.iter().map(|s| &s.name));
        distinct_name(wanted, |name| taken().any(|taken| fold(taken) == fold(name)))
    }

    /// The columns that the cells of one are taken from, by a rule.
    pub fn picked_from(&self, place: Place) -> Vec<usize> {
        match &self.field(place).origin {
            Origin::Picked(from, Pick::Kind(kind, _)) => vec![*from, *kind],
            Origin::Picked(from, Pick::Member(_)) => vec![*from],
            _ => Vec::new(),
        }
    }

    fn check_options(&self) -> Result<()> {
        let ReadOptions { slice_column, time_column, until_column, interpretation_column, .. } =
            self.options;
        let has_tables = self.sheets.iter().any(|sheet| !sheet.is_facts);
        let is_lacking = |name: &&Option<String>| {
            has_tables && self.sheets.iter().all(|s| s.told(name).is_none())
        };
        let named = [slice_column, time_column, until_column, interpretation_column];
        let lacking = named.into_iter().filter(is_lacking).flatten().next();
        lacking.map_or(Ok(()), |name| Err(Error::UnknownColumn(name.clone())))
    }
}

impl Table {
    fn new(sheet: &Sheet, sheets: &[Sheet], options: &ReadOptions) -> Table {
        let is_listing = |other: &Sheet| {
            examples_of(other, sheets).is_some_and(|at| sheets[at].name == sheet.name)
        };
        let idle = match &sheet.fields[..] {
            _ if sheets.iter().any(is_listing) => Some("it lists the examples"),
            [one, other] if sheet.is_facts && one.cells().eq(other.cells()) => {
                Some("it puts each thing beside itself")
            }
            _ => None,
        };
        Table {
            until: sheet.told(&options.until_column),
            interpretation: sheet.told(&options.interpretation_column),
            times: sheet.slices.clone(),
            idle,
            ..Table::default()
        }
    }
}
