{{- $name := include "hubweave.name" . }}
{{- $labels := include "hubweave.labels" (list . "monitoring") | fromYaml }}
{{- with .Values.monitoring }}
apiVersion: v1
kind: Service
metadata:
  name: {{ $name }}-metrics
  labels: {{- toYaml $labels | nindent 4 }}
spec:
  clusterIP: None
  publishNotReadyAddresses: true
  selector:
    {{- include "hubweave.release" $ | nindent 4 }}
    hubweave-metrics: "true"
  ports:
    - {name: metrics, port: 9100, appProtocol: http}
{{- if .serviceMonitor.enabled }}
---
apiVersion: monitoring.coreos.com/v1
kind: ServiceMonitor
metadata:
  name: {{ $name }}
  labels: {{- merge dict .serviceMonitor.labels $labels | toYaml | nindent 4 }}
spec:
  selector:
    matchLabels: {{- include "hubweave.selector" (list $ "monitoring") | nindent 6 }}
  endpoints:
    - {port: metrics, interval: {{ .serviceMonitor.interval }}}
{{- end }}
{{- if .alerts.enabled }}
---
apiVersion: monitoring.coreos.com/v1
kind: PrometheusRule
metadata:
  name: {{ $name }}
  labels: {{- merge dict .alerts.labels $labels | toYaml | nindent 4 }}
spec: {{- $.Files.Get "files/alerts.yml" | replace "{}" (printf "{namespace=%q}" $.Release.Namespace) | fromYaml | toYaml | nindent 2 }}
{{- end }}
{{- if .dashboards.enabled }}
---
apiVersion: v1
kind: ConfigMap
metadata:
  name: {{ $name }}-dashboards
  labels: {{- merge dict .dashboards.labels $labels | toYaml | nindent 4 }}
data:
  {{- range $path, $content := $.Files.Glob "files/dashboards/*.json" }}
  hubweave-{{ base $path }}: | {{- toString $content | nindent 4 }}
  {{- end }}
{{- end }}
{{- end }}
