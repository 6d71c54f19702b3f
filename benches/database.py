"""Retail in PostgreSQL: the first copy, and the time from a commit to a fresh prediction."""

import json
import os
import shlex
import shutil
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime, timedelta
from functools import partial
from pathlib import Path
from typing import IO

from forecasts import predict_path, send, train
from harness import Bench, Cost, Memory, Row, Server, median, status_megabytes, timed
from questions import RETAIL_BUYS

EVENTS = 200
CUSTOMER = "17850"
COLUMNS = {
    "InvoiceNo": "text",
    "StockCode": "text",
    "Description": "text",
    "Quantity": "int",
    "InvoiceDate": "timestamp",
    "UnitPrice": "numeric",
    "CustomerID": "numeric",
    "Country": "text",
}


@contextmanager
def postgres() -> Iterator[tuple[str, IO[bytes]]]:
    """A durable database with the default settings, as its URL and the input of a psql."""
    programs = Path(subprocess.check_output([".ci/postgres"], text=True).strip())
    # It will not run as root.
    user = "nobody" if os.getuid() == 0 else None
    with tempfile.TemporaryDirectory() as folder:
        if user:
            shutil.chown(folder, user)
        run = partial(subprocess.run, check=True, capture_output=True, user=user, cwd=folder)
        run([programs / "initdb", "--auth=trust", "--username=postgres", "--encoding=UTF8", "data"])
        port = 20_000 + os.getpid() % 10_000
        settings = f"-h 127.0.0.1 -p {port} -k {folder} -c wal_level=logical"
        run([programs / "pg_ctl", "start", "-D", "data", "-l", "log", "-o", settings])
        url = f"postgres://postgres@127.0.0.1:{port}/postgres"
        try:
            with subprocess.Popen(["psql", "-Xq", url], stdin=subprocess.PIPE, bufsize=0) as psql:
                assert psql.stdin
                yield url, psql.stdin
        finally:
            run([programs / "pg_ctl", "stop", "-D", "data", "-m", "immediate"])


def sql(url: str, *statements: str) -> str:
    flags = [flag for statement in statements for flag in ("-c", statement)]
    return subprocess.check_output(["psql", "-XqAt", "-vON_ERROR_STOP=1", url, *flags], text=True)


def fill(url: str, tables: Path) -> int:
    columns = ", ".join(f'"{name}" {kind}' for name, kind in COLUMNS.items())
    sql(url, f"CREATE TABLE lines ({columns})", "ALTER TABLE lines REPLICA IDENTITY FULL")
    rows = f"zcat {shlex.quote(str(tables))}/lines/* | grep -v ^InvoiceNo".replace("'", "''")
    sql(url, f"\\copy lines FROM PROGRAM '{rows}' CSV", "VACUUM ANALYZE", "CHECKPOINT")
    return int(sql(url, "SELECT count(*) FROM lines"))


@contextmanager
def follow(bench: Bench, server: Server, url: str) -> Iterator[tuple[Cost, Memory]]:
    """Gives the time from the command's start until its copy is durable and visible, and the
    follower's peak of memory once it streams."""
    flags = ["bench", url, "--url", server.url, "--json"]
    start, pipe = time.perf_counter(), subprocess.PIPE
    with subprocess.Popen([bench.klog, "follow", *flags], stdout=pipe) as follower:
        try:
            assert follower.stdout
            copied = json.loads(follower.stdout.readline())
            cost = Cost(time.perf_counter() - start)
            if json.loads(follower.stdout.readline()).get("event") != "following":
                raise RuntimeError(f"the follower does not stream after {copied}")
            yield cost, Memory(status_megabytes(follower.pid, "VmHWM"))
        finally:
            follower.kill()
    # The database takes a moment to see that the slot's reader has gone.
    time.sleep(0.5)
    subprocess.run([bench.klog, "unfollow", *flags], check=True, capture_output=True)


def through_database(psql: IO[bytes], server: Server, row: list[str]) -> Cost:
    def work() -> None:
        psql.write(f"INSERT INTO lines VALUES {tuple(row)};\n".encode())
        while server.call("GET", predict_path(CUSTOMER))["commit"] == before:
            time.sleep(0.0002)

    before = server.call("GET", predict_path(CUSTOMER))["commit"]
    return timed(work)


def direct(server: Server, row: list[str]) -> Cost:
    table = f"{','.join(COLUMNS)}\n{','.join(row)}\n".encode()
    predict = partial(server.call, "GET", predict_path(CUSTOMER))
    return timed(lambda: (send(server, table, "lines", "append"), predict()))


def database(bench: Bench) -> Iterator[Row]:
    tables = bench.tables("retail")
    program, task_file = bench.draft(tables, RETAIL_BUYS)
    task = json.loads(task_file.read_bytes())
    with postgres() as (url, psql):
        rows = fill(url, tables)
        dump = f"\\copy lines TO '{bench.scratch}/lines.csv' CSV"
        for name, own in {"no task": None, "the question's task": task}.items():
            ours, theirs = [], []
            for _ in range(bench.runs):
                theirs.append(timed(partial(sql, url, dump)))
                server = bench.serve(program.read_bytes(), own)
                with server, follow(bench, server, url) as (cost, peak):
                    ours.append(Cost(cost.seconds, peak.megabytes))
            work = f"`klog follow`'s first copy of {rows:,} rows, to a domain with {name}"
            yield Row(work, median(ours), "`COPY` to a file", median(theirs))

        serve = partial(bench.serve, program.read_bytes(), task)
        with serve() as followed, serve() as other, follow(bench, followed, url):
            push = [str(bench.klog), "push", "bench", url, "--url", other.url]
            subprocess.run(push, check=True, capture_output=True)
            train(followed)
            train(other)
            ours, theirs = [], []
            for number in range(EVENTS * bench.runs):
                at = datetime(2011, 12, 10) + timedelta(seconds=number)
                row = ["600000", "85123A", "HOLDER", "6", str(at), "2.55", CUSTOMER, "France"]
                ours.append(through_database(psql, followed, row))
                theirs.append(direct(other, row))
    work = "an `INSERT`, until its customer's prediction is fresh"
    yield Row(work, median(ours), "a `POST`, and the prediction", median(theirs))
