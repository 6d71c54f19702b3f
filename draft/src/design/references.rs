//! Which columns refer to the things that a table lists.
//!
//! Text that lies within a table's keys refers to it. Small integers do so by chance, since every
//! table is numbered from 1. They refer to a table only where a name says so, or where its keys are
//! too sparse for chance. Only columns with no names at all are judged by their values.

use std::cmp::Reverse;

use klog_formats::fold;
use klog_lang::Value;

use super::{Design, Place};
use crate::field::Field;
use crate::names::is_named_after;

/// Words that say that a column holds identifiers, and not of what.
const ID_WORDS: &[&str] = &["id", "key", "uuid", "fk", "ref", "no", "nr", "num", "number", "code"];
/// Words that may follow the name of the things, as in `account_from`.
const ENDS: &[&str] = &["", "a", "b", "from", "to", "home", "away", "src", "dst"];
/// Words that make an amount of the name of the things, as in `spend_per_order`.
const AMOUNTS: &[&str] = &[
    "n", "num", "number", "count", "per", "total", "sum", "max", "min", "avg", "mean", "since",
    "is", "has", "by",
];

/// Why a column is taken to hold a table's keys, from the weakest reason to the strongest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Fit {
    Values,
    /// Its name is short for the table's, or is the end of that.
    Likeness,
    /// So many words of its name are the table's, or the key's.
    Name(usize),
}

impl Design<'_> {
    pub(super) fn find_references(&mut self) {
        self.split_by_kind_columns();
        for place in self.places() {
            let Some(field) = self.could_name(place).then(|| self.field(place)) else { continue };
            let found = self.referred(place);
            let home = found.and_then(|set| self.sets[set].home);
            let is_whole = home.is_some_and(|home| field.lies_within(self.field(home)));
            if is_whole || !self.split_by_members(place) {
                found.into_iter().for_each(|set| self.refer(place, set));
            }
        }
        self.find_roles();
    }

    /// The listed set that a column refers to.
    pub(super) fn referred(&self, place: Place) -> Option<usize> {
        let field = self.field(place);
        let fit = |(set, home): (usize, Place)| {
            let (key, things) = (self.field(home), field.things());
            let (shared, _) =
                Some(field.within(key)).filter(|&(shared, _)| shared > 0 && home != place)?;
            let is_within = 10 * shared >= 9 * things;
            let fit = match self.name_fit(place, home) {
                Some((fit, true)) => Some(fit),
                Some((fit, false)) if is_within => Some(fit),
                _ => (is_within && self.fits_by_values(place, home)).then_some(Fit::Values),
            }?;
            // `type_id` in `cards` is for `card_types` rather than `account_types`.
            let first_word = self.sheets[home.0].name.split('_').next().unwrap_or_default();
            let is_kin =
                is_named_after(first_word, &self.sheets[place.0].name) && fit == Fit::Likeness;
            Some((fit, is_kin, shared, Reverse(key.things()), Reverse(set)))
        };
        self.listed_sets().filter_map(fit).max().map(|(.., Reverse(set))| set)
    }

    /// Whether a column's name says that it holds the values of another.
    pub(super) fn is_called_for(&self, place: Place, home: Place) -> bool {
        matches!(self.name_fit(place, home), Some((Fit::Name(_), _)))
    }

    /// How a column's name fits a table's key, and whether that holds even if the table lists only
    /// some of its values.
    fn name_fit(&self, place: Place, home: Place) -> Option<(Fit, bool)> {
        let (field, key, table) = (self.field(place), self.field(home), &self.sheets[home.0].name);
        let says_id = field.is_identifier() || fold(&field.name).ends_with("id");
        let (all, words) = (Vec::from_iter(field.words()), subject_words(field));
        // Where the bills have a `bill_no` beside their `id`, another table's is the former.
        if place.0 != home.0
            && field.is_named
            && self.sheets[home.0]
                .find(&field.name)
                .is_some_and(|at| at != home.1 && self.is_own_name((home.0, at)))
        {
            return None;
        }
        // An order's `order_number` is no other order.
        if place.0 == home.0
            && is_named_after(&words.join("_"), table)
            && all.len() <= words.len() + 1
        {
            return None;
        }
        // A number called `orders` counts them.
        let is_amount = field.has_word(AMOUNTS) || field.name.ends_with('s');
        let is_name = says_id || !field.is_numeric();
        let is_generic = ID_WORDS.contains(&&*key.name) || key.name == "name" || !key.is_named;
        // `billing_customer_id` is called as `customer_id` is.
        let is_table = |from: usize| is_named_after(&words[from..].join("_"), table);
        let is_key =
            |from: usize| !is_generic && is_name && fold(&all[from..].join("")) == fold(&key.name);
        let by_table =
            (0..words.len()).find(|&from| is_table(from)).map(|from| (words.len() - from, from));
        let by_key = (0..all.len())
            .find(|&from| is_key(from))
            .map(|from| (words.len().saturating_sub(from), from));
        if let Some((length, from)) = by_table.max(by_key).filter(|_| is_name || !is_amount) {
            return Some((Fit::Name(length), is_name && from == 0));
        }
        let bare = |name: &str| {
            name.split_once('_')
                .filter(|(start, _)| start.len() <= 2)
                .map(|(_, rest)| rest.to_owned())
        };
        // `o_custkey` and `c_custkey` differ by the letters of their tables.
        let is_alike = bare(&field.name).is_some_and(|own| {
            Some(&own) == bare(&key.name).as_ref()
                && ["key", "id"].iter().any(|end| own.len() > end.len() && own.ends_with(end))
        });
        let (word, last) = (words.last()?, table.rsplit('_').next()?);
        let is_short = says_id && (is_named_after(word, last) || is_short_for(word, last));
        (place.0 != home.0 && (is_alike || is_short)).then_some((Fit::Likeness, false))
    }

    /// For a column that lies within a table's keys: whether that is more than chance.
    fn fits_by_values(&self, place: Place, home: Place) -> bool {
        let (field, key) = (self.field(place), self.field(home));
        let things = field.things();
        match field.span() {
            None => !field.is_named || things > 3 || things > 1 && !is_flags(field),
            Some(_) if self.own_columns(place.0).count() == 1 => self.flags_some_of(place, home),
            Some(_) if !field.is_named => place.1 == 0 || 3 * things >= key.things(),
            Some(span) => things >= 10 && is_sparse(key, span) && field.is_identifier(),
        }
    }

    /// Whether a lone column of integers picks some members of a set. One that counts up without a
    /// gap is a set of its own, if some relation could refer to it.
    fn flags_some_of(&self, place: Place, home: Place) -> bool {
        let field = self.field(place);
        let counts_up = field
            .span()
            .is_some_and(|(low, high)| low <= 1 && high.abs_diff(low) + 1 == field.kinds() as u64);
        let could_refer = |other: Place| {
            let column = self.field(other);
            let is_called =
                !column.is_named || is_named_after(&column.name, &self.sheets[place.0].name);
            let is_wide = 2 * column.things() >= field.things() && column.lies_within(field);
            other != home && self.own_columns(other.0).count() > 1 && is_called && is_wide
        };
        let is_bare = !field.is_named || field.name == "id";
        is_bare && (self.aim.is_in(place.0) || !(counts_up && self.places().any(could_refer)))
    }
}

