{{/* Refuses the settings that the binary would, before any pod is replaced. settings.json has each one's rule. */}}
{{- define "wabridge.checkSettings" -}}
{{- $known := .Files.Get "settings.json" | fromJson -}}
{{- $rules := $known.settings -}}
{{- include "wabridge.checkNames" (dict "values" .Values "rules" $rules) -}}
{{- if dig "checkSettings" true (pick .Values "checkSettings") -}}
  {{- /* $set has each setting under its own name, even if it comes from a file. $plain has the values that can be read here. */ -}}
  {{- $set := dict -}}
  {{- $plain := dict -}}
  {{- range $variable, $value := include "wabridge.given" . | fromJson -}}
    {{- $name := trimSuffix "_FILE" $variable -}}
    {{- $name = dig $name "file" false $rules | ternary $name $variable -}}
    {{- if hasKey $set $name -}}
      {{- fail (printf "%s and %s_FILE are both set: keep one of the two" $name $name) -}}
    {{- end -}}
    {{- $_ := set $set $name true -}}
    {{- if and (hasKey $rules $variable) (not (contains "$(" $value)) -}}
      {{- include "wabridge.checkForm" (dict "name" $name "value" $value "rule" (get $rules $name)) -}}
      {{- $_ := set $plain $name (trim $value) -}}
    {{- end -}}
  {{- end -}}
  {{- range $name, $rule := $rules -}}
    {{- if and $rule.default (not (hasKey $set $name)) }}{{ $_ := set $plain $name $rule.default }}{{ end -}}
  {{- end -}}

  {{- $all := dict "set" $set "plain" $plain "rules" $rules "fields" $known.fields "spool" .Values.spool -}}
  {{- include "wabridge.checkLimits" $all -}}
  {{- /* These ask what is missing, and extraEnvFrom may have it. */ -}}
  {{- if not .Values.extraEnvFrom -}}
    {{- include "wabridge.checkNeeds" $all -}}
    {{- include "wabridge.checkLogin" $all -}}
    {{- include "wabridge.checkFields" $all -}}
  {{- end -}}
{{- end -}}
{{- end -}}

{{- define "wabridge.checkNames" -}}
{{- $values := .values }}{{ $rules := .rules -}}
{{- /* A key with nothing under it is null, and not an empty map. */ -}}
{{- $inManifest := $values.settings | default dict | keys -}}
{{- $names := concat $inManifest ($values.files | default dict | keys) -}}
{{- range $values.extraEnv -}}
  {{- if hasPrefix "WABRIDGE_" .name -}}
    {{- $name := trimPrefix "WABRIDGE_" .name -}}
    {{- $names = append $names $name -}}
    {{- if and .value (not (contains "$(" (toString .value))) }}{{ $inManifest = append $inManifest $name }}{{ end -}}
  {{- end -}}
{{- end -}}
{{- $owners := dict
  "LISTEN" "service.port" "ADMIN_LISTEN" "port 8081" "KAFKA_BROKERS" "brokers" "MAX_BODY_BYTES" "maxBodyMiB"
  "ACK_TIMEOUT" "timeouts.ackSeconds" "SHUTDOWN_DELAY" "timeouts.shutdownDelaySeconds"
  "SHUTDOWN_DRAIN" "timeouts.shutdownDrainSeconds" "SPOOL_DIR" "spool.enabled" "SPOOL_MAX_BYTES" "spool.maxSize" -}}
{{- $previous := "" -}}
{{- range $name := sortAlpha $names -}}
  {{- if hasPrefix "WABRIDGE_" $name -}}
    {{- fail (printf "write %s as %s: the chart adds the prefix" $name (trimPrefix "WABRIDGE_" $name)) -}}
  {{- else if regexMatch `^(OTEL|AWS)_` $name -}}
    {{- fail (printf "%s is read without the prefix WABRIDGE_: put it in extraEnv" $name) -}}
  {{- else if and (has $name $inManifest) (dig $name "secret" false $rules) -}}
    {{- fail (printf "%s would show in the pod's manifest: put it in a Secret and name that in files.%s_FILE" $name $name) -}}
  {{- else if hasKey $owners (trimSuffix "_FILE" $name) -}}
    {{- fail (printf "the chart decides %s: use %s" $name (get $owners (trimSuffix "_FILE" $name))) -}}
  {{- else if eq $name $previous -}}
    {{- fail (printf "%s is given twice: keep it in only one of files, settings and extraEnv" $name) -}}
  {{- end -}}
  {{- $previous = $name -}}
{{- end -}}
{{- end -}}

