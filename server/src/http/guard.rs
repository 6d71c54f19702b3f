//! Who may call: tokens, or without them the checks that keep other sites' pages out.

use std::net::IpAddr;
use std::time::Duration;

use axum::extract::{FromRequestParts, Request, State};
use axum::http::request::Parts;
use axum::http::uri::Authority;
use axum::http::{HeaderMap, Method, StatusCode, header};
use axum::middleware::Next;
use axum::response::Response;

use super::extract::Names;
use super::slots::{CALLER, Caller};
use super::{App, Phase, Shared};
use crate::connections::{Seat, Unencrypted};
use crate::error::{Error, Result};
use crate::tokens::Role;

/// How long a request waits for the domains to be recovered.
const PATIENCE: Duration = Duration::from_secs(30);

/// Whether a path says anything of the domains. Others need no token, and never wait.
pub fn is_private(path: &str) -> bool {
    path.starts_with("/v1/") || path == "/metrics"
}

pub async fn guard(
    State(app): Shared,
    names: Result<Names>,
    mut request: Request,
    next: Next,
) -> Result<Response> {
    let path = request.uri().path();
    let (private, needs_domains) = (is_private(path), path.starts_with("/v1/"));
    check_encryption(&request)?;
    if app.tokens.is_empty() {
        check_site(request.headers(), app.is_local, private)?;
        request.extensions_mut().insert(Role::Admin);
    } else if private {
        let role = authenticate(&app, request.headers())?;
        request.extensions_mut().insert(role);
    }
    if private
        && let (Some(seat), Some(&role)) =
            (request.extensions().get::<Seat>(), request.extensions().get())
    {
        seat.claim(role)?;
    }
    app.contract.check_parameters(&request)?;
    if needs_domains && app.phase() == Phase::Recovering {
        app.service.check_workers()?;
        tokio::time::timeout(PATIENCE, app.reached(Phase::Ready))
            .await
            .map_err(|_| recovering())?;
    }
    let domain = names.map(|names| names.get("domain").to_owned()).unwrap_or_default();
    let is_facts = request.method() == Method::POST && request.uri().path().ends_with("/facts");
    let writes = is_facts || [Method::PUT, Method::DELETE].contains(request.method());
    let may_write = request.extensions().get::<Role>().is_some_and(|role| *role >= Role::Write);
    Ok(CALLER.scope(Caller { domain, writes: writes && may_write }, next.run(request)).await)
}

pub fn recovering() -> Error {
    Error::unavailable("recovering", "the server is still recovering its domains from the store")
}

/// Health checks carry no secret, and what makes them often has no way to trust a certificate.
fn check_encryption(request: &Request) -> Result<()> {
    let is_health_check = matches!(request.uri().path(), "/healthz" | "/readyz");
    if is_health_check || request.extensions().get::<Unencrypted>().is_none() {
        return Ok(());
    }
    Err(Error::malformed("needs_tls", "this server speaks HTTPS: start its address with https://"))
}

fn authenticate(app: &App, headers: &HeaderMap) -> Result<Role> {
    let refuse = |message| Error::new(StatusCode::UNAUTHORIZED, "unauthorized", message);
    let credentials = headers.get(header::AUTHORIZATION).and_then(|value| value.to_str().ok());
    match credentials.and_then(|credentials| credentials.split_once(' ')) {
        Some((scheme, token)) if scheme.eq_ignore_ascii_case("bearer") => {
            app.tokens.role(token.trim().as_bytes()).ok_or_else(|| refuse("the token is not known"))
        }
        _ => Err(refuse("this server needs a token: send `Authorization: Bearer TOKEN`")),
    }
}

/// A browser says which site a request comes from in `Origin`. A site that points its own name
/// at 127.0.0.1 passes that check, but then its name stands in `Host`.
fn check_site(headers: &HeaderMap, is_local: bool, private: bool) -> Result<()> {
    let text = |name| headers.get(name).map(|value| value.to_str().unwrap_or_default());
    let refuse = |code, message| Err(Error::new(StatusCode::FORBIDDEN, code, message));
    let host = text("host");
    if is_local && !host.is_none_or(is_this_machine) {
        let message = "with no token, this server answers only as localhost or by its IP address";
        return refuse("forbidden_host", message);
    }
    let is_own = |origin: &str| {
        let site = origin.split_once("://").map(|(_, site)| site);
        site.zip(host).is_some_and(|(site, host)| site.eq_ignore_ascii_case(host))
    };
    let embedded = private && matches!(text("sec-fetch-site"), Some("cross-site" | "same-site"));
    if embedded || !text("origin").is_none_or(is_own) {
        return refuse("forbidden_origin", "with no token, this server refuses other sites' pages");
    }
    Ok(())
}

/// Whether no DNS record can have led a browser here under this `Host`.
fn is_this_machine(host: &str) -> bool {
    host.parse::<Authority>().is_ok_and(|authority| {
        let name = authority.host().trim_matches(['[', ']']);
        let is_loopback = |ip: IpAddr| ip.is_loopback() || ip.is_unspecified();
        name.eq_ignore_ascii_case("localhost") || name.parse().is_ok_and(is_loopback)
    })
}

impl Role {
    pub fn require(self, needed: Role) -> Result<()> {
        if self >= needed {
            return Ok(());
        }
        let message = format!(
            "this call needs the role `{}`, and the token's is `{}`",
            needed.name(),
            self.name()
        );
        Err(Error::new(StatusCode::FORBIDDEN, "forbidden", message))
    }
}

impl<S: Sync> FromRequestParts<S> for Role {
    type Rejection = Error;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Role> {
        Ok(parts.extensions.get().copied().unwrap_or(Role::Read))
    }
}

/// As a handler's first argument, this refuses a caller who may only read.
pub struct Writer;

/// Likewise, for one who is no admin.
pub struct Admin;

impl<S: Sync> FromRequestParts<S> for Writer {
    type Rejection = Error;

    async fn from_request_parts(parts: &mut Parts, state: &S) -> Result<Writer> {
        Role::from_request_parts(parts, state).await?.require(Role::Write).map(|()| Writer)
    }
}

impl<S: Sync> FromRequestParts<S> for Admin {
    type Rejection = Error;

    async fn from_request_parts(parts: &mut Parts, state: &S) -> Result<Admin> {
        Role::from_request_parts(parts, state).await?.require(Role::Admin).map(|()| Admin)
    }
}
