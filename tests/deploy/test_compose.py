"""What `docker compose up` gives."""

import json

from api import EXAMPLE, THRIVES, Api, eventually
from stack import docker, unique_name


def next_year(predictions):
    """The restaurants that open in 2026, and the outcomes of 2025, where the favourites thrive."""
    waiting = [each for each in predictions if each["slice"] == 2025]
    waiting.sort(key=lambda each: -float(each["score"]))
    facts = [
        (2025, f"{'thrives' if rank < 8 else 'closes'}({each['case'][0]})")
        for rank, each in enumerate(waiting)
    ]
    facts += [(2026, f"restaurant(new{number}, grill, 20)") for number in range(12)]
    facts += [(2026, f"cooks_at(hugo, new{number})") for number in range(0, 12, 2)]
    return "".join(f"interpretation(town({year}), {fact}).\n" for year, fact in facts)


def test_cron_promotes_a_model_of_a_new_slice_which_outlives_the_containers(new_stack):
    # With no such image yet, compose has to build it.
    stack = new_stack(KLOG_SCHEDULE="* * * * *", KLOG_IMAGE=unique_name())
    api = stack.up()
    assert stack.running() == {"server", "cron"}
    before = api.predictions(THRIVES)

    commit = api.call("POST", f"{EXAMPLE}/facts", next_year(before))["commit"]
    eventually("cron promotes", lambda: api.live_model(THRIVES)["commit"] == commit)
    model, after = api.live_model(THRIVES), api.predictions(THRIVES)
    assert model["slices"] == [2021, 2022, 2023, 2024, 2025]
    assert len(after) == len(before) + 12
    assert not any(prediction in before for prediction in after)
    line = f"restaurants/thrives: promoted model {model['version']}"
    eventually("cron's log says so", lambda: line in stack.logs("cron"))
    assert api.token not in stack.logs()

    stack.compose("down")
    assert not docker("ps", "--all", "--quiet", "--filter", f"name={stack.name}")
    assert stack.up().token == api.token
    assert api.live_model(THRIVES) == model
    assert api.predictions(THRIVES) == after


def test_the_server_is_private_and_its_store_serves_a_cluster_too(new_stack, tmp_path):
    stack = new_stack(KLOG_RETRAIN="nowhere $(id) *; restaurants thrives --window 3;")
    api = stack.up()
    server = stack.inspect("server")
    assert server["State"]["Health"]["Status"] == "healthy"
    assert server["NetworkSettings"]["Ports"] == {
        "7341/tcp": [{"HostIp": "127.0.0.1", "HostPort": str(stack.port)}]
    }
    assert stack.compose("exec", "server", "id", "-un").stdout == "klog\n"
    assert Api(stack.port).ask("GET", EXAMPLE)[0] == 401
    assert stack.api("read").ask("POST", f"{EXAMPLE}/facts", "chef(x).")[0] == 403

    # One bad entry does not keep the next from running, and no shell reads it.
    retrained = stack.compose("exec", "cron", "klog-cron", "now", status=1)
    assert "Failed: klog retrain nowhere $(id) *" in retrained.stderr
    assert "restaurants/thrives: promoted" in retrained.stdout

    stack.compose("exec", "server", "klog", "backup", "backup.redb")
    stack.compose("cp", "server:/var/lib/klog/backup.redb", tmp_path)
    api.call("DELETE", EXAMPLE)
    stack.compose("stop", "server")
    assert stack.inspect("server")["State"]["ExitCode"] == 0
    stack.up()
    assert api.call("GET", "/v1/domains")["domains"] == [], "the example came back"

    stack.compose("down")
    with (tmp_path / "backup.redb").open("rb") as backup:
        restore = ["run", "--rm", "-T", "--entrypoint", "sh", "server", "-c", "cat > klog.redb"]
        stack.compose(*restore, stdin=backup)
    stack.flags = ["--profile", "cluster"]
    stack.up()
    assert stack.running() == {"process0", "process1", "process2", "cron"}
    assert api.live_model(THRIVES)["slices"] == [2022, 2023, 2024]
    assert "unchanged" in stack.compose("exec", "cron", "klog-cron", "now", status=1).stdout


def test_the_peers_are_on_an_internal_network_and_nothing_else_is(new_stack):
    config = json.loads(new_stack("cluster").compose("config", "--format", "json").stdout)
    services = config["services"]
    assert config["networks"]["peers"]["internal"]
    members = {name for name, service in services.items() if "peers" in service.get("networks", {})}
    assert members == {"process0", "process1", "process2"}
    assert services["process1"]["networks"].keys() == {"peers"}
    assert services["process2"]["networks"].keys() == {"peers"}
    ports = [port for service in services.values() for port in service.get("ports", [])]
    assert [(port["host_ip"], port["target"]) for port in ports] == [("127.0.0.1", 7341)]
