"""Changes whose cost could follow the size of the domain, and should not."""

import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial

from harness import (
    DOMAIN,
    TASK,
    Bench,
    Connection,
    Cost,
    Row,
    Server,
    median,
    percentile_99,
    timed,
    year,
)
from serving import film, predict_path, send_film

SHOP = b"""
signature order(id::self, size::property)::extensional.
signature shop(id::self)::extensional.
signature placed(what::order, at::shop)::extensional.
signature late(what::order)::extensional.
signature delays(at::shop, count::property)::intensional.
delays(Shop, N) :- shop(Shop), aggregate_all(count, (placed(O, Shop), late(O)), N).
kernel_points([order, shop]).
"""
LATE = {"target": "late", "radius": 1, "distance": 2, "match": "soft"}


def order(number: int, world: str) -> bytes:
    facts = ["shop(main)", f"order({number},{number % 7})", f"placed({number},main)"]
    facts += [f"late({number})"] * (number % 3 == 0)
    return "".join(f"interpretation({world},{fact}).\n" for fact in facts).encode()


def there_and_back(server: Server, facts: bytes, op: str = "insert") -> tuple[Cost, str]:
    """The median cost of a change that is undone each time, and the cases that it recomputes."""
    costs = []
    for _ in range(5):
        start = time.perf_counter()
        answer = server.send(facts, op)
        costs.append(Cost(time.perf_counter() - start))
        server.send(facts, "retract" if op == "insert" else "insert")
    return median(costs), f"({answer['cases_recomputed']:,} recomputed)"


def hubs(bench: Bench) -> Iterator[Row]:
    facts = bench.facts("baseball")
    link = b"interpretation(baseball(2023),fielded(judgeaa01_2023,pos_p,1))."
    with bench.serve_set("baseball") as server:
        load = server.load(facts)
        cost, cases = there_and_back(server, link)
        yield Row(f"a new link to a hub of 47,367 {cases}", cost, "loading baseball", load)
        hard = {**bench.task("baseball"), "match": "hard"}
        cost = timed(lambda: server.put_task(hard))
        yield Row("changing the task to hard match", cost, "the same", load)
        cost, cases = there_and_back(server, link)
        yield Row(f"that link under hard match {cases}", cost, "the same", load)
        server.put_task(bench.task("baseball"))

        body = b"interpretation(baseball(1950),all_star(adamshe01_1950))."
        cost, cases = there_and_back(server, body)
        yield Row(f"a late fact in 1950 {cases}", cost, "the same", load)
        body = b"interpretation(baseball(1950),drops_out(mayswi01_1951))."
        cost, cases = there_and_back(server, body)
        yield Row(f"a late outcome in 1950 {cases}", cost, "the same", load)
        for number in [2023, 1950]:
            cost, cases = there_and_back(server, facts[slice(*year(facts, number))], "retract")
            yield Row(f"retracting all of {number} {cases}", cost, "the same", load)

        second = f"{DOMAIN}/tasks/second"
        for work, field, value in [("settings", "radius", 0), ("target", "target", "all_star")]:
            cost = timed(partial(server.put_task, {**bench.task("baseball"), field: value}, second))
            yield Row(f"a second task, with other {work}", cost, "the same", load)


def history(bench: Bench) -> Iterator[Row]:
    with bench.serve_set("movies") as server:
        server.load(bench.facts("movies"))
        facts = (b"interpretation(imdb(2015),movie(new%d))." % n for n in range(10_050))
        costs = [timed(partial(server.send, fact)) for fact in facts]
    yield Row("the 10,000th small commit", median(costs[-100:]), "the 100th", median(costs[50:150]))

    with bench.serve(SHOP, LATE) as server:
        days = [b"".join(order(20 * d + n, f"t({d})") for n in range(20)) for d in range(5_010)]
        first, costs = server.load(b"".join(days[:50])), [server.load(day) for day in days[50:60]]
        rest = server.load(b"".join(days[60:5_000]))
        work = "5,000 daily slices at one shop, for each day"
        yield Row(work, rest.per(4_940), "the first 50", first.per(50))
        yield Row("one more day", median(map(server.load, days[5_000:])), "day 55", median(costs))


def many(bench: Bench) -> Iterator[Row]:
    worlds = [order(number, f"w{number}") for number in range(100_020)]
    with bench.serve(SHOP, LATE) as server:
        first = server.load(b"".join(worlds[:10_000]))
        early = median(map(server.load, worlds[10_000:10_020]))
        rest = server.load(b"".join(worlds[10_020:100_000]))
        work = "100,000 tiny interpretations, for each"
        yield Row(work, rest.per(89_980), "the first 10,000", first.per(10_000))
        yield Row("one more", median(map(server.load, worlds[100_000:])), "the 10,010th", early)


def slowest_percent(server: Server, work: Callable[[Connection], object]) -> Cost:
    """The 99th percentile of a prediction's latency while `work` goes on."""
    with ThreadPoolExecutor(1) as pool:
        busy, costs = pool.submit(work, server.connect()), []
        while not busy.done():
            costs.append(timed(lambda: server.call("GET", predict_path("m100"))))
            time.sleep(0.001)
        busy.result()
    return percentile_99(costs)


def contention(bench: Bench) -> Iterator[Row]:
    facts = bench.facts("movies")
    start = year(facts, 1995)[0]
    with bench.serve_set("movies") as server:
        server.load(facts[:start])
        server.train()
        idle = slowest_percent(server, lambda _: time.sleep(1))
        loading = slowest_percent(server, lambda other: other.send(facts[start:]))
        yield Row("a prediction's p99 during a bulk load", loading, "when idle", idle)
        body = b'{"learner": {"c": "auto"}}'
        training = slowest_percent(server, lambda other: other.call("POST", f"{TASK}/train", body))
        yield Row("the same during training", training, "when idle", idle)
        send_film(server, 0)

        def client(number: int, count: int) -> None:
            connection = server.connect()
            for fact in b"".join(map(film, range(number, number + 20))).splitlines()[:count]:
                connection.send(fact)

        alone = timed(lambda: client(1, 400)).per(400)
        with ThreadPoolExecutor(64) as pool:
            together = timed(lambda: list(pool.map(client, range(21, 85), [20] * 64))).per(64 * 20)
        yield Row("64 clients send single facts, for each", together, "one client", alone)
