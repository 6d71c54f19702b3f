"""The image on its own, and what its scripts make of bad settings."""

import re

import pytest
from api import ROOT, eventually
from stack import IMAGES, docker, run, unique_name

IMAGE = IMAGES["KLOG_IMAGE"]


def contained(*arguments, status=0):
    flags = ["--rm", "--network", "none", "--name", unique_name()]
    return run("docker", "run", *flags, *arguments, status=status)


def test_the_builder_gets_every_file_that_the_binary_is_made_from():
    given = set(
        contained(f"{IMAGE}-source", "find", "-type", "f", "-printf", "%P\n").stdout.split()
    )
    tracked = run("git", "ls-files", cwd=ROOT).stdout.splitlines()
    code = r"(.*/)?Cargo\.(toml|lock)|[^/]+/(build\.rs|src/.*|benches/.*\.rs)|server/console/.*"
    needed = {path for path in tracked if re.fullmatch(code, path) and (ROOT / path).exists()}
    for source in [ROOT / path for path in needed if path.endswith(".rs")]:
        for name in re.findall(r'include_(?:str|bytes)!\("([^"]+)"', source.read_text()):
            needed.add(str((source.parent / name).resolve().relative_to(ROOT)))
    assert "examples/restaurants/facts.pl" in needed
    assert needed - given == set()
    assert not [path for path in given if path.startswith((".", "target/"))]


def test_the_builder_has_the_rust_that_the_workspace_asks_for():
    version = re.search(r'^rust-version = "(.*)"', (ROOT / "Cargo.toml").read_text(), re.M)[1]
    assert f"KLOG_BUILD_IMAGE=rust:{version}-" in (ROOT / "deploy/Dockerfile").read_text()


def test_the_demo_runs_where_there_is_no_checkout():
    assert "no retraining" in contained(IMAGE, "demo", "--exit", "--listen", "127.0.0.1:0").stdout


def test_it_does_not_serve_without_a_token_unless_told_to():
    assert "--token-file" in contained(IMAGE, status=1).stderr


def test_the_health_check_fails_while_a_peer_is_missing(cleanup):
    name, flags = unique_name(), ["--allow-anonymous", "--process", "0", "--peers"]
    cleanup.callback(docker, "rm", "--force", name)
    peers = "127.0.0.1:7342,127.0.0.1:7343"
    options = ["--network", "none", "--health-interval", "1s", "-e", "KLOG_LISTEN=0.0.0.0:8000"]
    docker("run", "--detach", "--name", name, *options, IMAGE, "serve", *flags, peers)
    health = ["inspect", "--format", "{{json .State.Health}}", name]
    eventually("the check sees a 503", lambda: "503 Service Unavailable" in docker(*health))
    assert '"Status":"healthy"' not in docker(*health)


@pytest.mark.parametrize(
    ("schedule", "cause"),
    [
        ("0 3 * *", "not five fields"),
        ("* * * * * id", "not five fields"),
        ("61 3 * * *", "parse error at 61"),
        ("0 3 * * someday", "parse error at someday"),
    ],
)
def test_cron_refuses_a_schedule_that_it_would_never_run(schedule, cause):
    settings = ["-e", f"KLOG_SCHEDULE={schedule}", "-e", "KLOG_RETRAIN=a b"]
    refusal = contained("--user", "root", *settings, "--entrypoint", "klog-cron", IMAGE, status=2)
    assert schedule in refusal.stderr
    assert cause in refusal.stderr


def test_tokens_are_private_and_differ_and_an_unknown_role_is_named():
    script = "klog-token; stat -c %a $KLOG_TOKEN_FILE; cat $KLOG_TOKEN_FILE; klog-token root"
    settings = ["-e", "KLOG_TOKEN_FILE=/etc/klog/tokens", "--entrypoint", "sh"]
    done = contained(*settings, IMAGE, "-c", script, status=1)
    tokens = re.fullmatch(r"600\nadmin (\w{48})\nwrite (\w{48})\nread (\w{48})\n", done.stdout)
    assert len(set(tokens.groups())) == 3
    assert "no token for `root`" in done.stderr
