# The chart puts its namespace between the empty braces.
groups:
  - name: hubweave
    rules:
      - alert: HubweaveCampaignStalled
        expr: |
          min by (namespace, campaign) (hubweave_campaign_idle_seconds{}) > 900
          unless on (namespace, campaign) hubweave_solving{}
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: Campaign {{ $labels.campaign }} has made no progress for over 15 minutes.
          description: Look for a deep queue without workers on the system dashboard.

      # The second half catches a new worker that gave a job up before it was first scraped.
      - alert: HubweaveJobsGivenUp
        expr: |
          sum by (namespace, role) (
            increase(hubweave_jobs_given_up_total{}[15m]) > 0
            or (hubweave_jobs_given_up_total{} > 0 unless hubweave_jobs_given_up_total{} offset 15m)
          )
        labels: {severity: warning}
        annotations:
          summary: The {{ $labels.role }} service gave up a job, so a campaign fails.
          description: "`hubweave status` gives the reason, and the service's log the details."

      - alert: HubweaveAggregatorMissing
        expr: absent(hubweave_queue_depth{} and on (job, instance) hubweave_ready{} == 1)
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: No aggregator is ready, so no campaign can end and no stall would be noticed.
          description: Check the aggregator's log, the NATS server, and that Prometheus may reach port 9100.
