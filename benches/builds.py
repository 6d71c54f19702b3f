"""Another build of klog to measure beside this one: a binary, or a revision that is built once."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
KEPT = ROOT / "target/bench-builds"


def find(name: str) -> Path | None:
    if Path(name).is_file() and os.access(name, os.X_OK):
        return Path(name).resolve()
    command = ["git", "rev-parse", "--verify", "-q", "--end-of-options", f"{name}^{{commit}}"]
    commit = subprocess.run(command, cwd=ROOT, capture_output=True, text=True).stdout.strip()
    return build(commit) if commit else None


def build(commit: str) -> Path:
    """Only the binary is kept, and it gets its name last, so a build that broke off is redone."""
    binary = KEPT / f"klog-{commit}"
    if binary.exists():
        return binary
    print(f"building {commit[:7]} as {binary}", file=sys.stderr)
    KEPT.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=KEPT) as source:
        archive = subprocess.check_output(["git", "archive", commit], cwd=ROOT)
        subprocess.run(["tar", "-x", "-C", source], input=archive, check=True)
        command = ["cargo", "build", "--release", "--locked", "--target-dir", "target"]
        subprocess.run(command, cwd=source, check=True)
        Path(source, "target/release/klog").rename(binary)
    return binary
