//! What is popular lately: the items with the most rows in the last window, and then before it.

use std::cmp::Reverse;
use std::sync::{Arc, Mutex, PoisonError};

use foldhash::HashMap;
use klog_lang::Tick;

use super::Id;
use super::index::Part;

/// Popularity is judged on so many of the newest entries of the timeline, and on all others of the
/// oldest one's time.
const ENTRIES_JUDGED: usize = 50_000;

/// How often owners come back to an item is judged on so many of the most popular.
const ITEMS_JUDGED: usize = 50;

const CUTOFFS_REMEMBERED: usize = 4;

pub struct Popular {
    /// The most popular first, each with its rows in the window.
    pub items: Vec<(Id, u32)>,
    /// The rows of all of them.
    pub rows: u64,
    /// How often an owner that names one of the first had done so before, as a share.
    pub repeats: f32,
}

/// The answers for the last few windows, since all the lists of one cut-off share theirs.
#[derive(Clone, Default)]
pub struct Remembered(Arc<Mutex<Vec<Answer>>>);

/// With its window as places in the timeline, which stay while the clock moves between two rows.
type Answer = ([usize; 2], Arc<Popular>);

impl Popular {
    /// For the window after one tick and up to another.
    pub fn of(part: &Part, [before, world]: [Tick; 2]) -> Arc<Popular> {
        let places = [before, world].map(|tick| part.timeline.position(tick));
        let mut known = part.popular.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, popular)) = known.iter().find(|(own, _)| *own == places) {
            return popular.clone();
        }
        let popular = Arc::new(Popular::among(part, [before, world], ENTRIES_JUDGED));
        known.truncate(CUTOFFS_REMEMBERED - 1);
        known.insert(0, (places, popular.clone()));
        popular
    }

    /// The same from all the rows of the window, however many they are.
    pub fn exactly(part: &Part, [before, world]: [Tick; 2]) -> Popular {
        let entries = part.timeline.position(world) - part.timeline.position(before);
        Popular::among(part, [before, world], entries.max(ENTRIES_JUDGED))
    }

    fn among(part: &Part, [before, world]: [Tick; 2], entries: usize) -> Popular {
        let mut counts = HashMap::<Id, [u32; 2]>::default();
        let newest = part.timeline.back_from(world);
        let oldest = newest.clone().nth(entries).map_or(Tick::FIRST, |entry| entry.tick);
        newest.take_while(|entry| entry.tick >= oldest).for_each(|entry| {
            let count =
                &mut counts.entry(entry.key).or_default()[usize::from(entry.tick <= before)];
            *count = count.saturating_add(entry.count.unsigned_abs());
        });
        let mut counts = Vec::from_iter(counts);
        counts.sort_unstable_by_key(|&(item, counts)| (Reverse(counts), item));
        let items = Vec::from_iter(counts.into_iter().map(|(item, [lately, _])| (item, lately)));
        let (mut all, mut firsts) = (0, 0);
        for item in items.iter().take(ITEMS_JUDGED).filter_map(|it| part.items.get(&it.0)) {
            all += item.owners.position(world);
            firsts += item.newcomers.position(world);
        }
        let rows = items.iter().map(|item| u64::from(item.1)).sum();
        Popular { items, rows, repeats: (all - firsts) as f32 / all.max(1) as f32 }
    }
}
