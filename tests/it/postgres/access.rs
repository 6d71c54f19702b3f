//! Passwords, TLS, and the database's settings and rights.

use rcgen::{BasicConstraints, CertificateParams, CertifiedIssuer, DnType, IsCa, KeyPair};

use super::changes::{PEOPLE, PROGRAM};
use super::*;

const PASSWORD: &str = "s3cr@t/w?rd";

#[test]
#[ignore = "needs PostgreSQL"]
fn a_password_and_tls_work_and_the_password_is_never_shown() {
    let mut site = Site::new(PEOPLE, PROGRAM);
    let authority = |name: &str| {
        let mut own = CertificateParams::default();
        own.is_ca = IsCa::Ca(BasicConstraints::Unconstrained);
        own.distinguished_name.push(DnType::CommonName, name);
        CertifiedIssuer::self_signed(own, KeyPair::generate().unwrap()).unwrap()
    };
    let (ours, key) = (authority("ours"), KeyPair::generate().unwrap());
    let certificate = CertificateParams::new(["127.0.0.1".into()]).unwrap().signed_by(&key, &ours);
    site.database.write("server.crt", &certificate.unwrap().pem());
    site.database.write("server.key", &key.serialize_pem());
    site.database.write(
        "pg_hba.conf",
        "local all all trust\nhost all postgres all trust\nhostssl all ann all scram-sha-256\nhostnossl all bob all md5",
    );
    site.database.sql(&format!(
        "ALTER SYSTEM SET ssl = on; CREATE USER ann SUPERUSER PASSWORD '{PASSWORD}';
         SET password_encryption = md5; CREATE USER bob SUPERUSER PASSWORD '{PASSWORD}';"
    ));
    site.database.stop();
    site.database.start();

    let (port, files) = (site.database.port.to_string(), &site.files);
    let run = |args: &[&str], variables: &[(&str, &str)]| {
        let mut command = command();
        command.args(args).env("KLOG_URL", &site.server.url).env("HOME", files.path(""));
        let run = Run::of(command.envs(variables.iter().copied()));
        assert!(!format!("{run:?}").contains("s3cr"), "{run:?}");
        run
    };
    let program = files.path("domain.klog");
    let push =
        |url: &str, variables: &[(&str, &str)]| run(&["load", "other", &program, url], variables);
    let url = format!("postgres://ann:{PASSWORD}@127.0.0.1:{port}/postgres");
    let [trusted, other] = [("ca.pem", ours), ("other.pem", authority("other"))]
        .map(|it| files.write(it.0, it.1.pem()));
    let strict = format!("{url}?sslmode=verify-full&channel_binding=require&sslrootcert=");
    run(&["follow", "shop", &format!("{strict}{trusted}"), "--once"], &[]).ok();
    push(&format!("{strict}{other}"), &[]).fails(1, &["secure connection", "UnknownIssuer"]);
    push(&format!("{strict}{trusted}").replace("127.0.0.1", "localhost"), &[])
        .fails(1, &["not valid for name"]);
    push(&url, &[("PGSSLMODE", "disable")]).fails(1, &["pg_hba.conf"]);
    push(&url.replace("w?rd", "x"), &[]).fails(1, &["password authentication failed"]);
    push(&url.replace("ann", "bob"), &[]).ok();

    let set =
        [("PGHOST", "127.0.0.1"), ("PGPORT", &port), ("PGUSER", "ann"), ("PGDATABASE", "postgres")];
    push("postgres://", &set).fails(1, &["PGPASSWORD"]);
    push("postgres://", &[&set[..], &[("PGPASSWORD", PASSWORD)]].concat()).ok();
    push(&format!("postgres://?host={}", site.database.socket_folder()), &set).ok();
    let file = files.write(".pgpass", format!("*:1:*:ann:wrong\n*:{port}:*:ann:{PASSWORD}\n"));
    push("postgres://", &set).fails(1, &["chmod 600"]);
    fs::set_permissions(file, std::os::unix::fs::PermissionsExt::from_mode(0o600)).unwrap();
    push("postgres://", &set).ok();

    assert_mentions(
        run(&["init", &url, "-o", &files.path("draft")], &[]).ok(),
        &["postgres://ann@127"],
    );
    assert!(!fs::read_to_string(files.path("draft/domain.klog")).unwrap().contains("s3cr"));
    run(&["check", &url], &[]).fails(1, &["cannot read postgres://ann@"]);
    run(&["status", "shop", &url], &[]).fails(2, &["postgres://ann@"]);
    run(&["predict", "shop", "task", &format!("--into={url}"), "--table=t"], &[])
        .fails(1, &["task"]);
}

#[test]
#[ignore = "needs PostgreSQL"]
fn what_the_database_lacks_is_named_with_its_statement() {
    let mut site = Site::new(
        &format!("{PEOPLE} CREATE USER ann; ALTER SYSTEM SET wal_level = replica"),
        PROGRAM,
    );
    let url = site.database.url.replace("postgres@", "ann@");
    let follow = |server: &Server| server.klog(&["follow", "shop", &url, "--once"]);
    for statement in [r#"ALTER ROLE "ann" REPLICATION"#, "ALTER SYSTEM SET wal_level = logical"] {
        site.database.stop();
        site.database.start();
        follow(&site.server).fails(1, &[statement]);
        site.database.sql(statement);
    }
    site.database.stop();
    site.database.start();
    let refused = follow(&site.server);
    site.database.sql(refused.stderr.split_once("As a superuser:").unwrap().1);
    follow(&site.server).fails(1, &["permission denied for table people"]);
    site.database.sql("GRANT SELECT ON people TO ann");
    follow(&site.server).ok();
    assert_eq!(site.facts().len(), 3);
}
