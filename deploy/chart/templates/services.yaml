apiVersion: v1
kind: Service
metadata:
  name: {{ include "wabridge.name" . }}
  labels: {{- include "wabridge.labels" . | nindent 4 }}
  {{- with .Values.service.annotations }}
  annotations: {{- toYaml . | nindent 4 }}
  {{- end }}
spec:
  type: {{ .Values.service.type }}
  {{- with .Values.service.externalTrafficPolicy }}
  externalTrafficPolicy: {{ . }}
  {{- end }}
  selector: {{- include "wabridge.selector" . | nindent 4 }}
  ports:
    - name: webhooks
      port: {{ int .Values.service.port }}
      targetPort: webhooks
      appProtocol: {{ include "wabridge.scheme" . }}
---
# Apart from the other, so that a load balancer never exposes the admin port.
apiVersion: v1
kind: Service
metadata:
  name: {{ include "wabridge.name" . }}-admin
  labels:
    {{- include "wabridge.labels" . | nindent 4 }}
    app.kubernetes.io/component: admin
spec:
  clusterIP: None
  # A pod that is not ready is the one whose metrics matter.
  publishNotReadyAddresses: true
  selector: {{- include "wabridge.selector" . | nindent 4 }}
  ports:
    - name: admin
      port: 8081
      targetPort: admin
