//! The target as the program has it, and the task that suits it.

use klog_lang::{ColumnKind, PropertyType, Value};
use klog_proto::{Family, Learner, LearnerKind, Match, Task};

use crate::aim::{Part, examples_of};
use crate::design::Design;
use crate::error::{Error, Result};
use crate::program::{Arg, Level, Relation, Relations};

/// With more dated rows in one table, the graph's features cost far more than they add to history's.
const MOST_ROWS_FOR_GRAPH: usize = 250_000;

pub struct Target<'a> {
    pub relation: &'a Relation,
    /// The property to predict, or the first of them. Without one, it is whether the atom is there.
    pub label: Option<&'a Arg>,
    /// The label's values, in order.
    pub classes: Vec<&'a Value>,
    /// The predicate that makes a case of each dated label, where nothing else dates the cases.
    pub labelled: Option<String>,
    pub has_graph: bool,
    has_history: bool,
    /// Whether the relation's other properties stay inputs.
    is_column: bool,
}

impl<'a> Target<'a> {
    pub fn new(design: &'a Design, relations: &'a Relations, part: Part) -> Result<Target<'a>> {
        let target = relations.main(part.table).and_then(|relation| {
            let label =
                relation.properties().find(|arg| part.column.is_none() || part.column == arg.field);
            let labelled = (label.is_some() && dates_its_cases(design, part.table))
                .then(|| relations.unused(&format!("{}_case", relation.name)));
            let is_column = part.column.is_some() || relation.is_entity_set() || labelled.is_some();
            let field =
                label.and_then(|label| label.field).map(|at| design.field((part.table, at)));
            // Among numbers `NA` is no value, and among words it is one.
            let mut classes = Vec::from_iter(field.into_iter().flat_map(|field| {
                field.values[1..]
                    .iter()
                    .filter(|value| !field.is_numeric() || value.as_f64().is_some())
            }));
            classes.sort();
            let has_history = suits_history(design, label.is_some());
            let is_large =
                design.tables.iter().any(|table| table.times.len() > MOST_ROWS_FOR_GRAPH);
            let has_graph = !(has_history && is_large);
            let target =
                Target { relation, label, classes, labelled, has_graph, has_history, is_column };
            (label.is_some() || !is_column).then_some(target)
        });
        target.ok_or_else(|| {
            let name = &design.sheets[part.table].name;
            Error::UnknownTarget(match part.column {
                Some(at) if design.is_aside((part.table, at)) => {
                    format!(
                        "the target in `{name}` is the column of its time or its interpretation"
                    )
                }
                _ => format!(
                    "the target in `{name}` describes nothing that the data identifies: its table \
                     needs an id column, or one that refers to another table's"
                ),
            })
        })
    }

    pub fn task(&self, design: &Design, relations: &Relations) -> Task {
        let (index, sheets) = (self.relation.table, &design.sheets);
        let has_words = design.has_text() && !design.cases.is_empty();
        let families = [
            (self.has_graph, Family::Graph),
            (self.has_history, Family::History),
            (has_words, Family::Words),
        ];
        let features = families.into_iter().filter_map(|(has, family)| has.then_some(family));
        let learner = Learner { kind: Some(LearnerKind::Auto), ..Learner::default() };
        let task = Task {
            outcomes: Vec::from_iter(design.label_comes_late().then(|| self.relation.name.clone())),
            inputs: self.inputs(design, relations),
            cases: examples_of(&sheets[index], sheets)
                .map(|table| sheets[table].name.clone())
                .or(self.labelled.clone()),
            features: (self.has_history || has_words).then(|| features.collect()),
            learner: self.has_history.then_some(learner),
            ..Task::new(self.name())
        };
        // Small worlds are told apart by their shapes. A pair needs to see what lies between its ends.
        let (radius, distance, matching) = match design.cases.len() {
            _ if !self.has_graph => return task,
            0 => (2, 4, Match::Hard),
            1 => (1, 2, Match::Soft),
            _ => (2, 2, Match::Soft),
        };
        Task { radius: Some(radius), distance: Some(distance), matching: Some(matching), ..task }
    }

    /// The stored rows that a derived target is taken from. They hold the cases or their inputs too.
    fn inputs(&self, design: &Design, relations: &Relations) -> Vec<String> {
        let index = self.relation.table;
        let is_needed = self.is_column || design.tables[index].parent.is_some();
        if self.relation.level != Level::Intensional || !is_needed {
            return Vec::new();
        }
        let parent = |&table: &usize| Some(design.sets[design.tables[table].parent?.1].home?.0);
        let line = std::iter::successors(Some(index), parent);
        line.filter_map(|table| Some(relations.stored(table)?.name.clone())).collect()
    }

    pub fn name(&self) -> String {
        match self.label.filter(|_| self.is_column) {
            Some(label) => format!("{}.{}", self.relation.name, label.name),
            None => self.relation.name.clone(),
        }
    }

    pub fn is_number(&self) -> bool {
        self.label.is_some_and(|label| label.kind == ColumnKind::Property(PropertyType::Numeric))
    }

    pub fn describe(&self) -> String {
        let job = match self.label {
            None => "true where it has a row, and false elsewhere".into(),
            Some(_) if self.is_number() => "a number".into(),
            Some(_) => format!("one of {} classes", self.classes.len()),
        };
        match self.label.filter(|_| !self.is_column) {
            Some(label) => format!(
                "{}, whose {} is {job}. To predict whether a row is there at all, take its \
                 properties out of the signature and of any table_layout",
                self.name(),
                label.name
            ),
            None => format!("{}: {job}", self.name()),
        }
    }
}

/// Whether facts hold one dated label for each of some things that have no date.
fn dates_its_cases(design: &Design, index: usize) -> bool {
    let (sheet, table) = (&design.sheets[index], &design.tables[index]);
    let is_once = matches!(table.references[..], [(at, _)] if sheet.fields[at].is_unique());
    sheet.is_facts
        && is_once
        && table.key.is_none()
        && !table.times.is_empty()
        && !design.are_cases_dated()
}

/// History features, and the trees that come with them, suit tables with times, events or amounts.
/// Structures that come as facts, and links that are rarely there, do better with the graph alone.
fn suits_history(design: &Design, has_label: bool) -> bool {
    let has_amounts = |index: usize| {
        let mut inputs =
            design.properties(index).filter(|own| !design.aim.is_label((index, own.0)));
        inputs.any(|own| own.1 == PropertyType::Numeric)
    };
    let suits = |index: usize| {
        let table = &design.tables[index];
        !table.times.is_empty()
            || has_amounts(index)
            || table.key.is_none() && design.has_events(index)
    };
    (design.cases.len() == 1 || design.cases.len() > 1 && has_label)
        && design.sheets.iter().all(|sheet| !sheet.is_facts)
        && (0..design.tables.len()).filter(|&index| !design.is_apart(index)).any(suits)
}
