//! Notices a file that has lost its line ends, as `curl -d @FILE` sends it. Its first comment then
//! runs to its end, and a table is all header, so it would pass for one that says less.

use klog_engine::{Error, Result};

const ADVICE: &str = "the body has no line ends: with curl, send a file with --data-binary, not -d";
/// So much of a first line is looked at.
const KEPT: usize = 1 << 20;

/// The start of a body, for as long as it has had no line end.
pub struct OneLine(Option<Vec<u8>>);

impl OneLine {
    pub fn new() -> OneLine {
        OneLine(Some(Vec::new()))
    }

    pub fn read(&mut self, bytes: &[u8]) {
        self.0.take_if(|_| bytes.iter().any(|byte| b"\n\r".contains(byte)));
        if let Some(line) = &mut self.0 {
            line.extend_from_slice(&bytes[..bytes.len().min(KEPT - line.len())]);
        }
    }

    /// Refuses Prolog in which a comment between two clauses has swallowed others.
    pub fn check(&self) -> Result<()> {
        let text = String::from_utf8_lossy(self.0.as_deref().unwrap_or_default());
        let swallows = |(at, _)| {
            let before = text[..at].trim_start_matches('\u{feff}').trim_end();
            let ends_clause = [").", "domain.", "sional."].iter().any(|end| before.ends_with(end));
            let is_quoted = before.matches('\'').count() % 2 + before.matches('"').count() % 2 > 0;
            (before.is_empty() || ends_clause && !is_quoted)
                && [").", ")::"].iter().any(|clause| text[at..].contains(clause))
        };
        match !text.starts_with(['{', '[']) && text.match_indices('%').take(100).any(swallows) {
            true => {
                Err(Error::invalid("no_line_ends", format!("a comment hides clauses; {ADVICE}")))
            }
            false => Ok(()),
        }
    }

    /// What to tell the sender of a body that gave an error or no facts, if it looks like a table.
    pub fn advice(&self) -> Option<&'static str> {
        let line = self.0.as_deref()?;
        let is_table = line.iter().any(|byte| b",;\t".contains(byte))
            && !line.iter().any(|byte| b"({\0".contains(byte));
        is_table.then_some(ADVICE)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn body(text: &str) -> OneLine {
        let mut body = OneLine::new();
        text.as_bytes().chunks(3).for_each(|chunk| body.read(chunk));
        body
    }

    #[test]
    fn only_a_comment_that_hides_clauses_is_refused() {
        for text in ["% Films.film(a).", "film(a). % More.film(b).", "%signature f(a::self)::e."] {
            assert!(body(text).check().is_err(), "{text}");
        }
        for text in ["% film(b).\nfilm(a).", "film(a). % new", "cut('10%'). cut('a). %'). a(b)."] {
            assert!(body(text).check().is_ok(), "{text}");
        }
    }
}
