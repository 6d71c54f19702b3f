//! What some copies say from a time on, and how to have them say something else and keep their past.
//!
//! Where they are `versions`, of one entity, each is replaced by the next. A time that is `None`
//! comes before all others, so nothing has a past then.

use klog_facts::Entry;
use klog_lang::Slice;

/// How a relation's changes in one transaction are dated.
#[derive(Clone, Copy)]
pub struct Commit {
    /// There is none if the relation keeps no past.
    pub now: Option<Slice>,
    /// Whether a deleted row goes as if it had never been.
    pub erases: bool,
}

/// Whether a copy is there at some time from `now` on, by its own `until`.
pub fn lasts(copy: &Entry, now: Option<Slice>) -> bool {
    copy.until.is_none() || copy.until > now.max(copy.slice)
}

/// Each atom's periods from `now` on, in order, with none that touch.
pub fn periods(copies: &[Entry], now: Option<Slice>, are_versions: bool) -> Vec<Entry> {
    let mut periods = Vec::from_iter(copies.iter().filter(|copy| !copy.is_ending()).cloned());
    if are_versions {
        periods.sort_by_key(|copy| copy.slice);
        for at in 1..periods.len() {
            let (next, own) = (periods[at].slice, &mut periods[at - 1]);
            own.until = own.until.into_iter().chain(next).min();
        }
    }
    periods.retain(|copy| lasts(copy, now));
    periods.iter_mut().for_each(|copy| copy.slice = copy.slice.max(now));
    periods.sort_unstable();
    periods.dedup_by(|later, first| {
        let touches =
            later.row == first.row && first.until.is_none_or(|it| later.slice <= Some(it));
        first.until = if touches { latest(first.until, later.until) } else { first.until };
        touches
    });
    periods
}

/// The later of two ends, where none is never.
fn latest(one: Option<Slice>, other: Option<Slice>) -> Option<Slice> {
    one.zip(other).map(|(one, other)| one.max(other))
}

/// The copies that a new load of these facts would store.
pub fn loaded(facts: &[Entry]) -> Vec<Entry> {
    let mut copies = facts.to_vec();
    copies.sort_unstable();
    copies.dedup_by(|later, first| {
        let is_same = (&later.row, later.slice) == (&first.row, first.slice);
        first.until = if is_same { latest(first.until, later.until) } else { first.until };
        is_same
    });
    copies
}

/// Has the copies say from `now` on what `wanted` does, and before that what they did.
pub fn align(copies: &mut Vec<Entry>, wanted: &[Entry], now: Option<Slice>, are_versions: bool) {
    if now.is_none() {
        return *copies = loaded(wanted);
    }
    let mut wanted = periods(wanted, now, are_versions);
    if periods(copies, now, are_versions) == wanted {
        return;
    }
    copies.retain(|copy| copy.slice < now);
    copies.sort_by_key(|copy| copy.slice);
    let mut next = None;
    for copy in copies.iter_mut().rev().filter(|copy| !copy.is_ending()) {
        let replaced = std::mem::replace(&mut next, copy.slice).filter(|_| are_versions);
        let end = copy.until.into_iter().chain(replaced).min();
        let goes_on = wanted.iter().position(|own| own.row == copy.row && own.slice == now);
        copy.until = match goes_on {
            // An earlier version must not come back if the one that replaced it is erased.
            _ if end.is_some() && end < now => end,
            Some(at) => wanted.remove(at).until,
            None => now,
        };
    }
    copies.append(&mut wanted);
}
