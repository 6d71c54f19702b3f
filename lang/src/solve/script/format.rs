//! `format/2`: the directives `~w ~p ~q ~a ~s ~c ~d ~D ~f ~e ~g ~r ~i ~n ~N ~~`, with a count
//! given by digits, `*` or a back-quoted character, and the columns `~t ~| ~+`.

use std::iter::{Peekable, repeat_n};
use std::str::Chars;

use crate::builtins::Number;
use crate::solve::{Addr, Fault, Heap, Solved};
use crate::write::text_of;

/// No float has more digits after its point.
const MOST_DIGITS: usize = 1074;

struct Formatter<'a> {
    heap: &'a mut Heap,
    template: Peekable<Chars<'a>>,
    values: std::slice::Iter<'a, Addr>,
    out: String,
    /// The column at which `out` starts.
    first_column: usize,
    /// Where the text since the last column stop starts.
    stop: usize,
    /// Where that text may be padded, and with what.
    fills: Vec<(usize, char)>,
}

pub(super) fn format(
    heap: &mut Heap,
    template: Addr,
    values: &[Addr],
    column: usize,
) -> Solved<String> {
    let template = heap.any_text(template)?;
    let (template, values) = (template.chars().peekable(), values.iter());
    let (out, fills) = (String::new(), Vec::new());
    Formatter { heap, template, values, out, first_column: column, stop: 0, fills }.finish()
}

impl Formatter<'_> {
    fn finish(mut self) -> Solved<String> {
        while let Some(character) = self.template.next() {
            match character {
                '~' => self.directive()?,
                _ => self.out.push(character),
            }
        }
        if self.values.len() > 0 {
            return Err(self.heap.complaint("format", "more arguments than directives"));
        }
        Ok(self.out)
    }

    fn value(&mut self) -> Solved<Addr> {
        let value = self.values.next().copied();
        value.ok_or_else(|| self.heap.complaint("format", "more directives than arguments"))
    }

    fn count(&mut self) -> Solved<Option<usize>> {
        let count = match self.template.next_if(|&c| c == '*' || c == '`') {
            Some('`') => return Ok(self.template.next().map(|c| c as usize)),
            Some(_) => {
                let count = self.value()?;
                Some(self.heap.integer(count)?.try_into().unwrap_or(0))
            }
            None => {
                std::iter::from_fn(|| self.template.next_if(char::is_ascii_digit)?.to_digit(10))
                    .map(|digit| digit as usize)
                    .reduce(|count, digit| count.saturating_mul(10).saturating_add(digit))
            }
        };
        self.heap.check_size(count.unwrap_or(0)).map(|()| count)
    }

    fn directive(&mut self) -> Solved<()> {
        let count = self.count()?;
        match self.template.next() {
            Some('~') => self.out.push('~'),
            Some('n') => self.out.extend(repeat_n('\n', count.unwrap_or(1))),
            Some('N') => self.out.extend((self.column(self.out.len()) > 0).then_some('\n')),
            Some('t') => {
                let fill = count.and_then(|code| char::from_u32(code as u32));
                self.fills.push((self.out.len(), fill.unwrap_or(' ')));
            }
            Some('|') => self.pad_to(count.unwrap_or(0)),
            Some('+') => self.pad_to(self.column(self.segment()) + count.unwrap_or(8)),
            Some(letter) if "wpqascdDfegri".contains(letter) => {
                let value = self.value()?;
                self.out += &render(self.heap, letter, count, value)?;
            }
            other => {
                let message = format!("`~{}` is no directive", String::from_iter(other));
                return Err(self.heap.complaint("format", &message));
            }
        }
        self.heap.check_size(self.out.len() / 8)
    }

    fn column(&self, offset: usize) -> usize {
        match self.out[..offset].rsplit_once('\n') {
            Some((_, line)) => line.chars().count(),
            None => self.first_column + self.out[..offset].chars().count(),
        }
    }

    /// Where the current column's text starts: at the last stop or line end.
    fn segment(&self) -> usize {
        self.stop.max(self.out.rfind('\n').map_or(0, |end| end + 1))
    }

    /// Shares the padding among the fills. Without any, it goes at the end.
    fn pad_to(&mut self, column: usize) {
        let (mut fills, start) = (std::mem::take(&mut self.fills), self.segment());
        fills.retain(|(offset, _)| *offset >= start);
        if fills.is_empty() {
            fills.push((self.out.len(), ' '));
        }
        let mut padding = column.saturating_sub(self.column(self.out.len()));
        for (index, (offset, fill)) in fills.into_iter().enumerate().rev() {
            let share = padding.div_ceil(index + 1);
            self.out.insert_str(offset, &String::from_iter(repeat_n(fill, share)));
            padding -= share;
        }
        self.stop = self.out.len();
    }
}

