# wabridge as a native sidecar (Kubernetes 1.29 or later). Set both images and the brokers, then:
#   kubectl create secret generic whatsapp --from-file=app-secret --from-file=verify-token
#   kubectl apply -f deploy/sidecar.yaml
apiVersion: apps/v1
kind: Deployment
metadata:
  name: my-app
spec:
  replicas: 2
  selector:
    matchLabels:
      app.kubernetes.io/name: my-app
  template:
    metadata:
      labels:
        app.kubernetes.io/name: my-app
    spec:
      # Shared: the sidecar is told to stop only once the app has ended. This is 30 s for the app,
      # and 30 s for SHUTDOWN_DELAY + ACK_TIMEOUT + SHUTDOWN_DRAIN.
      terminationGracePeriodSeconds: 60
      securityContext:
        fsGroup: 65532 # lets the bridge read its Secret
      containers:
        - name: app
          image: registry.example.com/my-app:1.0.0
      initContainers:
        - name: wabridge
          image: registry.example.com/wabridge:1.0.0
          restartPolicy: Always # makes this init container a sidecar
          env:
            # The pod has one set of ports, and the app may well have 8080.
            - name: WABRIDGE_LISTEN
              value: ":8480"
            - name: WABRIDGE_ADMIN_LISTEN
              value: ":8481"
            - name: WABRIDGE_KAFKA_BROKERS
              value: kafka-bootstrap.kafka:9092
            - name: WABRIDGE_META_APP_SECRET_FILE
              value: /etc/wabridge/app-secret
            - name: WABRIDGE_META_VERIFY_TOKEN_FILE
              value: /etc/wabridge/verify-token
            # No spool: an emptyDir goes with its pod, and with it webhooks that were answered 200.
          ports:
            - name: webhooks
              containerPort: 8480
            - name: wabridge-admin
              containerPort: 8481
          # The app starts only after this probe passes, so it must not depend on Kafka.
          startupProbe:
            httpGet: {path: /healthz, port: wabridge-admin}
            periodSeconds: 1
            failureThreshold: 60
          livenessProbe:
            httpGet: {path: /healthz, port: wabridge-admin}
            timeoutSeconds: 5
          # No readinessProbe: a sidecar's readiness is the whole pod's, so a Kafka outage would take
          # the app out of service too. The bridge answers 503 instead, and the provider retries.
          resources:
            requests: {cpu: 100m, memory: 128Mi}
            limits: {memory: 512Mi}
          securityContext:
            runAsNonRoot: true
            runAsUser: 65532
            runAsGroup: 65532
            readOnlyRootFilesystem: true
            allowPrivilegeEscalation: false
            capabilities: {drop: [ALL]}
            seccompProfile: {type: RuntimeDefault}
          volumeMounts:
            - name: wabridge-secrets
              mountPath: /etc/wabridge # no subPath, which would never see a rotated secret
              readOnly: true
      volumes:
        - name: wabridge-secrets
          secret:
            secretName: whatsapp
            defaultMode: 0440
---
# Route /webhook of your ingress here, and let it pass bodies of 4 MiB.
apiVersion: v1
kind: Service
metadata:
  name: my-app-webhooks
spec:
  selector:
    app.kubernetes.io/name: my-app
  ports:
    - name: webhooks
      port: 80
      targetPort: 8480
---
# Needs the Prometheus operator. The alerts look for "wabridge" in the job, which is named after this.
apiVersion: monitoring.coreos.com/v1
kind: PodMonitor
metadata:
  name: my-app-wabridge
spec:
  selector:
    matchLabels:
      app.kubernetes.io/name: my-app
  podMetricsEndpoints:
    - port: wabridge-admin
