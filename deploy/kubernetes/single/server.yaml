apiVersion: v1
kind: Service
metadata:
  name: klog
spec:
  selector: {app.kubernetes.io/name: klog, app.kubernetes.io/component: server}
  ports:
    - {name: http, port: 7341, targetPort: http}
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: klog
spec:
  serviceName: klog
  # A second replica would be another server, with other facts.
  replicas: 1
  selector:
    matchLabels: &labels {app.kubernetes.io/name: klog, app.kubernetes.io/component: server}
  template:
    metadata:
      labels: *labels
    spec:
      automountServiceAccountToken: false
      # They would fill the environment with variables whose names start with KLOG_.
      enableServiceLinks: false
      # Requests in flight get 60 s.
      terminationGracePeriodSeconds: 70
      securityContext:
        runAsNonRoot: true
        fsGroup: 7341
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: klog
          image: klog
          args: [serve]
          env:
            - {name: KLOG_TOKEN_FILE, value: /etc/klog/tokens}
            - {name: KLOG_WORKERS, value: "2"}
          ports:
            - {name: http, containerPort: 7341}
          # Not /readyz: that is 503 while a peer is missing, when this pod can still predict.
          readinessProbe:
            httpGet: {path: /healthz, port: http}
          # The store's checksums are verified at start.
          startupProbe:
            httpGet: {path: /healthz, port: http}
            periodSeconds: 5
            failureThreshold: 120
          livenessProbe:
            httpGet: {path: /healthz, port: http}
            timeoutSeconds: 10
            failureThreshold: 6
          resources:
            requests: {cpu: "1", memory: 2Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: store, mountPath: /var/lib/klog}
            - {name: tokens, mountPath: /etc/klog, readOnly: true}
      volumes:
        - name: tokens
          secret: {secretName: klog-tokens, defaultMode: 0440}
  volumeClaimTemplates:
    - metadata:
        name: store
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: {storage: 10Gi}
