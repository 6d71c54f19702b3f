//! A table of events whose rows have no key, and are told apart by the serials that klog gives.
//!
//! A group is the equal events of all slices, and its name is their *stem*: the row with no serial.
//! An updated event keeps its serial, which also shows the slice that its row has in the database:
//! its *origin*.

use foldhash::{HashMap, HashSet};
use klog_facts::{Entry, first_serial, serial};
use klog_lang::{Row, Slice, Value};

use crate::copies::{Copies, argument, projected, replaced};
use crate::counted::Cause;
use crate::timeline::{Commit, lasts};

pub struct Events {
    /// The argument that holds the serial.
    at: usize,
    identifiers: Vec<usize>,
    /// The facts that the transaction's rows give, each with those that such rows gave before it.
    come: HashMap<Entry, Vec<Option<Entry>>>,
    /// The facts that rows gave before it, and give no more, each with whether its row was deleted.
    gone: Vec<(Entry, bool)>,
    /// Whether `come` has all rows.
    is_whole: bool,
}

/// What becomes of one stored copy, or of none.
struct Step {
    old: Option<Entry>,
    new: Option<Entry>,
    is_deleted: bool,
}

impl Events {
    pub fn new(at: usize, identifiers: Vec<usize>) -> Events {
        Events { at, identifiers, come: HashMap::default(), gone: Vec::new(), is_whole: false }
    }

    pub fn clear(&mut self) {
        (self.come, self.gone, self.is_whole) = (HashMap::default(), Vec::new(), true);
    }

    /// Notes the fact that a row gave, and the one that it gives.
    pub fn change(&mut self, old: Option<Entry>, new: Option<Entry>, cause: Cause) {
        let earlier = old.as_ref().and_then(|old| self.come.get_mut(old)?.pop());
        let old = earlier.unwrap_or(old);
        match new {
            Some(new) => self.come.entry(new).or_default().push(old),
            None => self.gone.extend(old.map(|old| (old, cause == Cause::Delete))),
        }
    }

    fn stem(&self, copy: &Entry) -> Row {
        replaced(&copy.row, &[self.at], &Value::Missing)
    }

    fn origin(&self, copy: &Entry) -> Value {
        first_serial(&argument(&copy.row, self.at))
    }

    pub fn commit(&mut self, copies: &mut Copies, commit: Commit) {
        let come = std::mem::take(&mut self.come).into_iter();
        let come = come.flat_map(|(new, olds)| olds.into_iter().map(move |old| (old, new.clone())));
        // In order, so that two followers number equal rows alike.
        let (mut come, mut gone) = (Vec::from_iter(come), std::mem::take(&mut self.gone));
        come.sort_unstable();
        gone.sort_unstable();
        let steps = match std::mem::take(&mut self.is_whole) {
            true => self.compare(copies, come.into_iter().map(|own| own.1), commit.now),
            false => {
                let come = come.into_iter().map(|(old, new)| (old, Some(new), false));
                let gone = gone.into_iter().map(|(old, is_deleted)| (Some(old), None, is_deleted));
                let mut taken = HashSet::default();
                let step = |(old, new, is_deleted): (Option<Entry>, Option<Entry>, bool)| {
                    let found =
                        old.as_ref().and_then(|old| self.find(copies, old, commit.now, &taken));
                    taken.extend(found.clone());
                    // A row that was over before and is over still has nothing to add.
                    let is_over =
                        |new: &Entry| old.is_some() && found.is_none() && !lasts(new, commit.now);
                    Step { new: new.filter(|new| !is_over(new)), old: found, is_deleted }
                };
                come.chain(gone).map(step).collect()
            }
        };
        let mut added = Vec::new();
        for Step { old, new, is_deleted } in steps {
            match old {
                Some(old) => added.extend(
                    self.replace(copies, &old, new, commit, is_deleted).map(|it| (it, Some(old))),
                ),
                None => added.extend(new.map(|new| (new, None))),
            }
        }
        added.sort_by_key(|own| own.1.is_none());
        added.into_iter().for_each(|(new, old)| self.add(copies, new, old, commit.now));
    }

    /// The copy that stands for a row which gives this fact.
    fn find(
        &self,
        copies: &Copies,
        fact: &Entry,
        now: Option<Slice>,
        taken: &HashSet<Entry>,
    ) -> Option<Entry> {
        let origin = serial(fact.slice, 0);
        let open = copies.get(&fact.row).iter().filter(|it| lasts(it, now) && !taken.contains(*it));
        let fit = |it: &&Entry| {
            (self.origin(it) == origin, it.until == fact.until, it.slice, it.row.clone())
        };
        open.filter(|_| lasts(fact, now)).max_by_key(fit).cloned()
    }

