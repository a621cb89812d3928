# Build the image with deploy/Dockerfile and put it where your cluster can pull it.
image:
  repository: hubweave
  tag: "" # the chart's appVersion
  pullPolicy: IfNotPresent
  pullSecrets: [] # names of Secrets

settings:
  retentionDays: 7 # a campaign is deleted this long after its end
  eventsMaxSize: 512Mi # public events; beyond this the oldest are dropped
  dataMaxSize: 4Gi # networks and per-run results; beyond this new work fails
  scenarioQueue: 64 # batches, of up to 700 kB, that may wait for an evaluator
  ackWaitSeconds: 20 # of silence, after which a job goes to another worker
  maxTries: 5 # before a job is given up
  logLevel: info

# A pod is one worker on one core. Add pods to go faster: more than one CPU for each gains nothing.
design:
  replicas: 2 # with `scaling.mode: fixed`
  drainSeconds: 86400 # how long a pod that is scaled in, evicted or replaced may go on with its solve
  # The cluster autoscaler waits only 600 s. To keep it from a long solve, at the price of nodes that stay:
  podAnnotations: {} # {cluster-autoscaler.kubernetes.io/safe-to-evict: "false"}
  scaling:
    mode: fixed # fixed; keda, by queue depth; or hpa, by CPU use
    minReplicas: 0 # an HPA keeps at least one
    maxReplicas: 8
    jobsPerReplica: 1 # keda: jobs, waiting or in hand, that call for one pod
    cpuPercent: 70 # hpa: of the CPU request
  resources:
    requests: {cpu: 1, memory: 512Mi} # time limits run by the clock, so a solver needs its whole core
    limits: {cpu: 1, memory: 2Gi}

evaluator:
  replicas: 2
  scaling:
    mode: fixed
    minReplicas: 0
    maxReplicas: 16
    jobsPerReplica: 2
    cpuPercent: 70
  resources:
    requests: {cpu: 500m, memory: 384Mi}
    limits: {cpu: 1, memory: 1Gi}

generator:
  replicas: 1
  resources:
    requests: {cpu: 250m, memory: 384Mi}
    limits: {cpu: 1, memory: 1Gi}

# Always running: it creates the streams, and the consumers that KEDA watches while the pools are empty.
aggregator:
  replicas: 1
  resources:
    requests: {cpu: 250m, memory: 384Mi}
    limits: {cpu: 1, memory: 2Gi}

# The workbench, for a team: one pod with a volume of studies, while the pools do the work.
gateway:
  enabled: false
  storage:
    size: 10Gi
    className: "" # the cluster's default
  # A Secret with token and nats-password, each of 16 or more letters and digits. Without one the chart makes them.
  existingSecret: ""
  hosts: [] # names by which it is reached, besides the Ingress's, its Service's and localhost
  clients: [] # NetworkPolicy peers that may connect, such as the ingress controller; empty for all who have the token
  ingress:
    enabled: false
    host: ""
    className: ""
    tlsSecret: "" # without TLS here or before it, the token travels in the clear
    annotations: {} # let the controller pass uploads of 200 MB, and wait 5 minutes for an answer
  resources:
    requests: {cpu: 250m, memory: 768Mi}
    limits: {cpu: 2, memory: 4Gi}

# KEDA 2.17 or later. From 2.19, a pool at zero also starts a pod while its queue cannot be read.
keda:
  namespace: keda # of its operator, which the NetworkPolicy lets read the queue depth
  pollingSeconds: 5
  cooldownSeconds: 300 # with an empty queue, before a pool goes back to zero

# The bundled JetStream server.
nats:
  enabled: true # false to use externalNats
  replicas: 1 # or 3, which outlives the loss of one; choose at the first install
  image: "" # any image with nats-server on its PATH; by default Hubweave's own
  storage:
    size: 10Gi # an upgrade alone cannot change it; see docs/deployment.md
    className: "" # the cluster's default
  syncInterval: 2m # `always` loses nothing in a power failure, and is slower
  # A Secret with services-password, subscriber-password and route-password, in letters and digits.
  # Without one the chart makes random passwords and keeps them. Argo CD and `helm template` cannot keep them.
  existingSecret: ""
  # A Secret with tls.crt, tls.key and ca.crt turns on TLS for clients and between the servers.
  # docs/deployment.md lists the names that the certificate needs.
  tlsSecret: ""
  resources:
    requests: {cpu: 250m, memory: 512Mi}
    limits: {cpu: 2, memory: 2Gi}

externalNats:
  url: "" # nats://host:4222, or several with commas; no password here
  streamReplicas: 1
  auth:
    method: none # or token, password, creds
    secret: "" # with the key token; or user and password; or user.creds
  tls:
    caSecret: "" # with ca.crt; for a public authority, write tls:// in the URL instead
    clientSecret: "" # with tls.crt and tls.key, if the server asks for a certificate
  # For KEDA.
  monitoringEndpoint: "" # host:8222
  # The user's account: HUBWEAVE under files/accounts.conf, its public key with `creds`, and $G on a server without
  # accounts. It may be left empty, for $G, with the methods none and token.
  account: ""

# Lets nothing in but the release's own pods, KEDA, and the peers named here.
networkPolicy:
  enabled: true
  # NetworkPolicy peers that may connect to the bundled server, such as subscribers in other namespaces.
  natsClients:
    - podSelector: {matchLabels: {hubweave-client: "true"}}
  # Peers that may scrape the services.
  metricsClients:
    - namespaceSelector: {matchLabels: {kubernetes.io/metadata.name: monitoring}}

monitoring:
  # The first two need the Prometheus operator; `labels` are those that your Prometheus selects by.
  serviceMonitor:
    enabled: false
    interval: 15s
    labels: {}
  alerts:
    enabled: false
    labels: {}
  # A ConfigMap for Grafana's dashboard sidecar.
  dashboards:
    enabled: false
    labels: {grafana_dashboard: "1"}

# A Job that submits a campaign. An upgrade submits it again only if it or the Job's pod has changed.
campaign:
  enabled: false
  # The campaign file's content. Helm reads a bare y as true, so write "y" in a network that is given in place.
  definition: {}
  #   networks: [network.json]
  #   runs: 10000
  # The files that it names, as UTF-8 text of 1 MiB in all: --set-file 'campaign.files.network\.json=network.json'
  files: {}

# For the pods of the Job and of `helm test`.
commandResources:
  requests: {cpu: 100m, memory: 256Mi}
  limits: {cpu: 1, memory: 1Gi}

# For every pod.
podAnnotations: {}
nodeSelector: {}
tolerations: []
podSecurityContext:
  runAsNonRoot: true
  runAsUser: 10001
  runAsGroup: 10001
  fsGroup: 10001
  fsGroupChangePolicy: OnRootMismatch
  seccompProfile: {type: RuntimeDefault}
securityContext:
  allowPrivilegeEscalation: false
  readOnlyRootFilesystem: true
  capabilities: {drop: [ALL]}
