{{/* What every pod's spec has. */}}
{{- define "hubweave.pod" -}}
automountServiceAccountToken: false
enableServiceLinks: false {{/* they would set HUBWEAVE_NATS_* variables of their own */}}
securityContext: {{ toJson .Values.podSecurityContext }}
{{- with .Values.image.pullSecrets }}
imagePullSecrets:
  {{- range . }}
  - name: {{ quote . }}
  {{- end }}
{{- end }}
{{- with .Values.nodeSelector }}
nodeSelector: {{ toJson . }}
{{- end }}
{{- with .Values.tolerations }}
tolerations: {{ toJson . }}
{{- end }}
{{- end }}

{{/* The Secrets' keys that a client of the bus reads as files, by the variable that names each file. */}}
{{- define "hubweave.accessFiles" -}}
{{- $external := .Values.externalNats }}
{{- if .Values.nats.enabled }}
{{- if .isGateway }}
HUBWEAVE_NATS_PASSWORD_FILE: {secret: {{ include "hubweave.gatewaySecret" . | quote }}, key: nats-password}
{{- else }}
HUBWEAVE_NATS_PASSWORD_FILE: {secret: {{ include "hubweave.passwordSecret" . | quote }}, key: services-password}
{{- end }}
{{- with .Values.nats.tlsSecret }}
HUBWEAVE_NATS_TLS_CA: {secret: {{ quote . }}, key: ca.crt}
{{- end }}
{{- else }}
{{- if eq $external.auth.method "token" }}
HUBWEAVE_NATS_TOKEN_FILE: {secret: {{ quote $external.auth.secret }}, key: token}
{{- else if eq $external.auth.method "password" }}
HUBWEAVE_NATS_PASSWORD_FILE: {secret: {{ quote $external.auth.secret }}, key: password}
{{- else if eq $external.auth.method "creds" }}
HUBWEAVE_NATS_CREDS: {secret: {{ quote $external.auth.secret }}, key: user.creds}
{{- end }}
{{- with $external.tls.caSecret }}
HUBWEAVE_NATS_TLS_CA: {secret: {{ quote . }}, key: ca.crt}
{{- end }}
{{- with $external.tls.clientSecret }}
HUBWEAVE_NATS_TLS_CERT: {secret: {{ quote . }}, key: tls.crt}
HUBWEAVE_NATS_TLS_KEY: {secret: {{ quote . }}, key: tls.key}
{{- end }}
{{- end }}
{{- end }}

{{/* A container that runs `hubweave`. It ends with volumeMounts, so that more can follow. Takes (list $ variables). */}}
{{- define "hubweave.client" -}}
{{- $variables := last . }}
{{- with first . -}}
image: {{ include "hubweave.image" . | quote }}
imagePullPolicy: {{ .Values.image.pullPolicy }}
securityContext: {{ toJson .Values.securityContext }}
terminationMessagePolicy: FallbackToLogsOnError
envFrom:
  - configMapRef: {name: {{ include "hubweave.name" . }}}
{{- if and (not .Values.nats.enabled) (eq .Values.externalNats.auth.method "password") }}
{{- $user := dict "secretKeyRef" (dict "name" .Values.externalNats.auth.secret "key" "user") }}
{{- $variables = append $variables (dict "name" "HUBWEAVE_NATS_USER" "valueFrom" $user) }}
{{- end }}
{{- with $variables }}
env: {{ toJson . }}
{{- end }}
volumeMounts:
  - {name: tmp, mountPath: /tmp}
  {{- if include "hubweave.accessFiles" . | fromYaml }}
  - {name: access, mountPath: /etc/hubweave/access, readOnly: true}
  {{- end }}
{{- end }}
{{- end }}

{{- define "hubweave.clientVolumes" -}}
- name: tmp
  emptyDir: {}
{{- with include "hubweave.accessFiles" . | fromYaml }}
- name: access
  projected:
    sources:
      {{- range . }}
      - secret:
          name: {{ quote .secret }}
          items: [{key: {{ .key }}, path: {{ .key }}}]
      {{- end }}
{{- end }}
{{- end }}

{{/* The spec of a pod that runs one command on the files of a ConfigMap. Takes (list $ configMap arguments). */}}
{{- define "hubweave.commandPod" -}}
{{- $ := first . -}}
{{ include "hubweave.pod" $ }}
restartPolicy: Never
containers:
  - name: hubweave
    args: {{ toJson (last .) }}
    resources: {{ toJson $.Values.commandResources }}
    {{- include "hubweave.client" (list $ list) | nindent 4 }}
      - {name: campaign, mountPath: /etc/hubweave/campaign, readOnly: true}
volumes:
  {{- include "hubweave.clientVolumes" $ | nindent 2 }}
  - name: campaign
    configMap: {name: {{ index . 1 }}}
{{- end }}
