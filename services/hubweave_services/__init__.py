"""The four services, and the runtime and client that they share."""
