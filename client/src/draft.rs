//! The call that drafts a program and a task from tables.

use std::hash::{BuildHasher, RandomState};

use klog_proto::Draft;
use ureq::http::Method;

use crate::transport::with_query;
use crate::{Client, Error};

/// Some tables, and what to predict from them.
#[derive(Clone, Debug, Default)]
pub struct DraftRequest {
    files: Vec<(String, Vec<u8>)>,
    parameters: Vec<(String, String)>,
}

impl DraftRequest {
    /// Adds a file in any format that the server reads. Its name, such as `orders.csv`, names its table.
    pub fn file(mut self, name: impl Into<String>, content: impl Into<Vec<u8>>) -> DraftRequest {
        self.files.push((name.into(), content.into()));
        self
    }

    /// Such as `("target", "churned")`, `("question", ...)` or `("slice_column", "date")`.
    pub fn parameter(mut self, name: impl Into<String>, value: impl ToString) -> DraftRequest {
        self.parameters.push((name.into(), value.to_string()));
        self
    }
}

impl Client {
    /// Drafts a program and a task. The server stores nothing.
    pub fn draft(&self, draft: &DraftRequest) -> Result<Draft, Error> {
        let boundary = format!("klog-{:016x}", RandomState::new().hash_one(0));
        let mut body = Vec::new();
        for (name, content) in &draft.files {
            let name = name.replace('\\', "/").replace(['"', '\r', '\n'], "_");
            let disposition = format!("form-data; name=\"file\"; filename=\"{name}\"");
            body.extend(
                format!("--{boundary}\r\nContent-Disposition: {disposition}\r\n\r\n").bytes(),
            );
            body.extend_from_slice(content);
            body.extend(b"\r\n");
        }
        body.extend(format!("--{boundary}--\r\n").bytes());
        let path = with_query("/v1/draft".into(), &draft.parameters)?;
        let request = self.transport.request(Method::POST, &path);
        let request =
            request.header("content-type", format!("multipart/form-data; boundary={boundary}"));
        self.transport.read(self.transport.send(request, body)?)
    }
}
