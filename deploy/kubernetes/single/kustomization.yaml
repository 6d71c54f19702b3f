# One server, and nightly retraining. It needs the secret klog-tokens: see docs/deployment.md.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources: [server.yaml, retrain.yaml]
