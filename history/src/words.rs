//! The family of words: the terms of a case's own text and of the rows around it, hashed.
//!
//! Each [`Text`] is a block of its own, so a word in a ticket is another feature than the same word in
//! a product's description. A block's words have a fixed length however long the text is.

use std::collections::BTreeSet;
use std::sync::Arc;

use foldhash::HashMap;
use klog_kernel::Explanation;
use klog_lang::{Atom, Field, Row, Value, Way, Window};
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed};

use crate::Reader;
use crate::column::Subject;
use crate::plan::Probe;
use crate::rows::RowRef;
use crate::terms::for_each_word;

/// Rows are read, newest first, until they have had so many words.
const WORDS_READ: usize = 1000;
/// The length of a block's pairs, where that of its words is 1. Most pairs are too rare to learn from.
const PAIRS: f64 = 0.5;
/// So many texts are remembered, and then all are forgotten.
const MOST_REMEMBERED: usize = 2000;
const GREATEST_INDEX: u64 = (1 << 31) - 1;

/// A column of text, in the rows of one way and one window. Stored models hold it as JSON.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Text {
    /// Such as `tickets.body, last 30 days`. It seeds the hashes.
    pub name: String,
    /// Which of the case's entities it starts from.
    pub(crate) entity: usize,
    pub(crate) subject: Subject,
    pub(crate) way: Way,
    pub(crate) field: Field,
    pub(crate) window: Window,
    /// A row counts only if these columns name these others of the case's entities.
    pub(crate) naming: Vec<(Field, usize)>,
    /// The length of its words.
    pub(crate) weight: f64,
}

/// A text, compiled. Its numbers are those of value lanes.
pub(crate) struct TextProbe {
    pub text: Text,
    pub probe: Probe,
    pub lane: usize,
    pub naming: Vec<(usize, usize)>,
}

/// The hashes of one text's words, and of its pairs.
#[derive(Default)]
struct Terms([Vec<u64>; 2]);

/// Reads the words of the case that a [`Reader`] has turned to.
#[derive(Default)]
pub struct WordReader {
    known: HashMap<Atom, Arc<Terms>>,
}

impl Terms {
    fn of(text: &str) -> Terms {
        let [mut words, mut pairs] = [Vec::new(), Vec::new()];
        for_each_word(text, |before, word| {
            words.push(term(None, word));
            pairs.extend(before.map(|_| term(before, word)));
        });
        Terms([words, pairs])
    }
}

fn term(before: Option<&str>, word: &str) -> u64 {
    xxh3_64_with_seed(word.as_bytes(), before.map_or(0, |before| xxh3_64(before.as_bytes())))
}

impl TextProbe {
    fn seed(&self) -> u64 {
        xxh3_64(self.text.name.as_bytes())
    }

    /// The terms of some texts that would have a wanted index here, each in words. Those are no longer wanted.
    fn find(&self, texts: &[(Atom, Arc<Terms>)], wanted: &mut BTreeSet<u32>) -> Vec<(u64, String)> {
        let (seed, mut found) = (self.seed(), Vec::new());
        for (text, terms) in texts {
            if !terms.0.iter().flatten().any(|&term| wanted.contains(&index(seed, term))) {
                continue;
            }
            for_each_word(text, |before, word| {
                for before in [None, before] {
                    let term = term(before, word);
                    if wanted.remove(&index(seed, term)) {
                        let before = before.map_or(String::new(), |it| format!("{it} "));
                        found.push((term, format!("“{before}{word}” in {}", self.text.name)));
                    }
                }
            });
        }
        found
    }

    /// The row's text, if it has one and counts for the case.
    fn of_row(&self, row: RowRef<'_>, key: &Row) -> Option<Atom> {
        let names = |&(lane, entity): &(usize, usize)| {
            key.values().nth(1 + entity).as_ref() == Some(&row.values[lane])
        };
        match &row.values[self.lane] {
            _ if !self.naming.iter().all(names) => None,
            Value::Missing => None,
            Value::Atom(text) => Some(text.clone()),
            other => Some(other.to_string().into()),
        }
    }
}

fn index(seed: u64, term: u64) -> u32 {
    (1 + xxh3_64_with_seed(&term.to_le_bytes(), seed) % GREATEST_INDEX) as u32
}

