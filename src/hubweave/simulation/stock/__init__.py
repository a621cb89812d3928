"""Runs that draw on stock or wait for idle lanes, and the time for which a design survives an outage."""
