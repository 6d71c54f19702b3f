# Alert rules for Prometheus. List this file under `rule_files`.
groups:
  - name: klog
    rules:
      - alert: KlogModelScoresWorse
        expr: klog_model_loss > 0.1 and klog_model_loss > klog_model_loss_noise
        for: 30m
        annotations:
          summary: "The model of {{ $labels.domain }}/{{ $labels.task }} scores worse than expected"
          description: "`klog monitor` shows since when. If the world has changed, retrain."
      - alert: KlogFeatureDrift
        expr: klog_model_drift > 0.2
        for: 30m
        annotations:
          summary: "A feature of {{ $labels.domain }}/{{ $labels.task }} is not as it was in training"
          description: "`klog monitor` names it. Check that column of the data before you retrain."
      - alert: KlogModelOld
        expr: klog_live_model_age_seconds > 35 * 86400
        annotations:
          summary: "The model of {{ $labels.domain }}/{{ $labels.task }} is over five weeks old"
          description: "Cron may have stopped, or `klog retrain` refuses each new model."
      - alert: KlogSourceLags
        expr: klog_source_lag_seconds > 300
        for: 10m
        annotations:
          summary: "The source {{ $labels.source }} of {{ $labels.domain }} is behind"
          description: "Its writer, such as `klog follow`, has stopped or cannot keep up."
