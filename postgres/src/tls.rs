//! TLS as libpq's `sslmode` means it.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use postgres_protocol::message::frontend;
use ring::digest;
use rustls::client::danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier};
use rustls::client::{verify_server_cert_signed_by_trust_anchor, verify_server_name};
use rustls::crypto::{self, WebPkiSupportedAlgorithms};
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer, ServerName, UnixTime};
use rustls::server::ParsedCertificate;
use rustls::{ClientConfig, ClientConnection, DigitallySignedStruct, RootCertStore};

use crate::wire::{Body, Wire};
use crate::{Address, Error, Result};

/// The `sslmode` that is asked for. `allow` is taken as `prefer`.
pub fn mode(address: &Address) -> Result<&'static str> {
    let modes = ["prefer", "disable", "allow", "require", "verify-ca", "verify-full"];
    Ok(match address.choice("sslmode", &modes)? {
        _ if address.host().starts_with('/') => "disable",
        // Anyone can get a certificate from the system's authorities, so the name must count.
        _ if address.get("sslrootcert") == Some("system") => "verify-full",
        "allow" => "prefer",
        mode => mode,
    })
}

/// Asks for TLS, and starts it unless the server declines and the mode lets it.
pub fn start(wire: &mut Wire, address: &Address, mode: &str) -> Result<()> {
    wire.send(|out| {
        frontend::ssl_request(out);
        Ok(())
    })?;
    // One byte alone, so that nothing which came before TLS passes for protected.
    let mut answer = [0];
    wire.socket.read_exact(&mut answer)?;
    match answer {
        [b'S'] => {}
        [b'N'] if mode == "prefer" => return Ok(()),
        [b'N'] => return Err(insecure(format!("it has no TLS, and sslmode is {mode}"))),
        [b'E'] => return Err(Error::Interrupted("PostgreSQL takes no connection now".into())),
        _ => return Err(Error::garbled()),
    }
    let host = ServerName::try_from(address.host().to_owned()).map_err(insecure)?;
    let mut tls =
        ClientConnection::new(Arc::new(config(address, mode)?), host).map_err(insecure)?;
    while tls.is_handshaking() {
        tls.complete_io(&mut wire.socket).map_err(|cause| {
            match cause.downcast::<rustls::Error>() {
                Ok(fault) => insecure(fault),
                Err(cause) => cause.into(),
            }
        })?;
    }
    wire.tls = Some(tls);
    Ok(())
}

fn insecure(cause: impl std::fmt::Display) -> Error {
    Error::Unusable(format!("cannot make a secure connection to PostgreSQL: {cause}"))
}

#[allow(deprecated, reason = "ring has no post-quantum key exchange, but needs no more to build")]
fn config(address: &Address, mode: &str) -> Result<ClientConfig> {
    let file = |parameter: &str, usual: &str| {
        let usual = std::env::home_dir().map(|home| home.join(".postgresql").join(usual));
        address.get(parameter).map(PathBuf::from).or(usual.filter(|path| path.exists()))
    };
    let trusted = match file("sslrootcert", "root.crt").filter(|path| path != Path::new("system")) {
        Some(path) => Some(certificates(&path)?),
        None if mode == "verify-full" => Some(rustls_native_certs::load_native_certs().certs),
        None if mode == "verify-ca" => return Err(insecure("verify-ca needs an sslrootcert")),
        None => None,
    };
    let provider = Arc::new(crypto::ring::default_provider());
    let algorithms = provider.signature_verification_algorithms;
    let verifier = Verifier { trusted, checks_name: mode == "verify-full", algorithms };
    let builder =
        ClientConfig::builder_with_provider(provider).with_safe_default_protocol_versions();
    let builder =
        builder.map_err(insecure)?.dangerous().with_custom_certificate_verifier(Arc::new(verifier));
    let Some(own) = file("sslcert", "postgresql.crt") else {
        return Ok(builder.with_no_client_auth());
    };
    let key =
        file("sslkey", "postgresql.key").ok_or_else(|| insecure("sslcert needs an sslkey"))?;
    let key = PrivateKeyDer::from_pem_file(&key)
        .map_err(|_| insecure(format!("{} holds no unencrypted key in PEM form", key.display())))?;
    builder.with_client_auth_cert(certificates(&own)?, key).map_err(insecure)
}

fn certificates(path: &Path) -> Result<Vec<CertificateDer<'static>>> {
    let read = CertificateDer::pem_file_iter(path).and_then(Iterator::collect);
    read.map_err(|cause| insecure(format!("cannot read {}: {cause}", path.display())))
}

#[derive(Debug)]
struct Verifier {
    /// With none, the connection is only encrypted, as `require` means.
    trusted: Option<Vec<CertificateDer<'static>>>,
    checks_name: bool,
    algorithms: WebPkiSupportedAlgorithms,
}

type Verdict<T> = std::result::Result<T, rustls::Error>;

impl ServerCertVerifier for Verifier {
    fn verify_server_cert(
        &self,
        own: &CertificateDer<'_>,
        chain: &[CertificateDer<'_>],
        host: &ServerName<'_>,
        _: &[u8],
        now: UnixTime,
    ) -> Verdict<ServerCertVerified> {
        let Some(trusted) = &self.trusted else { return Ok(ServerCertVerified::assertion()) };
        let (parsed, mut roots) = (ParsedCertificate::try_from(own)?, RootCertStore::empty());
        // A certificate that signs itself is often given as its own authority.
        if !trusted.contains(own) {
            roots.add_parsable_certificates(trusted.iter().cloned());
            verify_server_cert_signed_by_trust_anchor(
                &parsed,
                &roots,
                chain,
                now,
                self.algorithms.all,
            )?;
        }
        if self.checks_name {
            verify_server_name(&parsed, host)?;
        }
        Ok(ServerCertVerified::assertion())
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        own: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Verdict<HandshakeSignatureValid> {
        crypto::verify_tls12_signature(message, own, signature, &self.algorithms)
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        own: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Verdict<HandshakeSignatureValid> {
        crypto::verify_tls13_signature(message, own, signature, &self.algorithms)
    }

    fn supported_verify_schemes(&self) -> Vec<rustls::SignatureScheme> {
        self.algorithms.supported_schemes()
    }
}

/// The hash of the server's certificate to which a login is bound (RFC 5929). There is none unless
/// it is signed by RSA or ECDSA.
pub fn end_point(wire: &Wire) -> Option<Vec<u8>> {
    const RSA: &[u8] = b"\x2a\x86\x48\x86\xf7\x0d\x01\x01";
    const ECDSA: &[u8] = b"\x2a\x86\x48\xce\x3d\x04\x03";
    let certificate = wire.tls.as_ref()?.peer_certificates()?.first()?;
    let mut parts = element(&mut Body(certificate))?;
    element(&mut parts)?;
    let algorithm = match element(&mut element(&mut parts)?)?.0.split_last()? {
        (5 | 11, RSA) | (2, ECDSA) => &digest::SHA256,
        (12, RSA) | (3, ECDSA) => &digest::SHA384,
        (13, RSA) | (4, ECDSA) => &digest::SHA512,
        _ => return None,
    };
    Some(digest::digest(algorithm, certificate).as_ref().into())
}

/// The contents of the next element of some DER.
fn element<'a>(der: &mut Body<'a>) -> Option<Body<'a>> {
    let length = match der.take(2).ok()?[1] {
        short @ ..0x80 => short.into(),
        long => der.number(usize::from(long - 0x80)).ok()?,
    };
    der.take(usize::try_from(length).ok()?).ok().map(Body)
}
