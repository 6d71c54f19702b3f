"""Three containers against one process, on real data."""

import gzip
import hashlib

from api import ROOT

DATA = ROOT.parent / "shared/data"


def results(api, name, training):
    """A digest of each case's line of the vectors, and each case's prediction."""
    domain, folder = f"/v1/domains/{name}", DATA / name
    task = f"{domain}/tasks/task"
    api.call("PUT", domain, (folder / "domain.klog").read_bytes())
    api.call("PUT", task, (folder / "task.json").read_bytes())
    # The second part updates what the first has built.
    facts = gzip.decompress((folder / "facts.pl.gz").read_bytes())
    cut = facts.index(b"\n", len(facts) * 9 // 10)
    for part in facts[:cut], facts[cut:]:
        api.call("POST", f"{domain}/facts", part)
    api.call("POST", f"{task}/train", training)
    lines = api.read("GET", f"{task}/features").splitlines()
    return [hashlib.sha256(line).hexdigest() for line in lines], api.predictions(task)


def test_three_containers_give_the_bits_of_one_process(new_stack, alone):
    stack = new_stack("cluster", KLOG_WORKERS="2", KLOG_EXAMPLE="false")
    cluster = stack.up()
    assert cluster.call("GET", "/v1/domains")["domains"] == []
    for name, training, cases in ("movies", '{"window": 2}', 8660), ("bursi", "{}", 4337):
        vectors, predictions = results(cluster, name, training)
        assert len(vectors) == len(predictions) == cases
        assert len(set(vectors)) == cases
        assert len({prediction["score"] for prediction in predictions}) > cases / 2
        expected_vectors, expected_predictions = results(alone, name, training)
        assert vectors == expected_vectors
        assert predictions == expected_predictions

    # The peers did a share of the work: they sent back megabytes of vectors.
    for peer in "process1", "process2":
        sent = stack.compose("exec", peer, "cat", "/sys/class/net/eth0/statistics/tx_bytes")
        assert int(sent.stdout) > 10_000_000
