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
      containers:
        - name: app
          image: registry.example.com/my-app:1.0.0
          # What the restricted pod security level asks of your app. Its image needs a numeric USER other than 0.
          securityContext:
            runAsNonRoot: true
            allowPrivilegeEscalation: false
            capabilities: {drop: [ALL]}
            seccompProfile: {type: RuntimeDefault}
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
          # A sidecar's readiness is the whole pod's. With /readyz a Kafka outage would take the app out of service too.
          # This holds back only a pod whose bridge does not run, and so stops a rollout with a bad setting.
          readinessProbe:
            httpGet: {path: /healthz, port: wabridge-admin}
            periodSeconds: 2
            timeoutSeconds: 5
            failureThreshold: 15
          livenessProbe:
            httpGet: {path: /healthz, port: wabridge-admin}
            timeoutSeconds: 5
          # No startupProbe: with one on a sidecar, early 1.35 kubelets stop restarting a crashed app once they have restarted.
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
            - name: wabridge-tmp
              mountPath: /tmp # `wabridge find` sorts large results here
      volumes:
        - name: wabridge-secrets
          secret:
            secretName: whatsapp
            # Only the bridge mounts it. A mode for a group would need fsGroup, which also takes over the app's volumes.
            defaultMode: 0444
        - name: wabridge-tmp
          emptyDir: {} # no sizeLimit: going over one evicts the pod, and the app with it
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