fn render(heap: &Heap, letter: char, count: Option<usize>, value: Addr) -> Solved<String> {
    let digits = count.unwrap_or(6).min(MOST_DIGITS);
    Ok(match letter {
        'w' => text_of(&heap.term(value)?, false),
        'p' | 'q' => text_of(&heap.term(value)?, true),
        'a' => heap.text(value)?.into(),
        's' => heap.any_text(value)?.into(),
        'c' => repeat_n(heap.character(value)?, count.unwrap_or(1)).collect(),
        'd' | 'D' => decimal(heap.integer(value)?, count.map_or(0, |_| digits), letter == 'D'),
        'f' => match heap.evaluate(value)? {
            Number::Int(int) if digits > 0 => format!("{int}.{}", "0".repeat(digits)),
            Number::Int(int) => int.to_string(),
            Number::Float(float) => format!("{float:.digits$}"),
        },
        'e' => scientific(heap.evaluate(value)?.float(), digits),
        'g' => general(heap.evaluate(value)?.float(), digits.max(1)),
        'r' => match count {
            Some(radix @ 2..=36) => in_radix(heap.integer(value)?, radix as u64),
            _ => return Err(Fault::Domain("radix_from_2_to_36_for_it", value)),
        },
        _ => String::new(),
    })
}

/// An integer with a point before its last `decimals` digits.
fn decimal(int: i64, decimals: usize, grouped: bool) -> String {
    let digits = format!("{:0>1$}", int.unsigned_abs(), decimals + 1);
    let (whole, fraction) = digits.split_at(digits.len() - decimals);
    let mut text = String::from(if int < 0 { "-" } else { "" });
    for (index, digit) in whole.chars().enumerate() {
        text.extend((grouped && index > 0 && (whole.len() - index) % 3 == 0).then_some(','));
        text.push(digit);
    }
    if decimals > 0 { format!("{text}.{fraction}") } else { text }
}

fn in_radix(int: i64, radix: u64) -> String {
    let next = |&rest: &u64| (rest >= radix).then_some(rest / radix);
    let digit = |rest| char::from_digit((rest % radix) as u32, radix as u32);
    let digits: Vec<char> =
        std::iter::successors(Some(int.unsigned_abs()), next).filter_map(digit).collect();
    (int < 0).then_some('-').into_iter().chain(digits.into_iter().rev()).collect()
}

fn mantissa_and_exponent(float: f64, digits: usize) -> (String, i64) {
    let text = format!("{float:.digits$e}");
    let (mantissa, exponent) = text.split_once('e').unwrap_or((&text, "0"));
    (mantissa.into(), exponent.parse().unwrap_or(0))
}

/// C's `%e`.
fn scientific(float: f64, digits: usize) -> String {
    let (mantissa, exponent) = mantissa_and_exponent(float, digits);
    format!("{mantissa}e{exponent:+03}")
}

/// C's `%g`.
fn general(float: f64, digits: usize) -> String {
    let trimmed = |text: &str| match text.contains('.') {
        true => text.trim_end_matches('0').trim_end_matches('.').to_owned(),
        false => text.to_owned(),
    };
    match mantissa_and_exponent(float, digits - 1) {
        (_, exponent) if (-4..digits as i64).contains(&exponent) => {
            trimmed(&format!("{float:.0$}", (digits as i64 - 1 - exponent) as usize))
        }
        (mantissa, exponent) => format!("{}e{exponent:+03}", trimmed(&mantissa)),
    }
}
