{{- if .Values.campaign.enabled }}
{{- $files := printf "%s-campaign" (include "hubweave.name" .) }}
{{- $submit := list "submit" "/etc/hubweave/campaign/campaign.yaml" }}
{{- /* A Job cannot be changed, so its name follows its content. */}}
{{- $content := list (include "hubweave.commandPod" (list . $files $submit)) .Values.campaign .Values.podAnnotations }}
{{- $job := printf "%s-%s" $files (toJson $content | sha256sum | trunc 8) }}
{{- /* However often its pod runs, the key keeps it to one campaign. */}}
{{- $pod := include "hubweave.commandPod" (list . $files (concat $submit (list "--key" $job))) }}
apiVersion: v1
kind: ConfigMap
metadata:
  name: {{ $files }}
  labels: {{- include "hubweave.labels" (list . "campaign") | nindent 4 }}
data:
  campaign.yaml: {{ toYaml .Values.campaign.definition | toJson }}
  {{- range $file, $content := .Values.campaign.files }}
  {{ quote $file }}: {{ toJson $content }}
  {{- end }}
---
apiVersion: batch/v1
kind: Job
metadata:
  name: {{ $job }}
  labels: {{- include "hubweave.labels" (list . "campaign") | nindent 4 }}
spec:
  # It tries again while the bus starts, but not for bad input.
  backoffLimit: 8
  podFailurePolicy:
    rules:
      - action: FailJob
        onExitCodes: {operator: In, values: [2]}
  template:
    metadata:
      labels: {{- include "hubweave.selector" (list . "campaign") | nindent 8 }}
      annotations: {{ toJson .Values.podAnnotations }}
    spec: {{- $pod | nindent 6 }}
{{- end }}
