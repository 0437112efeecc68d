{{- if .Values.ingress.enabled }}
{{- /* Both NGINX controllers stop at 1 MB unless told otherwise, which would lose large history batches. */}}
{{- $size := printf "%dm" (int .Values.maxBodyMiB) }}
{{- $annotations := dict "nginx.ingress.kubernetes.io/proxy-body-size" $size "nginx.org/client-max-body-size" $size }}
{{- if eq (include "wabridge.scheme" .) "https" }}
{{- $_ := set $annotations "nginx.ingress.kubernetes.io/backend-protocol" "HTTPS" }}
{{- $_ := set $annotations "nginx.org/ssl-services" (include "wabridge.name" .) }}
{{- end }}
apiVersion: networking.k8s.io/v1
kind: Ingress
metadata:
  name: {{ include "wabridge.name" . }}
  labels: {{- include "wabridge.labels" . | nindent 4 }}
  annotations: {{- mergeOverwrite $annotations (.Values.ingress.annotations | default dict) | toYaml | nindent 4 }}
spec:
  {{- with .Values.ingress.className }}
  ingressClassName: {{ quote . }}
  {{- end }}
  {{- with .Values.ingress.tlsSecret }}
  tls:
    - hosts: [{{ quote $.Values.ingress.host }}]
      secretName: {{ quote . }}
  {{- end }}
  rules:
    - host: {{ quote .Values.ingress.host }}
      http:
        paths:
          - path: {{ include "wabridge.webhookPath" . }}
            pathType: Prefix
            backend:
              service:
                name: {{ include "wabridge.name" . }}
                port: {name: webhooks}
{{- end }}
