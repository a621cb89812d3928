"""What every service needs: the bus, its queues, the ledger, logs and metrics."""
