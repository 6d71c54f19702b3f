"""The rate of one writer, beside a client that loops on what-ifs which are refused.

That client is a process of its own. Since it takes a core, the other thing to compare with is a
busy loop. The two take short turns, so that a machine that slows down favours neither.
"""

import json
import sys
import time
from collections.abc import Iterator
from functools import partial
from itertools import count

import readers
from harness import DOMAIN, TASK, Bench, Connection, Cost, Row
from readers import beside, keep_busy

CASES = 20_000
TURNS = 4
SECONDS = 2
PROGRAM = b"""
signature item(id::self, colour::property)::extensional.
signature tag(item::item, tag::property)::extensional.
signature sold(item::item)::extensional.
signature size(item::item, n::property)::intensional.
size(I, N) :- parts(I, K), numlist(1, K, L), length(L, N).
"""
# Each with its case and its facts, in the order of how long it keeps later ones from the writer.
REFUSED = {
    "a value that does not fit": ("i1", "item(i1, [red])."),
    "500 facts and an unknown case": ("none", "".join(f"tag(i{n}, new)." for n in range(500))),
    "a rule past its limit": ("i1", "parts(i1, 50000000)."),
}
tags = count()


def refuse(connection: Connection, kind: str) -> None:
    case, facts = REFUSED[kind]
    body = json.dumps({"cases": [{"case": [case]}], "facts": facts}).encode()
    status, answer = connection.ask("POST", f"{TASK}/predict", body)
    if not 400 <= status < 500:
        raise RuntimeError(f"the what-if got {status}: {answer.decode()}")


def writes(connection: Connection) -> int:
    """How many small writes are made in one turn."""
    done, deadline = 0, time.monotonic() + SECONDS
    while time.monotonic() < deadline:
        connection.call("POST", f"{DOMAIN}/facts", b"tag(i%d, t%d)." % (done, next(tags)))
        done += 1
    return done


def what_ifs(bench: Bench) -> Iterator[Row]:
    item = "item(i{0}, c{1}). tag(i{0}, t{2}). {3}\n"
    facts = (item.format(n, n % 7, n % 11, f"sold(i{n})." * (n % 7 < 2)) for n in range(CASES))
    with bench.serve(PROGRAM, {"target": "sold"}) as server:
        server.load("".join(facts).encode())
        server.call("POST", f"{TASK}/train")
        for kind in REFUSED:
            spinning = refusing = 0
            for _ in range(TURNS * bench.runs):
                with beside(__file__, server.address, kind):
                    refusing += writes(server)
                with beside(readers.__file__):
                    spinning += writes(server)
            whole = Cost(TURNS * bench.runs * SECONDS)
            work = f"a write beside what-ifs with {kind}"
            yield Row(
                work, whole.per(refusing, "writes"), "a busy loop", whole.per(spinning, "writes")
            )


if __name__ == "__main__":
    keep_busy(partial(refuse, Connection(sys.argv[1]), sys.argv[2]))
