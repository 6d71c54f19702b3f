//! Drafts: from tables to a program and a task, with nothing stored.

use std::io::Read;

use axum::body::Bytes;
use axum::extract::{Request, State};
use axum::http::header;
use axum::response::{IntoResponse, Response};
use klog_draft::{Goal, Options, Terms, whole_tables};
use klog_engine::{self as engine, question_error};
use klog_formats::{ReadOptions, Reading};
use klog_lang::{Limits, Question};
use klog_proto::Draft;
use tokio::runtime::Handle;
use utoipa::ToSchema;

use super::facts::ReadParameters;
use crate::budget::Work;
use crate::config::Capacity;
use crate::error::{Error, Result};
use crate::http::Shared;
use crate::http::answer::Json;
use crate::http::body::Upload;
use crate::http::guard::Writer;
use crate::pictures::svg::{Subject, Svg};

const TERMS: Terms = Terms {
    author: "`POST /v1/draft`",
    target: "`target`",
    slice_column: "`slice_column`",
    date_order: "`date_order`",
    keep: "`keep`",
    hide: "`hide`",
};

/// One part for each file, whose `filename` names its table. Any other part is a parameter.
#[derive(ToSchema)]
#[expect(dead_code, reason = "it only describes the body")]
struct DraftForm {
    #[schema(format = Binary)]
    file: Vec<String>,
}

#[derive(Default)]
struct Drafting {
    /// Each with its name, if it has one.
    files: Vec<(Option<String>, Bytes)>,
    target: Option<String>,
    question: Option<String>,
    keep: Vec<String>,
    hide: Vec<String>,
    diagram: bool,
    reading: ReadOptions,
    /// The reading options by name.
    parameters: Vec<(String, String)>,
}

/// Drafts a program and a task from tables, as `klog init` does. It stores nothing.
///
/// The body is a form with a part for each file, or else one file.
#[utoipa::path(
    post,
    path = "/v1/draft",
    params(
        ("target" = Option<String>, Query, nullable = false, description = "What to predict: a table, a column, or table.column"),
        ("question" = Option<String>, Query, nullable = false, description = "What to predict, as a question"),
        ("keep" = Option<String>, Query, nullable = false, description = "Columns or tables that are known in time, with commas between"),
        ("hide" = Option<String>, Query, nullable = false, description = "Columns or tables that are known only once the answer is"),
        ("diagram" = Option<bool>, Query, nullable = false, description = "Whether to give the signatures, and their diagram as SVG"),
        ReadParameters
    ),
    request_body(content((DraftForm = "multipart/form-data"), (String = "text/csv"))),
    responses((status = 200, body = Draft))
)]
pub async fn draft(_: Writer, State(app): Shared, request: Request) -> Result<Response> {
    let mut drafting = Drafting::default();
    let query = request.uri().query().unwrap_or_default();
    for (name, value) in form_urlencoded::parse(query.as_bytes()) {
        drafting.set(&name, &value)?;
    }
    let content_type = request.headers().get(header::CONTENT_TYPE);
    let content_type = content_type.and_then(|value| value.to_str().ok()).map(String::from);
    let (capacity, limits) = (app.capacity, *app.service.limits());
    let mut upload = Upload::new(request, &app, &engine::Progress::default())?;
    let budget = app.budget.clone();
    let work = move || {
        budget.admit(Work::Study)?;
        let mut body = Vec::new();
        let read = upload.read_to_end(&mut body);
        upload.fault.take().map_or_else(|| read.map_err(Error::internal), Err)?;
        match content_type.as_deref().filter(|own| own.to_lowercase().starts_with("multipart/")) {
            Some(form) => Handle::current().block_on(drafting.add_form(form, body.into()))?,
            None => {
                drafting.files.push((drafting.reading.file_name.clone(), body.into()));
                drafting.reading.content_type = content_type;
            }
        }
        Ok(Json(drafting.run(&capacity, &limits)?).into_response())
    };
    app.long_calls.run(work).await
}

impl Drafting {
    fn set(&mut self, name: &str, value: &str) -> engine::Result<()> {
        let names = value.split(',').map(str::trim).filter(|name| !name.is_empty()).map(Into::into);
        match name {
            "target" => self.target = Some(value.into()),
            "question" => self.question = Some(value.into()),
            "keep" => self.keep.extend(names),
            "hide" => self.hide.extend(names),
            "diagram" => {
                let message = "`diagram` must be true or false";
                let bad = |_| engine::Error::malformed("invalid_parameter", message);
                self.diagram = value.parse().map_err(bad)?;
            }
            _ => {
                self.reading.set(name, value)?;
                self.parameters.push((name.into(), value.into()));
            }
        }
        Ok(())
    }

