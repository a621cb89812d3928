"""What fails in each run, how badly and for how long."""
