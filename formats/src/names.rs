//! Names as files spell them, and as programs do.

/// A name without its case, spacing and punctuation: the form in which names are matched.
pub fn fold(name: &str) -> String {
    name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// A name as a program would write it: `Acted In` and `actedIn` are `acted_in`.
pub fn snake_case(name: &str) -> String {
    let mut snake = String::new();
    let mut previous = ' ';
    for c in name.chars() {
        let starts_word =
            !previous.is_alphanumeric() || (c.is_uppercase() && previous.is_lowercase());
        if c.is_alphanumeric() {
            snake.extend((starts_word && !snake.is_empty()).then_some('_'));
            snake.extend(c.to_lowercase());
        }
        previous = c;
    }
    if snake.is_empty() { name.into() } else { snake }
}

/// The words of a program, among which are the names of its predicates.
pub(crate) fn words(source: &str) -> impl Iterator<Item = &str> {
    source.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|word| !word.is_empty())
}
