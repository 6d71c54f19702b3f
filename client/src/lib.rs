//! A typed, blocking client for a klog server.
//!
//! ```no_run
//! use klog_client::proto::{Task, TrainRequest};
//! use klog_client::{Client, Push};
//!
//! let shop = Client::new("http://127.0.0.1:7341").domain("shop");
//! shop.put_program(&std::fs::read_to_string("shop.klog")?)?;
//! shop.push(std::fs::File::open("facts.pl")?, &Push::default())?;
//! let churn = shop.task("churn");
//! churn.put(&Task::new("churned"))?;
//! println!("model {}", churn.train(&TrainRequest::default())?.model);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod client;
mod domain;
mod draft;
mod end_mark;
mod error;
mod proxy;
mod stream;
mod task;
#[cfg(feature = "tls")]
mod tls;
mod transport;

pub use client::Client;
pub use domain::{DomainClient, Push};
pub use draft::DraftRequest;
pub use error::Error;
pub use klog_proto as proto;
pub use stream::{Download, Subscription};
pub use task::TaskClient;
