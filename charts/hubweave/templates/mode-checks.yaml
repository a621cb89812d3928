{{- /*
Stops an upgrade that would leave a pool to two masters, or to none. This file renders nothing.
Helm creates before it deletes, so the old autoscaler would still be there: KEDA refuses a pool that an HPA
manages, and may set one back to zero. An HPA in turn ignores a pool at zero.
A ScaledObject is known by the HPA that KEDA makes for it: a namespace's admin may not read ScaledObjects, and a
lookup that is forbidden stops the upgrade.
*/}}
{{- range $role := ternary (list "design" "evaluator") list .Release.IsUpgrade }}
  {{- $pool := get $.Values $role }}
  {{- $mode := $pool.scaling.mode }}
  {{- $name := printf "%s-%s" (include "hubweave.name" $) $role }}
  {{- $namespace := $.Release.Namespace }}
  {{- $steps := list }}
  {{- if and (ne $mode "hpa") (lookup "autoscaling/v2" "HorizontalPodAutoscaler" $namespace $name) }}
    {{- $steps = append $steps (printf "delete hpa %s" $name) }}
  {{- end }}
  {{- if and (ne $mode "keda") (lookup "autoscaling/v2" "HorizontalPodAutoscaler" $namespace (printf "keda-hpa-%s" $name)) }}
    {{- $steps = append $steps (printf "delete scaledobject %s" $name) }}
  {{- end }}
  {{- if and $steps (eq $mode "fixed") }}
    {{- $steps = append $steps (printf "scale deployment %s --replicas %d" $name (int $pool.replicas)) }}
  {{- else if and (eq $mode "hpa") (or $steps (eq 0 (lookup "apps/v1" "Deployment" $namespace $name | dig "spec" "replicas" 1 | int))) }}
    {{- $steps = append $steps (printf "scale deployment %s --replicas %d" $name (max 1 $pool.scaling.minReplicas)) }}
  {{- end }}
  {{- if $steps }}
    {{- $kubectl := printf "\n  kubectl --namespace %s " $namespace }}
    {{- fail (printf "%s.scaling.mode: Helm alone cannot change it to %s. Run this, and upgrade again:%s%s" $role $mode $kubectl (join $kubectl $steps)) }}
  {{- end }}
{{- end }}
