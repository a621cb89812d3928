{{- range $role, $stream := dict "design" "HUBWEAVE_JOBS" "evaluator" "HUBWEAVE_SCENARIOS" }}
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
  # While the queue cannot be read, a pool keeps its pods, and one at zero starts one (from KEDA 2.19).
  fallback:
    failureThreshold: 3
    replicas: {{ max 1 $scaling.minReplicas }}
    behavior: currentReplicasIfHigher
  triggers:
    - type: nats-jetstream
      metricType: AverageValue # the default, but KEDA 2.17.0 refuses a fallback unless it is stated
      metadata:
        {{- if $.Values.nats.enabled }}
        natsServerMonitoringEndpoint: {{ include "hubweave.name" $ }}-nats-monitor.{{ $.Release.Namespace }}.svc:8222
        account: HUBWEAVE
        {{- else }}
        natsServerMonitoringEndpoint: {{ quote $.Values.externalNats.monitoringEndpoint }}
        account: {{ $.Values.externalNats.account | default "$G" | quote }}
        {{- end }}
        stream: {{ $stream }}_{{ $.Chart.Annotations.workFormat }}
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
