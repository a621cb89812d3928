{{/* Short enough for the longest suffix, and for the label that a StatefulSet derives from its name. */}}
{{- define "hubweave.name" -}}
{{- ternary .Release.Name (printf "%s-hubweave" .Release.Name) (contains "hubweave" .Release.Name) | replace "." "-" | trunc 43 | trimSuffix "-" -}}
{{- end }}

{{- define "hubweave.image" -}}
{{ .Values.image.repository }}:{{ .Values.image.tag | default .Chart.AppVersion }}
{{- end }}

{{- define "hubweave.passwordSecret" -}}
{{ .Values.nats.existingSecret | default (printf "%s-nats" (include "hubweave.name" .)) }}
{{- end }}

{{/* Empty unless it is on. An upgrade with --reuse-values may have no `gateway` at all. */}}
{{- define "hubweave.hasGateway" -}}
{{ if (.Values.gateway).enabled }}true{{ end }}
{{- end }}

{{- define "hubweave.gatewaySecret" -}}
{{ .Values.gateway.existingSecret | default (printf "%s-gateway" (include "hubweave.name" .)) }}
{{- end }}

{{- define "hubweave.natsPeers" -}}
{{ include "hubweave.name" . }}-nats-peers.{{ .Release.Namespace }}.svc
{{- end }}

{{- define "hubweave.release" -}}
app.kubernetes.io/name: hubweave
app.kubernetes.io/instance: {{ .Release.Name | quote }}
{{- end }}

{{/* The next two take (list $ component). */}}
{{- define "hubweave.selector" -}}
{{ include "hubweave.release" (first .) }}
app.kubernetes.io/component: {{ last . }}
{{- end }}

{{- define "hubweave.labels" -}}
{{- $ := first . -}}
{{ include "hubweave.selector" . }}
app.kubernetes.io/version: {{ $.Chart.AppVersion | quote }}
app.kubernetes.io/managed-by: {{ $.Release.Service }}
helm.sh/chart: {{ $.Chart.Name }}-{{ $.Chart.Version | replace "+" "_" }}
{{- end }}

{{/* A size in Mi, Gi or Ti, as a number of Mi. */}}
{{- define "hubweave.mebibytes" -}}
{{ mul (regexFind "^[0-9]+" . | atoi) (get (dict "Mi" 1 "Gi" 1024 "Ti" 1048576) (regexFind "[MGT]i$" .)) }}
{{- end }}
