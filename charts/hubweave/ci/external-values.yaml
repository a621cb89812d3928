# A server of one's own, with a credentials file and certificates on both sides.
nats: {enabled: false}
externalNats:
  url: tls://nats.bus.svc:4222
  streamReplicas: 3
  auth: {method: creds, secret: bus-user}
  tls: {caSecret: bus-ca, clientSecret: bus-client}
  monitoringEndpoint: nats-headless.bus.svc:8222
  account: AEXAMPLEEXAMPLEEXAMPLEEXAMPLEEXAMPLEEXAMPLEEXAMPLE234567
gateway: {enabled: true, existingSecret: workbench, hosts: [planning.example]}
design: {scaling: {mode: hpa}}
evaluator: {scaling: {mode: keda, minReplicas: 1}}
