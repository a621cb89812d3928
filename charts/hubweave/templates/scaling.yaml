{{- range $role, $stream := dict "design" "HUBWEAVE_JOBS_2" "evaluator" "HUBWEAVE_SCENARIOS_2" }}
{{- $scaling := (get $.Values $role).scaling }}
{{- $name := printf "%s-%s" (include "hubweave.name" $) $role }}
{{- if eq $scaling.mode "keda" }}
---
apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata:
  name: {{ $name }}
  labels: {{- include "hubweave.labels" (list $ $role) | nindent 4 }}
spec:
  scaleTargetRef: {name: {{ $name }}}
  minReplicaCount: {{ $scaling.minReplicas }}
  maxReplicaCount: {{ $scaling.maxReplicas }}
  pollingInterval: {{ $.Values.keda.pollingSeconds }}
  cooldownPeriod: {{ $.Values.keda.cooldownSeconds }}
  triggers:
    - type: nats-jetstream
      metadata:
        {{- if $.Values.nats.enabled }}
        # KEDA reaches a consumer's leader by putting the server's name before this one.
        natsServerMonitoringEndpoint: {{ include "hubweave.natsPeers" $ }}:8222
        account: HUBWEAVE
        {{- else }}
        natsServerMonitoringEndpoint: {{ quote $.Values.externalNats.monitoringEndpoint }}
        account: {{ quote $.Values.externalNats.account }}
        {{- end }}
        stream: {{ $stream }}
        consumer: {{ $role }}
        lagThreshold: {{ int $scaling.jobsPerReplica | quote }}
        activationLagThreshold: "0"
{{- else if eq $scaling.mode "hpa" }}
---
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: {{ $name }}
  labels: {{- include "hubweave.labels" (list $ $role) | nindent 4 }}
spec:
  scaleTargetRef: {apiVersion: apps/v1, kind: Deployment, name: {{ $name }}}
  minReplicas: {{ max 1 $scaling.minReplicas }}
  maxReplicas: {{ $scaling.maxReplicas }}
  metrics:
    - type: Resource
      resource:
        name: cpu
        target: {type: Utilization, averageUtilization: {{ $scaling.cpuPercent }}}
{{- end }}
{{- end }}
