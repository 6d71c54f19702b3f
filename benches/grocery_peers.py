"""Featuretools, getML and LightGBM on grocery's cases. Each runs in a process of its own, and
prints what it took once its tables were in memory."""

import json
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import asdict, dataclass
from datetime import date, timedelta
from pathlib import Path
from typing import Any

from harness import Cost, peak_megabytes, run

HORIZON = timedelta(days=14)
CUTOFFS = [date(2017, 12, 17) - HORIZON * back for back in reversed(range(23))]
TESTED = CUTOFFS[-5:]
# Three of klog's five, in days. None is all the past.
WINDOWS = [14, 42, None]
NUMBERS = ["quantity", "sales_value", "retail_disc", "coupon_disc", "coupon_match_disc"]
CATEGORIES = ["store_id", "product_id", "department"]
# getML's server listens on fixed ports. Here nothing can reach it, it can reach nothing, and it
# ends with its client.
ALONE = ["unshare", "--map-root-user", "--net", "--pid", "--mount-proc", "--fork", "--kill-child"]


@dataclass(frozen=True)
class Work:
    seconds: float
    megabytes: float
    cases: int
    columns: int
    auroc: float | None = None

    @property
    def cost(self) -> Cost:
        return Cost(self.seconds, self.megabytes)


def measure(peer: str, tables: Path) -> Work:
    apart = [] if peer == "featuretools" else ALONE
    printed = run(*apart, sys.executable, "-B", __file__, peer, tables)[1]
    return Work(**json.loads(printed.splitlines()[-1]))


def read(tables: Path) -> tuple[Any, dict[str, Any]]:
    """The labelled cases, and the tables of events. Products are joined to their rows already."""
    import pandas

    products = pandas.read_parquet(tables / "products.parquet")[["product_id", "department"]]
    bought = pandas.read_parquet(tables / "transactions.parquet").merge(products, how="left")
    bought = bought.rename(columns={"transaction_timestamp": "time"})
    redeemed = pandas.read_parquet(tables / "coupon_redemptions.parquet")
    redeemed = redeemed.rename(columns={"redemption_date": "time"})
    events = {
        "transactions": bought[["household_id", "time", *NUMBERS, *CATEGORIES]],
        "redemptions": redeemed[["household_id", "time"]],
    }
    named = pandas.concat(rows[["household_id", "time"]] for rows in events.values())
    first, cases = named.groupby("household_id").time.min(), []
    for cutoff in map(pandas.Timestamp, CUTOFFS):
        known = first.index[first < cutoff]
        buyers = bought.household_id[bought.time.between(cutoff, cutoff + HORIZON, "left")]
        columns = {"household_id": known, "time": cutoff, "buys": known.isin(buyers).astype(int)}
        cases.append(pandas.DataFrame(columns))
    return pandas.concat(cases, ignore_index=True), events


def with_featuretools(tables: Path) -> Work:
    import featuretools

    cases, events = read(tables)
    entities = featuretools.EntitySet()
    households = cases[["household_id"]].drop_duplicates()
    entities.add_dataframe(households, "households", index="household_id")
    for name, rows in events.items():
        rows = rows[rows.household_id.isin(households.household_id)].copy()
        types = {column: "Categorical" for column in CATEGORIES if column in rows}
        entities.add_dataframe(rows, name, "row", types, make_index=True, time_index="time")
        entities.add_relationship("households", "household_id", name, "household_id")
    entities.add_last_time_indexes()
    primitives = ["count", "sum", "mean", "max", "min", "std", "num_unique", "time_since_last"]
    start = time.perf_counter()
    matrices = [
        featuretools.dfs(
            entityset=entities,
            target_dataframe_name="households",
            cutoff_time=cases[["household_id", "time"]],
            include_cutoff_time=False,
            training_window=days and f"{days} days",
            agg_primitives=primitives,
            trans_primitives=[],
            max_depth=1,
        )[0]
        for days in WINDOWS
    ]
    seconds, columns = time.perf_counter() - start, sum(matrix.shape[1] for matrix in matrices)
    return Work(seconds, peak_megabytes(os.getpid()), len(matrices[0]), columns)


def fastprop(cases: Any, events: dict[str, Any]) -> tuple[float, Any]:
    """The seconds that FastProp takes with its own aggregations, and all the features it makes."""
    import getml

    def frame(name: str, rows: Any) -> Any:
        roles = {"join_key": ["household_id"], "time_stamp": ["time"], "target": ["buys"]}
        roles |= {"numerical": NUMBERS, "categorical": CATEGORIES}
        roles = {role: [it for it in names if it in rows] for role, names in roles.items()}
        rows = rows.astype(dict.fromkeys(roles["join_key"] + roles["categorical"], str))
        return getml.DataFrame.from_pandas(rows, name, roles)

    getml.set_project("grocery")
    # Its windows include their end, and the rows' times are whole seconds.
    population = frame("cases", cases.assign(time=cases.time - timedelta(seconds=0.5)))
    frames = {name: frame(name, rows) for name, rows in events.items()}
    model = getml.data.DataModel(population.to_placeholder("cases"))
    for name, rows in frames.items():
        for days in WINDOWS:
            joined, memory = rows.to_placeholder(name), days and getml.data.time.days(days)
            model.add(joined)
            model.population.join(joined, on="household_id", time_stamps="time", memory=memory)
    # With room for every feature, it spends no time on choosing among them.
    learner = getml.feature_learning.FastProp(
        loss_function="CrossEntropyLoss", num_features=10_000, num_threads=os.cpu_count()
    )
    pipeline = getml.Pipeline(data_model=model, feature_learners=[learner])
    start = time.perf_counter()
    pipeline.fit(population, frames, check=False)
    features = pipeline.transform(population, frames)
    return time.perf_counter() - start, features


def boost(cases: Any, features: Any) -> tuple[float, float]:
    """The seconds of one fit with LightGBM's defaults, and its AUROC at the tested cut-offs."""
    import lightgbm
    from sklearn.metrics import roc_auc_score

    tested = (cases.time >= str(TESTED[0])).to_numpy()
    start = time.perf_counter()
    model = lightgbm.LGBMClassifier(n_jobs=os.cpu_count(), verbose=-1)
    model.fit(features[~tested], cases.buys[~tested])
    seconds = time.perf_counter() - start
    scores = [of_classes[1] for of_classes in model.predict_proba(features[tested])]
    return seconds, float(roc_auc_score(cases.buys[tested], scores))


def with_getml(tables: Path, fits: bool) -> Work:
    if os.getpid() != 1:
        raise RuntimeError("getML must have namespaces of its own: use `measure`")
    subprocess.run(["ip", "link", "set", "lo", "up"], check=True)
    import getml

    cases, events = read(tables)
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as home:
        getml.engine.launch(
            allow_push_notifications=False, launch_browser=False, home_directory=home, quiet=True
        )
        seconds, features = fastprop(cases, events)
        fit, auroc = boost(cases, features) if fits else (0, None)
        # These are the client and getML's servers, since the namespace has no others.
        peaks = sum(peak_megabytes(int(it.name)) for it in Path("/proc").glob("[0-9]*"))
    return Work(seconds + fit, peaks, len(features), features.shape[1], auroc)


def main(peer: str, tables: Path) -> None:
    if peer == "featuretools":
        work = with_featuretools(tables)
    else:
        work = with_getml(tables, fits=peer == "getml+lightgbm")
    print(f"\n{json.dumps(asdict(work))}")


if __name__ == "__main__":
    main(sys.argv[1], Path(sys.argv[2]))
