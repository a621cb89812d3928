{{- range $role := list "design" "generator" "evaluator" "aggregator" }}
{{- $service := get $.Values $role }}
{{- /* The default is repeated here for an upgrade with --reuse-values, which does not read new ones. */}}
{{- $drain := dig "drainSeconds" (ternary 86400 0 (eq $role "design")) $service | int }}
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: {{ include "hubweave.name" $ }}-{{ $role }}
  labels: {{- include "hubweave.labels" (list $ $role) | nindent 4 }}
spec:
  {{- if eq (dig "scaling" "mode" "fixed" $service) "fixed" }}
  replicas: {{ $service.replicas }}
  {{- end }}
  selector:
    matchLabels: {{- include "hubweave.selector" (list $ $role) | nindent 6 }}
  template:
    metadata:
      labels:
        {{- include "hubweave.labels" (list $ $role) | nindent 8 }}
        hubweave-metrics: "true"
      annotations:
        checksum/settings: {{ include (print $.Template.BasePath "/settings.yaml") $ | sha256sum | quote }}
        {{- with merge dict ($service.podAnnotations | default dict) $.Values.podAnnotations }}{{ toYaml . | nindent 8 }}{{ end }}
    spec:
      {{- include "hubweave.pod" $ | nindent 6 }}
      # After SIGTERM a job has HUBWEAVE_DRAIN_SECONDS to finish. Handing it back takes five more at the most.
      terminationGracePeriodSeconds: {{ add $drain 20 }}
      containers:
        - name: {{ $role }}
          args: [serve, {{ $role }}, --metrics-port, "9100"]
          ports:
            - {name: metrics, containerPort: 9100}
          startupProbe:
            httpGet: {path: /healthz, port: metrics}
            periodSeconds: 2
            failureThreshold: 90
          # The event loop turns. This holds while the bus is down, which a restart would not mend.
          livenessProbe:
            httpGet: {path: /healthz, port: metrics}
            periodSeconds: 20
            timeoutSeconds: 10
          # Connected, with the kernels loaded.
          readinessProbe:
            httpGet: {path: /readyz, port: metrics}
            periodSeconds: 5
            timeoutSeconds: 5
          resources: {{ toJson $service.resources }}
          {{- include "hubweave.client" (list $ (list (dict "name" "HUBWEAVE_DRAIN_SECONDS" "value" (toString $drain)))) | nindent 10 }}
      volumes: {{- include "hubweave.clientVolumes" $ | nindent 8 }}
{{- end }}
