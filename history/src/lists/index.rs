//! Who named what and when, by owner, by item and by time, kept current from commit to commit.
//!
//! An owner's log has corrections too. The logs by item and by time take each row from the tick at
//! which it is known, and keep it: they say what others did, and a later fact never changes that.

use std::sync::Arc;

use foldhash::HashMap;
use klog_kernel::Tables;
use klog_lang::{Row, Tick, Value};
use xxhash_rust::xxh3::xxh3_64;

use super::log::{Entry, Log, consolidate};
use super::popular::Remembered;
use super::rows::{Changes, Mention};
use super::{Id, ListPlan};
use crate::entity::id_of;
use crate::gather::Gatherer;
use crate::kept::contributions;
use crate::{Life, Transition, in_parallel};

const OWNERS_AT_ONCE: usize = 64;

/// Immutable, and cheap to clone.
#[derive(Clone, Default)]
pub struct Index {
    /// By interpretation.
    pub(super) parts: imbl::HashMap<Row, Arc<Part>>,
    /// The items that have been seen to end. Only for these is the graph asked whether they have.
    pub(super) endings: imbl::HashSet<Id>,
}

/// The rows of one interpretation.
#[derive(Clone, Default)]
pub(super) struct Part {
    pub owners: ById<Owner>,
    pub items: ById<Item>,
    /// The item of each row that counts.
    pub timeline: Log<Id>,
    pub popular: Remembered,
    /// The sum of the digests of all owners' entries.
    pub digest: u64,
}

type ById<T> = imbl::GenericHashMap<
    Id,
    Arc<T>,
    foldhash::fast::RandomState,
    imbl::shared_ptr::DefaultSharedPtr,
>;

#[derive(Default)]
pub(super) struct Owner {
    pub rows: Log<Mention>,
    has_endings: bool,
}

pub(super) struct Item {
    pub name: Value,
    /// The owner of each row that counts.
    pub owners: Log<Id>,
    /// Each of those owners once, at its first such row.
    pub newcomers: Log<Id>,
    /// How many entries of owners name it.
    entries: i64,
}

/// What a step does to one owner, and through it to its items.
struct Edit {
    id: Id,
    owner: Owner,
    /// Each item, with the change in its number of entries.
    names: Vec<(Id, Value, i64)>,
    /// The changes to the items' `owners` and `newcomers`, with the item as their key.
    logs: [Vec<Entry<Id>>; 2],
    digest: u64,
}

impl Index {
    pub fn new(plan: &ListPlan, tables: Tables<'_>, interpretations: &[Row]) -> Index {
        let (source, mut index) = (plan.source(), Index::default());
        for name in interpretations {
            let start = || Gatherer::new(tables, plan.plan.may_mask);
            let owners = tables.entities(name, source.set);
            let edits = in_parallel(&owners, OWNERS_AT_ONCE, start, |gatherer, owner| {
                let (gathered, mut changes) = (gatherer.all(source, owner), Changes::default());
                changes.add(plan, &gathered, 1);
                Edit::new(xxh3_64(id_of(owner)), &Log::default(), changes, gathered.has_endings)
            });
            index.apply(name, edits);
            if let Some(set) = plan.item_set {
                tables.entities(name, set).iter().for_each(|it| index.note_ending(tables, it, set));
            }
        }
        index
    }

    /// The same index after a step.
    #[must_use]
    pub fn after(&self, plan: &ListPlan, transition: Transition<'_>) -> Index {
        let (source, mut index) = (plan.source(), self.clone());
        let touched = Vec::from_iter(transition.touched(&plan.plan).into_iter().flatten());
        let graphs = [transition.before, transition.after];
        let start = || graphs.map(|tables| Gatherer::new(tables, plan.plan.may_mask));
        for alike in touched.chunk_by(|a, b| a.0.prefix(1) == b.0.prefix(1)) {
            let (name, nobody) = (alike[0].0.prefix(1), Arc::default());
            let part = self.parts.get(&name);
            let edits = in_parallel(alike, OWNERS_AT_ONCE, start, |gatherers, (owner, touched)| {
                let (id, mut changes) = (xxh3_64(id_of(owner)), Changes::default());
                let old = part.and_then(|part| part.owners.get(&id));
                let edited = old.and_then(|old| {
                    contributions(gatherers, source, (owner, old.has_endings), touched)
                });
                let Owner { rows, has_endings } = &**old.unwrap_or(&nobody);
                let (after, had_endings) = match edited {
                    Some([before, after]) => {
                        changes.add(plan, &before, -1);
                        (after, *has_endings)
                    }
                    None => {
                        changes
                            .entries
                            .extend(rows.iter().map(|it| Entry { count: -it.count, ..*it }));
                        (gatherers[1].all(source, owner), false)
                    }
                };
                changes.add(plan, &after, 1);
                Edit::new(id, rows, changes, had_endings || after.has_endings)
            });
            index.apply(&name, edits);
        }
        if let Some(set) = plan.item_set {
            transition.after.over(transition.changes).for_each_record(|entity, changed, _| {
                if changed.signature == set {
                    index.note_ending(transition.after, entity, set);
                }
            });
        }
        index
    }

