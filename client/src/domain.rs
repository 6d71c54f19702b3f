//! The calls on one domain.

use std::io::Read;

use klog_proto::{
    Changes, Deleted, DiagramQuery, DomainInfo, FactsQuery, GraphQuery, Problems, ProblemsQuery,
    ProgramAnswer, RelationPage, RelationQuery, RelationRow, Source, Sources, TaskList,
    WriteAnswer,
};
use ureq::SendBody;
use ureq::http::{Method, request};

use crate::transport::{Transport, segment, with_query};
use crate::{Client, Download, Error, TaskClient};

/// How to read a body of facts. By default the server recognises its format.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Push {
    pub content_type: Option<String>,
    /// Such as `("slice_column", "year")`.
    pub parameters: Vec<(String, String)>,
    /// Makes it harmless to send the same facts again after a failure.
    pub idempotency_key: Option<String>,
}

impl Push {
    pub fn content_type(self, content_type: impl Into<String>) -> Push {
        Push { content_type: Some(content_type.into()), ..self }
    }

    pub fn parameter(mut self, name: impl Into<String>, value: impl ToString) -> Push {
        self.parameters.push((name.into(), value.to_string()));
        self
    }

    pub fn idempotency_key(self, key: impl Into<String>) -> Push {
        Push { idempotency_key: Some(key.into()), ..self }
    }
}

#[derive(Clone, Debug)]
pub struct DomainClient {
    client: Client,
    path: String,
}

impl DomainClient {
    pub(crate) fn new(client: Client, name: &str) -> DomainClient {
        DomainClient { client, path: format!("/v1/domains/{}", segment(name)) }
    }

    pub fn task(&self, name: &str) -> TaskClient {
        TaskClient::new(self.client.clone(), format!("{}/tasks/{}", self.path, segment(name)))
    }

    pub fn tasks(&self) -> Result<TaskList, Error> {
        self.transport().get(&format!("{}/tasks", self.path))
    }

    /// Creates the domain, or replaces its program and keeps its facts.
    pub fn put_program(&self, source: &str) -> Result<ProgramAnswer, Error> {
        let request = self.transport().request(Method::PUT, &self.path);
        let request = request.header("content-type", "text/x-prolog; charset=utf-8");
        self.transport().read(self.transport().send(request, source)?)
    }

    pub fn info(&self) -> Result<DomainInfo, Error> {
        self.transport().get(&self.path)
    }

    pub fn delete(&self) -> Result<Deleted, Error> {
        self.transport().delete(&self.path)
    }

    /// Streams facts in any format that the server reads, as one atomic change.
    pub fn push(&self, mut facts: impl Read, push: &Push) -> Result<WriteAnswer, Error> {
        let mut request = self.post_facts(push)?;
        if let Some(content_type) = &push.content_type {
            request = request.header("content-type", content_type);
        }
        self.transport().read(self.transport().send(request, SendBody::from_reader(&mut facts))?)
    }

    /// Sends facts as JSON, whatever content type `push` names.
    pub fn change(&self, changes: &Changes, push: &Push) -> Result<WriteAnswer, Error> {
        self.transport().read(self.transport().send_json(self.post_facts(push)?, changes)?)
    }

    /// The logs whose positions writes have given, with the parameters `source` and `position`.
    pub fn sources(&self) -> Result<Sources, Error> {
        self.transport().get(&format!("{}/sources", self.path))
    }

    /// How far a source has been written. The error `unknown_source` says that it has not.
    pub fn source(&self, name: &str) -> Result<Source, Error> {
        self.transport().get(&self.source_path(name))
    }

    /// Forgets a source's position. Its facts stay.
    pub fn delete_source(&self, name: &str) -> Result<Deleted, Error> {
        self.transport().delete(&self.source_path(name))
    }

    /// The stored facts, in a form that [`push`](Self::push) takes.
    pub fn facts(&self, query: &FactsQuery) -> Result<Download, Error> {
        self.download(with_query(format!("{}/facts", self.path), query)?)
    }

    /// One page of a stored or derived relation.
    pub fn relation(&self, name: &str, query: &RelationQuery) -> Result<RelationPage, Error> {
        let path = format!("{}/relations/{}", self.path, segment(name));
        self.transport().get(&with_query(path, query)?)
    }

    /// Every page of a relation. Pages may be of different commits.
    pub fn rows(&self, name: &str, query: &RelationQuery) -> Result<Vec<RelationRow>, Error> {
        let (mut query, mut rows) = (query.clone(), Vec::new());
        loop {
            let page = self.relation(name, &query)?;
            rows.extend(page.rows);
            query.cursor = page.next;
            if query.cursor.is_none() {
                return Ok(rows);
            }
        }
    }

    pub fn problems(&self, query: &ProblemsQuery) -> Result<Problems, Error> {
        self.transport().get(&with_query(format!("{}/problems", self.path), query)?)
    }

    /// The E/R diagram. As JSON it is a [`Graph`](klog_proto::Graph).
    pub fn diagram(&self, query: &DiagramQuery) -> Result<Download, Error> {
        self.download(with_query(format!("{}/diagram", self.path), query)?)
    }

    /// An interpretation's or a case's graph. As JSON it is a [`Graph`](klog_proto::Graph).
    pub fn graph(&self, query: &GraphQuery) -> Result<Download, Error> {
        self.download(with_query(format!("{}/graph", self.path), query)?)
    }

    fn source_path(&self, name: &str) -> String {
        format!("{}/sources/{}", self.path, segment(name))
    }

    fn post_facts(&self, push: &Push) -> Result<request::Builder, Error> {
        let path = with_query(format!("{}/facts", self.path), &push.parameters)?;
        let request = self.transport().request(Method::POST, &path);
        Ok(match &push.idempotency_key {
            Some(key) => request.header("idempotency-key", key),
            None => request,
        })
    }

    fn download(&self, path: String) -> Result<Download, Error> {
        self.transport().download(&path)
    }

    fn transport(&self) -> &Transport {
        &self.client.transport
    }
}
