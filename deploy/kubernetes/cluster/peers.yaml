apiVersion: v1
kind: Service
metadata:
  name: klog-peer
spec:
  clusterIP: None
  # A peer listens on the address of its own name, so it needs the name before it is ready.
  publishNotReadyAddresses: true
  selector: {app.kubernetes.io/name: klog, app.kubernetes.io/component: peer}
  ports:
    - {name: peers, port: 7342}
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: klog-peer
spec:
  serviceName: klog-peer
  replicas: 2
  ordinals: {start: 1}
  podManagementPolicy: Parallel
  selector:
    matchLabels: &labels {app.kubernetes.io/name: klog, app.kubernetes.io/component: peer}
  template:
    metadata:
      labels: *labels
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext: {runAsNonRoot: true, seccompProfile: {type: RuntimeDefault}}
      containers:
        - name: klog
          image: klog
          args: [serve]
          envFrom:
            - configMapRef: {name: klog-cluster}
          env:
            - name: KLOG_PROCESS
              valueFrom:
                fieldRef: {fieldPath: "metadata.labels['apps.kubernetes.io/pod-index']"}
          ports:
            - {name: health, containerPort: 7341}
            - {name: peers, containerPort: 7342}
          # No readiness probe: a peer that is refused for its version must not hold up a rollout.
          livenessProbe:
            httpGet: {path: /healthz, port: health}
            timeoutSeconds: 10
            failureThreshold: 6
          resources:
            requests: {cpu: "1", memory: 1Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
