//! Numbers as spreadsheets and people write them: `1,234.5`, `1.234,5`, `1 234`, `(12)`, `$5`.
//!
//! A cell alone may not say which mark is the decimal one, so it is read both ways.

use klog_lang::Value;

use super::duration::seconds;
use crate::value::finite;

/// The mark before a number's fraction. The other one then separates thousands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Decimal {
    Point,
    Comma,
}

impl Decimal {
    pub(crate) const NAMES: &[(&str, Decimal)] = &[
        ("point", Decimal::Point),
        ("comma", Decimal::Comma),
        (".", Decimal::Point),
        (",", Decimal::Comma),
    ];
}

/// The unit of a length of time, which is read as seconds.
pub(super) const SECONDS: char = 's';
const UNITS: [char; 6] = ['$', '€', '£', '¥', '₹', '%'];
const SPACERS: [char; 6] = [' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’'];

/// Text that is a number under at least one decimal mark.
pub(super) struct Spelling {
    point: Option<Value>,
    comma: Option<Value>,
    pub unit: Option<char>,
}

impl Spelling {
    pub fn of(text: &str) -> Option<Spelling> {
        if text.starts_with(char::is_alphabetic) {
            return None;
        }
        let narrow = (!text.is_ascii()).then(|| text.chars().map(narrow).collect::<String>());
        let (negative, unit, digits) = sign_and_unit(narrow.as_deref().unwrap_or(text));
        let read = |mark| number(digits, mark, negative, unit == Some('%'));
        let (point, comma) = (read('.'), read(','));
        (point.is_some() || comma.is_some()).then_some(Spelling { point, comma, unit })
    }

    /// The same, or a length of time.
    pub fn of_measure(text: &str) -> Option<Spelling> {
        Spelling::of(text).or_else(|| {
            let point = Some(Value::Float(seconds(text)?).into_identifier());
            Some(Spelling { comma: point.clone(), point, unit: Some(SECONDS) })
        })
    }

    pub fn value(self, decimal: Decimal) -> Option<Value> {
        match decimal {
            Decimal::Point => self.point,
            Decimal::Comma => self.comma,
        }
    }

    /// The decimal mark without which this would be no number.
    pub fn requires(&self) -> Option<Decimal> {
        match (&self.point, &self.comma) {
            (Some(_), None) => Some(Decimal::Point),
            (None, Some(_)) => Some(Decimal::Comma),
            _ => None,
        }
    }

    pub fn is_ambiguous(&self) -> bool {
        self.requires().is_none() && self.point != self.comma
    }
}

/// Whether a plain float, such as `1.234`, could also be an integer with its thousands marked.
pub(super) fn could_be_grouped(text: &str) -> bool {
    let unsigned = text.trim_start_matches('-');
    unsigned.split_once('.').is_some_and(|(whole, fraction)| {
        whole.len() <= 3 && whole != "0" && fraction.len() == 3 && all_digits(fraction)
    })
}

/// East Asian input methods type digits and signs in full-width forms of their own.
fn narrow(c: char) -> char {
    match c {
        '！'..='～' => char::from_u32(u32::from(c) - 0xfee0).unwrap_or(c),
        _ => c,
    }
}

fn sign_and_unit(text: &str) -> (bool, Option<char>, &str) {
    let bracketed = text.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
    let (before, rest) = bracketed.map_or_else(|| sign(text), |inner| (true, inner));
    let unit = UNITS.into_iter().find(|&unit| rest.starts_with(unit) || rest.ends_with(unit));
    let Some(unit) = unit else { return (before, None, rest) };
    let rest = rest.strip_prefix(unit).or(rest.strip_suffix(unit)).unwrap_or(rest).trim();
    let (after, digits) = if before { (true, rest) } else { sign(rest) };
    (after, Some(unit), digits)
}

fn sign(text: &str) -> (bool, &str) {
    // Ledgers put the minus last.
    match text.strip_prefix(['-', '−']).or(text.strip_suffix('-')) {
        Some(rest) => (true, rest),
        None => (false, text.strip_prefix('+').unwrap_or(text)),
    }
}

fn number(digits: &str, mark: char, negative: bool, percent: bool) -> Option<Value> {
    let (mantissa, exponent) = match digits.split_once(['e', 'E']) {
        Some((mantissa, exponent)) => (mantissa, Some(exponent.parse::<i16>().ok()?)),
        None => (digits, None),
    };
    let (whole, fraction) =
        mantissa.split_once(mark).map_or((mantissa, None), |(w, f)| (w, Some(f)));
    if fraction.is_some_and(|fraction| !all_digits(fraction)) {
        return None;
    }
    let whole = if whole.is_empty() && fraction.is_some() { "0".into() } else { ungroup(whole)? };
    let sign = if negative { "-" } else { "" };
    if fraction.is_none() && exponent.is_none() && !percent {
        return format!("{sign}{whole}").parse().ok().map(Value::Int);
    }
    let exponent = i32::from(exponent.unwrap_or(0)) - if percent { 2 } else { 0 };
    finite(&format!("{sign}{whole}.{}e{exponent}", fraction.unwrap_or("0")))
}

/// The digits of a whole number whose groups are of three, or of two and a last three as in India.
fn ungroup(whole: &str) -> Option<String> {
    if whole.starts_with('0') && whole.len() > 1 {
        return None;
    }
    let Some(separator) = whole.chars().find(|c| !c.is_ascii_digit()) else {
        return all_digits(whole).then(|| whole.into());
    };
    let groups: Vec<&str> = whole.split(separator).collect();
    let [first, middle @ .., last] = groups.as_slice() else { return None };
    let all_of = |length| middle.iter().all(|group| group.len() == length);
    let sound = (SPACERS.contains(&separator) || matches!(separator, '.' | ','))
        && groups.iter().all(|group| all_digits(group))
        && (first.len() <= 3 && last.len() == 3)
        && (all_of(3) || (separator == ',' && all_of(2)));
    sound.then(|| groups.concat())
}

pub(super) fn all_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}
