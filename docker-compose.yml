# NATS, the four services, the workbench, Prometheus and Grafana on one machine. See docs/deployment.md.
#   docker compose up -d --scale evaluator=8
name: hubweave

x-confined: &confined
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  restart: unless-stopped
  logging: {driver: local} # rotates

# The `passwords` service builds this image, and all others start after it.
x-hubweave: &hubweave
  <<: *confined
  image: hubweave:0.3.0
  pull_policy: never
  init: true

x-service: &service
  <<: *hubweave
  environment: &settings
    HUBWEAVE_NATS_URL: nats://nats:4222
    HUBWEAVE_NATS_USER: services
    HUBWEAVE_NATS_PASSWORD_FILE: /passwords/nats/services
    # Without a value, these come from your shell or from .env, or keep their defaults.
    HUBWEAVE_RETENTION_DAYS:
    HUBWEAVE_EVENTS_MAX_BYTES:
    HUBWEAVE_DATA_MAX_BYTES:
    HUBWEAVE_SCENARIO_QUEUE:
    HUBWEAVE_LOG_LEVEL:
  volumes: ["nats-passwords:/passwords/nats:ro"]
  depends_on:
    nats: {condition: service_healthy}
  stop_grace_period: 15s
  healthcheck:
    test: [CMD, python3, -c, "import urllib.request as web; web.urlopen('http://127.0.0.1:9100/readyz')"]
    interval: 10s
    start_period: 60s

services:
  passwords:
    <<: *hubweave
    build: {context: ., dockerfile: deploy/Dockerfile}
    entrypoint: [python3, /etc/hubweave/passwords.py, /passwords]
    restart: "no"
    network_mode: none
    volumes:
      - ./deploy/passwords.py:/etc/hubweave/passwords.py:ro
      - nats-passwords:/passwords/nats
      - grafana-password:/passwords/grafana
      - gateway-passwords:/passwords/gateway

  nats:
    <<: *hubweave
    entrypoint: [sh, /etc/nats/start.sh]
    environment:
      PASSWORDS: /passwords/nats
      GATEWAY_PASSWORD_FILE: /passwords/gateway/nats
      HUBWEAVE_SYNC_INTERVAL: # `always` survives a power failure, and is slower
    ports: ["127.0.0.1:${HUBWEAVE_NATS_PORT:-4222}:4222"]
    volumes:
      - ./deploy/nats/start.sh:/etc/nats/start.sh:ro
      - ./deploy/nats/nats.conf:/etc/nats/nats.conf:ro
      - ./charts/hubweave/files/accounts.conf:/etc/nats/accounts.conf:ro
      - nats-passwords:/passwords/nats:ro
      - gateway-passwords:/passwords/gateway:ro
      - nats-data:/data
    depends_on:
      passwords: {condition: service_completed_successfully}
    stop_grace_period: 30s
    healthcheck:
      test: [CMD, python3, -c, "import urllib.request as web; web.urlopen('http://127.0.0.1:8222/healthz')"]
      interval: 5s
      start_period: 120s

  design:
    <<: *service
    command: [serve, design, --metrics-port, "9100"]

  generator:
    <<: *service
    command: [serve, generator, --metrics-port, "9100"]

  evaluator:
    <<: *service
    command: [serve, evaluator, --metrics-port, "9100"]

  aggregator:
    <<: *service
    command: [serve, aggregator, --metrics-port, "9100"]

  # The workbench. Its token: docker compose exec gateway cat /passwords/gateway/token
  gateway:
    <<: *service
    command: [serve, gateway, --port, "8642", --metrics-port, "9100"]
    environment:
      <<: *settings
      HUBWEAVE_NATS_USER: gateway
      HUBWEAVE_NATS_PASSWORD_FILE: /passwords/gateway/nats
      HUBWEAVE_GATEWAY_TOKEN_FILE: /passwords/gateway/token
      HUBWEAVE_GATEWAY_STUDIES: /studies
      HUBWEAVE_GATEWAY_ADDRESS: "::"
      HUBWEAVE_GATEWAY_HOSTS:
    ports: ["127.0.0.1:${HUBWEAVE_GATEWAY_PORT:-8642}:8642"]
    volumes: ["gateway-passwords:/passwords/gateway:ro", "studies:/studies"]

  # The command, in the current folder: docker compose run --rm --user "$(id -u):$(id -g)" hubweave status
  hubweave:
    <<: *service
    profiles: [command]
    restart: "no"
    healthcheck: {disable: true}
    working_dir: /campaigns
    volumes: ["nats-passwords:/passwords/nats:ro", "${PWD:-.}:/campaigns"]

  prometheus:
    <<: *confined
    image: prom/prometheus:v3.5.0
    ports: ["127.0.0.1:${HUBWEAVE_PROMETHEUS_PORT:-9090}:9090"]
    volumes:
      - ./deploy/prometheus/prometheus.yml:/etc/prometheus/prometheus.yml:ro
      - ./charts/hubweave/files/alerts.yml:/etc/prometheus/alerts.yml:ro
      - prometheus-data:/prometheus

  grafana:
    <<: *confined
    image: grafana/grafana:12.1.0
    environment:
      GF_SECURITY_ADMIN_PASSWORD__FILE: /passwords/grafana/admin
      GF_AUTH_ANONYMOUS_ENABLED: "true" # to view, which Prometheus's own port allows anyway
      GF_AUTH_ANONYMOUS_ORG_ROLE: Viewer
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/dashboards/campaign.json
      GF_ANALYTICS_REPORTING_ENABLED: "false"
      GF_ANALYTICS_CHECK_FOR_UPDATES: "false"
      GF_PLUGINS_PREINSTALL_DISABLED: "true"
    ports: ["127.0.0.1:${HUBWEAVE_GRAFANA_PORT:-3000}:3000"]
    volumes:
      - ./deploy/grafana/datasource.yml:/etc/grafana/provisioning/datasources/hubweave.yml:ro
      - ./deploy/grafana/dashboards.yml:/etc/grafana/provisioning/dashboards/hubweave.yml:ro
      - ./charts/hubweave/files/dashboards:/etc/grafana/dashboards:ro
      - grafana-password:/passwords/grafana:ro
      - grafana-data:/var/lib/grafana
    depends_on:
      passwords: {condition: service_completed_successfully}
      prometheus: {condition: service_started}

volumes:
  nats-data:
  nats-passwords:
  gateway-passwords:
  studies:
  prometheus-data:
  grafana-data:
  grafana-password:
