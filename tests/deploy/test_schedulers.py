"""The files for systemd and cron: their own validators read them, and their commands are run."""

import re
import shlex
import shutil

from api import KLOG, ROOT, THRIVES, Api, free_port
from stack import PLAIN, run

SYSTEMD = ROOT / "deploy/systemd"
INSTALLED = "/usr/local/bin/klog"


def verify(folder, change=lambda text: text):
    """What systemd has to say. An unknown key is only a warning to it, so the text counts too."""
    units = [folder / unit.name for unit in SYSTEMD.glob("klog*") if unit.suffix != ".env"]
    for unit in units:
        unit.write_text(change((SYSTEMD / unit.name).read_text().replace(INSTALLED, KLOG)))
    said = run("systemd-analyze", "verify", "--man=no", *units).stderr
    return [line for line in said.splitlines() if "klog" in line]


def test_systemd_accepts_the_units(tmp_path):
    assert verify(tmp_path) == []
    assert verify(tmp_path, lambda text: text.replace("ProtectHome", "ProtectHouse"))


def unit_command(name, folder):
    """A unit's command and variables, with `folder` for its state and credentials."""
    text = re.sub("%[Sd]", str(folder), (SYSTEMD / name).read_text().replace(INSTALLED, KLOG))
    pairs = re.search("^Environment=(.*)", text, re.M)[1].split()
    pairs += shlex.split((SYSTEMD / "klog.env").read_text(), comments=True)
    variables = dict(pair.split("=", 1) for pair in pairs)
    command = re.search("^ExecStart=(.*)", text, re.M)[1]
    return re.sub(r"\$(\w+)", lambda found: variables[found[1]], command).split(), variables


def test_the_commands_of_the_units_and_the_crontab_work(spawn, tmp_path):
    api = Api(free_port(), "secret")
    (tmp_path / "tokens").write_text("admin secret\n")
    command, variables = unit_command("klog.service", tmp_path)
    spawn(*command, **variables, KLOG_LISTEN=f"127.0.0.1:{api.port}")
    api.wait_until_ready()
    assert (tmp_path / "klog/klog.redb").exists()
    assert Api(api.port).ask("GET", "/v1/domains")[0] == 401

    client = PLAIN | {"KLOG_URL": api.url}
    example = ["domain.klog", "facts.pl", "--task", "task.json", "--token", api.token]
    run(KLOG, "load", "restaurants", *example, cwd=ROOT / "examples/restaurants", env=client)
    command, variables = unit_command("klog-retrain.service", tmp_path)
    assert "promoted" in run(*command, env=client | variables).stdout
    assert api.call("GET", THRIVES)["model"] == 1

    crontab = ROOT / "deploy/crontab"
    run("crontab", "-n", crontab)
    (tmp_path / ".config/klog").mkdir(parents=True)
    shutil.copy(tmp_path / "tokens", tmp_path / ".config/klog/token")
    job = crontab.read_text().splitlines()[-1].split(maxsplit=5)[5].replace(INSTALLED, KLOG)
    assert "unchanged" in run("sh", "-c", job, env=client | {"HOME": str(tmp_path)}).stdout
