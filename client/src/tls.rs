//! Which certificate authorities to trust.

use std::sync::{Arc, LazyLock};

use rustls::RootCertStore;
use rustls::pki_types::CertificateDer;
use rustls::pki_types::pem::PemObject;
use ureq::tls::{Certificate, RootCerts, TlsConfig};

use crate::Error;

/// The system's, or Mozilla's list on a system that has none.
static SYSTEM: LazyLock<RootCerts> = LazyLock::new(|| {
    let found = rustls_native_certs::load_native_certs().certs;
    if found.is_empty() { RootCerts::WebPki } else { roots(&found) }
});

/// The authorities in a PEM file.
pub fn authorities(pem: &[u8]) -> Result<RootCerts, Error> {
    let found: Vec<_> =
        CertificateDer::pem_slice_iter(pem).collect::<Result<_, _>>().map_err(|cause| {
            Error::Request(format!("the certificates are not in PEM form: {cause}"))
        })?;
    match RootCertStore::empty().add_parsable_certificates(found.iter().cloned()) {
        (0, _) => Err(Error::Request("there is no certificate in PEM form".into())),
        _ => Ok(roots(&found)),
    }
}

fn roots(certificates: &[CertificateDer]) -> RootCerts {
    certificates.iter().map(|der| Certificate::from_der(der).to_owned()).into()
}

#[allow(deprecated, reason = "ring has no post-quantum key exchange, but needs no more to build")]
pub fn config(authorities: Option<RootCerts>) -> TlsConfig {
    TlsConfig::builder()
        .unversioned_rustls_crypto_provider(Arc::new(rustls::crypto::ring::default_provider()))
        .root_certs(authorities.unwrap_or_else(|| SYSTEM.clone()))
        .build()
}

/// What is wrong, if a call failed for a reason of TLS that another try would not mend.
pub fn fault(error: &ureq::Error) -> Option<String> {
    let cause = match error {
        ureq::Error::Rustls(cause) => cause,
        ureq::Error::Io(cause) => cause.get_ref()?.downcast_ref()?,
        _ => return None,
    };
    match cause {
        rustls::Error::InvalidMessage(_) => Some("it does not speak TLS; try http://".into()),
        rustls::Error::InvalidCertificate(_) if cause.to_string().contains("CaUsedAsEndEntity") => {
            Some("its certificate is an authority's; make the server's with CA:FALSE".into())
        }
        rustls::Error::InvalidCertificate(rustls::CertificateError::UnknownIssuer) => {
            Some("its certificate is not from a trusted authority".into())
        }
        rustls::Error::InvalidCertificate(_) => Some(cause.to_string()),
        _ => None,
    }
}
