"""The repository's compose file, under a name and a port of its own."""

import json
import os
import subprocess
import uuid

from api import ROOT, Api, free_port

# A developer's own settings must not reach the containers.
PLAIN = {
    name: value for name, value in os.environ.items() if not name.startswith(("KLOG_", "COMPOSE_"))
}
IMAGES = {name: value for name, value in os.environ.items() if name.endswith("_IMAGE")}


def run(*command, status=0, env=PLAIN, **options):
    done = subprocess.run(command, capture_output=True, text=True, timeout=300, env=env, **options)
    assert done.returncode == status, f"{command}: {done.returncode}\n{done.stdout}{done.stderr}"
    return done


def docker(*arguments, **options):
    return run("docker", *arguments, **options).stdout


def unique_name():
    """One that .ci/deploy clears away, should a test be unable to."""
    return f"{IMAGES['KLOG_IMAGE']}-{uuid.uuid4().hex[:8]}"


class Stack:
    def __init__(self, profile=None, **variables):
        self.name, self.port = unique_name(), free_port()
        self.flags = ["--profile", profile] if profile else []
        self.variables = {"KLOG_PORT": str(self.port), **variables}

    def compose(self, *arguments, **options):
        files = ["--file", "docker-compose.yml", "--env-file", os.devnull]
        command = [os.environ["KLOG_COMPOSE"], *files, "--project-name", self.name, *self.flags]
        return run(*command, *arguments, cwd=ROOT, env=PLAIN | IMAGES | self.variables, **options)

    def up(self):
        self.compose("up", "--detach", "--wait")
        return self.api("admin")

    def api(self, role):
        return Api(self.port, self.compose("run", "--rm", "token", role).stdout.strip())

    def container(self, service):
        return f"{self.name}-{service}-1"

    def inspect(self, service):
        return json.loads(docker("inspect", self.container(service)))[0]

    def running(self):
        return set(self.compose("ps", "--services", "--status", "running").stdout.split())

    def logs(self, *services):
        return self.compose("logs", "--no-color", "--timestamps", *services).stdout

    def remove(self):
        self.compose("--profile", "*", "down", "--volumes", "--timeout", "0")
