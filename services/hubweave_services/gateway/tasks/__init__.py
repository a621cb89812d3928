"""The work that the gateway gives to its child processes. The gateway itself imports none of it."""
