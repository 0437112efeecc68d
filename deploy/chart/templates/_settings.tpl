{{/* A value as an environment variable has it. toString would write a million as 1e+06. */}}
{{- define "wabridge.text" -}}
{{- if kindIs "slice" . }}{{ join "," . }}{{ else if kindIs "string" . }}{{ . }}{{ else if not (kindIs "invalid" .) }}{{ toJson . }}{{ end -}}
{{- end -}}

{{/* The WABRIDGE_ variables that the chart writes, without that prefix, as JSON. */}}
{{- define "wabridge.settings" -}}
{{- $all := dict
  "KAFKA_BROKERS" (join "," .Values.brokers)
  "MAX_BODY_BYTES" (printf "%dMiB" (int .Values.maxBodyMiB))
  "ACK_TIMEOUT" (printf "%ds" (int .Values.timeouts.ackSeconds))
  "SHUTDOWN_DELAY" (printf "%ds" (int .Values.timeouts.shutdownDelaySeconds))
  "SHUTDOWN_DRAIN" (printf "%ds" (int .Values.timeouts.shutdownDrainSeconds)) -}}
{{- if .Values.spool.enabled -}}
  {{- /* The volume's root belongs to root, and the spool wants a folder of its own. */ -}}
  {{- $_ := set $all "SPOOL_DIR" "/var/lib/wabridge/spool" -}}
  {{- $_ := set $all "SPOOL_MAX_BYTES" (printf "%sB" (include "wabridge.maxSize" .)) -}}
{{- end -}}
{{- range $name, $_ := .Values.files -}}
  {{- $_ := set $all $name (printf "/etc/wabridge/%s" $name) -}}
{{- end -}}
{{- range $name, $value := .Values.settings -}}
  {{- $_ := set $all $name (include "wabridge.text" $value) -}}
{{- end -}}
{{- toJson $all -}}
{{- end -}}

{{/* Those and the ones of extraEnv, less the empty ones. A value that only Kubernetes knows is "$(name)". */}}
{{- define "wabridge.given" -}}
{{- $all := include "wabridge.settings" . | fromJson -}}
{{- range .Values.extraEnv -}}
  {{- if hasPrefix "WABRIDGE_" .name -}}
    {{- $_ := set $all (trimPrefix "WABRIDGE_" .name) (empty .valueFrom | ternary (include "wabridge.text" .value) (printf "$(%s)" .name)) -}}
  {{- end -}}
{{- end -}}
{{- range $name, $value := $all -}}
  {{- if not $value }}{{ $_ := unset $all $name }}{{ end -}}
{{- end -}}
{{- toJson $all -}}
{{- end -}}

{{- define "wabridge.scheme" -}}
{{- hasKey (include "wabridge.given" . | fromJson) "TLS_CERT_FILE" | ternary "https" "http" -}}
{{- end -}}

{{- define "wabridge.webhookPath" -}}
{{- $base := get (include "wabridge.given" . | fromJson) "BASE_PATH" | trim -}}
{{- printf "/%s/webhook" (contains "$(" $base | ternary "" $base) | clean -}}
{{- end -}}

{{/* The number in .text, whose .units are "count", "size" for bytes, or "duration" for seconds. */}}
{{- define "wabridge.amount" -}}
{{- $units := get (dict
  "count" (dict "" 1)
  "size" (dict "" 1 "k" 1e3 "m" 1e6 "g" 1e9 "t" 1e12 "ki" 0x400 "mi" 0x100000 "gi" 0x40000000 "ti" 0x10000000000)
  "duration" (dict "" 0 "ns" 1e-9 "us" 1e-6 "µs" 1e-6 "ms" 1e-3 "s" 1 "m" 60 "h" 3600 "d" 86400)) .units -}}
{{- $total := 0.0 -}}
{{- range regexFindAll `[\d.]+[a-zµ]*` (.text | lower | replace " " "" | trimSuffix "b") -1 -}}
  {{- $number := regexFind `[\d.]+` . -}}
  {{- $total = mulf $number (get $units (trimPrefix $number .)) | addf $total -}}
{{- end -}}
{{- $total -}}
{{- end -}}
