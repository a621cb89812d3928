{{/* The rest of the volume is for the cluster's logs and the file system itself. */}}
{{- define "hubweave.storeMebibytes" -}}
{{ div (mul 9 (include "hubweave.mebibytes" .Values.nats.storage.size)) 10 }}
{{- end }}

{{- define "hubweave.natsTls" -}}
tls {
  cert_file: "/etc/nats/tls/tls.crt"
  key_file: "/etc/nats/tls/tls.key"
  ca_file: "/etc/nats/tls/ca.crt"
  timeout: 5
}
{{- end }}

{{- define "hubweave.natsConfig" -}}
server_name: $SERVER_NAME
listen: "0.0.0.0:4222"
http: "0.0.0.0:8222"
write_deadline: "60s"
lame_duck_grace_period: "5s"
lame_duck_duration: "30s"

jetstream {
  store_dir: "/data"
  max_memory_store: 0
  max_file_store: {{ include "hubweave.storeMebibytes" . }}MB
  sync_interval: {{ quote .Values.nats.syncInterval }}
}
{{- if .Values.nats.tlsSecret }}

{{ include "hubweave.natsTls" . }}
{{- end }}
{{- if gt (int .Values.nats.replicas) 1 }}

# KEDA searches the advertised servers for a consumer's leader, and these are the live ones. Without them it would
# try the routes in order, and stop at the first that is down.
client_advertise: $CLIENT_ADDRESS

cluster {
  name: hubweave
  listen: "0.0.0.0:6222"
  authorization {user: route, password: $ROUTE_PASSWORD}
  routes: [
    {{- range until (int .Values.nats.replicas) }}
    $ROUTE_{{ . }}
    {{- end }}
  ]
  {{- if .Values.nats.tlsSecret }}{{ include "hubweave.natsTls" . | nindent 2 }}{{ end }}
}
{{- end }}

{{ .Files.Get "files/accounts.conf" | replace "#gateway " (ternary "" "#gateway " (not (empty (include "hubweave.hasGateway" .)))) }}
{{- end }}
