{{- $name := printf "%s-test" (include "hubweave.name" .) }}
apiVersion: v1
kind: ConfigMap
metadata:
  name: {{ $name }}
  labels: {{- include "hubweave.labels" (list . "test") | nindent 4 }}
data:
  network.json: | {{- .Files.Get "files/test-network.json" | nindent 4 }}
---
# Passes when a small campaign has gone through all four services and its results have come back.
apiVersion: v1
kind: Pod
metadata:
  name: {{ $name }}
  labels: {{- include "hubweave.labels" (list . "test") | nindent 4 }}
  annotations:
    helm.sh/hook: test
    helm.sh/hook-delete-policy: before-hook-creation
    {{- with .Values.podAnnotations }}{{ toYaml . | nindent 4 }}{{ end }}
spec:
  {{- $arguments := list "run" "/etc/hubweave/campaign/network.json" "--hubs" "optimal" "--out" "/tmp/results" }}
  {{- include "hubweave.commandPod" (list . $name $arguments) | nindent 2 }}