/// The words of a column's name that say what it names: `home` and `team` for `home_team_id`.
pub(super) fn subject_words(field: &Field) -> Vec<&str> {
    let words = field.words().map(|word| word.trim_end_matches(|c: char| c.is_ascii_digit()));
    let mut words = Vec::from_iter(words.skip_while(|word| ["id", "fk"].contains(word)));
    while words.len() > 1 && words.last().is_some_and(|w| ID_WORDS.contains(w) || ENDS.contains(w))
    {
        words.pop();
    }
    words
}

/// Whether a word is the start of a name, as `cust` is, or its skeleton, as `acct` is.
fn is_short_for(word: &str, name: &str) -> bool {
    let mut letters = name.chars();
    let is_skeleton = word.chars().all(|own| letters.any(|letter| letter == own))
        && word.get(..2).is_some_and(|start| name.starts_with(start))
        && !word.ends_with(['a', 'e', 'i', 'o', 'u']);
    (3..=4).contains(&word.len())
        && (name.starts_with(word) || is_skeleton)
        && name.len() >= word.len() + 3
}

/// Whether it holds the likes of `Y` and `N`, which many a list of codes has too.
fn is_flags(field: &Field) -> bool {
    field.present().all(|(value, _)| value.to_string().trim_matches('\'').len() == 1)
}

/// Whether most integers in the span are no keys.
fn is_sparse(key: &Field, (low, high): (i64, i64)) -> bool {
    let is_inside = |value: &&Value| matches!(value, Value::Int(int) if (low..=high).contains(int));
    2 * (key.values.iter().filter(is_inside).count() as u64) < high.abs_diff(low)
}
