global:
  scrape_interval: 5s
  evaluation_interval: 15s

rule_files: [alerts.yml]

scrape_configs:
  - job_name: hubweave
    # Compose's DNS gives an address for each copy of a service, so `--scale` needs no change here.
    dns_sd_configs:
      - names: [design, generator, evaluator, aggregator, gateway]
        type: A
        port: 9100
        refresh_interval: 10s
