"""Made-up films under the movies' program, at several times that set's size."""

import random
from collections.abc import Iterator

from harness import Bench, Cost, Row, median
from serving import FILMS, send_film

YEARS = range(1986, 2016)
FILMS_A_YEAR = 290
# For each role: how many a film has, their entity set, and how often one is a newcomer.
CREDITS = {
    "acted_in": (10, "person", 0.43),
    "directed": (1, "person", 0.43),
    "wrote": (2, "person", 0.43),
    "production_company": (2, "company", 0.3),
    "distributed": (1, "company", 0.3),
}


def years(size: int) -> Iterator[bytes]:
    """Each year's facts. Old hands are picked evenly, so neighbourhoods stay as large."""
    rng, known, films = random.Random(size), {"person": 0, "company": 0}, 0
    for year in YEARS:
        facts = []
        for _ in range(FILMS_A_YEAR * size):
            films += 1
            movie, takings = f"m{films}", int(10 ** rng.uniform(4, 8))
            facts += [f"movie({movie})", f"title({movie},'Film {films}')", f"rating({movie},r)"]
            facts += [f"genre({movie},g{genre})" for genre in rng.sample(range(20), 3)]
            facts += [f"budget({movie},{rng.randrange(10**8)})", f"runtime({movie},{films % 90})"]
            facts += [f"opening_weekend({movie},{takings})"]
            facts += [f"blockbuster({movie})"] * (takings > 2_000_000)
            for role, (count, kind, novelty) in CREDITS.items():
                for _ in range(count):
                    new = not known[kind] or rng.random() < novelty
                    known[kind] += new
                    who = f"{kind[0]}{known[kind] if new else rng.randint(1, known[kind])}"
                    facts += [f"{kind}({who})"] * new + [f"{role}({who},{movie})"]
        yield "".join(f"interpretation(imdb({year}),{fact}).\n" for fact in facts).encode()


def growth(bench: Bench) -> Iterator[Row]:
    base: tuple[Cost, Cost] | None = None
    for size in bench.sizes:
        with bench.serve_set("movies") as server:
            loads = [(server.load(facts), facts.count(b"\n")) for facts in years(size)]
            server.train()
            one = median(send_film(server, number) for number in range(FILMS))
        count, peak = sum(count for _, count in loads), loads[-1][0].megabytes or 0
        each = Cost(sum(cost.seconds for cost, _ in loads) / count, peak)
        base = base or (each, one)
        work = f"{count:,} facts, a year at a time, for each ({peak * 2**20 / count:,.0f} bytes)"
        yield Row(work, each, f"size {bench.sizes[0]}", base[0])
        yield Row("one more film", one, f"size {bench.sizes[0]}", base[1])
