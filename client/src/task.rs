//! The calls on one task and its models.

use klog_proto::{
    Deleted, EvaluateRequest, Evaluation, FeaturesQuery, ModelInfo, ModelList, Monitor,
    MonitorQuery, PredictAnswer, PredictRequest, RetrainAnswer, RetrainRequest, StrongestFeatures,
    StrongestQuery, Task, TaskInfo, TrainAnswer, TrainRequest, TuneRequest, Tuning,
};
use ureq::http::Method;

use crate::transport::{Transport, with_query};
use crate::{Client, Download, Error, Subscription};

#[derive(Clone, Debug)]
pub struct TaskClient {
    client: Client,
    path: String,
}

impl TaskClient {
    pub(crate) fn new(client: Client, path: String) -> TaskClient {
        TaskClient { client, path }
    }

    /// Creates or replaces the task, and answers it with every setting filled in.
    pub fn put(&self, task: &Task) -> Result<TaskInfo, Error> {
        let request = self.transport().request(Method::PUT, &self.path);
        self.transport().read(self.transport().send_json(request, task)?)
    }

    pub fn info(&self) -> Result<TaskInfo, Error> {
        self.transport().get(&self.path)
    }

    /// Deletes the task and its models.
    pub fn delete(&self) -> Result<Deleted, Error> {
        self.transport().delete(&self.path)
    }

    /// The vectors. As NDJSON, each line is a [`CaseFeatures`](klog_proto::CaseFeatures).
    /// As CSV or Parquet, the body is a file of the history features in named columns.
    pub fn features(&self, query: &FeaturesQuery) -> Result<Download, Error> {
        self.transport().download(&with_query(self.route("features"), query)?)
    }

    pub fn train(&self, request: &TrainRequest) -> Result<TrainAnswer, Error> {
        self.client.run(&self.route("train"), request)
    }

    pub fn evaluate(&self, request: &EvaluateRequest) -> Result<Evaluation, Error> {
        self.client.run(&self.route("evaluate"), request)
    }

    pub fn tune(&self, request: &TuneRequest) -> Result<Tuning, Error> {
        self.client.run(&self.route("tune"), request)
    }

    /// A refused promotion is an answer, not an error.
    pub fn retrain(&self, request: &RetrainRequest) -> Result<RetrainAnswer, Error> {
        self.client.run(&self.route("retrain"), request)
    }

    pub fn predict(&self, request: &PredictRequest) -> Result<PredictAnswer, Error> {
        let post = self.transport().request(Method::POST, &self.route("predict"));
        self.transport().read(self.transport().send_json(post, request)?)
    }

    /// Each page of a request with a `limit`. If the predictions change between two pages, the
    /// last item is the error `stale_cursor`.
    pub fn predict_pages(
        &self,
        request: &PredictRequest,
    ) -> impl Iterator<Item = Result<PredictAnswer, Error>> {
        let mut pending = Some(request.clone());
        std::iter::from_fn(move || {
            let mut request = pending.take()?;
            let page = self.predict(&request);
            request.cursor = page.as_ref().ok().and_then(|page| page.next.clone());
            pending = request.cursor.is_some().then_some(request);
            Some(page)
        })
    }

    pub fn models(&self) -> Result<ModelList, Error> {
        self.transport().get(&self.route("models"))
    }

    pub fn model(&self, version: u64) -> Result<ModelInfo, Error> {
        self.transport().get(&self.route(&format!("models/{version}")))
    }

    /// A model's strongest features, in words.
    pub fn strongest_features(
        &self,
        version: u64,
        query: &StrongestQuery,
    ) -> Result<StrongestFeatures, Error> {
        let path = self.route(&format!("models/{version}/features"));
        self.transport().get(&with_query(path, query)?)
    }

    /// The live model's scores since its training, and the drift of its features. An alarm is no error.
    pub fn monitor(&self, query: &MonitorQuery) -> Result<Monitor, Error> {
        self.transport().get(&with_query(self.route("monitor"), query)?)
    }

    /// Makes a version the live one. With an earlier version, this rolls back.
    pub fn promote(&self, version: u64) -> Result<ModelInfo, Error> {
        let path = self.route(&format!("models/{version}/promote"));
        let request = self.transport().request(Method::POST, &path);
        self.transport().read(self.transport().send(request, "")?)
    }

    /// Changed predictions, commit by commit: from now, or from just after the commit `after`.
    pub fn subscribe(&self, after: Option<u64>) -> Result<Subscription, Error> {
        let mut request = self.transport().request(Method::GET, &self.route("subscribe"));
        if let Some(commit) = after {
            request = request.header("last-event-id", commit);
        }
        let download = Download::new(self.transport().send(request, ())?);
        Ok(Subscription::new(self.transport().clone(), download, after))
    }

    fn route(&self, name: &str) -> String {
        format!("{}/{name}", self.path)
    }

    fn transport(&self) -> &Transport {
        &self.client.transport
    }
}
