//! Requests as bytes: addresses, tokens, timeouts, and failures turned into errors.

use std::fmt::Display;
use std::io::{BufReader, Read};
use std::time::Duration;

use klog_proto::ErrorBody;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde::Serialize;
use serde::de::DeserializeOwned;
use ureq::http::{self, Method, StatusCode, Uri, request};
use ureq::{Agent, AsSendBody, Body};

use crate::{Download, Error, end_mark, proxy};

const CONNECT_TIMEOUT: Duration = Duration::from_secs(10);
const RESERVED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'_').remove(b'.');

pub type Response = http::Response<Body>;

/// What an agent is made from.
#[derive(Clone, Default)]
pub struct Settings {
    pub timeout: Option<Duration>,
    #[cfg(feature = "tls")]
    pub authorities: Option<ureq::tls::RootCerts>,
}

#[derive(Clone)]
pub struct Transport {
    pub url: String,
    pub token: Option<String>,
    pub settings: Settings,
    /// Or why no call can be made.
    agent: Result<Agent, String>,
}

impl Transport {
    pub fn new(url: &str, token: Option<String>, settings: Settings) -> Transport {
        let scheme = if url.contains("://") { "" } else { "http://" };
        let url = format!("{scheme}{}", url.trim_end_matches('/'));
        let agent = agent(&url.parse().unwrap_or_default(), &settings);
        Transport { url, token, settings, agent }
    }

    pub fn request(&self, method: Method, path: &str) -> request::Builder {
        let request = http::Request::builder().method(method).uri(format!("{}{path}", self.url));
        match &self.token {
            Some(token) => request.header("authorization", format!("Bearer {token}")),
            None => request,
        }
    }

    /// Sends a request, and gives its answer if that is a success.
    pub fn send(
        &self,
        request: request::Builder,
        body: impl AsSendBody,
    ) -> Result<Response, Error> {
        let impossible =
            |cause: &dyn Display| Error::Request(format!("cannot call {}: {cause}", self.url));
        let agent = self.agent.as_ref().map_err(|cause| impossible(cause))?;
        let request = request.body(body).map_err(|cause| impossible(&cause))?;
        let response = agent.run(request).map_err(|cause| self.failure(agent, cause))?;
        if response.status().is_success() { Ok(response) } else { Err(self.refusal(response)) }
    }

    pub fn send_json(
        &self,
        request: request::Builder,
        body: &impl Serialize,
    ) -> Result<Response, Error> {
        let body = serde_json::to_vec(body).map_err(|cause| Error::Request(cause.to_string()))?;
        self.send(request.header("content-type", "application/json"), body)
    }

    pub fn download(&self, path: &str) -> Result<Download, Error> {
        let request = self.request(Method::GET, path).header(end_mark::HEADER, "true");
        self.send(request, ()).map(Download::new)
    }

    pub fn get<T: DeserializeOwned>(&self, path: &str) -> Result<T, Error> {
        self.read(self.send(self.request(Method::GET, path), ())?)
    }

    pub fn delete<T: DeserializeOwned>(&self, path: &str) -> Result<T, Error> {
        self.read(self.send(self.request(Method::DELETE, path), ())?)
    }

    pub fn read<T: DeserializeOwned>(&self, response: Response) -> Result<T, Error> {
        let body = BufReader::new(response.into_body().into_reader());
        serde_json::from_reader(body).map_err(|cause| match cause.is_io() {
            true => self.unreachable(cause),
            false => self.unreadable(cause),
        })
    }

    pub fn unreachable(&self, cause: impl Display) -> Error {
        Error::Unreachable { url: self.url.clone(), cause: cause.to_string() }
    }

    pub fn unreadable(&self, cause: impl Display) -> Error {
        Error::Unreadable { url: self.url.clone(), cause: cause.to_string() }
    }

    fn failure(&self, agent: &Agent, cause: ureq::Error) -> Error {
        #[cfg(feature = "tls")]
        if let Some(cause) = crate::tls::fault(&cause) {
            return Error::Insecure { url: self.url.clone(), cause };
        }
        match agent.config().proxy() {
            Some(proxy) => self.unreachable(format_args!(
                "{cause}, through the proxy {}:{}",
                proxy.host(),
                proxy.port()
            )),
            None => self.unreachable(cause),
        }
    }

    fn refusal(&self, response: Response) -> Error {
        let status = response.status();
        let body = BufReader::new(response.into_body().into_reader().take(1 << 26));
        match serde_json::from_reader(body) {
            Ok(ErrorBody { error, .. }) => Error::Refused { status: status.as_u16(), error },
            // A proxy says so when the server behind it is down.
            Err(_) if status.is_server_error() => self.unreachable(status),
            Err(_) if status == StatusCode::PAYLOAD_TOO_LARGE => self.unreadable(format_args!(
                "{status}. A proxy refused the body: in nginx, raise client_max_body_size"
            )),
            Err(_) => self.unreadable(status),
        }
    }
}

fn agent(url: &Uri, settings: &Settings) -> Result<Agent, String> {
    let (timeout, proxy) = (settings.timeout, proxy::choose(url, |name| std::env::var(name).ok())?);
    let config = Agent::config_builder()
        .http_status_as_error(false)
        .max_redirects(0)
        .timeout_connect(Some(timeout.map_or(CONNECT_TIMEOUT, |t| t.min(CONNECT_TIMEOUT))))
        .timeout_per_read(timeout)
        .timeout_per_write(timeout)
        .user_agent(concat!("klog-client/", env!("CARGO_PKG_VERSION")));
    // Reading the system's certificates takes a while, so plain HTTP does without.
    #[cfg(feature = "tls")]
    let config = {
        let mut hops = proxy.iter().map(ureq::Proxy::uri).chain([url]);
        match hops.any(|hop| hop.scheme_str() == Some("https")) {
            true => config.tls_config(crate::tls::config(settings.authorities.clone())),
            false => config,
        }
    };
    Ok(config.proxy(proxy).build().new_agent())
}

/// A name as one segment of a path.
pub fn segment(name: &str) -> impl Display {
    utf8_percent_encode(name, RESERVED)
}

pub fn with_query(path: String, query: &impl Serialize) -> Result<String, Error> {
    let query =
        serde_html_form::to_string(query).map_err(|cause| Error::Request(cause.to_string()))?;
    Ok(if query.is_empty() { path } else { format!("{path}?{query}") })
}

#[cfg(test)]
mod tests {
    use klog_proto::{FeatureFormat, FeaturesQuery};

    use super::*;

    #[test]
    fn names_stay_inside_their_place_in_an_address() {
        assert_eq!(segment("a/b?c d").to_string(), "a%2Fb%3Fc%20d");
        let mut query = FeaturesQuery::default();
        assert_eq!(with_query("/f".into(), &query).unwrap(), "/f");
        query.format = Some(FeatureFormat::Libsvm);
        query.interpretations.extend(["a&b".into(), "c".into()]);
        query.from = Some(1997.into());
        assert_eq!(
            with_query("/f".into(), &query).unwrap(),
            "/f?format=libsvm&interpretations=a%26b&interpretations=c&from=1997"
        );
    }
}
