//! What time it is in the data: its newest facts, and the grain of its slices.

use jiff::Timestamp;
use klog_facts::Facts;
use klog_lang::{Interval, Slice, TimeUnit};

use crate::error::{Error, Result};

/// The grain is that of so many of the newest slices.
const SLICES_JUDGED: usize = 32;

/// Fewer slices may fall on Mondays, or on the first of a month, by chance.
const LEAST_PERIODS: usize = 3;

/// Up to so many times are strays if so many of the usual gaps lie before them.
const MOST_STRAYS: usize = 3;
const STRAY_GAPS: u64 = 10;

const MICROS_IN_A_SECOND: i64 = 1_000_000;

/// The server's clock. Every integer slice is before it.
pub(super) fn now() -> Slice {
    Slice::moment(Timestamp::now())
}

/// A time that a request names. It must be of the kind of the facts' slices.
pub fn time_in(facts: &Facts, field: &str, text: &str) -> Result<Slice> {
    let bad = |cause: String| {
        Error::invalid("invalid_slice", format!("`{field}`{cause}")).with("field", field)
    };
    let time = match text {
        "now" => now(),
        text => text.parse().map_err(|cause| bad(format!(": {cause}, or `now`")))?,
    };
    match facts.unlike(time) {
        Some(example) => Err(bad(format!(" is {text}, but the facts' slices are like {example}"))),
        None => Ok(time),
    }
}

/// The period that each of some slices stands for, the newest first. Timestamps have none.
pub(super) fn grain(newest: impl Iterator<Item = Slice>) -> Option<Interval> {
    let mut slices = Vec::with_capacity(SLICES_JUDGED);
    for slice in newest {
        if slice.as_integer().is_some() {
            return Some(Interval::new(1, TimeUnit::Slice));
        } else if TimeUnit::Day.floor(slice) != slice {
            return None;
        } else if slices.len() == SLICES_JUDGED {
            break;
        } else if slices.last() != Some(&slice) {
            slices.push(slice);
        }
    }
    let all_start = |unit: &TimeUnit| {
        slices.len() >= LEAST_PERIODS && slices.iter().all(|&it| unit.floor(it) == it)
    };
    let unit = [TimeUnit::Year, TimeUnit::Month, TimeUnit::Week].into_iter().find(all_start);
    let starts_quarter = |&slice: &Slice| {
        (0..4).any(|quarter| {
            Interval::new(3 * quarter, TimeUnit::Month).after(TimeUnit::Year.floor(slice)) == slice
        })
    };
    let is_quarter = unit == Some(TimeUnit::Month) && slices.iter().all(starts_quarter);
    Some(Interval::new(if is_quarter { 3 } else { 1 }, unit.unwrap_or(TimeUnit::Day)))
}

/// The time just after the first of some slices, which come the newest first.
pub(super) fn after_newest(slices: impl Iterator<Item = Slice>) -> Option<Slice> {
    let mut slices = slices.peekable();
    let newest = *slices.peek()?;
    let next_second = || {
        newest.plus(
            (MICROS_IN_A_SECOND
                - newest.as_microsecond().unwrap_or(0).rem_euclid(MICROS_IN_A_SECOND))
            .into(),
        )
    };
    Some(grain(slices).map_or_else(next_second, |grain| grain.after(newest)))
}

/// Refuses a length of time that has a unit where the slices are integers, or none where they are
/// dates.
pub(super) fn check_unit(facts: &Facts, what: &str, length: Interval) -> Result<()> {
    let probe = if length.unit == TimeUnit::Slice { Slice::integer(0)? } else { now() };
    let Some(example) = facts.unlike(probe) else { return Ok(()) };
    let advice = match length.unit {
        TimeUnit::Slice => format!("give it a unit, as in `{length} days`"),
        _ => "write the number of slices alone".into(),
    };
    let message =
        format!("{what} is `{length}`, but the facts' slices are like {example}: {advice}");
    Err(Error::invalid("invalid_question", message))
}

/// Among slices, the newest first, one that is far more than a horizon after the rest, and the last of
/// those.
pub(super) fn stray(newest: impl Iterator<Item = Slice>, horizon: Interval) -> Option<[Slice; 2]> {
    let mut slices: Vec<Slice> = newest.take(SLICES_JUDGED).collect();
    slices.dedup();
    let gap = |later: Slice, earlier: Slice| later.ordinal() - earlier.ordinal();
    let is_far = |&at: &usize| {
        let (own, rest) = (gap(slices[at], slices[at + 1]), &slices[at + 1..]);
        let usual = gap(rest[0], rest[rest.len() - 1]) / (rest.len() as u64 - 1);
        own / 2 > horizon.length() && own / STRAY_GAPS > usual
    };
    let at = (0..slices.len().saturating_sub(LEAST_PERIODS).min(MOST_STRAYS)).rfind(is_far)?;
    Some([slices[at], slices[at + 1]])
}
