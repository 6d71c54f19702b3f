"""The release archive, and installation from a git URL."""

import os
import shutil
from pathlib import Path

from api import KLOG, ROOT
from stack import PLAIN, run


def test_the_archive_runs_far_from_the_checkout(tmp_path):
    made = run(ROOT / "deploy/archive", "dist", cwd=tmp_path, env=PLAIN | {"KLOG_BIN": KLOG})
    archive = Path(made.stdout.strip())
    run("sha256sum", "--check", f"{archive}.sha256", cwd=archive.parent)
    prefix, empty = tmp_path / "a prefix", tmp_path / "empty"
    prefix.mkdir()
    empty.mkdir()
    run("tar", "-xf", archive, "-C", prefix, "--strip-components=1", "--no-overwrite-dir")

    klog, share = prefix / "bin/klog", prefix / "share"
    demo = run(klog, "demo", "--exit", "--listen", "127.0.0.1:0", cwd=empty)
    assert "no retraining" in demo.stdout
    assert list(empty.iterdir()) == []
    run(klog, "check", "domain.klog", "facts.pl", cwd=share / "doc/klog/examples/restaurants")

    complete = 'source "$0"; COMP_WORDS=(klog retr); COMP_CWORD=1; _klog klog retr klog'
    script = share / "bash-completion/completions/klog"
    assert run("bash", "-c", complete + '; echo "$COMPREPLY"', script).stdout == "retrain\n"
    for name in "zsh/site-functions/_klog", "fish/vendor_completions.d/klog.fish":
        assert "retrain" in (share / name).read_text()
    for page in "klog", "klog-serve", "klog-retrain":
        assert f".TH {page} 1" in (share / f"man/man1/{page}.1").read_text()
    for name in "LICENSE-MIT", "LICENSE-APACHE", "deploy/systemd/klog.service":
        assert (share / "doc/klog" / name).read_bytes() == (ROOT / name).read_bytes()


def test_the_install_check_takes_the_working_tree_and_leaves_the_repository_alone(tmp_path):
    checkout = tmp_path / "checkout"
    (checkout / ".ci").mkdir(parents=True)
    shutil.copy(ROOT / ".ci/install", checkout / ".ci")
    run("cargo", "init", "--name", "klog", "--vcs", "git", cwd=checkout)
    run("cargo", "generate-lockfile", "--offline", cwd=checkout)
    (checkout / "build.rs").write_text("a file that is staged, and then deleted")
    run("git", "add", ".", cwd=checkout)
    (checkout / "build.rs").unlink()
    (checkout / "src/new.txt").write_text("untracked")
    (checkout / "src/main.rs").write_text('fn main() { print!("{}", include_str!("new.txt")) }')
    before = run("git", "status", "--porcelain", cwd=checkout).stdout

    apart = PLAIN | {"CARGO_HOME": os.fspath(tmp_path / "cargo")}
    assert run(checkout / ".ci/install", "out", cwd=tmp_path, env=apart).stdout == "untracked"
    assert (tmp_path / "out/bin/klog").exists()
    assert run("git", "status", "--porcelain", cwd=checkout).stdout == before
