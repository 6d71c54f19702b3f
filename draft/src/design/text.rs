//! Tells free text from names and addresses, among columns whose values mostly differ.
//!
//! Prose has many words, most of them in lower case. A name, a title or an address is short, and its
//! words start with capitals or digits.

use klog_lang::Value;

use crate::field::{Field, is_absent};

/// Last words of the names of columns that tell who or where, however they are written.
const NAMES_AND_PLACES: &[&str] = &[
    "name",
    "names",
    "firstname",
    "lastname",
    "fullname",
    "surname",
    "author",
    "authors",
    "email",
    "phone",
    "url",
    "link",
    "path",
    "street",
    "city",
    "location",
    "place",
    "agent",
];
/// Words anywhere in the name of an address.
const ADDRESSES: &[&str] = &["address", "addr", "address1", "address2"];
/// Those of columns that people write in.
const PROSE: &[&str] = &[
    "text", "body", "content", "message", "comment", "comments", "note", "notes", "review",
    "feedback", "remark", "remarks", "summary", "subject", "abstract", "words", "bio",
];
/// No name or address has so many words.
const LONG: f64 = 15.0;
/// So many different values are looked at.
const LOOKED_AT: usize = 200;

#[derive(Default)]
struct Wording {
    texts: f64,
    words: f64,
    /// The words that start with a letter that is no capital.
    plain: f64,
    /// The texts that have a house's number or a postcode, and commas.
    like_addresses: f64,
}

impl Wording {
    fn add(&mut self, text: &str) {
        self.texts += 1.0;
        for word in text.split_whitespace() {
            let letters = || word.chars().filter(|letter| letter.is_alphanumeric());
            // In scripts without spaces, a word has about three characters.
            let words = (letters().filter(|it| is_unspaced(*it)).count() as f64 / 3.0).max(1.0);
            let is_plain =
                letters().next().is_some_and(|it| it.is_alphabetic() && !it.is_uppercase());
            self.words += words;
            self.plain += if is_plain { words } else { 0.0 };
        }
        let is_numbered = text.starts_with(|it: char| it.is_ascii_digit());
        let has_digits = text.contains(|it: char| it.is_ascii_digit());
        let has_parts = text.split(',').skip(1).count() > 0
            && text.split(',').all(|part| part.split_whitespace().count() <= 4);
        self.like_addresses += f64::from(is_numbered || has_digits && has_parts);
    }
}

/// Thai, Lao, Burmese, Khmer, Japanese and Chinese.
fn is_unspaced(letter: char) -> bool {
    matches!(letter, '\u{e00}'..='\u{eff}' | '\u{1000}'..='\u{109f}' | '\u{1780}'..='\u{17ff}' | '\u{3040}'..='\u{9fff}')
}

pub fn is_free_text(field: &Field) -> bool {
    if NAMES_AND_PLACES.contains(&field.last_word()) || field.has_word(ADDRESSES) {
        return false;
    }
    let mut wording = Wording::default();
    let values = field.values.iter().step_by(field.kinds().div_ceil(LOOKED_AT).max(1));
    for value in values.filter(|value| !is_absent(value)) {
        wording.add(if let Value::Atom(text) = value { text } else { "" });
    }
    let Wording { texts, words, plain, like_addresses } = wording;
    let is_prose = words >= 3.0 * texts && plain >= 0.6 * words && 2.0 * like_addresses < texts;
    let is_called_so = PROSE.contains(&field.last_word()) && words >= 1.5 * texts;
    texts > 0.0 && (words >= LONG * texts || is_prose || is_called_so)
}
