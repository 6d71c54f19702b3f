"""Run these tests through .ci/deploy, which installs their tools and builds the image."""

import subprocess
from contextlib import ExitStack

import pytest
from api import KLOG, Api, eventually, free_port
from stack import PLAIN, Stack


def pytest_collection_modifyitems(items):
    """The long tests go first, so that each gets a worker of its own."""
    items.sort(key=lambda item: {"new_stack", "kubectl"}.isdisjoint(item.fixturenames))


@pytest.fixture
def cleanup():
    with ExitStack() as steps:
        yield steps


@pytest.fixture
def new_stack(cleanup):
    def make(profile=None, **variables):
        stack = Stack(profile, **variables)
        cleanup.callback(stack.remove)
        # Pytest shows this if the test has failed.
        cleanup.callback(lambda: print(stack.logs("--tail", "60")))
        return stack

    return make


@pytest.fixture
def spawn(cleanup, tmp_path):
    """Starts a program that is killed at the end of the test."""

    def start(*command, **variables):
        process = subprocess.Popen(command, cwd=tmp_path, env=PLAIN | variables)
        cleanup.callback(process.wait)
        cleanup.callback(process.kill)
        return process

    return start


@pytest.fixture
def alone(spawn):
    """One process with one worker, outside any container."""
    api = Api(free_port())
    flags = ["--memory", "--workers", "1", "--log-level", "warn"]
    spawn(KLOG, "serve", "--listen", f"127.0.0.1:{api.port}", *flags)
    eventually("the single process is ready", api.is_ready)
    return api
