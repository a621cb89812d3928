apiVersion: v2
name: hubweave
description: Design supply networks, stress-test them, and price their resilience
type: application
version: 0.3.0
appVersion: 0.3.0
kubeVersion: ">=1.27.0-0"
annotations:
  workFormat: "3" # ends the names of this release's queues
keywords: [supply-chain, resilience, nats]
