"""A client that writes without end, and repeats each write until it is acknowledged."""

import json
import threading
from concurrent.futures import ThreadPoolExecutor

from api import EXAMPLE, NO_ANSWER, eventually

CHEFS = ["hugo", "nadia", "greta", "umar", "vera"]


def write(number):
    """Its path, body and key. Every third takes back an outcome that an earlier one gave, so
    applying a write a second time shows in the facts."""
    subject = number - 2 if number % 3 == 2 else number
    name, chef = f"place{subject}", CHEFS[subject % len(CHEFS)]
    facts = [f"thrives({name})"]
    if subject == number:
        facts += [f"restaurant({name}, grill, 20)", f"cooks_at({chef}, {name})"]
    body = "".join(f"interpretation(town({2020 + subject % 8}), {fact}).\n" for fact in facts)
    op = "insert" if subject == number else "retract"
    return f"{EXAMPLE}/facts?op={op}", body, f"write-{number}"


class Writer:
    def __init__(self, api, patience):
        self.api, self.patience = api, patience
        # The answers to writes 0, 1, 2 and so on, and what came of each other attempt.
        self.answers, self.setbacks = [], []
        self.stopping = threading.Event()
        self.thread = ThreadPoolExecutor(1).submit(self.run)

    def run(self):
        while not self.stopping.wait(0.1):
            self.attempt()

    def attempt(self):
        try:
            status, body = self.api.ask("POST", *write(len(self.answers)), timeout=self.patience)
        except TimeoutError:
            return self.setbacks.append("timeout")
        except NO_ANSWER:
            return self.setbacks.append("no connection")
        assert status in (200, 503), body
        if status == 200:
            return self.answers.append(json.loads(body))
        return self.setbacks.append("503")

    def until(self, what, condition):
        def holds():
            assert not self.thread.done(), self.thread.exception()
            return condition()

        eventually(what, holds)

    def advance(self):
        goal = len(self.answers) + 6
        self.until("writes go through", lambda: len(self.answers) >= goal)

    def meet(self, setback):
        seen = len(self.setbacks)
        self.until(f"a write ends in {setback}", lambda: setback in self.setbacks[seen:])

    def finish(self):
        """Stops, and settles the one write whose fate may be unknown."""
        self.stopping.set()
        self.thread.result()
        self.answers.append(self.api.call("POST", *write(len(self.answers))))
