# Three servers with TLS, pools that start from zero, all of the monitoring, the workbench, and a campaign.
nats: {replicas: 3, tlsSecret: bus-tls, storage: {size: 1Gi, className: fast}}
settings: {eventsMaxSize: 32Mi, dataMaxSize: 128Mi, retentionDays: 0.5, logLevel: debug}
design: {scaling: {mode: keda}}
evaluator: {scaling: {mode: keda}}
gateway:
  enabled: true
  ingress: {enabled: true, host: hubweave.example, className: web, tlsSecret: web-tls}
monitoring:
  serviceMonitor: {enabled: true, labels: {release: prometheus}}
  alerts: {enabled: true}
  dashboards: {enabled: true}
campaign:
  enabled: true
  definition:
    networks: [nodes.csv]
    seed: 20000000
    runs: 300
    design: {hubs: optimal, variants: [basic], gap: 0.00001}
  files:
    nodes.csv: |
      type,id,x,y,supply,capacity,fixed_cost,demand
      supplier,s1,0,0,100,,,
      hub,h1,4,1,,100,50,
      hub,h2,4,5,,100,60,
      customer,c1,8,0,,,,70