impl WordReader {
    /// The case's features, in no order. An index may come more than once.
    pub fn features(&mut self, reader: &mut Reader<'_>) -> Vec<(u32, f64)> {
        let mut features = Vec::new();
        for own in &reader.plan.texts {
            let (texts, seed) = (self.texts(reader, own), own.seed());
            for (kind, length) in [1.0, PAIRS].into_iter().enumerate() {
                let mut terms = Vec::from_iter(texts.iter().flat_map(|it| &it.1.0[kind]).copied());
                terms.sort_unstable();
                // The squares of the counts' roots add up to the number of terms.
                let scale = own.text.weight * length / (terms.len() as f64).sqrt();
                let feature =
                    |same: &[u64]| (index(seed, same[0]), scale * (same.len() as f64).sqrt());
                features.extend(terms.chunk_by(|a, b| a == b).map(feature));
            }
        }
        features
    }

    /// Those of the indices that the case has, each with its words and so many of the rows that have them.
    pub fn explain(
        &mut self,
        reader: &mut Reader<'_>,
        indices: &[u32],
        most: usize,
    ) -> Vec<Explanation> {
        let (mut wanted, mut explained) =
            (BTreeSet::from_iter(indices.iter().copied()), Vec::new());
        for own in &reader.plan.texts {
            let (texts, seed, key) = (self.texts(reader, own), own.seed(), reader.key.clone());
            for (term, words) in own.find(&texts, &mut wanted) {
                let having = texts.iter().filter(|it| it.1.0.iter().any(|all| all.contains(&term)));
                let having = BTreeSet::from_iter(having.map(|it| &it.0));
                let has_it = |row: RowRef<'_>| {
                    own.of_row(row, &key).is_some_and(|text| having.contains(&text))
                };
                let (facts, fact_count) =
                    reader.facts_behind(&[&own.probe], |_, row| has_it(row), most);
                explained.push(Explanation { index: index(seed, term), words, facts, fact_count });
            }
        }
        explained
    }

    /// Names those of the wanted indices that any text of the case would give in any block. So a word
    /// that no recent row has is found in older ones.
    pub fn name(
        &mut self,
        reader: &mut Reader<'_>,
        wanted: &mut BTreeSet<u32>,
    ) -> Vec<(u32, String)> {
        let (all, mut named) = (&reader.plan.texts, Vec::new());
        let texts = Vec::from_iter(all.iter().flat_map(|own| self.texts(reader, own)));
        for own in all {
            let found = own.find(&texts, wanted).into_iter();
            named.extend(found.map(|(term, words)| (index(own.seed(), term), words)));
        }
        named
    }

    /// The texts that are read for the case. Among those of one time, their hashes decide.
    fn texts(&mut self, reader: &mut Reader<'_>, own: &TextProbe) -> Vec<(Atom, Arc<Terms>)> {
        let Some((series, span)) = reader.span(&own.probe) else { return Vec::new() };
        let mut rows = series.rows(span).rev().peekable();
        let (mut texts, mut words) = (Vec::new(), 0);
        while let Some(time) = rows.peek().map(|row| row.time).filter(|_| words < WORDS_READ) {
            let alike = std::iter::from_fn(|| rows.next_if(|row| row.time == time));
            let alike = alike.filter_map(|row| own.of_row(row, &reader.key));
            let mut alike = Vec::from_iter(alike.map(|text| (xxh3_64(text.as_bytes()), text)));
            alike.sort_unstable();
            for (_, text) in alike {
                if words < WORDS_READ {
                    let terms = self.terms(&text);
                    words += terms.0[0].len().max(1);
                    texts.push((text, terms));
                }
            }
        }
        texts
    }

    fn terms(&mut self, text: &Atom) -> Arc<Terms> {
        if self.known.len() == MOST_REMEMBERED {
            self.known.clear();
        }
        self.known.entry(text.clone()).or_insert_with(|| Arc::new(Terms::of(text))).clone()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_indices_that_stored_models_know_stay() {
        let seed = xxh3_64(b"tickets.body");
        let indices = [None, Some("not")].map(|before| index(seed, term(before, "good")));
        assert_eq!(indices, [1_567_705_015, 725_179_598]);
    }
}
