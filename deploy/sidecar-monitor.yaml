# Has Prometheus scrape the bridge of sidecar.yaml. It needs the Prometheus operator:
#   kubectl apply -f deploy/sidecar-monitor.yaml
apiVersion: monitoring.coreos.com/v1
kind: PodMonitor
metadata:
  name: my-app-wabridge # the alerts look for "wabridge" in the job, which is named after this
spec:
  selector:
    matchLabels:
      app.kubernetes.io/name: my-app
  podMetricsEndpoints:
    - port: wabridge-admin
