//! The parts of a request that handlers take as arguments. Each refuses with the server's error.

use std::sync::Arc;

use axum::extract::{FromRequest, FromRequestParts, RawPathParams, Request};
use axum::http::request::Parts;
use klog_engine::{self as engine, Domain, TaskHandle, read_json};
use serde::de::DeserializeOwned;
use utoipa::ToSchema;

use super::slots::blocking;
use super::{App, body};
use crate::error::{Error, Result};

/// A longer JSON body is parsed off the async threads.
const SHORT_BODY: usize = 4096;

/// The names in a request's path.
pub struct Names(RawPathParams);

impl Names {
    pub fn get(&self, parameter: &str) -> &str {
        self.0.iter().find(|(name, _)| *name == parameter).map_or("", |(_, value)| value)
    }

    pub fn version(&self) -> engine::Result<u64> {
        let text = self.get("version");
        let message = || format!("there is no model `{text}`: a version is a number");
        text.parse().map_err(|_| engine::Error::not_found("unknown_model", message()))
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

/// The domain that the path names.
pub struct InDomain(pub Domain);

impl FromRequestParts<Arc<App>> for InDomain {
    type Rejection = Error;

    async fn from_request_parts(parts: &mut Parts, app: &Arc<App>) -> Result<InDomain> {
        let names = Names::from_request_parts(parts, app).await?;
        Ok(InDomain(app.service.domain(names.get("domain"))?))
    }
}

/// The task that the path names.
pub struct InTask(pub TaskHandle);

impl FromRequestParts<Arc<App>> for InTask {
    type Rejection = Error;

    async fn from_request_parts(parts: &mut Parts, app: &Arc<App>) -> Result<InTask> {
        let names = Names::from_request_parts(parts, app).await?;
        Ok(InTask(app.service.domain(names.get("domain"))?.task(names.get("task"))?))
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
            let error = engine::Error::malformed("invalid_parameter", message);
            error.with("field", cause.path().to_string()).into()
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
            true => Ok(JsonBody(read_json(&bytes)?)),
            false => blocking(move || Ok(read_json(&bytes)?)).await.map(JsonBody),
        }
    }
}
