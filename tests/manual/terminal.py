"""A reader's terminal: one shell in a copy of the examples, with `klog` on its path."""

import os
import shutil
import signal
import socket
import subprocess
from contextlib import suppress
from pathlib import Path

from pages import ROOT

ADDRESS = "127.0.0.1:7341"

# The binary is built already, and `.ci/run` runs the installation itself. The demo
# stays up in the background, as it would in the reader's first terminal.
PRELUDE = """
set -eo pipefail
# Off a terminal, curl would add its progress meter.
curl() { command curl --no-progress-meter "$@"; }
cargo() {
    [ "$*" = "install --path . --locked" ] || { echo "no test covers: cargo $*"; return 1; }
}
klog() {
    [ "$*" = demo ] || { command klog "$@"; return; }
    command klog demo >.demo &
    until grep -qs "stays up" .demo; do kill -0 $!; sleep 0.05; done
    cat .demo
}
"""


def free_address():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return f"127.0.0.1:{listener.getsockname()[1]}"


def environment(folder, address):
    (folder / ".bin").mkdir()
    (folder / ".bin/klog").symlink_to(Path(os.environ["KLOG_BIN"]).resolve())
    return {
        "PATH": f"{folder / '.bin'}:{os.environ['PATH']}",
        "HOME": str(folder),
        "KLOG_LISTEN": address,
        "KLOG_URL": f"http://{address}",
    }


def type_in(examples, folder):
    """Runs shell examples in turn, and gives what each printed. Only the port differs."""
    shutil.copytree(ROOT / "examples", folder / "examples")
    address, logs = free_address(), [folder / f".printed-{n}" for n in range(len(examples))]
    steps = [f"{{\n{e.code}}} >'{log}' 2>&1\n" for e, log in zip(examples, logs, strict=True)]
    shell = subprocess.Popen(
        ["bash", "-c", PRELUDE + "".join(steps).replace(ADDRESS, address)],
        cwd=folder,
        env=environment(folder, address),
        stdin=subprocess.DEVNULL,
        start_new_session=True,
    )
    try:
        status = shell.wait(timeout=300)
        printed = [log.read_text().replace(address, ADDRESS) for log in logs if log.exists()]
    finally:
        with suppress(ProcessLookupError):
            os.killpg(shell.pid, signal.SIGKILL)
    assert printed, "the shell ran nothing"
    assert status == 0, f"{examples[len(printed) - 1].place} failed:\n{printed[-1]}"
    return printed
