//! Mistakes in a program, and how they are drawn.

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};

use crate::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Severity {
    /// The program is refused.
    Error,
    Warning,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub severity: Severity,
    /// A stable name for the kind of mistake.
    pub code: &'static str,
    pub message: String,
    pub span: Span,
    /// How to mend it.
    pub help: Option<String>,
}

impl Diagnostic {
    pub(crate) fn error(code: &'static str, span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic { severity: Severity::Error, code, message: message.into(), span, help: None }
    }

    pub(crate) fn warning(code: &'static str, span: Span, message: String) -> Diagnostic {
        Diagnostic { severity: Severity::Warning, ..Diagnostic::error(code, span, message) }
    }

    pub(crate) fn help(self, help: impl Into<String>) -> Diagnostic {
        Diagnostic { help: Some(help.into()), ..self }
    }

    /// Offers the nearest of the `known` names to `name`, or else gives the `advice`.
    pub(crate) fn suggest<'a>(
        self,
        name: &str,
        known: impl IntoIterator<Item = &'a str>,
        advice: impl Into<String>,
    ) -> Diagnostic {
        match crate::nearest(name, known) {
            Some(near) => self.help(format!("did you mean `{near}`?")),
            None => self.help(advice),
        }
    }

    /// Draws the mistake under its lines of `source`, which is called `name`.
    pub fn render(&self, source: &str, name: &str, colour: bool) -> String {
        let level = match self.severity {
            Severity::Error => Level::ERROR,
            Severity::Warning => Level::WARNING,
        };
        let start = source.floor_char_boundary(self.span.start);
        let end = source.ceil_char_boundary(self.span.end).max(start);
        let snippet =
            Snippet::source(source).path(name).annotation(AnnotationKind::Primary.span(start..end));
        let report = level
            .primary_title(&self.message)
            .id(self.code)
            .element(snippet)
            .elements(self.help.iter().map(|help| Level::HELP.message(plain(help))));
        if colour { Renderer::styled() } else { Renderer::plain() }.render(&[report])
    }
}

/// Advice quotes the user's names, which must not steer a terminal.
fn plain(text: &str) -> String {
    text.replace(char::is_control, "\u{fffd}")
}
