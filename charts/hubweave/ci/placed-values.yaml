# One's own passwords, images and nodes.
image: {repository: registry.example/hubweave, tag: "1", pullSecrets: [registry]}
nats: {existingSecret: passwords, image: registry.example/nats:2, syncInterval: always}
evaluator: {scaling: {mode: hpa, minReplicas: 2}}
networkPolicy: {natsClients: [], metricsClients: []}
podAnnotations: {team: planning}
nodeSelector: {pool: batch}
tolerations: [{key: batch, operator: Exists}]