    fn note_ending(&mut self, tables: Tables<'_>, entity: &Row, set: usize) {
        if Life::of_entity(tables, entity, set).iter().any(|life| !life.is_last()) {
            self.endings.insert(xxh3_64(id_of(entity)));
        }
    }

    /// It differs wherever the rows of an interpretation do.
    pub fn digest(&self, interpretation: &Row) -> u64 {
        self.parts.get(interpretation).map_or(0, |part| part.digest)
    }

    /// The same for the rows that a world has.
    pub fn digest_as_of(&self, interpretation: &Row, world: Tick) -> u64 {
        let owners = self.parts.get(interpretation).into_iter().flat_map(|part| &part.owners);
        let digests =
            owners.flat_map(|(id, it)| it.rows.back_from(world).map(|it| digest(*id, it)));
        digests.fold(0, u64::wrapping_add)
    }

    fn apply(&mut self, name: &Row, edits: Vec<Edit>) {
        let mut part = self.parts.get(name).map(|part| Part::clone(part)).unwrap_or_default();
        let mut items = HashMap::<Id, (Value, i64, [Vec<Entry<Id>>; 2])>::default();
        let timeline = Vec::from_iter(edits.iter().flat_map(|edit| &edit.logs[0]).copied());
        if !timeline.is_empty() {
            (part.timeline, part.popular) = (part.timeline.plus(timeline), Remembered::default());
        }
        for Edit { id, owner, names, logs, digest } in edits {
            part.digest = part.digest.wrapping_add(digest);
            match owner.rows.is_empty() {
                true => part.owners.remove(&id),
                false => part.owners.insert(id, Arc::new(owner)),
            };
            for (item, name, entries) in names {
                items.entry(item).or_insert_with(|| (name, 0, Default::default())).1 += entries;
            }
            for (at, entries) in logs.into_iter().enumerate() {
                for entry in entries {
                    items
                        .entry(entry.key)
                        .and_modify(|it| it.2[at].push(Entry { key: id, ..entry }));
                }
            }
        }
        for (id, (name, entries, [owners, newcomers])) in items {
            let none = Item { name, owners: Log::default(), newcomers: Log::default(), entries: 0 };
            let old = part.items.get(&id).map_or(&none, |old| old);
            let item = Item {
                name: old.name.clone(),
                owners: old.owners.plus(owners),
                newcomers: old.newcomers.plus(newcomers),
                entries: old.entries + entries,
            };
            match item.entries {
                0 => part.items.remove(&id),
                _ => part.items.insert(id, Arc::new(item)),
            };
        }
        match part.owners.is_empty() {
            true => self.parts.remove(name),
            false => self.parts.insert(name.clone(), Arc::new(part)),
        };
    }
}

impl Edit {
    fn new(id: Id, old: &Log<Mention>, changes: Changes, has_endings: bool) -> Edit {
        let Changes { mut entries, mut names } = changes;
        consolidate(&mut entries);
        let (mut counts, mut owners) = (HashMap::<Id, i64>::default(), Vec::new());
        for &Entry { tick, key, count } in &entries {
            let before = old.count(tick, key);
            let after = before + count;
            *counts.entry(key.item).or_default() += i64::from(after != 0) - i64::from(before != 0);
            let count = after.max(0) - before.max(0);
            owners.extend((key.counts && count != 0).then_some(Entry {
                tick,
                key: key.item,
                count,
            }));
        }
        let digest = entries.iter().map(|entry| digest(id, entry)).fold(0, u64::wrapping_add);
        let rows = old.plus(entries);
        let firsts = |log: &Log<Mention>, count: i32| {
            let mut firsts = HashMap::<Id, Tick>::default();
            let is_wanted = |it: &&Entry<Mention>| {
                it.key.counts && it.count > 0 && counts.contains_key(&it.key.item)
            };
            log.iter()
                .filter(is_wanted)
                .for_each(|it| _ = firsts.entry(it.key.item).or_insert(it.tick));
            firsts.into_iter().map(move |(key, tick)| Entry { tick, key, count })
        };
        let newcomers = firsts(old, -1).chain(firsts(&rows, 1)).collect();
        // An item that is only taken out has its name in the index.
        let named = |(item, count)| (item, names.remove(&item).unwrap_or(Value::Missing), count);
        let names = counts.into_iter().map(named).collect();
        Edit { id, owner: Owner { rows, has_endings }, names, logs: [owners, newcomers], digest }
    }
}

/// It is linear in the count, so the digests of changes add up to that of their result.
fn digest(owner: Id, entry: &Entry<Mention>) -> u64 {
    let Mention { time, item, counts } = entry.key;
    let words = [owner, entry.tick.0, time.0, item, counts.into()].map(u64::to_le_bytes);
    xxh3_64(words.as_flattened()).wrapping_mul(i64::from(entry.count) as u64)
}
