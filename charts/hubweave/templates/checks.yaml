{{- /* Rules between values, which the schema could not explain. This file renders nothing. */}}
{{- $external := .Values.externalNats }}
{{- $settings := .Values.settings }}
{{- if .Values.nats.enabled }}
  {{- if $external.url }}
    {{- fail "externalNats.url: the bundled server is on as well. Set nats.enabled=false." }}
  {{- end }}
  {{- $needed := add (include "hubweave.mebibytes" $settings.eventsMaxSize) (include "hubweave.mebibytes" $settings.dataMaxSize) $settings.scenarioQueue }}
  {{- if gt $needed (include "hubweave.storeMebibytes" . | int64) }}
    {{- fail (printf "nats.storage.size: the streams may take %d Mi, more than 90%% of the volume. Lower settings.dataMaxSize, or enlarge it; docs/deployment.md says how, once it is installed." $needed) }}
  {{- end }}
{{- else }}
  {{- if not $external.url }}
    {{- fail "externalNats.url: it is empty and the bundled server is off. Name your server, as nats://host:4222." }}
  {{- end }}
  {{- if contains "@" $external.url }}
    {{- fail "externalNats.url: it holds credentials, which would land in a ConfigMap. Use externalNats.auth." }}
  {{- end }}
  {{- if eq (eq $external.auth.method "none") (ne $external.auth.secret "") }}
    {{- fail "externalNats.auth: a method and a secret go together. Set both, or neither." }}
  {{- end }}
{{- end }}
{{- range $role := list "design" "evaluator" }}
  {{- $scaling := (get $.Values $role).scaling }}
  {{- if gt (int $scaling.minReplicas) (int $scaling.maxReplicas) }}
    {{- fail (printf "%s.scaling.minReplicas: it is above maxReplicas. Lower it." $role) }}
  {{- end }}
  {{- if and (eq $scaling.mode "keda") (not $.Values.nats.enabled) (not $external.monitoringEndpoint) }}
    {{- fail "externalNats.monitoringEndpoint: KEDA reads the queue depth there, and it is empty. Give it as host:8222." }}
  {{- end }}
  {{- if and (eq $scaling.mode "keda") (not $.Values.nats.enabled) }}
    {{- if and (eq $external.auth.method "password") (not $external.account) }}
      {{- fail "externalNats.account: KEDA looks for the queue in the user's account, and it is empty. It is HUBWEAVE under the chart's accounts file, and $G on a server without accounts." }}
    {{- end }}
    {{- if and (eq $external.auth.method "creds") (not (regexMatch "^A[A-Z2-7]{55}$" $external.account)) }}
      {{- fail "externalNats.account: with a credentials file, KEDA finds the account only by its public key. Give that: 56 characters, starting with A." }}
    {{- end }}
  {{- end }}
{{- end }}
{{- with .Values.evaluator.scaling }}
  {{- if and (eq .mode "keda") (gt (mul .maxReplicas .jobsPerReplica) (int64 $settings.scenarioQueue)) }}
    {{- fail (printf "settings.scenarioQueue: the queue could never be deep enough for evaluator.scaling.maxReplicas. Raise it to %d." (mul .maxReplicas .jobsPerReplica)) }}
  {{- end }}
{{- end }}
{{- with .Values.gateway }}
  {{- if and .enabled (not .ingress) }}
    {{- fail "gateway: its defaults are missing, as after --reuse-values. Upgrade with --reset-then-reuse-values." }}
  {{- end }}
  {{- if and (.ingress).enabled (not (and .enabled .ingress.host)) }}
    {{- fail "gateway.ingress: it needs gateway.enabled=true, and a name in gateway.ingress.host. Set both." }}
  {{- end }}
{{- end }}
{{- if and .Values.campaign.enabled (not .Values.campaign.definition.networks) }}
  {{- fail "campaign.definition: it has no networks. List them, and give their files in campaign.files." }}
{{- end }}
{{- if hasKey .Values.campaign.files "campaign.yaml" }}
  {{- fail "campaign.files: campaign.yaml is written from campaign.definition. Put its content there." }}
{{- end }}
{{- range $file, $content := .Values.campaign.files }}
  {{- if regexMatch `\\ufffd|\\u0000` (toJson $content) }}
    {{- fail (printf "campaign.files: %s is not UTF-8 text. Give the network as `hubweave check NETWORK --json` prints it." $file) }}
  {{- end }}
{{- end }}
{{- with .Values.campaign.definition.seed }}
  {{- if and (kindIs "float64" .) (ge (float64 .) 9007199254740992.0) }}
    {{- fail "campaign.definition.seed: Helm would round so large a number. Put it in quotes." }}
  {{- end }}
{{- end }}
