import pandas as pd
import pytest

import klog


def test_a_local_server_keeps_its_data_and_stops_with_its_block(tmp_path):
    with klog.local_server(data_dir=tmp_path) as client:
        client.domain("kept").load("begin_domain. signature a(id::self)::extensional. end_domain.")
    with pytest.raises(klog.Unreachable):
        client.domains()
    with klog.local_server(data_dir=tmp_path) as client:
        assert client.domains() == ["kept"]


def test_a_server_that_cannot_start_says_why():
    with pytest.raises(klog.KlogError, match="--wrong"), klog.local_server(arguments=["--wrong"]):
        pass
    with pytest.raises(klog.KlogError, match="KLOG_BIN"), klog.local_server("no-such-klog"):
        pass


def test_a_local_server_is_closed_to_others(client):
    with pytest.raises(klog.ServerError) as raised:
        klog.Client(client.url).domains()
    assert raised.value.status == 401


def test_a_bad_program_raises_with_its_line(client):
    with pytest.raises(klog.ServerError) as raised:
        client.domain("bad").load("begin_domain.\nsignature a(.\nend_domain.")
    assert raised.value.details["line"] == 2


def test_a_push_may_say_how_far_its_source_reaches(domain):
    domain.push("customer(1, 5).", source="log-0", after="none", position=0)
    frame = pd.DataFrame({"id": [2], "spend": [7]})
    domain.push(frame, "customer", source="log-0", after=0, position=2**63)
    with pytest.raises(klog.ServerError) as raised:
        domain.push(frame, "customer", source="log-0", position=7)
    assert raised.value.code == "position_conflict"
    assert domain.source("log-0")["position"] == 2**63
    assert domain.sources() == [domain.source("log-0")]
    domain.delete_source("log-0")
    assert domain.sources() == []
    assert list(domain.relation("customer")["id"]) == [1, 2]
