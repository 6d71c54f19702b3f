//! The OpenAPI document, and the refusal of whatever it does not list.
//!
//! Handlers describe what is their own. What all share (path parameters, errors, tokens) is added
//! here.

use std::collections::BTreeMap;

use axum::body::Bytes;
use axum::extract::{MatchedPath, Request, State};
use axum::http::{Method, StatusCode, Uri};
use klog_engine as engine;
use klog_lang::nearest;
use serde_json::{Value, json};
use utoipa::openapi::OpenApi;

use super::Shared;
use super::guard::is_private;
use crate::error::{Error, Result};

pub struct Contract {
    pub document: Bytes,
    /// The query parameters of each route, by method.
    parameters: BTreeMap<String, Vec<(Method, Vec<String>)>>,
}

impl Contract {
    pub fn new(openapi: OpenApi) -> Result<Contract> {
        let mut document = serde_json::to_value(openapi).map_err(Error::internal)?;
        document["components"]["securitySchemes"] =
            json!({"token": {"type": "http", "scheme": "bearer"}});
        let mut parameters = BTreeMap::<_, Vec<_>>::new();
        for (route, operations) in document["paths"].as_object_mut().into_iter().flatten() {
            for (method, operation) in operations.as_object_mut().into_iter().flatten() {
                let method = method.to_uppercase().parse().map_err(Error::internal)?;
                parameters.entry(route.clone()).or_default().push((method, query_names(operation)));
                complete(operation, route);
            }
        }
        Ok(Contract { document: document.to_string().into(), parameters })
    }

    pub fn check_parameters(&self, request: &Request) -> Result<()> {
        let (Some(query), Some(known)) = (request.uri().query(), self.known(request)) else {
            return Ok(());
        };
        let mut names = form_urlencoded::parse(query.as_bytes()).map(|(name, _)| name);
        names.find(|name| !known.iter().any(|known| known == name)).map_or(Ok(()), |name| {
            let none = if known.is_empty() { ": this call takes none" } else { "" };
            let error = engine::Error::malformed(
                "unknown_parameter",
                format!("unknown parameter `{name}`{none}"),
            );
            Err(error
                .with("field", &name)
                .suggesting(&name, known.iter().map(String::as_str))
                .into())
        })
    }

    fn known(&self, request: &Request) -> Option<&[String]> {
        let methods = self.parameters.get(request.extensions().get::<MatchedPath>()?.as_str())?;
        methods.iter().find(|(method, _)| method == request.method()).map(|(_, names)| &names[..])
    }

    /// The route that differs from `path` only by misspelling, with the path's own names in it.
    fn nearest_route(&self, path: &str) -> Option<String> {
        let given: Vec<&str> = path.trim_end_matches('/').split('/').collect();
        let mend = |route: &String| {
            let parts =
                route.split('/').zip(&given).map(|(part, given)| match part.starts_with('{') {
                    true => Some(*given),
                    false => nearest(given, [part]),
                });
            let parts: Vec<&str> = parts.collect::<Option<_>>()?;
            (route.split('/').count() == given.len()).then(|| parts.join("/"))
        };
        let mended: Vec<String> = self.parameters.keys().filter_map(mend).collect();
        nearest(path, mended.iter().map(String::as_str)).map(Into::into)
    }
}

fn query_names(operation: &Value) -> Vec<String> {
    let parameters = operation["parameters"].as_array().into_iter().flatten();
    let in_query = parameters.filter(|parameter| parameter["in"] == "query");
    in_query.filter_map(|parameter| parameter["name"].as_str()).map(Into::into).collect()
}

fn complete(operation: &mut Value, route: &str) {
    let names = route.split('/').filter_map(|part| part.strip_prefix('{')?.strip_suffix('}'));
    let in_path = names.map(|name| {
        let kind = if name == "version" { "integer" } else { "string" };
        json!({"name": name, "in": "path", "required": true, "schema": {"type": kind}})
    });
    let own = operation["parameters"].as_array().cloned().unwrap_or_default();
    operation["parameters"] = in_path.chain(own).collect();

    let content =
        json!({"application/json": {"schema": {"$ref": "#/components/schemas/ErrorBody"}}});
    operation["responses"]["4XX"] =
        json!({"description": "The request is refused", "content": content});
    operation["responses"]["5XX"] =
        json!({"description": "The server cannot answer", "content": content});
    if is_private(route) {
        // A server may have been started without tokens.
        operation["security"] = json!([{"token": []}, {}]);
    }
}

pub async fn unknown_route(State(app): Shared, uri: Uri) -> Error {
    let suggestion = app.contract.nearest_route(uri.path());
    let advice = match &suggestion {
        Some(route) => format!("did you mean `{route}`?"),
        None => "/openapi.json lists them".into(),
    };
    let message = format!("there is no route `{}`; {advice}", uri.path());
    engine::Error::not_found("unknown_route", message).with("suggestion", suggestion).into()
}

pub async fn unknown_method(State(app): Shared, route: MatchedPath, method: Method) -> Error {
    let methods = app.contract.parameters.get(route.as_str()).into_iter().flatten();
    let methods: Vec<&str> = methods.map(|(method, _)| method.as_str()).collect();
    let message = format!("`{}` takes {}, not {method}", route.as_str(), methods.join(" or "));
    Error::new(StatusCode::METHOD_NOT_ALLOWED, "method_not_allowed", message)
}
