//! The lengths of the windows that a way's rows are summed over, the shortest first.

use klog_lang::{Interval, TimeUnit};

use super::profile::Profile;

const ONE_OFF_WINDOWS: usize = 4;

/// The shortest window of a one-off holds about so many of an entity's times.
const LEAST_TIMES: u64 = 2;

/// However fast its rows come, the longest window covers one part in so many of their past.
const SHARE_REACHED: u64 = 200;

const MOMENTS: [Interval; 8] = [
    Interval::new(10, TimeUnit::Minute),
    Interval::new(1, TimeUnit::Hour),
    Interval::new(4, TimeUnit::Hour),
    Interval::new(1, TimeUnit::Day),
    Interval::new(7, TimeUnit::Day),
    Interval::new(30, TimeUnit::Day),
    Interval::new(180, TimeUnit::Day),
    Interval::new(730, TimeUnit::Day),
];

/// A part of an interval in whole units, the largest that it has one of.
pub fn part_of(interval: Interval, parts: u64) -> Option<Interval> {
    let length = interval.length() / parts;
    let units = [TimeUnit::Month, TimeUnit::Day, TimeUnit::Hour, TimeUnit::Minute, TimeUnit::Slice];
    let suits = |unit: &TimeUnit| match unit {
        TimeUnit::Month => interval.unit >= TimeUnit::Month,
        unit => (*unit == TimeUnit::Slice) == (interval.unit == TimeUnit::Slice),
    };
    let whole = |unit: TimeUnit| Interval::new(length / unit.length(), unit);
    units.into_iter().filter(suits).map(whole).find(|part| part.count > 0)
}

pub fn of_forecast(horizon: Interval, profile: &Profile) -> Vec<Interval> {
    let has_rows = |short: &Interval| {
        short.unit >= TimeUnit::Day || short.unit == TimeUnit::Slice || !profile.are_midnights
    };
    let short = part_of(horizon, 4).filter(has_rows);
    short.into_iter().chain([1, 3, 12].map(|factor| horizon.times(factor))).collect()
}

/// Spans that suit the pace of the rows, and that differ from `ever`.
pub fn of_one_off(profile: &Profile, are_integers: bool) -> Vec<Interval> {
    let ladder: Vec<Interval> = match are_integers {
        true => (0..24).map(|power| Interval::new(1 << (2 * power), TimeUnit::Slice)).collect(),
        false => MOMENTS.into(),
    };
    let least = LEAST_TIMES.saturating_mul(profile.gap.unwrap_or(profile.reach / 8));
    // The last rung below that is still of use: it tells whether there has just been a row.
    let first = ladder.partition_point(|rung| rung.length() <= least).saturating_sub(1);
    let longest = ladder.partition_point(|rung| rung.length() < profile.reach / SHARE_REACHED);
    let first = first.max((longest + 1).saturating_sub(ONE_OFF_WINDOWS));
    let rungs = ladder.into_iter().skip(first).take(ONE_OFF_WINDOWS);
    rungs.filter(|rung| rung.length() <= profile.reach).collect()
}
