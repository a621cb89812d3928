{{- if include "hubweave.hasGateway" . }}
{{- $gateway := .Values.gateway }}
{{- $name := printf "%s-gateway" (include "hubweave.name" .) }}
{{- $labels := include "hubweave.labels" (list . "gateway") }}
{{- $selector := include "hubweave.selector" (list . "gateway") }}
{{- $own := dict "Values" .Values "Release" .Release "Chart" .Chart "isGateway" true }}
{{- $inCluster := list $name (printf "%s.%s" $name .Release.Namespace) (printf "%s.%s.svc" $name .Release.Namespace) }}
{{- $hosts := concat $inCluster (list $gateway.ingress.host) $gateway.hosts | compact | join "," }}
{{- $variables := list
  (dict "name" "HUBWEAVE_GATEWAY_STUDIES" "value" "/studies")
  (dict "name" "HUBWEAVE_GATEWAY_ADDRESS" "value" "::")
  (dict "name" "HUBWEAVE_GATEWAY_HOSTS" "value" $hosts)
  (dict "name" "HUBWEAVE_GATEWAY_TOKEN_FILE" "value" "/etc/hubweave/gateway/token") }}
{{- if .Values.nats.enabled }}
  {{- $variables = append $variables (dict "name" "HUBWEAVE_NATS_USER" "value" "gateway") }}
  {{- $variables = append $variables (dict "name" "HUBWEAVE_NATS_PASSWORD_FILE" "value" "/etc/hubweave/access/nats-password") }}
{{- end }}
{{- if not $gateway.existingSecret }}
{{- $installed := (lookup "v1" "Secret" .Release.Namespace $name).data | default dict }}
---
apiVersion: v1
kind: Secret
metadata:
  name: {{ $name }}
  labels: {{- $labels | nindent 4 }}
data:
  {{- range list "token" "nats-password" }}
  {{ . }}: {{ get $installed . | default (randAlphaNum 40 | b64enc) | quote }}
  {{- end }}
{{- end }}
---
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: {{ $name }}
  labels: {{- $labels | nindent 4 }}
  annotations: {helm.sh/resource-policy: keep} # the studies outlive the release
spec:
  accessModes: [ReadWriteOnce]
  {{- with $gateway.storage.className }}
  storageClassName: {{ quote . }}
  {{- end }}
  resources:
    requests: {storage: {{ $gateway.storage.size }}}
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: {{ $name }}
  labels: {{- $labels | nindent 4 }}
spec:
  replicas: 1
  strategy: {type: Recreate} # one gateway at a time holds the studies
  selector:
    matchLabels: {{- $selector | nindent 6 }}
  template:
    metadata:
      labels:
        {{- $labels | nindent 8 }}
        hubweave-metrics: "true"
      annotations:
        checksum/settings: {{ include (print .Template.BasePath "/settings.yaml") . | sha256sum | quote }}
        {{- with .Values.podAnnotations }}{{ toYaml . | nindent 8 }}{{ end }}
    spec:
      {{- include "hubweave.pod" . | nindent 6 }}
      containers:
        - name: gateway
          args: [serve, gateway, --port, "8642", --metrics-port, "9100"]
          ports:
            - {name: http, containerPort: 8642}
            - {name: metrics, containerPort: 9100}
          startupProbe:
            httpGet: {path: /healthz, port: http}
            periodSeconds: 2
            failureThreshold: 90
          livenessProbe:
            httpGet: {path: /healthz, port: http}
            periodSeconds: 20
            timeoutSeconds: 10
          # It is ready without the bus too: studies can be edited meanwhile, and runs wait.
          readinessProbe:
            httpGet: {path: /readyz, port: http}
            periodSeconds: 5
            timeoutSeconds: 5
          resources: {{ toJson $gateway.resources }}
          {{- include "hubweave.client" (list $own $variables) | nindent 10 }}
            - {name: studies, mountPath: /studies}
            - {name: token, mountPath: /etc/hubweave/gateway, readOnly: true}
      volumes:
        {{- include "hubweave.clientVolumes" $own | nindent 8 }}
        - name: studies
          persistentVolumeClaim: {claimName: {{ $name }}}
        - name: token
          secret:
            secretName: {{ include "hubweave.gatewaySecret" . | quote }}
            items: [{key: token, path: token}]
---
apiVersion: v1
kind: Service
metadata:
  name: {{ $name }}
  labels: {{- $labels | nindent 4 }}
spec:
  selector: {{- $selector | nindent 4 }}
  ports:
    - {name: http, port: 8642, appProtocol: http}
{{- if .Values.networkPolicy.enabled }}
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: {{ $name }}
  labels: {{- $labels | nindent 4 }}
spec:
  podSelector:
    matchLabels: {{- $selector | nindent 6 }}
  policyTypes: [Ingress]
  ingress:
    - ports: [{port: 8642}]
      {{- with $gateway.clients }}
      from: {{ toJson . }}
      {{- end }}
{{- end }}
{{- with $gateway.ingress }}
{{- if .enabled }}
---
apiVersion: networking.k8s.io/v1
kind: Ingress
metadata:
  name: {{ $name }}
  labels: {{- $labels | nindent 4 }}
  annotations: {{ toJson .annotations }}
spec:
  {{- with .className }}
  ingressClassName: {{ quote . }}
  {{- end }}
  {{- if .tlsSecret }}
  tls:
    - {hosts: [{{ quote .host }}], secretName: {{ quote .tlsSecret }}}
  {{- end }}
  rules:
    - host: {{ quote .host }}
      http:
        paths:
          - path: /
            pathType: Prefix
            backend:
              service: {name: {{ $name }}, port: {name: http}}
{{- end }}
{{- end }}
{{- end }}
