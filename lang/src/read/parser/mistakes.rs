//! Words for a token that is out of place, with the usual cause of that.

use super::Parser;
use crate::read::lexer::Token;
use crate::read::{Read, is_symbol, mistake};

impl Parser<'_> {
    pub(super) fn clash<T>(&self, name: &str) -> Read<T> {
        let hint = if name == ":-" { "is a full stop missing before?" } else { "add parentheses" };
        let message = format!("`{name}` cannot follow the operator before it: {hint}");
        mistake(message, self.lexer.start, self.lexer.at)
    }

    pub(super) fn expected<T>(&self, wanted: &str) -> Read<T> {
        let (source, span) = (self.lexer.source, self.lexer.span());
        if self.token == Token::End {
            let last = source.floor_char_boundary(self.end.saturating_sub(1));
            return mistake(format!("expected {wanted}, but the text ends"), last, self.end);
        }
        let text = &source[span.start..span.end];
        let shown = &text[..text.floor_char_boundary(40)];
        let hint = self.hint(text).map(|hint| format!(": {hint}")).unwrap_or_default();
        mistake(format!("expected {wanted}, found `{shown}`{hint}"), span.start, span.end)
    }

    /// The usual cause of finding the next token, written `text`, out of place.
    fn hint(&self, text: &str) -> Option<&'static str> {
        let (before, gap) = self.lexer.source[..self.lexer.start].split_at(self.end);
        Some(match text {
            "<=" => "write `=<`",
            "!" if self.lexer.byte(0) == Some(b'=') => "write `\\=` or `=\\=`",
            "(" if gap.is_empty() => "only an atom takes arguments, and it starts in lower case",
            "(" => "no space may stand between a name and its `(`",
            ")" if before.ends_with('(') => "without arguments, write no parentheses",
            "." if self.token != Token::FullStop => {
                "a full stop needs a space or a new line after it"
            }
            _ if matches!(self.token, Token::Punct(_) | Token::FullStop) => return None,
            _ if gap.contains(['\n', '\r']) => "is a comma or a full stop missing before it?",
            _ if before.ends_with("not") => "write `\\+ Goal` or `not(Goal)`",
            _ if text.starts_with(is_symbol) => "there is no such operator",
            _ => "is a comma missing, or does this text need quotes?",
        })
    }
}
