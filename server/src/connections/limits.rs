//! The settings for connections.

use std::time::Duration;

#[derive(Clone, Copy, Debug)]
pub struct ConnectionLimits {
    /// The most that are open at once. A low limit on descriptors makes it fewer.
    pub connections: usize,
    /// For the TLS handshake and a request's headers.
    pub header_timeout: Duration,
    /// From the end of an answer to the start of the next request.
    pub idle_timeout: Duration,
    /// How far a request's body may fall behind the least rate.
    pub body_timeout: Duration,
    /// How far the reader of an answer may fall behind the least rate.
    pub answer_timeout: Duration,
    /// In bytes a second. At 0, only a pause counts as falling behind.
    pub least_rate: u32,
}

impl Default for ConnectionLimits {
    fn default() -> ConnectionLimits {
        ConnectionLimits {
            connections: 2048,
            header_timeout: Duration::from_secs(10),
            // Load balancers commonly keep a connection for 60 s, and should be the ones to close it.
            idle_timeout: Duration::from_secs(75),
            body_timeout: Duration::from_secs(60),
            answer_timeout: Duration::from_secs(30),
            least_rate: 1024,
        }
    }
}
