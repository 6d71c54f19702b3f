//! What one vertex adds: its being there, its categories, and the weights of its numbers.

use klog_lang::{Cell, PropertyType};
use xxhash_rust::xxh3::xxh3_64;

use super::parameters::Style;
use super::tally::{Entry, UNIT, UNIT_BAND, exactly, in_band};
use crate::layout::{Form, Property};
use crate::{Match, Numbers, hash};

#[derive(Clone, Copy)]
pub(super) enum Trait<'a> {
    Present,
    Category(&'a Property, Cell<'a>),
    Zero(&'a Property),
    /// The numbers around ±2^`exponent`.
    Bin {
        column: &'a Property,
        negative: bool,
        exponent: i64,
    },
    Raw {
        column: &'a Property,
        band: u8,
    },
}

impl Trait<'_> {
    /// Its key on a vertex of this name.
    #[inline]
    pub fn key(self, name: u64) -> u64 {
        let of = |column: &Property, kind, which| hash::of_words([name, column.hash, kind, which]);
        let hash = match self {
            Trait::Present => name,
            Trait::Category(column, cell) => of(column, 0, xxh3_64(cell.as_bytes())),
            Trait::Zero(column) => of(column, 1, 0),
            Trait::Bin { column, negative, exponent } => {
                of(column, 2 + u64::from(negative), exponent as u64)
            }
            Trait::Raw { column, band } => return in_band(of(column, 4, 0), band),
        };
        in_band(hash, UNIT_BAND)
    }

    /// Whether it is counted on its own. Under hard match, the others are part of a shape.
    #[inline]
    pub fn is_counted(self, matching: Match) -> bool {
        matching == Match::Soft || !matches!(self, Trait::Present | Trait::Category(..))
    }
}

/// Visits the traits of an atom that weigh anything.
#[inline]
pub(super) fn for_each_trait<'a>(
    form: &'a Form,
    properties: &'a [u8],
    numbers: Numbers,
    mut visit: impl FnMut(Trait<'a>, i128),
) {
    visit(Trait::Present, UNIT);
    for (column, cell) in form.properties.iter().zip(Cell::each(properties)) {
        if cell.is_missing() || matches!(column.kind, PropertyType::Serial | PropertyType::Text) {
            continue;
        }
        let can_be_number = !cell.is_atom() && column.kind != PropertyType::Categorical;
        match (can_be_number.then(|| cell.value().as_f64()).flatten(), numbers) {
            (None, _) => visit(Trait::Category(column, cell), UNIT),
            (Some(0.0), Numbers::Raw) => {}
            (Some(0.0), Numbers::Bins) => visit(Trait::Zero(column), UNIT),
            (Some(number), Numbers::Raw) => {
                let (band, weight) = exactly(number);
                visit(Trait::Raw { column, band }, weight);
            }
            (Some(number), Numbers::Bins) => {
                for (exponent, weight) in bins(number).into_iter().filter(|bin| bin.1 != 0) {
                    visit(Trait::Bin { column, negative: number < 0.0, exponent }, weight);
                }
            }
        }
    }
}

/// The exponents of the powers of two on either side of a number, and its weight on each.
fn bins(number: f64) -> [(i64, i128); 2] {
    let power = libm::log2(number.abs());
    let below = libm::floor(power);
    let upper = i128::from(((power - below) * UNIT as f64) as i64);
    [(below as i64, UNIT - upper), (below as i64 + 1, upper)]
}

/// Hands over the traits of an atom that are counted, and returns the hash of the others.
#[inline]
pub(super) fn describe(
    form: &Form,
    properties: &[u8],
    name: u64,
    (matching, numbers): Style,
    mut count: impl FnMut(Entry),
) -> u64 {
    let mut label = 0u64;
    for_each_trait(form, properties, numbers, |a_trait, weight| {
        let key = a_trait.key(name);
        if a_trait.is_counted(matching) {
            count(Entry { key, weight });
        } else {
            label = label.wrapping_add(key);
        }
    });
    label
}
