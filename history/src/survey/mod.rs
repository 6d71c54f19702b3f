//! Chooses a task's history features, from the signatures and from a sample of its cases.
//!
//! The sample shows which ways have rows, which columns are numbers, and which categories are
//! common. It reads each case's own world and no label. Every feature has a rank, and where there
//! are too many, those that are furthest from the case and say least are left out.

mod asked;
mod profile;
mod rows;
mod texts;
mod windows;

use klog_kernel::Tables;
use klog_lang::{
    Amount, Atom, CheckedProgram, CheckedQuestion, Frame, Interval, Row, Schema, ValueKind, Way,
};

use self::profile::Profile;
pub use self::windows::part_of;
use crate::column::{Column, Formula, Subject};
use crate::{Columns, Misfit, Moment, Text, in_parallel};

const MOST_COLUMNS: usize = 300;

/// A schema with more ways than this has its longest ones left unread.
const MOST_WAYS: usize = 100;

/// How many categories of an entity's own column are told apart.
const MOST_CATEGORIES: usize = 100;

pub struct Survey<'a> {
    pub program: &'a CheckedProgram,
    pub frame: &'a Frame,
    pub tables: Tables<'a>,
    /// Training cases with their moments, in an order that depends on the data alone.
    pub sample: &'a [(Row, Moment)],
    pub question: Option<&'a CheckedQuestion>,
    /// Further amounts, each with its text and the case's entity that it is about.
    pub extra: &'a [(String, usize, Amount, ValueKind)],
    /// Without this, the further amounts are the only columns.
    pub is_whole: bool,
    pub has_words: bool,
}

/// The features of one subject.
struct Offer<'a> {
    entity: usize,
    subject: &'a Subject,
    /// What follows a feature's name, such as " of its carrier".
    whose: &'a str,
    /// What being about this subject adds to a rank.
    distance: u32,
    ranked: &'a mut Vec<(u32, Column)>,
}

/// An entity that features may be about.
struct About {
    entity: usize,
    subject: Subject,
    set: usize,
    whose: String,
}

impl Offer<'_> {
    /// Features of a lower rank are kept first.
    fn add(&mut self, rank: u32, name: impl std::fmt::Display, formula: Formula) {
        let (name, subject) = (format!("{name}{}", self.whose), self.subject.clone());
        self.ranked
            .push((rank + self.distance, Column { name, entity: self.entity, subject, formula }));
    }
}

impl About {
    fn offer<'a>(&'a self, ranked: &'a mut Vec<(u32, Column)>) -> Offer<'a> {
        let About { entity, subject, whose, .. } = self;
        let distance = match subject {
            Subject::Own => 0,
            Subject::Referred(_) => 1,
            Subject::Latest(..) => 3,
        };
        Offer { entity: *entity, subject, whose, distance, ranked }
    }
}

