"""A klog process, and calls to it from outside the browser."""

import json
import os
import subprocess
import time
import urllib.error
import urllib.request
from pathlib import Path

EXAMPLE = Path(__file__).parents[2] / "examples" / "restaurants"


class Server:
    def __init__(self, *command, listen="127.0.0.1:0", token=None):
        self.token = token
        self.process = subprocess.Popen(
            [os.environ["KLOG_BIN"], *command, "--listen", listen, "--json"],
            stdout=subprocess.PIPE,
            text=True,
        )
        printed = ""
        for line in self.process.stdout:
            printed += line
            if line.startswith(("{", "}")) and line.rstrip().endswith("}"):
                break
        self.url = json.loads(printed)["url"]
        self.address = self.url.removeprefix("http://")
        while not self.is_ready():
            time.sleep(0.02)

    def is_ready(self):
        try:
            with urllib.request.urlopen(f"{self.url}/readyz", timeout=30):
                return True
        except urllib.error.HTTPError as error:
            assert json.load(error)["error"]["code"] == "recovering"
            return False

    def stop(self):
        self.process.terminate()
        self.process.communicate(timeout=30)

    def call(self, path, body=None, method=None):
        """Calls a route under /v1/domains, with text as it is and anything else as JSON."""
        if body is not None:
            body = (body if isinstance(body, str) else json.dumps(body)).encode()
        headers = {"Authorization": f"Bearer {self.token}"} if self.token else {}
        url = f"{self.url}/v1/domains/{path}"
        request = urllib.request.Request(url, body, headers, method=method)
        with urllib.request.urlopen(request, timeout=30) as response:
            return json.load(response)

    def lines(self, path):
        """The JSON lines of an export."""
        with urllib.request.urlopen(f"{self.url}/v1/domains/{path}", timeout=30) as response:
            return [json.loads(line) for line in response]

    def load(self, program, facts, task):
        """Makes the domain `d`, and trains its task `t`."""
        self.call("d", program, "PUT")
        self.call("d/facts", facts)
        self.call("d/tasks/t", task, "PUT")
        self.call("d/tasks/t/train", {})

    def load_restaurants(self):
        self.load(*((EXAMPLE / f).read_text() for f in ["domain.klog", "facts.pl", "task.json"]))
