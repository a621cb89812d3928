{{- if and .Values.nats.enabled (not .Values.nats.existingSecret) }}
{{- $name := include "hubweave.passwordSecret" . }}
{{- $installed := (lookup "v1" "Secret" .Release.Namespace $name).data | default dict }}
apiVersion: v1
kind: Secret
metadata:
  name: {{ $name }}
  labels: {{- include "hubweave.labels" (list . "nats") | nindent 4 }}
data:
  {{- range list "services-password" "subscriber-password" "route-password" }}
  {{ . }}: {{ get $installed . | default (randAlphaNum 40 | b64enc) | quote }}
  {{- end }}
{{- end }}
