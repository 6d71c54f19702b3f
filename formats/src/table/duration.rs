//! Lengths of time, as pandas and ISO 8601 write them. They are stored as seconds.

use jiff::SignedDuration;

const DAY: i64 = 86_400;

/// The same float for one length, whatever unit it was counted in.
pub(super) fn seconds_of_nanos(nanos: i128) -> f64 {
    nanos.div_euclid(1000) as f64 / 1e6
}

/// Reads `2 days 03:00:00`, `-1 days +23:00:00`, `2 days`, `P2DT3H0M0S` or `-PT3600S`.
pub(super) fn seconds(text: &str) -> Option<f64> {
    let length = match text.as_bytes() {
        b"P0D" => SignedDuration::ZERO,
        [b'P', ..] => iso(&text[1..])?,
        [b'-', b'P', ..] => iso(&text[2..])?.checked_neg()?,
        [b'-' | b'0'..=b'9', ..] => pandas(text)?,
        _ => return None,
    };
    Some(seconds_of_nanos(length.as_nanos()))
}

fn days(count: &str) -> Option<SignedDuration> {
    count.parse::<i64>().ok()?.checked_mul(DAY).map(SignedDuration::from_secs)
}

/// What follows the `P`. Without a `T` it is more likely a code, such as `P1D`.
fn iso(text: &str) -> Option<SignedDuration> {
    let (date, time) = text.split_once('T')?;
    let date = if date.is_empty() { SignedDuration::ZERO } else { days(date.strip_suffix('D')?)? };
    date.checked_add(format!("PT{time}").parse().ok()?)
}

fn pandas(text: &str) -> Option<SignedDuration> {
    let (count, rest) = text.split_once(" day")?;
    let time = match rest {
        "s" | "" => return days(count),
        _ => rest.trim_start_matches('s').trim_start_matches(',').strip_prefix(' ')?,
    };
    days(count)?.checked_add(time.contains(':').then(|| time.parse().ok())??)
}
