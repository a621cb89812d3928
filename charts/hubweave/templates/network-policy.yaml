{{- if .Values.networkPolicy.enabled }}
# Closes every pod of the release, but for the services' metrics.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: {{ include "hubweave.name" . }}
  labels: {{- include "hubweave.labels" (list . "network") | nindent 4 }}
spec:
  podSelector:
    matchLabels: {{- include "hubweave.release" . | nindent 6 }}
  policyTypes: [Ingress]
  {{- with .Values.networkPolicy.metricsClients }}
  ingress:
    - ports: [{port: 9100}]
      from: {{ toJson . }}
  {{- end }}
{{- if .Values.nats.enabled }}
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: {{ include "hubweave.name" . }}-nats
  labels: {{- include "hubweave.labels" (list . "network") | nindent 4 }}
spec:
  podSelector:
    matchLabels: {{- include "hubweave.selector" (list . "nats") | nindent 6 }}
  policyTypes: [Ingress]
  ingress:
    - ports: [{port: 4222}]
      from:
        - podSelector:
            matchLabels: {{- include "hubweave.release" . | nindent 14 }}
        {{- range .Values.networkPolicy.natsClients }}
        - {{ toJson . }}
        {{- end }}
    - ports: [{port: 6222}]
      from:
        - podSelector:
            matchLabels: {{- include "hubweave.selector" (list . "nats") | nindent 14 }}
    {{- if has "keda" (list .Values.design.scaling.mode .Values.evaluator.scaling.mode) }}
    # This port asks for no password.
    - ports: [{port: 8222}]
      from:
        - namespaceSelector:
            matchLabels: {kubernetes.io/metadata.name: {{ quote .Values.keda.namespace }}}
    {{- end }}
{{- end }}
{{- end }}
