//! Facts going in, and facts, relations and problems coming out.

use axum::extract::{Request, State};
use axum::http::{HeaderMap, header};
use axum::response::{IntoResponse, Response};
use klog_engine::{self as engine, Position, Progress};
use klog_formats::ReadOptions;
use klog_lang::Op;
use klog_proto::{
    Changes, FactFormat, FactsQuery, PositionQuery, Problems, ProblemsQuery, RelationPage,
    RelationQuery, WriteAnswer,
};
use utoipa::openapi::path::{Parameter, ParameterBuilder, ParameterIn};
use utoipa::{IntoParams, PartialSchema};

use crate::budget::{Budget, Work};
use crate::config::Capacity;
use crate::error::{Error, Result};
use crate::http::Shared;
use crate::http::answer::Json;
use crate::http::body::Upload;
use crate::http::extract::{InDomain, Names, Query};
use crate::http::guard::Writer;
use crate::http::stream::{NDJSON, TEXT, at_commit, written};

const LONGEST_KEY: usize = 255;

/// The reader of facts lists its own parameters.
pub struct ReadParameters;

impl IntoParams for ReadParameters {
    fn into_params(_: impl Fn() -> Option<ParameterIn>) -> Vec<Parameter> {
        let parameter = |&(name, help): &(&str, &str)| {
            let named = ParameterBuilder::new().name(name).parameter_in(ParameterIn::Query);
            named.description(Some(help)).schema(Some(String::schema())).build()
        };
        ReadOptions::PARAMETERS.iter().map(parameter).collect()
    }
}

/// Makes one atomic change, and answers once it is durable and visible.
///
/// The format follows `Content-Type`, or is recognised from the content. It may be gzipped.
#[utoipa::path(
    post,
    path = "/v1/domains/{domain}/facts",
    params(
        ReadParameters,
        PositionQuery,
        ("Idempotency-Key" = Option<String>, Header, nullable = false, description = "Makes a retry harmless")
    ),
    request_body(content(
        (Changes = "application/json"),
        (String = "text/x-prolog"),
        (String = "application/x-ndjson"),
        (String = "text/csv"),
        (String = "application/vnd.apache.parquet"),
        (String = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"),
        (String = "application/vnd.sqlite3")
    )),
    responses((status = 200, body = WriteAnswer))
)]
pub async fn post_facts(
    _: Writer,
    State(app): Shared,
    InDomain(domain): InDomain,
    Query(position): Query<PositionQuery>,
    request: Request,
) -> Result<Response> {
    let stored = Some(domain.facts().stored_rows());
    let options = ReadOptions { stored, ..read_options(&request, &app.capacity)? };
    let (key, position) = (idempotency_key(request.headers())?, Position::of(position)?);
    let (progress, budget) = (Progress::default(), app.budget.clone());
    let mut upload = Upload::new(request, &app, &progress)?;
    let is_retraction = options.op == Op::Retract;
    let write = move |budget: &Budget, progress: &Progress| {
        let program = domain.program();
        let reading = klog_formats::read(&mut upload, &options, &program, domain.limits());
        let reading = upload.fault.take().map_or(Ok(reading), Err)?;
        let advice = upload.one_line.advice();
        let mut reading = reading.map_err(|cause| engine::Error::from(cause).adding(advice))?;
        upload.one_line.check()?;
        reading
            .warnings
            .extend(advice.filter(|_| reading.batch.changes.is_empty()).map(Into::into));
        // What makes room is never refused for want of it.
        let makes_room = reading.batch.changes.iter().all(|change| change.op == Op::Retract);
        let domain = if makes_room {
            domain
        } else {
            budget.admit(Work::Facts).map(|()| domain.within(progress))?
        };
        let mut answer = domain.facts().write_once(reading.batch, key, position)?;
        answer.warnings.splice(..0, reading.warnings);
        Ok(Json(answer).into_response())
    };
    let write = move || match is_retraction {
        true => write(&budget, &progress),
        false => budget.run(Work::Facts, &progress, || write(&budget, &progress)),
    };
    app.writes.run(write).await
}

fn read_options(request: &Request, capacity: &Capacity) -> engine::Result<ReadOptions> {
    let content_type = request.headers().get(header::CONTENT_TYPE);
    let mut options = ReadOptions {
        content_type: content_type.and_then(|value| value.to_str().ok()).map(Into::into),
        max_bytes: Some(capacity.body_bytes),
        max_facts: Some(capacity.batch_facts),
        ..ReadOptions::default()
    };
    let query = request.uri().query().unwrap_or_default();
    // `guard` has refused any parameter that is neither the reader's nor the position's.
    form_urlencoded::parse(query.as_bytes())
        .filter(|(name, _)| ReadOptions::PARAMETERS.iter().any(|(known, _)| known == name))
        .try_for_each(|(name, value)| options.set(&name, &value))?;
    Ok(options)
}

fn idempotency_key(headers: &HeaderMap) -> Result<Option<String>> {
    let Some(key) = headers.get("idempotency-key") else { return Ok(None) };
    match key.to_str() {
        Ok(key) if (1..=LONGEST_KEY).contains(&key.len()) => Ok(Some(key.into())),
        _ => {
            let message = format!("an Idempotency-Key is 1 to {LONGEST_KEY} ASCII characters");
            Err(Error::malformed("invalid_header", message))
        }
    }
}

/// The stored facts, in a form that `POST` takes. The header `Klog-Commit` names their commit.
#[utoipa::path(
    get,
    path = "/v1/domains/{domain}/facts",
    params(FactsQuery),
    responses((status = 200, content((String = "application/x-ndjson"), (String = "text/plain"))))
)]
pub async fn get_facts(
    State(app): Shared,
    InDomain(domain): InDomain,
    Query(query): Query<FactsQuery>,
) -> Result<Response> {
    let (slot, format) = (app.streams.take()?, query.format.unwrap_or_default());
    let facts = domain.facts().export(&query)?;
    let content_type = if format == FactFormat::Prolog { TEXT } else { NDJSON };
    Ok(at_commit(facts.commit, content_type, written(slot, move |out| facts.write(format, out))))
}

/// One page of a stored or derived relation.
#[utoipa::path(
    get,
    path = "/v1/domains/{domain}/relations/{name}",
    params(RelationQuery),
    responses((status = 200, body = RelationPage))
)]
pub async fn get_relation(
    State(app): Shared,
    InDomain(domain): InDomain,
    names: Names,
    Query(query): Query<RelationQuery>,
) -> Result<Response> {
    app.queries
        .read(move |progress| domain.facts().relation(names.get("name"), &query, progress))
        .await
}

/// Dangling references, key conflicts, rule errors and the like, with counts and examples.
#[utoipa::path(
    get,
    path = "/v1/domains/{domain}/problems",
    params(ProblemsQuery),
    responses((status = 200, body = Problems))
)]
pub async fn get_problems(
    State(app): Shared,
    InDomain(domain): InDomain,
    Query(query): Query<ProblemsQuery>,
) -> Result<Response> {
    app.queries.read(move |progress| domain.facts().problems(&query, progress)).await
}
