//! Why an item is on a list, in plain words.

use klog_lang::{TimeUnit, Value};

use super::past::Visits;
use super::{Id, Shortlist};

/// Fewer owners than this may share an item by chance.
const LEAST_NEIGHBOURS: u32 = 2;

fn times(count: u64) -> String {
    if count == 1 { "once".into() } else { format!("{count} times") }
}

impl Shortlist<'_> {
    /// The owner's own rows if it has any, and else what others did.
    pub fn reason(&self, item: Id) -> String {
        let (cutoff, table) = (self.cutoff, self.cutoff.plan.table());
        let pair = self.past.pair(item).copied().unwrap_or_default();
        if pair.rows > 0 {
            return format!("in {table} {}", self.how_often(pair.rows, pair.visits));
        }
        let votes = self.votes.get(&item).copied().unwrap_or_default();
        let mut parts = Vec::new();
        if pair.hints.count > 0 {
            let often = self.how_often(pair.hints.count, pair.hints);
            parts.push(format!("in other rows of {table} {often}"));
        }
        match votes.seed.map(|seed| cutoff.name(seed)) {
            _ if votes.neighbours >= LEAST_NEIGHBOURS => {
                parts.push(format!("{} others with a similar past have it", votes.neighbours));
            }
            Some(Value::Atom(text)) => parts.push(format!("others had it along with {text}")),
            Some(name) => parts.push(format!("others had it along with {name}")),
            None => {}
        }
        let entries = cutoff.part.items.get(&item).into_iter();
        let entries = entries.flat_map(|item| item.owners.after(cutoff.starts[1]));
        let lately = entries.take_while(|entry| entry.tick <= cutoff.world);
        let window = cutoff.plan.window;
        let unit = if window.unit == TimeUnit::Slice { " slices" } else { "" };
        match lately.map(|entry| u64::from(entry.count.unsigned_abs())).sum() {
            0 if parts.is_empty() => {
                parts.push(format!("others had it before the last {window}{unit}"))
            }
            0 => {}
            rows if parts.is_empty() => {
                parts.push(format!("popular lately: {} in the last {window}{unit}", times(rows)));
            }
            rows => parts.push(format!("others had it {} in the last {window}{unit}", times(rows))),
        }
        parts.join("; ")
    }

    /// Such as `6 times, last 9 days ago`.
    fn how_often(&self, count: u32, visits: Visits) -> String {
        let age = visits.ends.map_or(f32::NAN, |[last, _]| self.cutoff.age(last));
        let (length, unit) = match age {
            _ if age.is_nan() => return times(count.into()),
            _ if self.cutoff.plan.window.unit == TimeUnit::Slice => (age, "slice"),
            1.0.. => (age, "day"),
            _ if age * 24.0 >= 1.0 => (age * 24.0, "hour"),
            _ => (age * 1440.0, "minute"),
        };
        // A whole number of hours may come out a hair short as a share of a day.
        let length = (length + 1e-4) as u64;
        let (last, plural) =
            (if count == 1 { "" } else { "last " }, if length == 1 { "" } else { "s" });
        format!("{}, {last}{length} {unit}{plural} ago", times(count.into()))
    }
}
