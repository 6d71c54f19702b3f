//! The texts that one way reaches, and the windows in which their words are read.

use klog_lang::{Atom, Field, Way, Window};

use super::profile::{Profile, fields};
use super::{About, Survey};
use crate::column::Subject;
use crate::{Columns, Text};

const MOST_TEXTS: usize = 16;

/// The weight of a text that is not the case's own.
const AROUND: f64 = 0.5;

/// How many of the newest rows show what an entity usually writes of.
const LAST_ROWS: u32 = 10;

impl Survey<'_> {
    /// `all` are the case's entities.
    pub(super) fn texts(
        &self,
        (about, all): (&About, &[About]),
        (way, by): (&Way, Option<&Atom>),
        profile: &Profile,
    ) -> Vec<Text> {
        let is_own = about.subject == Subject::Own;
        // The rows of an entity that many cases refer to say little of any one of them.
        if !profile.has_rows || profile.is_plural && !is_own {
            return Vec::new();
        }
        let recent = self.horizon().map_or(Window::Rows(1), Window::Last);
        let windows = match profile.is_dated && (profile.is_plural || self.horizon().is_some()) {
            true if way.column.is_some() || !way.hops.is_empty() => {
                vec![recent, Window::Rows(LAST_ROWS)]
            }
            _ => vec![Window::Ever],
        };
        let by = by.map(|by| format!(" by {by}")).unwrap_or_default();
        let mut texts = Vec::new();
        for (name, field, column) in fields(self.program.schema(), way, false) {
            if !column.is_text() || field.through.is_some() && !is_own {
                continue;
            }
            let is_near = is_own && way.hops.is_empty() && field.through.is_none();
            let text = |name: String, window, naming, weight| {
                let (entity, subject) = (about.entity, about.subject.clone());
                let (way, field) = (way.clone(), field.clone());
                Text { name, entity, subject, way, field, window, naming, weight }
            };
            if let Some(naming) =
                self.naming_the_rest(way, all).filter(|_| is_near && about.entity == 0)
            {
                texts.push(text(format!("{name}{by} of the case"), Window::Ever, naming, 1.0));
            }
            let via = match &field.through {
                Some(_) => format!(" via {}", way.table),
                None if way.column.is_none() => {
                    way.hops.iter().map(|hop| format!(" via {}", hop.relation)).collect()
                }
                None => String::new(),
            };
            for &window in &windows {
                let when =
                    if window == Window::Ever { String::new() } else { format!(", {window}") };
                let weight = if is_near && !profile.is_plural { 1.0 } else { AROUND };
                let name = format!("{name}{via}{by}{}{when}", about.whose);
                texts.push(text(name, window, Vec::new(), weight));
            }
        }
        texts
    }

    /// The columns by which the rows of a case's first entity name each of its others, if it has
    /// others. Such a row is about the case itself, as a review is about a reader and a book.
    fn naming_the_rest(&self, way: &Way, all: &[About]) -> Option<Vec<(Field, usize)>> {
        let (table, own) = (self.program.schema().get(&way.table)?, way.column.as_ref()?);
        let mut others = Vec::from_iter(table.columns.iter().filter(|column| column.name != *own));
        let column = |about: &About| {
            let at = others.iter().position(|column| column.set() == Some(about.set))?;
            Some((Field::own(&others.remove(at).name), about.entity))
        };
        all.get(1..).filter(|rest| !rest.is_empty())?.iter().map(column).collect()
    }
}

/// Gives the columns the nearest texts, and says what is left out.
pub(super) fn bound(mut texts: Vec<Text>, columns: &mut Columns) {
    texts.sort_by(|a, b| b.weight.total_cmp(&a.weight));
    let left_out = match texts.get(MOST_TEXTS) {
        Some(first) => Some(format!(
            "of {} texts, `words` reads the {MOST_TEXTS} that are nearest to the case, and not `{}`",
            texts.len(),
            first.name
        )),
        None => texts.is_empty().then(|| {
            "`words` adds nothing, since no `property(text)` is the case's own or in rows around it".into()
        }),
    };
    let notes = Vec::from_iter(columns.left_out.take().into_iter().chain(left_out));
    columns.left_out = (!notes.is_empty()).then(|| notes.join("; "));
    for mut text in texts.into_iter().take(MOST_TEXTS) {
        while columns.texts.iter().any(|other| other.name == text.name) {
            text.name.push('\'');
        }
        columns.texts.push(text);
    }
}
