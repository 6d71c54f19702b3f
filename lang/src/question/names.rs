//! How a name in a question or a file matches one in a program.

/// A name without its case, spacing and punctuation: the form in which names are matched.
pub fn fold(name: &str) -> String {
    name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// Those of the items that are called `name`: exactly so, or else once both are folded.
pub(super) fn called<T>(name: &str, items: Vec<T>, name_of: impl Fn(&T) -> &str) -> Vec<T> {
    let (is_exact, folded) = (items.iter().any(|item| name_of(item) == name), fold(name));
    let matches = |own: &str| if is_exact { own == name } else { fold(own) == folded };
    items.into_iter().filter(|item| matches(name_of(item))).collect()
}

/// Names as a sentence lists them.
pub(super) fn listed(names: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    const MOST_LISTED: usize = 30;
    let quoted = names.into_iter().take(MOST_LISTED).map(|name| format!("`{}`", name.as_ref()));
    quoted.collect::<Vec<_>>().join(", ")
}
