//! HTTPS, from a certificate and a key in PEM files.

use std::path::Path;
use std::sync::Arc;
use std::{fmt, io};

use tokio::net::TcpStream;
use tokio_rustls::TlsAcceptor;
use tokio_rustls::rustls::pki_types::pem::{self, Error::NoItemsFound, PemObject};
use tokio_rustls::rustls::pki_types::{CertificateDer, PrivateKeyDer};
use tokio_rustls::rustls::{self, ServerConfig};

use super::socket::Stream;
use crate::error::{Error, Result};

/// The first byte of every TLS connection. No request starts with it.
const HANDSHAKE: u8 = 22;

#[derive(Clone)]
pub struct Tls(TlsAcceptor);

/// Marks a request that came as plain HTTP to a listener with TLS.
#[derive(Clone, Copy)]
pub struct Unencrypted;

impl Tls {
    /// `chain` has the server's certificate, and then any that lead from it to an authority.
    pub fn read(chain: &Path, key: &Path) -> Result<Tls> {
        let certificates: Vec<_> = CertificateDer::pem_file_iter(chain)
            .and_then(Iterator::collect)
            .and_then(|all: Vec<_>| if all.is_empty() { Err(NoItemsFound) } else { Ok(all) })
            .map_err(|cause| unreadable("certificate", chain, cause))?;
        let secret = PrivateKeyDer::from_pem_file(key)
            .map_err(|cause| unreadable("private key without a password", key, cause))?;
        #[allow(
            deprecated,
            reason = "ring has no post-quantum key exchange, but needs no more to build"
        )]
        let provider = Arc::new(rustls::crypto::ring::default_provider());
        let config = ServerConfig::builder_with_provider(provider)
            .with_safe_default_protocol_versions()
            .and_then(|config| config.with_no_client_auth().with_single_cert(certificates, secret));
        let config = config.map_err(|cause| {
            let cause = match cause {
                rustls::Error::InconsistentKeys(_) => "the key is not the certificate's".into(),
                cause => cause.to_string(),
            };
            let (chain, key) = (chain.display(), key.display());
            Error::invalid("invalid_tls", format!("cannot serve with {chain} and {key}: {cause}"))
        })?;
        Ok(Tls(Arc::new(config).into()))
    }

    /// Plain HTTP is let through, marked, so that its sender can be told what is wrong.
    pub(super) async fn accept(
        &self,
        stream: TcpStream,
    ) -> io::Result<(Box<dyn Stream>, Option<Unencrypted>)> {
        let mut first = [0];
        stream.peek(&mut first).await?;
        Ok(match first {
            [HANDSHAKE] => (Box::new(self.0.accept(stream).await?), None),
            _ => (Box::new(stream), Some(Unencrypted)),
        })
    }
}

fn unreadable(what: &str, path: &Path, cause: pem::Error) -> Error {
    let message = match cause {
        NoItemsFound => format!("{} has no {what} in PEM form", path.display()),
        cause => format!("cannot read {}: {cause}", path.display()),
    };
    Error::invalid("invalid_tls", message)
}

impl fmt::Debug for Tls {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Tls")
    }
}
