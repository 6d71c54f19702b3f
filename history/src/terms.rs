//! A text as its terms: words, and pairs of words that follow one another.
//!
//! Stored models depend on every term, so nothing here may change what a text gives.

use unicode_normalization::UnicodeNormalization;
use unicode_segmentation::UnicodeSegmentation;

/// The rest of a longer text is not read.
const MOST_WORDS: usize = 5000;

/// Visits each word, in lower case, with the one before it if only spaces or a hyphen lie between.
///
/// Words end where Unicode's rules say. So in a script without spaces a character is a word, and
/// pairs stand in for longer ones.
pub fn for_each_word(text: &str, mut visit: impl FnMut(Option<&str>, &str)) {
    let text = match text.is_ascii() {
        true => text.to_ascii_lowercase(),
        false => String::from_iter(text.nfkc()).to_lowercase().replace('’', "'"),
    };
    let (mut before, mut count) = (None, 0);
    for part in text.split_word_bounds() {
        if part.chars().any(|letter| letter.is_alphanumeric() || is_emoji(letter)) {
            visit(before.replace(part), part);
            count += 1;
            if count == MOST_WORDS {
                return;
            }
        } else if part != "-" && !part.chars().all(char::is_whitespace) {
            before = None;
        }
    }
}

fn is_emoji(letter: char) -> bool {
    matches!(letter, '\u{2600}'..='\u{27bf}' | '\u{1f300}'..='\u{1faff}')
}

#[cfg(test)]
mod tests {
    fn terms(text: &str) -> String {
        let mut terms = Vec::new();
        super::for_each_word(text, |before, word| {
            terms.extend(before.map(|before| format!("{before}+{word}")));
            terms.push(word.to_owned());
        });
        terms.join(" ")
    }

    #[test]
    fn pairs_stop_at_punctuation() {
        assert_eq!(terms("Not good. Re-send,\nNOW"), "not not+good good re re+send send now");
        assert_eq!(terms("costs 3.50 👍"), "costs costs+3.50 3.50 3.50+👍 👍");
        assert_eq!(terms(" ... "), "");
    }

    #[test]
    fn spellings_of_one_word_agree_in_any_script() {
        assert_eq!(terms("CAFE\u{301} Don’t ﬁne ＡＢ"), terms("café don't fine ab"));
        assert_eq!(terms("ОЧЕНЬ плохо"), "очень очень+плохо плохо");
        assert_eq!(terms("很好。退款"), "很 很+好 好 退 退+款 款");
        assert_eq!(terms("बहुत अच्छा"), "बहुत बहुत+अच्छा अच्छा");
    }
}
