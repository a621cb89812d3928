# promtool test rules deploy/prometheus/alerts-test.yml
rule_files: [../../charts/hubweave/files/alerts.yml]
evaluation_interval: 1m

tests:
  - name: only a campaign that every aggregator finds idle, and that no worker is solving for, is stalled
    interval: 1m
    input_series:
      - {series: 'hubweave_campaign_idle_seconds{campaign="stuck", instance="a"}', values: 0+60x30 0x5}
      - {series: 'hubweave_campaign_idle_seconds{campaign="busy", instance="a"}', values: 0+60x35}
      - {series: 'hubweave_campaign_idle_seconds{campaign="busy", instance="b"}', values: 2x35}
      - {series: 'hubweave_campaign_idle_seconds{campaign="hard", instance="a"}', values: 0+60x35}
      - {series: 'hubweave_solving{campaign="hard", instance="c"}', values: 1x35}
    alert_rule_test:
      - {eval_time: 18m, alertname: HubweaveCampaignStalled, exp_alerts: []}
      - eval_time: 25m
        alertname: HubweaveCampaignStalled
        exp_alerts:
          - exp_labels: {severity: warning, campaign: stuck}
            exp_annotations:
              summary: Campaign stuck has made no progress for over 15 minutes.
              description: Look for a deep queue without workers on the system dashboard.
      - {eval_time: 33m, alertname: HubweaveCampaignStalled, exp_alerts: []}

  - name: a given-up job alerts for a while, even from a worker that was never seen at zero
    interval: 1m
    input_series:
      - {series: 'hubweave_jobs_given_up_total{role="design", instance="a"}', values: 0x19 1x60}
      - {series: 'hubweave_jobs_given_up_total{role="design", instance="b"}', values: _x50 1x30}
      - {series: 'hubweave_jobs_given_up_total{role="evaluator", instance="c"}', values: 0x80}
    alert_rule_test:
      - {eval_time: 18m, alertname: HubweaveJobsGivenUp, exp_alerts: []}
      - eval_time: 22m
        alertname: HubweaveJobsGivenUp
        exp_alerts: &given-up
          - exp_labels: {severity: warning, role: design}
            exp_annotations:
              summary: The design service gave up a job, so a campaign fails.
              description: "`hubweave status` gives the reason, and the service's log the details."
      - {eval_time: 45m, alertname: HubweaveJobsGivenUp, exp_alerts: []}
      - {eval_time: 52m, alertname: HubweaveJobsGivenUp, exp_alerts: *given-up}
      - {eval_time: 75m, alertname: HubweaveJobsGivenUp, exp_alerts: []}

  - name: an aggregator that has lost the bus is missing
    interval: 1m
    input_series:
      - {series: 'hubweave_queue_depth{queue="design", instance="a"}', values: 0x30}
      - {series: 'hubweave_ready{role="aggregator", instance="a"}', values: 1x10 0x20}
      - {series: 'hubweave_ready{role="design", instance="b"}', values: 1x30}
    alert_rule_test:
      - {eval_time: 13m, alertname: HubweaveAggregatorMissing, exp_alerts: []}
      - eval_time: 20m
        alertname: HubweaveAggregatorMissing
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations:
              summary: No aggregator is ready, so no campaign can end and no stall would be noticed.
              description: Check the aggregator's log, the NATS server, and that Prometheus may reach port 9100.
