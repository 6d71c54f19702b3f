"""A real API server judges the Kubernetes files. It has no nodes, so no pod is run."""

import os
import subprocess

import pytest
import yaml
from api import ROOT, eventually, free_port
from stack import run

FOLDER = ROOT / "deploy/kubernetes"


@pytest.fixture
def kubectl(spawn, tmp_path):
    store, ring, port = f"http://127.0.0.1:{free_port()}", free_port(), free_port()
    etcd = [f"--listen-client-urls={store}", f"--advertise-client-urls={store}"]
    spawn("etcd", *etcd, f"--listen-peer-urls=http://127.0.0.1:{ring}")
    run("openssl", "genrsa", "-out", tmp_path / "accounts.key", "2048")
    (tmp_path / "users.csv").write_text("secret,tester,1,system:masters\n")
    spawn(
        "kube-apiserver",
        f"--etcd-servers={store}",
        "--bind-address=127.0.0.1",
        "--advertise-address=127.0.0.1",
        "--endpoint-reconciler-type=none",
        f"--secure-port={port}",
        "--cert-dir=.",
        "--token-auth-file=users.csv",
        "--service-account-issuer=test",
        "--service-account-key-file=accounts.key",
        "--service-account-signing-key-file=accounts.key",
        "--service-cluster-ip-range=10.0.0.0/24",
    )
    command = ["kubectl", f"--kubeconfig={os.devnull}", f"--cache-dir={tmp_path}", "--token=secret"]
    command += [f"-s=https://127.0.0.1:{port}", f"--certificate-authority={tmp_path}/apiserver.crt"]
    probe = [*command, "get", "--raw=/readyz"]
    eventually(
        "Kubernetes is up", lambda: not subprocess.run(probe, capture_output=True).returncode
    )
    return lambda *arguments, **options: run(*command, *arguments, **options)


def test_kubernetes_accepts_both_forms_under_its_strictest_pod_rules(kubectl):
    kubectl("create", "namespace", "klog")
    kubectl("label", "namespace", "klog", "pod-security.kubernetes.io/warn=restricted")
    apply = ["apply", "--namespace=klog", "--validate=strict", "--warnings-as-errors"]
    assert "cronjob.batch/klog-retrain created" in kubectl(*apply, "-k", FOLDER / "single").stdout
    # One server can become a cluster in place.
    applied = kubectl(*apply, "-k", FOLDER / "cluster").stdout
    assert "statefulset.apps/klog configured" in applied
    assert "statefulset.apps/klog-peer created" in applied

    good = (FOLDER / "single/retrain.yaml").read_text()
    for old, new, complaint in [
        ("backoffLimit", "backofLimit", "backofLimit"),
        ("runAsNonRoot: true", "runAsNonRoot: false", "PodSecurity"),
    ]:
        assert (
            complaint in kubectl(*apply, "-f", "-", input=good.replace(old, new), status=1).stderr
        )


def test_the_list_of_peers_names_the_pods_that_there_are():
    objects = yaml.safe_load_all(run("kubectl", "kustomize", FOLDER / "cluster").stdout)
    found = {(each["kind"], each["metadata"]["name"]): each for each in objects}
    ((name, settings),) = [
        (name, each) for (kind, name), each in found.items() if kind == "ConfigMap"
    ]
    peers = found["StatefulSet", "klog-peer"]["spec"]
    numbers = range(peers["ordinals"]["start"], peers["ordinals"]["start"] + peers["replicas"])
    pods = [f"klog-peer-{number}.{peers['serviceName']}:7342" for number in numbers]
    assert list(enumerate(settings["data"]["KLOG_PEERS"].split(",")))[1:] == list(
        zip(numbers, pods, strict=True)
    )
    for each in "klog", "klog-peer":
        (container,) = found["StatefulSet", each]["spec"]["template"]["spec"]["containers"]
        assert container["envFrom"] == [{"configMapRef": {"name": name}}]
        assert settings["data"].keys().isdisjoint(variable["name"] for variable in container["env"])
    guarded = found["NetworkPolicy", "klog-peer"]["spec"]["podSelector"]
    assert guarded == peers["selector"]
