"""Disruptions: what fails, how badly and for how long."""
