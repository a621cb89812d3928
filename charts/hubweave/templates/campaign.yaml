{{- if .Values.campaign.enabled }}
{{- $files := printf "%s-campaign" (include "hubweave.name" .) }}
{{- $pod := include "hubweave.commandPod" (list . $files (list "submit" "/etc/hubweave/campaign/campaign.yaml")) }}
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
  # A Job cannot be changed, so its name follows its content.
  name: {{ $files }}-{{ list $pod .Values.campaign .Values.podAnnotations | toJson | sha256sum | trunc 8 }}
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
