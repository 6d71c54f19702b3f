# The one server becomes process 0 of three. For more, add to KLOG_PEERS and to the peers' replicas.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources: [../single, peers.yaml, network.yaml]

configMapGenerator:
  - name: klog-cluster
    literals:
      - KLOG_PEERS=klog:7342,klog-peer-1.klog-peer:7342,klog-peer-2.klog-peer:7342
      - KLOG_WORKERS=2

patches:
  - patch: |
      apiVersion: apps/v1
      kind: StatefulSet
      metadata:
        name: klog
      spec:
        template:
          spec:
            containers:
              - name: klog
                envFrom:
                  - configMapRef: {name: klog-cluster}
                env:
                  - {name: KLOG_PROCESS, value: "0"}
                  - {name: KLOG_WORKERS, $patch: delete}
