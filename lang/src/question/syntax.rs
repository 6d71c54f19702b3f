//! A question as it was written, with each name at its place in the text.

use super::{Expression, Function, Top, Window};
use crate::Span;

/// A question that is well formed. Its names may still mean nothing.
#[derive(Clone, Debug)]
pub struct Question {
    pub(super) value: Part,
    pub(super) top: Option<Top>,
    pub(super) set: Path,
    pub(super) for_all: bool,
    pub(super) filter: Option<Part>,
    pub(super) assuming: Option<Part>,
}

#[derive(Clone, Debug)]
pub(super) struct Part {
    pub expression: Expression<Mention>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(super) enum Mention {
    Path(Path),
    Call(Box<Call>),
}

/// `name` or `table.name`.
#[derive(Clone, Debug)]
pub(super) struct Path {
    pub table: Option<Name>,
    pub name: Name,
}

#[derive(Clone, Debug)]
pub(super) struct Name {
    pub text: String,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(super) struct Call {
    pub function: Function,
    pub argument: Part,
    pub by: Option<Name>,
    pub filter: Option<Part>,
    pub window: Window,
    pub window_span: Span,
    /// Up to the comma before the window.
    pub opening: Span,
}

impl Path {
    pub fn span(&self) -> Span {
        Span { start: self.table.as_ref().unwrap_or(&self.name).span.start, ..self.name.span }
    }
}

impl Part {
    pub fn calls(&self) -> Vec<&Call> {
        let calls = self.expression.leaves().into_iter().filter_map(|mention| match mention {
            Mention::Call(call) => Some(&**call),
            Mention::Path(_) => None,
        });
        calls.collect()
    }

    /// Those within its aggregates too.
    pub fn paths(&self) -> Vec<&Path> {
        let mut paths = Vec::new();
        for mention in self.expression.leaves() {
            match mention {
                Mention::Path(path) => paths.push(path),
                Mention::Call(call) => {
                    paths.extend(
                        [&call.argument].into_iter().chain(&call.filter).flat_map(Part::paths),
                    );
                }
            }
        }
        paths
    }
}

impl Question {
    /// What follows `for`: an entity set, or a column that refers to one.
    pub fn set(&self) -> &str {
        &self.set.name.text
    }

    /// Each table or column that it names, after its table if that is given.
    pub fn names(&self) -> Vec<(Option<&str>, &str)> {
        let paths = self.parts().flat_map(Part::paths).chain([&self.set]);
        let named = paths.map(|path| (path.table.as_ref().map(|t| &*t.text), &*path.name.text));
        named.chain(self.by_columns().map(|name| (None, name))).collect()
    }

    /// The columns that follow `by`.
    pub fn by_columns(&self) -> impl Iterator<Item = &str> {
        self.parts().flat_map(Part::calls).flat_map(|call| &call.by).map(|name| &*name.text)
    }

    /// Its value, if that has no aggregate and `find` knows each column by its table and its name.
    pub fn value_over<Column>(
        &self,
        find: impl Fn(Option<&str>, &str) -> Option<Column>,
    ) -> Option<Expression<Column>> {
        let mut column = |mention: &Mention| match mention {
            Mention::Path(path) => {
                find(path.table.as_ref().map(|table| &*table.text), &path.name.text).ok_or(())
            }
            Mention::Call(_) => Err(()),
        };
        self.value.expression.try_map(&mut column).ok()
    }

    pub fn is_forecast(&self) -> bool {
        self.parts().flat_map(Part::calls).any(|call| matches!(call.window, Window::Next(_)))
    }

    pub(super) fn parts(&self) -> impl Iterator<Item = &Part> {
        [&self.value].into_iter().chain(&self.filter).chain(&self.assuming)
    }
}
