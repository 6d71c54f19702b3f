//! Joining, splitting and searching text.

use std::cell::RefCell;
use std::ops::Range;

use foldhash::HashMap;
use regex_lite::{Regex, RegexBuilder};

use super::{Builtin, function, solutions};
use crate::solve::{Addr, Fault, Heap, Node, Solved};

const CONCAT: &str = "Two texts, and the one after the other.";
const SUB: &str = "A text, the characters before, in and after a part of it, and that part.";

pub(super) const BUILTINS: &[Builtin] = &[
    solutions("atom_concat", &["++-", "--+"], CONCAT, concat),
    solutions("string_concat", &["++-", "--+"], CONCAT, concat),
    solutions("sub_atom", &["+----"], SUB, sub_atom),
    solutions("sub_string", &["+----"], SUB, sub_atom),
    function("atomic_list_concat", &["+-"], "Atoms and numbers, joined.", |heap, goal| {
        join(heap, goal.arg(0), "", goal.arg(1))
    }),
    function(
        "atomic_list_concat",
        &["++-", "-++"],
        "Parts joined by a separator, or a text split at it.",
        join_or_split,
    ),
    function(
        "split_string",
        &["+++-"],
        "A text split at any of some characters, with others stripped from each part.",
        split_string,
    ),
    function(
        "re_match",
        &["++"],
        "A regular expression matches somewhere in a text. \
         `Pattern/Flags` takes `i`, `m`, `s` and `x`.",
        re_match,
    )
    .differs(
        "Matching takes linear time, so there are no back-references and no look-around. \
         `\\w`, `\\d`, `\\s`, `\\b` and the flag `i` know ASCII only.",
    ),
];

/// The goal with its unbound arguments filled in. Those that are given stay as they are, so
/// that a number stands for its text.
fn filled(
    heap: &mut Heap,
    goal: Addr,
    fill: impl Fn(&mut Heap, usize) -> Solved<Addr>,
) -> Solved<Addr> {
    let name = heap.callable(goal)?.0.clone();
    let args = heap.arguments(goal).enumerate();
    let args =
        args.map(|(index, arg)| if heap.is_unbound(arg) { fill(heap, index) } else { Ok(arg) });
    let args = args.collect::<Solved<Vec<Addr>>>()?;
    heap.step()?;
    heap.put_compound(name, &args)
}

/// The offset of each character, and of the end.
fn boundaries(heap: &Heap, text: &str) -> Solved<Vec<usize>> {
    heap.charge(text.len() / 2)?;
    Ok(text.char_indices().map(|(at, _)| at).chain([text.len()]).collect())
}

fn concat(heap: &mut Heap, goal: Addr) -> Solved<Vec<Addr>> {
    let [start, end, whole] = goal.args().map(|arg| heap.optional_text(arg));
    let (start, end) = (start?, end?);
    let whole = match (whole?, &start, &end) {
        (Some(whole), ..) => whole,
        (None, Some(start), Some(end)) => format!("{start}{end}").into(),
        _ => return Err(Fault::Unbound),
    };
    let cuts = match (&start, &end) {
        (Some(start), _) => vec![start.len()],
        (_, Some(end)) => Vec::from_iter(whole.len().checked_sub(end.len())),
        _ => boundaries(heap, &whole)?,
    };
    let fits = |given: &Option<crate::Atom>, part: &str| given.as_ref().is_none_or(|g| g == part);
    let splits = cuts.into_iter().filter_map(|cut| whole.split_at_checked(cut));
    splits
        .filter(|(a, b)| fits(&start, a) && fits(&end, b))
        .map(|(a, b)| filled(heap, goal, |heap, index| heap.put_atom([a, b, &whole][index])))
        .collect()
}

fn sub_atom(heap: &mut Heap, goal: Addr) -> Solved<Vec<Addr>> {
    let [whole, before, length, after, part] = goal.args();
    let (whole, part) = (heap.text(whole)?, heap.optional_text(part)?);
    let offsets = boundaries(heap, &whole)?;
    let total = offsets.len() - 1;
    // A count that is negative fits nothing, as one that is too large does.
    let count = |term| Ok(heap.optional_integer(term)?.map(|n| n.try_into().unwrap_or(usize::MAX)));
    let [before, length, after]: [Solved<Option<usize>>; 3] = [before, length, after].map(count);
    let length = length?.or(part.as_ref().map(|part| part.chars().count()));
    let mut found = Vec::new();
    for span in spans(total, before?, length, after?) {
        let text = &whole[offsets[span.start]..offsets[span.end]];
        heap.charge(1 + text.len() / 64)?;
        if part.as_ref().is_none_or(|part| part == text) {
            let counts = [span.start, span.len(), total - span.end];
            found.push(filled(heap, goal, |heap, index| match counts.get(index - 1) {
                Some(&count) => heap.put(Node::Int(count as i64)),
                None => heap.put_atom(text),
            })?);
        }
    }
    Ok(found)
}

