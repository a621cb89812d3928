{{- if .Values.nats.enabled }}
{{- $nats := .Values.nats }}
{{- $name := printf "%s-nats" (include "hubweave.name" .) }}
{{- $labels := include "hubweave.labels" (list . "nats") }}
{{- $selector := include "hubweave.selector" (list . "nats") }}
{{- $clustered := gt (int $nats.replicas) 1 }}
apiVersion: v1
kind: ConfigMap
metadata:
  name: {{ $name }}
  labels: {{- $labels | nindent 4 }}
data:
  nats.conf: | {{- include "hubweave.natsConfig" . | nindent 4 }}
---
apiVersion: v1
kind: Service
metadata:
  name: {{ $name }}
  labels: {{- $labels | nindent 4 }}
spec:
  selector: {{- $selector | nindent 4 }}
  ports:
    - {name: client, port: 4222, appProtocol: tcp}
---
apiVersion: v1
kind: Service
metadata:
  name: {{ $name }}-peers
  labels: {{- $labels | nindent 4 }}
spec:
  clusterIP: None
  publishNotReadyAddresses: true # servers must find each other to become ready
  selector: {{- $selector | nindent 4 }}
  ports:
    - {name: client, port: 4222, appProtocol: tcp}
    - {name: cluster, port: 6222, appProtocol: tcp}
    - {name: monitor, port: 8222, appProtocol: http}
---
# For KEDA. Unlike the peers' Service, it leads only to servers that are ready.
apiVersion: v1
kind: Service
metadata:
  name: {{ $name }}-monitor
  labels: {{- $labels | nindent 4 }}
spec:
  selector: {{- $selector | nindent 4 }}
  ports:
    - {name: monitor, port: 8222, appProtocol: http}
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: {{ $name }}
  labels: {{- $labels | nindent 4 }}
spec:
  serviceName: {{ $name }}-peers
  replicas: {{ $nats.replicas }}
  podManagementPolicy: Parallel
  selector:
    matchLabels: {{- $selector | nindent 6 }}
  template:
    metadata:
      labels: {{- $selector | nindent 8 }}
      annotations:
        checksum/config: {{ include "hubweave.natsConfig" . | sha256sum | quote }}
        {{- with .Values.podAnnotations }}{{ toYaml . | nindent 8 }}{{ end }}
    spec:
      {{- include "hubweave.pod" . | nindent 6 }}
      terminationGracePeriodSeconds: 60
      {{- if $clustered }}
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: {{- $selector | nindent 14 }}
      {{- end }}
      containers:
        - name: nats
          image: {{ $nats.image | default (include "hubweave.image" .) | quote }}
          imagePullPolicy: {{ .Values.image.pullPolicy }}
          command: [nats-server, --config, /etc/nats/config/nats.conf]
          # The server parses a variable as configuration, so each is passed on in quotes.
          env:
            - name: POD_NAME
              valueFrom:
                fieldRef: {fieldPath: metadata.name}
            - {name: SERVER_NAME, value: "'$(POD_NAME)'"}
            {{- range $user := list "services" "subscriber" (ternary "route" "" $clustered) | compact }}
            - name: {{ upper $user }}_SECRET
              valueFrom:
                secretKeyRef: {name: {{ include "hubweave.passwordSecret" $ | quote }}, key: {{ $user }}-password}
            - {name: {{ upper $user }}_PASSWORD, value: "'$({{ upper $user }}_SECRET)'"}
            {{- end }}
            {{- if include "hubweave.hasGateway" . }}
            - name: GATEWAY_SECRET
              valueFrom:
                secretKeyRef: {name: {{ include "hubweave.gatewaySecret" . | quote }}, key: nats-password}
            - {name: GATEWAY_PASSWORD, value: "'$(GATEWAY_SECRET)'"}
            {{- end }}
            {{- range until (ternary (int $nats.replicas) 0 $clustered) }}
            - name: ROUTE_{{ . }}
              value: "'nats://route:$(ROUTE_SECRET)@{{ $name }}-{{ . }}.{{ include "hubweave.natsPeers" $ }}:6222'"
            {{- end }}
            {{- if $clustered }}
            - {name: CLIENT_ADDRESS, value: "'$(POD_NAME).{{ include "hubweave.natsPeers" $ }}:4222'"}
            {{- end }}
            - name: GOMAXPROCS
              valueFrom:
                resourceFieldRef: {resource: limits.cpu}
          ports:
            - {name: client, containerPort: 4222}
            - {name: cluster, containerPort: 6222}
            - {name: monitor, containerPort: 8222}
          # Every stream is loaded and has caught up.
          startupProbe:
            httpGet: {path: /healthz, port: monitor}
            periodSeconds: 5
            timeoutSeconds: 5
            failureThreshold: 120
          livenessProbe:
            httpGet: {path: "/healthz?js-enabled-only=true", port: monitor}
            periodSeconds: 20
            timeoutSeconds: 10
          readinessProbe:
            httpGet: {path: "/healthz?js-server-only=true", port: monitor}
            periodSeconds: 5
            timeoutSeconds: 5
          {{- if $clustered }}
          # Hands over its streams and clients before it stops.
          lifecycle:
            preStop:
              exec:
                command: [nats-server, --signal, ldm=1]
          {{- end }}
          resources: {{ toJson $nats.resources }}
          securityContext: {{ toJson .Values.securityContext }}
          volumeMounts:
            - {name: data, mountPath: /data}
            - {name: config, mountPath: /etc/nats/config, readOnly: true}
            {{- if $nats.tlsSecret }}
            - {name: tls, mountPath: /etc/nats/tls, readOnly: true}
            {{- end }}
      volumes:
        - name: config
          configMap: {name: {{ $name }}}
        {{- with $nats.tlsSecret }}
        - name: tls
          secret: {secretName: {{ quote . }}}
        {{- end }}
  volumeClaimTemplates:
    - metadata: {name: data}
      spec:
        accessModes: [ReadWriteOnce]
        {{- with $nats.storage.className }}
        storageClassName: {{ quote . }}
        {{- end }}
        resources:
          requests: {storage: {{ $nats.storage.size }}}
{{- if $clustered }}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: {{ $name }}
  labels: {{- $labels | nindent 4 }}
spec:
  maxUnavailable: 1
  selector:
    matchLabels: {{- $selector | nindent 6 }}
{{- end }}
{{- end }}
