//! Mistakes in a program, and how they are drawn.

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};

use crate::Span;

/// Nobody reads more, and each takes a pass over the source to draw.
pub(crate) const MOST_DIAGNOSTICS: usize = 100;

const SUGGESTION: &str = "did you mean";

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
            Some(near) => self.help(format!("{SUGGESTION} `{near}`?")),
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

/// Leaves one message for each mistake, in the order of the text. Errors are the last to go.
pub(crate) fn tidy(diagnostics: &mut Vec<Diagnostic>) {
    diagnostics.sort_by_key(|found| (found.span, found.severity, found.code));
    diagnostics.dedup_by(|later, first| {
        let same = later.span == first.span
            && (later.code == first.code || later.severity > first.severity);
        // A misspelling explains the error that it causes.
        if same && later.help.as_ref().is_some_and(|help| help.starts_with(SUGGESTION)) {
            first.help = later.help.take();
        }
        same
    });
    if diagnostics.len() > MOST_DIAGNOSTICS {
        diagnostics.sort_by_key(|found| found.severity);
        let next = diagnostics.split_off(MOST_DIAGNOSTICS).swap_remove(0);
        diagnostics.sort_by_key(|found| found.span);
        let message = format!("only {MOST_DIAGNOSTICS} mistakes are shown, and here is another");
        diagnostics.push(
            Diagnostic::warning("too_many_mistakes", next.span, message)
                .help("mend those above, and check again"),
        );
    }
}

/// Advice quotes the user's names, which must not steer a terminal.
fn plain(text: &str) -> String {
    text.replace(char::is_control, "\u{fffd}")
}