{{/* The message leaves the value out, since it may be a secret in the wrong place. */}}
{{- define "wabridge.checkForm" -}}
{{- $name := .name }}{{ $rule := .rule -}}
{{- $items := include "wabridge.items" (dict "text" .value "rule" $rule) | fromJsonArray -}}
{{- if not $items -}}
  {{- fail (printf "%s is blank: give it a value or remove it" $name) -}}
{{- else if and (not $rule.list) (rest $items) -}}
  {{- fail (printf "%s has several lines: give one value" $name) -}}
{{- end -}}
{{- range $items -}}
  {{- $fits := and (regexMatch ($rule.form | default "") .) (not (and $rule.never (regexMatch $rule.never .))) -}}
  {{- if and $fits $rule.units -}}
    {{- $amount := include "wabridge.amount" (dict "units" $rule.units "text" .) | float64 -}}
    {{- $fits = and (ge $amount (float64 $rule.min)) (le $amount (float64 $rule.max)) -}}
  {{- end -}}
  {{- if not $fits -}}
    {{- fail (printf "%s%s must be %s" (empty $rule.list | ternary "" "each item of ") (eq $name "KAFKA_BROKERS" | ternary "brokers" $name) $rule.want) -}}
  {{- end -}}
{{- end -}}
{{- end -}}

{{/* The lines of .text, trimmed, as JSON. If .rule is that of a list, comments are dropped and commas part them too. */}}
{{- define "wabridge.items" -}}
{{- $items := list -}}
{{- $text := .text -}}
{{- with .rule.comment }}{{ $text = regexReplaceAll . $text "" }}{{ end -}}
{{- range regexSplit (empty .rule.list | ternary `[\r\n]` `[,\r\n]`) $text -1 }}{{ $items = append $items (trim .) }}{{ end -}}
{{- compact $items | toJson -}}
{{- end -}}

{{- define "wabridge.checkNeeds" -}}
{{- $set := .set }}{{ $rules := .rules -}}
{{- $credentials := list -}}
{{- range $name, $rule := $rules -}}
  {{- if $rule.enables }}{{ $credentials = append $credentials $name }}{{ end -}}
{{- end -}}
{{- $hasProvider := false -}}
{{- range $credentials }}{{ $hasProvider = or $hasProvider (hasKey $set .) }}{{ end -}}
{{- if not $hasProvider -}}
  {{- fail (printf "no provider is on: name a Secret in files, or a path in settings, for one of %s_FILE" (join "_FILE, " $credentials)) -}}
{{- end -}}

{{- $needs := dict
  "TLS_CERT_FILE" (list "TLS_KEY_FILE") "TLS_KEY_FILE" (list "TLS_CERT_FILE")
  "META_CLIENT_CA_FILE" (list "TLS_CERT_FILE") "META_CLIENT_NAME" (list "META_CLIENT_CA_FILE")
  "KAFKA_TLS_CERT_FILE" (list "KAFKA_TLS_KEY_FILE") "KAFKA_TLS_KEY_FILE" (list "KAFKA_TLS_CERT_FILE")
  "SCHEMA_REGISTRY_USERNAME" (list "SCHEMA_REGISTRY_PASSWORD" "SCHEMA_REGISTRY_URL") "SCHEMA_REGISTRY_PASSWORD" (list "SCHEMA_REGISTRY_USERNAME") -}}
{{- range $name, $_ := $set -}}
  {{- range get $needs $name | default (dig $name "needs" list $rules) -}}
    {{- if not (hasKey $set .) -}}
      {{- $isFile := or (hasSuffix "_FILE" .) (dig . "secret" false $rules) -}}
      {{- fail (printf "%s needs %s" $name ($isFile | ternary (printf "files.%s_FILE" (trimSuffix "_FILE" .)) (printf "settings.%s" .))) -}}
    {{- end -}}
  {{- end -}}
{{- end -}}
{{- end -}}

{{- define "wabridge.checkLogin" -}}
{{- $set := .set }}{{ $plain := .plain -}}
{{- $details := pick $set "KAFKA_TLS_CA_FILE" "KAFKA_TLS_CERT_FILE" "KAFKA_TLS_SERVER_NAME" | keys | sortAlpha -}}
{{- if and $details $set.KAFKA_TLS (regexMatch `(?i)^(false|0|no|off)$` (get $plain "KAFKA_TLS")) -}}
  {{- fail (printf "KAFKA_TLS is false but %s is set: remove one of the two" (first $details)) -}}
{{- end -}}

