{{- if (.Values.networkPolicy).enabled }}
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: {{ include "wabridge.name" . }}
  labels: {{- include "wabridge.labels" . | nindent 4 }}
spec:
  podSelector:
    matchLabels: {{- include "wabridge.selector" . | nindent 6 }}
  policyTypes: [Ingress]
  ingress:
    - ports: [{port: 8080}]
    # The kubelet's probes pass any policy.
    - ports: [{port: 8081}]
      from:
        - podSelector:
            matchLabels: {app.kubernetes.io/name: wabridge-test, app.kubernetes.io/instance: {{ quote .Release.Name }}}
        {{- range .Values.networkPolicy.adminFrom }}
        - {{ toJson . }}
        {{- end }}
{{- end }}
