# Port 7342 has no authentication, so only klog's own processes may reach it. This holds only where
# the cluster's network plugin enforces policies.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: klog-peer
spec:
  podSelector:
    matchLabels: {app.kubernetes.io/name: klog, app.kubernetes.io/component: peer}
  policyTypes: [Ingress]
  ingress:
    - ports: [{port: 7342}]
      from:
        - podSelector:
            matchLabels: {app.kubernetes.io/name: klog}
            matchExpressions:
              - {key: app.kubernetes.io/component, operator: In, values: [server, peer]}
