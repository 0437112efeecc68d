# Prometheus alert rules. docs/operating.md has a runbook entry under each alert's name.
groups:
  - name: wabridge-availability
    rules:
      - alert: WabridgeMissing
        expr: absent(wabridge_build_info)
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "Prometheus has no metrics from any bridge."
          runbook: docs/operating.md#wabridgemissing

      - alert: WabridgeReplicaDown
        expr: up{job=~".*wabridge.*"} == 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} does not answer scrapes."
          runbook: docs/operating.md#wabridgereplicadown

      # Kubernetes sends nothing to pods that are not ready, so they count no refusals either.
      - alert: WabridgeNotReady
        expr: max by (namespace, job) (wabridge_ready) == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "No replica can take webhooks."
          runbook: docs/operating.md#wabridgenotready

      # Other refusals are left out of the total, so that strangers' requests cannot hide an outage.
      - alert: WabridgeRefusingWebhooks
        expr: |
          sum by (namespace, job) (rate(wabridge_requests_total{outcome=~"not_durable|spool_full|overloaded"}[5m]))
            / sum by (namespace, job) (rate(wabridge_requests_total{outcome=~"ok|dead_letter|not_durable|spool_full|overloaded"}[5m]))
            > 0.01
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "{{ $value | humanizePercentage }} of webhooks are answered 503."
          runbook: docs/operating.md#wabridgerefusingwebhooks

      # Meta asks that fewer than 1% take over a second.
      - alert: WabridgeSlowAnswers
        expr: histogram_quantile(0.99, sum by (namespace, job, le) (rate(wabridge_ack_duration_seconds_bucket[5m]))) > 1
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "Over 1% of webhooks wait more than a second."
          runbook: docs/operating.md#wabridgeslowanswers

  - name: wabridge-senders
    rules:
      # Make `for` longer than your quietest night.
      - alert: WabridgeNoWebhooks
        expr: |
          count by (namespace, job) (wabridge_build_info)
            unless sum by (namespace, job) (rate(wabridge_requests_total{outcome=~"ok|dead_letter"}[5m])) > 0
        for: 2h
        labels: {severity: warning}
        annotations:
          summary: "No webhook has been accepted for two hours."
          runbook: docs/operating.md#wabridgenowebhooks

      # `for` outlasts the window, so that one visit by a scanner does not fire it.
      - alert: WabridgeSenderRefused
        expr: |
          sum by (namespace, job, provider) (rate(wabridge_requests_total{outcome=~"credential_.*|timestamp_stale|address_not_allowed|client_certificate_refused"}[15m]))
            / sum by (namespace, job, provider) (rate(wabridge_requests_total[15m]))
            > 0.1
        for: 30m
        labels: {severity: warning}
        annotations:
          summary: "{{ $value | humanizePercentage }} of requests for {{ $labels.provider }} fail authentication."
          runbook: docs/operating.md#wabridgesenderrefused

      - alert: WabridgeBodyTooLarge
        expr: sum by (namespace, job, provider) (increase(wabridge_requests_total{outcome="body_too_large"}[1h])) > 0
        labels: {severity: warning}
        annotations:
          summary: "A body for {{ $labels.provider }} was over the size limit."
          runbook: docs/operating.md#wabridgebodytoolarge

      - alert: WabridgeEventsLate
        expr: histogram_quantile(0.5, sum by (namespace, job, le) (rate(wabridge_event_lag_seconds_bucket[10m]))) > 300
        for: 30m
        labels: {severity: info}
        annotations:
          summary: "Half of all events arrive over five minutes after they happened."
          runbook: docs/operating.md#wabridgeeventslate

      - alert: WabridgeDeadLetters
        expr: sum by (namespace, job, reason) (increase(wabridge_dead_letters_total[1h])) > 0
        labels: {severity: warning}
        annotations:
          summary: "Bodies went to the dead-letter topic as {{ $labels.reason }}."
          runbook: docs/operating.md#wabridgedeadletters

      - alert: WabridgeUnknownFields
        expr: sum by (namespace, job) (increase(wabridge_unknown_field_events_total[1h])) > 0
        labels: {severity: info}
        annotations:
          summary: "Events arrive for a field that has no topic of its own."
          runbook: docs/operating.md#wabridgeunknownfields

      - alert: WabridgeUnmappedNumbers
        expr: sum by (namespace, job, provider) (increase(wabridge_unmapped_number_events_total[1h])) > 0
        labels: {severity: info}
        annotations:
          summary: "Events from {{ $labels.provider }} are for a number that WABRIDGE_NUMBERS lacks."
          runbook: docs/operating.md#wabridgeunmappednumbers

  - name: wabridge-kafka
    rules:
      - alert: WabridgeKafkaDown
        expr: wabridge_kafka_up == 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} cannot reach or log in to Kafka."
          runbook: docs/operating.md#wabridgekafkadown

      # With a spool every replica stays ready, so WabridgeNotReady keeps quiet.
      - alert: WabridgeKafkaUnreachable
        expr: max by (namespace, job) (wabridge_kafka_up) == 0
        for: 10m
        labels: {severity: critical}
        annotations:
          summary: "No replica can reach or log in to Kafka."
          runbook: docs/operating.md#wabridgekafkaunreachable

      - alert: WabridgeKafkaErrors
        expr: sum by (namespace, job, cause) (rate(wabridge_kafka_errors_total[5m]) and ignoring (cause) wabridge_kafka_up == 1) > 0
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "Kafka answers, but writes keep failing as {{ $labels.cause }}."
          runbook: docs/operating.md#wabridgekafkaerrors

      - alert: WabridgeTopicsUnusable
        expr: max by (namespace, job) (wabridge_kafka_unusable_topics) > 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "Topics that cannot be written: {{ $value }}."
          runbook: docs/operating.md#wabridgetopicsunusable

  - name: wabridge-spool
    rules:
      - alert: WabridgeSpoolNotDraining
        expr: wabridge_spool_oldest_age_seconds > 900
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "A webhook has waited {{ $value | humanizeDuration }} in the spool of {{ $labels.instance }}."
          runbook: docs/operating.md#wabridgespoolnotdraining

      # `for` lets a pod that was away for long drain its spool first.
      - alert: WabridgeSpoolStuck
        expr: wabridge_spool_oldest_age_seconds > 3600
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "A webhook has waited over an hour in the spool of {{ $labels.instance }}."
          runbook: docs/operating.md#wabridgespoolstuck

      # Needs kube-state-metrics, whose restart the 5 minutes bridge. It goes by the pod's name
      # and not by who mounts the claim, or a drain that never succeeds would silence it.
      - alert: WabridgeSpoolStranded
        expr: |
          max by (namespace, persistentvolumeclaim) (max_over_time(kube_persistentvolumeclaim_info{persistentvolumeclaim=~"spool-.*wabridge.*-[0-9]+"}[5m]))
            unless on (namespace, persistentvolumeclaim)
              label_replace(kube_pod_info{pod=~".*wabridge.*"}, "persistentvolumeclaim", "spool-$1", "pod", "(.+)")
        for: 1h
        labels: {severity: critical}
        annotations:
          summary: "The volume {{ $labels.persistentvolumeclaim }} has had no bridge for an hour."
          runbook: docs/operating.md#wabridgespoolstranded

      - alert: WabridgeSpoolFilling
        expr: wabridge_spool_bytes / wabridge_spool_max_bytes > 0.7
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "The spool of {{ $labels.instance }} is {{ $value | humanizePercentage }} full."
          runbook: docs/operating.md#wabridgespoolfilling

      - alert: WabridgeSpoolWriteErrors
        expr: increase(wabridge_spool_write_errors_total[10m]) > 0
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} cannot write to its spool."
          runbook: docs/operating.md#wabridgespoolwriteerrors

      - alert: WabridgeSpoolDamaged
        expr: wabridge_spool_damaged_files > 0
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} has a damaged spool file."
          runbook: docs/operating.md#wabridgespooldamaged

  - name: wabridge-files
    rules:
      - alert: WabridgeReloadFailed
        expr: increase(wabridge_reload_failures_total[1h]) > 0
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} refused a changed file, and would not start with it."
          runbook: docs/operating.md#wabridgereloadfailed

      - alert: WabridgeCertificateExpiring
        expr: min by (namespace, job, certificate) (wabridge_certificate_expiry_timestamp_seconds) - time() < 14 * 86400
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "The {{ $labels.certificate }} certificate has less than 14 days left."
          runbook: docs/operating.md#wabridgecertificateexpiring