    async fn add_form(&mut self, content_type: &str, body: Bytes) -> Result<()> {
        let malformed =
            |cause| Error::malformed("invalid_form", format!("the form cannot be read: {cause}"));
        let boundary = multer::parse_boundary(content_type).map_err(malformed)?;
        let body = futures_util::stream::iter([Ok::<_, std::convert::Infallible>(body)]);
        let mut form = multer::Multipart::new(body, boundary);
        while let Some(part) = form.next_field().await.map_err(malformed)? {
            let (name, file) =
                (part.name().unwrap_or_default().to_owned(), part.file_name().map(Into::into));
            let content = part.bytes().await.map_err(malformed)?;
            match file {
                None if name != "file" => self.set(&name, &String::from_utf8_lossy(&content))?,
                file => self.files.push((file, content)),
            }
        }
        Ok(())
    }

    /// Each file, with the options to read it by.
    fn inputs(&self, capacity: &Capacity) -> impl Iterator<Item = (&[u8], ReadOptions)> {
        let options = ReadOptions {
            max_bytes: Some(capacity.body_bytes),
            max_facts: Some(capacity.batch_facts),
            among_others: self.files.len() > 1,
            ..whole_tables(&self.reading)
        };
        let named =
            move |name: &Option<String>| ReadOptions { file_name: name.clone(), ..options.clone() };
        self.files.iter().map(move |(name, content)| (&content[..], named(name)))
    }

    /// Together the files may hold as many rows as one write.
    fn readings(&self, capacity: &Capacity, limits: &Limits) -> engine::Result<Vec<Reading>> {
        let (mut readings, mut rows) = (Vec::new(), 0);
        for (content, options) in self.inputs(capacity) {
            for (_, reading) in klog_formats::read_tables(content, &options, limits)? {
                rows += reading.batch.changes.len() as u64;
                readings.push(reading);
            }
            if rows > capacity.batch_facts {
                let limit = capacity.batch_facts;
                let message = format!(
                    "the tables have more than the limit of {limit} rows: use `klog init`, or raise the limit"
                );
                return Err(engine::Error::too_large(message).with("limit", limit));
            }
        }
        Ok(readings)
    }

    fn run(&self, capacity: &Capacity, limits: &Limits) -> engine::Result<Draft> {
        let refuse =
            |mistake| question_error(&mistake, self.question.as_deref().unwrap_or(""), "question");
        let question = self.question.as_deref().map(Question::parse).transpose().map_err(refuse)?;
        let goal = match (question.as_ref().zip(self.question.as_deref()), &self.target) {
            (Some(_), Some(_)) => {
                let message = "`question` stands in place of a `target`: give one of the two";
                return Err(engine::Error::malformed("invalid_parameter", message));
            }
            (Some((question, text)), None) => Goal::Question(question, text),
            (None, target) => Goal::Target(target.as_deref()),
        };
        let Drafting { reading, parameters, keep, hide, .. } = self;
        let options = Options { goal, reading, parameters, keep, hide, terms: TERMS };
        let mut draft = klog_draft::draft(self.readings(capacity, limits)?, &options)
            .map_err(|cause| engine::Error::invalid(cause.code(), cause))?;

        let checked = klog_lang::check(&draft.program, limits);
        let program = checked.program.ok_or_else(|| {
            let cause = checked.diagnostics.first().map_or("", |first| &first.message);
            engine::Error::invalid(
                "invalid_program",
                format!("these tables give no program: {cause}"),
            )
        })?;
        self.question.as_deref().map(|text| program.question(text)).transpose().map_err(refuse)?;
        // Only now do the columns have types, against which a cell can be wrong.
        for (content, options) in self.inputs(capacity) {
            draft
                .warnings
                .extend(klog_formats::read(content, &options, &program, limits)?.warnings);
        }
        if self.diagram {
            let schema = program.schema();
            let out = |signature| engine::signature_out(schema, signature);
            draft.signatures = schema.signatures.iter().map(out).collect();
            let graph = engine::diagram(schema, 0);
            draft.diagram = Some(Svg::new(&graph, Subject::Signatures).to_string());
        }
        Ok(draft)
    }
}
