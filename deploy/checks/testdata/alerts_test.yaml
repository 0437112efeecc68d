# For `promtool test rules`. Samples are a minute apart. Each alert must both keep quiet and fire.
rule_files: [../../chart/monitoring/alerts.yaml]

tests:
  - name: every bridge goes away
    interval: 1m
    input_series:
      - series: wabridge_build_info{job="wabridge", instance="a"}
        values: 1x9 stale
    alert_rule_test:
      - {eval_time: 9m, alertname: WabridgeMissing, exp_alerts: []}
      - {eval_time: 14m, alertname: WabridgeMissing, exp_alerts: []}
      - eval_time: 16m
        alertname: WabridgeMissing
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations:
              summary: "Prometheus has no metrics from any bridge."
              runbook: docs/operating.md#wabridgemissing

  - name: one replica is down, beside another program that is
    interval: 1m
    input_series:
      - series: up{job="wabridge", instance="a"}
        values: 1 0 0 1 1 0x10
      - series: up{job="wabridge", instance="b"}
        values: 1x15
      - series: up{job="other", instance="c"}
        values: 0x15
    alert_rule_test:
      - {eval_time: 2m, alertname: WabridgeReplicaDown, exp_alerts: []}
      - {eval_time: 9m, alertname: WabridgeReplicaDown, exp_alerts: []}
      - eval_time: 11m
        alertname: WabridgeReplicaDown
        exp_alerts:
          - exp_labels: {severity: warning, job: wabridge, instance: a}
            exp_annotations:
              summary: "a does not answer scrapes."
              runbook: docs/operating.md#wabridgereplicadown

  - name: one replica is not ready, then none is
    interval: 1m
    input_series:
      - series: wabridge_ready{job="wabridge", instance="a"}
        values: 0x20
      - series: wabridge_ready{job="wabridge", instance="b"}
        values: 1x9 0x10
    alert_rule_test:
      - {eval_time: 9m, alertname: WabridgeNotReady, exp_alerts: []}
      - eval_time: 13m
        alertname: WabridgeNotReady
        exp_alerts:
          - exp_labels: {severity: critical, job: wabridge}
            exp_annotations:
              summary: "No replica can take webhooks."
              runbook: docs/operating.md#wabridgenotready

  - name: 503s amid a flood of strangers' requests
    interval: 1m
    input_series:
      - series: wabridge_requests_total{job="wabridge", instance="a", provider="meta", outcome="ok"}
        values: 0+900x40
      - series: wabridge_requests_total{job="wabridge", instance="a", provider="meta", outcome="not_durable"}
        values: 0+1x20 120+100x19
      - series: wabridge_requests_total{job="wabridge", instance="a", provider="meta", outcome="credential_wrong"}
        values: 0+99000x40
    alert_rule_test:
      - {eval_time: 20m, alertname: WabridgeRefusingWebhooks, exp_alerts: []}
      - eval_time: 35m
        alertname: WabridgeRefusingWebhooks
        exp_alerts:
          - exp_labels: {severity: critical, job: wabridge}
            exp_annotations:
              summary: "10% of webhooks are answered 503."
              runbook: docs/operating.md#wabridgerefusingwebhooks

  - name: answers become slow
    interval: 1m
    input_series:
      - series: wabridge_ack_duration_seconds_bucket{job="wabridge", instance="a", le="1"}
        values: 0+1000x20 20950+950x19
      - series: wabridge_ack_duration_seconds_bucket{job="wabridge", instance="a", le="5"}
        values: 0+1000x40
      - series: wabridge_ack_duration_seconds_bucket{job="wabridge", instance="a", le="+Inf"}
        values: 0+1000x40
    alert_rule_test:
      - {eval_time: 20m, alertname: WabridgeSlowAnswers, exp_alerts: []}
      - eval_time: 40m
        alertname: WabridgeSlowAnswers
        exp_alerts:
          - exp_labels: {severity: warning, job: wabridge}
            exp_annotations:
              summary: "Over 1% of webhooks wait more than a second."
              runbook: docs/operating.md#wabridgeslowanswers

  - name: webhooks stop, and only refusals go on
    interval: 1m
    input_series:
      - series: wabridge_build_info{job="wabridge", instance="a"}
        values: 1x300
      - series: wabridge_requests_total{job="wabridge", instance="a", provider="meta", outcome="ok"}
        values: 0+1x150 150x150
      - series: wabridge_requests_total{job="wabridge", instance="a", provider="meta", outcome="credential_wrong"}
        values: 0+1x300
    alert_rule_test:
      - {eval_time: 150m, alertname: WabridgeNoWebhooks, exp_alerts: []}
      - {eval_time: 260m, alertname: WabridgeNoWebhooks, exp_alerts: []}
      - eval_time: 280m
        alertname: WabridgeNoWebhooks
        exp_alerts:
          - exp_labels: {severity: warning, job: wabridge}
            exp_annotations:
              summary: "No webhook has been accepted for two hours."
              runbook: docs/operating.md#wabridgenowebhooks

  - name: a scanner passes, then one provider's secret is wrong
    interval: 1m
    input_series:
      - series: wabridge_requests_total{job="wabridge", instance="a", provider="meta", outcome="ok"}
        values: 0+100x120
      - series: wabridge_requests_total{job="wabridge", instance="a", provider="meta", outcome="credential_wrong"}
        values: 0+1x120
      - series: wabridge_requests_total{job="wabridge", instance="a", provider="relay", outcome="credential_missing"}
        values: 0 500x119
      - series: wabridge_requests_total{job="wabridge", instance="a", provider="ycloud", outcome="timestamp_stale"}
        values: 0x60 1+1x59
    alert_rule_test:
      - {eval_time: 15m, alertname: WabridgeSenderRefused, exp_alerts: []}
      - {eval_time: 35m, alertname: WabridgeSenderRefused, exp_alerts: []}
      - {eval_time: 80m, alertname: WabridgeSenderRefused, exp_alerts: []}
      - eval_time: 100m
        alertname: WabridgeSenderRefused
        exp_alerts:
          - exp_labels: {severity: warning, job: wabridge, provider: ycloud}
            exp_annotations:
              summary: "100% of requests for ycloud fail authentication."
              runbook: docs/operating.md#wabridgesenderrefused

  - name: one body is too large
    interval: 1m
    input_series:
      - series: wabridge_requests_total{job="wabridge", instance="a", provider="meta", outcome="body_too_large"}
        values: 0x9 1x80
    alert_rule_test:
      - {eval_time: 9m, alertname: WabridgeBodyTooLarge, exp_alerts: []}
      - {eval_time: 75m, alertname: WabridgeBodyTooLarge, exp_alerts: []}
      - eval_time: 11m
        alertname: WabridgeBodyTooLarge
        exp_alerts:
          - exp_labels: {severity: warning, job: wabridge, provider: meta}
            exp_annotations:
              summary: "A body for meta was over the size limit."
              runbook: docs/operating.md#wabridgebodytoolarge

  - name: a few events are late, then most
    interval: 1m
    input_series:
      - series: wabridge_event_lag_seconds_bucket{job="wabridge", instance="a", le="300"}
        values: 0+90x60 5410+10x59
      - series: wabridge_event_lag_seconds_bucket{job="wabridge", instance="a", le="900"}
        values: 0+100x120
      - series: wabridge_event_lag_seconds_bucket{job="wabridge", instance="a", le="+Inf"}
        values: 0+100x120
    alert_rule_test:
      - {eval_time: 60m, alertname: WabridgeEventsLate, exp_alerts: []}
      - eval_time: 110m
        alertname: WabridgeEventsLate
        exp_alerts:
          - exp_labels: {severity: info, job: wabridge}
            exp_annotations:
              summary: "Half of all events arrive over five minutes after they happened."
              runbook: docs/operating.md#wabridgeeventslate

  - name: one dead letter
    interval: 1m
    input_series:
      - series: wabridge_dead_letters_total{job="wabridge", instance="a", reason="bad_item"}
        values: 0x9 1x80
    alert_rule_test:
      - {eval_time: 9m, alertname: WabridgeDeadLetters, exp_alerts: []}
      - {eval_time: 75m, alertname: WabridgeDeadLetters, exp_alerts: []}
      - eval_time: 11m
        alertname: WabridgeDeadLetters
        exp_alerts:
          - exp_labels: {severity: warning, job: wabridge, reason: bad_item}
            exp_annotations:
              summary: "Bodies went to the dead-letter topic as bad_item."
              runbook: docs/operating.md#wabridgedeadletters

  - name: one event of a new field
    interval: 1m
    input_series:
      - series: wabridge_unknown_field_events_total{job="wabridge", instance="a"}
        values: 0x9 1x80
    alert_rule_test:
      - {eval_time: 9m, alertname: WabridgeUnknownFields, exp_alerts: []}
      - {eval_time: 75m, alertname: WabridgeUnknownFields, exp_alerts: []}
      - eval_time: 11m
        alertname: WabridgeUnknownFields
        exp_alerts:
          - exp_labels: {severity: info, job: wabridge}
            exp_annotations:
              summary: "Events arrive for a field that has no topic of its own."
              runbook: docs/operating.md#wabridgeunknownfields

  - name: one event of an unmapped number
    interval: 1m
    input_series:
      - series: wabridge_unmapped_number_events_total{job="wabridge", instance="a", provider="enablex"}
        values: 0x9 1x80
    alert_rule_test:
      - {eval_time: 9m, alertname: WabridgeUnmappedNumbers, exp_alerts: []}
      - {eval_time: 75m, alertname: WabridgeUnmappedNumbers, exp_alerts: []}
      - eval_time: 11m
        alertname: WabridgeUnmappedNumbers
        exp_alerts:
          - exp_labels: {severity: info, job: wabridge, provider: enablex}
            exp_annotations:
              summary: "Events from enablex are for a number that WABRIDGE_NUMBERS lacks."
              runbook: docs/operating.md#wabridgeunmappednumbers

  - name: Kafka blinks, then stays away
    interval: 1m
    input_series:
      - series: wabridge_kafka_up{job="wabridge", instance="a"}
        values: 1 0 0 1 1 0x10
    alert_rule_test:
      - {eval_time: 2m, alertname: WabridgeKafkaDown, exp_alerts: []}
      - {eval_time: 9m, alertname: WabridgeKafkaDown, exp_alerts: []}
      - eval_time: 11m
        alertname: WabridgeKafkaDown
        exp_alerts:
          - exp_labels: {severity: warning, job: wabridge, instance: a}
            exp_annotations:
              summary: "a cannot reach or log in to Kafka."
              runbook: docs/operating.md#wabridgekafkadown

  - name: one replica loses Kafka, then a rollout replaces the other, beside a release that is well
    interval: 1m
    input_series:
      - series: wabridge_kafka_up{namespace="chat", job="wabridge", instance="a"}
        values: 0x40
      - series: wabridge_kafka_up{namespace="chat", job="wabridge", instance="b"}
        values: 1x19 stale
      - series: wabridge_kafka_up{namespace="chat", job="wabridge", instance="c"}
        values: _x23 0x17
      - series: wabridge_kafka_up{namespace="staging", job="wabridge", instance="d"}
        values: 1x40
    alert_rule_test:
      - {eval_time: 19m, alertname: WabridgeKafkaUnreachable, exp_alerts: []}
      - {eval_time: 29m, alertname: WabridgeKafkaUnreachable, exp_alerts: []}
      - eval_time: 30m
        alertname: WabridgeKafkaUnreachable
        exp_alerts:
          - exp_labels: {severity: critical, namespace: chat, job: wabridge}
            exp_annotations:
              summary: "No replica can reach or log in to Kafka."
              runbook: docs/operating.md#wabridgekafkaunreachable

  - name: writes fail while Kafka is down, and go on failing when it is back
    interval: 1m
    input_series:
      - series: wabridge_kafka_up{job="wabridge", instance="a"}
        values: 0x19 1x20
      - series: wabridge_kafka_errors_total{job="wabridge", instance="a", cause="timeout"}
        values: 0+5x40
    alert_rule_test:
      - {eval_time: 19m, alertname: WabridgeKafkaErrors, exp_alerts: []}
      - {eval_time: 25m, alertname: WabridgeKafkaErrors, exp_alerts: []}
      - eval_time: 35m
        alertname: WabridgeKafkaErrors
        exp_alerts:
          - exp_labels: {severity: warning, job: wabridge, cause: timeout}
            exp_annotations:
              summary: "Kafka answers, but writes keep failing as timeout."
              runbook: docs/operating.md#wabridgekafkaerrors

  - name: topics are missing at the start, and again for good
    interval: 1m
    input_series:
      - series: wabridge_kafka_unusable_topics{job="wabridge", instance="a"}
        values: 36 0x8 2x10
    alert_rule_test:
      - {eval_time: 0m, alertname: WabridgeTopicsUnusable, exp_alerts: []}
      - {eval_time: 12m, alertname: WabridgeTopicsUnusable, exp_alerts: []}
      - eval_time: 16m
        alertname: WabridgeTopicsUnusable
        exp_alerts:
          - exp_labels: {severity: warning, job: wabridge}
            exp_annotations:
              summary: "Topics that cannot be written: 2."
              runbook: docs/operating.md#wabridgetopicsunusable

  - name: the oldest entry grows old
    interval: 1m
    input_series:
      - series: wabridge_spool_oldest_age_seconds{job="wabridge", instance="a"}
        values: 0+60x40
    alert_rule_test:
      - {eval_time: 15m, alertname: WabridgeSpoolNotDraining, exp_alerts: []}
      - eval_time: 30m
        alertname: WabridgeSpoolNotDraining
        exp_alerts:
          - exp_labels: {severity: warning, job: wabridge, instance: a}
            exp_annotations:
              summary: "A webhook has waited 30m 0s in the spool of a."
              runbook: docs/operating.md#wabridgespoolnotdraining

  - name: one spool is stuck, while a pod comes back to an old one and drains it
    interval: 1m
    input_series:
      - series: wabridge_spool_oldest_age_seconds{job="wabridge", instance="a"}
        values: 0+60x70 0
      - series: wabridge_spool_oldest_age_seconds{job="wabridge", instance="b"}
        values: _x59 9000 9060 0x10
    alert_rule_test:
      - {eval_time: 60m, alertname: WabridgeSpoolStuck, exp_alerts: []}
      - {eval_time: 71m, alertname: WabridgeSpoolStuck, exp_alerts: []}
      - eval_time: 63m
        alertname: WabridgeSpoolStuck
        exp_alerts:
          - exp_labels: {severity: critical, job: wabridge, instance: a}
            exp_annotations:
              summary: "A webhook has waited over an hour in the spool of a."
              runbook: docs/operating.md#wabridgespoolstuck

  - name: a pod is scaled away, its drain never ends, and at last its claim is deleted
    interval: 1m
    input_series:
      - series: kube_persistentvolumeclaim_info{namespace="chat", persistentvolumeclaim="spool-hooks-wabridge-0"}
        values: 1x100
      - series: kube_pod_info{namespace="chat", pod="hooks-wabridge-0"}
        values: 1x100
      - series: kube_persistentvolumeclaim_info{namespace="chat", persistentvolumeclaim="spool-hooks-wabridge-1"}
        values: 1x79 stale
      - series: kube_pod_info{namespace="chat", pod="hooks-wabridge-1"}
        values: 1x9 stale
      # None of these is the claim's pod.
      - series: kube_pod_info{namespace="chat", pod="hooks-wabridge-drain-1-7-x2k4q"}
        values: _x10 1x90
      - series: kube_pod_info{namespace="chat", pod="hooks-wabridge-10"}
        values: 1x100
      - series: kube_pod_info{namespace="staging", pod="hooks-wabridge-1"}
        values: 1x100
      # Neither of these is a bridge's spool.
      - series: kube_persistentvolumeclaim_info{namespace="chat", persistentvolumeclaim="spool-postfix-0"}
        values: 1x100
      - series: kube_persistentvolumeclaim_info{namespace="chat", persistentvolumeclaim="data-wabridge-kafka-0"}
        values: 1x100
    alert_rule_test:
      - {eval_time: 69m, alertname: WabridgeSpoolStranded, exp_alerts: []}
      - {eval_time: 86m, alertname: WabridgeSpoolStranded, exp_alerts: []}
      - eval_time: 70m
        alertname: WabridgeSpoolStranded
        exp_alerts:
          - exp_labels: {severity: critical, namespace: chat, persistentvolumeclaim: spool-hooks-wabridge-1}
            exp_annotations:
              summary: "The volume spool-hooks-wabridge-1 has had no bridge for an hour."
              runbook: docs/operating.md#wabridgespoolstranded

  - name: kube-state-metrics restarts while a claim has no pod
    interval: 1m
    input_series:
      - series: kube_persistentvolumeclaim_info{instance="a", namespace="chat", persistentvolumeclaim="spool-wabridge-2"}
        values: 1x29 stale
      - series: kube_persistentvolumeclaim_info{instance="b", namespace="chat", persistentvolumeclaim="spool-wabridge-2"}
        values: _x33 1x30
    alert_rule_test:
      - eval_time: 60m
        alertname: WabridgeSpoolStranded
        exp_alerts:
          - exp_labels: {severity: critical, namespace: chat, persistentvolumeclaim: spool-wabridge-2}
            exp_annotations:
              summary: "The volume spool-wabridge-2 has had no bridge for an hour."
              runbook: docs/operating.md#wabridgespoolstranded

  - name: the spool fills
    interval: 1m
    input_series:
      - series: wabridge_spool_bytes{job="wabridge", instance="a"}
        values: 0+5x20
      - series: wabridge_spool_max_bytes{job="wabridge", instance="a"}
        values: 100x20
    alert_rule_test:
      - {eval_time: 14m, alertname: WabridgeSpoolFilling, exp_alerts: []}
      - eval_time: 18m
        alertname: WabridgeSpoolFilling
        exp_alerts:
          - exp_labels: {severity: critical, job: wabridge, instance: a}
            exp_annotations:
              summary: "The spool of a is 90% full."
              runbook: docs/operating.md#wabridgespoolfilling

  - name: one write to the spool fails
    interval: 1m
    input_series:
      - series: wabridge_spool_write_errors_total{job="wabridge", instance="a"}
        values: 0x9 1x20
    alert_rule_test:
      - {eval_time: 9m, alertname: WabridgeSpoolWriteErrors, exp_alerts: []}
      - {eval_time: 25m, alertname: WabridgeSpoolWriteErrors, exp_alerts: []}
      - eval_time: 11m
        alertname: WabridgeSpoolWriteErrors
        exp_alerts:
          - exp_labels: {severity: critical, job: wabridge, instance: a}
            exp_annotations:
              summary: "a cannot write to its spool."
              runbook: docs/operating.md#wabridgespoolwriteerrors

  - name: a damaged file is set aside, then removed
    interval: 1m
    input_series:
      - series: wabridge_spool_damaged_files{job="wabridge", instance="a"}
        values: 0 1 1 0
    alert_rule_test:
      - {eval_time: 0m, alertname: WabridgeSpoolDamaged, exp_alerts: []}
      - {eval_time: 3m, alertname: WabridgeSpoolDamaged, exp_alerts: []}
      - eval_time: 1m
        alertname: WabridgeSpoolDamaged
        exp_alerts:
          - exp_labels: {severity: critical, job: wabridge, instance: a}
            exp_annotations:
              summary: "a has a damaged spool file."
              runbook: docs/operating.md#wabridgespooldamaged

  - name: one reload fails
    interval: 1m
    input_series:
      - series: wabridge_reload_failures_total{job="wabridge", instance="a"}
        values: 0x9 1x80
    alert_rule_test:
      - {eval_time: 9m, alertname: WabridgeReloadFailed, exp_alerts: []}
      - {eval_time: 75m, alertname: WabridgeReloadFailed, exp_alerts: []}
      - eval_time: 11m
        alertname: WabridgeReloadFailed
        exp_alerts:
          - exp_labels: {severity: warning, job: wabridge, instance: a}
            exp_annotations:
              summary: "a refused a changed file, and would not start with it."
              runbook: docs/operating.md#wabridgereloadfailed

  - name: one of two certificates comes within 14 days of its end
    interval: 1m
    input_series:
      - series: wabridge_certificate_expiry_timestamp_seconds{job="wabridge", instance="a", certificate="listener"}
        values: 1211400x60
      - series: wabridge_certificate_expiry_timestamp_seconds{job="wabridge", instance="a", certificate="kafka_ca"}
        values: 9000000x60
    alert_rule_test:
      - {eval_time: 30m, alertname: WabridgeCertificateExpiring, exp_alerts: []}
      - eval_time: 50m
        alertname: WabridgeCertificateExpiring
        exp_alerts:
          - exp_labels: {severity: warning, job: wabridge, certificate: listener}
            exp_annotations:
              summary: "The listener certificate has less than 14 days left."
              runbook: docs/operating.md#wabridgecertificateexpiring