{{- $mechanism := get $plain "KAFKA_SASL_MECHANISM" | upper -}}
{{- $way := $mechanism | default "none" -}}
{{- $needed := list }}{{ $optional := list -}}
{{- if regexMatch `^(PLAIN|SCRAM)` $mechanism -}}
  {{- $needed = list "KAFKA_SASL_USERNAME" "KAFKA_SASL_PASSWORD" -}}
{{- else if and (eq $mechanism "OAUTHBEARER") $set.KAFKA_OAUTH_TOKEN_URL -}}
  {{- $way = "OAUTHBEARER with KAFKA_OAUTH_TOKEN_URL" -}}
  {{- $needed = list "KAFKA_OAUTH_TOKEN_URL" "KAFKA_OAUTH_CLIENT_ID" "KAFKA_OAUTH_CLIENT_SECRET" -}}
  {{- $optional = list "KAFKA_OAUTH_SCOPE" "KAFKA_OAUTH_AUDIENCE" "KAFKA_OAUTH_EXTENSIONS" -}}
{{- else if eq $mechanism "OAUTHBEARER" -}}
  {{- $way = "OAUTHBEARER without KAFKA_OAUTH_TOKEN_URL" -}}
  {{- $needed = list "KAFKA_SASL_TOKEN" -}}
  {{- $optional = list "KAFKA_OAUTH_EXTENSIONS" -}}
{{- end -}}
{{- if or $mechanism (not $set.KAFKA_SASL_MECHANISM) -}}
  {{- range $needed -}}
    {{- if not (hasKey $set .) }}{{ fail (printf "KAFKA_SASL_MECHANISM %s needs %s" $way .) }}{{ end -}}
  {{- end -}}
  {{- range $name, $_ := $set -}}
    {{- if and (regexMatch `^KAFKA_(SASL_(USERNAME|PASSWORD|TOKEN)|OAUTH_.*)$` $name) (not (has $name (concat $needed $optional))) -}}
      {{- fail (printf "%s is not used when KAFKA_SASL_MECHANISM is %s: remove it or change the mechanism" $name $way) -}}
    {{- end -}}
  {{- end -}}
{{- end -}}
{{- end -}}

{{- define "wabridge.checkFields" -}}
{{- $set := .set }}{{ $plain := .plain -}}
{{- $fields := include "wabridge.items" (dict "text" (get $plain "EXTRA_FIELDS") "rule" .rules.EXTRA_FIELDS) | fromJsonArray | concat .fields -}}
{{- $chosen := include "wabridge.items" (dict "text" (get $plain "TOPIC_FIELDS") "rule" .rules.TOPIC_FIELDS) | fromJsonArray -}}
{{- if and (ne (join "," $chosen | lower) "all") (or $plain.EXTRA_FIELDS (not $set.EXTRA_FIELDS)) -}}
  {{- range $chosen -}}
    {{- if not (has . $fields) }}{{ fail (printf "%s in TOPIC_FIELDS is not a field of docs/topics.md: a new one belongs in EXTRA_FIELDS too" .) }}{{ end -}}
  {{- end -}}
{{- end -}}
{{- end -}}

{{- define "wabridge.checkLimits" -}}
{{- $plain := .plain -}}
{{- $waits := pick $plain "KAFKA_LINGER" "SPOOL_AFTER" -}}
{{- if not (or .spool.enabled .spool.drain) }}{{ $waits = omit $waits "SPOOL_AFTER" }}{{ end -}}
{{- $ack := include "wabridge.amount" (dict "units" "duration" "text" $plain.ACK_TIMEOUT) | float64 -}}
{{- range $name, $wait := $waits -}}
  {{- if ge (include "wabridge.amount" (dict "units" "duration" "text" $wait) | float64) $ack -}}
    {{- fail (printf "%s must be less than timeouts.ackSeconds" $name) -}}
  {{- end -}}
{{- end -}}
{{- with $plain.MAX_INFLIGHT_BYTES -}}
  {{- $least := include "wabridge.amount" (dict "units" "size" "text" $plain.MAX_BODY_BYTES) | mulf 2 | addf 16384 -}}
  {{- if lt (include "wabridge.amount" (dict "units" "size" "text" .) | float64) $least -}}
    {{- fail (printf "MAX_INFLIGHT_BYTES leaves no room for a body of maxBodyMiB: set settings.MAX_INFLIGHT_BYTES to at least %.0fMiB, and the memory limit by docs/performance.md" (divf $least 0x100000 | ceil)) -}}
  {{- end -}}
{{- end -}}
{{- end -}}
