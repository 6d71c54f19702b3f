//! Counts and lists, as the guesses spell them.

use std::fmt::Display;

/// `1 row`, or `1,200 rows`.
pub fn counted(count: usize, noun: &str) -> String {
    let mut digits = count.to_string();
    for at in (1..digits.len()).rev().skip(2).step_by(3) {
        digits.insert(at, ',');
    }
    format!("{digits} {noun}{}", if count == 1 { "" } else { "s" })
}

pub fn joined(items: impl IntoIterator<Item = impl Display>) -> String {
    Vec::from_iter(items.into_iter().map(|item| item.to_string())).join(", ")
}

#[cfg(test)]
mod tests {
    #[test]
    fn digits_are_grouped_in_threes() {
        let rows = [0, 1, 999, 1000, 123_456, 1_234_567].map(|count| super::counted(count, "row"));
        let expected =
            ["0 rows", "1 row", "999 rows", "1,000 rows", "123,456 rows", "1,234,567 rows"];
        assert_eq!(rows, expected);
    }
}
