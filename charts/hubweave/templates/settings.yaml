apiVersion: v1
kind: ConfigMap
metadata:
  name: {{ include "hubweave.name" . }}
  labels: {{- include "hubweave.labels" (list . "settings") | nindent 4 }}
data:
  {{- if .Values.nats.enabled }}
  HUBWEAVE_NATS_URL: nats://{{ include "hubweave.name" . }}-nats.{{ .Release.Namespace }}.svc:4222
  HUBWEAVE_NATS_USER: services
  HUBWEAVE_REPLICAS: {{ quote .Values.nats.replicas }}
  {{- else }}
  HUBWEAVE_NATS_URL: {{ quote .Values.externalNats.url }}
  HUBWEAVE_REPLICAS: {{ quote .Values.externalNats.streamReplicas }}
  {{- end }}
  {{- range $variable, $file := include "hubweave.accessFiles" . | fromYaml }}
  {{ $variable }}: /etc/hubweave/access/{{ $file.key }}
  {{- end }}
  {{- with .Values.settings }}
  HUBWEAVE_RETENTION_DAYS: {{ quote .retentionDays }}
  HUBWEAVE_EVENTS_MAX_BYTES: {{ .eventsMaxSize }}B
  HUBWEAVE_DATA_MAX_BYTES: {{ .dataMaxSize }}B
  HUBWEAVE_SCENARIO_QUEUE: {{ int .scenarioQueue | quote }}
  HUBWEAVE_ACK_WAIT: {{ quote .ackWaitSeconds }}
  HUBWEAVE_MAX_TRIES: {{ int .maxTries | quote }}
  HUBWEAVE_LOG_LEVEL: {{ .logLevel }}
  {{- end }}
  HUBWEAVE_METRICS_HOST: "::" # IPv4 and IPv6
