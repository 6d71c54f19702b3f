//! What follows a time of day to say where it was: an offset, a zone's name or an abbreviation.

use jiff::tz::TimeZone;

use super::time::Time;

/// The abbreviations that have one usual meaning, with their minutes east of UTC. `CST`, `IST` and
/// `BST` have several.
const ABBREVIATIONS: &[(&str, i64)] = &[
    ("hst", -600),
    ("akst", -540),
    ("akdt", -480),
    ("pst", -480),
    ("pdt", -420),
    ("mst", -420),
    ("mdt", -360),
    ("cdt", -300),
    ("est", -300),
    ("edt", -240),
    ("brt", -180),
    ("wet", 0),
    ("west", 60),
    ("cet", 60),
    ("cest", 120),
    ("eet", 120),
    ("sast", 120),
    ("eest", 180),
    ("msk", 180),
    ("awst", 480),
    ("hkt", 480),
    ("sgt", 480),
    ("jst", 540),
    ("kst", 540),
    ("aest", 600),
    ("aedt", 660),
    ("nzst", 720),
    ("nzdt", 780),
];

pub(crate) fn zone_named(name: &str) -> Result<TimeZone, String> {
    let zone = TimeZone::get(name).ok().filter(|zone| !zone.is_unknown());
    zone.ok_or_else(|| "give a zone's name, such as `Europe/Berlin` or `UTC`".into())
}

/// The moment of a local time, by the lowercase words after it. `home` is the table's zone, which
/// says what its own abbreviations mean.
pub(super) fn placed(local: Time, words: &str, home: Option<&TimeZone>) -> Option<Time> {
    let words = words.trim_matches([' ', '[', ']']);
    let east = |minutes: i64| Time::new(local.micros - minutes * 60_000_000, true);
    match words.trim_start_matches("utc").trim_start_matches("gmt").trim_start() {
        _ if words.is_empty() => local.in_zone(None),
        "" | "z" => east(0),
        // A name after an offset adds nothing to it.
        offset if offset.starts_with(['+', '-']) => {
            east(minutes(offset.split([' ', '[', '(']).next()?)?)
        }
        name if name.contains('/') => local.in_zone(Some(&zone_named(name).ok()?)),
        name => home
            .and_then(|home| at_home(local, name, home))
            .or_else(|| east(ABBREVIATIONS.iter().find(|(known, _)| *known == name)?.1)),
    }
}

/// Reads `+1`, `+01`, `+0100` or `-03:30`.
fn minutes(offset: &str) -> Option<i64> {
    let digits = offset[1..].replace(':', "");
    let count = digits.parse::<u16>().ok().filter(|_| digits.len() <= 4)?;
    let (hours, minutes) = if digits.len() <= 2 { (count, 0) } else { (count / 100, count % 100) };
    let east = (hours < 24 && minutes < 60).then(|| i64::from(hours * 60 + minutes))?;
    Some(if offset.starts_with('-') { -east } else { east })
}

fn at_home(local: Time, abbreviation: &str, home: &TimeZone) -> Option<Time> {
    let meanings = home.to_ambiguous_timestamp(local.civil()?);
    let mut meanings = [meanings.earlier(), meanings.later()].into_iter().flatten();
    let fits =
        |moment: &_| home.to_offset_info(*moment).abbreviation().eq_ignore_ascii_case(abbreviation);
    meanings.find(fits).map(Time::of_moment)
}