impl Survey<'_> {
    pub fn columns(&self) -> Result<Columns, Misfit> {
        let (target, _) =
            self.program.cases_and_outcomes(self.frame).map_err(|why| Misfit(why.to_string()))?;
        let (schema, mut ranked) = (&**self.program.schema(), Vec::new());
        let own = |(entity, column): (usize, &klog_lang::CaseColumn)| {
            let alike = target.columns.iter().filter(|other| other.set == column.set).count();
            let set = &schema.signatures[column.set].name;
            let whose = match (target.columns.len(), alike) {
                (1, _) => String::new(),
                (_, 1) => format!(" of the {set}"),
                _ => format!(" of {set} {}", entity + 1),
            };
            About { entity, subject: Subject::Own, set: column.set, whose }
        };
        let own: Vec<About> = target.columns.iter().enumerate().map(own).collect();
        self.offer_asked(&own, &mut ranked)?;
        let mut texts = Vec::new();
        for about in own.iter().filter(|_| self.is_whole || self.has_words) {
            self.offer_around((about, &own), &mut ranked, &mut texts)?;
        }
        let mut columns = bounded(ranked, self.extra.len());
        if self.has_words {
            texts::bound(texts, &mut columns);
        }
        Ok(columns)
    }

    fn horizon(&self) -> Option<Interval> {
        self.question?.horizon
    }

    /// Offers the features of a case's entity, of those that it refers to, and of their rows.
    fn offer_around(
        &self,
        (own, all): (&About, &[About]),
        ranked: &mut Vec<(u32, Column)>,
        texts: &mut Vec<Text>,
    ) -> Result<(), Misfit> {
        let schema = &**self.program.schema();
        let (mut referred, mut plural) = (Vec::new(), Vec::new());
        for (reference, by) in schema.references(&schema.signatures[own.set]) {
            let (klog_lang::Reference::Link(link), Some(set)) = (reference, by.set()) else {
                continue;
            };
            match self.is_reference(own, &link)? {
                true => {
                    let whose = format!(" of its {}{}", noun(by), own.whose);
                    referred.push(About {
                        entity: own.entity,
                        subject: Subject::Referred(link),
                        set,
                        whose,
                    });
                }
                false => plural.push(link),
            }
        }
        let subjects = || [own].into_iter().chain(&referred);
        let of_subject =
            |about| ways(schema, about, &plural).into_iter().map(move |way| (about, way));
        let mut ways: Vec<(&About, Way)> = subjects().flat_map(of_subject).collect();
        ways.sort_by_key(|(_, way)| way.hops.len());
        ways.truncate(MOST_WAYS);
        let profile = |_: &mut (), (about, way): &(&About, Way)| {
            self.profile(about.entity, &about.subject, way)
        };
        let profiles = in_parallel(&ways, 1, || (), profile);
        for ((about, way), profile) in ways.iter().zip(profiles) {
            let alike = ways
                .iter()
                .filter(|other| other.0.subject == about.subject)
                .map(|other| other.1.clone());
            let by = schema.distinction(way, &alike.clone().collect::<Vec<_>>());
            let by = by.filter(|_| alike.filter(|other| other.table == way.table).count() > 1);
            let profile = profile?;
            if self.has_words {
                texts.extend(self.texts((about, all), (way, by.as_ref()), &profile));
            }
            if self.is_whole {
                self.offer_way(about, (way, by), &profile, ranked);
            }
        }
        Ok(())
    }

    /// Whether a link pairs each entity with one other at most, as a reference does.
    fn is_reference(&self, own: &About, link: &Atom) -> Result<bool, Misfit> {
        let hop = klog_lang::Hop { relation: link.clone(), is_upward: true };
        let step = crate::source::step(self.program.schema(), own.set, &hop)?;
        let is_single = |(key, moment): &(Row, Moment)| {
            let entity = key
                .cells()
                .nth(1 + own.entity)
                .map(|id| klog_kernel::entity_beside(key, own.set, id));
            let links = entity.map(|entity| step.links(self.tables, &entity)).unwrap_or_default();
            links.iter().filter(|link| link.life.contains(moment.world)).count() <= 1
        };
        Ok(self.sample.iter().all(is_single))
    }

    fn windows(&self, profile: &Profile) -> Vec<Interval> {
        let now =
            self.sample.iter().find_map(|(_, moment)| moment.now).filter(|_| profile.is_dated);
        match (now, self.horizon()) {
            (None, _) => Vec::new(),
            (_, Some(horizon)) => windows::of_forecast(horizon, profile),
            (Some(now), None) => windows::of_one_off(profile, now.as_integer().is_some()),
        }
    }
}

/// What a referring column's name calls its entities.
fn noun(column: &klog_lang::Column) -> &str {
    column.name.strip_suffix("_id").filter(|noun| !noun.is_empty()).unwrap_or(&column.name)
}

/// The ways to a subject itself and to its rows, the shortest to each table. A link counts as rows
/// only if it is among the `plural` ones, which pair the case's entity with several.
fn ways(schema: &Schema, about: &About, plural: &[Atom]) -> Vec<Way> {
    let mut ways = schema.ways_down(about.set);
    ways.retain(|way| match schema.get(&way.table).and_then(|table| table.link()) {
        Some([first, _]) => {
            let is_own = about.subject == Subject::Own && way.hops.is_empty();
            is_own && plural.contains(&way.table) && way.column.as_ref() == Some(&first.name)
        }
        None => true,
    });
    let all = ways.clone();
    ways.retain(|way| {
        all.iter().all(|other| other.table != way.table || other.hops.len() >= way.hops.len())
    });
    ways.insert(0, Way::own(&schema.signatures[about.set]));
    ways
}

/// The columns of the lowest ranks, each once. The further amounts do not count towards the bound.
fn bounded(mut ranked: Vec<(u32, Column)>, extra: usize) -> Columns {
    ranked.sort_by_key(|(rank, _)| *rank);
    let mut list: Vec<Column> = Vec::new();
    let mut left_out = Vec::new();
    for (_, mut column) in ranked {
        if list.len() == MOST_COLUMNS + extra {
            left_out.push(column.name);
            continue;
        }
        let is_same = |other: &Column| {
            (other.entity, &other.subject) == (column.entity, &column.subject)
                && (other.formula == column.formula)
        };
        if !list.iter().any(is_same) {
            while list.iter().any(|other| other.name == column.name) {
                column.name.push('\'');
            }
            list.push(column);
        }
    }
    let left_out = left_out.first().map(|first| {
        format!(
            "of {} history features, the {} that are furthest from the case were left out, such \
             as `{first}`; list any that matter under `extra`",
            list.len() + left_out.len(),
            left_out.len()
        )
    });
    Columns { list, texts: Vec::new(), left_out }
}
