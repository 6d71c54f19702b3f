"""A plain HTTP client, which retries nothing by itself."""

import http.client
import json
import os
import socket
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
KLOG = os.environ["KLOG_BIN"]
EXAMPLE = "/v1/domains/restaurants"
THRIVES = f"{EXAMPLE}/tasks/thrives"
# What a request raises when no answer comes.
NO_ANSWER = (OSError, http.client.HTTPException)
RESERVED = []


def free_port():
    """The port stays bound, so that the system gives it to no one else. A server that names it can
    still listen there."""
    holder = socket.socket()
    holder.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    holder.bind(("127.0.0.1", 0))
    RESERVED.append(holder)
    return holder.getsockname()[1]


def eventually(what, condition, seconds=180):
    """The first true value of `condition`. The limit only keeps a failure from hanging."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"gave up waiting until {what}"
        time.sleep(0.2)
    return value


class Api:
    def __init__(self, port, token=None):
        self.port, self.token = port, token
        self.url = f"http://127.0.0.1:{port}"

    def ask(self, method, path, body=None, key=None, timeout=180):
        headers = {"Authorization": f"Bearer {self.token}"} if self.token else {}
        headers |= {"Idempotency-Key": key} if key else {}
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=timeout)
        try:
            connection.request(method, path, body, headers)
            response = connection.getresponse()
            return response.status, response.read()
        finally:
            connection.close()

    def read(self, method, path, body=None, key=None):
        status, answer = self.ask(method, path, body, key)
        assert status in (200, 201), f"{method} {path}: {status} {answer}"
        return answer

    def call(self, method, path, body=None, key=None):
        return json.loads(self.read(method, path, body, key))

    def is_ready(self):
        try:
            return self.ask("GET", "/readyz", timeout=5)[0] == 200
        except NO_ANSWER:
            return False

    def wait_until_ready(self):
        eventually("the server is ready", self.is_ready)

    def live_model(self, task):
        return self.call("GET", f"{task}/models/{self.call('GET', task)['model']}")

    def predictions(self, task):
        """Numbers stay text, so that equal means equal bits."""
        answer = self.read("POST", f"{task}/predict")
        return json.loads(answer, parse_float=str)["predictions"]