    /// The steps from the stored copies to these facts, which are all that there are.
    fn compare(
        &self,
        copies: &Copies,
        facts: impl Iterator<Item = Entry>,
        now: Option<Slice>,
    ) -> Vec<Step> {
        let mut wanted: HashMap<(Row, Value), Vec<Entry>> = HashMap::default();
        facts.for_each(|it| {
            wanted.entry((it.row.clone(), serial(it.slice, 0))).or_default().push(it)
        });
        let (mut steps, mut left) = (Vec::new(), Vec::new());
        // By origin, how many copies are over and stand for no fact.
        let mut over = HashMap::<Value, usize>::default();
        for (stem, group) in copies.iter() {
            let (mut open, closed): (Vec<_>, Vec<_>) = group.iter().partition(|it| lasts(it, now));
            open.sort_unstable();
            for copy in open {
                let alike = wanted.get_mut(&(stem.clone(), self.origin(copy)));
                let found = alike.and_then(|alike| {
                    let fit =
                        |at: &usize| (alike[*at].until == copy.until, lasts(&alike[*at], now));
                    let best = (0..alike.len()).rev().find(|at| fit(at).0);
                    Some(alike.remove(best.or_else(|| (0..alike.len()).max_by_key(fit))?))
                });
                match found {
                    Some(fact) if fact.until == copy.until => {}
                    Some(_) => {
                        steps.push(Step { old: Some(copy.clone()), new: found, is_deleted: false })
                    }
                    None => left.push(copy.clone()),
                }
            }
            for copy in closed {
                let alike = wanted.get_mut(&(stem.clone(), self.origin(copy)));
                let found = alike
                    .and_then(|it| Some(it.remove(it.iter().position(|own| !lasts(own, now))?)));
                *over.entry(self.origin(copy)).or_default() += usize::from(found.is_none());
            }
        }
        let mut wanted = Vec::from_iter(wanted.into_values().flatten());
        wanted.sort_unstable();
        left.sort_unstable();
        // A fact that has the date of one that is gone is taken for its update: first where it also
        // names the same things.
        for shared in [&self.identifiers[..], &[]] {
            let mut olds: HashMap<_, Vec<Entry>> = HashMap::default();
            for copy in left.drain(..) {
                olds.entry((projected(&copy.row, shared), self.origin(&copy)))
                    .or_default()
                    .push(copy);
            }
            wanted.retain(|fact| {
                let alike = olds.get_mut(&(projected(&fact.row, shared), serial(fact.slice, 0)));
                let old = alike.and_then(Vec::pop);
                let is_update = old.is_some();
                steps.extend(is_update.then(|| Step {
                    old,
                    new: Some(fact.clone()),
                    is_deleted: false,
                }));
                !is_update
            });
            left.extend(olds.into_values().flatten());
            left.sort_unstable();
        }
        // An update of a row that is over has left its copy as it was.
        wanted.retain(|fact| {
            let spare =
                over.get_mut(&serial(fact.slice, 0)).filter(|it| **it > 0 && !lasts(fact, now));
            spare.map(|count| *count -= 1).is_none()
        });
        steps.extend(left.into_iter().map(|old| Step {
            old: Some(old),
            new: None,
            is_deleted: true,
        }));
        steps.extend(wanted.into_iter().map(|new| Step {
            old: None,
            new: Some(new),
            is_deleted: false,
        }));
        steps
    }

    /// Ends a copy, or has it stand for its row's new fact. Gives that back if it needs its own.
    fn replace(
        &self,
        copies: &mut Copies,
        old: &Entry,
        new: Option<Entry>,
        Commit { now, erases }: Commit,
        is_deleted: bool,
    ) -> Option<Entry> {
        let (stem, new) = (self.stem(old), new.filter(|new| lasts(new, now)));
        let group = copies.edit(&stem);
        let at = group.iter().position(|copy| copy == old)?;
        // One that has begun keeps its date.
        let is_same =
            |new: &&Entry| new.row == stem && (old.slice < now || old.slice == new.slice.max(now));
        if let Some(same) = new.as_ref().filter(is_same) {
            group[at].until = same.until;
            return None;
        }
        if is_deleted && erases {
            group.retain(|copy| copy.row != old.row);
        } else if old.slice < now {
            group[at].until = now;
        } else {
            group.swap_remove(at);
        }
        new
    }

    /// Adds a copy for a row's fact. `old` is the one that the row had.
    fn add(&self, copies: &mut Copies, fact: Entry, old: Option<Entry>, now: Option<Slice>) {
        let (origin, group) = (serial(fact.slice, 0), copies.edit(&fact.row));
        let alike = Vec::from_iter(group.iter().filter(|copy| self.origin(copy) == origin));
        let serials = |is_open: bool| {
            let some = alike.iter().filter(move |copy| lasts(copy, now) == is_open);
            some.map(|copy| argument(&copy.row, self.at))
        };
        let (open, closed) =
            (HashSet::from_iter(serials(true)), HashSet::from_iter(serials(false)));
        let own = old
            .as_ref()
            .filter(|old| self.origin(old) == origin)
            .map(|it| argument(&it.row, self.at));
        // An equal event that was deleted comes back, so that a table which is emptied and filled
        // again does not count twice.
        let earlier =
            || serials(false).filter(|it| !open.contains(it)).min_by_key(Value::to_string);
        let kept =
            own.filter(|own| !open.contains(own)).or_else(earlier).filter(|_| lasts(&fact, now));
        let is_new =
            kept.is_none() && old.is_none() && (fact.slice.is_some() || !lasts(&fact, now));
        let mut unused = (0..).map(|number| serial(fact.slice, number));
        let number = kept.or_else(|| unused.find(|it| !open.contains(it) && !closed.contains(it)));
        let row = replaced(&fact.row, &[self.at], &number.unwrap_or(origin));
        let slice = if is_new { fact.slice } else { fact.slice.max(now) };
        group.push(Entry { row, slice, until: fact.until });
    }
}
