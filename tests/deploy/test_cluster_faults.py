"""Each container is killed, paused and cut off, under a stream of writes."""

import json
from contextlib import contextmanager

import pytest
from api import EXAMPLE, KLOG, ROOT, THRIVES, eventually
from stack import docker, run
from writer import Writer, write

CASE = f"{THRIVES}/predict?id=silver_fig"


@contextmanager
def killed(stack, service):
    docker("kill", stack.container(service))
    yield
    docker("start", stack.container(service))


@contextmanager
def paused(stack, service):
    docker("pause", stack.container(service))
    try:
        yield
    finally:
        docker("unpause", stack.container(service))


@contextmanager
def cut_off(stack, service, network="peers"):
    ends = f"{stack.name}_{network}", stack.container(service)
    docker("network", "disconnect", *ends)
    yield
    docker("network", "connect", "--alias", service, *ends)


@pytest.fixture
def stack(new_stack):
    return new_stack("cluster", KLOG_WORKERS="1", KLOG_PEER_TIMEOUT="4", KLOG_SCHEDULE="0 0 31 2 *")


@pytest.fixture
def api(stack):
    return stack.up()


@pytest.fixture
def writer(api, cleanup):
    """It waits so long that a timeout means a request that hangs."""
    writer = Writer(api, patience=60)
    cleanup.callback(writer.stopping.set)
    return writer


def assert_refuses_writes_but_predicts(api, writer, blamed, prediction):
    def says_why():
        status, body = api.ask("GET", "/readyz", timeout=60)
        return status == 503 and blamed in json.loads(body)["error"]["message"]

    writer.meet("503")
    eventually(f"/readyz names {blamed}", says_why)
    assert api.ask("POST", f"{EXAMPLE}/facts", "interpretation(town(2015), chef(lost)).")[0] == 503
    assert api.ask("GET", f"{EXAMPLE}/relations/chef_record")[0] == 200
    assert api.call("GET", CASE)["predictions"] == prediction


def assert_ends_as_one_process(api, writer, alone):
    writer.advance()
    writer.finish()
    example = ["domain.klog", "facts.pl", "--task", "task.json", "--train", "--url", alone.url]
    run(KLOG, "load", "restaurants", *example, cwd=ROOT / "examples/restaurants")
    for number, answer in enumerate(writer.answers):
        assert answer["inserted"] + answer["retracted"] > 0
        assert answer == alone.call("POST", *write(number))
    # Backwards, these would bring back each retracted fact if they were applied again.
    for number, answer in reversed(list(enumerate(writer.answers))):
        assert answer == api.call("POST", *write(number))
    for path in f"{EXAMPLE}/facts", f"{EXAMPLE}/relations/chef_record", f"{THRIVES}/features":
        assert api.read("GET", path) == alone.read("GET", path)
    assert api.predictions(THRIVES) == alone.predictions(THRIVES)
    print(f"{len(writer.answers)} writes, and {len(writer.setbacks)} attempts that failed")


@pytest.mark.parametrize("process", [1, 2])
def test_a_peer_is_lost(stack, api, writer, alone, process):
    prediction = api.call("GET", CASE)["predictions"]
    for fault in killed, paused, cut_off:
        writer.advance()
        with fault(stack, f"process{process}"):
            assert_refuses_writes_but_predicts(api, writer, f"process {process}", prediction)
    assert_ends_as_one_process(api, writer, alone)
    assert set(writer.setbacks) == {"503"}


def test_process_0_is_lost(stack, api, writer, alone):
    prediction = api.call("GET", CASE)["predictions"]
    writer.advance()
    with cut_off(stack, "process0"):
        assert_refuses_writes_but_predicts(api, writer, "process 1", prediction)
    writer.advance()
    assert set(writer.setbacks) == {"503"}

    writer.patience = 2
    writer.advance()
    with killed(stack, "process0"):
        writer.meet("no connection")
    writer.advance()
    # The attempts that time out wait in the kernel, and reach the server together with the retry.
    with paused(stack, "process0"):
        writer.meet("timeout")
        eventually(
            "the peers notice", lambda: "has been silent" in stack.logs("--since=3s", "process1")
        )
    writer.advance()
    with cut_off(stack, "process0"), cut_off(stack, "process0", "default"):
        writer.meet("no connection")
    assert_ends_as_one_process(api, writer, alone)
