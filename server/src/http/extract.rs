//! The parts of a request that handlers take as arguments. Each refuses with the one error type.

use std::sync::Arc;

use axum::extract::{FromRequest, FromRequestParts, RawPathParams, Request};
use axum::http::request::Parts;
use serde::de::DeserializeOwned;
use utoipa::ToSchema;

use super::slots::blocking;
use super::{App, body};
use crate::domain::Domain;
use crate::error::{Error, Result};
use crate::json::read_json;

/// A longer JSON body is parsed off the async threads.
const SHORT_BODY: usize = 4096;

/// The names in a request's path.
pub struct Names(RawPathParams);

impl Names {
    pub fn get(&self, parameter: &str) -> &str {
        self.0.iter().find(|(name, _)| *name == parameter).map_or("", |(_, value)| value)
    }

    pub fn version(&self) -> Result<u64> {
        let text = self.get("version");
        let message = || format!("there is no model `{text}`: a version is a number");
        text.parse().map_err(|_| Error::not_found("unknown_model", message()))
    }
}

impl<S: Send + Sync> FromRequestParts<S> for Names {
    type Rejection = Error;

    async fn from_request_parts(parts: &mut Parts, state: &S) -> Result<Names> {
        let names = RawPathParams::from_request_parts(parts, state).await;
        names
            .map(Names)
            .map_err(|rejection| Error::malformed("invalid_name", rejection.body_text()))
    }
}

impl FromRequestParts<Arc<App>> for Domain {
    type Rejection = Error;

    async fn from_request_parts(parts: &mut Parts, app: &Arc<App>) -> Result<Domain> {
        app.service.domain(Names::from_request_parts(parts, app).await?.get("domain"))
    }
}

/// The path's domain, and the name of a task that it has.
pub struct InTask(pub Domain, pub String);

impl FromRequestParts<Arc<App>> for InTask {
    type Rejection = Error;

    async fn from_request_parts(parts: &mut Parts, app: &Arc<App>) -> Result<InTask> {
        let names = Names::from_request_parts(parts, app).await?;
        let domain = app.service.domain(names.get("domain"))?;
        let task = domain.state().catalog.task(names.get("task"))?.name.clone();
        Ok(InTask(domain, task))
    }
}

/// The query string. `guard` has refused any parameter that the route does not list.
pub struct Query<T>(pub T);

impl<S: Sync, T: DeserializeOwned> FromRequestParts<S> for Query<T> {
    type Rejection = Error;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Query<T>> {
        let query = parts.uri.query().unwrap_or_default().as_bytes();
        let parsed =
            serde_path_to_error::deserialize(serde_html_form::Deserializer::from_bytes(query));
        parsed.map(Query).map_err(|cause| {
            let message =
                format!("the parameter `{}` is not valid: {}", cause.path(), cause.inner());
            Error::malformed("invalid_parameter", message).with("field", cause.path().to_string())
        })
    }
}

/// A JSON body, whatever its `Content-Type` says: curl's default is that of a form.
pub struct JsonBody<T>(pub T);

impl<T: DeserializeOwned + ToSchema + Send + 'static> FromRequest<Arc<App>> for JsonBody<T> {
    type Rejection = Error;

    async fn from_request(request: Request, app: &Arc<App>) -> Result<JsonBody<T>> {
        let bytes = body::json_bytes(request, app).await?;
        match bytes.len() <= SHORT_BODY {
            true => read_json(&bytes).map(JsonBody),
            false => blocking(move || read_json(&bytes)).await.map(JsonBody),
        }
    }
}
