apiVersion: batch/v1
kind: CronJob
metadata:
  name: klog-retrain
spec:
  schedule: "0 3 * * *"
  concurrencyPolicy: Forbid
  jobTemplate:
    spec:
      # After a refused model, a second run finds nothing changed and would hide the failure.
      backoffLimit: 0
      template:
        metadata:
          labels: {app.kubernetes.io/name: klog, app.kubernetes.io/component: retrain}
        spec:
          restartPolicy: Never
          automountServiceAccountToken: false
          enableServiceLinks: false
          securityContext: {runAsNonRoot: true, seccompProfile: {type: RuntimeDefault}}
          containers:
            - name: retrain
              image: klog
              args: [retrain, restaurants, thrives, --window, "5"]
              env:
                - {name: KLOG_URL, value: "http://klog:7341"}
                - name: KLOG_TOKEN
                  valueFrom:
                    secretKeyRef: {name: klog-tokens, key: retrain}
              resources:
                requests: {cpu: 10m, memory: 32Mi}
              securityContext:
                allowPrivilegeEscalation: false
                readOnlyRootFilesystem: true
                capabilities: {drop: [ALL]}
