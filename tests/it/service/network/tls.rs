//! HTTPS, and the proxy that a command takes from its environment.

use rcgen::{BasicConstraints, CertificateParams, CertifiedIssuer, DnType, IsCa, KeyPair};

use super::*;

/// Writes `ca.pem`, and the `cert.pem` and `key.pem` that it vouches for.
fn certificates() -> Scratch {
    let (scratch, key) = (Scratch::new(), KeyPair::generate().unwrap());
    let mut authority = CertificateParams::default();
    authority.is_ca = IsCa::Ca(BasicConstraints::Unconstrained);
    authority.distinguished_name.push(DnType::CommonName, scratch.path(""));
    let authority = CertifiedIssuer::self_signed(authority, KeyPair::generate().unwrap()).unwrap();
    let own = CertificateParams::new(["127.0.0.1".into(), "klog.test".into()]).unwrap();
    scratch.write("ca.pem", authority.pem());
    scratch.write("cert.pem", own.signed_by(&key, &authority).unwrap().pem());
    scratch.write("key.pem", key.serialize_pem());
    scratch
}

fn serve(files: &Scratch) -> Server {
    let mut serve = command();
    serve.args(["serve", "--memory", "--listen", "127.0.0.1:0", "--header-timeout", "3"]);
    serve.args(["--tls-cert", &files.path("cert.pem"), "--tls-key", &files.path("key.pem")]);
    let mut server = Server::launch(serve.args(["--token-file", &files.write("tokens", "secret")]));
    let client = Client::new(&server.url).with_token("secret");
    server.client =
        client.with_ca_certificates(&std::fs::read(files.path("ca.pem")).unwrap()).unwrap();
    server.wait_until_ready();
    server
}

/// `klog status`, with no variables but these and the token.
fn status(url: &str, variables: &[(&str, &str)]) -> Run {
    let mut status = command();
    status.env_clear().envs(variables.iter().copied());
    Run::of(status.args(["status", "--url", url, "--token", "secret"]))
}

#[test]
fn the_server_and_its_clients_speak_tls() {
    let (files, others) = (certificates(), certificates());
    let (server, ca) = (serve(&files), files.path("ca.pem"));
    let mut stalled = begin(&server.url, "\x16\x03\x01");
    let shop = Shop::trained(&server.client);
    let mut subscription = shop.task.subscribe(None).unwrap();
    let written = shop.send(&notes(2));
    assert_eq!(subscription.next().unwrap().unwrap().commit, written.commit);
    assert_eq!(shop.facts().lines().count(), 2124);

    for variable in ["KLOG_CA_FILE", "SSL_CERT_FILE"] {
        assert_mentions(status(&server.url, &[(variable, &ca)]).ok(), &["https://", "is ready"]);
    }
    for variables in [&[][..], &[("SSL_CERT_FILE", &*ca), ("KLOG_CA_FILE", &others.path("ca.pem"))]]
    {
        status(&server.url, variables).fails(1, &["not from a trusted authority", "--ca-file"]);
    }
    let misnamed = server.url.replace("127.0.0.1", "localhost");
    status(&misnamed, &[("KLOG_CA_FILE", &ca)]).fails(1, &["not valid for name"]);
    status(&server.url, &[("KLOG_CA_FILE", &files.path("key.pem"))]).fails(1, &["no certificate"]);

    let plain = server.url.replace("https", "http");
    status(&plain, &[]).fails(1, &["https://"]);
    Client::new(&plain).ready().unwrap();
    assert_eq!(stalled.read(&mut [0]).unwrap(), 0);
    let server = Server::start();
    status(&server.url.replace("http", "https"), &[]).fails(1, &["does not speak TLS"]);
}

#[test]
fn a_server_does_not_start_with_the_wrong_files() {
    let (files, others) = (certificates(), certificates());
    let (cert, key) = (files.path("cert.pem"), files.path("key.pem"));
    let cases = [
        (&cert, &others.path("key.pem"), "the key is not the certificate's"),
        (&key, &key, "key.pem has no certificate"),
        (&cert, &cert, "cert.pem has no private key"),
        (&cert, &files.path("absent"), "cannot read"),
    ];
    let serve = |flags: &[&str]| {
        Run::of(command().args(["serve", "--memory", "--listen", "127.0.0.1:0"]).args(flags))
    };
    for (cert, key, mention) in cases {
        serve(&["--tls-cert", cert, "--tls-key", key]).fails(1, &[mention]);
    }
    serve(&["--tls-cert", &cert]).fails(2, &["--tls-key"]);
}

#[test]
fn a_command_goes_through_the_proxy_that_curl_would() {
    let files = certificates();
    let (server, ca) = (serve(&files), files.path("ca.pem"));
    let url = server.url.clone();
    let tunnel = mock(move |client| {
        assert_mentions(&head(&client), &["CONNECT klog.test:443"]);
        (&client).write_all(b"HTTP/1.1 200 OK\r\n\r\n")?;
        let upstream = begin(&url, "");
        std::thread::scope(|scope| {
            scope.spawn(|| io::copy(&mut &client, &mut &upstream));
            io::copy(&mut &upstream, &mut &client).map(drop)
        })
    });
    let refusing = mock(|mut client| {
        head(&client);
        client.write_all(b"HTTP/1.1 403 Forbidden\r\n\r\n")
    });
    let through = |proxy| {
        let others = [("http_proxy", &*refusing), ("ALL_PROXY", &refusing), ("KLOG_CA_FILE", &ca)];
        status("https://klog.test", &[&others[..], &[("HTTPS_PROXY", proxy)]].concat())
    };
    assert_mentions(through(&tunnel).ok(), &["is ready"]);
    through("").fails(1, &["403", "through the proxy", address(&refusing)]);
    through("not a proxy").fails(1, &["HTTPS_PROXY"]);
}