/// The parts of `0..total` that agree with the counts that are given.
fn spans(
    total: usize,
    before: Option<usize>,
    length: Option<usize>,
    after: Option<usize>,
) -> impl Iterator<Item = Range<usize>> {
    let within = |given: Option<usize>, least: usize, most: usize| {
        given.map_or(least..=most, |given| given.max(least)..=given.min(most))
    };
    let last = after.map(|after| total.checked_sub(after).unwrap_or(usize::MAX));
    let first = before.or(last.zip(length).map(|(last, length)| last.saturating_sub(length)));
    within(first, 0, total).flat_map(move |start| {
        let end = length.map(|length| start.saturating_add(length)).or(last);
        let ends =
            within(end, start, total).filter(move |&end| last.is_none_or(|last| last == end));
        ends.map(move |end| start..end)
    })
}

fn join(heap: &mut Heap, list: Addr, separator: &str, whole: Addr) -> Solved<bool> {
    let mut text = String::new();
    for (index, item) in heap.items(list)?.into_iter().enumerate() {
        text.extend([if index > 0 { separator } else { "" }, &heap.text(item)?]);
        heap.check_size(text.len() / 8)?;
    }
    heap.charge(text.len() / 4)?;
    heap.unify_text(whole, &text)
}

fn join_or_split(heap: &mut Heap, goal: Addr) -> Solved<bool> {
    let [list, separator, whole] = goal.args();
    let between = heap.text(separator)?;
    if heap.variables(list)?.is_empty() {
        return join(heap, list, &between, whole);
    }
    let text = heap.text(whole)?;
    if between.is_empty() {
        return Err(Fault::Domain("non_empty_atom", separator));
    }
    let parts = heap.put_each(text.split(between.as_str()), Heap::put_atom)?;
    heap.unify(list, parts)
}

fn split_string(heap: &mut Heap, goal: Addr) -> Solved<bool> {
    let [text, separators, padding] = goal.args().map(|arg| heap.any_text(arg));
    let (text, separators, padding) = (text?, separators?, padding?);
    heap.charge(text.len().saturating_mul(1 + (separators.len() + padding.len()) / 16))?;
    let is_padding = |c| padding.contains(c);
    // Padding goes before each split, so a separator that is also padding may be repeated.
    let mut rest = Some(text.trim_end_matches(is_padding));
    let parts = std::iter::from_fn(|| {
        let text = rest?.trim_start_matches(is_padding);
        let split = text.split_once(|c| separators.contains(c));
        rest = split.map(|(_, rest)| rest);
        Some(split.map_or(text, |(part, _)| part).trim_end_matches(is_padding))
    });
    let parts = heap.put_each(parts, Heap::put_atom)?;
    heap.unify(goal.arg(3), parts)
}

/// The sizes in bytes that a compiled pattern is tried in. The first to fit sets its price.
const PATTERN_SIZES: [usize; 4] = [1 << 10, 1 << 13, 1 << 16, 1 << 19];
const CACHED_PATTERNS: usize = 64;

thread_local! {
    static PATTERNS: RefCell<HashMap<String, (Regex, usize)>> = RefCell::default();
}

fn re_match(heap: &mut Heap, goal: Addr) -> Solved<bool> {
    let (pattern, text) = (pattern(heap, goal.arg(0))?, heap.any_text(goal.arg(1))?);
    // The charges are the same with and without the cache, and so is the outcome.
    heap.charge(4 * pattern.len())?;
    PATTERNS.with_borrow_mut(|cache| {
        if !cache.contains_key(&pattern) {
            if cache.len() == CACHED_PATTERNS {
                cache.clear();
            }
            cache.insert(pattern.clone(), compile(heap, &pattern)?);
        }
        let (regex, size) = &cache[&pattern];
        heap.charge((size / 128).saturating_mul(text.len() + 16))?;
        Ok(regex.is_match(&text))
    })
}

fn pattern(heap: &Heap, term: Addr) -> Solved<String> {
    let Some([pattern, flags]) = heap.matching(term, "/") else {
        return Ok(heap.any_text(term)?.into());
    };
    match heap.text(flags)? {
        letters if letters.is_empty() => Ok(heap.any_text(pattern)?.into()),
        letters if letters.chars().all(|letter| "imsx".contains(letter)) => {
            Ok(format!("(?{letters}){}", heap.any_text(pattern)?))
        }
        _ => Err(Fault::Domain("flag_among_i_m_s_and_x", flags)),
    }
}

fn compile(heap: &mut Heap, pattern: &str) -> Solved<(Regex, usize)> {
    let mut message = String::new();
    for size in PATTERN_SIZES {
        match RegexBuilder::new(pattern).size_limit(size).build() {
            Ok(regex) => return Ok((regex, size)),
            Err(error) => message = format!("bad regular expression: {error}"),
        }
    }
    heap.charge(PATTERN_SIZES.iter().sum::<usize>() / 8)?;
    Err(heap.complaint("syntax_error", &message))
}
